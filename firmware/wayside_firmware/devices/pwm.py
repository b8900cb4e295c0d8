"""The board's own pins, where they dim a lamp or drive a servo."""

from wayside_firmware.image import check_rows
from wayside_firmware.native import TYPE_CHECKING, micropython, ptr16

if TYPE_CHECKING:
    from wayside_firmware.controller import Controller


@micropython.viper
def _next_change(at: int, rows: ptr16, duties: ptr16) -> int:
    """The last row before `at` whose duty has changed, or else -1."""
    while at:
        at -= 3
        duty: int = duties[rows[at + 2]]
        if duty != rows[at + 1]:
            rows[at + 1] = duty
            return at
    return -1


class PwmPins:
    """A row is a pin, a frequency and a channel. Once started, the duty replaces the frequency."""

    def __init__(self, controller: "Controller", data: bytes) -> None:
        self._levels = controller.services["levels"]
        self._rows = rows = controller.image.words(data)
        check_rows(rows, (1 << 24, 20_000, len(self._levels.duties)), "PWM pins")
        self._pins = []
        for at in range(0, len(rows), 3):
            duty = self._levels.duties[rows[at + 2]]
            self._pins.append(controller.hardware.pwm(rows[at], rows[at + 1], duty))
            rows[at + 1] = duty

    def write(self) -> None:
        if self._levels.moving:
            rows, duties = self._rows, self._levels.duties
            at = len(rows)
            while (at := _next_change(at, rows, duties)) >= 0:
                self._pins[at // 3].duty_u16(rows[at + 1])

    def stop(self) -> None:
        for number, pin in enumerate(self._pins):
            pin.duty_u16(self._levels.duties[self._rows[3 * number + 2]])


start = PwmPins
