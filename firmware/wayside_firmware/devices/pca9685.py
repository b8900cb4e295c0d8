"""The PCA9685: sixteen dimmed lamps or servos on I2C."""

from wayside_firmware.devices.chips import Chips, tables_of
from wayside_firmware.devices.i2c import I2CChip
from wayside_firmware.image import require
from wayside_firmware.native import TYPE_CHECKING, const, micropython, ptr8, ptr16

if TYPE_CHECKING:
    from wayside_firmware.controller import Controller
    from wayside_firmware.devices.chips import Tables
    from wayside_firmware.interfaces import I2C

_MODE1 = const(0x00)
_MODE2 = const(0x01)
_LED0 = const(0x06)
_PRE_SCALE = const(0xFE)
_RESTART = const(0x80)
_AUTO_INCREMENT = const(0x20)
_SLEEP = const(0x10)
_TOTEM_POLE = const(0x04)
_FULLY = const(0x10)
_NEVER_SENT = const(0xFFFF)
_WAKING_US = const(500)


@micropython.viper
def _next_change(at: int, rows: ptr16, duties: ptr16, packet: ptr8) -> int:
    """Fill the packet for the last row before `at` that has changed. Return it, or else -1.

    A row is an output, a channel, and the count that was last sent.
    """
    while at:
        at -= 3
        count: int = (duties[rows[at + 1]] + 15) >> 4
        if count != rows[at + 2]:
            rows[at + 2] = count
            packet[0] = _LED0 + 4 * rows[at]
            packet[2] = _FULLY if count == 4096 else 0
            packet[3] = count & 0xFF
            packet[4] = _FULLY if count == 0 else count >> 8 & 0x0F
            return at
    return -1


class Pca9685(I2CChip):
    """Its last setting is its prescaler."""

    def __init__(self, controller: "Controller", tables: "Tables") -> None:
        self._levels = controller.services["levels"]
        super().__init__(controller, tables, len(self._levels.duties))
        require(3 <= tables[0][5] <= 255, "prescaler")
        self._prescale = tables[0][5]
        self._sleep_us = controller.hardware.sleep_us
        self._packet = bytearray(5)
        self._mode = bytearray(1)
        self.set_up()

    def configure(self, port: "I2C") -> bool:
        def store(register: int, value: int) -> None:
            port.writeto(self.address, bytes((register, value)))

        store(_MODE1, _AUTO_INCREMENT | _SLEEP)
        store(_PRE_SCALE, self._prescale)
        store(_MODE2, _TOTEM_POLE)
        self._update_all(port)
        store(_MODE1, _AUTO_INCREMENT)
        # A chip put to sleep while it ran must be restarted, once its oscillator is steady.
        self._sleep_us(_WAKING_US)
        store(_MODE1, _AUTO_INCREMENT | _RESTART)
        return True

    def check(self, port: "I2C") -> bool:
        port.readfrom_mem_into(self.address, _MODE1, self._mode)
        return self._mode[0] == _AUTO_INCREMENT

    def update(self, port: "I2C") -> bool:
        at = self.output_end
        while (at := _next_change(at, self.outputs, self._levels.duties, self._packet)) >= 0:
            port.writeto(self.address, self._packet)
        return True

    def _update_all(self, port: "I2C") -> bool:
        for sent in range(2, self.output_end, 3):
            self.outputs[sent] = _NEVER_SENT
        return self.update(port)

    def write(self) -> None:
        if self._levels.moving and self.working:
            self.attempt(self._update)

    def send(self) -> None:
        # Setting it up again would put it to sleep, which lights common-anode lamps.
        if not (self.working and self.attempt(self._update_all)):
            self.set_up()


def start(controller: "Controller", data: bytes) -> Chips:
    return Chips([Pca9685(controller, tables) for tables in tables_of(controller, data)])
