"""What a location's functions are connected to, and how each output follows from the logic."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from wayside.boards import BoardKind, BoardPin
from wayside.errors import Problem
from wayside.files.outline import KeyPath
from wayside.logic.program import Equation, Need, Program, contacts_of
from wayside.names import health_bit

LeadKind = Literal["input", "output", "dimmed", "servo", "pixel"]

# The firmware's own bits, in the order that it numbers them.
NEVER, FLASH, SHIMMER, FLASHING = OWN_BITS = ("<never>", "<flash>", "<shimmer>", "<flashing>")
ALWAYS = "<always>"
FAULT_LED = "fault LED"

FULL_DUTY = 0xFFFF
SERVO_HERTZ = 50
LAMP_HERTZ = 1000
SERVO_PERIOD_US = 1_000_000 // SERVO_HERTZ


def output_bit(function: str) -> str:
    """The bit that is true while one of the logic's outputs is on, and not between flashes."""
    return f"<output {function}>"


def servo_duty(microseconds: int) -> int:
    return microseconds * 0x10000 // SERVO_PERIOD_US


class Claim(NamedTuple):
    """A board pin that a link or a code line takes, if any, and the memory that it needs."""

    pin: str
    purpose: str
    is_input: bool
    key: KeyPath
    table_bytes: int = 0


class Terminal(NamedTuple):
    """A pin of the board, or of one of its devices."""

    device: str
    number: int
    name: str
    spare: bool = False
    """The plan does not give it. It exists only in emulation."""


class Choice(NamedTuple):
    """While a bit is true, go to a level by this much in each scan. A step of 0 goes at once."""

    bit: str
    duty: int
    step: float = 0


@dataclass(slots=True)
class Lead:
    """One wire to the field."""

    name: str
    thing: str
    kind: LeadKind
    need: Need
    purpose: str
    inverted: bool = False
    """An output is low when on. An input means what its name says when it is high, or open."""
    bit: str = ""
    """An output is on while this bit is true."""
    channels: tuple[tuple[Choice, ...], ...] = ()
    """Its levels, where its pin can give them. A pixel has red, green and blue."""
    positions: Mapping[str, int] = field(default_factory=dict)
    """A servo's pulses in microseconds, its position of rest first."""
    alternative: str | None = None
    """The name that an input would have if it were wired the other way round."""
    pin: Terminal | None = None
    is_coil: bool = False
    """It burns out if it is left on."""
    word: str = ""
    part: str = ""
    """The lower head or the end of a crossover that has it, as in "second."."""
    when: str = ""
    """An input is grounded at these times, as in "while the circuit is clear"."""


class Head(NamedTuple):
    """One head of a signal. The names of its functions begin with `prefix`."""

    prefix: str
    style: str
    leads: tuple[str, ...]

    def function(self, word: str) -> str:
        return self.prefix + word


@dataclass
class FittedDevice:
    name: str
    chip: str
    count: int = 1
    address: int = 0
    bus: int = 0
    pins: dict[str, BoardPin] = field(default_factory=dict)
    """The board's pin for each of its own: sda, scl, data, clock, latch, check, enable."""
    spare: bool = False
    """The plan does not list it. It exists only in emulation."""
    order: str = "grb"
    """The order in which pixels take their colours."""


@dataclass
class Wiring:
    location: str
    board: BoardKind
    program: Program
    leads: dict[str, Lead]
    heads: dict[str, tuple[Head, ...]]
    aspects: Mapping[str, tuple[str, ...]]
    """The aspects that each signal can show, the most restrictive first."""
    drives: list[Equation]
    """What follows from the logic's outputs: the leads of a searchlight, for example."""
    devices: dict[str, FittedDevice] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()
    remote: dict[str, str] = field(default_factory=dict)
    """Where each input with no pin is read from, such as "jmri.7" or "dcc 12"."""
    pwm: dict[str, int] = field(default_factory=dict)
    """The frequency of each function that has one of the board's PWM channels."""
    missing: tuple[str, ...] = ()
    """Needed functions that have no pin."""
    warnings: list[Problem] = field(default_factory=list)

    @cached_property
    def inputs(self) -> dict[str, int]:
        return {each.function: number for number, each in enumerate(self.program.inputs)}

    @cached_property
    def inverted_inputs(self) -> list[str]:
        return [name for name in self.inputs if name in self.leads and self.leads[name].inverted]

    @cached_property
    def levels(self) -> dict[str, int]:
        """The first channel of each function whose pin gives levels."""
        channels = {}
        count = 0
        for name, lead in self.leads.items():
            device = self.devices.get(lead.pin.device) if lead.pin else None
            if name in self.pwm or (device and device.chip in ("pca9685", "ws2812")):
                channels[name] = count
                count += len(lead.channels)
        return channels

    @cached_property
    def logic_bits(self) -> dict[str, int]:
        """The number of every bit that comes before the outputs' own."""
        program = self.program
        names = [*OWN_BITS, *(control.bit for control in program.controls)]
        for exchange in program.exchanges:
            names += [exchange.live, *exchange.received, *exchange.sent]
            names += [name for echo in exchange.echoes for name in (echo.bit, echo.claim)]
        names += map(health_bit, self.devices)
        names += [name for each in program.inputs for name in (each.grounded, each.open)]
        names += [health.bit for health in program.lamp_health]
        for statement in program.statements:
            names += [statement.bit, *(contact.bit for contact in contacts_of(statement))]
        for output in program.outputs:
            names += [contact.bit for contact in (output.on, output.flashing) if contact]
        names += [alarm.bit for alarm in program.alarms]
        names += [indication.bit for indication in program.indications]
        return {name: number for number, name in enumerate(dict.fromkeys(names))}

    @cached_property
    def bits(self) -> dict[str, int]:
        """The number of every bit on the board."""
        names = [output_bit(output.function) for output in self.program.outputs]
        names += [drive.bit for drive in self.drives]
        first = len(self.logic_bits)
        return self.logic_bits | {name: number for number, name in enumerate(names, first)}

    @cached_property
    def controls(self) -> dict[tuple[str, str], int]:
        """The number of each control's bit, by its thing and verb."""
        return {(each.thing, each.verb): self.bits[each.bit] for each in self.program.controls}

    @cached_property
    def board_pins(self) -> dict[int, str]:
        """What each of the board's own pins is used for."""
        users = {
            pin.number: claim.purpose for claim in self.claims if (pin := self.board.pin(claim.pin))
        }
        for name, device in self.devices.items():
            users |= {pin.number: f"{name}'s {role}" for role, pin in device.pins.items()}
        for name, lead in self.leads.items():
            if lead.pin and not lead.pin.device:
                users[lead.pin.number] = name
        return users

    def devices_of(self, signal: str) -> list[str]:
        """The devices that drive a signal's heads."""
        leads = (self.leads[name] for head in self.heads.get(signal, ()) for name in head.leads)
        return list(
            dict.fromkeys(lead.pin.device for lead in leads if lead.pin and lead.pin.device)
        )
