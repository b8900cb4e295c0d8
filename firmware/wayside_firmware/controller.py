"""The scan: read every input, evaluate, write every output. It never blocks or allocates.

Each further section of the program names the module that runs it. That module's `start` returns
a device or a service, which takes part in whichever of these steps it has:

    receive(elapsed)   before all else; returns True if it changed a bit
    read(elapsed)      samples the inputs
    write()            drives the outputs
    transmit(elapsed)  after the outputs
    attend(elapsed)    between scans
    stop()             when the firmware ends, once the outputs' bits are safe

`idle_ms()` tells how soon a service next needs a scan, and `settled_ms()` how soon a device does.
"""

from array import array

from wayside_firmware.image import BadImage, Image, require
from wayside_firmware.inputs import Inputs, take_samples
from wayside_firmware.logic import FIRST_BIT, Logic, evaluate
from wayside_firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from wayside_firmware.interfaces import Hardware, Service

_TICKS_MASK = const(0x3FFFFFFF)
_QUEUE = const(32)
_NOT_WORKED_OUT = const(-1)


class Controller:
    def __init__(self, image: Image, hardware: "Hardware") -> None:
        if image.chip != hardware.chip:
            raise BadImage(f"built for {image.chip}, and this is {hardware.chip}")
        self.image = image
        self.hardware = hardware
        self.logic = Logic(image, image.sections.pop("logic"))
        self.bits = self.logic.bits
        self.inputs = Inputs(image, image.sections.pop("inputs"), len(self.bits))
        self.changed = self.stirred = self.held = False
        self.fault = ""
        self.elapsed = self.scan_us = self.longest_scan_us = 0
        self._queue = array("I", bytes(4 * _QUEUE))
        self._next = self._waiting = self._control = 0
        self._owed = 0
        self._rest = _NOT_WORKED_OUT
        self._seen = bytearray()
        self._input_bits = self.bits

        # Each device writes its outputs as it starts, so they must already be safe.
        self.logic.rest()
        self.services: dict[str, Service] = {}
        for tag in image.tags:
            if tag in image.sections:
                self.services[tag] = self._start(tag, image.sections.pop(tag))
        self._receivers = self._steps("receive")
        self._readers = self._steps("read")
        self._writers = self._steps("write")
        self._transmitters = self._steps("transmit")
        self._attendants = self._steps("attend")
        self._idlers = self._steps("idle_ms")
        self._settlers = self._steps("settled_ms")
        self._stoppers = self._steps("stop")
        self._ticks_ms = hardware.ticks_ms
        self._then = self._ticks_ms()

    def _start(self, tag: str, data: bytes) -> "Service":
        require(all(part and part[0] != "_" for part in tag.split(".")), "section")
        return __import__("wayside_firmware." + tag, None, None, ("start",)).start(self, data)

    def _steps(self, name: str) -> "list[Service]":
        # MicroPython's dictionaries keep no order, so the tags give it.
        services = [self.services.get(tag) for tag in self.image.tags]
        return [getattr(service, name) for service in services if hasattr(service, name)]

    def scan(self, pins_unchanged: bool = False) -> None:
        """One scan. An emulator that knows no pin has changed spares a settled board the work."""
        now = self._ticks_ms()
        self.elapsed = elapsed = (now - self._then) & _TICKS_MASK
        self._then = now
        changed = 0
        for receive in self._receivers:
            if receive(elapsed):
                changed = 1
        owed = self._owed + elapsed
        if pins_unchanged and owed < self._rest and self._state() == self._seen:
            self._owed = owed
        else:
            self._owed = 0
            self._rest = _NOT_WORKED_OUT
            for read in self._readers:
                read(owed)
            inputs = self.inputs
            changed |= take_samples(inputs.rows, inputs.samples, self._input_bits, inputs.count)
            if self._control or self._waiting:
                self._deliver_control()
                changed = 1
            if not self.held:
                logic = self.logic
                clocks = logic.clocks
                clocks[0] = owed
                changed |= evaluate(logic.start, logic.code, self.bits, clocks)
            for write in self._writers:
                write()
        self.changed = changed != 0
        for transmit in self._transmitters:
            transmit(elapsed)

    def attend(self) -> None:
        """Do what can wait until the outputs are written. Call it after every scan."""
        for attend in self._attendants:
            attend(self.elapsed)

    def request(self, bit: int) -> bool:
        """Queue an operator's control. Each is true for one scan, in the order given."""
        number = bit - self.logic.first_control
        if self.held or self._waiting == _QUEUE or not 0 <= number < self.logic.control_count:
            return False
        self._queue[(self._next + self._waiting) % _QUEUE] = bit
        self._waiting += 1
        self._rest = 0
        return True

    def _deliver_control(self) -> None:
        self.bits[self._control] = 0
        self._control = 0
        if self._waiting:
            self._control = self._queue[self._next]
            self.bits[self._control] = 1
            self._next = (self._next + 1) % _QUEUE
            self._waiting -= 1

    def hold(self, held: bool) -> None:
        """Stop the logic, or start it afresh. Inputs are still filtered, but reach no bit."""
        self.held = held
        self._input_bits = bytearray(len(self.bits)) if held else self.bits
        self._waiting = self._control = self._rest = 0
        self.inputs.forget()
        self.logic.rest()

    def make_safe(self) -> None:
        """Put every output in its most restrictive state, whichever device may be failing."""
        self.held = True
        self.logic.rest()
        for stop in self._stoppers:
            try:  # noqa: SIM105 (MicroPython has no contextlib)
                stop()
            except Exception:
                pass

    def _state(self) -> bytearray:
        return self.bits[FIRST_BIT : self.logic.first_output_bit] + self.inputs.samples

    def idle_ms(self) -> int:
        """How long nothing but the display will change, if no input does. Ask after each scan."""
        state = self._state()
        self.stirred = state != self._seen
        if self.stirred or self._waiting or self._control or self.held:
            self._seen = state
            self._rest = 0
        elif self._rest == _NOT_WORKED_OUT:
            self._rest = self.logic.idle_ms() if self.inputs.settled() else 0
            for settled_ms in self._settlers:
                self._rest = min(self._rest, settled_ms())
        idle = self._rest - self._owed
        for idle_ms in self._idlers:
            idle = min(idle, idle_ms())
        return idle

    def display_ms(self) -> int:
        """How long until a lamp flashes or fades, or an arm moves."""
        levels = self.services.get("levels")
        if levels and levels.moving:
            return 0
        return self.logic.flash_ms(self._owed)

    def timer_left(self, number: int) -> int:
        """Milliseconds to go. It is 0 for a timer that is stopped or has run out."""
        return max(self.logic.timer_left(number) - self._owed, 0)
