"""The UARTs and the console of an emulated board, seen from both ends."""

from collections import deque
from collections.abc import Callable

_UART_BUFFER = 512


class SerialPort:
    """It lasts across power cycles, and holds bytes only while the firmware has it open."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self.on_write: Callable[[bytes], object] | None = None
        self.baud = self.stop = 0
        self.waiting = bytearray()
        self._written = bytearray()
        self._wake = wake

    def feed(self, data: bytes) -> None:
        """Bytes arrive from outside. Those that do not fit the buffer are lost."""
        if self.baud:
            self.waiting += data[: _UART_BUFFER - len(self.waiting)]
            self._wake()

    def take(self) -> bytes:
        """What the board has written since last asked, if nothing is listening."""
        data = bytes(self._written)
        self._written.clear()
        return data

    def open(self, baud: int, stop: int) -> None:
        self.baud, self.stop = baud, stop
        self.waiting.clear()

    def any(self) -> int:
        return len(self.waiting)

    def readinto(self, buffer: bytearray | memoryview, limit: int = _UART_BUFFER) -> int | None:
        count = min(len(self.waiting), len(buffer), limit)
        if not count:
            return None
        buffer[:count] = self.waiting[:count]
        del self.waiting[:count]
        return count

    def write(self, buffer: bytes | bytearray | memoryview, limit: int = _UART_BUFFER) -> int:
        data = bytes(buffer[: min(limit, _UART_BUFFER)])
        if self.on_write:
            self.on_write(data)
        else:
            self._written += data
        return len(data)

    def txdone(self) -> bool:
        return True


class Console:
    def __init__(self, wake: Callable[[], None]) -> None:
        self.waiting: deque[int] = deque()
        self.written = bytearray()
        self._wake = wake

    @property
    def output(self) -> str:
        return self.written.decode(errors="replace")

    def send(self, data: bytes) -> None:
        self.waiting.extend(data)
        self._wake()
