"""The guided test. The logic stands still while a host lights lamps and moves servos.

It never works a lock or a motor. It shows nothing until every neighbour must have stopped
trusting this board, and it ends by itself if the host falls silent.
"""

import json

from wayside_firmware.native import TYPE_CHECKING

if TYPE_CHECKING:
    from wayside_firmware.controller import Controller

SILENCE_MS = 5000


class GuidedTest:
    def __init__(self, controller: "Controller", data: bytes) -> None:
        self._controller = controller
        self._wait_ms, self._lamps, self._servos, self._travel = json.loads(data)
        self._left_ms = SILENCE_MS
        controller.hold(True)

    def goes_on(self, elapsed: int) -> bool:
        self._wait_ms = max(self._wait_ms - elapsed, 0)
        self._left_ms -= elapsed
        if self._left_ms > 0:
            return True
        self._rest()
        self._controller.hold(False)
        return False

    def obey(self, verb: str, numbers: "list[int]") -> bool:
        """False if it cannot be done, or not yet."""
        self._left_ms = 0 if verb == "end" else SILENCE_MS
        if verb == "end":
            return True
        if self._wait_ms:
            return False
        if verb == "rest":
            self._rest()
        elif verb == "lamp" and numbers[0] in self._lamps:
            self._controller.bits[numbers[0]] = numbers[1] & 1
        elif verb == "servo" and numbers[0] in self._servos:
            least, most = self._travel
            duty = min(max(numbers[1], least), most)
            self._controller.services["levels"].force(numbers[0], duty)
        else:
            return verb in ("test", "stay")
        return True

    def _rest(self) -> None:
        self._controller.logic.rest()
        for channel in self._servos:
            self._controller.services["levels"].force(channel, -1)
