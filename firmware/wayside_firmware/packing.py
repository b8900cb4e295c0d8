"""The logic's bits, eight to a byte, for whoever is watching the board."""

from wayside_firmware.native import micropython, ptr8


@micropython.viper
def _pack(bits: ptr8, count: int, packed: ptr8) -> object:
    for bit in range(count):
        packed[bit >> 3] = packed[bit >> 3] | bits[bit] << (bit & 7)
    return None


def pack_bits(bits: bytearray) -> bytearray:
    packed = bytearray((len(bits) + 7) // 8)
    _pack(bits, len(bits), packed)
    return packed
