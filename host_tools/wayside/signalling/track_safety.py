"""What a route needs of the track, whether or not a train is on it (Ann Arbor 506)."""

from collections.abc import Iterable

from wayside.logic.expressions import Expression, all_of
from wayside.plan.elements import Diamond, Drawbridge, Slip, Switch
from wayside.plan.pieces import Edge
from wayside.plan.plants import crossing_unlocked
from wayside.plan.route import Route
from wayside.signalling import crossing_target, track_circuit
from wayside.signalling.approach_wait import time_to_stop
from wayside.signalling.design import Design
from wayside.signalling.switches import contacts


def track_secure(design: Design, route: Route, edges: Iterable[Edge]) -> Expression:
    """The switches lie right and the bridges are closed, over this much of the route."""
    conditions = []
    for node in (edge.piece for edge in edges):
        if isinstance(node.element, Switch):
            switch = design.plan.switches[node.name]
            conditions.append(contacts.secure(design, switch, route.positions[node.name]))
        elif isinstance(node.element, Drawbridge):
            conditions.append(contacts.bridge_secure(design, node.element))
    return all_of(conditions)


def crossings_clear(design: Design, route: Route) -> Expression:
    """Nothing is on the rails that it crosses, and any target stands in its favour."""
    unlocked = crossing_unlocked(design.routes, route)
    # A train that has passed an automatic signal may be anywhere short of the crossing.
    circuits = [*route.seen(route.crossed), *(name for run in unlocked.values() for name in run)]
    own = design.routes.circuit_in_rear(route)
    conditions = [track_circuit.all_clear(design, (name for name in circuits if name not in own))]
    if unlocked and route.signal.kind == "home":
        conditions.append(time_to_stop(design, route, route.crossed[0].piece.name, list(unlocked)))
    for piece in route.nodes:
        if isinstance(piece.element, Diamond) and piece.element.target:
            conditions.append(crossing_target.shows(piece))
    for edge in route.crossed:
        # Route locking keeps two home signals out of a scissors. Only its points can part others.
        signals = {route.signal.kind, *(each.signal.kind for each in design.routes.along(edge))}
        if edge.by_leg and not isinstance(edge.piece.element, Slip) and signals != {"home"}:
            other = design.plan.switches[edge.piece.name]
            conditions.append(contacts.secure(design, other, "normal"))
    return all_of(conditions)
