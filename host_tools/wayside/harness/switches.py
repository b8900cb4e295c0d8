"""A switch or crossover, as a crew and an operator work it."""

from wayside.harness.command_station import CommandStation
from wayside.harness.errors import HarnessError, SwitchLocked, one_of
from wayside.harness.field import Field
from wayside.harness.switch_stand import NORMAL, REVERSE, SwitchStand
from wayside.harness.track import Thing
from wayside.names import Wire, call_for

POSITIONS = {NORMAL: "normal", REVERSE: "reverse"}


class Switch(Thing):
    """All the ends of one switch, or the one end of a crossover that lies in a given track."""

    def __init__(
        self, field: Field, stand: SwitchStand, track: str | None, dcc: CommandStation
    ) -> None:
        super().__init__(field, stand.element.name)
        self._dcc = dcc
        self._stand = stand
        self._element = stand.element
        self._tracks = list(stand.ends)
        if track is not None:
            self._tracks = [one_of(track, stand.ends, "end in track", f'Switch "{self.name}"')]

    @property
    def position(self) -> str:
        """Where the points really are: "normal", "reverse", or "moving" for anything between."""
        travels = {self._stand.travel[track] for track in self._tracks}
        if len(travels) > 1 or (self._stand.trailed and travels == {NORMAL}):
            return "moving"
        return POSITIONS.get(travels.pop(), "moving")

    def throw(self) -> None:
        """Reverse it by hand. On a hand switch with a motor, that is to move its toggle."""
        if self._works_by_lever:
            return self._work_lever("reverse")
        closed = any(self._stand.travel[track] == NORMAL for track in self._tracks)
        if self._element.electrically_locked and closed and not self.unlocked:
            advice = "Remove the padlock, and wait" if self.padlocked else "Wait"
            raise SwitchLocked(f'Switch "{self.name}" is locked. {advice} until it is unlocked.')
        self._move_by_hand(REVERSE)

    def restore(self) -> None:
        """Put it back to normal by hand."""
        if self._works_by_lever:
            return self._work_lever("normal")
        self._move_by_hand(NORMAL)

    @property
    def _works_by_lever(self) -> bool:
        return self._element.has_motor and not self._element.powered

    def _work_lever(self, position: str) -> None:
        if self._element.has_toggle:
            self.set_toggle(position)
        else:
            self.call(position)

    @property
    def toggle(self) -> str:
        """Where its toggle stands, which need not be where the points lie."""
        self._needs(self._element.has_toggle, "toggle", 'lever = "toggle"')
        return self._stand.toggle

    def set_toggle(self, position: str) -> None:
        self._needs(self._element.has_toggle, "toggle", 'lever = "toggle"')
        self._stand.set_toggle(one_of(position, POSITIONS.values(), "position", "A toggle"))

    @property
    def frog(self) -> str:
        """The position for which its frog relay feeds the frog."""
        self._needs(self._element.frog, "frog relay", "frog = true")
        return "reverse" if self._output(Wire.FROG) else "normal"

    def _move_by_hand(self, travel: float) -> None:
        if self._element.powered and self.selector == "motor":
            by_hand = ', or select("hand") first' if self._element.kind == "dual-control" else ""
            raise SwitchLocked(f'Switch "{self.name}" is held by its motor. Use call(){by_hand}.')
        if not self._dcc.move(self.name, travel):
            self._stand.travel.update(dict.fromkeys(self._tracks, travel))
            self._stand.detect(by_hand=True)

    # Electric locks

    @property
    def unlocked(self) -> bool:
        """Whether the lock is free: the board has released it, or its seal is broken."""
        self._needs_electric_lock()
        return self._output(Wire.UNLOCK) or not self.sealed

    @property
    def padlocked(self) -> bool:
        return self._stand.contacts[Wire.PADLOCK]

    @property
    def sealed(self) -> bool:
        return self._stand.contacts[Wire.SEALED]

    def remove_padlock(self) -> None:
        self._work_lock(Wire.PADLOCK, False)

    def replace_padlock(self) -> None:
        self._work_lock(Wire.PADLOCK, True)

    def break_seal(self) -> None:
        """Work the emergency release."""
        self._work_lock(Wire.SEALED, False)

    def reset_seal(self) -> None:
        self._work_lock(Wire.SEALED, True)

    def release(self) -> None:
        """Give the operator's release to a controlled lock."""
        self._needs(self._element.lock == "controlled", "controlled lock", 'lock = "controlled"')
        self._control("release")

    def withdraw(self) -> None:
        """Take the operator's release back."""
        self._needs(self._element.lock == "controlled", "controlled lock", 'lock = "controlled"')
        self._control("withdraw")

    def _work_lock(self, contact: Wire, closed: bool) -> None:
        self._needs_electric_lock()
        self._stand.set_contact(contact, closed)

    # Rule 513

    @property
    def bolted(self) -> bool:
        return self._stand.contacts[Wire.BOLT]

    @property
    def wait_over(self) -> bool:
        """Whether the wait lamp is lit. It lights at once where no wait is asked for."""
        return self._output(Wire.WAIT_OVER)

    @property
    def indicator(self) -> str:
        """What its switch indicator shows. Without a track, "clear" means at every end."""
        self._needs(self._element.indicator, "indicator", "indicator = true")
        ends = (self._stand.ends[track] for track in self._tracks)
        clear = all(self._field.output(Wire.INDICATOR.of(end)) for end in ends)
        return "clear" if clear else "occupied"

    def open_bolt(self) -> None:
        self._work_bolt(False)

    def close_bolt(self) -> None:
        self._work_bolt(True)

    def _work_bolt(self, bolted: bool) -> None:
        self._needs(self._element.lock == "bolt", "bolt lock", 'lock = "bolt"')
        self._stand.set_contact(Wire.BOLT, bolted)

    # Motors

    @property
    def selector(self) -> str:
        return "motor" if self._stand.contacts[Wire.MOTOR] else "hand"

    def call(self, position: str) -> None:
        """Ask the motor, or its decoder, for "normal" or "reverse"."""
        position = one_of(position, POSITIONS.values(), "position", "A switch")
        if not self._dcc.move(self.name, REVERSE if position == "reverse" else NORMAL):
            self._control(call_for(position))

    def select(self, mode: str) -> None:
        """Put the selector to "hand" or "motor"."""
        self._needs(self._element.kind == "dual-control", "selector", 'kind = "dual-control"')
        mode = one_of(mode, ("hand", "motor"), "position", "A selector")
        self._stand.set_contact(Wire.MOTOR, mode == "motor")
        self._stand.start_motor()

    def block(self) -> None:
        """Put a blocking device on its lever."""
        self._control("block")

    def unblock(self) -> None:
        self._control("unblock")

    # Trains and faults

    def trail(self) -> None:
        """Have wheels push a spring switch's points open."""
        self._push_points(True)

    def untrail(self) -> None:
        self._push_points(False)

    def _push_points(self, pushed: bool) -> None:
        self._needs(self._element.kind == "spring", "spring", 'kind = "spring"')
        self._stand.trailed = pushed
        self._stand.detect(by_hand=False)

    def jam(self) -> None:
        """Block the points, so that the motor gets them only half way."""
        self._needs(self._element.has_motor, "motor", 'kind = "power"')
        self._stand.jammed = True

    def free(self) -> None:
        self._needs(self._element.has_motor, "motor", 'kind = "power"')
        self._stand.jammed = False
        self._stand.start_motor()

    def connect_derail(self, connected: bool = True) -> None:
        """A derail that is not connected stays off the rail, whatever the switch does."""
        self._needs(self._element.derail, "derail", "derail = true")
        self._stand.derail_connected = connected
        self._stand.detect(by_hand=True)

    def _needs_electric_lock(self) -> None:
        self._needs(self._element.electrically_locked, "electric lock", 'lock = "timed"')

    def _needs(self, present: bool, part: str, option: str) -> None:
        if not present:
            raise HarnessError(f'Switch "{self.name}" has no {part}. Give it {option} in the plan.')
