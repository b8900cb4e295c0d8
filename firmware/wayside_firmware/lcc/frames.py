"""CAN frames as LCC uses them, queued in place so that traffic allocates nothing.

A header is a bit that is always 1, sixteen bits that give the frame's kind, and the sender's alias.
"""

from wayside_firmware.native import TYPE_CHECKING, const, micropython, ptr8

if TYPE_CHECKING:
    from typing import TypeAlias

    Bytes: TypeAlias = bytes | bytearray | memoryview

SLOTS = const(64)
SLOT = const(16)
# A slot holds the header, high byte first, and then these.
LENGTH = const(4)
DATA = const(5)

RESERVE_ID = const(0x0700)
ALIAS_DEFINED = const(0x0701)
ALIAS_ENQUIRY = const(0x0702)
ALIAS_RESET = const(0x0703)
# A message's kind is 9 and then its MTI.
INITIALIZED = const(0x9100)
VERIFIED = const(0x9170)
VERIFY = const(0x9490)
EVENT = const(0x95B4)
IDENTIFY_PRODUCER = const(0x9914)
PRODUCER_VALID = const(0x9544)
PRODUCER_INVALID = const(0x9545)

_FIRST_PART = const(0x10)
_LAST_PART = const(0x20)


class Frames:
    """An interrupt may put frames in while the main program takes them out."""

    def __init__(self) -> None:
        self.slots = bytearray(SLOTS * SLOT)
        # The next slot to take, the next to fill, and whether a frame has been lost.
        self.marks = bytearray(3)
        self.alias = 0

    def count(self) -> int:
        return (self.marks[1] - self.marks[0]) % SLOTS

    def room(self) -> int:
        return SLOTS - 1 - self.count()

    def first(self) -> int:
        return self.marks[0] * SLOT

    def drop(self) -> None:
        self.marks[0] = (self.marks[0] + 1) % SLOTS

    def clear(self) -> None:
        self.marks[0] = self.marks[1]

    def put(self, kind: int, data: "Bytes" = b"", start: int = 0, length: int = 0) -> None:
        if self.room():
            self._fill(kind << 12 | self.alias, data, start << 4 | length)

    @micropython.viper
    def _fill(self, header: int, data: ptr8, span: int) -> object:
        slots = ptr8(self.slots)
        marks = ptr8(self.marks)
        at: int = marks[1] * SLOT
        slots[at] = 0x10 | header >> 24
        slots[at + 1] = header >> 16 & 0xFF
        slots[at + 2] = header >> 8 & 0xFF
        slots[at + 3] = header & 0xFF
        slots[at + LENGTH] = span & 15
        for index in range(span & 15):
            slots[at + DATA + index] = data[(span >> 4) + index]
        marks[1] = (marks[1] + 1) & (SLOTS - 1)
        return None

    def put_addressed(self, kind: int, to: int, body: "Bytes") -> None:
        """A message to one node. It is sent whole or not at all."""
        if 6 * self.room() < len(body):
            return
        for at in range(0, len(body) or 1, 6):
            flags = _LAST_PART * (at > 0) | _FIRST_PART * (at + 6 < len(body))
            part = bytes((flags | to >> 8, to & 0xFF)) + bytes(body[at : at + 6])
            self.put(kind, part, 0, len(part))


@micropython.viper
def holds(slots: ptr8, at: int, node: ptr8) -> bool:
    """Whether a frame's data is this node's ID."""
    differs: int = slots[at + LENGTH] ^ 6
    for index in range(6):
        differs |= slots[at + DATA + index] ^ node[index]
    return differs == 0
