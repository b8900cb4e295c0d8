"""Building SVG as a tree, so that a name can only ever be text."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from wayside.panel.layout.parts import Point
from wayside.plan.elements import Switch
from wayside.plan.pieces import Piece

NAME_SIZE = 12
CAPTION_SIZE = 10
CAPTION_LEADING = 11
NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class Appearance(NamedTuple):
    """How one marked element appears at present."""

    style: str
    """Words for the style sheet, such as "occupied"."""
    label: str = ""
    """What a screen reader says."""
    caption: tuple[str, ...] = ()
    state: str = ""
    """The label without the thing's title."""

    @staticmethod
    def titled(style: str, title: str, state: str, caption: tuple[str, ...] = ()) -> "Appearance":
        return Appearance(style, f"{title}: {state}", caption, state)


def key_of(piece: Piece) -> str:
    """What the page and the server call a thing."""
    return (
        f"{'switch' if isinstance(piece.element, Switch) else piece.element.word} {piece.end_name}"
    )


def rail_key(index: int) -> str:
    return f"rail {index}"


def head_key(signal: str, index: int | str) -> str:
    return f"head {index} {signal}"


def symbol_key(signal: str) -> str:
    return head_key(signal, "symbol")


def marker_key(signal: str) -> str:
    return head_key(signal, "marker")


def location_key(name: str) -> str:
    return f"location {name}"


def add(parent: Element, tag: str, style: str = "", **attributes: str | float) -> Element:
    values = {"class": style} if style else {}
    for name, value in attributes.items():
        values[name.replace("_", "-")] = value if isinstance(value, str) else number(value)
    return SubElement(parent, tag, values)


def number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def at(x: float, y: float) -> str:
    return f"translate({number(x)} {number(y)})"


def path(lines: Iterable[Iterable[Point]]) -> str:
    return "".join("M" + " ".join(f"{number(x)} {number(y)}" for x, y in line) for line in lines)


def width(words: str, size: float = NAME_SIZE) -> float:
    """No less than the width of the words in any common font."""

    def letter(character: str) -> float:
        if not character.isascii() or character in "MWmw@%&#<>=+~^":
            return 1.1
        return 0.45 if character in " iljtf.,:;'!-|" else 0.8 if character.isupper() else 0.7

    return size * sum(map(letter, words))


def write(parent: Element, words: str, style: str, x: float, y: float) -> None:
    add(parent, "text", style, x=x, y=y).text = words


@cache
def wrapped(words: str) -> tuple[str, ...]:
    return tuple(textwrap.wrap(words, 12, max_lines=3, placeholder="…", break_long_words=False))


def add_caption(parent: Element, x: float, y: float, lines: int = 1) -> None:
    """Room for the words that an Appearance supplies."""
    caption = add(parent, "text", "caption")
    for line in range(lines):
        add(caption, "tspan", x=x, y=y + line * CAPTION_LEADING)


def add_piece(parent: Element, piece: Piece, style: str, x: float, y: float) -> Element:
    """A thing that the plan lists, with its place there."""
    thing = add_thing(parent, key_of(piece), style, x, y)
    set_place(thing, piece.track, piece.index)
    return thing


def set_place(element: Element, track: str, index: int) -> None:
    element.attrib |= {"data-track": track, "data-index": str(index)}


def add_thing(parent: Element, key: str, style: str, x: float, y: float) -> Element:
    """Something that can be clicked, and that shows an indication."""
    return add(
        parent,
        "g",
        f"thing {style}",
        transform=at(x, y),
        data_mark=key,
        data_thing=key,
        role="button",
        tabindex="0",
        aria_label=key,
    )


def add_halo(thing: Element, left: float, top: float, right: float, bottom: float) -> None:
    """The area that takes a click, and that lights up when the thing is chosen or to blame."""
    add(thing, "rect", "halo", x=left, y=top, width=right - left, height=bottom - top, rx=7)


def paint(root: Element, indications: Mapping[str, Appearance]) -> None:
    for element in root.iterfind(".//*[@data-mark]"):
        if shown := indications.get(element.attrib["data-mark"]):
            element.set("data-state", shown.style)
            if shown.label and "aria-label" in element.attrib:
                element.set("aria-label", shown.label)
            for line, words in zip(element.iter("tspan"), shown.caption, strict=False):
                line.text = f"{words} "


def markup(root: Element) -> str:
    return NOT_IN_XML.sub("\ufffd", tostring(root, encoding="unicode"))
