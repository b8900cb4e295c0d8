"""The plan's tables for an operator's office: JMRI over MQTT, and the C/MRI code line."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from wayside.values import Milliseconds, Name, Table

SENSOR_PIN = "jmri."
"""A pin such as "jmri.7" is read from JMRI's sensor 7."""


def _without_wildcards(topic: str) -> str:
    if not topic.isprintable() or "+" in topic or "#" in topic or topic.startswith("$"):
        raise ValueError("a topic cannot hold +, # or a control character, nor begin with $")
    return topic


Topic = Annotated[str, Field(max_length=100), AfterValidator(_without_wildcards)]
Prefix = Annotated[str, Field(pattern="^[A-Za-z][0-9]*$")]
Payload = Annotated[str, Field(min_length=1, max_length=40)]


class JmriTopics(Table):
    """As in JMRI's MQTT connection preferences. A name follows each, or stands in place of {0}."""

    sensor_send: Topic = "track/sensor/"
    """Where JMRI sends a sensor's state."""
    sensor_receive: Topic = "track/sensor/"
    """Where JMRI listens for a sensor's state."""
    turnout_send: Topic = "track/turnout/"
    """Where JMRI sends a turnout's command."""
    turnout_receive: Topic = "track/turnout/"
    """Where JMRI listens for a turnout's position."""
    mast: Topic = "track/signalmast/"
    """Where JMRI listens for a mast's aspect. The name always follows it."""
    heartbeat: Topic = "track/sensor/heartbeat"
    """Where JMRI shows that it is running, by sending anything."""


class JmriPayloads(Table):
    """The words that JMRI sends and expects."""

    active: Payload = "ACTIVE"
    inactive: Payload = "INACTIVE"
    closed: Payload = "CLOSED"
    thrown: Payload = "THROWN"
    inconsistent: Payload = "INCONSISTENT"
    aspect: Payload = "{0}; Lit; Unheld"
    """A mast's report. The aspect stands in place of {0}."""

    @model_validator(mode="after")
    def _can_be_told_apart(self) -> Self:
        if self.active == self.inactive or len({self.closed, self.thrown, self.inconsistent}) < 3:
            raise ValueError("give each state of a sensor or a turnout a payload of its own")
        if "{0}" not in self.aspect:
            raise ValueError('put {0} where the aspect goes, as in "{0}; Lit; Unheld"')
        return self


class JmriSettings(Table):
    """How the boards and JMRI name things. The defaults are JMRI's."""

    channel: Topic = ""
    """What comes before every topic. Before July 2022 JMRI's default was "/trains/"."""
    topics: JmriTopics = JmriTopics()
    """The topic of each kind of thing."""
    payloads: JmriPayloads = JmriPayloads()
    """The word for each state."""
    heartbeat_timeout: Milliseconds = Field(3_000, ge=1_000, le=60_000)
    """How long after JMRI's last heartbeat its sensors count as unreadable."""
    prefix: Prefix = "M"
    """The prefix of JMRI's MQTT connection, for the panel file."""


class CmriNode(Table):
    """A board's place on a C/MRI code line."""

    address: int = Field(ge=0, le=127)
    """The node's address."""
    node: Literal["smini", "cpnode"] = "smini"
    """What JMRI takes it for. An SMINI has 24 inputs and 48 outputs; a cpNode has more."""
    indications: tuple[str, ...] | None = None
    """What each input bit tells, such as "A.occupied", or "" for a spare. Default: the usual."""
    controls: tuple[str, ...] | None = None
    """What each output bit asks, such as "2E.request", or "" for a spare. Default: all."""
    tx: Name | None = None
    """The pin that sends."""
    rx: Name | None = None
    """The pin that receives."""
    enable: Name | None = None
    """The pin that turns the RS-485 driver on."""
    baud: Literal[9600, 19200, 28800, 57600, 115200] = 19200
    """The line's speed."""
    port: int | None = Field(None, ge=1, le=65535)
    """The TCP port to listen on, in place of pins."""
    prefix: Prefix = "C"
    """The prefix of the JMRI connection that it is on, for the panel file."""
    timeout: Milliseconds = Field(5_000, ge=500, le=600_000)
    """How long without a poll until the office counts as lost."""

    @model_validator(mode="after")
    def _has_one_line(self) -> Self:
        if self.port is None and not (self.tx and self.rx):
            raise ValueError('give it pins, such as tx = "GP4" and rx = "GP5", or a TCP port')
        if self.port is not None and self.pins:
            raise ValueError("give it pins or a TCP port, not both")
        return self

    @property
    def pins(self) -> dict[str, str]:
        wired = {"cmri.tx": self.tx, "cmri.rx": self.rx, "cmri.enable": self.enable}
        return {function: pin for function, pin in wired.items() if pin}
