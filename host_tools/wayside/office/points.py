"""What one board can tell an operator's office, and what it can be asked."""

from dataclasses import dataclass
from typing import NamedTuple

from wayside.logic.program import Program
from wayside.names import CALLS, aspect_in, name_of
from wayside.plan.model import Plan

CREW_VERBS = ("key", "emergency")
ROUTE_STATES = ("set", "locked", "traffic")
"""No office is told of them, since a route's signal and circuits show as much."""


class Telltale(NamedTuple):
    """An indication, as the office sees it."""

    thing: str
    state: str
    bit: str
    inverted: bool = False
    """It is active while the bit is false."""

    @property
    def name(self) -> str:
        return name_of(self.thing, self.state)

    @property
    def aspect(self) -> str | None:
        return aspect_in(self.state)


@dataclass(frozen=True)
class Request:
    """A control, as the office works it: a button, or a switch's two-position lever."""

    thing: str
    verb: str
    on: str
    """The control's bit."""
    off: str | None = None
    """The bit of the control that turning it off asks for."""

    @property
    def name(self) -> str:
        return name_of(self.thing, self.verb)


def telltales(plan: Plan, program: Program) -> list[Telltale]:
    """A circuit is shown as occupied rather than clear, as JMRI's blocks expect."""
    return [
        Telltale(each.thing, "occupied", each.bit, inverted=True)
        if each.state == "clear" and each.thing in plan.circuits
        else Telltale(each.thing, each.state, each.bit)
        for each in program.indications
    ]


def requests(plan: Plan, program: Program) -> list[Request]:
    """The operator's controls. A crew's key, emergency box and release button are not offered."""
    bits = {(control.thing, control.verb): control.bit for control in program.controls}
    found = []
    for (thing, verb), bit in bits.items():
        if verb == "call_reverse":
            found.append(Request(thing, "call", bit, off=bits[thing, "call_normal"]))
        elif verb not in (*CALLS, *CREW_VERBS) and (verb != "release" or thing not in plan.signals):
            found.append(Request(thing, verb, bit))
    return found
