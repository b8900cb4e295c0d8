"""Reads one of JMRI's signal-system folders, without judging what it says."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from wayside.errors import PlanError, Problem

LARGEST_FILE = 2_000_000
"""In bytes. JMRI's own files are under a twentieth of this."""
MAST_PREFIX = "appearance-"


@dataclass(frozen=True)
class Definition:
    """An aspect as aspects.xml gives it. What the file leaves out is empty."""

    name: str
    rule: str = ""
    indication: str = ""
    speed: str = ""
    next_speed: str = ""
    route: str = ""


@dataclass(frozen=True)
class Appearance:
    aspect: str
    heads: tuple[str, ...]
    line: int


@dataclass(frozen=True)
class MastFile:
    path: Path
    title: str
    appearances: tuple[Appearance, ...]
    danger: str
    """The aspect that JMRI shows when the route is not clear."""


def mast_name(path: Path) -> str:
    return one_line(path.stem[len(MAST_PREFIX) :])


def mast_paths(folder: Path) -> list[Path]:
    """The folder's masts. The list in aspects.xml is often wrong, and could point anywhere."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.name.lower().startswith(MAST_PREFIX) and path.suffix.lower() == ".xml"
    )


def read_definitions(path: Path) -> list[Definition]:
    root, _ = _parse(path, "aspecttable")
    tags = ("name", "rule", "indication", "speed", "speed2", "route")
    return [
        Definition(*(_text(aspect.find(tag)) for tag in tags))
        for aspect in root.iterfind("aspects/aspect")
    ]


def read_mast(path: Path) -> MastFile:
    root, lines = _parse(path, "appearancetable")
    appearances = tuple(
        Appearance(
            _text(appearance.find("aspectname")),
            tuple(_text(show).lower() for show in appearance.iterfind("show")),
            lines[appearance],
        )
        for appearance in root.iterfind("appearances/appearance")
    )
    danger = _text(root.find("specificappearances/danger/aspect"))
    return MastFile(path, _text(root.find("name")), appearances, danger)


def one_line(text: str) -> str:
    """With nothing left in it that a terminal would act on."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def _text(element: Element | None) -> str:
    return "" if element is None else one_line("".join(element.itertext()))


def _parse(path: Path, root_tag: str) -> tuple[Element, dict[Element, int]]:
    """The file's root, and the line of each element. Nothing that it refers to is opened."""
    lines: dict[Element, int] = {}

    def numbered(tag: str, attributes: dict[str, str]) -> Element:
        element = Element(tag, attributes)
        lines[element] = expat.CurrentLineNumber
        return element

    def refusal(message: str) -> PlanError:
        return PlanError([Problem(str(path), expat.CurrentLineNumber, message)])

    parser = DefusedXMLParser(target=TreeBuilder(numbered))
    expat: Any = parser.parser
    try:
        if not path.is_file() or path.stat().st_size > LARGEST_FILE:
            raise refusal(f"it is not a file of under {LARGEST_FILE:,} bytes")
        parser.feed(path.read_bytes())
        root: Element = parser.close()
    except DefusedXmlException:
        raise refusal("it declares an XML entity, which is never resolved; remove it") from None
    except (ParseError, LookupError, ValueError) as error:
        cause = str(error).split(": line")[0]
        raise refusal(f"it is not well-formed XML ({cause}); copy it from JMRI again") from None
    except OSError as error:
        raise refusal(f"it cannot be read: {error.strerror}") from None
    if root.tag != root_tag:
        raise refusal(f"it holds no <{root_tag}>; copy it from JMRI again")
    return root, lines
