"""A train's body, and where it stands on the rails."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from wayside.simulation.timetable import Journey
from wayside.simulation.trackwork import Point, Segment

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


class Sighting(NamedTuple):
    """A point ahead of a train, with the rails on each side of it."""

    distance: float
    came: Segment
    point: Point
    going: Segment | None
    """None at the limit of the train's authority."""


@dataclass
class Orders:
    """Where a train is going, and how much of the way it has been given."""

    journey: Journey
    authority: deque[Segment] = field(default_factory=deque)
    """The segments that it may use, after the one that its head is on."""
    complete: bool = False
    """The authority reaches the journey's goal."""


@dataclass(eq=False)
class Train:
    name: str
    directions: tuple[str, str] = field(repr=False)
    heading: int
    length: float
    top_speed: float
    """In miles an hour."""
    rails: deque[Segment] = field(repr=False)
    """The segments under it, from its tail to its head."""
    head: float = field(repr=False)
    """How far its head has come along the last of them."""
    orders: Orders | None = field(default=None, repr=False)
    """Without orders it goes wherever the switches lead."""
    velocity: float = 0.0
    """In feet a second."""
    state: str = "standing"

    # What its engineman remembers.
    restricted: bool = True
    """It runs on sight, until a signal says otherwise."""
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
        return self.directions[self.heading]

    @property
    def speed(self) -> float:
        """In miles an hour."""
        return self.velocity / FEET_A_SECOND

    def covers(self) -> Iterator[tuple[Segment, float, float]]:
        """Each segment under it, head first, and the feet covered, in the first direction."""
        left, front = self.length, self.head
        for place, segment in enumerate(reversed(self.rails)):
            front = segment.length if place else front
            rear = max(0.0, front - left)
            left -= front - rear
            if self.heading:
                yield segment, segment.length - front, segment.length - rear
            else:
                yield segment, rear, front

    def extent(self) -> list[Span]:
        """The circuits under it, with its head last."""
        spans = []
        for segment, low, high in self.covers():
            if segment.circuit and segment.length:
                start, end = segment.along
                scale = (end - start) / segment.length
                spans.append(
                    Span(segment.track, segment.circuit, start + low * scale, start + high * scale)
                )
        return spans[::-1]

    def straddles(self) -> Iterator[tuple[Segment, Point, Segment]]:
        """Each point under it, with the rails on each side."""
        for came, going in pairwise(self.rails):
            yield came, came.far(self.heading), going

    def is_behind(self, other: "Train") -> bool:
        """Whether it is following another train, within its own authority."""
        if self.heading != other.heading:
            return False
        if self.rails[-1] is other.rails[-1]:
            return self.head < other.head
        return bool(self.orders and other.rails[-1] in self.orders.authority)

    def draw_up_tail(self) -> None:
        """Forget the segments that its tail has left."""
        under, reach = 1, self.head
        while under < len(self.rails) and reach < self.length:
            under += 1
            reach += self.rails[-under].length
        while len(self.rails) > under:
            self.rails.popleft()

    def reverse(self) -> None:
        """Stop dead and head the other way, on sight. Any orders are void."""
        segment, low, high = list(self.covers())[-1]
        self.head = high if self.heading else segment.length - low
        self.heading = 1 - self.heading
        self.rails.reverse()
        self.velocity = 0.0
        self.restricted, self.expected = True, "stop"
        self.orders = self.may_pass = self.held_by = None
