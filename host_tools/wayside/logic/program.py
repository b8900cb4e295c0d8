"""One location's share of the logic. Bits have names here, and numbers on the board.

Every bit is false at power-up, and false is its safe state. One scan reads the inputs, the
controls and the links, runs the statements in order and in place, and writes the outputs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

from wayside.logic.expressions import Contact, Term
from wayside.names import aspect_in


class Need(Enum):
    """How much a function needs a pin."""

    NEEDED = "needed"
    USUAL = "usual"
    """It may go without, but `wayside wire` gives it one."""
    EXTRA = "extra"
    """It is used only if the plan gives it one."""


@dataclass(frozen=True, slots=True)
class Input:
    """A pin, read as two bits. Both are false while the pin cannot be read."""

    function: str
    grounded: str
    open: str


@dataclass(frozen=True, slots=True)
class LampHealth:
    """True while every device that drives the signal's heads is working."""

    bit: str
    signal: str


@dataclass(frozen=True, slots=True)
class Control:
    """An operator's request, true for the one scan that takes it."""

    bit: str
    thing: str
    verb: str


@dataclass(frozen=True, slots=True)
class Equation:
    bit: str
    terms: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class Timer:
    """True once `running` has conducted, unbroken, for the whole time. It drops with `running`."""

    bit: str
    running: Contact
    milliseconds: int


@dataclass(frozen=True, slots=True)
class Output:
    """A lamp, coil or motor lead, before it is matched to a kind of head and a pin."""

    function: str
    on: Contact
    flashing: Contact | None = None
    alternate: bool = False
    """It flashes in the other half of the cycle."""


@dataclass(frozen=True, slots=True)
class Echo:
    """True once the peer has provably seen a claim.

    That is: the link is live, and the peer's newest frame echoes a frame built since the claim
    last became true. It drops after any scan that leaves the claim false.
    """

    bit: str
    claim: str


@dataclass(frozen=True, slots=True)
class Exchange:
    """What crosses to and from one other board. Received bits are false while the link is down."""

    peer: str
    sent: tuple[str, ...]
    received: tuple[str, ...]
    echoes: tuple[Echo, ...]
    live: str
    """The bit that is true while the peer's word is fresh."""


@dataclass(frozen=True, slots=True)
class Alarm:
    """A broken seal, an early move or a fault, recorded when its bit rises."""

    bit: str
    kind: str
    text: str


@dataclass(frozen=True, slots=True)
class Indication:
    """Something that an operator is shown, such as ("A", "clear")."""

    thing: str
    state: str
    bit: str

    @property
    def aspect(self) -> str | None:
        """The aspect that it tells of, if any."""
        return aspect_in(self.state)


Statement = Equation | Timer


def contacts_of(statement: Statement) -> Iterator[Contact]:
    if isinstance(statement, Timer):
        yield statement.running
    else:
        for term in statement.terms:
            yield from term


@dataclass(frozen=True)
class Program:
    location: str
    link_timeout: int
    inputs: tuple[Input, ...] = ()
    lamp_health: tuple[LampHealth, ...] = ()
    controls: tuple[Control, ...] = ()
    exchanges: tuple[Exchange, ...] = ()
    statements: tuple[Statement, ...] = ()
    outputs: tuple[Output, ...] = ()
    alarms: tuple[Alarm, ...] = ()
    indications: tuple[Indication, ...] = ()
