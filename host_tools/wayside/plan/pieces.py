"""The one model of the rails: pieces with ports, and a table of the ways through each.

A place and a heading is an `Edge`. Two moves oppose each other when one uses the reverse of the
other's edge, whatever their tracks call those directions.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from wayside.files.outline import KeyPath
from wayside.names import name_of
from wayside.plan.elements import Bumper, Crossover, Element, Signal, Switch


class Port(Enum):
    """Where rails leave a piece. A train going the first way along its track enters at START."""

    START = "start"
    END = "end"
    START_LEG = "the leg beside the start"
    END_LEG = "the leg beside the end"


class Way(NamedTuple):
    """One way through a piece in its track's first direction. Each can be run backward too."""

    entry: Port
    exit: Port
    position: str | None = None
    """How the points must lie."""


PLAIN = Way(Port.START, Port.END)
STRAIGHT = Way(Port.START, Port.END, "normal")
FACING_FIRST = Way(Port.START, Port.END_LEG, "reverse")
FACING_SECOND = Way(Port.START_LEG, Port.END, "reverse")

# The ways through a piece, by the legs that it has. A double slip has both legs, and so has a spur
# that does not say which way it faces.
WAYS: dict[tuple[Port, ...], tuple[Way, ...]] = {
    (): (PLAIN,),
    (Port.END_LEG,): (STRAIGHT, FACING_FIRST),
    (Port.START_LEG,): (STRAIGHT, FACING_SECOND),
    (Port.START_LEG, Port.END_LEG): (STRAIGHT, FACING_FIRST, FACING_SECOND),
}


@dataclass(eq=False)
class Piece:
    """One mention of an element. A circuit's own piece is its plain rail.

    A switch has a piece only in its main track, and a join has none.
    """

    track: str
    index: int
    """Its place in the track's layout."""
    element: Element
    circuit: str | None
    """The circuit that it is or lies in. None for what stands at a joint."""
    side: str
    """Tells it from the other pieces of its name: its track, or "TRACK-2" if that is taken."""
    legs: tuple[Port, ...] = ()
    edges: tuple["Edge", ...] = field(default=(), repr=False)
    """Straight on in the first direction, straight on in the second, and then over the legs."""
    rails: dict[Port, tuple["Piece", Port]] = field(default_factory=dict, repr=False)
    """What each port meets. Beyond a port that is missing, the track leaves the plan."""

    @property
    def name(self) -> str:
        return self.element.name

    @property
    def key(self) -> KeyPath:
        return "tracks", self.track, "layout", self.index

    @property
    def end_name(self) -> str:
        """What its contacts are called: each end of a crossover adds its track."""
        return name_of(self.name, self.side) if isinstance(self.element, Crossover) else self.name

    @property
    def is_spur(self) -> bool:
        """It is a switch whose leg is unsignalled track."""
        return bool(self.legs) and self.legs[0] not in self.rails

    @property
    def points_face(self) -> str | None:
        """The one direction in which a train has a choice here, if there is only one."""
        if len(self.legs) != 1:
            return None
        return self.edges[self.legs[0] is Port.START_LEG].direction

    def heading(self, direction: str) -> "Edge":
        """Straight through it, in one of its track's directions."""
        return self.edges[self.edges[0].direction != direction]

    def lay_edges(self, directions: tuple[str, str]) -> None:
        edges: list[Edge] = []
        for entry, exit, position in WAYS[self.legs]:
            there = Edge(self, entry, exit, position, directions[0])
            back = Edge(self, exit, entry, position, directions[1])
            there.reverse, back.reverse = back, there
            edges += there, back
        self.edges = tuple(edges)


@dataclass(eq=False)
class Edge:
    """A train's passage through one piece."""

    piece: Piece
    entry: Port
    exit: Port
    position: str | None
    """How the piece's points must lie, if it has any."""
    direction: str
    """What the piece's own track calls this heading."""
    reverse: "Edge" = field(init=False, repr=False)
    onward: tuple["Edge", ...] = field(default=(), repr=False)
    """The ways through the next piece, the straight one first. Empty where the rails end."""
    crosses: tuple["Edge", ...] = field(default=(), repr=False)
    """The edges that cross it on the flat: at a diamond, a slip or a scissors."""
    sense: int = 0
    """Within one circuit, edges of equal sense run the same way."""

    @property
    def behind(self) -> tuple["Edge", ...]:
        """The edges from which a train comes onto it, the straight one first."""
        return tuple(edge.reverse for edge in self.reverse.onward)

    @cached_property
    def by_leg(self) -> bool:
        return self.position == "reverse"

    @property
    def turns_out(self) -> bool:
        """It meets the points facing, and takes the leg."""
        return self.exit in self.piece.legs

    @property
    def springs_open(self) -> bool:
        """It trails a spring switch from the leg, and the wheels push the points over."""
        switch = self.piece.element
        sprung = isinstance(switch, Switch) and switch.kind == "spring"
        return sprung and self.entry in self.piece.legs

    @property
    def needs(self) -> str | None:
        """How the points must be lying when a train comes."""
        return "normal" if self.springs_open else self.position

    @cached_property
    def signal(self) -> Signal | None:
        """The signal that a train reads here."""
        signal = self.piece.element
        return signal if isinstance(signal, Signal) and signal.facing == self.direction else None

    @property
    def leaves_the_plan(self) -> bool:
        """Trains may go on, and others come in: it is an open end or a spur, and no bumper."""
        return not self.onward and not isinstance(self.piece.element, Bumper)

    def straight_on(self) -> Iterator["Edge"]:
        """The edges beyond it, with every facing switch normal."""
        edge, seen = self, {self}
        while edge.onward and edge.onward[0] not in seen:
            seen.add(edge := edge.onward[0])
            yield edge
