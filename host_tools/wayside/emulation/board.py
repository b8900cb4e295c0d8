"""One emulated board: its firmware, its power, and a clock that skips idle time."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Self

from wayside.emulation.bench import Bench
from wayside.emulation.lamps import Lamps
from wayside.emulation.machine import Machine
from wayside.emulation.runtimes import RUNTIMES
from wayside.errors import WaysideError, listed
from wayside.logic.program import Timer
from wayside.wiring.model import Wiring, output_bit
from wayside_firmware.controller import Controller
from wayside_firmware.devices.chips import REFRESH_MS
from wayside_firmware.logic import FLASH_MS
from wayside_firmware.startup import PROGRAM, SAFE_PROGRAM
from wayside_firmware.timing import SCAN_MS

NEVER = 1 << 62
# The firmware checks its devices in its own time, so no scan is skipped just after a fault.
_WATCHFUL_MS = 3 * REFRESH_MS
# This long after the logic last changed, every lamp and arm is still or repeats with the flasher.
_DISPLAY_SETTLES_MS = 15_000


class Board(Bench):
    """It is made switched off, so that its inputs can be set first. Times are in milliseconds."""

    def __init__(
        self,
        wiring: Wiring,
        image: bytes,
        safe_image: bytes | None = None,
        *,
        runtime: str = "cpython",
        seed: int = 0,
        skip_idle: bool = True,
        network: object = None,
        files: Mapping[str, bytes] | None = None,
        now: int = 0,
    ) -> None:
        if runtime not in RUNTIMES:
            raise WaysideError(f'There is no runtime "{runtime}". Use {listed(RUNTIMES, "or")}.')
        super().__init__(wiring, seed, now)
        self.files = {PROGRAM: image} | ({SAFE_PROGRAM: safe_image} if safe_image else {})
        self.files |= files or {}
        self.network = network
        self.skip_idle = skip_idle
        self.running = False
        self.restarts = self.changes = self.scans = 0
        self.on_change: Callable[[], object] | None = None
        self.due = NEVER
        """The time of the next scan that can matter to anything outside."""
        self.machine = Machine(self, network)
        self._display_due = NEVER
        self._scanned = self._logic_changed = self._watchful_until = now
        self._touched = self._scanning = False
        self._lamps = Lamps(self, self._running_bit)
        styles = {head.style for heads in wiring.heads.values() for head in heads}
        self._shimmers = "two-lead" in styles
        """A two-lead LED can reverse in every scan, so even a skipped scan shows at its pins."""
        self._firmware = RUNTIMES[runtime]()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.power_off()
        self._firmware.close()

    def power_on(self) -> None:
        if not self.powered:
            self._switch(on=True)
            self._boot()

    def power_off(self) -> None:
        if self.powered:
            self._halt()
            self.due = NEVER
            self._switch(on=False)
            self._report_change()

    def _switch(self, on: bool) -> None:
        self.powered = on
        self.reset_pins()
        for twin in self.twins.values():
            twin.power(on)

    def _boot(self) -> None:
        self.machine = Machine(self, self.network)
        self._firmware.boot(self.machine)
        self.running = self._touched = True
        self._scanned = self.now
        self.due = self.now + SCAN_MS
        self._report_change()

    def interrupt(self) -> None:
        """Ctrl-C."""
        self._end(interrupted=True)

    def crash(self) -> None:
        """An exception ends the firmware."""
        self._end(interrupted=False)

    def hang(self) -> None:
        """The firmware stops dead, with its outputs as they are."""
        if self.running:
            self.catch_up(always=True)
            self._halt()

    def _end(self, interrupted: bool) -> None:
        if self.running:
            self.catch_up(always=True)
            self._firmware.stop(interrupted)
            self._halt()
            self._report_change()

    def _halt(self) -> None:
        self.running = False
        watchdog = self.machine.armed
        self.due = watchdog.fed_at + watchdog.timeout_ms if watchdog else NEVER
        self._display_due = NEVER

    def advance(self, milliseconds: int) -> None:
        self.advance_to(self.now + milliseconds)

    def advance_to(self, time: int) -> None:
        """Run every scan up to and including this time."""
        while self.due <= time or self._display_due <= time:
            at = self._display_due
            if at < self.due:
                # Whole flashes in which nothing else happens leave everything as it was.
                at += max((min(self.due, time) - at) // FLASH_MS - 1, 0) * FLASH_MS
            self.now = min(at, self.due)
            if self.running:
                self._scan()
            else:
                self.restarts += 1
                self.reset_pins()
                self._boot()
        if time > self.now:
            self.now = time

    def _scan(self) -> None:
        now = self._scanned = self.now
        quiet = not self._touched and now > self._watchful_until
        quiet = quiet and self.skip_idle and not self._shimmers
        if not quiet and self._lamps.sensed:
            self._lamps.sense()
        self._touched, self.due = False, NEVER
        self.scans += 1
        self._scanning = True
        try:
            idle, display, stirred = self._firmware.step(quiet, self.skip_idle)
        except Exception:
            self._firmware.stop(False)
            self._halt()
            raise
        finally:
            self._scanning = False
        if self.outputs_changed:
            self._touched = self._touched or bool(self._lamps.sensed)
        if self._touched or now < self._watchful_until or not self.skip_idle or self._has_bytes():
            idle = 0
        if stirred:
            self._logic_changed = now
        self._schedule(idle, display)
        if self.outputs_changed:
            self._report_change()

    def _has_bytes(self) -> bool:
        for port in self.ports.values():
            if port.waiting:
                return True
        return bool(self.console.waiting)

    def _schedule(self, idle: int, display: int) -> None:
        now = self.now
        self._display_due = now + max(-(-display // SCAN_MS), 1) * SCAN_MS
        due = now + max(-(-idle // SCAN_MS), 1) * SCAN_MS
        if self._display_due < due and now < self._logic_changed + _DISPLAY_SETTLES_MS:
            due = self._display_due
        if due < self.due:
            self.due = due

    def _report_change(self) -> None:
        self.outputs_changed = False
        self.changes += 1
        if self.on_change:
            self.on_change()

    def wake(self) -> None:
        if self.running:
            self.due = min(self.due, self.now + SCAN_MS - (self.now - self._scanned) % SCAN_MS)

    def disturb(self, at_length: bool) -> None:
        self.catch_up(always=at_length)
        self._touched = True
        if at_length:
            self._watchful_until = self.now + _WATCHFUL_MS
        self.wake()

    def catch_up(self, always: bool = False) -> None:
        """Run the latest scan that was skipped, where the instant at which it fell can show."""
        if (always or self._shimmers) and self.running and not self._scanning:
            now = self.now
            latest = now - (now - self._scanned) % SCAN_MS
            if latest > self._scanned and not self._touched and not self._has_bytes():
                self.now, self._touched = latest, True
                self._scan()
                self.now = now
            elif always:
                self._firmware.catch_up()

    @property
    def controller(self) -> Controller | None:
        """The firmware's own, under CPython."""
        return self._firmware.controller

    @property
    def fault(self) -> str:
        """Why the program is not running, if it was refused."""
        return self._firmware.fault

    def bit(self, name: str) -> bool | None:
        """None while the board is off."""
        number, bits = self.wiring.bits[name], self._firmware.bits
        return number < len(bits) and bits[number] == 1 if self.powered else None

    def all_bits(self) -> bytes:
        """There are none while the board is off."""
        return bytes(self._firmware.bits) if self.powered else b""

    def _running_bit(self, name: str) -> bool | None:
        return self.bit(name) if self.running and name in self.wiring.bits else None

    def _ask(self, question: str, number: int) -> int:
        return self._firmware.ask(question, number) if self.running else 0

    def control(self, thing: str, verb: str) -> bool:
        """Queue an operator's control. False if there is no such control, or nothing is running."""
        if (thing, verb) not in self.wiring.controls:
            return False
        self.disturb(at_length=False)
        return bool(self._ask("control", self.wiring.controls[thing, verb]))

    @cached_property
    def _timers(self) -> dict[str, int]:
        timers = (each for each in self.wiring.program.statements if isinstance(each, Timer))
        return {timer.bit: number for number, timer in enumerate(timers)}

    def timer_left(self, bit: str) -> int:
        """It is 0 for a timer that is stopped or has run out."""
        left = self._ask("timer", self._timers[bit])
        return max(left - (self.now - self._scanned), 1) if left else 0

    def send_heartbeats(self, wanted: bool) -> None:
        """Without them it cannot miss a neighbour. It has them again after a restart."""
        self._ask("heartbeats", wanted)
        self.wake()

    def spikes(self, function: str) -> int:
        lead = self.lead(function)
        return self._ask("spikes", self.wiring.inputs[lead.name if lead else function])

    def heads(self, signal: str) -> tuple[str, ...]:
        """What each head shows, in a rulebook's words. Two lamps at once are "red+green"."""
        self.catch_up()
        return tuple(map(self._lamps.shows, self.wiring.heads[signal]))

    def output(self, function: str) -> bool:
        """Whether an output is on at this instant. One with no pin is read from its bit."""
        self.catch_up()
        if self.has(function):
            return self._lamps.is_lit(function) and function not in self._lamps.burnt_out
        return bool(self._running_bit(output_bit(function)))

    def servo(self, function: str) -> float | None:
        """0 is normal or down, and 1 is reverse or up. None while it gets no pulses."""
        return self._lamps.travel(function)

    def burn_out(self, lamp: str) -> None:
        self.disturb(at_length=False)
        self._lamps.burnt_out.add(lamp)

    def relamp(self, lamp: str) -> None:
        self.disturb(at_length=False)
        self._lamps.burnt_out.discard(lamp)
