"""The times that the firmware keeps."""

SCAN_MS = 5
FLASH_MS = 1000
WATCHDOG_MS = 2000
# Well inside the 6.2 days after which a difference of ticks becomes ambiguous.
IDLE_FOREVER = 3_600_000
TICKS_MASK = 0x3FFFFFFF


class Every:
    """Comes due at a fixed interval."""

    def __init__(self, interval_ms: int, first_ms: int) -> None:
        self._interval = interval_ms
        self._left = first_ms % interval_ms

    def due(self, elapsed: int) -> bool:
        left = self._left - elapsed
        self._left = left % self._interval
        return left < 0
