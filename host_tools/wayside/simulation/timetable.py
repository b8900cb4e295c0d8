"""What the timetable tells everyone: where trains may run, where they wait, and the best way."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count, takewhile

from wayside.plan.elements import Circuit, Crossover
from wayside.plan.graph import TrackGraph, rails_beyond
from wayside.plan.pieces import Edge, Piece
from wayside.plan.route import Route, circuits_of
from wayside.simulation.trackwork import Trackwork, is_bumper, is_off_stage, spur_of, switch_of

# What a path costs, in feet of extra running.
POWER_TURNOUT_COST = 3_000.0
HAND_TURNOUT_COST = 10_000.0
AGAINST_THE_CURRENT_COST = 20.0


@dataclass(frozen=True)
class Entrance:
    """Where trains come on: a track's end, a spur, or the place where they are railed."""

    track: str
    direction: str
    spur: str | None
    edge: Edge = field(repr=False)

    @property
    def is_open_end(self) -> bool:
        return is_off_stage(self.edge) and not self.spur

    @classmethod
    def at(cls, edge: Edge) -> "Entrance":
        return cls(edge.piece.track, edge.direction, spur_of(edge), edge)


@dataclass(frozen=True)
class Journey:
    """One run without reversing, by any of the allowed edges."""

    goal: Edge
    allowed: Collection[Edge]
    short_by: float = 0.0
    """How far before the end of the goal it stops."""
    then: "Journey | None" = None
    """Where it goes after reversing."""
    by_hand: bool = False
    """Its crew throws the dual-control switches that it needs reversed."""


def _into_loops_with_no_room(graph: TrackGraph) -> set[Edge]:
    """A reversing loop that is written as nothing but switches is shorter than any train."""

    def comes_back(leg: Edge) -> bool:
        works = takewhile(
            lambda edge: not isinstance(edge.piece.element, Circuit), leg.straight_on()
        )
        return any(edge.piece is leg.piece and edge.exit is leg.entry for edge in works)

    legs = [edge for edge in graph.edges() if edge.turns_out and comes_back(edge)]
    return {*legs, *(leg.reverse for leg in legs)}


class Timetable:
    def __init__(self, trackwork: Trackwork, routes: Iterable[Route]) -> None:
        self.trackwork = trackwork
        self.plan = plan = trackwork.plan
        self._with_traffic = plan.graph.with_traffic
        self.lawful = set(filter(self._needs_no_signal, trackwork.feet))
        """What may be used with the current of traffic or on signals."""
        self.guards: defaultdict[str, list[str]] = defaultdict(list)
        """The signals whose blocks hold each switch."""
        behind_homes: set[Piece] = set()
        self.divided: set[str] = set()
        """The circuits that hold a signal and a power switch. A train on one holds its points."""
        self.unseen: set[str] = set()
        """The circuits that some signal leads into and cannot read."""
        for route in routes:
            self.unseen |= route.unseen
            powered = (piece for piece in route.nodes if getattr(piece.element, "powered", False))
            inside = (name for name in circuits_of(powered) if name in route.unseen)
            self.divided.update(filter(self.is_detected, inside))
            if route.signal.governs_block and route.edges:
                self._survey(route)
                behind_homes.update(route.nodes if route.signal.kind == "home" else ())
        self.lawful -= _into_loops_with_no_room(plan.graph)
        self.interlocked = {
            name for name in plan.diamonds if behind_homes.issuperset(plan.graph.nodes[name])
        }
        """The diamonds at which home signals keep trains apart."""
        self.railings: list[Edge] = []
        """Where trains are put on and taken off, on track that no train can reach from outside."""
        self.entrances = self._find_entrances()

    def is_detected(self, circuit: str | None) -> bool:
        return bool(circuit and self.plan.circuits[circuit].detector != "none")

    def _needs_no_signal(self, edge: Edge) -> bool:
        switch = switch_of(edge)
        if switch and switch.powered and edge.by_leg and edge.piece.is_spur:
            return False
        return not is_bumper(edge) and (not edge.piece.circuit or self._with_traffic(edge))

    def _survey(self, route: Route) -> None:
        if route.next_signal or route.is_dead_end or self._with_traffic(route.edges[-1]):
            self.lawful.update(route.edges)
        for name in route.switches:
            if route.signal.name not in self.guards[name]:
                self.guards[name].append(route.signal.name)

    def _find_entrances(self) -> list[Entrance]:
        feet, graph = self.trackwork.feet, self.plan.graph
        ways_in = [
            edge
            for edge in self.trackwork.ways_in
            if self._with_traffic(edge) and not self.lawful.isdisjoint(edge.onward)
        ]
        for name, track in self.plan.tracks.items():
            if track.loop:
                rails = [piece for piece in graph.tracks[name] if piece.circuit]
                self.railings += filter(self._with_traffic, (rails[-1].edges[0], rails[0].edges[1]))
        self.railings = [edge for edge in self.railings if edge.piece.circuit not in self.divided]
        reached: set[Edge] = set()
        for edge in ways_in + self.railings:
            # A spur is no way to bring a main line's trains on.
            reached.update(() if spur_of(edge) else self._reachable(edge))
        plain = (edge for edge in graph.edges() if edge.piece.circuit and not edge.by_leg)
        for edge in sorted(
            filter(self._with_traffic, plain),
            key=lambda edge: (
                edge.piece.circuit in self.divided,
                bool(edge.piece.legs),
                not self.is_held(edge),
                -feet[edge],
            ),
        ):
            if edge not in reached and self.is_held(edge, by_any=True):
                self.railings.append(edge)
                reached.update(self._reachable(edge), self.trackwork.straight_on(edge.reverse))
        order = list(self.plan.tracks)
        return sorted(
            map(Entrance.at, ways_in + self.railings),
            key=lambda way: (order.index(way.track), way.direction != graph.directions[0]),
        )

    def _reachable(self, start: Edge) -> set[Edge]:
        """Where a train from here can come, if it reverses at bumpers."""
        reached, starts = {start}, [start]
        for each in starts:
            fresh = [edge for edge in self._search(each, None, self.lawful) if edge not in reached]
            reached.update(fresh)
            starts += [edge.reverse for edge in fresh if self.ends_at_a_bumper(edge)]
        return reached.union(starts)

    def is_held(self, edge: Edge, by_any: bool = False) -> bool:
        """Whether a signal that holds trains, or any block signal, stands at the end of an edge."""
        joint = takewhile(lambda beyond: not beyond.piece.circuit, edge.straight_on())
        signals = [each.signal for each in joint if each.signal and each.signal.governs_block]
        return any(by_any or signal.kind != "automatic" for signal in signals)

    def ends_at_a_bumper(self, edge: Edge) -> bool:
        return bool(edge.onward) and is_bumper(edge.onward[0])

    def goals(self, start: Edge) -> list[Edge]:
        """Every place where a train from here may lawfully end its run, or reverse."""
        return [
            edge
            for edge in self._search(start, None, self.lawful)
            if is_off_stage(edge) or edge in self.railings or self.ends_at_a_bumper(edge)
        ]

    def ways_back(self, goal: Edge) -> list[Edge]:
        """Where a train that has run to a bumper may go from there."""
        return self.goals(goal.reverse) if self.ends_at_a_bumper(goal) else []

    def journey(self, goal: Edge, then: Edge | None = None) -> Journey:
        """By any lawful way to a goal, and perhaps after reversing to a second."""
        return Journey(goal, self.lawful, then=self.journey(then) if then else None)

    def path(self, start: Edge, goal: Edge, allowed: Collection[Edge]) -> list[Edge] | None:
        """The best way to the goal, from the edge after the start."""
        came_from = self._search(start, goal, allowed)
        if goal not in came_from:
            return None
        path = [goal]
        while (previous := came_from[path[-1]]) is not None:
            path.append(previous)
        return path[::-1]

    def _search(
        self, start: Edge, goal: Edge | None, allowed: Collection[Edge]
    ) -> dict[Edge, Edge | None]:
        came_from: dict[Edge, Edge | None] = {}
        ties = count()
        queue: list[tuple[float, int, Edge, Edge | None]] = []

        def look_beyond(edge: Edge, cost: float, via: Edge | None) -> None:
            for way in self.trackwork.onward(edge):
                if way in allowed:
                    heappush(queue, (cost + self.cost([way]), next(ties), way, via))

        look_beyond(start, 0.0, None)
        while queue and goal not in came_from:
            cost, _, edge, previous = heappop(queue)
            if edge not in came_from:
                came_from[edge] = previous
                look_beyond(edge, cost, edge)
        return came_from

    def cost(self, path: Iterable[Edge]) -> float:
        total = 0.0
        for edge in path:
            if edge.by_leg and (switch := switch_of(edge)):
                total += POWER_TURNOUT_COST if switch.powered else HAND_TURNOUT_COST
            if edge.piece.circuit:
                rate = 1 if self._with_traffic(edge) else AGAINST_THE_CURRENT_COST
                total += self.trackwork.feet[edge] * rate
        return total

    def is_waiting_place(self, edge: Edge) -> bool:
        """Whether a train can be held at the end of this edge until it is given more track."""
        if not edge.onward:
            return False
        beyond = edge.onward[0]
        if (signal := beyond.signal) and signal.governs_block:
            if self._is_inside_a_plant(beyond):
                return False
            on_a_loop = self.plan.tracks[beyond.piece.track].loop
            return signal.kind != "automatic" or on_a_loop or self._is_clearance_point(beyond)
        return not (edge.signal or is_off_stage(edge)) and self._is_clearance_point(edge)

    def _is_inside_a_plant(self, signal: Edge) -> bool:
        sides = [rails_beyond(way)[:1] for way in (signal, signal.reverse)]
        circuits = [edge.piece.circuit for side in sides for edge in side]
        return len(circuits) > len(set(circuits)) and circuits[0] in self.divided

    def _is_clearance_point(self, edge: Edge) -> bool:
        """Whether the next circuit starts here, and holds a hand switch where a siding comes in."""
        circuit = edge.onward[0].piece.circuit if edge.onward else None
        if circuit in (None, edge.piece.circuit):
            return False
        for way in takewhile(lambda way: way.piece.circuit == circuit, edge.straight_on()):
            switch, piece = switch_of(way), way.piece
            if switch and not (switch.powered or piece.is_spur or isinstance(switch, Crossover)):
                two_way = self.plan.tracks[piece.track].traffic == "both"
                if piece.points_face != way.direction and (two_way or way.by_leg):
                    return True
        return False
