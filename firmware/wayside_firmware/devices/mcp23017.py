"""The MCP23017: sixteen inputs or outputs on I2C."""

from wayside_firmware.devices.chips import Chips, pack, unpack
from wayside_firmware.devices.i2c import I2CChip
from wayside_firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from array import array

    from wayside_firmware.controller import Controller
    from wayside_firmware.interfaces import I2C

_IODIR = const(0x00)
_GPIO = const(0x12)
_OLAT = const(0x14)
# GPA7 and GPB7 can corrupt the bus as inputs, so they are outputs even when unused.
_MAY_BE_INPUTS = const(0x7F7F)


class Mcp23017(I2CChip):
    def __init__(self, controller: "Controller", tables: "list[array[int]]") -> None:
        super().__init__(controller, tables)
        inputs = _MAY_BE_INPUTS
        for at in range(0, self.output_end, 3):
            inputs &= ~(1 << self.outputs[at])
        low, high = inputs & 0xFF, inputs >> 8
        # IODIR, then zeros from IPOL to IOCON, then pull-ups on every input.
        self._configuration = bytes((_IODIR, low, high)) + bytes(10) + bytes((low, high))
        self._latch = bytearray((_OLAT, 0, 0))
        self._levels = memoryview(self._latch)[1:]
        # One read takes GPIO and OLAT, and runs on round to IODIRA, which a reset sets to 0xFF.
        self._reply = bytearray(5)
        self.set_up()

    def configure(self, port: "I2C") -> None:
        # If noise has set IOCON.BANK, IOCON is at 0x05. Otherwise that is GPINTENB, also zero.
        port.writeto(self.address, b"\x05\x00")
        port.writeto(self.address, b"\x0a\x00")
        self.update(port, True)
        port.writeto(self.address, self._configuration)

    def check(self, port: "I2C") -> bool:
        reply, latch = self._reply, self._latch
        port.readfrom_mem_into(self.address, _GPIO, reply)
        if reply[4] != self._configuration[1] or reply[2] != latch[1] or reply[3] != latch[2]:
            return False
        unpack(self.input_end, self.inputs, self.samples, reply)
        return True

    def update(self, port: "I2C", everything: bool) -> None:
        if pack(self.output_end, self.outputs, self.bits, self._levels) or everything:
            port.writeto(self.address, self._latch)


def start(controller: "Controller", data: bytes) -> Chips:
    return Chips(controller, data, Mcp23017)
