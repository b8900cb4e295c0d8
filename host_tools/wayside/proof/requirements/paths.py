"""The ways that a train can run from a signal, walked from the track graph for the proof alone."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from wayside.names import route_via
from wayside.plan.elements import Bumper, Crossover, EndOfBlock, MssPort, Signal, Switch
from wayside.plan.pieces import Edge, Piece
from wayside.rulebooks.model import SPEED_RANK


@dataclass(eq=False)
class Path:
    """From a signal to the next, with every switch in one position."""

    signal: Signal
    entrance: Edge
    edges: tuple[Edge, ...] = field(repr=False)
    exit: Edge | None
    """None where the track leaves the plan, or comes round to points that lie against it."""
    block: list[str] = field(default_factory=list)
    """Those of its circuits in which its signal can see a train."""
    sections: list[str] = field(default_factory=list)
    """Its circuits as a train leaves them, through the last interlocked switch or crossing."""

    @property
    def at(self) -> str:
        return self.signal.at

    @property
    def start(self) -> Piece:
        return self.entrance.piece

    @property
    def end(self) -> Piece | None:
        return self.exit.piece if self.exit else None

    @cached_property
    def nodes(self) -> list[Piece]:
        return pieces_of(self.edges)

    @cached_property
    def circuits(self) -> list[str]:
        return circuits_in(self.nodes)

    @cached_property
    def positions(self) -> dict[str, str]:
        """Each switch lies as the path first needs it."""
        return _positions(self.edges)

    @cached_property
    def legs(self) -> list[tuple[Switch, Edge]]:
        return [
            (switch, edge)
            for edge in self.edges
            if isinstance(switch := edge.piece.element, Switch)
            and edge.by_leg
            and edge.needs == self.positions[switch.name]
        ]

    @cached_property
    def trailed_springs(self) -> list[Edge]:
        """Wheels push these over, so they are run through lying normal."""
        return [edge for _, edge in self.legs if edge.springs_open]

    @cached_property
    def crossed(self) -> list[Edge]:
        """The rails that cross it at a diamond, a slip or a scissors."""
        return list({other: None for edge in self.edges for other in edge.crosses})

    @cached_property
    def full_name(self) -> str:
        return route_via(self.signal.name, dict.fromkeys(switch.name for switch, _ in self.legs))

    def name_in(self, has: Callable[[str], bool]) -> str:
        """What a board calls it. A signal with one route lends that its own name."""
        return self.full_name if has(self.full_name) else self.signal.name

    @property
    def next_signal(self) -> Signal | None:
        return self.exit.signal if self.exit else None

    @property
    def ends_at_a_bumper(self) -> bool:
        return self.end is not None and isinstance(self.end.element, Bumper)

    @property
    def speed(self) -> int:
        """Nothing is known of the track in a spur."""
        speeds = ("restricted" if edge.piece.is_spur else leg.speed for leg, edge in self.legs)
        return min(map(SPEED_RANK.__getitem__, speeds), default=SPEED_RANK["normal"])

    @property
    def speed_at_end(self) -> int:
        """A train that has turned onto a siding or a branch is still at its turnout's speed."""
        for switch, edge in self.legs[-1:]:
            if edge.turns_out and not isinstance(switch, Crossover):
                return SPEED_RANK[switch.speed]
        return SPEED_RANK["normal"]

    @cached_property
    def last_in(self) -> dict[str, int]:
        """Where among its edges a train leaves each circuit for good. It may enter one twice."""
        return {c: place for place, edge in enumerate(self.edges) if (c := edge.piece.circuit)}

    @cached_property
    def circuits_as_left(self) -> list[str]:
        return sorted(self.last_in, key=self.last_in.__getitem__)

    def seen_under(self, edges: Iterable[Edge]) -> list[str]:
        return [name for name in circuits_under(edges) if name in self.block]

    @cached_property
    def line(self) -> tuple[Edge, ...]:
        """As much of it as lies short of an opposing headblock at the far end of plain track."""
        throat = circuits_in(filter(is_junction, self.nodes)) if is_headblock(self.start) else None
        for place, edge in enumerate(self.edges):
            if is_headblock(edge.piece) and throat is None:
                return self.edges[:place]
            if throat is not None and edge.piece.circuit not in (None, *throat):
                throat = None
        return self.edges

    @property
    def leaves_the_line(self) -> bool:
        return len(self.line) < len(self.edges)


def pieces_of(edges: Iterable[Edge]) -> list[Piece]:
    return list({edge.piece: None for edge in edges})


def circuits_in(nodes: Iterable[Piece]) -> list[str]:
    return list({node.circuit: None for node in nodes if node.circuit})


def circuits_under(edges: Iterable[Edge]) -> list[str]:
    return circuits_in(edge.piece for edge in edges)


def is_headblock(node: Piece) -> bool:
    return isinstance(node.element, Signal) and node.element.kind in ("absolute", "home")


def starts_block(edge: Edge) -> bool:
    return edge.signal is not None and edge.signal.governs_block


def straight_on(edge: Edge) -> Iterator[Edge]:
    """The edges beyond this one, taking no facing switch's leg."""
    seen = {edge}
    while ahead := [each for each in edge.onward if not (each.turns_out or each in seen)]:
        seen.add(edge := ahead[0])
        yield edge


def next_rails(edge: Edge) -> tuple[Edge, ...]:
    """The ways through the next piece that is no signal or sign."""
    for each in chain([edge], straight_on(edge)):
        if each.onward and each.onward[0].piece.circuit:
            return each.onward
    return ()


def next_circuit(edge: Edge) -> list[str]:
    """The first circuit beyond an edge's own, or none at the end of the track."""
    others = (each.piece.circuit for each in straight_on(edge))
    found = next((name for name in others if name and name != edge.piece.circuit), None)
    return [found] if found else []


def paths_from(entrance: Edge) -> Iterator[Path]:
    """Every path for which the signal here may show a proceed aspect."""
    signal = entrance.signal
    assert signal
    waiting: list[tuple[Edge, ...]] = [()]
    for passed in waiting:
        while True:
            ways = _ways_on(signal, passed[-1] if passed else entrance, _positions(passed))
            waiting += [(*passed, leg) for leg in ways[1:]]
            if not ways or ways[0] in passed or _ends_path(signal, ways[0]):
                break
            passed = (*passed, ways[0])
        yield Path(signal, entrance, passed, ways[0] if ways and ways[0] not in passed else None)


def _positions(edges: Iterable[Edge]) -> dict[str, str]:
    positions: dict[str, str] = {}
    for edge in edges:
        if edge.needs:
            positions.setdefault(edge.piece.name, edge.needs)
    return positions


def _ways_on(signal: Signal, edge: Edge, positions: dict[str, str]) -> list[Edge]:
    """A path ends on points that lie against it, and on those that a switch signal reports."""
    if edge.needs and (edge.needs != positions[edge.piece.name] or signal.kind == "switch"):
        return []
    if len(edge.onward) > 1 and (lie := positions.get(edge.onward[0].piece.name)):
        return [way for way in edge.onward if way.needs == lie]
    return [way for way in edge.onward if not way.turns_out or _governs_leg(signal, way.piece)]


def _governs_leg(signal: Signal, node: Piece) -> bool:
    switch = node.element
    assert isinstance(switch, Switch)
    faces_either_way = node.is_spur and not switch.diverges
    return signal.governs_block and (switch.powered or signal.diverging) and not faces_either_way


def _ends_path(signal: Signal, edge: Edge) -> bool:
    match edge.piece.element:
        case Signal(kind="switch", facing=edge.direction):
            return signal.kind == "distant"
        case EndOfBlock(facing=edge.direction):
            return signal.governs_block
        case MssPort() | Bumper():
            return True
    return starts_block(edge)


def is_junction(node: Piece) -> bool:
    match node.element:
        case _ if node.edges[0].crosses:
            return True
        case Switch(powered=True):
            return True
        case Crossover():
            return False
    return bool(node.legs) and not node.is_spur
