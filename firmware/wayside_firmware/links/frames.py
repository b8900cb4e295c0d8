"""The bytes of a vital frame: seven words, a byte of flags, the bits, and a CRC-32.

Every word fits a small integer and every buffer is the caller's, so nothing here allocates.
"""

from array import array
from binascii import crc32

from wayside_firmware.native import const, micropython, ptr8, ptr32

# The words, in order. The first three keep their places in every format.
DESTINATION = const(0)
SOURCE = const(1)
FINGERPRINT = const(2)
BOOT = const(3)
SEQUENCE = const(4)
ECHO_BOOT = const(5)
ECHO_SEQUENCE = const(6)
WORDS = const(7)
HEADER = "<7IB"

FLAGS_AT = const(28)
ASKING = const(1)  # Answer at once.
WITHHELD = const(2)  # The bits are not to be used.
ONWARD = const(4)  # It travels in the order that the cables join the boards.

BITS_AT = const(29)
CRC_BYTES = const(4)
MOST_BITS = const(1024)

# What gather() found.
CHANGED = const(1)
FELL = const(2)
HELD_BACK = const(4)

# The last two entries are the CRC's start, and what is left after a sound frame. They are here
# because they are too big for small integers.
_CRC_TABLE = array(
    "I",
    [crc32(bytes([byte]), 0xFFFFFFFF) ^ 0xFFFFFFFF for byte in range(256)]
    + [0xFFFFFFFF, 0xDEBB20E3],
)


def frame_length(bit_count: int) -> int:
    return BITS_AT + (bit_count + 7) // 8 + CRC_BYTES


@micropython.viper
def sealed(frame: object, length: int) -> object:
    """The frame, with its last four bytes filled in."""
    data = ptr8(frame)
    table = ptr32(_CRC_TABLE)
    crc = table[256]
    for at in range(length - CRC_BYTES):
        crc = table[(crc ^ data[at]) & 0xFF] ^ ((crc >> 8) & 0xFFFFFF)
    for at in range(length - CRC_BYTES, length):
        data[at] = (crc & 0xFF) ^ 0xFF
        crc >>= 8
    return frame


@micropython.viper
def read_header(frame: object, length: int, header: object) -> bool:
    """Copy out the words of a sound frame. False if it is damaged."""
    if length < BITS_AT + CRC_BYTES:
        return False
    data = ptr8(frame)
    table = ptr32(_CRC_TABLE)
    crc = table[256]
    for at in range(length):
        crc = table[(crc ^ data[at]) & 0xFF] ^ ((crc >> 8) & 0xFFFFFF)
    if crc != table[257]:
        return False
    words = ptr32(header)
    for word in range(WORDS):
        at = word << 2
        words[word] = data[at] | data[at + 1] << 8 | data[at + 2] << 16 | (data[at + 3] & 63) << 24
    return True


@micropython.viper
def gather(bits: object, numbers: object, count: int, frame: object, held: object) -> int:
    """Put the numbered bits into the frame. One that falls is added to `held`, and stays down."""
    values = ptr8(bits)
    number = ptr32(numbers)
    data = ptr8(frame)
    holding = ptr8(held)
    found = 0
    now = 0
    for index in range(count):
        now |= values[number[index]] << (index & 7)
        if index & 7 == 7 or index == count - 1:
            at = index >> 3
            before = data[BITS_AT + at]
            after = now & (holding[at] ^ 0xFF)
            if after != now:
                found |= HELD_BACK
            if after != before:
                fallen = before & (after ^ 0xFF)
                found |= CHANGED
                if fallen:
                    found |= FELL
                holding[at] |= fallen
                data[BITS_AT + at] = after
            now = 0
    return found


@micropython.viper
def scatter(bits: object, numbers: object, count: int, frame: object) -> bool:
    """Set the numbered bits from the frame. True if any changed."""
    values = ptr8(bits)
    number = ptr32(numbers)
    data = ptr8(frame)
    changed = False
    for index in range(count):
        value = data[BITS_AT + (index >> 3)] >> (index & 7) & 1
        if values[number[index]] != value:
            values[number[index]] = value
            changed = True
    return changed
