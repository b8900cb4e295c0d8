"""The track that belongs to a plant though a route does not run over it."""

from collections.abc import Iterator

from wayside.plan.pieces import Edge
from wayside.plan.route import Route, circuits_along, is_headblock, is_plant
from wayside.plan.routes import Routes, starts_block


def fouling(routes: Routes, route: Route) -> tuple[str, ...]:
    """The circuits between its points or crossings and the signals that guard their other sides.

    A hand switch among plain automatic signals is no plant, and trains may stand beside it.
    """
    circuits: list[str] = []
    for edge in route.edges:
        for away in (*_other_branches(edge), *edge.crosses):
            between, guard = _as_far_as_a_signal(away)
            if guard and (edge.crosses or is_headblock(route.start) or is_headblock(guard.piece)):
                circuits += between
    elsewhere = (*route.circuits, *routes.circuit_in_rear(route))
    return tuple(dict.fromkeys(name for name in circuits if name not in elsewhere))


def crossing_unlocked(routes: Routes, route: Route) -> dict[Route, tuple[str, ...]]:
    """The automatic signals' routes that cross it, each with its circuits up to the crossing."""
    return {
        other: circuits_along(other.edges[: other.edges.index(edge) + 1])
        for edge in route.crossed
        for other in routes.along(edge)
        if other.signal.kind != "home" and other.signal is not route.signal
    }


def _other_branches(edge: Edge) -> Iterator[Edge]:
    """The other ways out from the same points, heading away from them."""
    ways = (way for way in edge.piece.edges if way not in (edge, edge.reverse))
    return (way for way in ways if way.entry in (edge.entry, edge.exit))


def _as_far_as_a_signal(away: Edge) -> tuple[tuple[str, ...], Edge | None]:
    """Plain track, and the signal that faces the plant. There is none if another plant is first."""
    passed: list[Edge] = []
    for edge in away.straight_on():
        if starts_block(edge.reverse):
            return circuits_along(passed), edge.reverse
        if edge.by_leg or (is_plant(edge.piece) and edge.piece.circuit != away.piece.circuit):
            break
        passed.append(edge)
    return (), None
