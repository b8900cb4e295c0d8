"""The card that describes whatever is chosen on the diagram."""

from collections.abc import Iterable
from typing import Any

from wayside.panel.actions import ROUTES, Action
from wayside.panel.drawing.svg import Appearance, key_of, location_key
from wayside.panel.indications import countdown, read_signal, title_of
from wayside.panel.railroads.boards import Boards
from wayside.plan.elements import Circuit, Signal, Switch
from wayside.plan.model import Plan
from wayside.plan.pieces import Piece

Card = dict[str, Any]
MOST_BUTTONS = 6
"""For a signal's nearest exits. The rest are on the diagram."""


def keys_for(plan: Plan, things: Iterable[str]) -> list[str]:
    """What to light on the diagram for the things that an explanation names."""
    keys: list[str] = []
    for thing in things:
        keys += map(key_of, plan.graph.nodes.get(thing, ()))
        if thing not in plan.graph.nodes and thing in plan.locations:
            keys.append(location_key(thing))
    return keys


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:].rstrip(".") + "."


def describe(
    boards: Boards, key: str, subject: Piece | str, shown: Appearance, actions: list[Action]
) -> Card:
    """The subject is a piece of track, or a location's name."""
    piece, name = (None, subject) if isinstance(subject, str) else (subject, subject.name)
    title = title_of(piece) if piece else f"Board {name}"
    meanings = boards.compiled.logic.meanings
    groups: dict[str, list[str]] = {}
    for action in actions:
        groups.setdefault(action.group, []).append(action.label)
    card: Card = {
        "key": key,
        "title": title,
        "state": shown.state,
        "about": _about(piece) if piece else boards.compiled.wirings[name].board.title,
        "facts": [],
        "causes": [],
        "groups": [
            (group, labels[: MOST_BUTTONS if group == ROUTES else None])
            for group, labels in groups.items()
        ],
        "pins": [] if piece else boards.pins(name),
    }
    if piece and isinstance(piece.element, Signal):
        heads = boards.heads(name)
        _, aspect = read_signal(boards, name, heads)
        if aspect:
            rule = f"Rule {aspect.rule}" if aspect.rule else "Indication"
            card["facts"].append((rule, aspect.indication))
        elif heads and not boards.indication(name, "unlit"):
            card["facts"].append(
                ("Indication", "Obey it as the most restrictive that it can show.")
            )
        why = boards.why(name)
        card["facts"].append(("Why", sentence(why.sentence)))
        card["causes"] = [cause for cause in keys_for(boards.plan, why.things) if cause != key]
    waits = {
        sentence(meanings[bit].when_false): countdown(left)
        for bit, left in boards.timers().items()
        if piece and bit in meanings and meanings[bit].thing == name and not _is_moot(boards, piece)
    }
    card["facts"] += [(left, text) for text, left in waits.items()]
    return card


def _is_moot(boards: Boards, piece: Piece) -> bool:
    """A lock's timer runs on after a quick release, and a circuit's after it shows clear."""
    if isinstance(piece.element, Switch):
        return (
            bool(boards.indication(piece.name, "unlocked")) and boards.position(piece) == "normal"
        )
    return bool(boards.indication(piece.name, "clear"))


def _about(piece: Piece) -> str:
    element, words = piece.element, []
    if isinstance(element, Signal):
        words = [f"{element.role} signal, facing {element.facing}"]
    elif isinstance(element, Switch):
        words = [
            f"{element.kind} {element.word}",
            *([f"{element.lock} lock"] if element.lock else []),
            *([f"{element.motor} motor"] if element.has_motor else []),
            *(["no contacts"] if element.contacts == "none" else []),
        ]
    elif isinstance(element, Circuit) and element.detector == "eyes":
        words = ["detected by eyes"]
    return " · ".join([*words, f"track {piece.track}", f"wired to {element.at}"])
