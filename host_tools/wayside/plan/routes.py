"""Every signal's routes, and the track from which a train can come to a place."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import groupby, takewhile
from typing import NamedTuple

from wayside.errors import PlanError, Problem
from wayside.names import route_via
from wayside.plan.elements import EndOfBlock, Signal, Switch
from wayside.plan.model import Plan
from wayside.plan.pieces import Edge, Piece
from wayside.plan.route import Route, circuits_along, circuits_of, is_headblock, is_plant

__all__ = ["Approaches", "Route", "Routes", "circuits_of", "is_headblock", "is_plant"]

MOST_ROUTES = 64


class Approaches(NamedTuple):
    """The circuits from which trains can reach a place."""

    block: tuple[str, ...]
    block_in_rear: tuple[str, ...]
    circuit_in_rear: tuple[str, ...]


def starts_block(edge: Edge) -> bool:
    return bool(edge.signal and edge.signal.governs_block)


def circuit_beyond(edge: Edge) -> tuple[str, ...]:
    """The next circuit straight on, if there is one."""
    for other in edge.straight_on():
        if other.piece.circuit not in (None, edge.piece.circuit):
            return circuits_along([other])
    return ()


class Routes:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._graph = plan.graph
        self._problems: list[Problem] = []
        self.of_signal = {name: self._find(signal) for name, signal in plan.signals.items()}
        if self._problems:
            raise PlanError(self._problems)
        self._over: defaultdict[Piece, list[Route]] = defaultdict(list)
        self._along: defaultdict[Edge, list[Route]] = defaultdict(list)
        self._into: defaultdict[Piece | None, list[Route]] = defaultdict(list)
        for route in self:
            if route.signal.governs_block:
                self._into[route.end].append(route)
                for piece in route.nodes:
                    self._over[piece].append(route)
                for edge in route.edges:
                    self._along[edge].append(route)
        for route in self:
            route.sections = self._sections(route)

    def __iter__(self) -> Iterator[Route]:
        for routes in self.of_signal.values():
            yield from routes

    def over(self, piece: Piece) -> list[Route]:
        """The block signals' routes that pass a piece, either way."""
        return self._over.get(piece, [])

    def along(self, edge: Edge) -> list[Route]:
        return self._along.get(edge, [])

    def into(self, piece: Piece) -> list[Route]:
        """The block signals' routes that end at a piece."""
        return self._into.get(piece, [])

    def against_current(self, route: Route) -> bool:
        rails = (edge for edge in route.edges if edge.piece.circuit)
        return not all(map(self._graph.with_traffic, rails))

    def circuit_in_rear(self, route: Route) -> tuple[str, ...]:
        return circuit_beyond(route.entrance.reverse)

    def block_in_rear(self, route: Route) -> tuple[str, ...]:
        """The blocks that end at its signal. With no signal in rear, the track back to its end."""
        rear = self.into(route.start)
        if rear:
            return circuits_of(piece for other in rear for piece in other.nodes)
        return circuits_along(_unsignalled(route.entrance))

    def braking_blocks(self, route: Route) -> tuple[str, ...]:
        """The block in rear, and the one before it if that has Advance Approach."""
        second = (far for near in self.into(route.start) for far in self.into(near.start))
        advance = (name for far in second if far.signal.advance for name in far.circuits)
        return tuple(dict.fromkeys((*self.block_in_rear(route), *advance)))

    def warned(self, route: Route) -> tuple[str, ...]:
        """Where a crew may have seen an aspect that rested on this route's being signalled."""
        beyond = self.approaches(route.start, [route]).circuit_in_rear
        return tuple(dict.fromkeys((*self.braking_blocks(route), *beyond)))

    def approaches(self, piece: Piece, routes: Iterable[Route] | None = None) -> Approaches:
        """Around a piece, for the given routes over it, or for all traffic on its track."""
        block: list[str] = []
        if routes is None:
            routes = self.over(piece)
            signalled = {edge.direction for edge in piece.edges if self.along(edge)}
            for edge in filter(self._graph.with_traffic, piece.edges[:2]):
                if edge.direction not in signalled:
                    block += circuits_along([edge, *_unsignalled(edge)])
        rear: list[str] = []
        beyond: list[str] = []
        for route in routes:
            block += route.circuits
            rear += self.block_in_rear(route)
            for other in self.into(route.start):
                beyond += self.circuit_in_rear(other)
        return Approaches(*(tuple(dict.fromkeys(part)) for part in (block, rear, beyond)))

    def leads_on(self, rear: Route, advance: Route, circuit: str) -> bool:
        """Whether one leads to the other, past signals that stand inside this circuit."""
        reached = [rear]
        for route in reached:
            onward = self.of_signal[route.next_signal.name] if route.next_signal else []
            inside = (
                each for each in onward if each.circuits[:1] == route.last_circuit == (circuit,)
            )
            # On an oval of one circuit, a signal stands at a joint and does read it.
            reached += [each for each in inside if each not in reached and circuit in each.unseen]
        return advance in reached

    def next_automatic(self, route: Route) -> Signal | None:
        """The automatic signal at which the same line of railroad goes on."""
        signal = route.next_signal
        if not signal or route.far_headblock or signal.name in self.loop_exits:
            return None
        return signal if signal.kind == "automatic" else None

    @cached_property
    def loop_exits(self) -> set[str]:
        """Signals that send a train back over the line that it came by. A new line starts there."""
        exits: set[str] = set()
        for first in self if self._graph.turns_trains else ():
            line = [(first, _headings(first))] if is_headblock(first.start) else []
            seen = set()
            for route, behind in line:
                signal = route.next_signal
                if not signal or route.far_headblock or signal.name in seen:
                    continue
                seen.add(signal.name)
                onward = self.of_signal[signal.name]
                if any((e.piece, e.reverse.direction) in behind for r in onward for e in r.edges):
                    exits.add(signal.name)
                elif signal.kind == "automatic":
                    line += [(each, behind | _headings(each)) for each in onward]
        return exits

    def _find(self, signal: Signal) -> list[Route]:
        if signal.kind == "order":
            return []
        routes = []
        for count, route in enumerate(_walk(signal, self._graph.edge_of(signal))):
            if count == MOST_ROUTES:
                self._refuse(signal, f"has over {MOST_ROUTES} routes; add signals beyond it")
                return []
            if signal.governs_block and route.entrance.reverse in route.edges:
                self._refuse(
                    signal,
                    "governs round the loop and back past itself, so the train that waits at it "
                    "would hold it at Stop; add a signal where trains leave the loop",
                )
                return []
            if self._can_be_locked(route):
                routes.append(route)
        alike: Counter[str] = Counter()
        for route in routes:
            diverges = route.legs and len(routes) > 1
            name = route_via(signal.name, route.legs) if diverges else signal.name
            # Two ways round a loop may take the same legs.
            alike[name] += 1
            route.name = name + f" ({alike[name]})" * (alike[name] > 1)
            route.unseen = frozenset(self._unseen(route))
        return routes

    def _unseen(self, route: Route) -> Iterator[str]:
        circuits = self._plan.circuits
        yield from (name for name in route.circuits if circuits[name].detector == "none")
        # It could not tell a train before it from one beyond. On a one-circuit oval, all are.
        for name in self.circuit_in_rear(route):
            if circuit_beyond(route.entrance) == (name,) and not _closes_an_oval(route.entrance):
                yield name

    def _sections(self, route: Route) -> tuple[str, ...]:
        """Through the last place at which it is interlocked, and at least one circuit."""
        as_left = circuits_along(reversed(route.edges))[::-1]
        plant = {edge.piece.circuit for edge in route.edges if self._is_interlocked(edge)}
        last = max((place for place, name in enumerate(as_left) if name in plant), default=0)
        return as_left[: last + 1]

    def _is_interlocked(self, edge: Edge) -> bool:
        """A hand switch is so only where a home signal leads in over its other branch."""
        switch = edge.piece.element
        if edge.crosses or not isinstance(switch, Switch) or switch.kind != "hand":
            return bool(edge.crosses) or is_plant(edge.piece)
        joining = (way for way in edge.piece.edges if way.exit is edge.exit and way is not edge)
        return any(other.signal.kind == "home" for way in joining for other in self.along(way))

    def _can_be_locked(self, route: Route) -> bool:
        """Only a home signal can lock a power switch, and only on its own board."""
        signal = route.signal
        for name, switch in route.switches.items():
            if not switch.powered or not signal.governs_block:
                continue
            if signal.kind != "home":
                fix = 'give it kind = "home", or put a home signal in front of the switch'
                self._refuse(signal, f"governs over power switch {name}; {fix}")
            elif switch.at != signal.at:
                if route.legs and self.against_current(route):
                    return False
                fix = f'wire both to one board, or put a home signal with at = "{switch.at}" there'
                self._refuse(signal, f"locks switch {name}, which is at {switch.at}; {fix}")
        return True

    def _refuse(self, signal: Signal, message: str) -> None:
        self._problems.append(self._plan.problem(signal.name, f"signal {signal.name} {message}"))


def _closes_an_oval(edge: Edge) -> bool:
    """It stands at the only joint in a ring of one circuit, however the ring is written."""
    ring = [edge, *edge.straight_on()]
    stretches = [name for name, _ in groupby(each.piece.circuit for each in ring) if name]
    return edge in ring[-1].onward and len(stretches) == 1


def _headings(route: Route) -> frozenset[tuple[Piece, str]]:
    return frozenset((edge.piece, edge.direction) for edge in route.edges)


def _unsignalled(edge: Edge) -> Iterator[Edge]:
    """Back from a place until a block signal faces this way, or the track ends."""
    behind = (other.reverse for other in edge.reverse.straight_on())
    return takewhile(lambda other: not starts_block(other), behind)


def _walk(signal: Signal, entrance: Edge) -> Iterator[Route]:
    # Each path holds the edges passed so far, what fixed each switch's lie, and the next edge.
    paths: list[tuple[dict[Edge, None], dict[str, Edge], Edge | None]]
    paths = [({}, {}, next(iter(entrance.onward), None))]
    for passed, lies, edge in paths:
        while edge and edge not in passed and not _ends_route(signal, edge):
            piece, onward = edge.piece, edge.onward
            if piece.name not in lies and _may_diverge(signal, edge):
                leg = next(way for way in piece.edges if way.entry is edge.entry and way.by_leg)
                paths.append((dict(passed), lies | {piece.name: leg}, leg))
            passed[edge] = None
            if edge.position:
                # A loop may come back to points that it needs the other way.
                against = lies.setdefault(piece.name, edge).needs != edge.needs
                onward = () if against or signal.kind == "switch" else onward
            edge = _as_lined(onward, lies)
        yield Route(signal, entrance, tuple(passed), lies, None if edge in passed else edge)


def _as_lined(onward: tuple[Edge, ...], lies: dict[str, Edge]) -> Edge | None:
    """Straight on, unless the route has already fixed these points the other way."""
    if len(onward) > 1 and (earlier := lies.get(onward[0].piece.name)):
        return next(edge for edge in onward if edge.needs == earlier.needs)
    return next(iter(onward), None)


def _may_diverge(signal: Signal, edge: Edge) -> bool:
    switch, piece = edge.piece.element, edge.piece
    if not isinstance(switch, Switch) or (piece.is_spur and not switch.diverges):
        return False
    faces = any(way.entry is edge.entry and way.turns_out for way in piece.edges)
    return faces and signal.governs_block and (switch.powered or signal.diverging)


def _ends_route(signal: Signal, edge: Edge) -> bool:
    element = edge.piece.element
    if edge.signal:
        warned_of = signal.kind == "distant" and edge.signal.kind == "switch"
        return edge.signal.governs_block or warned_of
    if isinstance(element, EndOfBlock):
        return element.facing == edge.direction and signal.governs_block
    return element.ends_a_track
