"""The kinds of board, each read from a data file."""

import re
import tomllib
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from wayside.resources import BOARDS


class BoardPin(NamedTuple):
    name: str
    number: int
    reserved: str = ""
    """Why it cannot be used, as in "is wired to the radio"."""
    input_only: bool = False
    """It has neither a driver nor a pull-up."""
    caution: str = ""
    """Why another pin would be better."""


class Bus(BaseModel):
    """A UART's transmit and receive pins, or an I2C controller's SDA and SCL."""

    id: int
    first: tuple[int, ...] = ()
    second: tuple[int, ...] = ()

    def fits(self, first: int | None, second: int | None) -> bool:
        return first in self.first and second in self.second


class Flaw(BaseModel):
    """What goes wrong in a section of a program, under MicroPython before some version."""

    sections: tuple[str, ...]
    before: tuple[int, int]
    what: str


class BoardKind(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    format: Literal[1]
    name: str
    title: str
    chip: str
    port: str = ""
    architecture: str = ""
    """What mpy-cross calls its processor."""
    watchdog_ms: int = 0
    """The longest that its watchdog can wait."""
    wifi: bool = False
    machine: str = ""
    """A pattern that matches its os.uname().machine."""
    usb_vendors: tuple[int, ...] = ()
    flaws: tuple[Flaw, ...] = ()
    speed: float = 1
    """How many times faster than an RP2040 it runs the firmware."""
    program_bytes: int = 0
    """The memory that a program's tables may take."""

    prefix: str
    numbers: tuple[tuple[int, int], ...] = ()
    input_only: tuple[int, ...] = ()
    reserved: dict[str, tuple[int, ...]] = Field(default_factory=dict)
    caution: dict[str, tuple[int, ...]] = Field(default_factory=dict)
    led: str = ""
    """Its LED, or "pixel" and the pin of the pixel on each version of the board."""
    pwm_slices: int = 0
    """Where PWM is tied to pin numbers: each slice has two channels and one frequency."""
    pwm_channels: int = 0
    """Where any pin can take any PWM channel."""
    uarts: tuple[Bus, ...] = ()
    i2c: tuple[Bus, ...] = ()
    header: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
    """The left and right rows, seen from above with USB at the top."""

    @property
    def virtual(self) -> bool:
        return self.chip == "virtual"

    @cached_property
    def pins(self) -> tuple[BoardPin, ...]:
        def reason(reasons: dict[str, tuple[int, ...]], number: int) -> str:
            return next((text for text, numbers in reasons.items() if number in numbers), "")

        return tuple(
            BoardPin(
                f"{self.prefix}{number}",
                number,
                reason(self.reserved, number),
                number in self.input_only,
                reason(self.caution, number),
            )
            for first, last in self.numbers
            for number in range(first, last + 1)
        )

    def pin(self, text: str) -> BoardPin | None:
        """The pin that a user means by "GP2", "gpio2", "IO2" or "2"."""
        match = re.fullmatch(r"(?:GPIO|GP|IO)? ?([0-9]{1,6})", text.strip().upper())
        if not match:
            return None
        number = int(match[1])
        if self.virtual:
            return BoardPin(f"{self.prefix}{number}", number)
        return next((pin for pin in self.pins if pin.number == number), None)

    def number_of(self, text: str | None) -> int | None:
        pin = self.pin(text or "")
        return pin.number if pin else None

    @property
    def plain_pins(self) -> list[BoardPin]:
        """Those with no drawback, which can be suggested for any job."""
        return [pin for pin in self.pins if not (pin.reserved or pin.caution or pin.input_only)]

    @property
    def led_pins(self) -> list[BoardPin]:
        """Those that are also on the header."""
        return [pin for pin in map(self.pin, self.led.split()) if pin]

    def uart_of(self, tx: int, rx: int) -> int | None:
        return _bus_of(self.uarts, tx, rx)

    def i2c_of(self, sda: int, scl: int) -> int | None:
        return _bus_of(self.i2c, sda, scl)


def _bus_of(buses: tuple[Bus, ...], first: int, second: int) -> int | None:
    return next((bus.id for bus in buses if bus.fits(first, second)), None)


def board_names() -> list[str]:
    return sorted(path.stem for path in BOARDS.glob("*.toml"))


def _read(name: str) -> dict[str, Any]:
    if name not in board_names():
        raise KeyError(name)
    data = tomllib.loads((BOARDS / f"{name}.toml").read_text(encoding="utf-8"))
    like = data.pop("like", None)
    return _read(like) | data if like else data


@cache
def load_board(name: str) -> BoardKind:
    """Raises KeyError for a name that has no file."""
    data = _read(name)
    data["name"] = name
    pins = BoardKind.model_validate(data).pins
    usable = [pin.number for pin in pins if not pin.reserved and not pin.input_only]
    for kind in ("uarts", "i2c"):
        data[kind] = [{"first": usable, "second": usable} | bus for bus in data.get(kind, ())]
    return BoardKind.model_validate(data)


def recognise(machine: str) -> BoardKind | None:
    """The kind of board that describes itself so in os.uname().machine."""
    kinds = map(load_board, board_names())
    return next((kind for kind in kinds if kind.machine and re.search(kind.machine, machine)), None)
