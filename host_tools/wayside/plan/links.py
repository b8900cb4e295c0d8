"""The tables that say how boards reach each other and the office."""

from ipaddress import IPv4Address
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator

from wayside.values import Name, Table


def numeric_address(server: str) -> AfterValidator:
    def checked(host: str) -> str:
        try:
            return str(IPv4Address(host))
        except ValueError:
            raise ValueError(
                f'give the {server}\'s numeric address, such as "192.168.1.10": '
                "looking up a name would stop a board's scan"
            ) from None

    return AfterValidator(checked)


class Links(Table):
    """How the boards are joined. What they tell each other is derived."""

    transport: Literal["serial", "wifi"] = "serial"
    """Cables from each board to the next, or Wi-Fi through the plan's broker."""
    order: tuple[Name, ...] = ()
    """Every location, in the order that the cables join them. Default: as the tracks meet them."""
    baud: int = Field(115_200, ge=38_400, le=460_800)
    """The speed of every cable."""


class LinkPins(Table):
    """One end of the cable to a neighbouring board."""

    tx: Name
    """The pin that sends. It goes to the neighbour's rx."""
    rx: Name
    """The pin that receives."""
    enable: Name | None = None
    """The pin that turns on a two-wire RS-485 driver. Both ends have one, or neither."""


class Broker(Table):
    """The MQTT broker. Its password belongs in the secrets file."""

    host: Annotated[str, numeric_address("broker")]
    """Its numeric address, such as "192.168.1.10"."""
    port: int = Field(1883, ge=1, le=65_535)
    """Its TCP port."""
    topic: str = "wayside"
    """What this railroad's topics begin with."""

    @field_validator("topic")
    @classmethod
    def _plain(cls, topic: str) -> str:
        if not (0 < len(topic) <= 64 and topic.isprintable()) or set(topic) & set("+#$"):
            raise ValueError('use up to 64 characters without +, # or $, such as "wayside"')
        return topic
