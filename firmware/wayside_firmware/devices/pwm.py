"""The board's own pins, where they dim a lamp or drive a servo."""

from wayside_firmware.image import check_rows
from wayside_firmware.native import TYPE_CHECKING

if TYPE_CHECKING:
    from wayside_firmware.controller import Controller


class PwmPins:
    """A row is a pin, a frequency and a channel."""

    def __init__(self, controller: "Controller", data: bytes) -> None:
        self._levels = controller.services["levels"]
        duties = self._levels.duties
        rows = controller.image.words(data)
        check_rows(rows, (1 << 24, 20_000, len(duties)), "PWM pins")
        self._sent = duties[:]
        self._pins = []
        for at in range(0, len(rows), 3):
            number, frequency, channel = rows[at : at + 3]
            pin = controller.hardware.pwm(number, frequency, duties[channel])
            self._pins.append((pin.duty_u16, channel))

    def write(self) -> None:
        if self._levels.moving:
            duties, sent = self._levels.duties, self._sent
            for set_duty, channel in self._pins:
                if sent[channel] != duties[channel]:
                    sent[channel] = duties[channel]
                    set_duty(duties[channel])

    def stop(self) -> None:
        for set_duty, channel in self._pins:
            set_duty(self._levels.duties[channel])


start = PwmPins
