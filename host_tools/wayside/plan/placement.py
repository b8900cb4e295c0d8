"""Whether each thing stands where such a thing can stand, and which circuit it lies in."""

from collections.abc import Mapping

from wayside.errors import did_you_mean
from wayside.files.document import Document
from wayside.plan.elements import Bumper, Circuit, MssPort, Signal, Switch
from wayside.plan.graph import TrackGraph, joint_beyond, rails_beyond
from wayside.plan.junctions import Things
from wayside.plan.layouts import Layout, Mention
from wayside.plan.pieces import Edge, Piece


def place_in_circuits(document: Document, layouts: Mapping[str, Layout], things: Things) -> None:
    """Fill in each mention's circuit."""
    in_a_ladder: dict[Mention, Mention] = {}
    for layout in layouts.values():
        if layout.whole and _has_rails(document, layout):
            _check_ends(document, layout)
            for mention, leg in _place_along(document, layout, things).items():
                in_a_ladder[mention] = things[leg.element.name][0]
    for first in in_a_ladder:
        ladder: dict[Mention, None] = {}
        mention = first
        while mention in in_a_ladder and mention not in ladder and not mention.circuit:
            ladder[mention] = None
            mention = in_a_ladder[mention]
        if mention in ladder:
            _in_no_circuit(document, first)
        for rung in ladder:
            rung.circuit = mention.circuit


def _has_rails(document: Document, layout: Layout) -> bool:
    mentions = layout.mentions
    has_circuit = any(isinstance(mention.element, Circuit) for mention in mentions)
    connects = len(mentions) > 1 and any(mention.is_leg for mention in mentions)
    if not (has_circuit or connects):
        document.complain(
            ("tracks", layout.name, "layout"),
            f'track "{layout.name}" has no circuit. Add one, as in {{ circuit = "A" }}.',
        )
    return has_circuit or connects


def _check_ends(document: Document, layout: Layout) -> None:
    ends = () if layout.track.loop else (0, len(layout.mentions) - 1)
    for mention in layout.mentions:
        if mention.element.ends_a_track and mention.index not in ends:
            place = "an open end" if isinstance(mention.element, MssPort) else "an end"
            advice = "List it first or last."
            if layout.track.loop:
                advice = "A loop has no ends: remove it, or remove loop."
            document.complain(
                mention.key, f"{mention.title} must be at {place} of its track. {advice}"
            )


def _place_along(document: Document, layout: Layout, things: Things) -> dict[Mention, Mention]:
    """Returns what lies in the circuit of a leg's own switch, and that leg."""
    mentions, in_a_ladder = layout.mentions, {}
    last_joint = max((m.index for m in mentions if m.element.at_a_joint), default=-1)
    last_circuit = max((m.index for m in mentions if isinstance(m.element, Circuit)), default=-1)
    circuit = joint = None
    for mention in mentions:
        if mention.is_leg:
            continue
        if isinstance(mention.element, Circuit):
            circuit, joint = mention, None
            mention.circuit = mention.element.name
        elif mention.element.at_a_joint:
            joint = mention
        elif circuit and not joint:
            mention.circuit = circuit.circuit
        elif mentions[0].is_leg and not joint:
            in_a_ladder[mention] = mentions[0]
        elif mentions[-1].is_leg and mention.index > max(last_joint, last_circuit):
            in_a_ladder[mention] = mentions[-1]
        elif mention in (mentions[0], mentions[-1]) and (hint := _leg_meant(mention, things)):
            message = f"{mention.title} ends its track, but is named nowhere else.{hint}"
            document.complain(mention.key, f"{message} Otherwise list a circuit just before it.")
        elif circuit and joint:
            document.complain(
                joint.key,
                f"{joint.title} is in the middle of {circuit.title}, since {mention.title} lies "
                "in the circuit listed before it. List the next circuit straight after the "
                f"{joint.element.word}, or {circuit.title} again if it really goes on.",
            )
            joint = None
        else:
            _in_no_circuit(document, mention)
    return in_a_ladder


def _leg_meant(end: Mention, things: Things) -> str:
    """A suggestion, if this may be the misspelt leg of a switch that has none."""
    lone = [
        m.element.name for m, *more in things.values() if type(m.element) is Switch and not more
    ]
    name = end.element.name
    return did_you_mean(name, (other for other in lone if other != name)) if name in lone else ""


def _in_no_circuit(document: Document, mention: Mention) -> None:
    document.complain(mention.key, f"{mention.title} lies in no circuit. List a circuit before it.")


def check_rails(document: Document, graph: TrackGraph) -> None:
    """What shows only once the tracks are connected."""
    for pieces in graph.nodes.values():
        if isinstance(pieces[0].element, Circuit):
            _check_pieces_touch(document, pieces)
        elif isinstance(signal := pieces[0].element, Signal) and signal.governs_block:
            _check_signal(document, graph.edge_of(signal))


def _check_pieces_touch(document: Document, pieces: list[Piece]) -> None:
    name, touching = pieces[0].name, [pieces[0]]
    seen = set(touching)
    for piece in touching if len(pieces) > 1 else ():
        for edge in piece.edges:
            for other in (*rails_beyond(edge), *edge.crosses):
                if other.piece.circuit == name and other.piece not in seen:
                    seen.add(other.piece)
                    touching.append(other.piece)
    for piece in pieces:
        if piece not in seen:
            both_at_ends = _is_at_an_open_end(piece) and _is_at_an_open_end(pieces[0])
            form = (
                "set loop = true"
                if piece.track == pieces[0].track
                else 'put { join = "J" } at both'
            )
            advice = f" If the two ends meet, {form}." if both_at_ends else ""
            document.complain(
                piece.key,
                f'circuit "{name}" is already named on line {document.line_of(pieces[0].key)}, '
                f"and the two pieces do not touch. Rename this one.{advice}",
            )


def _is_at_an_open_end(piece: Piece) -> bool:
    return any([edge, *joint_beyond(edge)][-1].leaves_the_plan for edge in piece.edges)


def _check_signal(document: Document, edge: Edge) -> None:
    signal = edge.piece
    for beyond in joint_beyond(edge):
        other = beyond.piece
        if beyond.signal and beyond.signal.governs_block:
            first, second = sorted((signal, other), key=lambda each: document.line_of(each.key))
            facing = edge.direction if beyond.direction == edge.direction else "the same way"
            document.complain(
                second.key,
                f'signal "{first.name}" and signal "{second.name}" both face {facing} at one '
                "joint. List a circuit between them, or turn one round.",
            )
            return
        if isinstance(other.element, Bumper):
            document.complain(
                signal.key,
                f'signal "{signal.name}" has no track to govern: {other.element.word} '
                f'"{other.name}" is just beyond it. Remove it, since the signal in rear already '
                "warns of the stop, or turn it round.",
            )
