"""Chains of 74HC595s for outputs, and of 74HC165s for inputs.

A marker byte is shifted in ahead of the data. Where the chain's far end is wired back to the
board, the marker comes out again only if every chip and wire is whole.
"""

from wayside_firmware.devices.chips import NO_PIN, Chip, Chips, forget, pack, tables_of, unpack
from wayside_firmware.image import require
from wayside_firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from wayside_firmware.controller import Controller
    from wayside_firmware.devices.chips import Tables

_MARKER = const(0x4D)


class Chain(Chip):
    """Its further settings are 1 for inputs, its length, and its pins."""

    def __init__(self, controller: "Controller", tables: "Tables") -> None:
        _, _, count, clock, latch, out, back, self.enable = tables[0]
        require(0 < count <= 64, "chain")
        super().__init__(controller, tables, 8 * count, len(controller.bits))
        self.checked = back != NO_PIN
        self.bus = controller.hardware.shifter(clock, out, back if self.checked else out)
        self.latch = controller.hardware.output(latch, 1)
        self.sent = bytearray(count + 1)
        self.sent[0] = _MARKER
        self.returned = bytearray(count + 1)


class OutputChain(Chain):
    def __init__(self, controller: "Controller", tables: "Tables") -> None:
        super().__init__(controller, tables)
        self._levels = memoryview(self.sent)[1:]
        self.send()
        # The latches power up at random, so the outputs are enabled only now.
        if self.enable != NO_PIN:
            controller.hardware.output(self.enable, 0)

    def write(self) -> None:
        if pack(self.output_end, self.outputs, self.bits, self._levels):
            self.send()

    def send(self) -> None:
        pack(self.output_end, self.outputs, self.bits, self._levels)
        self.bus.write_readinto(self.sent, self.returned)
        self.working = not self.checked or self.returned[-1] == _MARKER
        self.bits[self.health] &= self.working
        self.latch.value(0)
        self.latch.value(1)


class InputChain(Chain):
    def __init__(self, controller: "Controller", tables: "Tables") -> None:
        super().__init__(controller, tables)
        # The marker's complement is left in the chain. It comes back only if no load took place.
        for at in range(1, len(self.sent)):
            self.sent[at] = _MARKER ^ 0xFF

    def read(self) -> None:
        whole = self._shift()
        if whole and self.returned[0] == self.sent[1]:
            # The inputs may really look like that. If so, they still do after another filling.
            self.sent[1] ^= 0xFF
            self.bus.write_readinto(self.sent, self.returned)
            self.sent[1] ^= 0xFF
            whole = self._shift() and self.returned[0] == self.sent[1]
        self.bits[self.health] = self.working = whole
        if whole:
            unpack(self.input_end, self.inputs, self.samples, self.returned)
        else:
            forget(self.input_end, self.inputs, self.samples)

    def _shift(self) -> bool:
        self.latch.value(0)
        self.latch.value(1)
        self.bus.write_readinto(self.sent, self.returned)
        return self.returned[-1] == _MARKER


def start(controller: "Controller", data: bytes) -> Chips:
    listed = tables_of(controller, data)
    return Chips([(InputChain if each[0][1] else OutputChain)(controller, each) for each in listed])
