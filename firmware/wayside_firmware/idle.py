"""Tells how long nothing will change, so that an emulator can skip scans. No board imports this."""

from wayside_firmware.logic import FIRST_BIT, evaluate
from wayside_firmware.native import TYPE_CHECKING
from wayside_firmware.startup import BLINK_MS
from wayside_firmware.timing import IDLE_FOREVER

if TYPE_CHECKING:
    from wayside_firmware.controller import Controller
    from wayside_firmware.startup import Supervisor


class Idle:
    """Services that need a scan say so by `idle_ms()`, and devices by `settled_ms()`."""

    def __init__(self, supervisor: "Supervisor") -> None:
        self._supervisor = supervisor
        controller = supervisor.controller
        self._services = controller.steps("idle_ms") if controller else []
        self._devices = controller.steps("settled_ms") if controller else []
        self._readers = controller.steps("read") if controller else []
        self._writers = controller.steps("write") if controller else []
        self._levels = controller.services.get("levels") if controller else None
        self._seen = bytearray()
        self._may_rest = self._rested = False
        # The time since the logic was last evaluated, and for how long it could be left.
        self._owed = self._rest = 0

    def step(self, pins_unchanged: bool) -> "tuple[int, int, bool]":
        """Scan once. Return how long the logic and the display will stay as they are if no pin
        changes, and whether the logic has just moved."""
        supervisor = self._supervisor
        controller = supervisor.controller
        self._may_rest = pins_unchanged
        supervisor.step(self)
        idle = display = IDLE_FOREVER
        stirred = False
        if controller:
            if self._rested and self._levels and self._levels.moving:
                # An arm takes hundreds of scans to move, and the logic has no part in them.
                for write in self._writers:
                    write()
            state = _state(controller)
            stirred = state != self._seen
            if stirred or controller.controlling or controller.held:
                self._seen, self._rest = state, 0
            elif not self._rested:
                self._rest = controller.logic.idle_ms() if controller.inputs.settled() else 0
                for settled_ms in self._devices:
                    self._rest = min(self._rest, settled_ms())
            idle = self._rest - self._owed
            for idle_ms in self._services:
                idle = min(idle, idle_ms())
            moving = self._levels and self._levels.moving
            display = 0 if moving else controller.logic.flash_ms(self._owed)
        if supervisor.fault:
            display = min(display, BLINK_MS - supervisor.hardware.ticks_ms() % BLINK_MS)
        return idle, display, stirred

    def owed_ms(self, controller: "Controller") -> int:
        """The time to charge to the timers, or -1 if evaluating now could change nothing."""
        owed = self._owed + controller.elapsed
        at_rest = self._may_rest and owed < self._rest and not controller.controlling
        at_rest = at_rest and owed < controller.logic.flash_ms(0)
        self._rested = at_rest and _state(controller) == self._seen
        self._owed = owed if self._rested else 0
        return -1 if self._rested else owed

    def catch_up(self) -> None:
        """Give the devices and timers the time that they are owed. A device that is about to be
        upset must not have its missed checks made afterward, or it would recover too soon."""
        controller = self._supervisor.controller
        if controller and self._owed:
            for read in self._readers:
                read(self._owed)
            logic = controller.logic
            logic.clocks[0] = self._owed
            evaluate(logic.start, logic.code, logic.bits, logic.clocks)
            self._rest -= self._owed
            self._owed = 0

    def ask(self, question: str, number: int) -> int:
        """Queue a "control", or tell what is left of a "timer", or an input's "spikes"."""
        controller = self._supervisor.controller
        if not controller or controller.fault:
            return 0
        if question == "timer":
            return max(controller.logic.timer_left(number) - self._owed, 0)
        if question == "spikes":
            return controller.inputs.spikes(number)
        return int(controller.request(number))


def _state(controller: "Controller") -> bytearray:
    logic = controller.logic
    return logic.bits[FIRST_BIT : logic.first_output_bit] + controller.inputs.samples
