"""A railroad's boards, as the panel reads them. Nothing here decides anything."""

from abc import ABC, abstractmethod
from collections import deque
from typing import NamedTuple

from wayside.compiler import Compiled
from wayside.errors import listed
from wayside.harness.directory import controls_of, indications_of
from wayside.harness.entrance_exit import Lining
from wayside.logic.explain import Explanation, why_refused, why_signal
from wayside.logic.expressions import Contact
from wayside.logic.program import Need
from wayside.names import Wire, name_of
from wayside.plan.elements import Switch
from wayside.plan.pieces import Piece
from wayside.program.monitor import points
from wayside.rulebooks.model import COLOURS, DARK, FLASHING, HEAD_PREFIXES
from wayside.signalling.switches.contacts import POSITIONS
from wayside.wiring.model import Lead

LOG_LENGTH = 500


class Entry(NamedTuple):
    """A line of the event log."""

    number: int
    time: str
    kind: str
    text: str


class PinState(NamedTuple):
    pin: str
    function: str
    state: str
    cut: bool = False


class Boards(ABC):
    """Whatever cannot be known, because a board is off or silent, is None."""

    def __init__(self, compiled: Compiled) -> None:
        self.compiled = compiled
        self.plan = compiled.plan
        self.log: deque[Entry] = deque(maxlen=LOG_LENGTH)
        programs = compiled.programs.items()
        self._indications = indications_of(compiled)
        self._inputs = {i.function: (at, i) for at, program in programs for i in program.inputs}
        self._outputs = {o.function: (at, o) for at, program in programs for o in program.outputs}
        self._alarm_points = {
            location: [point for point in points(wiring) if point.raised_by is not None]
            for location, wiring in compiled.wirings.items()
        }
        self.controls = controls_of(compiled)

    @abstractmethod
    def read(self, location: str, bit: str) -> bool | None: ...

    @abstractmethod
    def trouble(self, location: str) -> str | None:
        """Why nothing is known of a board, if so."""

    @abstractmethod
    def timers(self) -> dict[str, float]:
        """The seconds left on each running timer, by its bit."""

    @abstractmethod
    def control(self, thing: str, verb: str) -> None: ...

    @abstractmethod
    def line(self, entrance: str, exit: str) -> Lining:
        """Begin to set a route. It goes on by itself, as the boards answer."""

    @abstractmethod
    def clock(self) -> str: ...

    @abstractmethod
    def start(self) -> None:
        """Called once the railroad that this one replaces has been closed."""

    @abstractmethod
    def refresh(self) -> None:
        """Take in the boards' latest word, and log their alarms."""

    @abstractmethod
    def close(self) -> None: ...

    def outdated(self) -> list[str]:
        """Boards that an earlier release flashed. The plan's logic cannot give their reasons."""
        return []

    def why(self, signal: str) -> Explanation:
        if (outdated := self.outdated()) and not self.trouble(self.plan.signals[signal].at):
            boards = listed(outdated, "and")
            return Explanation(f"An earlier release flashed {boards}. Flash again to see why.", ())
        return why_signal(self.compiled, signal, self.read)

    def why_refused(self, thing: str, verb: str) -> Explanation | None:
        return None if self.outdated() else why_refused(self.compiled, thing, verb, self.read)

    def note(self, kind: str, text: str) -> None:
        self.log.append(Entry(self.log[-1].number + 1 if self.log else 0, self.clock(), kind, text))

    def indication(self, thing: str, state: str, absent: bool = False) -> bool | None:
        place = self._indications.get((thing, state))
        return self.read(*place) if place else absent

    def grounded(self, function: str) -> bool | None:
        """An input as its board reads it."""
        if function not in self._inputs:
            return None
        at, contact = self._inputs[function]
        grounded = self.read(at, contact.grounded)
        return grounded if grounded or self.read(at, contact.open) else None

    def detects_train(self, circuit: str) -> bool | None:
        clear = self.grounded(Wire.CLEAR.of(circuit))
        return self.grounded(Wire.OCCUPIED.of(circuit)) if clear is None else not clear

    def has_input(self, function: str) -> bool:
        return function in self._inputs

    def has_output(self, function: str) -> bool:
        return function in self._outputs

    def output(self, function: str) -> bool:
        if function not in self._outputs:
            return False
        at, output = self._outputs[function]
        return self._conducts(at, output.on)

    def heads(self, signal: str) -> tuple[str, ...] | None:
        """Each head from the top down, in the rulebook's words."""
        at = self.plan.signals[signal].at
        if self.trouble(at):
            return None
        heads = []
        count = self.plan.rulebook.masts[self.compiled.logic.masts[signal]].heads
        for prefix in HEAD_PREFIXES[:count]:
            lamps = {colour: name_of(signal, prefix + colour) for colour in COLOURS}
            lit = [colour for colour, lamp in lamps.items() if self.output(lamp)]
            flasher = self._outputs[lamps[lit[0]]][1].flashing if lit else None
            flashing = flasher is not None and self._conducts(at, flasher)
            heads.append(FLASHING * flashing + ("+".join(lit) or DARK))
        return tuple(heads)

    def position(self, end: Piece) -> str:
        """Of one end of a switch: "normal", "reverse", "open" or "unknown"."""
        if self.plan.switches[end.name].contacts:
            # With a contact missing, only the board can say what the rest implies.
            return next((way for way in POSITIONS if self.indication(end.name, way)), "unknown")
        normal = self.grounded(Wire.NORMAL.of(end.end_name))
        reverse = self.grounded(Wire.REVERSE.of(end.end_name))
        if normal is None or (normal and reverse):
            return "unknown"
        return "normal" if normal else "reverse" if reverse else "open"

    def toggle(self, switch: Switch) -> str | None:
        """Where its toggle stands, if it has one that can be read."""
        grounded = self.grounded(Wire.LEVER_REVERSE.of(switch.name))
        return None if grounded is None else POSITIONS[grounded]

    def gates(self, road: str) -> str:
        return "up" if self.output(Wire.GATES.of(road)) else "down"

    def faults(self, location: str) -> list[str]:
        """A board's standing alarms, dead links and dead devices."""
        return [
            point.rises if point.raised_by else point.falls
            for point in self._alarm_points[location]
            if self.read(location, point.bit) is point.raised_by
        ]

    def pins(self, location: str) -> list[PinState]:
        states = []
        for function, pin, lead in self._wired(location):
            if self.trouble(location):
                state = "unknown"
            elif lead.kind == "input":
                state = {True: "grounded", False: "open", None: "unknown"}[self.grounded(function)]
            elif self.has_output(function):
                state = "on" if self.output(function) else "off"
            else:
                state = "driven"
            states.append(PinState(pin, function, state))
        return states

    def _wired(self, location: str) -> list[tuple[str, str, Lead]]:
        """Each function in use, with its pin. The optional ones come last."""
        leads = self.compiled.wirings[location].leads.values()
        ordered = sorted(leads, key=lambda lead: lead.need is Need.EXTRA)
        used = [lead for lead in ordered if lead.kind != "input" or self.has_input(lead.name)]
        return [(lead.name, lead.pin.name, lead) for lead in used if lead.pin]

    def _conducts(self, location: str, contact: Contact) -> bool:
        return self.read(location, contact.bit) is contact.front
