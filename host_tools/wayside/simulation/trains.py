"""A train's body, and where it stands on the rails."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from wayside.plan.pieces import Edge, Piece
from wayside.simulation.timetable import Journey
from wayside.simulation.trackwork import Trackwork, runs_backward

FEET_A_SECOND = 5280 / 3600
"""One mile an hour."""
STAND_OFF_FT = 30.0
"""How far short of a signal or a switch a train stops."""


class Span(NamedTuple):
    """The part of a circuit under a train, from 0 to 1 in the plan's first direction."""

    track: str
    circuit: str
    start: float
    end: float


class Stretch(NamedTuple):
    """The part of an edge under a train, from 0 to 1 in the direction of travel."""

    edge: Edge
    start: float
    end: float


class Sighting(NamedTuple):
    """An edge ahead of a train."""

    start: float
    """How far off it begins."""
    distance: float
    """How far off its works are."""
    came: Edge
    edge: Edge
    is_limit: bool = False
    """The train must stop short of it: it is a bumper, or beyond the train's authority."""


@dataclass
class Orders:
    """Where a train is going, and how much of the way it has been given."""

    journey: Journey
    authority: deque[Edge] = field(default_factory=deque)
    """The edges that it may use, after the one that its head is on."""
    complete: bool = False
    """The authority reaches the journey's goal."""


@dataclass(eq=False)
class Train:
    name: str
    trackwork: Trackwork = field(repr=False)
    length: float
    top_speed: float
    """In miles an hour."""
    rails: deque[Edge] = field(repr=False)
    """The edges under it, from its tail to its head."""
    head: float = field(repr=False)
    """How far its head has come along the last of them."""
    orders: Orders | None = field(default=None, repr=False)
    """Without orders it goes wherever the switches lead."""
    velocity: float = 0.0
    """In feet a second."""
    state: str = "standing"
    odometer: float = field(default=0.0, repr=False)
    is_cars: bool = False
    """It has no engine."""
    _on_works: tuple[object, list[Edge]] = field(default=(None, []), repr=False)
    """Where it last stood, and what was under it."""

    # What its engineman remembers.
    restricted: bool = True
    """It runs on sight, until a signal says otherwise."""
    flagged: bool = True
    """No signal gave it the track that it is on."""
    misled: bool = field(default=False, repr=False)
    """The last signal that it passed could not see a train in its block, or lost this one."""
    last_signal: str | None = field(default=None, repr=False)
    takes: set[str] | None = field(default=None, repr=False)
    """The hand switches whose legs its crew means to take, if it works them without orders."""
    unwarned_since: float | None = field(default=None, repr=False)
    """When the next signal went to Stop, though the last one promised better."""
    block_speed: str = "normal"
    expected: str = "stop"
    """The speed that the last signal promised for the next."""
    may_pass: str | None = None
    """A signal at Stop that it has been allowed to pass."""
    held_by: str | None = None
    """The signal at which it stands."""
    standing_s: float = 0.0
    working: bool = False
    """Its crew is on the ground, so it must not move."""

    @property
    def direction(self) -> str:
        """As the track under its head calls it."""
        return self.rails[-1].direction

    @property
    def speed(self) -> float:
        """In miles an hour."""
        return self.velocity / FEET_A_SECOND

    @property
    def pieces(self) -> set[Piece]:
        return {edge.piece for edge in self.rails}

    @property
    def reach(self) -> list[Edge]:
        """Everything from its tail to the end of its authority."""
        return [*self.rails, *(self.orders.authority if self.orders else ())]

    def _run_over(self) -> Iterator[tuple[Edge, float, float]]:
        """Each edge under it, head first, and the feet covered, in the direction of travel."""
        left, front, feet = self.length, self.head, self.trackwork.feet
        for place, edge in enumerate(reversed(self.rails)):
            front = feet[edge] if place else front
            rear = front - left if front > left else 0.0
            left -= front - rear
            yield edge, rear, front

    def covers(self) -> Iterator[tuple[Edge, float, float]]:
        """Each edge under it, head first, and the feet covered, from the start of its piece."""
        feet = self.trackwork.feet
        for edge, rear, front in self._run_over():
            if runs_backward(edge):
                yield edge, feet[edge] - front, feet[edge] - rear
            else:
                yield edge, rear, front

    def on_works(self) -> list[Edge]:
        """Its passages over the points, frogs, roads and bridges that are under it."""
        stand = self.head, self.length, *self.rails
        if stand != self._on_works[0]:
            works, lead = self.trackwork.works, self.trackwork.lead
            under = [
                edge
                for edge, rear, front in self._run_over()
                if (feet := works[edge.piece]) and front > lead[edge] and rear < lead[edge] + feet
            ]
            self._on_works = stand, under
        return self._on_works[1].copy()

    def place(self) -> list[Stretch]:
        """What it covers of the plan, head last. One on its way in is where it will come on."""
        feet = self.trackwork.feet
        stretches = [
            Stretch(edge, rear / feet[edge], front / feet[edge])
            for edge, rear, front in self._run_over()
            if edge.piece.circuit
        ]
        coming = (Stretch(way, 0, 0) for way in self.rails[-1].straight_on() if way.piece.circuit)
        return stretches[::-1] or list(islice(coming, 1))

    def extent(self) -> list[Span]:
        """The circuits under it, with its head last."""
        spans = []
        for edge, low, high in self.covers():
            if circuit := edge.piece.circuit:
                start, length = self.trackwork.along[edge.piece]
                track = edge.piece.track
                spans.append(Span(track, circuit, start + low / length, start + high / length))
        return spans[::-1]

    def choices(self) -> list[Edge]:
        """The edges that its head may be said to be on. Short of facing points, there are two."""
        edge = self.rails[-1]
        if not edge.position or self.head > self.trackwork.lead[edge]:
            return [edge]
        return [way for way in edge.piece.edges if way.entry is edge.entry]

    def is_behind(self, other: "Train") -> bool:
        """Whether it is following another train, within its own authority."""
        if self.rails[-1] is other.rails[-1]:
            return self.head < other.head
        return bool(self.orders and other.rails[-1] in self.orders.authority)

    def draw_up_tail(self) -> None:
        """Forget the edges that its tail has left."""
        under, reach, rails, feet = 1, self.head, self.rails, self.trackwork.feet
        while under < len(rails) and reach < self.length:
            under += 1
            reach += feet[rails[-under]]
        while len(rails) > under:
            rails.popleft()

    def reverse(self) -> None:
        """Stop dead and head the other way, on sight. Any orders are void."""
        *_, (edge, rear, _) = self._run_over()
        self.head = self.trackwork.feet[edge] - rear
        self.rails = deque(edge.reverse for edge in reversed(self.rails))
        self.velocity = 0.0
        self.restricted, self.flagged, self.expected = True, True, "stop"
        self.state, self.standing_s = "standing", 0.0
        self.orders = self.may_pass = self.held_by = None
