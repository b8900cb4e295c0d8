"""Keeps account of one location's pins: which are taken, and which can do a job."""

from collections.abc import Container, Iterator

from wayside.boards import BoardKind, BoardPin
from wayside.errors import nearest
from wayside.wiring.chips import CHIPS, find_terminal, terminals, why_unfit
from wayside.wiring.model import LAMP_HERTZ, SERVO_HERTZ, FittedDevice, LeadKind, Terminal

_FIRST_SPARE = 100


class UnfitPin(Exception):
    """A pin cannot be used as the plan says. The text gives the reason."""


class PinBook:
    def __init__(self, board: BoardKind, devices: dict[str, FittedDevice]) -> None:
        self.board = board
        self.devices = devices
        self.users: dict[tuple[str, int], str] = {}
        self.frequencies: dict[int, int] = {}
        self._next_spare = 0 if board.virtual else _FIRST_SPARE

    def find(self, text: str) -> Terminal:
        """The pin that a plan means. Raises UnfitPin."""
        if text.strip().startswith("!"):
            raise UnfitPin('only a line of the pins table takes a "!", and only one')
        name, dot, rest = text.strip().rpartition(".")
        if not dot:
            pin = self.board.pin(text)
            if pin is None:
                raise UnfitPin(f"the {self.board.title} has no such pin")
            return terminal_of(pin)
        alike = [device for key, device in self.devices.items() if key.lower() == name.lower()]
        device = self.devices.get(name) or (alike[0] if len(alike) == 1 else None)
        if device is None:
            meant = nearest(name, self.devices)
            hint = f' (did you mean "{meant}"?)' if meant else ""
            raise UnfitPin(f'this location has no device called "{name}"{hint}')
        terminal = find_terminal(device, rest)
        if terminal is None:
            first, last = terminals(device)[0], terminals(device)[-1]
            title = CHIPS[device.chip].title
            raise UnfitPin(f"the pins of this {title} run from {first.name} to {last.name}")
        return terminal

    def why_not(self, terminal: Terminal, kind: LeadKind) -> str:
        """Why a pin cannot be given a job. It is empty if it can."""
        if user := self.users.get((terminal.device, terminal.number)):
            return f"is already used for {user}"
        if terminal.device:
            return why_unfit(self.devices[terminal.device], terminal, kind)
        if kind == "pixel":
            return 'is not a pixel: list a device with chip = "ws2812", and name one of its pixels'
        if self.board.virtual:
            return ""
        pin = self.board_pin(terminal)
        if pin.input_only:
            return "has no pull-up, so it would float" if kind == "input" else "is input-only"
        if kind == "servo" and not pin.reserved and not self.has_pwm(terminal, kind):
            return "has no PWM channel left that could run at a servo's 50 Hz"
        return pin.reserved

    def board_pin(self, terminal: Terminal) -> BoardPin:
        return self.board.pin(terminal.name) or BoardPin(terminal.name, terminal.number)

    def take(self, text: str, kind: LeadKind, user: str) -> Terminal:
        """Raises UnfitPin."""
        terminal = self.find(text)
        if reason := self.why_not(terminal, kind):
            raise UnfitPin(f"it {reason}")
        self.users[terminal.device, terminal.number] = user
        return terminal

    def has_pwm(self, terminal: Terminal, kind: LeadKind) -> bool:
        """Whether a board pin could have a PWM channel at the frequency that the job needs."""
        slices = self.board.pwm_slices
        if self.board.virtual or terminal.spare:
            return True
        if not slices:
            return len(self.frequencies) < self.board.pwm_channels
        channel = terminal.number % (2 * slices)
        neighbour = self.frequencies.get(channel ^ 1, _hertz(kind))
        return channel not in self.frequencies and neighbour == _hertz(kind)

    def take_pwm(self, terminal: Terminal, kind: LeadKind) -> int:
        """Returns the frequency."""
        if not terminal.spare:
            slices = self.board.pwm_slices
            channel = terminal.number % (2 * slices) if slices else terminal.number
            self.frequencies[channel] = _hertz(kind)
        return _hertz(kind)

    def free_board_pins(self, kind: LeadKind) -> Iterator[Terminal]:
        """Those that are on the header, and have no drawback."""
        header = {label for row in self.board.header for label in row}
        for pin in self.board.pins:
            plain = pin.name in header and not pin.caution and pin not in self.board.led_pins
            if plain and not self.why_not(terminal_of(pin), kind):
                yield terminal_of(pin)

    def free_device_pins(self, kind: LeadKind) -> Iterator[Terminal]:
        for device in self.devices.values():
            yield from (each for each in terminals(device) if not self.why_not(each, kind))

    def free_i2c_pins(
        self, buses_taken: Container[int], also_free: tuple[int, ...] = ()
    ) -> tuple[int, BoardPin, BoardPin] | None:
        """A bus that is not in use, with its SDA and SCL. The last pins on the board come first."""
        free = {terminal.number for terminal in self.free_board_pins("output")} | set(also_free)
        pins = {pin.number: pin for pin in self.board.pins if pin.number in free}
        choices = [
            (bus.id, pins[sda], pins[scl])
            for bus in self.board.i2c
            if bus.id not in buses_taken
            for sda in bus.first
            for scl in bus.second
            if sda != scl and sda in pins and scl in pins
        ]
        return min(
            choices,
            key=lambda each: (abs(each[1].number + 1 - each[2].number), -each[1].number),
            default=None,
        )

    def advice(self, kind: LeadKind, near: str = "", on_board: bool = False) -> str:
        """A sentence that offers a free pin, on the same device as `near` if it has one."""
        free = list(self.free_board_pins(kind))
        if not on_board:
            free += self.free_device_pins(kind)
        device = near.rpartition(".")[0].lower()
        free.sort(key=lambda terminal: terminal.device.lower() != device)
        if free:
            return f"{free[0].name} is free."
        return "Take this pin out, and let `wayside wire` find one."

    def spare(self, user: str) -> Terminal:
        """A pin that exists only in emulation."""
        while ("", self._next_spare) in self.users:
            self._next_spare += 1
        number = self._next_spare
        self.users["", number] = user
        name = f"{self.board.prefix}{number}" if self.board.virtual else f"spare {number}"
        return Terminal("", number, name, spare=True)


def terminal_of(pin: BoardPin) -> Terminal:
    return Terminal("", pin.number, pin.name)


def _hertz(kind: LeadKind) -> int:
    return SERVO_HERTZ if kind == "servo" else LAMP_HERTZ
