"""A UART, with or without an RS-485 driver to turn on. It never blocks or allocates."""

from wayside_firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from wayside_firmware.interfaces import Hardware

_READ_BYTES = const(256)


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
        self._sending = False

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
        if self._sending and self._uart.txdone():
            self._sending = False
            if self._enable is not None:
                self._enable.value(0)
        return not self._sending

    def write(self, buffer: bytearray, length: int) -> None:
        """Only while idle, and no more than the UART's buffer holds: otherwise it would wait."""
        if self._enable is not None:
            self._enable.value(1)
        self._sending = True
        self._uart.write(buffer, length)
