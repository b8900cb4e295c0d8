"""The evidence that a train has taken a home signal, and has gone through its route.

A blip is no train. Each circuit must be shunted for longer than a spike lasts, in the order that a
train would reach them. Where the evidence is short, route_locking.py falls back on time.
"""

from wayside.logic.expressions import ALWAYS, NEVER, Expression, all_of, any_of, was
from wayside.names import Bit
from wayside.plan.route import Route, circuits_along
from wayside.plan.routes import circuit_beyond
from wayside.signalling import track_circuit
from wayside.signalling.design import Design, was_signalled


def passes_signal(design: Design, route: Route, called_on: Expression) -> Expression:
    """True in the scan in which a train seems to pass it. Enough to restrict, and no more."""
    rear = design.routes.circuit_in_rear(route)
    rear_end_gone = any_of(track_circuit.just_left(design, circuit) for circuit in rear)
    if not route.block:
        return rear_end_gone
    # Called on, the first circuit may have been occupied all along.
    return (
        track_circuit.newly_occupied(design, route.block[0], route.signal.at)
        | rear_end_gone & called_on
    )


def passed(route: Route, circuit: str) -> str:
    return Bit.PASSED.of(route.name, circuit)


def sections_passed(design: Design, route: Route, in_use: Expression) -> dict[str, Expression]:
    """For each section: since the signal last showed, a train has gone on beyond it."""
    found = {}
    reached = _entered(design, route, in_use)
    for circuit in route.sections:
        stick = passed(route, circuit)
        held = was(stick) & ~was_signalled(route)
        beyond = _gone_beyond(design, route, circuit)
        reached = design.logic.define(stick, route.signal.at, reached & (beyond | held))
        found[circuit] = reached
    return found


def left_behind(design: Design, route: Route, circuit: str) -> Expression:
    """No part of the train is on this section. One with no detector is judged by its neighbours."""
    if track_circuit.has_detector(design, circuit) or not _comes_first(route, circuit):
        return track_circuit.vacant(design, circuit)
    rear = [
        c for c in design.routes.circuit_in_rear(route) if track_circuit.has_detector(design, c)
    ]
    return any_of(track_circuit.vacant(design, each) for each in (*rear, *route.block[:1]))


def _comes_first(route: Route, circuit: str) -> bool:
    """A train is on it before the signal can see that train."""
    place = route.circuits.index
    return bool(route.block) and place(circuit) < place(route.block[0])


def _entered(design: Design, route: Route, in_use: Expression) -> Expression:
    if not route.block:
        return NEVER
    first = route.block[0]
    head_end = track_circuit.newly_proved(design, first, route.signal.at) & all_of(
        track_circuit.was_clear(design, circuit) for circuit in _seen_after(design, route, first)
    )
    # With cars standing beyond, only the approach can tell a train from a flicker.
    rear = design.routes.circuit_in_rear(route)
    rear_end = any_of(track_circuit.leaving(design, circuit) for circuit in rear)
    seen = head_end | rear_end & track_circuit.proved(design, first)
    stick = Bit.ENTERED.of(route.name)
    held = was(stick) & ~was_signalled(route)
    return design.logic.define(stick, route.signal.at, in_use & (seen | held))


def _gone_beyond(design: Design, route: Route, circuit: str) -> Expression:
    detected = track_circuit.has_detector(design, circuit)
    if not detected and _comes_first(route, circuit):
        return ALWAYS
    after = _seen_after(design, route, circuit)
    if detected and after == _circuits_after(route, circuit)[:1]:
        spanned = (track_circuit.proved(design, each) for each in after)
        return track_circuit.train(design, circuit) & all_of(spanned)
    # Unseen track lies between, so the train must be seen to come out of it.
    return any_of(track_circuit.newly_proved(design, each, route.signal.at) for each in after)


def _seen_after(design: Design, route: Route, circuit: str) -> tuple[str, ...]:
    after = _circuits_after(route, circuit)
    return tuple(name for name in after if track_circuit.has_detector(design, name))[:1]


def _circuits_after(route: Route, circuit: str) -> tuple[str, ...]:
    """Those that a train meets once it has left this one for good, to just beyond the route."""
    last = max(place for place, edge in enumerate(route.edges) if edge.piece.circuit == circuit)
    beyond = circuit_beyond(route.exit) if route.exit else ()
    later = (*circuits_along(route.edges[last + 1 :]), *beyond)
    return tuple(name for name in later if name != circuit)
