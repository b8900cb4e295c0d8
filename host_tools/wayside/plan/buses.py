"""The plan's tables for the NMRA's two buses: an input from the DCC rails, and an LCC node."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from wayside.plan.links import numeric_address
from wayside.plan.office import Prefix
from wayside.values import Milliseconds, Name, Table, flattened

DCC_PIN = "dcc"
"""Track power on this "pin" is on while packets arrive."""
LCC_PIN = "lcc."
"""A pin such as "lcc.EVENT;EVENT" is read from another node."""
LAST_DCC_ADDRESS = 2044
CAN_ROLES = ("sck", "si", "so", "cs", "interrupt")
EXAMPLE_NODE = "03.00.00.00.00.01"


def dotted(number: bytes) -> str:
    return number.hex(".").upper()


def undotted(text: str, size: int) -> bytes:
    """A node's ID or an event, as LCC tools write them. Raises ValueError."""
    parts = text.strip().split(".")
    if len(parts) != size or not all(re.fullmatch("[0-9A-Fa-f]{1,2}", part) for part in parts):
        example = EXAMPLE_NODE + ".00" * (size - 6)
        raise ValueError(f'write {size} hexadecimal bytes with dots between, as in "{example}"')
    number = bytes(int(part, 16) for part in parts)
    if not any(number):
        raise ValueError("it cannot be all zeros")
    return number


def _a_number(address: object) -> object:
    if isinstance(address, bool):  # It would pass for address 1.
        raise ValueError("give its address, as a throttle shows it")
    return address


def _by_dotted_name(table: object) -> object:
    return dict(flattened(table)) if isinstance(table, dict) else table


DccAddress = Annotated[int, Field(ge=1, le=LAST_DCC_ADDRESS), BeforeValidator(_a_number)]
NodeId = Annotated[str, AfterValidator(lambda text: dotted(undotted(text, 6)))]
EventId = Annotated[str, AfterValidator(lambda text: dotted(undotted(text, 8)))]


class DccInput(Table):
    """An input from the rails, which makes the board an accessory decoder."""

    pin: Annotated[Name, AfterValidator(lambda pin: pin.removeprefix("!"))]
    """The pin that the optocoupler is on."""
    offset: int = Field(0, ge=-8, le=8)
    """How much higher the throttle shows an address than the standard. Roco's show 4 higher."""
    inverted: bool = False
    """The command station sends thrown as closed, and closed as thrown."""


class LccNode(Table):
    """A board's place on an LCC network."""

    node: NodeId
    """Its ID, which no other node anywhere may have."""
    hub: Annotated[str, numeric_address("hub")] | None = None
    """The numeric address of the hub to join over Wi-Fi, in place of pins."""
    port: int = Field(12021, ge=1, le=65535)
    """The hub's TCP port."""
    sck: Name | None = None
    """The pin for the MCP2515's SCK."""
    si: Name | None = None
    """The pin for the MCP2515's SI."""
    so: Name | None = None
    """The pin for the MCP2515's SO."""
    cs: Name | None = None
    """The pin for the MCP2515's CS."""
    interrupt: Name | None = None
    """The pin for the MCP2515's INT."""
    crystal: Literal[8, 12, 16, 20] = 8
    """The megahertz marked on the MCP2515's crystal."""
    timeout: Milliseconds = Field(3_000, ge=1_000, le=60_000)
    """How long another node may leave a question unanswered before its inputs are unknown."""
    events: Annotated[dict[str, EventId], BeforeValidator(_by_dotted_name)] = Field(
        default_factory=dict
    )
    """Numbers of your own for events, by name, such as A.occupied."""
    prefix: Prefix = "M"
    """The prefix of JMRI's LCC connection, for the panel file."""

    @model_validator(mode="after")
    def _has_one_line(self) -> Self:
        if self.hub and self.pins:
            raise ValueError("give it an MCP2515's pins or a hub, not both")
        return self

    @property
    def pins(self) -> dict[str, str]:
        return {role: pin for role in CAN_ROLES if (pin := getattr(self, role))}
