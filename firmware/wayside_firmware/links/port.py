"""A UART, with or without an RS-485 driver to turn on. It never blocks or allocates."""

from wayside_firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from wayside_firmware.interfaces import Hardware

_READ_BYTES = const(256)
_TICKS_MASK = const(0x3FFFFFFF)


class Port:
    def __init__(
        self,
        hardware: "Hardware",
        uart: int,
        tx: int,
        rx: int,
        enable: "int | None",
        baud: int,
        stop: int = 1,
    ) -> None:
        self._enable = None if enable is None else hardware.output(enable, 0)
        self._uart = hardware.uart(uart, tx, rx, baud, stop)
        self.waiting = self._uart.any
        self.incoming = bytearray(_READ_BYTES)
        self._hardware = hardware
        self._baud, self._bits_a_byte = baud, 9 + stop
        self._sending = False
        self._written_at = self._takes_ms = 0

    @property
    def busy(self) -> bool:
        """Whether the driver is still on, and must be seen to at the next scan."""
        return self._sending and self._enable is not None

    def read(self) -> int:
        """Fill `incoming`, and say with how many bytes."""
        # Asking for more than has arrived would wait for the next character.
        waiting = self.waiting()
        if not waiting:
            return 0
        count = waiting if waiting < _READ_BYTES else _READ_BYTES
        return self._uart.readinto(self.incoming, count) or 0

    def idle(self) -> bool:
        """Whether the last write has left. The driver is turned off once it has."""
        if not self._sending:
            return True
        if not self._uart.txdone():
            return False
        if self._enable is not None:
            # On the RP2 under MicroPython 1.23, txdone() is true while the last byte is leaving.
            if (self._hardware.ticks_ms() - self._written_at) & _TICKS_MASK < self._takes_ms:
                return False
            self._enable.value(0)
        self._sending = False
        return True

    def write(self, buffer: bytearray, length: int) -> None:
        """Only while idle, and no more than the UART's buffer holds: otherwise it would wait."""
        self._sending = True
        if self._enable is None:
            self._uart.write(buffer, length)
            return
        self._enable.value(1)
        self._uart.write(buffer, length)
        self._written_at = self._hardware.ticks_ms()
        # One more for the rounding, and one for the part of this tick that has already gone.
        self._takes_ms = 1000 * length * self._bits_a_byte // self._baud + 2
