"""Whether each thing stands where such a thing can stand."""

from itertools import groupby

from wayside.files.document import Document
from wayside.plan.elements import Circuit, MssPort, Signal
from wayside.plan.graph import AT_A_JOINT
from wayside.plan.layouts import Layout, Mention


def check_placement(document: Document, layout: Layout) -> None:
    if not layout.whole:
        return
    mentions = [mention for mention in layout.mentions if not mention.is_leg]
    if not any(isinstance(mention.element, Circuit) for mention in mentions):
        document.complain(
            ("tracks", layout.name, "layout"),
            f'track "{layout.name}" has no circuit. Add one, as in {{ circuit = "A" }}.',
        )
        return
    _check_circuits_come_first(document, mentions)
    for joint in _joints(mentions, layout.track.loop):
        _check_joint(document, joint)
    ends = () if layout.track.loop else (0, len(layout.mentions) - 1)
    for mention in mentions:
        if isinstance(mention.element, MssPort) and mention.index not in ends:
            document.complain(
                mention.key,
                f"{mention.title} must be at an open end of its track. List it first or last.",
            )


def _at_a_joint(mention: Mention) -> bool:
    return isinstance(mention.element, AT_A_JOINT)


def _check_circuits_come_first(document: Document, mentions: list[Mention]) -> None:
    circuit = joint = None
    for mention in mentions:
        if isinstance(mention.element, Circuit):
            circuit, joint = mention, None
        elif _at_a_joint(mention):
            joint = mention
        elif circuit is None:
            document.complain(
                mention.key, f"{mention.title} lies in no circuit. List a circuit before it."
            )
        elif joint:
            document.complain(
                joint.key,
                f"{joint.title} is in the middle of {circuit.title}, since {mention.title} lies "
                "in the circuit listed before it. List the next circuit straight after the "
                f"{joint.element.word}.",
            )
            joint = None


def _joints(mentions: list[Mention], loop: bool) -> list[list[Mention]]:
    joints = [list(run) for at_joint, run in groupby(mentions, _at_a_joint) if at_joint]
    if loop and _at_a_joint(mentions[0]) and _at_a_joint(mentions[-1]):
        joints[0] += joints.pop()
    return joints


def _check_joint(document: Document, joint: list[Mention]) -> None:
    facing: dict[str, Mention] = {}
    for mention in joint:
        signal = mention.element
        if isinstance(signal, Signal) and signal.governs_block and signal.facing:
            other = facing.setdefault(signal.facing, mention)
            if other is not mention and (*mention.key, "kind") not in document.refused:
                document.complain(
                    mention.key,
                    f"{other.title} and {mention.title} both face {signal.facing} at one joint. "
                    "List a circuit between them, or turn one round.",
                )
