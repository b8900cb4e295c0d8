"""What the pins say, and since when. The watcher knows nothing else about a board."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Generic, TypeVar

from wayside.emulation.board import Board
from wayside.emulation.pins import Pin
from wayside.harness.railroad import Railroad
from wayside.names import Wire, owner_in, word_in
from wayside.plan.buses import LCC_PIN
from wayside.rulebooks.model import DARK, Aspect
from wayside.wiring.model import Lead

Value = TypeVar("Value")

SPIKE_MS = 10
REWRITE_MS = 250
"""How long a chip that has been reset or mended may take to be put right."""
BUS_CHIPS = ("mcp23017", "pca9685")
PERMISSIVE = (
    *(Wire.CLEAR, Wire.TRACK_POWER, Wire.CLOSED),
    *(Wire.NORMAL, Wire.PADLOCK, Wire.SEALED, Wire.BOLT, Wire.DERAILING),
)
COILS = (
    *(Wire.UNLOCK, Wire.WAIT_OVER, Wire.INDICATOR, Wire.MOTOR_NORMAL, Wire.MOTOR_REVERSE),
    *(Wire.LEFT, Wire.RIGHT, Wire.GATES),
)


@dataclass(eq=False)
class Meter(Generic[Value]):
    location: str
    value: Value
    since: int
    steady_since: int = 0
    """As `since`, but overlooking spikes that a board would filter out."""
    lag: int = 0
    """How long its board may take to learn of a change, if a bus brings it."""
    spike: int = SPIKE_MS
    """The longest change that the board which acts on it may never see."""
    on_another_node: bool = False
    readers: set[int] = field(default_factory=set)
    """The rules that have read it, by number."""
    earlier: int = 0
    """When it took the value that it had before this one."""
    _steady_before: int = 0

    def move(self, value: Value, now: int) -> None:
        spike = now - self.since <= self.spike
        before, self._steady_before = self._steady_before, self.steady_since
        self.steady_since = before if spike else now
        self.value, self.earlier, self.since = value, self.since, now


class Meters:
    """One on every contact, coil and signal. `moving` is told the readers of one about to move."""

    def __init__(self, railroad: Railroad, moving: Callable[[Iterable[int]], None]) -> None:
        self._railroad, self._network, self._moving = railroad, railroad.network, moving
        self.levels: dict[str, Meter[bool]] = {}
        """Each input under both its names, and each coil."""
        self.track_power: dict[tuple[str, str], Meter[bool]] = {}
        """By location and district, since each board of a district has a wire of its own."""
        self.aspects: dict[str, Meter[Aspect | None]] = {}
        """What a crew would obey, or None for a signal that is dark."""
        self.beyond_reach: dict[str, Meter[bool]] = {}
        """For each signal or coil on a chip: the chip has failed, or is being put right."""
        self.silent: dict[str, Meter[bool]] = {}
        """For each signal on a bus chip: the chip does not answer, and its board can tell."""
        self.thing_of: dict[str, str] = {}
        """By function."""
        self.cut_off: dict[str, Meter[bool]] = {}
        """For each function on a chip, inputs too: its board cannot be sure of reaching it."""
        self.sent_open: dict[str, Meter[bool]] = {}
        """For each hand switch with no contacts: it was last sent reverse, or may have been."""
        self.powered: dict[str, Meter[bool]] = {}
        self.deceived: set[Pin] = set()
        """Inputs whose wire has given a permission that the field did not."""
        self._readings: dict[tuple[str, tuple[str, ...]], Aspect | None] = {}
        self._changes: dict[str, int] = {}
        self._coils: dict[str, list[str]] = {}
        self._on_chips: dict[str, dict[str, set[str]]] = {}
        self._chip_of: dict[str, dict[str, str]] = {}
        self._upset_until: dict[tuple[str, str], int] = {}
        self._failed: set[tuple[str, str]] = set()
        for location, board in self._network.boards.items():
            self._attach(location, board)

    def _attach(self, location: str, board: Board) -> None:
        now = self._network.now
        self.powered[location] = Meter(location, board.powered, now)
        self._changes[location] = -1
        coils = self._coils[location] = []
        on_chips = self._on_chips[location] = {}
        chip_of = self._chip_of[location] = {}
        for name, lead in board.wiring.leads.items():
            self.thing_of |= dict.fromkeys(filter(None, (name, lead.alternative)), lead.thing)
            if lead.pin and lead.pin.device:
                chip_of[name] = lead.pin.device
                self.cut_off[name] = Meter(location, False, now)
            if lead.pin and lead.kind == "input":
                self._attach_input(lead, board.pin(name), Meter(location, False, now))
            elif board.wiring.remote.get(name, "").lower().startswith(LCC_PIN):
                self._attach_far(location, lead, board)
            elif lead.pin and lead.word in COILS:
                coils.append(name)
                self.levels[name] = Meter(location, False, now)
                on_chips[name] = {lead.pin.device} - {""}
        for signal in board.wiring.heads:
            self.aspects[signal] = Meter(location, None, now)
            self.silent[signal] = Meter(location, False, now)
            on_chips[signal] = set(board.wiring.devices_of(signal))
        for name in on_chips:
            self.beyond_reach[name] = Meter(location, False, now)

    def _attach_far(self, location: str, lead: Lead, board: Board) -> None:
        """A contact on another maker's node."""
        pin, node = board.far_pins.get(lead.name), self._railroad.plan.locations[location].lcc
        if pin and node:
            far = Meter(location, False, self._network.now, lag=node.timeout, on_another_node=True)
            self._attach_input(lead, pin, far)

    def _attach_input(self, lead: Lead, pin: Pin, like: Meter[bool]) -> None:
        for name in filter(None, (lead.name, lead.alternative)):
            meter = replace(like, value=_says(name, lead, pin), readers=set())
            if word_in(name) == Wire.TRACK_POWER:
                self.track_power[like.location, owner_in(name)] = meter
            else:
                self.levels[name] = meter
            pin.listeners.append(partial(self._read_input, meter, name, lead, pin))

    def record(self, meter: Meter[Value], value: Value) -> None:
        if meter.value is not value:
            self._moving(meter.readers)
            meter.move(value, self._network.now)

    def _read_input(self, meter: Meter[bool], name: str, lead: Lead, pin: Pin) -> None:
        self.record(meter, _says(name, lead, pin))
        if meter.value and _grounded(pin) != (pin.field == 0) and word_in(name) in PERMISSIVE:
            self.deceived.add(pin)

    def read_outputs(self) -> None:
        for location, board in self._network.boards.items():
            if board.changes == self._changes[location]:
                continue
            self._changes[location] = board.changes
            self.record(self.powered[location], board.powered)
            for coil in self._coils[location]:
                self.record(self.levels[coil], board.output(coil))
            for name in board.wiring.heads:
                self.record(self.aspects[name], self._reading(name))

    def _reading(self, name: str) -> Aspect | None:
        signal = self._railroad.signal(name)
        seen = name, signal.heads
        if seen not in self._readings:
            self._readings[seen] = None if set(seen[1]) == {DARK} else signal.reading
        return self._readings[seen]

    def read_chips(self, location: str, reset: str = "") -> None:
        """Call it after doing anything to a chip. A reset leaves no trace, so it must be named."""
        board, now = self._network.boards[location], self._network.now
        for name, twin in board.twins.items():
            chip = location, name
            failed = twin.powered and not twin.working
            if name == reset or (chip in self._failed and not failed):
                self._upset_until[chip] = now + REWRITE_MS
                self._network.call_at(now + REWRITE_MS, partial(self.read_chips, location))
            (self._failed.add if failed else self._failed.discard)(chip)
        for name, chips in self._on_chips[location].items():
            self.record(self.beyond_reach[name], any(self._is_amiss(location, c) for c in chips))
            if name in self.silent:
                down = (chip for chip in chips if (location, chip) in self._failed)
                on_a_bus = any(board.wiring.devices[chip].chip in BUS_CHIPS for chip in down)
                self.record(self.silent[name], on_a_bus)
        for name, device in self._chip_of[location].items():
            self.record(self.cut_off[name], self._is_amiss(location, device))
        self._changes[location] = -1

    def _is_amiss(self, location: str, device: str) -> bool:
        chip = location, device
        return chip in self._failed or self._network.now < self._upset_until.get(chip, 0)

    def is_cut_off(self, function: str) -> bool:
        return function in self.cut_off and self.cut_off[function].value


def _says(function: str, lead: Lead, pin: Pin) -> bool:
    """`function` is either of the input's two names."""
    return (_grounded(pin) != lead.inverted) == (function == lead.name)


def _grounded(pin: Pin) -> bool:
    return pin.sense() == 0 if pin.is_stuck else pin.field == 0 and not pin.is_cut
