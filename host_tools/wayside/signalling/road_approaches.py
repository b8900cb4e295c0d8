"""The circuits that start a road crossing's warning, and the ways from each of them to the road."""

from typing import NamedTuple

from wayside.names import Wire
from wayside.plan.elements import Crossover, Road
from wayside.plan.pieces import Edge, Piece
from wayside.plan.route import circuits_along
from wayside.signalling.design import Design

# In joints from the road.
FARTHEST_APPROACH = 20
# A way round by a siding may pass this many more joints than the shortest.
DETOUR = 2
MOST_WAYS = 5_000
LEAST_WARNING_SECONDS = 20
FEET_A_SECOND_AT_ONE_MPH = 5280 / 3600

Way = tuple[Edge, ...]
"""Outward from the road."""


class Approach(NamedTuple):
    circuit: str
    ways: list[Way]
    """To each place in it. Empty if there are too many to reckon with."""
    shortest: list[Way]
    """To where it begins, past the fewest joints."""
    leads_back: bool = False
    """It is the far end of a loop: a train that leaves by it is also on its way to the road."""


def approaches(design: Design, island: Piece) -> dict[str, list[Approach]]:
    """By the side of the road on which they lie, the nearest first."""
    road, graph = island.element, design.plan.graph
    assert isinstance(road, Road)
    distances = {way: _distances(island.heading(way)) for way in graph.directions}
    sides: dict[str, list[Approach]] = {}
    for direction, near in distances.items():
        far = distances[graph.opposite(direction)]
        if "approach" in road.model_fields_set:
            chosen = [c for c in near if c in road.approach and near[c] <= far.get(c, near[c])]
        else:
            chosen = _next_circuits(design, island.heading(direction))
        ways = _ways(island.heading(direction), max((near[c] for c in chosen), default=0))
        sides[direction] = []
        for name in chosen:
            nearer = {c for side in (near, far) for c in side if side[c] < near[name]}
            approach = _approach(name, near[name], ways)
            leads_back = _leads_back(design, road, approach, nearer)
            sides[direction].append(approach._replace(leads_back=leads_back))
        _check_warning_time(design, island, direction, chosen)
    for name in road.approach:
        if name != island.circuit and not any(name in near for near in distances.values()):
            message = f"no train on circuit {name} can reach road {road.name}"
            design.refuse(road.name, f"{message}; take it out of approach")
    return sides


def _distances(island: Edge) -> dict[str, int]:
    """How many joints away each circuit lies, that way, the nearest first."""
    found: dict[str, int] = {}
    seen, at_this_distance = {island}, [(island, island.piece.circuit)]
    for joints in range(FARTHEST_APPROACH + 1):
        farther: list[tuple[Edge, str | None]] = []
        for place, circuit in at_this_distance:
            if circuit and circuit != island.piece.circuit:
                found.setdefault(circuit, joints)
            for edge in (edge for edge in place.onward if edge not in seen):
                seen.add(edge)
                beyond = edge.piece.circuit or circuit
                (at_this_distance if beyond == circuit else farther).append((edge, beyond))
        at_this_distance = farther
    return found


def _ways(island: Edge, joints: int) -> list[tuple[Way, int]]:
    """Every way outward, with the joints that it passes."""
    ways: list[tuple[Way, int]] = [((island,), 0)]
    for way, passed in ways:
        if len(ways) > MOST_WAYS:
            break
        circuit = next(edge.piece.circuit for edge in reversed(way) if edge.piece.circuit)
        for edge in way[-1].onward:
            distance = passed + (edge.piece.circuit not in (None, circuit))
            # A train that would cross the road first is on an approach from the other side.
            if edge not in way and edge.piece is not island.piece and distance <= joints + DETOUR:
                ways.append(((*way, edge), distance))
    return ways


def _approach(circuit: str, joints: int, ways: list[tuple[Way, int]]) -> Approach:
    into = [(way, passed) for way, passed in ways if way[-1].piece.circuit == circuit]
    shortest = [
        way for way, passed in into if passed == joints and circuit not in circuits_along(way[:-1])
    ]
    return Approach(circuit, [way for way, _ in into if len(ways) <= MOST_WAYS], shortest)


def _leads_back(design: Design, road: Road, approach: Approach, nearer: set[str]) -> bool:
    islands = design.plan.graph.nodes[road.name]
    allowed = {None, approach.circuit, *nearer, *(piece.circuit for piece in islands)}
    reached = [way[-1] for way in approach.shortest]
    for place in reached:
        reached += [e for e in place.onward if e.piece.circuit in allowed and e not in reached]
    return any(edge.piece in islands for edge in reached)


def _next_circuits(design: Design, island: Edge) -> list[str]:
    """The detected circuits that touch the island. One across a crossover asks for no new wire."""
    plan = design.plan
    found: dict[str, None] = {}
    waiting = [(island, False)]
    for place, crossed_over in waiting:
        crossed_over |= place.turns_out and isinstance(place.piece.element, Crossover)
        for edge in place.onward:
            name = edge.piece.circuit
            if name is None or name == island.piece.circuit:
                if all(edge is not each for each, _ in waiting):
                    waiting.append((edge, crossed_over))
            elif (circuit := plan.circuits[name]).detector != "none":
                at = plan.roads[island.piece.name].at
                wired = circuit.detector == "eyes" or any(
                    plan.is_wired(at, sense.of(name)) for sense in (Wire.CLEAR, Wire.OCCUPIED)
                )
                if not crossed_over or (circuit.at == at and wired):
                    found[name] = None
    return list(found)


def _check_warning_time(design: Design, node: Piece, side: str, circuits: list[str]) -> None:
    plan = design.plan
    track = plan.tracks[node.track]
    speed = track.speed or plan.rulebook.speeds.get("normal")
    on_the_track = [name for name in circuits if plan.graph.nodes[name][0].track == node.track]
    lengths = [plan.circuits[name].length for name in on_the_track]
    if not speed or not lengths or None in lengths or track.traffic == side:
        return
    feet_a_second = speed * FEET_A_SECOND_AT_ONE_MPH
    seconds = sum(length or 0 for length in lengths) / feet_a_second
    if seconds < LEAST_WARNING_SECONDS:
        needed = LEAST_WARNING_SECONDS * feet_a_second
        message = (
            f"road {node.name} gets {seconds:.1f} s of warning from the {side} at {speed:g} mph, "
            f"under {LEAST_WARNING_SECONDS} s; make that approach {needed + 0.5:.0f} ft long, "
            "add circuits to `approach`, or lower the track's speed"
        )
        design.warn(node.name, message)
