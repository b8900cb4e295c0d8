"""Chips on an I2C bus: noticing that one has failed, clearing the bus, and setting it up again."""

from errno import ETIMEDOUT

from wayside_firmware.devices.chips import Chip, forget
from wayside_firmware.image import require
from wayside_firmware.native import TYPE_CHECKING

if TYPE_CHECKING:
    from array import array

    from wayside_firmware.controller import Controller
    from wayside_firmware.interfaces import I2C, Hardware


class Bus:
    def __init__(self, hardware: "Hardware", number: int, sda: int, scl: int) -> None:
        self._hardware = hardware
        self._pins = (number, sda, scl)
        # None while the bus is held, so that one chip's timeout is not paid again by each other.
        self.port: I2C = None
        self.clear()

    def clear(self) -> None:
        """Clock a chip through the byte that it is stuck in, and then send a stop."""
        hardware = self._hardware
        number, sda, scl = self._pins
        data, clock = hardware.open_drain(sda), hardware.open_drain(scl)
        for _ in range(9):
            if data.value():
                break
            clock.value(0)
            hardware.sleep_us(5)
            clock.value(1)
        data.value(0)
        data.value(1)
        self.port = hardware.i2c(number, sda, scl) if data.value() and clock.value() else None


class I2CChip(Chip):
    """Its further settings are its bus, SDA, SCL and address."""

    def __init__(self, controller: "Controller", tables: "list[array[int]]") -> None:
        super().__init__(controller, tables, 16)
        number, sda, scl, self.address = tables[0][1:5]
        require(self.address < 0x80, "address")
        name = f"i2c {number}"
        if name not in controller.services:
            controller.services[name] = Bus(controller.hardware, number, sda, scl)
        self.bus: Bus = controller.services[name]
        self.working = False

    def configure(self, port: "I2C") -> None:
        """Write every register that matters, the outputs first."""
        raise NotImplementedError

    def check(self, port: "I2C") -> bool:
        """Read the chip. Return whether it is as it was left."""
        raise NotImplementedError

    def update(self, port: "I2C", everything: bool) -> None:
        """Write the outputs that have changed, or all of them."""
        raise NotImplementedError

    def set_up(self) -> None:
        if self.bus.port is None:
            self.bus.clear()
        if self.bus.port is not None:
            try:
                self.configure(self.bus.port)
                self.working = True
            except OSError as error:
                self._fail(error)

    def read(self, elapsed: int) -> None:
        due = self.refresh.due(elapsed)
        port = self.bus.port
        if port is None:
            self.working = False
        elif self.working:
            try:
                if not (due or self.input_end) or self.check(port):
                    self.bits[self.health] = 1
                    return
                # It answers, but has been reset.
                self.working, due = False, True
            except OSError as error:
                self._fail(error)
                due = False
        self.bits[self.health] = 0
        forget(self.input_end, self.inputs, self.samples)
        if due:
            self.set_up()

    def write(self, everything: bool = False) -> None:
        port = self.bus.port
        if self.working and port is not None:
            try:
                self.update(port, everything)
            except OSError as error:
                self._fail(error)

    def send(self) -> None:
        self.write(True)
        if not self.working:
            self.set_up()

    def _fail(self, error: OSError) -> None:
        self.working = False
        if error.errno == ETIMEDOUT:
            self.bus.port = None
