"""What every chip outside the board has in common."""

from wayside_firmware.image import check_rows, require
from wayside_firmware.native import TYPE_CHECKING, const, micropython, ptr8, ptr16
from wayside_firmware.timing import SCAN_MS, Every

if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from wayside_firmware.controller import Controller

NO_PIN = const(0xFFFF)
# How often a chip that the scan would not otherwise touch is checked or written again.
REFRESH_MS = const(100)


@micropython.viper
def pack(at: int, rows: ptr16, bits: ptr8, data: ptr8) -> int:
    """Copy bits into bytes. A row is a place, a bit, and 1 to invert. Return 1 if any changed."""
    changed = 0
    while at:
        at -= 3
        place: int = rows[at]
        if (data[place >> 3] >> (place & 7) ^ bits[rows[at + 1]] ^ rows[at + 2]) & 1:
            data[place >> 3] = data[place >> 3] ^ 1 << (place & 7)
            changed = 1
    return changed


@micropython.viper
def unpack(at: int, rows: ptr16, samples: ptr8, data: ptr8) -> object:
    """Copy bytes into samples. A row is a place and a sample."""
    while at:
        at -= 2
        place: int = rows[at]
        samples[rows[at + 1]] = 1 + (data[place >> 3] >> (place & 7) & 1)
    return None


@micropython.viper
def forget(at: int, rows: ptr16, samples: ptr8) -> object:
    while at:
        at -= 2
        samples[rows[at + 1]] = 0
    return None


class Chip:
    """Its tables are its settings, its inputs and its outputs. The first setting is a bit that
    it keeps true while it is working."""

    def __init__(self, controller: "Controller", tables: "list[array[int]]", places: int) -> None:
        self.bits = controller.bits
        self.samples = controller.inputs.samples
        settings, self.inputs, self.outputs = tables
        self.health = settings[0]
        require(0 < self.health < len(self.bits), "device")
        self.input_end = 2 * check_rows(self.inputs, (places, len(self.samples)), "device")
        self.output_end = 3 * check_rows(self.outputs, (places, self.sources(), 2), "device")
        # Chips have consecutive bits, so this spreads their refreshes over different scans.
        self.refresh = Every(REFRESH_MS, self.health * SCAN_MS)

    def sources(self) -> int:
        """The number of things that an output can follow."""
        return len(self.bits)

    def read(self, elapsed: int) -> None:
        raise NotImplementedError

    def write(self) -> None:
        """A chip that has only inputs has nothing to write."""

    def send(self) -> None:
        """Write every output, changed or not."""


class Chips:
    """All the chips of one kind."""

    def __init__(
        self,
        controller: "Controller",
        data: bytes,
        kind: "Callable[[Controller, list[array[int]]], Chip]",
    ) -> None:
        tables = controller.image.records(data)
        self.chips = [kind(controller, tables[at : at + 3]) for at in range(0, len(tables), 3)]

    def read(self, elapsed: int) -> None:
        for chip in self.chips:
            chip.read(elapsed)

    def write(self) -> None:
        for chip in self.chips:
            chip.write()

    def stop(self) -> None:
        for chip in self.chips:
            chip.send()
