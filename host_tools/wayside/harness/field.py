"""The wires between the things on the ground and the boards' pins."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from wayside.compiler import Compiled
from wayside.emulation.board import Board
from wayside.emulation.network import Network
from wayside.errors import did_you_mean, listed
from wayside.harness.directory import controls_of
from wayside.harness.errors import HarnessError
from wayside.harness.sequence import Sequence, Turn
from wayside.program.binary import encode_safe

OPTION_FOR_CONTROL = {
    "request": 'kind = "home"',
    "take_siding": "take_siding = true",
    "consent": "consent = true",
    "block": "blocking = true",
    "unblock": "blocking = true",
    "key": "key = true",
    "emergency": "an emergency_box",
    "relamp": "lamp_sensing = true",
    "acknowledge": "annunciate = true",
    "reset": 'detector = "eyes"',
    "call_normal": 'kind = "power"',
    "call_reverse": 'kind = "power"',
}


@dataclass(frozen=True)
class Event:
    """An alarm that a board raised, or something that was done to a board."""

    time_s: float
    location: str
    kind: str
    text: str


class Field:
    """Finds the board for each function and control, so that nothing else need know."""

    def __init__(
        self, compiled: Compiled, runtime: str, images: Mapping[str, bytes], seed: int
    ) -> None:
        self.compiled = compiled
        self.plan = compiled.plan
        self.boards: dict[str, Board] = {}
        self.events: list[Event] = []
        self.epoch = 0
        """The boards' time, in milliseconds, at which the railroad's clock reads zero."""
        self.wired_to: dict[str, list[str]] = {}
        """The locations that have each function."""
        self._controls = controls_of(compiled)
        self._grounded: dict[str, bool] = {}
        self._watchers: dict[str, list[Callable[[], None]]] = {}
        self._raised: set[tuple[str, str]] = set()
        self._bits_seen: dict[str, bytes] = {}
        for index, (location, wiring) in enumerate(compiled.wirings.items()):
            self.boards[location] = board = Board(
                wiring,
                images[location] if location in images else compiled.image(location),
                encode_safe(self.plan, compiled.programs, compiled.wirings, location),
                runtime=runtime,
                seed=seed + index,
            )
            board.on_change = partial(self.outputs_changed, location)
            self._watchers[location] = []
            for function in compiled.logic.shares[location].functions:
                self.wired_to.setdefault(function, []).append(location)
        self.network = Network(self.boards, self.plan, compiled.programs, seed)
        self.sequences = {location: Sequence(self.network) for location in self.boards}

    @property
    def now(self) -> float:
        return (self.network.now - self.epoch) / 1000

    def ground(
        self, function: str, grounded: bool, *, by_hand: bool = True, turn: Turn = Turn.TOGETHER
    ) -> None:
        """Close or open a field contact. One that the plan does not wire goes nowhere.

        Working it `by_hand` takes over a pin that the test was driving. A cut wire stays cut.
        """
        changed = self._grounded.get(function) != grounded
        self._grounded[function] = grounded
        for location in self.wired_to.get(function, ()):
            board, sequence = self.boards[location], self.sequences[location]
            if by_hand and board.has(function) and (pin := board.pin(function)).is_stuck:
                sequence.change_input(f"{function} wire", pin.mend)
            if changed:
                move = partial(board.ground, function, grounded)
                sequence.change_input(function, move, turn)

    def output(self, function: str) -> bool:
        """Whether an output is on. One that the logic does not have is off."""
        return any(self.boards[at].output(function) for at in self.wired_to.get(function, ()))

    def verbs(self, thing: str) -> Mapping[str, str]:
        """The controls that a thing has, and the location that takes each."""
        return self._controls.get(thing, {})

    def control(self, thing: str, verb: str) -> None:
        verbs = self.verbs(thing)
        if verb not in verbs:
            raise HarnessError(self._no_such_control(thing, verb))
        location = verbs[verb]
        self.sequences[location].send_control(partial(self.boards[location].control, thing, verb))

    def _no_such_control(self, thing: str, verb: str) -> str:
        verbs = self.verbs(thing)
        if thing not in self.plan.graph.nodes:
            return f'This railroad has nothing called "{thing}".' + did_you_mean(
                thing, self._controls
            )
        text = f'"{thing}" has no control "{verb}".'
        option = OPTION_FOR_CONTROL.get("request" if verb in ("fleet", "call_on") else verb)
        if option and not (verbs and verb in ("request", "fleet", "call_on")):
            return f"{text} Give it {option} in the plan."
        return f"{text} It takes {listed(verbs)}." if verbs else f"{text} It has none."

    def watch(self, location: str, watcher: Callable[[], None]) -> None:
        """Tell a motor or a gate whenever a board's outputs change."""
        self._watchers[location].append(watcher)

    def outputs_changed(self, location: str) -> None:
        for watcher in self._watchers[location]:
            watcher()
        self.note_alarms(location)

    def note_alarms(self, location: str) -> None:
        board = self.boards[location]
        bits = board.all_bits()
        if bits == self._bits_seen.get(location):
            return
        self._bits_seen[location] = bits
        for alarm in self.compiled.programs[location].alarms:
            if not board.bit(alarm.bit):
                self._raised.discard((location, alarm.bit))
            elif (location, alarm.bit) not in self._raised:
                self._raised.add((location, alarm.bit))
                self.note(location, alarm.kind, alarm.text)

    def note(self, location: str, kind: str, text: str) -> None:
        self.events.append(Event(self.now, location, kind, text))
