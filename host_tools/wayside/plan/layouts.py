"""Reading each track's layout, one element at a time."""

from dataclasses import dataclass
from typing import Any

from wayside.errors import did_you_mean, listed
from wayside.files.document import Document
from wayside.files.mistakes import key_meant, shown
from wayside.files.outline import KeyPath
from wayside.plan.elements import ELEMENTS, Element, EndOfBlock, Join, Signal, Switch
from wayside.plan.tables import Track
from wayside.values import keywords

KINDS = {kind.word: kind for kind in ELEMENTS}
BOTH = "both"


@dataclass(eq=False)
class Mention:
    """One line of a layout."""

    track: str
    index: int
    element: Element
    written: frozenset[str]
    """The options given on this line."""
    is_leg: bool = False
    """It is the switch at which this track begins or ends, as that switch's diverging leg."""
    circuit: str | None = None
    """The circuit that it is or lies in."""

    @property
    def is_track_end(self) -> bool:
        """It only says what this end of the track meets."""
        return self.is_leg or isinstance(self.element, Join)

    @property
    def key(self) -> KeyPath:
        return "tracks", self.track, "layout", self.index

    @property
    def title(self) -> str:
        return f'{self.element.word} "{self.element.name}"'

    def update(self, **options: object) -> None:
        self.element = self.element.model_copy(update=options)


@dataclass
class Layout:
    """One track while it is being read."""

    name: str
    track: Track
    mentions: list[Mention]
    whole: bool
    """Every element could be read, so their order can be judged."""


def read_layouts(document: Document, tracks: object, directions: tuple[str, str]) -> list[Layout]:
    tables = document.named_tables(tracks, ("tracks",))
    if tracks == {}:
        document.complain(
            ("tracks",), "the plan has no tracks. Add [tracks.main], with traffic and a layout."
        )
    return [_read_layout(document, name, table, directions) for name, table in tables.items()]


def _read_layout(
    document: Document, name: str, table: dict[str, Any], directions: tuple[str, str]
) -> Layout:
    key = ("tracks", name)
    table = document.table(table, key, keywords(Track))
    items = table.get("layout")
    if not isinstance(items, list):
        advice = 'Write layout = [{ signal = "1" }, { circuit = "A" }].'
        document.complain((*key, "layout"), f'track "{name}" needs a list as its layout. {advice}')
    traffic = _direction(document, (*key, "traffic"), table.get("traffic"), (*directions, BOTH))
    track = document.validate(Track, table | {"layout": (), "traffic": traffic or BOTH}, key)
    assert track
    mentions = []
    for index, item in enumerate(items if isinstance(items, list) else ()):
        if element := _read_element(document, item, (*key, "layout", index)):
            mentions.append(Mention(name, index, element, frozenset(element.model_fields_set)))
            _resolve_directions(document, mentions[-1], traffic, directions)
    return Layout(name, track, mentions, isinstance(items, list) and len(items) == len(mentions))


def _read_element(document: Document, item: object, key: KeyPath) -> Element | None:
    if not isinstance(item, dict) or not item:
        advice = 'Write each as in { circuit = "A" }.'
        document.complain(key, f"{shown(item)} is not an element of a layout. {advice}")
        return None
    words = [word.lower() for word in item if word.lower() in KINDS]
    if len(set(words)) > 1:
        advice = "Give each its own braces."
        document.complain(key, f"one element cannot be {listed(words, 'and')}. {advice}")
        return None
    word = words[0] if words else key_meant(next(iter(item)), KINDS)
    if word is None:
        advice = f"Begin it with {listed(KINDS)}."
        document.complain(key, f"unknown element {shown(next(iter(item)))}. {advice}")
        return None
    return document.validate(KINDS[word], item, key)


def _resolve_directions(
    document: Document, mention: Mention, traffic: str | None, directions: tuple[str, str]
) -> None:
    element = mention.element
    if isinstance(element, Switch) and element.diverges:
        key = (*mention.key, "diverges")
        mention.update(diverges=_direction(document, key, element.diverges, directions))
    elif isinstance(element, Signal | EndOfBlock):
        key = (*mention.key, "facing")
        if element.facing:
            mention.update(facing=_direction(document, key, element.facing, directions) or "")
        elif traffic in directions and key not in document.refused:
            mention.update(facing=traffic)
        elif traffic == BOTH and key not in document.refused:
            document.complain(
                key,
                f"{mention.title} is on two-way track, so it must say which way it faces. "
                f"Add facing = {listed(directions)}.",
            )


def _direction(
    document: Document, key: KeyPath, typed: object, known: tuple[str, ...]
) -> str | None:
    for direction in known:
        if str(typed).casefold() == direction.casefold():
            return direction
    if typed is None:
        message = (
            f'track "{key[1]}" does not say which way trains run. Add traffic = {listed(known)}.'
        )
    else:
        advice = did_you_mean(str(typed), known) or " The plan's directions set these words."
        message = f"{key[-1]} = {shown(typed)}: it must be {listed(known)}.{advice}"
    if ("directions",) not in document.refused:
        document.complain(key, message)
    document.refused.add(key)
    return None
