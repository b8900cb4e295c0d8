"""What a track's layout can hold. Each attribute is a key that a user may type."""

import re
from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field

from wayside.plan.buses import DccAddress
from wayside.values import Feet, Milliseconds, Name, Table, flattened

HeadStyle = Literal[
    "colour-light",
    "two-lead",
    "three-lead",
    "rgb",
    "pixel",
    "position-light",
    "upper-quadrant",
    "lower-quadrant",
]
USUAL_TRAVEL = {"stall": 3_000, "servo": 2_000, "twin-coil": 200}
# The keywords of "second.green" or "TRACK.normal".
POSITION = re.compile(r"(?i)^(?:second|third)\.(?:red|yellow|green|lunar)$|[^.]+$")


def _by_dotted_name(table: object) -> object:
    if isinstance(table, dict):
        return {
            POSITION.sub(lambda words: words[0].lower(), name): pulse
            for name, pulse in flattened(table)
        }
    return table


Positions = Annotated[
    dict[str, Annotated[int, Field(ge=500, le=2500)]], BeforeValidator(_by_dotted_name)
]


class Element(Table):
    """Anything in a layout."""

    word: ClassVar[str]
    at_a_joint: ClassVar[bool] = False
    """It stands between circuits, and lies in none."""
    ends_a_track: ClassVar[bool] = False
    name: Name
    at: Name = ""
    """The location (board) that it is wired to. Default: that of the element before it."""


class Circuit(Element):
    """A track circuit. It runs to the next circuit. Named again, it covers both pieces."""

    word = "circuit"
    name: Name = Field(alias="circuit")
    length: Feet | None = None
    """Its length on the prototype, such as "2000 ft"."""
    detector: Literal["current", "eyes", "none"] = "current"
    """What finds a train on it."""
    timeout: Milliseconds | None = None
    """With eyes: it counts as clear once none of them has seen a train for this long."""
    clear_delay: Milliseconds | None = None
    """How long it must read clear to count as clear. Default: the plan's."""
    track_power: bool | Name | None = None
    """The power district that feeds its detector, or false. Default: its location's."""
    annunciate: bool = False
    """Ring the operator's bell when a train enters it."""


class Eye(Element):
    """An optical detector, at a joint. It serves the circuit on each side that has eyes."""

    word = "eye"
    at_a_joint = True
    name: Name = Field(alias="eye")


class Signal(Element):
    """A signal, at the joint between two circuits or at a track's end."""

    word = "signal"
    at_a_joint = True
    name: Name = Field(alias="signal")
    facing: Name = ""
    """The direction of the trains that it governs. Default: a one-way track's traffic."""
    kind: Literal["automatic", "absolute", "home", "distant", "switch", "order"] = "automatic"
    """Who works it, and what its red means."""
    advance: bool = False
    """Show Advance Approach when the next signal shows Approach."""
    mast: Name | None = None
    """One of the rulebook's masts. Default: the smallest that shows every aspect it needs."""
    requires: str | None = None
    """A further condition for any proceed aspect."""
    diverging: bool = False
    """Also govern moves over hand switches and crossovers that lie reversed."""
    overlap: bool = False
    """At a headblock: stay at Stop while a train approaches the far headblock."""

    time_lock: Milliseconds | None = None
    """How long its route stays locked once cancelled. Default: the plan's."""
    approach_locking: bool = False
    """Release a cancelled route at once if no train is approaching."""
    blocking: bool | None = None
    """Its lever can be blocked, and is after a restart. Default: the plan's lever_blocking."""
    consent: bool = False
    """A second operator must consent before each clearing."""
    manual_block: Literal["absolute", "permissive"] | None = None
    """It admits trains to a manual block, with the far operator's consent."""
    take_siding: bool = False
    """It can wave its bottom arm to tell a train to take siding."""
    key: bool = False
    """The crew requests it with a switch key."""
    emergency_box: Name | None = None
    """The emergency control box from which a crew can work it."""
    dcc: DccAddress | None = None
    """The DCC address that requests it when closed, and cancels it when thrown."""

    head: HeadStyle = "colour-light"
    """How its heads are built."""
    common: Literal["cathode", "anode"] = "cathode"
    """Which lead its lamps share."""
    brightness: int = Field(100, ge=1, le=100)
    """Per cent, where the pin can dim."""
    fade: Milliseconds = 0
    """How long a lamp takes to come up, where the pin can dim."""
    positions: Positions = Field(default_factory=dict)
    """Servo pulse in microseconds for each position, such as "red" or "second.green"."""
    approach_lit: bool = False
    """Light the lamps only while a train approaches."""
    lamp_sensing: bool = False
    """Each head has an input that proves it lit."""

    @property
    def governs_block(self) -> bool:
        """Whether blocks begin and end at it. The other kinds ignore track circuits."""
        return self.kind in ("automatic", "absolute", "home")

    @property
    def is_semaphore(self) -> bool:
        return self.head.endswith("quadrant")

    @property
    def role(self) -> str:
        """Its kind, as a rulebook's masts name it."""
        return "manual-block" if self.manual_block else self.kind


class Switch(Element):
    """A switch, in the circuit listed before it."""

    word = "switch"
    name: Name = Field(alias="switch")
    kind: Literal["hand", "spring", "power", "dual-control"] = "hand"
    """How it is thrown."""
    lock: Literal["timed", "automatic", "controlled", "bolt"] | None = None
    """What holds a hand switch normal."""
    release_time: Milliseconds | None = None
    """How long the lock waits. Default: the rulebook's."""
    release_circuit: Name | None = None
    """The short circuit on which a standing train releases the lock at once."""
    requires: str | None = None
    """A further condition for releasing the lock."""
    indicator: bool = False
    """It has a switch indicator."""
    derail: bool = False
    """A derail moves with it, and has a contact of its own."""
    speed: Literal["slow", "medium", "limited", "normal"] = "medium"
    """The speed of the diverging leg."""
    diverges: Name | None = None
    """The way a train on this track heads when it takes the leg. Default: as the leg implies."""
    motor: Literal["stall", "servo", "twin-coil"] = "stall"
    """What moves the points. A hand switch has a motor only if it says so."""
    lever: Literal["toggle", "buttons", "none"] | None = None
    """What works its motor, on its own board. Default: a toggle, for a hand switch."""
    contacts: Literal["both", "normal", "reverse", "none"] | None = None
    """The contacts that report its points. Default: those that the signals need."""
    travel_time: Milliseconds | None = None
    """How long its motor takes. Default: stall 3 s, servo 2 s, twin-coil 200 ms."""
    detector_locking: bool = False
    """The motor of a hand switch does not start while a train is in its circuit."""
    frog: bool = False
    """It has a relay for its frog, which changes at mid-stroke."""
    rule_513: bool | None = None
    """Whether crews must wait at a hand switch with a motor. Default: if the plan sets a wait."""
    motor_timeout: Milliseconds = 10_000
    """How long the motor may run without the points arriving."""
    positions: Positions = Field(default_factory=dict)
    """Servo pulse in microseconds for "normal" and "reverse", or for one end: "TRACK.normal"."""
    blocking: bool | None = None
    """Its lever can be blocked, and is after a restart. Default: the plan's lever_blocking."""
    dcc: DccAddress | None = None
    """Its DCC accessory address, as a throttle shows it."""
    dcc_inverted: bool = False
    """Thrown on the throttle is normal, and closed is reverse."""
    dcc_padlock: DccAddress | None = None
    """The DCC address that stands for its padlock. Thrown takes it off."""
    dcc_release: DccAddress | None = None
    """The DCC address that gives a controlled lock its release. Closed withdraws it."""

    @property
    def powered(self) -> bool:
        return self.kind in ("power", "dual-control")

    @property
    def has_motor(self) -> bool:
        return self.powered or "motor" in self.model_fields_set

    @property
    def by_decoder(self) -> bool:
        """Someone else's DCC decoder moves it, and only the commands tell how it lies."""
        return self.contacts == "none" and self.dcc is not None and not self.has_motor

    @property
    def has_toggle(self) -> bool:
        by_default = self.lever is None and not self.powered
        return self.has_motor and (self.lever == "toggle" or by_default)

    @property
    def travel(self) -> int:
        """How long its motor takes, in milliseconds."""
        return self.travel_time or USUAL_TRAVEL[self.motor]

    def lacks_contact(self, position: str) -> bool:
        """The plan says that no contact closes in this position."""
        return self.contacts not in (None, "both", position)

    @property
    def electrically_locked(self) -> bool:
        return self.lock in ("timed", "automatic", "controlled")


class Crossover(Switch):
    """One end of a crossover. It is named once in each of two tracks."""

    word = "crossover"
    name: Name = Field(alias="crossover")
    diverges: Name | None = None
    """The way a train on this track heads when it crosses over."""


class Slip(Crossover):
    """A slip switch, named once in each of two tracks. Normal is straight across, on both."""

    word = "slip"
    name: Name = Field(alias="slip")
    diverges: Name | None = None
    """For a single slip: the way a train on this track heads when it takes the one curve."""
    double: bool = False
    """It has both curves, though it says `diverges`."""


class Diamond(Element):
    """A crossing of two tracks, named once in each, or twice in one that crosses itself."""

    word = "diamond"
    name: Name = Field(alias="diamond")
    interlocking: Literal["automatic"] | None = None
    """Approaching trains request its home signals."""
    approach_timeout: Milliseconds = 240_000
    """How long a train may hold an automatic interlocking while another waits."""
    target: Literal["horizontal", "vertical", "diagonal"] | None = None
    """The position of the crossing target that gives this track the right of way."""
    rests: bool = False
    """The target rests in this track's favour."""


class Drawbridge(Element):
    """A drawbridge, in the circuit listed before it."""

    word = "drawbridge"
    name: Name = Field(alias="drawbridge")


class Road(Element):
    """A highway crossing. It is named once in each track that it crosses."""

    word = "road"
    name: Name = Field(alias="road")
    gates: bool = False
    """It has gates as well as flashers and a bell."""
    gate_drive: Literal["relay", "servo"] = "relay"
    """What moves the gates."""
    positions: Positions = Field(default_factory=dict)
    """Servo pulse in microseconds for "up" and "down"."""
    approach: tuple[Name, ...] = ()
    """All the circuits that start the warning. Default: the next ones on each side."""
    timeout: Milliseconds | None = None
    """The warning ends if no train reaches the island in this time."""


class EndOfBlock(Element):
    """An End Automatic Block sign, at a joint."""

    word = "end_of_block"
    at_a_joint = True
    name: Name = Field(alias="end_of_block")
    facing: Name = ""
    """The direction of the trains that read it. Default: a one-way track's traffic."""


class MssPort(Element):
    """A Modular Signal System port, at a track's end."""

    word = "mss"
    at_a_joint = ends_a_track = True
    name: Name = Field(alias="mss")


class Join(Element):
    """Where two track ends meet. It is named first or last in each."""

    word = "join"
    at_a_joint = ends_a_track = True
    name: Name = Field(alias="join")


class Bumper(Element):
    """A dead end, first or last in its track."""

    word = "bumper"
    at_a_joint = ends_a_track = True
    name: Name = Field(alias="bumper")


class Turntable(Bumper):
    """A turntable. To the signals it is a dead end."""

    word = "turntable"
    name: Name = Field(alias="turntable")


ELEMENTS = (
    Circuit,
    Eye,
    Signal,
    Switch,
    Crossover,
    Slip,
    Diamond,
    Join,
    Bumper,
    Turntable,
    Drawbridge,
    Road,
    EndOfBlock,
    MssPort,
)
