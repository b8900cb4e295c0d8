"""No train reaches a road without a warning."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from wayside.names import Wire
from wayside.plan.elements import Crossover, Road
from wayside.plan.pieces import Edge
from wayside.proof.network import TRUE, Literal
from wayside.proof.requirements import road_approaches
from wayside.proof.trains.harm import Harm
from wayside.proof.trains.lineside import Lineside
from wayside.proof.trains.traffic import Traffic


class Way(NamedTuple):
    """How a train comes up to a road."""

    circuits: tuple[str, ...] = ()
    """From the island outward."""
    points: tuple[tuple[str, str], ...] = ()
    """The facing switches that could turn it away, each as it must lie."""
    is_loop: bool = False
    """One circuit leads from the island round to it again, so a train that leaves is coming."""


def unwarned(traffic: Traffic, road: Road) -> Iterator[Harm]:
    side = traffic.lineside
    name, lights = road.name, (Wire.LEFT.of(road.name), Wire.RIGHT.of(road.name))
    site = side.survey.sites[road.at]
    quiet = side.all(site.board.scans, *(-site.output(lamp) for lamp in lights))
    for piece in side.plan.graph.nodes[name]:
        island = [str(piece.circuit)] if side.is_detected(str(piece.circuit)) else []
        failure = f"a train can be on road {name} with no warning"
        yield Harm(name, failure, side.all(quiet, side.may_hold_a_train(island)), lights)
        sides = road_approaches.circuits(site, piece)
        ways = [way for edge in piece.edges for way in _ways_in(side, edge, sides[edge.direction])]
        for way in ways:
            coming, outermost = _is_coming(side, road, island, way), way.circuits[-1]
            failure = f"a train can come up to road {name} from {outermost} with no warning"
            journey = ((coming, f"a train runs onto {outermost}, toward the road"),)
            yield Harm(name, failure, side.all(quiet, coming), lights, (journey,))
        # The train at a home signal may have come from the road, and turned back.
        approach = {circuit for way in ways for circuit in way.circuits}
        for path in () if road.timeout else side.territory.over[piece]:
            rear = [c for c in side.territory.circuit_in_rear(path.signal) if c in approach]
            if path.signal.kind == "home" and piece.circuit in path.block:
                sent = side.all(traffic.runs[path].offered, side.may_hold_a_train(rear))
                failure = f"signal {path.signal.name} can lead to road {name} with no warning"
                yield Harm(name, failure, side.all(quiet, sent), (*lights, path.signal.name))


def _is_coming(side: Lineside, road: Road, island: list[str], way: Way) -> Literal:
    *nearer, outermost = way.circuits
    # With nothing between it and the road, this is no train that is leaving.
    between = side.may_hold_a_train([*island, *nearer])
    was_empty = side.before(side.all(side.is_empty(outermost), -between))
    arrives = side.all(was_empty, -side.is_empty(outermost), -between)
    was_coming, on_its_way = side.network.latch(), side.may_hold_a_train(way.circuits)
    goes_on = side.all(TRUE if way.is_loop else was_coming, on_its_way)
    goes_on = side.all(goes_on, -side.may_hold_a_train(island))
    if road.timeout:
        goes_on = side.all(goes_on, -side.has_lasted(on_its_way, road.timeout, road.at, road.name))
    turned_away = side.any(*(side.is_thrown_from(*points) for points in way.points))
    side.network.latches[was_coming] = side.all(side.any(arrives, goes_on), -turned_away)
    return side.network.latches[was_coming]


def _ways_in(side: Lineside, outward: Edge, approach: Container[str]) -> list[Way]:
    """From one side of the road, over the circuits that the plan makes its approach there."""
    piece, island = outward.piece, outward.piece.circuit
    ways: dict[Way, None] = {}
    waiting = [(outward, Way())]
    seen = set(waiting)
    for edge, way in waiting:
        for beyond in edge.onward:
            circuit, (circuits, points, _) = beyond.piece.circuit, way
            if beyond.piece.name == piece.name and circuits:
                ways[way._replace(is_loop=len(circuits) == 1)] = None
                continue
            if circuit and circuit != island and circuit not in circuits:
                if circuit not in approach or not side.is_detected(circuit):
                    ways[way] = None
                    continue
                circuits = (*circuits, circuit)
            if beyond.by_leg and isinstance(beyond.piece.element, Crossover):
                continue
            if beyond.position and sum(e.entry is beyond.exit for e in beyond.piece.edges) > 1:
                points = tuple(dict.fromkeys((*points, (beyond.piece.name, beyond.position))))
            if (step := (beyond, Way(circuits, points))) not in seen:
                seen.add(step)
                waiting.append(step)
        if not edge.onward:
            ways[way] = None
    return [way for way in ways if way.circuits]
