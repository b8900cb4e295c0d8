"""Leaving a siding through a spring switch (Martel; 49 CFR 236.14).

The points lie normal, so nothing warns a main-track train of the move. An automatic exit signal
therefore clears only with the main's approaches empty. A home or key-worked one first drops the
main's signals, and then waits unless the approaches are empty. A home signal on the main
waits in the same way for an automatic exit signal.
"""

from wayside.logic.expressions import ALWAYS, Expression
from wayside.plan.route import Route
from wayside.signalling import track_circuit
from wayside.signalling.approach_wait import after_waiting, own_approach, time_to_stop
from wayside.signalling.design import Design


def may_trail(design: Design, route: Route) -> Expression:
    result = ALWAYS
    for edge in route.trailed_springs:
        node = edge.piece
        main = [other for other in design.routes.over(node) if node.name not in other.legs]
        if route.signal.kind == "home":
            # Another home signal is kept out by route locking.
            main = [other for other in main if other.signal.kind != "home"]
        else:
            main = [other for other in main if node.heading(edge.direction) in other.edges]
        if not main:
            continue
        around = [name for part in design.routes.approaches(node, main) for name in part]
        if route.signal.kind == "home":
            time = design.plan.rulebook.waits.electric_lock
            around += [name for other in main for name in design.routes.braking_blocks(other)]
            own = own_approach(design, route, main)
            empty = track_circuit.seen_vacant(design, (name for name in around if name not in own))
            result &= after_waiting(design, route, f"{node.name} on the main", main, empty, time)
        else:
            # It has no wait to fall back on, so its own train must never hold it.
            own = set(design.routes.circuit_in_rear(route))
            result &= track_circuit.all_vacant(design, (name for name in around if name not in own))
    return result


def exits_held(design: Design, route: Route) -> Expression:
    """No train that has accepted an automatic exit signal can still run into a home's route."""
    result = ALWAYS
    for edge in route.edges if route.signal.kind == "home" else ():
        legs = (way for way in edge.piece.edges if way.springs_open and way is not edge)
        joining = (o for way in legs if way.exit is edge.exit for o in design.routes.along(way))
        if others := [other for other in joining if other.signal.kind != "home"]:
            result &= time_to_stop(design, route, f"{edge.piece.name} by its leg", others)
    return result
