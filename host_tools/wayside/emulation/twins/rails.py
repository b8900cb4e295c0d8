"""The DCC input: an optocoupler, and the state machine that times each half of each bit."""

from collections.abc import Callable, Iterable

from wayside.emulation.pins import Pin, PinOwner
from wayside_firmware.dcc.packets import COUNT_FROM, COUNT_US, LONG, UNCOUNTED_US

ONE_US, ZERO_US = 58, 100
PREAMBLE = 14
IDLE = b"\xff\x00\xff"
IDLE_EVERY_MS = 50
"""Idle packets fill the rails. A board is shown only enough of them to tell that."""

Halves = tuple[float, ...]


def half_bits(packet: bytes, preamble: int = PREAMBLE) -> list[int]:
    """The microseconds between a packet's edges."""
    bits = "1" * preamble + "".join(f"0{byte:08b}" for byte in packet) + "1"
    return [ONE_US if bit == "1" else ZERO_US for bit in bits for _ in range(2)]


def timed(microseconds: Iterable[float]) -> bytes:
    counts = (max(round((each - UNCOUNTED_US) / COUNT_US), 0) for each in microseconds)
    return bytes(COUNT_FROM - count if count <= COUNT_FROM else LONG for count in counts)


_IDLE = timed(half_bits(IDLE))


class RailsInput:
    def __init__(self, board: PinOwner) -> None:
        self.listeners: list[Callable[[Halves], None]] = []
        """Each is told what reaches the input, and told of nothing when the board starts afresh."""
        self._board = board
        self._pin: Pin | None = None
        self._dead: set[str] = set()
        self._waiting = bytearray()
        self._filled_at = board.now - IDLE_EVERY_MS

    def open(self, pin: Pin) -> None:
        self._pin = pin
        self._waiting.clear()
        for listener in self.listeners:
            listener(())

    @property
    def live(self) -> bool:
        return not self._dead and self._pin is not None and self._pin.is_whole

    def power(self, source: str, on: bool) -> None:
        """The rails are dead while any source, the command station or a booster, is off."""
        self.feed(half_bits(IDLE))
        (self._dead.discard if on else self._dead.add)(source)
        self.feed(half_bits(IDLE))

    def feed(self, microseconds: Iterable[float]) -> None:
        if self.live:
            self._board.disturb(at_length=False)
            halves = tuple(microseconds)
            self._waiting += timed(halves)
            for listener in self.listeners:
                listener(halves)

    def readinto(self, buffer: bytearray) -> int:
        now = self._board.now
        if self.live and not self._waiting and now - self._filled_at >= IDLE_EVERY_MS:
            self._waiting += _IDLE
            self._filled_at = now
        count = min(len(buffer), len(self._waiting))
        buffer[:count] = self._waiting[:count]
        del self._waiting[:count]
        if self._waiting:
            self._board.wake()
        return count

    def close(self) -> None:
        self._pin = None
