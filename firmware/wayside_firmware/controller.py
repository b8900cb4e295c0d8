"""The scan: read every input, evaluate, write every output. It never blocks or allocates.

Each further section of the program names the module that runs it. That module's `start` returns
a device or a service, which takes part in whichever of these steps it has:

    receive(elapsed)   before all else; returns True if it changed a bit
    read(elapsed)      samples the inputs
    write()            drives the outputs
    transmit(elapsed)  after the outputs
    attend(elapsed)    between scans
    stop()             when the firmware ends, once the outputs' bits are safe
"""

from array import array

from wayside_firmware.image import BadImage, Image, require
from wayside_firmware.inputs import Inputs, take_samples
from wayside_firmware.logic import Logic, evaluate
from wayside_firmware.native import TYPE_CHECKING, const, micropython

if TYPE_CHECKING:
    from wayside_firmware.idle import Idle
    from wayside_firmware.interfaces import Hardware, Service

_TICKS_MASK = const(0x3FFFFFFF)
_QUEUE = const(32)


class Controller:
    def __init__(self, image: Image, hardware: "Hardware") -> None:
        if image.chip != hardware.chip:
            raise BadImage(f"built for {image.chip}, and this is {hardware.chip}")
        self.image = image
        self.hardware = hardware
        self.logic = Logic(image, image.sections.pop("logic"))
        self.bits = self.logic.bits
        self.inputs = Inputs(image, image.sections.pop("inputs"), len(self.bits))
        self.held = self.controlling = False
        self.fault = ""
        self.changed = self.elapsed = self.scan_us = self.longest_scan_us = 0
        self._queue = array("I", bytes(4 * _QUEUE))
        self._next = self._waiting = self._control = 0

        # Each device writes its outputs as it starts, so they must already be safe.
        self.logic.rest()
        self.services: dict[str, Service] = {}
        for tag in image.tags:
            if tag in image.sections:
                self.services[tag] = self._start(tag, image.sections.pop(tag))
        self._attendants = self.steps("attend")
        self._stoppers = self.steps("stop")
        self._prepare(self.logic.start, self.bits)
        self._then = hardware.ticks_ms()

    def _start(self, tag: str, data: bytes) -> "Service":
        require(all(part and part[0] != "_" for part in tag.split(".")), "section")
        return __import__("wayside_firmware." + tag, None, None, ("start",)).start(self, data)

    def steps(self, name: str) -> "list[Service]":
        """That step of every service that has it."""
        # MicroPython's dictionaries keep no order, so the tags give it.
        services = [self.services.get(tag) for tag in self.image.tags]
        return [getattr(service, name) for service in services if hasattr(service, name)]

    def _prepare(self, first_statement: int, input_bits: bytearray) -> None:
        # On an RP2040, looking up each of these in every scan would take as long as the logic.
        inputs, logic = self.inputs, self.logic
        self._parts = (
            self.hardware.ticks_ms,
            self.steps("receive"),
            self.steps("read"),
            (take_samples, inputs.count, inputs.table, inputs.samples, input_bits),
            (evaluate, first_statement, logic.code, logic.bits, logic.clocks),
            self.steps("write"),
            self.steps("transmit"),
        )

    @micropython.native
    def scan(self, idle: "Idle | None" = None) -> None:
        """One scan. Only an emulator gives `idle`, which spares a settled board the work."""
        ticks_ms, receivers, readers, sampling, evaluating, writers, transmitters = self._parts
        now = ticks_ms()
        self.elapsed = owed = elapsed = (now - self._then) & _TICKS_MASK
        self._then = now
        changed = 0
        if receivers:
            for receive in receivers:
                if receive(elapsed):
                    changed = 1
        if not idle or (owed := idle.owed_ms(self)) >= 0:
            for read in readers:
                read(owed)
            if self.controlling:
                self._deliver_control()
                changed = 1
            sample, count, table, samples, bits = sampling
            changed |= sample(count, table, samples, bits)
            run, start, code, bits, clocks = evaluating
            clocks[0] = owed
            changed |= run(start, code, bits, clocks)
            for write in writers:
                write()
        self.changed = changed
        if transmitters:
            for transmit in transmitters:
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
        self.controlling = True
        return True

    def _deliver_control(self) -> None:
        self.bits[self._control] = 0
        self._control = 0
        self.controlling = self._waiting > 0
        if self._waiting:
            self._control = self._queue[self._next]
            self.bits[self._control] = 1
            self._next = (self._next + 1) % _QUEUE
            self._waiting -= 1

    def hold(self, held: bool) -> None:
        """Stop the logic, or start it afresh. Inputs are still filtered, but reach no bit."""
        self.held = held
        if held:
            self._prepare(self.logic.end, bytearray(len(self.bits)))
        else:
            self._prepare(self.logic.start, self.bits)
        self._waiting = 0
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
