"""What a JMRI file's tables say of its turnouts, blocks and signals."""

import re
from dataclasses import dataclass
from typing import Generic, TypeVar
from xml.etree.ElementTree import Element

from wayside.files.text import tidied
from wayside.jmri.markup import one_line, text_of
from wayside.plan.buses import LAST_DCC_ADDRESS

# Connections on which a turnout's number is its accessory address. The prefix letter tells nothing.
DCC_SYSTEMS = re.compile(
    r"jmri\.jmrix\.(bidib|dcc|dccpp|easydcc|ecos|lenz|loconet|marklin|mrc|nce|roco|sprog|srcp|tams"
    r"|xpa|zimo|ztc)\."
)
NUMBERED = re.compile(r"[A-Za-z][0-9]*T([0-9]{1,4})")


@dataclass(eq=False)
class Entry:
    name: str
    """Its user name, or else its system name."""


@dataclass(eq=False)
class Turnout(Entry):
    address: int | None = None
    inverted: bool = False
    """JMRI sends closed as thrown, and thrown as closed."""
    sensors: int = 0
    thrown_grounds: bool = True
    """With one sensor: its contact is made while the turnout is thrown."""


@dataclass(eq=False)
class Block(Entry):
    sensor: str = ""
    has_length: bool = False


Kind = TypeVar("Kind", bound=Entry)


def value(element: Element, key: str) -> str:
    """Old files keep in an attribute what new ones keep in a child."""
    return tidied(one_line(element.get(key, "")) or text_of(element.find(key)))


class Table(Generic[Kind]):
    """A reference may use either of an entry's names."""

    def __init__(self, kind: type[Kind]) -> None:
        self._kind = kind
        self._by_user_name: dict[str, Kind] = {}
        self._by_system_name: dict[str, Kind] = {}

    def enter(self, element: Element) -> Kind:
        """A block may be listed twice, and again as a layout block."""
        user, system = value(element, "userName"), value(element, "systemName")
        entry = self._by_user_name.get(user) or self._by_system_name.get(system)
        entry = entry or self._kind(user or system)
        if user:
            entry.name = user
            self._by_user_name[user] = entry
        if system:
            self._by_system_name[system] = entry
        return entry

    def find(self, name: str) -> Kind | None:
        """A name that the table lacks still means one thing, wherever it is used."""
        if name and name not in self._by_user_name:
            return self._by_system_name.setdefault(name, self._kind(name))
        return self._by_user_name.get(name)

    def entries(self) -> list[Kind]:
        return list(dict.fromkeys([*self._by_system_name.values(), *self._by_user_name.values()]))


class Tables:
    def __init__(self, root: Element) -> None:
        self.turnouts, self.blocks = Table(Turnout), Table(Block)
        self.masts, self.heads = Table(Entry), Table(Entry)
        self._sensors = Table(Entry)
        self._inverted: set[Entry] = set()
        for element in root.iterfind("sensors/sensor"):
            sensor = self._sensors.enter(element)
            if element.get("inverted") == "true":
                self._inverted.add(sensor)
        for table in root.iterfind("turnouts"):
            for element in table.iterfind("turnout"):
                self._read_turnout(element, bool(DCC_SYSTEMS.match(table.get("class", ""))))
        for element in *root.iterfind("blocks/block"), *root.iterfind("layoutblocks/layoutblock"):
            self._read_block(element)
        for element in root.iterfind("signalheads/signalhead"):
            self.heads.enter(element)
        self.heads_on_masts: set[Entry | None] = set()
        self.heads_of: dict[Entry, set[Entry | None]] = {}
        for element in root.iterfind("signalmasts/*"):
            if system_name := value(element, "systemName"):
                mast = self.masts.enter(element)
                heads = re.findall(r"\(([^$()][^()]*)\)", system_name)
                self.heads_of[mast] = set(map(self.heads.find, heads))
                self.heads_on_masts |= self.heads_of[mast]

    def _read_turnout(self, element: Element, on_dcc: bool) -> None:
        turnout = self.turnouts.enter(element)
        number = NUMBERED.fullmatch(value(element, "systemName"))
        if on_dcc and number and 1 <= int(number[1]) <= LAST_DCC_ADDRESS:
            turnout.address = int(number[1])
        turnout.inverted = element.get("inverted") == "true"
        turnout.sensors = {"ONESENSOR": 1, "TWOSENSOR": 2}.get(element.get("feedback", ""), 0)
        turnout.thrown_grounds = self._sensors.find(value(element, "sensor1")) not in self._inverted

    def _read_block(self, element: Element) -> None:
        block, old = self.blocks.enter(element), element.find("sensor")
        name = value(element, "occupancysensor") or (
            "" if old is None else value(old, "systemName")
        )
        if sensor := self._sensors.find(name):
            block.sensor = sensor.name
        block.has_length |= element.get("length", "0").strip("0.") != ""
