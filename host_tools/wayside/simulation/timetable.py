"""What the timetable tells everyone: where trains may run, where they wait, and the best way."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count

from wayside.plan.elements import Crossover, EndOfBlock, Signal
from wayside.simulation.trackwork import Point, Segment, Step, Trackwork

# What a path costs, in feet of extra running.
POWER_TURNOUT_COST = 3_000.0
HAND_TURNOUT_COST = 10_000.0
AGAINST_THE_CURRENT_COST = 20.0


@dataclass(frozen=True)
class Entrance:
    """Where trains come on: a track's end, a spur, or the place on a loop where they are railed."""

    track: str
    direction: str
    spur: str | None
    step: Step = field(repr=False)


@dataclass(frozen=True)
class Journey:
    """One run on one heading, by any of the allowed segments."""

    goal: Segment
    allowed: Collection[Segment]
    short_by: float = 0.0
    """How far before the end of the goal it stops."""
    then: "Journey | None" = None
    """Where it goes after reversing."""
    by_hand: bool = False
    """Its crew throws the dual-control switches that it needs reversed."""


class Timetable:
    def __init__(self, trackwork: Trackwork) -> None:
        self.trackwork = trackwork
        self.plan = plan = trackwork.plan
        self.lawful: tuple[set[Segment], set[Segment]] = (set(), set())
        """On each heading, what may be used with the current of traffic or on signals."""
        self.guards: defaultdict[str, list[str]] = defaultdict(list)
        """The signals whose blocks hold each switch."""
        self._behind_homes: set[Point] = set()
        for step in trackwork.steps():
            if self._with_traffic(step) or step.segment.off_stage:
                self.lawful[step.heading].add(step.segment)
        for point in trackwork.points.values():
            if point.signal and point.signal.governs_block:
                self._survey_block(point, point.signal)
        # No signal leads over a power switch into a track that the plan does not draw.
        for lawful in self.lawful:
            lawful -= {rail for rail in lawful if rail.spur and plan.switches[rail.spur].powered}
        self.interlocked = {
            name
            for name in plan.diamonds
            if all(trackwork.points[node] in self._behind_homes for node in plan.graph.nodes[name])
        }
        """The diamonds at which home signals keep trains apart."""
        self.entrances = self._find_entrances()

    def _with_traffic(self, step: Step) -> bool:
        traffic = self.plan.tracks[step.segment.track].traffic
        return traffic in ("both", self.trackwork.directions[step.heading])

    def _survey_block(self, start: Point, signal: Signal) -> None:
        heading = self.trackwork.directions.index(signal.facing)
        paths = [[segment] for segment in start.onward[heading]]
        while paths:
            path = paths.pop()
            point = path[-1].far(heading)
            ahead = self.trackwork.signal_facing(point, heading)
            at_signal = bool(ahead and ahead.governs_block)
            at_sign = (
                isinstance(point.element, EndOfBlock) and point.element.facing == signal.facing
            )
            if at_signal or at_sign or path[-1].off_stage:
                if at_signal or self._with_traffic(Step(path[-1], heading)):
                    self.lawful[heading].update(path)
                continue
            if point.switch and point.switch.powered and point.switch.at != signal.at:
                continue  # Another plant has no signal for a move this way.
            if point.switch and signal.name not in self.guards[point.switch.name]:
                self.guards[point.switch.name].append(signal.name)
            if signal.kind == "home":
                self._behind_homes.add(point)
            for way in path[-1].onward(heading):
                by_hand = way.is_leg_at(point) and way.leg_of and not way.leg_of.powered
                if way not in path and (signal.diverging or not by_hand):
                    paths.append([*path, way])

    def _find_entrances(self) -> list[Entrance]:
        found = []
        for step in self.trackwork.steps():
            segment, heading = step
            if self._with_traffic(step) and (
                segment.onward(heading) if segment.off_stage else segment is self._railing(step)
            ):
                direction = self.trackwork.directions[heading]
                found.append(Entrance(segment.track, direction, segment.spur, step))
        order = list(self.plan.tracks)
        return sorted(found, key=lambda way: (order.index(way.track), way.step.heading))

    def _railing(self, step: Step) -> Segment | None:
        """On a loop, the last real rail before the joint where its layout starts."""
        if not self.plan.tracks[step.segment.track].loop:
            return None
        rails = [rail for rail in self.trackwork.tracks[step.segment.track] if rail.length]
        return rails[0 if step.heading else -1]

    def goals(self, start: Step) -> list[Segment]:
        """Every place where a train from here may lawfully end its run."""
        heading = start.heading
        reached = self._search(start, None, self.lawful[heading])
        return [
            segment
            for segment in reached
            if segment.off_stage or segment is self._railing(Step(segment, heading))
        ]

    def path(
        self, start: Step, goal: Segment, allowed: Collection[Segment]
    ) -> list[Segment] | None:
        """The best way to the goal, from the segment after the start."""
        came_from = self._search(start, goal, allowed)
        if goal not in came_from:
            return None
        path = [goal]
        while (previous := came_from[path[-1]]) is not None:
            path.append(previous)
        return path[::-1]

    def _search(
        self, start: Step, goal: Segment | None, allowed: Collection[Segment]
    ) -> dict[Segment, Segment | None]:
        came_from: dict[Segment, Segment | None] = {}
        ties = count()
        queue: list[tuple[float, int, Segment, Segment | None]] = []

        def look_beyond(segment: Segment, cost: float, via: Segment | None) -> None:
            for way in segment.onward(start.heading):
                if way in allowed:
                    heappush(queue, (cost + self.cost([way], start.heading), next(ties), way, via))

        look_beyond(start.segment, 0.0, None)
        while queue and goal not in came_from:
            cost, _, segment, previous = heappop(queue)
            if segment not in came_from:
                came_from[segment] = previous
                look_beyond(segment, cost, segment)
        return came_from

    def cost(self, path: list[Segment], heading: int) -> float:
        total = 0.0
        for segment in path:
            if segment.leg_of:
                total += POWER_TURNOUT_COST if segment.leg_of.powered else HAND_TURNOUT_COST
            if not segment.off_stage:
                forward = self._with_traffic(Step(segment, heading))
                total += segment.length * (1 if forward else AGAINST_THE_CURRENT_COST)
        return total

    def is_waiting_place(self, segment: Segment, heading: int) -> bool:
        """Whether a train can be held at the end of this segment until it is given more track."""
        point = segment.far(heading)
        signal = self.trackwork.signal_facing(point, heading)
        if signal and signal.governs_block:
            return signal.kind != "automatic" or self.plan.tracks[segment.track].loop
        return not segment.off_stage and self._is_clearance_point(segment, heading)

    def _is_clearance_point(self, segment: Segment, heading: int) -> bool:
        """Whether the next circuit starts here, and holds a hand switch where a siding comes in."""
        ways = segment.onward(heading)
        if len(ways) != 1 or ways[0].circuit in (None, segment.circuit):
            return False
        rail, circuit = ways[0], ways[0].circuit
        while rail.circuit == circuit and rail is not segment:
            point = rail.far(heading)
            if point.switch and point.node and not isinstance(point.switch, Crossover):
                trailing = point.node.points_face == self.trackwork.directions[1 - heading]
                two_way = self.plan.tracks[rail.track].traffic == "both"
                if trailing and not point.switch.powered and (two_way or rail.leg_of):
                    return segment.circuit is not None or not self._follows_a_stop(segment, heading)
            rail = rail.onward(heading)[0]
        return False

    def _follows_a_stop(self, segment: Segment, heading: int) -> bool:
        """Whether a signal at this same joint has already served as the waiting place."""
        return self.trackwork.signal_facing(segment.ends[heading], heading) is not None
