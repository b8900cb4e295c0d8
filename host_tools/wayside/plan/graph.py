"""The track graph: one node for each thing on a track, and the ways a train can go from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from wayside.plan.elements import (
    Circuit,
    Crossover,
    Element,
    EndOfBlock,
    MssPort,
    Signal,
    Switch,
)
from wayside.plan.tables import Track

AT_A_JOINT = (Signal, EndOfBlock, MssPort)


@dataclass(eq=False)
class Node:
    """One mention of an element. A switch has a node only in its main track."""

    track: str
    index: int
    """Its place in the track's layout."""
    element: Element
    circuit: str | None
    """The circuit that it is or lies in. None for what stands at a joint."""
    points_face: str | None = None
    """The direction in which a train has a choice here. None if the leg is unsignalled."""
    ways: dict[str, list["Way"]] = field(default_factory=dict, repr=False)
    """Where a train can go next in each direction, the straight way first."""

    @property
    def name(self) -> str:
        return self.element.name

    @property
    def end_name(self) -> str:
        """What its contacts are called: each end of a crossover adds its track."""
        return f"{self.name}.{self.track}" if isinstance(self.element, Crossover) else self.name


class Way(NamedTuple):
    """A step to the next node."""

    to: Node
    reverse: str | None = None
    """The switch or crossover whose diverging leg this step takes, into it or out of it."""


class TrackGraph:
    """Built from sound tracks. `legs` holds (track, index) for each switch that ends a leg."""

    def __init__(
        self, tracks: Mapping[str, Track], directions: tuple[str, str], legs: set[tuple[str, int]]
    ) -> None:
        self.directions = directions
        self.legs = legs
        self.tracks: dict[str, list[Node]] = {}
        """Each track's nodes, in the first direction."""
        self.nodes: dict[str, list[Node]] = {}
        """Each name's nodes: two for a crossover or a diamond, one a track for a road."""
        for name, track in tracks.items():
            self._lay(name, track)
        for name, index in sorted(legs):
            self._attach_leg(name, index, tracks[name].layout[index].name)
        for ends in self.nodes.values():
            if isinstance(ends[0].element, Crossover):
                self._join_crossover(ends)

    def opposite(self, direction: str) -> str:
        first, second = self.directions
        return second if direction == first else first

    def across(self, node: Node) -> Node:
        """The other track's node at a diamond or a crossover."""
        return next(other for other in self.nodes[node.name] if other is not node)

    def _lay(self, name: str, track: Track) -> None:
        nodes = []
        circuit = None
        for index, element in enumerate(track.layout):
            if (name, index) in self.legs:
                continue
            if isinstance(element, Circuit):
                circuit = element.name
            node = Node(name, index, element, None if isinstance(element, AT_A_JOINT) else circuit)
            node.ways = {direction: [] for direction in self.directions}
            nodes.append(node)
            self.nodes.setdefault(element.name, []).append(node)
        self.tracks[name] = nodes = self._with_joints_in_order(nodes, track.loop)
        for rear, advance in pairwise(nodes + nodes[:1] if track.loop else nodes):
            self._join(rear, advance)

    def _with_joints_in_order(self, nodes: list[Node], loop: bool) -> list[Node]:
        """Order each joint so that a train passes opposing signals before it meets its own."""
        while loop and nodes[-1].circuit is None:
            nodes.insert(0, nodes.pop())

        def rank(node: Node) -> int:
            if isinstance(node.element, Signal | EndOfBlock):
                # Going either way, a signal that ignores blocks comes before one that starts one.
                starts_block = isinstance(node.element, Signal) and node.element.governs_block
                if node.element.facing == self.directions[0]:
                    return 4 if starts_block else 3
                return 1 if starts_block else 2
            return 0 if node.index == 0 else 5

        ordered: list[Node] = []
        for at_joint, run in groupby(nodes, key=lambda node: node.circuit is None):
            ordered += sorted(run, key=rank if at_joint else lambda _: 0)
        return ordered

    def _join(self, rear: Node, advance: Node, reverse: str | None = None) -> None:
        first, second = self.directions
        rear.ways[first].append(Way(advance, reverse))
        advance.ways[second].append(Way(rear, reverse))

    def _attach_leg(self, track: str, index: int, name: str) -> None:
        points = self.nodes[name][0]
        assert isinstance(points.element, Switch)
        if index == 0:
            points.points_face = self.directions[0]
            self._join(points, self.tracks[track][0], name)
        else:
            points.points_face = self.directions[1]
            self._join(self.tracks[track][-1], points, name)

    def _join_crossover(self, ends: list[Node]) -> None:
        ends.sort(key=lambda end: getattr(end.element, "diverges", None) is None)
        near, far = ends
        assert isinstance(near.element, Crossover) and near.element.diverges
        near.points_face = near.element.diverges
        far.points_face = self.opposite(near.points_face)
        if near.points_face == self.directions[0]:
            self._join(near, far, near.name)
        else:
            self._join(far, near, near.name)
