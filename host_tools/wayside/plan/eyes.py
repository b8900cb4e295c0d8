"""The eyes at the ends of a circuit, and whether they can watch every way in and out."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from wayside.files.document import Document
from wayside.plan.elements import Bumper, Circuit, Crossover, Eye
from wayside.plan.graph import TrackGraph, joint_beyond, rails_beyond
from wayside.plan.pieces import Edge, Piece


class End(NamedTuple):
    """A place at which a train can leave a circuit."""

    out: Edge
    eyes: tuple[Edge, ...]
    """The train passing each eye that stands there."""
    beyond: str | None
    """The circuit on the other side."""

    @property
    def eye(self) -> str:
        return self.eyes[0].piece.name

    @property
    def is_crossover(self) -> bool:
        return self.out.turns_out and isinstance(self.out.piece.element, Crossover)

    def is_way_in(self, graph: TrackGraph) -> bool:
        """Whether the current of traffic lets trains enter here."""
        return any(graph.with_traffic(edge.reverse) for edge in (self.out, *self.eyes))

    def is_way_out(self, graph: TrackGraph) -> bool:
        return any(map(graph.with_traffic, (self.out, *self.eyes)))


def ends_of(graph: TrackGraph, circuit: str) -> list[End]:
    """Those that need an eye: no bumper, crossover or spur. A train on a spur holds the circuit."""
    return [end for end in _ends(graph, circuit) if not end.is_crossover]


def crossovers_of(graph: TrackGraph, circuit: str) -> dict[str, list[End]]:
    """The ends that have no place for an eye, by the circuit that they lead to."""
    found: dict[str, list[End]] = {}
    for end in _ends(graph, circuit):
        if end.is_crossover and end.beyond:
            found.setdefault(end.beyond, []).append(end)
    return found


def eyes_ahead(graph: TrackGraph, circuit: str, way_in: End) -> list[str]:
    """Those by which a train that came in here can leave without reversing."""
    reached = [way_in.out.reverse]
    for edge in reached:
        reached += [
            e for e in rails_beyond(edge) if e.piece.circuit == circuit and e not in reached
        ]
    exits = {(edge.piece, edge.exit) for edge in reached}
    return [end.eye for end in ends_of(graph, circuit) if (end.out.piece, end.out.exit) in exits]


def _ends(graph: TrackGraph, circuit: str) -> Iterator[End]:
    pieces = list(graph.nodes[circuit])
    for piece in pieces:
        for edge in {edge.exit: edge for edge in reversed(piece.edges)}.values():
            joint, rails = joint_beyond(edge), rails_beyond(edge)
            beyond = rails[0].piece if rails else None
            if beyond and beyond.circuit == circuit:
                if beyond not in pieces:
                    pieces.append(beyond)
            elif not (edge.turns_out and piece.is_spur) and not _standing(joint, Bumper):
                yield End(edge, _standing(joint, Eye), beyond.circuit if beyond else None)


def _standing(joint: list[Edge], kind: type) -> tuple[Edge, ...]:
    return tuple(edge for edge in joint if isinstance(edge.piece.element, kind))


def check_eyes(document: Document, graph: TrackGraph) -> None:
    def complain(piece: Piece, message: str) -> None:
        document.complain(piece.key, message)

    things = [pieces[0] for pieces in graph.nodes.values()]
    serving: set[Piece] = set()
    told: set[Edge] = set()
    fresh = (name for number in count(1) if (name := f"e{number}") not in graph.nodes)
    for piece in things:
        if not isinstance(piece.element, Circuit) or piece.element.detector != "eyes":
            continue
        title, ends = f'circuit "{piece.name}"', ends_of(graph, piece.name)
        if not ends:
            complain(piece, f"{title} has no end at which an eye could stand. Divide it in two.")
        for beyond, crossovers in crossovers_of(graph, piece.name).items():
            end, other = crossovers[0], graph.nodes[beyond][0].element
            points = [half for each in crossovers for half in graph.nodes[each.out.piece.name]]
            unseen = f'no eye can see a train pass here between {title} and circuit "{beyond}"'
            if isinstance(other, Circuit) and other.detector == "none":
                complain(end.out.piece, f"{unseen}, which has no detector. Give it one.")
            elif {other.at, *(half.element.at for half in points)} != {piece.element.at}:
                advice = f'Put them and the points at = "{piece.element.at}".'
                complain(end.out.piece, f"{unseen}, so one board must watch the two. {advice}")
        for end in ends:
            serving.update(edge.piece for edge in end.eyes)
            place = f'circuit "{end.beyond}"' if end.beyond else "the end of the track"
            if not end.eyes and end.out not in told:
                told.update(edge.reverse for edge in rails_beyond(end.out))
                advice = f'Add one at that joint, as in {{ eye = "{next(fresh)}" }}.'
                complain(piece, f"{title} has no eye where it meets {place}. {advice}")
            for extra in end.eyes[1:]:
                message = f'eye "{end.eye}" and eye "{extra.piece.name}" stand at one joint.'
                complain(extra.piece, f"{message} Remove one: an eye serves both sides.")
    for piece in things:
        if isinstance(piece.element, Eye) and piece not in serving:
            complain(
                piece,
                f'eye "{piece.name}" serves no circuit. It must stand where trains enter or leave '
                'a circuit that has detector = "eyes".',
            )
