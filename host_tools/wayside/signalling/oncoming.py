"""Trains that come toward a home signal on an automatic's or an absolute's word (49 CFR 236.204).

Such a train makes no claim, and expects clear track as far as the next signal that faces it. Where
opposing signals do not stand in pairs, it is on its way before the home signal's block shows it.
"""

from itertools import takewhile

from wayside.logic.cures import vacate
from wayside.logic.equations import Case, Meaning
from wayside.logic.expressions import ALWAYS, Expression, all_of, bit, was
from wayside.plan.route import Route
from wayside.signalling import track_circuit
from wayside.signalling.design import Design, was_signalled

# Longer than a detector, a link and a scan take to tell of a train.
MOMENT = 500


def opposing(design: Design, route: Route) -> list[Route]:
    against = (other for edge in route.edges for other in design.routes.along(edge.reverse))
    return [other for other in dict.fromkeys(against) if other.signal.kind != "home"]


def overlap(route: Route, other: Route) -> tuple[str, ...]:
    """The circuits over which the other sends a train, before that is in this route's block."""
    before = takewhile(lambda edge: edge.reverse not in route.edges, other.edges)
    return tuple(name for name in other.seen(before) if name not in route.block)


def overlaps_clear(design: Design, route: Route) -> Expression:
    """Each is clear, or is known to hold no train that is coming. A restart leaves that unknown."""
    conditions = []
    for other in opposing(design, route):
        if circuits := overlap(route, other):
            stick = f"{other.name}.none coming through {circuits[-1]}"
            if stick not in design.logic:
                none = track_circuit.all_clear(design, circuits)
                none |= was(stick) & ~_passes(design, other)
                meaning = _meaning(design, other, circuits)
                design.logic.define(stick, other.signal.at, none, meaning)
            conditions.append(bit(stick))
    return all_of(conditions)


def admitted(design: Design, route: Route) -> Expression:
    """A train that passed its signal at proceed is still in its block."""
    stick = f"{route.name}.admitted"
    if stick not in design.logic:
        inside = ~track_circuit.all_clear(design, route.block)
        design.logic.define(stick, route.signal.at, (_passes(design, route) | was(stick)) & inside)
    return bit(stick)


def admitted_no_train(design: Design, route: Route) -> Expression:
    name = f"{route.name}.admitted no train"
    if name not in design.logic:
        meaning = _meaning(design, route, route.block)
        design.logic.define(name, route.signal.at, ~admitted(design, route), meaning)
    return bit(name)


def _passes(design: Design, route: Route) -> Expression:
    """It only restricts, so a circuit that is not known to be clear is evidence enough."""
    name = f"{route.name}.may be passed"
    if name not in design.logic:
        came_up = ALWAYS
        for circuit in design.routes.circuit_in_rear(route):
            if track_circuit.is_detected(design, circuit):
                came_up = ~track_circuit.was_clear(design, circuit)
        goes_on = ~track_circuit.all_clear(design, route.block[:1])
        design.logic.define(name, route.signal.at, _has_shown(design, route) & came_up & goes_on)
    return bit(name)


def _has_shown(design: Design, route: Route) -> Expression:
    """A train that passes as the signal drops is not detected until some scans later."""
    logic, at, stick = design.logic, route.signal.at, f"{route.name}.showed just now"
    over = logic.timer(f"{route.name}.down a moment", at, ~was_signalled(route), MOMENT)
    return logic.define(stick, at, was_signalled(route) | was(stick) & ~over)


def _meaning(design: Design, route: Route, circuits: tuple[str, ...]) -> Meaning:
    text = f"a train may have passed signal {route.signal.name}, coming this way"
    cases = (Case(~track_circuit.clear(design, name), text, vacate(name)) for name in circuits)
    return Meaning(route.signal.name, text, cases=tuple(cases))
