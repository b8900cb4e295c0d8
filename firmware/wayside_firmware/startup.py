"""Starts the controller, paces it, and leaves every output safe however it ends."""

import gc

from wayside_firmware.controller import Controller
from wayside_firmware.image import Image
from wayside_firmware.native import TYPE_CHECKING
from wayside_firmware.timing import SCAN_MS, TICKS_MASK, WATCHDOG_MS

if TYPE_CHECKING:
    from wayside_firmware.idle import Idle
    from wayside_firmware.interfaces import WDT, Hardware

PROGRAM = "program.bin"
SAFE_PROGRAM = "safe.bin"
# After Ctrl-C the watchdog cannot be stopped, so it is given the longest time that an RP2 allows.
_GRACE_MS = 8000
BLINK_MS = 125


class Supervisor:
    """Runs the program. Failing that it runs the safe program, which has outputs but no logic."""

    def __init__(self, hardware: "Hardware") -> None:
        self.hardware = hardware
        self.fault = ""
        self._watchdog: WDT = None
        self._led_lit = False
        self.controller = self._load(PROGRAM) or self._load(SAFE_PROGRAM)
        if self.fault:
            state = "held safe" if self.controller else "left undriven"
            hardware.console_write(f"wayside: {self.fault}Outputs are {state}; flash again.\n")
            if self.controller:
                self.controller.fault = self.fault.strip()

    def _load(self, name: str) -> "Controller | None":
        try:
            file = self.hardware.open(name)
        except OSError:
            self.fault += name + " is missing. "
            return None
        try:
            return Controller(Image(file), self.hardware)
        except Exception as error:
            self.fault += f"{name} is refused ({str(error) or type(error).__name__}). "
            return None
        finally:
            file.close()

    def step(self, idle: "Idle | None" = None) -> None:
        hardware, controller = self.hardware, self.controller
        if controller:
            started = hardware.ticks_us()
            controller.scan(idle)
            controller.scan_us = took = (hardware.ticks_us() - started) & TICKS_MASK
            if took > controller.longest_scan_us:
                controller.longest_scan_us = took
            if self._watchdog:
                self._watchdog.feed()
            elif not self.fault:
                self._watchdog = hardware.watchdog(WATCHDOG_MS)
            controller.attend()
        if self.fault and self._led_lit != (hardware.ticks_ms() // BLINK_MS & 1):
            self._led_lit = not self._led_lit
            hardware.led(controller.image.led if controller else "LED", self._led_lit)

    def stop(self, interrupted: bool) -> None:
        """Make the outputs safe. The watchdog then restarts the board, unless a host feeds it."""
        while True:
            try:
                if self.controller:
                    self.controller.make_safe()
                if interrupted and self._watchdog:
                    self.hardware.watchdog(_GRACE_MS)
                return
            except KeyboardInterrupt:
                interrupted = True  # A second Ctrl-C must not leave the job half done.


def run(hardware: "Hardware") -> None:
    supervisor = Supervisor(hardware)
    interrupted = False
    try:
        gc.collect()
        due = hardware.ticks_us()
        while True:
            supervisor.step()
            due = (due + SCAN_MS * 1000) & TICKS_MASK
            wait = (due - hardware.ticks_us()) & TICKS_MASK
            if wait <= SCAN_MS * 1000:
                hardware.sleep_us(wait)
            else:
                # Late scans are not made up, or two could both see one short spike.
                due = hardware.ticks_us()
    except KeyboardInterrupt:
        interrupted = True
    finally:
        supervisor.stop(interrupted)
