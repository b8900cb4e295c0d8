"""Lays the pieces that a plan's lists describe, and connects their ports."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import groupby, pairwise

from wayside.plan.crossings import mark_crossings
from wayside.plan.elements import Crossover, EndOfBlock, Join, Signal, Slip, Switch
from wayside.plan.layouts import BOTH, Layout, Mention
from wayside.plan.pieces import Edge, Piece, Port

Terminal = tuple[Piece, Port]
OTHER_LEG = {Port.START_LEG: Port.END_LEG, Port.END_LEG: Port.START_LEG}


class TrackGraph:
    """Built from layouts that have been found sound."""

    def __init__(self, layouts: Mapping[str, Layout], directions: tuple[str, str]) -> None:
        self.directions = directions
        self.legs = {
            (mention.track, mention.index)
            for layout in layouts.values()
            for mention in layout.mentions
            if mention.is_leg
        }
        """(track, index) for each switch at which a track begins or ends, as its leg."""
        self.tracks: dict[str, list[Piece]] = {}
        """Each track's pieces, in the first direction. A plain connection has none."""
        self.nodes: dict[str, list[Piece]] = {}
        """Each name's pieces. A crossover's first is the end that says `diverges`."""
        self._traffic = {name: layout.track.traffic for name, layout in layouts.items()}
        for layout in layouts.values():
            self._lay(layout)
        for ends in self.nodes.values():
            if isinstance(ends[0].element, Switch):
                self._give_legs(ends)
        self._connect_track_ends(layouts)
        for piece in self.pieces():
            piece.lay_edges(directions)
        self._link_edges()
        self._order_joints_across_joins()
        self._orient_circuits()
        mark_crossings(self.nodes)

    def pieces(self) -> Iterator[Piece]:
        return (piece for pieces in self.tracks.values() for piece in pieces)

    def edges(self) -> Iterator[Edge]:
        return (edge for piece in self.pieces() for edge in piece.edges)

    def opposite(self, direction: str) -> str:
        first, second = self.directions
        return second if direction == first else first

    def across(self, piece: Piece) -> Piece:
        """The other track's piece at a diamond, a slip or a crossover."""
        return next(other for other in self.nodes[piece.name] if other is not piece)

    def edge_of(self, signal: Signal) -> Edge:
        """A train passing this signal."""
        return self.nodes[signal.name][0].heading(signal.facing)

    def with_traffic(self, edge: Edge) -> bool:
        return self._traffic[edge.piece.track] in (edge.direction, BOTH)

    @cached_property
    def turns_trains(self) -> bool:
        """Whether some connection leads from one direction into the other."""
        return any(way.direction != edge.direction for edge in self.edges() for way in edge.onward)

    def _lay(self, layout: Layout) -> None:
        pieces = []
        for mention in layout.mentions:
            if not mention.is_track_end:
                named = self.nodes.setdefault(mention.element.name, [])
                earlier = sum(piece.track == layout.name for piece in named)
                side = f"{layout.name}-{earlier + 1}" if earlier else layout.name
                named.append(
                    Piece(layout.name, mention.index, mention.element, mention.circuit, side)
                )
                pieces.append(named[-1])
        while layout.track.loop and pieces[-1].circuit is None:
            pieces.insert(0, pieces.pop())

        def rank(piece: Piece) -> int:
            return _rank_at_a_joint(piece, self.directions[0], is_first=piece.index == 0)

        laid = self.tracks[layout.name] = []
        for at_joint, run in groupby(pieces, key=lambda piece: piece.circuit is None):
            laid += sorted(run, key=rank if at_joint else lambda _: 0)
        for rear, advance in pairwise(laid + laid[:1] if layout.track.loop else laid):
            _connect((rear, Port.END), (advance, Port.START))

    def _leg_toward(self, direction: str) -> Port:
        return Port.END_LEG if direction == self.directions[0] else Port.START_LEG

    def _give_legs(self, ends: list[Piece]) -> None:
        def said(end: Piece) -> Port | None:
            assert isinstance(end.element, Switch)
            return self._leg_toward(end.element.diverges) if end.element.diverges else None

        ends.sort(key=lambda end: said(end) is None)
        near, far = ends[0], ends[-1]
        leg = said(near)
        if not isinstance(near.element, Crossover):
            near.legs = (leg,) if leg else tuple(OTHER_LEG)
            return
        double = isinstance(near.element, Slip) and (near.element.double or leg is None)
        leg = leg or Port.END_LEG
        far_leg = said(far) or OTHER_LEG[leg]
        near.legs, far.legs = (leg,), (far_leg,)
        _connect((near, leg), (far, far_leg))
        if double:
            near.legs = far.legs = tuple(OTHER_LEG)
            _connect((near, OTHER_LEG[leg]), (far, OTHER_LEG[far_leg]))

    def _connect_track_ends(self, layouts: Mapping[str, Layout]) -> None:
        """Each end meets a switch's leg or a join. A track with no piece only passes that on."""
        meets: dict[Terminal | Mention, list[Terminal | Mention]] = {}
        joins: dict[str, Mention] = {}

        def meet(one: Terminal | Mention, other: Terminal | Mention) -> None:
            meets.setdefault(one, []).append(other)
            meets.setdefault(other, []).append(one)

        for name, layout in layouts.items():
            pieces, first, last = self.tracks[name], layout.mentions[0], layout.mentions[-1]
            if not pieces:
                meet(first, last)
            for mention, port in (first, Port.START), (last, Port.END):
                if not mention.is_track_end:
                    continue
                if pieces:
                    meet(mention, (pieces[0 if port is Port.START else -1], port))
                if not isinstance(mention.element, Join):
                    points = self.nodes[mention.element.name][0]
                    if len(points.legs) > 1:
                        points.legs = (Port.END_LEG if port is Port.START else Port.START_LEG,)
                    meet(mention, (points, points.legs[0]))
                elif (other := joins.setdefault(mention.element.name, mention)) is not mention:
                    meet(mention, other)
        for start, (step, *_) in meets.items():
            if not isinstance(start, Mention):
                came: Terminal | Mention = start
                while isinstance(step, Mention) and len(meets[step]) > 1:
                    one, other_side = meets[step][:2]
                    came, step = step, other_side if one == came else one
                if not isinstance(step, Mention):
                    _connect(start, step)

    def _link_edges(self) -> None:
        for edge in self.edges():
            if beyond := edge.piece.rails.get(edge.exit):
                edge.onward = tuple(way for way in beyond[0].edges if way.entry is beyond[1])

    def _order_joints_across_joins(self) -> None:
        """Signals on the two sides of a join stand at one joint."""
        for rear in [edge for edge in self.edges() if edge.piece.circuit and edge.onward]:
            listed = joint_beyond(rear)
            joint = sorted(listed, key=lambda edge: _rank_at_a_joint(edge.piece, edge.direction))
            if joint == listed:
                continue
            beyond = listed[-1].piece.rails.get(listed[-1].exit)
            _connect((rear.piece, rear.exit), (joint[0].piece, joint[0].entry))
            for one, other in pairwise(joint):
                _connect((one.piece, one.exit), (other.piece, other.entry))
            if beyond:
                _connect((joint[-1].piece, joint[-1].exit), beyond)
            else:
                joint[-1].piece.rails.pop(joint[-1].exit, None)
                joint[-1].onward = ()
            self._link_edges()

    def _orient_circuits(self) -> None:
        oriented: set[Piece] = set()
        for number, first in enumerate(self.pieces()):
            waiting = [first.edges[0]] if first.circuit else []
            for edge in waiting:
                if edge.piece in oriented:
                    continue
                oriented.add(edge.piece)
                for each in edge.piece.edges:
                    each.sense = 2 * number + (each.direction != edge.direction)
                    for beyond in rails_beyond(each)[:1]:
                        if beyond.piece.circuit == first.circuit:
                            waiting.append(beyond.reverse if each.sense % 2 else beyond)


def joint_beyond(edge: Edge) -> list[Edge]:
    """The signals and signs that a train passes before it comes to more rails."""
    joint: list[Edge] = []
    while edge.onward and edge.onward[0].piece.circuit is None and edge.onward[0] not in joint:
        joint.append(edge := edge.onward[0])
    return joint


def rails_beyond(edge: Edge) -> tuple[Edge, ...]:
    """The ways through the next piece that lies in a circuit."""
    onward = [edge, *joint_beyond(edge)][-1].onward
    return tuple(each for each in onward if each.piece.circuit)


def _rank_at_a_joint(piece: Piece, direction: str, is_first: bool = False) -> int:
    """Going either way, a train passes the opposing signals before it meets its own."""
    element = piece.element
    if isinstance(element, Signal | EndOfBlock):
        # A signal that ignores blocks comes before one that starts one.
        starts_block = isinstance(element, Signal) and element.governs_block
        if element.facing == direction:
            return 5 if starts_block else 4
        return 1 if starts_block else 2
    if element.ends_a_track:
        return 0 if is_first else 6
    return 3


def _connect(one: Terminal, other: Terminal) -> None:
    one[0].rails[one[1]] = other
    other[0].rails[other[1]] = one
