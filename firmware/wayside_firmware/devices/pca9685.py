"""The PCA9685: sixteen dimmed lamps or servos on I2C."""

from wayside_firmware.devices.chips import Chips
from wayside_firmware.devices.i2c import I2CChip
from wayside_firmware.image import require
from wayside_firmware.native import TYPE_CHECKING, const, micropython, ptr8, ptr16

if TYPE_CHECKING:
    from array import array

    from wayside_firmware.controller import Controller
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

    def __init__(self, controller: "Controller", tables: "list[array[int]]") -> None:
        self._levels = controller.services["levels"]
        super().__init__(controller, tables)
        require(3 <= tables[0][5] <= 255, "prescaler")
        self._prescale = bytes((_PRE_SCALE, tables[0][5]))
        self._packet = bytearray(5)
        self._mode = bytearray(1)
        self._just_woken = False
        self.set_up()

    def sources(self) -> int:
        return len(self._levels.duties)

    def configure(self, port: "I2C") -> None:
        port.writeto(self.address, bytes((_MODE1, _AUTO_INCREMENT | _SLEEP)))
        port.writeto(self.address, self._prescale)
        port.writeto(self.address, bytes((_MODE2, _TOTEM_POLE)))
        self.update(port, True)
        port.writeto(self.address, bytes((_MODE1, _AUTO_INCREMENT)))
        self._just_woken = True

    def read(self, elapsed: int) -> None:
        # A chip put to sleep while it ran resumes only on a write, once its oscillator is steady.
        if self._just_woken and elapsed:
            self._just_woken = False
            self.write(True)
        super().read(elapsed)

    def check(self, port: "I2C") -> bool:
        port.readfrom_mem_into(self.address, _MODE1, self._mode)
        return self._mode[0] & ~_RESTART == _AUTO_INCREMENT

    def update(self, port: "I2C", everything: bool) -> None:
        rows, at = self.outputs, self.output_end
        if everything:
            for sent in range(2, at, 3):
                rows[sent] = _NEVER_SENT
        elif not self._levels.moving:
            return
        while (at := _next_change(at, rows, self._levels.duties, self._packet)) >= 0:
            port.writeto(self.address, self._packet)


def start(controller: "Controller", data: bytes) -> Chips:
    return Chips(controller, data, Pca9685)
