"""How long the plan's pieces are, in feet, and the rest of the world beyond its open ends.

A piece's works, such as its points or its frogs, are at its start. The rest of it is plain rail.
"""

from collections.abc import Iterable, Iterator

from wayside.plan.elements import Bumper, Circuit, Element, Road, Switch
from wayside.plan.lengths import CIRCUIT_FT, PLANT_FT, scale_of
from wayside.plan.model import Plan
from wayside.plan.pieces import Edge, Piece, Port
from wayside.plan.routes import circuit_beyond

SHORT_CIRCUIT_FT = 120.0
WORKS_FT = 100.0
POINTS_TO_RELEASE_CIRCUIT_FT = 30.0
OFF_STAGE_FT = 1e6


class OffStage(Element):
    """What lies beyond a track's end, or down a spur."""

    word = "off stage"
    is_spur: bool


def is_off_stage(edge: Edge) -> bool:
    return type(edge.piece.element) is OffStage


def is_bumper(edge: Edge) -> bool:
    return isinstance(edge.piece.element, Bumper)


def spur_of(edge: Edge) -> str | None:
    """The switch down whose spur an edge lies."""
    element = edge.piece.element
    return element.name if type(element) is OffStage and element.is_spur else None


def switch_of(edge: Edge) -> Switch | None:
    element = edge.piece.element
    return element if edge.position and isinstance(element, Switch) else None


def runs_backward(edge: Edge) -> bool:
    """Whether it goes from its piece's end toward its start."""
    return edge.entry is Port.END or edge.entry is Port.END_LEG


class Trackwork:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.directions = plan.settings.directions
        self.feet: dict[Edge, float] = {}
        self.lead: dict[Edge, float] = {}
        """How far along each edge a train comes to the works."""
        self.works: dict[Piece, float] = {}
        """The length of the part of each piece where a train stands in another's way."""
        self.along: dict[Piece, tuple[float, float]] = {}
        """How far through its circuit each piece starts, from 0 to 1, and that circuit's length."""
        self.ways_in: list[Edge] = []
        """The edges off stage that lead onto the plan."""
        self._ways_out: dict[Edge, tuple[Edge, ...]] = {}
        self._releasing = {switch.release_circuit for switch in plan.switches.values()}
        # Lengths that were measured on the model would leave no room for a train.
        self._scale = scale_of(plan)
        for track in plan.tracks:
            self._measure_track(track)
        for edge in plan.graph.edges():
            if edge.leaves_the_plan and edge not in self._ways_out:
                self._lay_off_stage(edge)

    def onward(self, edge: Edge) -> tuple[Edge, ...]:
        """Where a train can go next, on the plan or off it."""
        return edge.onward or self._ways_out.get(edge, ())

    def straight_on(self, edge: Edge) -> Iterator[Edge]:
        """The edges beyond one, up to a bumper, off stage, or once round."""
        last = edge
        for last in edge.straight_on():
            if is_bumper(last):
                return
            yield last
        yield from self._ways_out.get(last, ())

    def length(self, edges: Iterable[Edge]) -> float:
        return sum(map(self.feet.__getitem__, edges))

    def _measure_track(self, track: str) -> None:
        runs: list[list[Piece]] = []
        for piece in self.plan.graph.tracks[track]:
            if runs and runs[-1][0].circuit == piece.circuit and type(piece.element) is not Circuit:
                runs[-1].append(piece)
            else:
                runs.append([piece])
        lengths = [self._likely_length(run) for run in runs]
        if self.plan.tracks[track].loop and sum(lengths) < CIRCUIT_FT:
            lengths = [length * CIRCUIT_FT / sum(lengths) for length in lengths]
        for run, length in zip(runs, lengths, strict=True):
            marks = [*self._spread(run, length), 1.0]
            for piece, start, end in zip(run, marks, marks[1:], strict=False):
                self.along[piece] = start, length
                self._measure(piece, length * (end - start))

    def _measure(self, piece: Piece, feet: float) -> None:
        is_plain = isinstance(piece.element, Circuit | OffStage)
        self.works[piece] = works = 0.0 if is_plain else min(WORKS_FT, feet / 2)
        for edge in piece.edges:
            self.feet[edge] = feet if Port.END in (edge.entry, edge.exit) else works
            self.lead[edge] = feet - works if works and edge.entry is Port.END else 0.0

    def _likely_length(self, run: list[Piece]) -> float:
        first, inside = run[0].element, [piece.element for piece in run]
        if not isinstance(first, Circuit):
            # A joint, or the switches of a ladder, whose circuit is listed in another track.
            return 2 * WORKS_FT * len(run) if run[0].circuit else 0.0
        if first.length:
            return first.length * self._scale
        if first.name in self._releasing or any(isinstance(thing, Road) for thing in inside):
            return SHORT_CIRCUIT_FT
        if any(isinstance(thing, Switch) and thing.powered for thing in inside):
            return PLANT_FT
        return CIRCUIT_FT

    def _spread(self, run: list[Piece], length: float) -> list[float]:
        """Space things evenly along a circuit, but keep a switch next to its release circuit."""
        marks = [place / len(run) for place in range(len(run))]
        for place, backward in ((1, True), (len(run) - 1, False)) if length and run[1:] else ():
            release = getattr(run[place].element, "release_circuit", None)
            if release in circuit_beyond(run[place].edges[backward]):
                gap = min(POINTS_TO_RELEASE_CIRCUIT_FT / length, 1 / len(run))
                marks[place] = gap if backward else 1 - gap
        return marks

    def _lay_off_stage(self, last: Edge) -> None:
        near = last.piece
        element = OffStage(name=near.name, is_spur=last.exit in near.legs)
        piece = Piece(near.track, near.index, element, None, near.side)
        piece.lay_edges(self.directions)
        self._measure(piece, OFF_STAGE_FT)
        way_out = piece.heading(last.direction)
        leaving = [edge for edge in near.edges if edge.exit is last.exit]
        way_out.reverse.onward = tuple(edge.reverse for edge in leaving)
        self._ways_out.update(dict.fromkeys(leaving, (way_out,)))
        self.ways_in.append(way_out.reverse)
