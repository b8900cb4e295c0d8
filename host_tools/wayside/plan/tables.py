"""The tables of a plan file, other than a layout's elements."""

from typing import Literal

from pydantic import Field, PrivateAttr

from wayside.files.outline import KeyPath
from wayside.plan.buses import DccInput, LccNode
from wayside.plan.devices import Device
from wayside.plan.elements import Element
from wayside.plan.links import Broker, LinkPins, Links
from wayside.plan.office import CmriNode, JmriSettings
from wayside.values import MilesPerHour, Milliseconds, Name, Table, Text, keywords

VIRTUAL_BOARD = "virtual"
DEFAULT_LOCATION = "main"


class Settings(Table):
    """The top-level keys."""

    format: Literal[1] = 1
    """The version of the plan format."""
    name: Text = ""
    """Shown to people. Default: the file's name."""
    rulebook: str
    """A built-in rulebook, or the path of a rulebook file, relative to the plan."""
    directions: tuple[Name, Name] = ("east", "west")
    """Every layout lists things in the order that a train going the first way meets them."""
    fast_clock: float = Field(1, ge=1, le=1000)
    """Divides every wait that a crew or an operator sits through."""
    clear_delay: Milliseconds = 3_000
    """How long a circuit must read clear, unbroken, to count as clear."""
    time_lock: Milliseconds = 120_000
    """How long a cancelled home signal keeps its route locked."""
    link_timeout: Milliseconds = Field(2_000, ge=200, le=3_600_000)
    """The age past which another board's word counts as its most restrictive."""
    hand_switch_wait: Milliseconds | None = None
    """Rule 513's wait at a hand switch. Default: the rulebook's."""
    wait_after_unlock: bool | None = None
    """Whether Rule 513's wait also applies at an electric lock. Default: the rulebook's."""
    lever_blocking: bool = False
    """Levers can be blocked, and are after a restart."""
    links: Links = Links()
    """How the boards talk to each other."""
    broker: Broker | None = None
    """The MQTT broker that boards on Wi-Fi use."""
    jmri: JmriSettings = JmriSettings()
    """The topics and payloads that JMRI uses."""


class Track(Table):
    """One track, from end to end."""

    traffic: Name
    """One of the plan's directions, or "both"."""
    layout: tuple[Element, ...]
    """What is on it, in the order that a train going the first direction meets it."""
    loop: bool = False
    """Its end joins its start."""
    speed: MilesPerHour | None = None
    """The fastest that trains run on it. Default: the rulebook's normal speed."""


class Location(Table):
    """One board."""

    board: str = VIRTUAL_BOARD
    """The kind of board."""
    pins: dict[str, Name] = Field(default_factory=dict)
    """The pin of each function, such as A.clear = "GP2". With "!GP2" it is inverted."""
    track_power: bool = False
    """An input tells whether its circuits have track power."""
    levers: tuple[Name, ...] = ()
    """The things that have buttons and indication lamps here."""
    devices: dict[Name, Device] = Field(default_factory=dict)
    """Its expanders, shift registers and pixel strings."""
    links: dict[Name, LinkPins] = Field(default_factory=dict)
    """The serial port toward each neighbour."""
    fault_led: Name | None = None
    """The pin of an LED that blinks if the program cannot run, on a board with none of its own."""
    jmri: bool = False
    """It talks to JMRI through the broker."""
    cmri: CmriNode | None = None
    """It answers as a C/MRI node."""
    dcc: DccInput | None = None
    """Its input from the rails."""
    lcc: LccNode | None = None
    """It is a node on an LCC network."""

    _inverted: frozenset[str] = PrivateAttr(frozenset())

    def is_inverted(self, function: str) -> bool:
        return function in self._inverted

    def with_plain_pins(self) -> "Location":
        """A copy whose pins have lost their "!", which `is_inverted` then tells of."""
        pins = {function: pin.removeprefix("!").strip() for function, pin in self.pins.items()}
        plain = self.model_copy(update={"pins": pins}) if pins else self.model_copy()
        plain._inverted = frozenset(name for name in pins if pins[name] != self.pins[name])
        return plain

    @property
    def reaches_jmri_by_wifi(self) -> bool:
        return self.jmri or bool(self.cmri and self.cmri.port)

    @property
    def needs_wifi(self) -> bool:
        """For its own sake, however the boards are linked."""
        return self.reaches_jmri_by_wifi or bool(self.lcc and self.lcc.hub)

    @property
    def bus_pins(self) -> list[str]:
        return [
            *([self.dcc.pin] if self.dcc else ()),
            *(self.lcc.pins.values() if self.lcc else ()),
        ]


class ExtraInput(Table):
    """An input of the user's own. It is true while its pin, NAME.on, is grounded."""

    at: Name = DEFAULT_LOCATION
    """The location that it is wired to."""


class ExtraOutput(Table):
    """An output of the user's own, on the pin NAME.on."""

    when: str
    """The condition that turns it on."""
    at: Name = DEFAULT_LOCATION
    """The location that it is wired to."""


def misplaced(key: KeyPath) -> str:
    """A line belongs to the last header above it, which catches out those who add to the end."""
    *table, word = key
    homes: dict[str, tuple[type[Table], bool]] = {
        "above the first [table]": (Settings, not table),
        "under [tracks.NAME]": (Track, table[:-1] == ["tracks"]),
        "under [locations.NAME]": (Location, table[:-1] == ["locations"]),
    }
    known = {
        place: is_here
        for place, (model, is_here) in homes.items()
        if str(word).lower() in keywords(model)
    }
    # An element of a layout is in its own braces, where no line lands by accident.
    if not known or any(known.values()) or any(isinstance(part, int) for part in key):
        return ""
    where = f"under [{'.'.join(map(str, table))}]" if table else "above the first [table]"
    return f'"{word}" does not belong {where}. Move it {", or ".join(known)}.'
