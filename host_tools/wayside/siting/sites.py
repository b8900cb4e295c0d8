"""Which joints need a signal.

Every way into a junction or a diamond gets one, and so does every joint of the plain line. None
stands where trains leave a junction, since the signal that let them in governs on to the next.
"""

from collections.abc import Iterable, Iterator
from itertools import count, islice, takewhile

from wayside.plan.elements import Road, Switch
from wayside.plan.graph import TrackGraph, rails_beyond
from wayside.plan.lengths import scale_of
from wayside.plan.model import Plan
from wayside.plan.pieces import Edge, Port
from wayside.plan.route import is_plant
from wayside.plan.routes import starts_block
from wayside.siting.joints import Joint, find_joints, is_powered, reach
from wayside.siting.sidings import find_sidings

SHORTEST_BLOCK = 500
"""In feet."""
# Junction circuits that adjoin are one interlocking, as long as it stays this small.
MOST_CIRCUITS, MOST_WAYS = 3, 8
NEARBY = 60
"""In pieces of track."""


def choose_sites(plan: Plan) -> list[Joint]:
    return _sites(plan, _too_short(plan))


def why_passed_over(plan: Plan) -> Iterator[str]:
    """For each circuit whose `length` alone has cost a signal."""
    if not (short := _too_short(plan)):
        return
    chosen = set(_sites(plan, short))
    lost = [joint for joint in _sites(plan, {}) if joint not in chosen]
    for name, feet in short.items():
        if any(name in (joint.leaves, joint.enters) for joint in lost):
            scaled = " at full size" if feet != plan.circuits[name].length else ""
            yield (
                f"Circuit {name} is too short to be a block: {int(feet)} ft{scaled}, where "
                f"{SHORTEST_BLOCK} ft is the least. To make it one, take out its length."
            )


def _sites(plan: Plan, too_short: Iterable[str]) -> list[Joint]:
    graph = plan.graph
    joints = list(find_joints(graph))
    plants = {piece.circuit for piece in graph.pieces() if is_plant(piece)}
    short = {*too_short, *_short_by_purpose(plan)}
    unsignalled = {
        edge
        for joint in joints
        if joint.has_end_of_block
        for edge in reach(joint.ahead, lambda edge: not starts_block(edge))
    }
    unsignalled.update(*(siding.between for siding in find_sidings(plan)))
    wrong_way = _against_the_traffic(graph)
    sites = []
    for joint in joints:
        if joint.has_signal:
            continue
        if not graph.with_traffic(joint.rear or joint.ahead[0]):
            if joint.rear in wrong_way and _leads_into_a_plant(joint):
                sites.append(joint)
            continue
        if _leads_into_a_plant(joint):
            sites.append(joint)
        elif graph.with_traffic(joint.ahead[0]) and joint.ahead[0] not in unsignalled:
            sees = plan.circuits[joint.enters].detector != "none"
            is_plain = plants.isdisjoint({joint.leaves, joint.enters} - {None})
            if sees and is_plain and not _ends_a_short_circuit(graph, joint, short):
                sites.append(joint)
    return _Interlockings(joints, sites, plants).without_inner_sites()


def _leads_into_a_plant(joint: Joint) -> bool:
    """With no signal yet to guard it. A crossover's middle has no joint of its own."""

    def goes_on(edge: Edge) -> bool:
        return edge.piece.circuit in (None, joint.enters) and not starts_block(edge)

    return any(is_plant(edge.piece) for edge in reach(joint.ahead, goes_on))


def _against_the_traffic(graph: TrackGraph) -> set[Edge]:
    """Where power switches can send a train the wrong way, and then meet it again."""

    def needs_no_crew(edge: Edge) -> bool:
        return edge.needs != "reverse" or is_powered(edge)

    def is_wrong_way(edge: Edge) -> bool:
        return edge.by_leg or not graph.with_traffic(edge)

    rails = [edge for edge in graph.edges() if edge.piece.circuit and not edge.position]
    right = tuple(filter(graph.with_traffic, rails))
    ahead = reach(right, needs_no_crew)
    behind = reach(tuple(edge.reverse for edge in right), needs_no_crew)
    found = set(ahead) & {edge.reverse for edge in behind}
    for leg in ahead:
        if leg.by_leg and (line := list(takewhile(is_wrong_way, leg.straight_on()))):
            comes_round = any(e.piece.name == leg.piece.name and not e.by_leg for e in line)
            found.update(line if comes_round else ())
    return found


def _too_short(plan: Plan) -> dict[str, float]:
    """Too short to be a block, so each is part of the block that goes on beyond it."""
    scale = scale_of(plan)
    feet = {name: each.length * scale for name, each in plan.circuits.items() if each.length}
    return {name: length for name, length in feet.items() if length < SHORTEST_BLOCK}


def _short_by_purpose(plan: Plan) -> set[str | None]:
    """Releasing circuits, and the islands of roads."""
    short = {switch.release_circuit for switch in plan.switches.values()}
    for piece in plan.graph.pieces():
        length = plan.circuits[piece.circuit].length if piece.circuit else None
        if isinstance(piece.element, Road) and (length or 0) < SHORTEST_BLOCK:
            short.add(piece.circuit)
    return short - {None}


def _ends_a_short_circuit(graph: TrackGraph, joint: Joint, short: set[str | None]) -> bool:
    """On two-way track it is the same end both ways, so that opposing signals stand together."""
    if not joint.rear:
        return False
    back = joint.ahead[0].reverse
    if not graph.with_traffic(back) or not graph.with_traffic(joint.rear.reverse):
        return joint.leaves in short
    return any(edge.piece.circuit in short and edge.exit is Port.END for edge in (joint.rear, back))


class _Interlockings:
    def __init__(self, joints: list[Joint], sites: list[Joint], plants: set[str | None]) -> None:
        self._plants = plants
        self._sites = dict.fromkeys(sites)
        self._joint_at = {edge: joint for joint in joints for edge in joint.ahead}

    def without_inner_sites(self) -> list[Joint]:
        for joint in list(self._sites):
            if not joint.rear or not {joint.leaves, joint.enters} <= self._plants:
                continue
            both = {joint, self._joint_at.get(joint.rear.reverse, joint)}
            without = self._sites.keys() - both
            if all(self._is_small(each, without) for each in self._sites.keys() & both):
                self._sites = {each: None for each in self._sites if each in without}
        return list(self._sites)

    def _is_small(self, joint: Joint, sites: set[Joint]) -> bool:
        """Whether routes across a joint would be few and short, and lock switches of one board."""
        assert joint.rear
        ahead = self._ways(joint.ahead, sites, backward=False)
        behind = self._ways(rails_beyond(joint.ahead[0].reverse), sites, backward=True)
        if not ahead or not behind or len(ahead) * len(behind) > MOST_WAYS:
            return False
        for route in ([*one, *other] for one in behind for other in ahead):
            circuits = {edge.piece.circuit for edge in route} & self._plants
            boards = {edge.piece.element.at for edge in route if is_powered(edge)}
            again = len({edge.piece for edge in route}) < len(route)
            if len(circuits) > MOST_CIRCUITS or len(boards) > 1 or again:
                return False
        return not _has_a_way_round(joint, behind)

    def _ways(self, first: tuple[Edge, ...], sites: set[Joint], backward: bool) -> list[list[Edge]]:
        """Each way to the next signal or the edge of the plant. Empty if there are too many."""
        done: list[list[Edge]] = []
        paths = [[edge] for edge in first]
        while paths:
            path = paths.pop()
            onward = rails_beyond(path[-1])
            entered = (path[-1].reverse if backward else onward[0]) if onward else None
            joint = self._joint_at.get(entered) if entered else None
            if (
                not onward
                or (joint and (joint in sites or joint.has_signal))
                or (backward and onward[0].piece.circuit not in self._plants)
            ):
                done.append(path)
            elif onward[0] in path or len(done) + len(paths) > MOST_WAYS:
                return []
            else:
                paths += [[*path, edge] for edge in onward]
        return done


def _has_a_way_round(joint: Joint, behind: list[list[Edge]]) -> bool:
    """It is between the two ends of a siding, where one train is meant to wait for another."""
    others = tuple(
        other.reverse
        for way in behind
        for edge in way
        for other in edge.piece.edges
        if other.exit is edge.exit and other is not edge and type(edge.piece.element) is Switch
    )
    passed = count()

    def is_nearby(edge: Edge) -> bool:
        """Signals are not counted, so that adding them changes no answer."""
        return edge not in joint.ahead and (not edge.piece.circuit or next(passed) < NEARBY)

    rails = (edge.piece for edge in joint.ahead[0].straight_on() if edge.piece.circuit)
    return not set(islice(rails, NEARBY // 4)).isdisjoint(e.piece for e in reach(others, is_nearby))
