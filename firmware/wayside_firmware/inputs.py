"""Filters the inputs. One changes when two scans agree, and a shorter spike is counted."""

from wayside_firmware.image import Image, check_rows
from wayside_firmware.native import const, micropython, ptr8, ptr16

UNKNOWN = const(0)
GROUNDED = const(1)
OPEN = const(2)

# One row for each input.
_GROUNDED_BIT = const(0)
_OPEN_BIT = const(1)
_LAST = const(2)
_STATE = const(3)
_UNREST = const(4)
_SPIKES = const(5)
_ROW = const(6)

# An input that changes in this many scans running would otherwise keep its old state for ever.
_CHATTER = const(6)


@micropython.viper
def take_samples(rows: ptr16, samples: ptr8, bits: ptr8, count: int) -> int:
    """Return 1 if an input changed."""
    changed = 0
    row = count * _ROW
    while count:
        count -= 1
        row -= _ROW
        sample: int = samples[count]
        if sample != rows[row + _LAST]:
            if rows[row + _LAST] != rows[row + _STATE] and rows[row + _SPIKES] < 0xFFFF:
                rows[row + _SPIKES] = rows[row + _SPIKES] + 1
            rows[row + _LAST] = sample
            if rows[row + _UNREST] < _CHATTER - 1:
                rows[row + _UNREST] = rows[row + _UNREST] + 1
                continue
            sample = UNKNOWN
        elif rows[row + _UNREST]:
            rows[row + _UNREST] = 0
        else:
            continue
        if sample != rows[row + _STATE]:
            rows[row + _STATE] = sample
            bits[rows[row + _GROUNDED_BIT]] = 1 if sample == GROUNDED else 0
            bits[rows[row + _OPEN_BIT]] = 1 if sample == OPEN else 0
            changed = 1
    return changed


class Inputs:
    """Devices write `samples`, and the filter turns each into two bits."""

    def __init__(self, image: Image, data: bytes, bit_count: int) -> None:
        pairs = image.words(data)
        self.count = check_rows(pairs, (bit_count, bit_count), "inputs")
        self.samples = bytearray(self.count)
        self.rows = image.zeros(self.count * _ROW)
        for number in range(self.count):
            self.rows[number * _ROW + _GROUNDED_BIT] = pairs[2 * number]
            self.rows[number * _ROW + _OPEN_BIT] = pairs[2 * number + 1]

    def forget(self) -> None:
        for row in range(0, len(self.rows), _ROW):
            self.rows[row + _LAST] = self.rows[row + _STATE] = UNKNOWN

    def state(self, number: int) -> int:
        return self.rows[number * _ROW + _STATE]

    def spikes(self, number: int) -> int:
        return self.rows[number * _ROW + _SPIKES]

    def settled(self) -> bool:
        rows = self.rows
        for at in range(_UNREST, len(rows), _ROW):  # noqa: SIM110 (a generator is slower)
            if rows[at]:
                return False
        return True
