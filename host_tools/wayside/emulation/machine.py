"""The hardware object that the firmware is given in emulation. One lasts until the next reset."""

import errno
import io
from collections.abc import Callable
from typing import Any

from wayside.emulation.bench import Bench
from wayside.emulation.pins import Pin
from wayside.emulation.streams import SerialPort
from wayside.emulation.twins.chained import Ws2812
from wayside.emulation.twins.i2c import I2CTwin
from wayside.emulation.twins.mcp2515 import Mcp2515
from wayside.emulation.twins.rails import RailsInput

TICKS_PERIOD = 1 << 30
TICKS_BEFORE_WRAP = 60_000
I2C_TIMEOUT_US = 2_500
_I2C_BYTE_US = 23
_BANK_PINS = 30
# Word offsets of the SIO block's registers, from the datasheets.
GPIO_IN, GPIO_OUT = 0x004 // 4, 0x010 // 4
GPIO_OUT_XOR = {"rp2040": 0x01C // 4, "rp2350": 0x028 // 4}


class Bank:
    """The registers through which an RP2 reaches all its pins at once."""

    def __init__(self, toggle: int) -> None:
        self.toggle = toggle
        self.inputs: dict[int, Pin] = {}
        self.outputs: dict[int, Pin] = {}
        self.latch = 0

    def __getitem__(self, register: int) -> int:
        if register == GPIO_OUT:
            return self.latch
        if register != GPIO_IN:
            raise IndexError(f"SIO register {4 * register:#x} is not one to read")
        levels = self.latch
        for number, pin in self.inputs.items():
            levels |= pin.sense() << number
        return levels

    def __setitem__(self, register: int, value: int) -> None:
        if register != self.toggle:
            raise IndexError(f"SIO register {4 * register:#x} is not the one that toggles")
        self.latch ^= value
        while value:
            number = value.bit_length() - 1
            value ^= 1 << number
            self.outputs[number].set(self.latch >> number & 1)


class InputPin:
    def __init__(self, pin: Pin) -> None:
        self.value = pin.sense


class OutputPin:
    def __init__(self, pin: Pin, high: int | None = 1) -> None:
        self.pin = pin
        self._levels = (0, high)

    def value(self, level: int | None = None) -> int | None:
        if level is None:
            return self.pin.sense()
        driven = self._levels[1 if level else 0]
        if driven != self.pin.driven:
            self.pin.set(driven)
        return None


class PwmPin:
    def __init__(self, pin: Pin) -> None:
        self._pin = pin

    def duty_u16(self, duty: int) -> None:
        self._pin.set(duty / 0xFFFF)


class Watchdog:
    def __init__(self, clock: Callable[[], int], timeout_ms: int) -> None:
        self.timeout_ms = timeout_ms
        self.fed_at = clock()
        self._clock = clock

    def feed(self) -> None:
        self.fed_at = self._clock()


class I2CPort:
    def __init__(self, machine: "Machine", sda: Pin, scl: Pin, twins: list[I2CTwin]) -> None:
        self._machine = machine
        self._sda, self._scl = sda, scl
        self._twins = {twin.device.address: twin for twin in twins if twin.wires["sda"] is sda}

    def _reach(self, address: int, count: int) -> I2CTwin | None:
        """None if SDA is held low, which the ESP32's software bus takes for an answer."""
        if self._scl.sense() and not self._sda.sense() and not self._machine.bank:
            return None
        if not (self._sda.sense() and self._scl.sense()):
            self._machine.busy_us += I2C_TIMEOUT_US
            raise OSError(errno.ETIMEDOUT, "the bus is held")
        twin = self._twins.get(address)
        if twin is None or not twin.working:
            self._machine.busy_us += _I2C_BYTE_US
            raise OSError(errno.EIO, "no answer")
        self._machine.busy_us += _I2C_BYTE_US * (1 + count)
        return twin

    def writeto(self, address: int, data: bytes) -> int:
        if twin := self._reach(address, len(data)):
            twin.write(bytes(data))
        return len(data)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        if twin := self._reach(address, 2 + len(buffer)):
            twin.write(bytes([register]))
        buffer[:] = twin.read(len(buffer)) if twin else bytes(len(buffer))


class Shifter:
    """MicroPython's SoftSPI with the clock resting high: write, fall, read, rise."""

    def __init__(self, clock: Pin, out: Pin, back: Pin) -> None:
        self._pins = (clock, out, back)

    def write_readinto(self, sent: bytearray, returned: bytearray) -> None:
        clock, out, back = self._pins
        for at, byte in enumerate(sent):
            heard = 0
            for place in range(7, -1, -1):
                out.set(byte >> place & 1)
                clock.set(0)
                heard = heard << 1 | back.sense()
                clock.set(1)
            returned[at] = heard


class Machine:
    def __init__(self, bench: Bench, network: object) -> None:
        self.chip = bench.kind.chip
        self.bank: Any = Bank(GPIO_OUT_XOR[self.chip]) if self.chip in GPIO_OUT_XOR else None
        self.network: Any = network
        self.armed: Watchdog | None = None
        self.busy_us = 0
        """The time that the firmware has spent waiting for buses."""
        self._bench = bench
        self._offset = TICKS_PERIOD - TICKS_BEFORE_WRAP - bench.now

    def ticks_ms(self) -> int:
        return (self._bench.now + self._offset) % TICKS_PERIOD

    def ticks_us(self) -> int:
        return ((self._bench.now + self._offset) * 1000 + self.busy_us) % TICKS_PERIOD

    def sleep_us(self, microseconds: int) -> None:
        self.busy_us += microseconds

    def random(self, bits: int) -> int:
        return self._bench.entropy.getrandbits(bits)

    def watchdog(self, timeout_ms: int) -> Watchdog:
        if 0 < self._bench.kind.watchdog_ms < timeout_ms:
            raise ValueError("timeout exceeds the watchdog's longest")
        self.armed = Watchdog(lambda: self._bench.now, timeout_ms)
        return self.armed

    def led(self, name: str, lit: bool) -> None:
        if name:
            self._bench.led.set(int(lit))
        if name.isdigit() and int(name) in self._bench.wiring.board_pins:
            self.output(int(name), lit)

    def _pin(self, number: int, output: bool) -> Pin:
        """A pin, taken away from whatever it did before."""
        pin = self._bench.board_pins.get(number) or self._bench.unwired_pin(number)
        described = self._bench.kind.pin(str(number))
        input_only = described is not None and described.input_only
        if output and input_only:
            raise ValueError("pin can only be input")
        pin.pull, pin.hertz = None if output or input_only else 1, 0
        if self.bank and number < _BANK_PINS:
            self.bank.inputs.pop(number, None)
            self.bank.outputs.pop(number, None)
            self.bank.latch &= ~(1 << number)
        return pin

    def input(self, number: int) -> InputPin:
        pin = self._pin(number, output=False)
        pin.set(None)
        if self.bank and number < _BANK_PINS:
            self.bank.inputs[number] = pin
        return InputPin(pin)

    def output(self, number: int, level: int) -> OutputPin:
        pin = self._pin(number, output=True)
        pin.set(int(bool(level)))
        if self.bank and number < _BANK_PINS:
            self.bank.outputs[number] = pin
            self.bank.latch |= bool(level) << number
        return OutputPin(pin)

    def open_drain(self, number: int) -> OutputPin:
        pin = self._pin(number, output=True)
        pin.pull = 1
        pin.set(None)
        return OutputPin(pin, high=None)

    def pwm(self, number: int, frequency: int, duty: int) -> PwmPin:
        pin = self._pin(number, output=True)
        pin.hertz = frequency
        pin.set(duty / 0xFFFF)
        return PwmPin(pin)

    def i2c(self, bus: int, sda: int, scl: int) -> I2CPort:
        kind = self._bench.kind
        if kind.port == "rp2" and kind.i2c_of(sda, scl) != bus:
            raise ValueError("bad SDA or SCL pin")
        twins = [twin for twin in self._bench.twins.values() if isinstance(twin, I2CTwin)]
        return I2CPort(self, self.open_drain(sda).pin, self.open_drain(scl).pin, twins)

    def shifter(self, clock: int, out: int, back: int) -> Shifter:
        self.input(back)
        pins = self.output(clock, 1).pin, self.output(out, 0).pin
        return Shifter(*pins, self._bench.board_pins[back])

    def pixels(self, pin: OutputPin, colours: bytearray) -> None:
        for twin in self._bench.twins.values():
            if isinstance(twin, Ws2812) and twin.wires["data"] is pin.pin:
                twin.receive(bytes(colours))

    def uart(self, bus: int, tx: int, rx: int, baud: int, stop: int = 1) -> SerialPort:
        kind = self._bench.kind
        if kind.port == "rp2" and kind.uart_of(tx, rx) != bus:
            raise ValueError("bad TX or RX pin")
        port = self._bench.uart(bus)
        port.open(baud, stop)
        return port

    def can_port(self, pins: list[int], on_frame: Callable[[object], object]) -> Mcp2515:
        """On a real board the LCC node sets this up itself, so that no other board carries it."""
        self._bench.can.on_interrupt = on_frame
        return self._bench.can

    def dcc_input(self, number: int) -> RailsInput:
        """The same goes for the DCC decoder."""
        self.input(number)
        self._bench.rails.open(self._bench.board_pins[number])
        return self._bench.rails

    def console_read(self) -> int:
        waiting = self._bench.console.waiting
        return waiting.popleft() if waiting else -1

    def console_offer(self, byte: int) -> bool:
        self._bench.console.written.append(byte)
        return True

    def console_write(self, text: str) -> None:
        self._bench.console.written += text.encode()

    def open(self, name: str) -> io.BytesIO:
        if name not in self._bench.files:
            raise OSError(errno.ENOENT, name)
        return io.BytesIO(self._bench.files[name])

    def read_file(self, name: str) -> bytes | None:
        return self._bench.files.get(name)
