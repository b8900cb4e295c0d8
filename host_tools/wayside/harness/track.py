"""Track circuits, and the simple contacts and lamps beside the track."""

from wayside.harness.errors import one_of
from wayside.harness.field import Field
from wayside.harness.sequence import Turn
from wayside.names import MSS_IN, MSS_LINES, MSS_OUT, Wire, call_for, name_of

TARGET_POSITIONS = ("horizontal", "vertical", "diagonal")


class Thing:
    """Anything that a test can ask for by name."""

    def __init__(self, field: Field, name: str) -> None:
        self._field = field
        self.name = name

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"

    def _control(self, verb: str) -> None:
        self._field.control(self.name, verb)

    def _ground(self, word: str, grounded: bool) -> None:
        self._field.ground(name_of(self.name, word), grounded)

    def _output(self, word: str) -> bool:
        return self._field.output(name_of(self.name, word))


class Circuit(Thing):
    """A track circuit and its detector."""

    def __init__(self, field: Field, name: str) -> None:
        super().__init__(field, name)
        self._by_hand = self._by_train = self._dead = False
        self._detect(by_hand=False)

    @property
    def occupied(self) -> bool:
        """Whether something really stands on it, whatever the detector says."""
        return self._by_hand or self._by_train

    @property
    def bell(self) -> bool:
        """Whether its annunciator is ringing."""
        return self._output(Wire.BELL)

    def occupy(self) -> None:
        self._by_hand = True
        self._detect(by_hand=True)

    def vacate(self) -> None:
        self._by_hand = False
        # A train that has just entered the next circuit must be seen to span the joint.
        self._detect(by_hand=True, turn=Turn.LAST)

    def reset(self) -> None:
        """Make a circuit that has eyes forget its train."""
        self._control("reset")

    def acknowledge(self) -> None:
        """Silence its annunciator."""
        self._control("acknowledge")

    def shunt(self, shunted: bool) -> None:
        """What a simulated train does. It adds to occupy(), and leaves a driven pin driven."""
        self._by_train = shunted
        self._detect(by_hand=False)

    def feed(self, powered: bool) -> None:
        """Without track power, a current detector sees no train."""
        self._dead = not powered
        self._detect(by_hand=False)

    def _detect(self, by_hand: bool, turn: Turn = Turn.TOGETHER) -> None:
        clear = self._dead or not self.occupied
        self._field.ground(Wire.CLEAR.of(self.name), clear, by_hand=by_hand, turn=turn)


class Eye(Thing):
    """An optical detector."""

    def __init__(self, field: Field, name: str) -> None:
        super().__init__(field, name)
        self._by_hand = self._by_train = False
        self._detect(by_hand=False)

    @property
    def covered(self) -> bool:
        return self._by_hand or self._by_train

    def cover(self) -> None:
        self._by_hand = True
        # The order in which eyes are covered is what tells the way that a train is going.
        self._detect(by_hand=True, turn=Turn.FIRST)

    def uncover(self) -> None:
        self._by_hand = False
        self._detect(by_hand=True)

    def shade(self, shaded: bool) -> None:
        """What a simulated train does. It adds to cover(), and leaves a driven pin driven."""
        self._by_train = shaded
        self._detect(by_hand=False)

    def _detect(self, by_hand: bool, turn: Turn = Turn.TOGETHER) -> None:
        self._field.ground(Wire.COVERED.of(self.name), self.covered, by_hand=by_hand, turn=turn)


class TrackPower(Thing):
    """The power to one district's rails."""

    def __init__(self, field: Field, name: str, circuits: list[Circuit]) -> None:
        super().__init__(field, name)
        self._circuits = circuits
        self.on()

    def on(self) -> None:
        self._turn(True)

    def off(self) -> None:
        self._turn(False)

    def _turn(self, on: bool) -> None:
        self.is_on = on
        self._ground(Wire.TRACK_POWER, on)
        for circuit in self._circuits:
            circuit.feed(on)


class Door(Thing):
    """A drawbridge, or the door of an emergency control box."""

    def __init__(self, field: Field, name: str) -> None:
        super().__init__(field, name)
        self.close()

    def open(self) -> None:
        self.is_open = True
        self._ground(Wire.CLOSED, False)

    def close(self) -> None:
        self.is_open = False
        self._ground(Wire.CLOSED, True)


class Input(Thing):
    """An input of the plan's own, such as a slide fence. It starts off."""

    def __init__(self, field: Field, name: str) -> None:
        super().__init__(field, name)
        self.off()

    def on(self) -> None:
        self.is_on = True
        self._ground(Wire.ON, True)

    def off(self) -> None:
        self.is_on = False
        self._ground(Wire.ON, False)


class Output(Thing):
    """An output of the plan's own."""

    @property
    def is_on(self) -> bool:
        return self._output(Wire.ON)


class Port(Thing):
    """The module on the other end of a Modular Signal System cable."""

    def __init__(self, field: Field, name: str) -> None:
        super().__init__(field, name)
        self.receive()

    def receive(
        self,
        *,
        occupied: bool = False,
        approach: bool = False,
        advance: bool = False,
        diverging: bool = False,
    ) -> None:
        """Have the neighbour pull these lines low, and let the others go."""
        for line, low in zip(MSS_LINES, (occupied, approach, advance, diverging), strict=True):
            self._ground(MSS_IN[line], low)

    @property
    def sent(self) -> dict[str, bool]:
        """Which lines the board is pulling low."""
        return {line: self._output(MSS_OUT[line]) for line in MSS_LINES}


class Target(Thing):
    """The crossing target at a diamond."""

    def call(self, position: str) -> None:
        self._control(call_for(one_of(position, TARGET_POSITIONS, "position", "A target")))

    @property
    def position(self) -> str | None:
        """What it shows, or None while it gives the crossing to nobody."""
        shown = [position for position in TARGET_POSITIONS if self._output(position)]
        return shown[0] if len(shown) == 1 else None
