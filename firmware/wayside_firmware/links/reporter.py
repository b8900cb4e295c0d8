"""What a board tells an office through the broker, and the controls that it takes from one.

An office polls with a number of its own, which the board repeats with its bits: that bounds their
age. A control repeats the board's boot and clock, so it soon expires, and is counted, so it is
obeyed once.
"""

from struct import calcsize, pack, unpack

from wayside_firmware.native import TYPE_CHECKING, const
from wayside_firmware.packing import pack_bits

if TYPE_CHECKING:
    from collections.abc import Callable

    from wayside_firmware.controller import Controller

POLL_BYTES = const(8)
# The poll, the program's checksum, the boot, its clock, whether the logic is held; then the bits.
STATE = "<8sIIQB"
# The program's checksum, the boot, its clock, the office, that office's count, the control's bit.
CONTROL = "<IIQQII"
CONTROL_LIFE_MS = const(2000)
_WATCHED_MS = const(3000)
_SPACING_MS = const(50)


class Reporter:
    def __init__(self, controller: "Controller", publish: "Callable[[bytes], bool]") -> None:
        self._controller = controller
        self._publish = publish
        self._boot = controller.hardware.random(30)
        self._clock = 0  # It never wraps.
        self._poll = b""
        self._watched_until = 0
        self._quiet_until = 0
        self._news = False
        self._offices: dict[int, tuple[int, int]] = {}  # Its last count, and when that came.

    def elapse(self, elapsed: int) -> None:
        self._clock += elapsed
        news = self._news or bool(self._controller.changed)
        self._news = news and self._clock < self._watched_until

    def answer(self, poll: bytes) -> None:
        if len(poll) == POLL_BYTES:
            self._poll = poll
            self._watched_until = self._clock + _WATCHED_MS
            self._report()

    def report_changes(self) -> None:
        if self._news and self._clock >= self._quiet_until:
            self._report()

    def idle_ms(self, longest: int) -> int:
        return min(longest, max(self._quiet_until - self._clock, 0)) if self._news else longest

    def _report(self) -> None:
        controller = self._controller
        packed = pack_bits(controller.bits)
        checksum = controller.image.checksum
        heading = pack(STATE, self._poll, checksum, self._boot, self._clock, controller.held)
        self._news = not self._publish(heading + packed)
        self._quiet_until = self._clock + _SPACING_MS

    def obey(self, control: bytes) -> None:
        if len(control) != calcsize(CONTROL):
            return
        checksum, boot, clock, office, count, bit = unpack(CONTROL, control)
        if checksum != self._controller.image.checksum or boot != self._boot:
            return
        oldest = self._clock - CONTROL_LIFE_MS
        # An office is forgotten only once everything taken from it has expired.
        self._offices = {name: last for name, last in self._offices.items() if last[1] > oldest}
        if oldest < clock <= self._clock and count > self._offices.get(office, (0, 0))[0]:
            self._offices[office] = (count, self._clock)
            if bit < len(self._controller.bits):
                self._controller.request(bit)
