"""C/MRI's frames: FF FF 02, an address, a type, a body and 03. Nothing here allocates.

In a body, 10 comes before any 02, 03 or 10. There is no checksum.
"""

from array import array

from wayside_firmware.native import const, micropython, ptr8, ptr32

_SYNC = const(0xFF)
_START = const(0x02)
_END = const(0x03)
_ESCAPE = const(0x10)
_INITIALIZE = const(0x49)
_REPLY = const(0x52)
_FIRST_ADDRESS = const(65)
_LONGEST = const(32)

# What the reader remembers from one byte to the next.
_ADDRESS = const(0)
_SYNCS = const(1)
_INSIDE = const(2)
_ESCAPED = const(3)
_LENGTH = const(4)
_COMPLETE = const(5)


class Reader:
    """Picks one node's frames out of the line's bytes, however they are split."""

    def __init__(self, address: int) -> None:
        self.frame = bytearray(_LONGEST)  # The address, the type and the body.
        self._state = bytearray(6)
        self._state[_ADDRESS] = _FIRST_ADDRESS + address

    def forget(self) -> None:
        self._state[_SYNCS] = self._state[_INSIDE] = 0

    def body_length(self) -> int:
        """Of the frame at which `read` stopped. Negative if it did not stop at one."""
        return self._state[_COMPLETE] - 2

    @micropython.viper
    def read(self, data: object, position: int, end: int) -> int:
        """Read to the end of a frame or of the data, and return the position reached."""
        source = ptr8(data)
        state = ptr8(self._state)
        frame = ptr8(self.frame)
        state[_COMPLETE] = 0
        while position < end:
            byte = source[position]
            position += 1
            syncs = state[_SYNCS]
            state[_SYNCS] = ((syncs << 1) | 1) & 3 if byte == _SYNC else 0
            length = state[_LENGTH]
            if byte == _START and syncs == 3:
                # No escaped body holds FF FF 02, so this starts a frame whatever came before.
                state[_INSIDE] = 1
                state[_LENGTH] = 0
                state[_ESCAPED] = 0
                continue
            if state[_INSIDE] == 0:
                continue
            if state[_ESCAPED]:
                state[_ESCAPED] = 0
            elif byte == _ESCAPE:
                state[_ESCAPED] = 1
                continue
            elif byte == _END:
                state[_INSIDE] = 0
                state[_COMPLETE] = length
                break
            elif byte == _START and frame[1] != _INITIALIZE:  # Only JMRI escapes that one.
                state[_INSIDE] = 0
                continue
            if length == _LONGEST or (length == 0 and byte != state[_ADDRESS]):
                state[_INSIDE] = 0
                continue
            frame[length] = byte
            state[_LENGTH] = length + 1
        return position


class Writer:
    """Builds the reply to a poll from the logic's bits."""

    def __init__(self, address: int, size: int, inputs: "list[list[int]]", bits: bytearray) -> None:
        """Each input is its place on the line, its bit, and the level at which it is active."""
        self.frame = bytearray(6 + 2 * size)
        self.frame[:5] = bytes([_SYNC, _SYNC, _START, _FIRST_ADDRESS + address, _REPLY])
        self._body = bytearray(size)
        self._bits = bits
        self._inputs = array("i")
        for place, bit, active in inputs:
            if not (0 <= place < 8 * size and 0 <= bit < len(bits)):
                raise ValueError("a C/MRI input is out of range")
            self._inputs.extend(array("i", (place, bit, active)))

    @micropython.viper
    def build(self) -> int:
        """Fill `frame`, and return its length."""
        bits = ptr8(self._bits)
        body = ptr8(self._body)
        inputs = ptr32(self._inputs)
        frame = ptr8(self.frame)
        index = int(len(self._inputs))  # noqa: RUF046 (viper needs the cast)
        while index:
            index -= 3
            place = inputs[index]
            if bits[inputs[index + 1]] == inputs[index + 2]:
                body[place >> 3] |= 1 << (place & 7)
        length = 5
        size = int(len(self._body))  # noqa: RUF046
        while index < size:
            byte = body[index]
            body[index] = 0
            index += 1
            if byte == _START or byte == _END or byte == _ESCAPE:  # noqa: SIM109
                frame[length] = _ESCAPE
                length += 1
            frame[length] = byte
            length += 1
        frame[length] = _END
        return length + 1
