"""The service that keeps a board's links: one for each board that it exchanges bits with.

In most scans nothing has come, changed or fallen due, and it returns at once.
"""

import json
from array import array

from wayside_firmware.links.frames import HEADER_WORDS, read_header
from wayside_firmware.links.link import CLOCK_MASK, DESTINATION, SOURCE, Link
from wayside_firmware.native import TYPE_CHECKING
from wayside_firmware.timing import IDLE_FOREVER

if TYPE_CHECKING:
    from typing import Any

    from wayside_firmware.controller import Controller
    from wayside_firmware.links.broker import Broker
    from wayside_firmware.links.serial import Chain


class Links:
    def __init__(self, controller: "Controller", settings: "dict[str, Any]") -> None:
        self._controller = controller
        self._address: int = settings["address"]
        self.transport: Chain | Broker
        if "cables" in settings:
            from wayside_firmware.links import serial

            self.transport = serial.Chain(controller.hardware, settings)
        else:
            self.transport = controller.services["links.broker"]
        send = self.transport.send
        self.links = [Link(controller, record, settings, send) for record in settings["links"]]
        self._link_from = {link.state[DESTINATION]: link for link in self.links}
        self._arrivals = self.transport.arrivals
        self.header = array("I", bytes(4 * HEADER_WORDS))
        self.clock = self.damaged = self._quiet_ms = 0
        self._testing = self._changed = False

    def receive(self, elapsed_ms: int) -> bool:
        self.clock = clock = (self.clock + elapsed_ms) & CLOCK_MASK
        self._quiet_ms = quiet_ms = self._quiet_ms - elapsed_ms
        testing = self._controller.held
        changed = False
        if quiet_ms <= 0 or testing != self._testing:
            self._testing = testing
            self._quiet_ms = 0
            for link in self.links:
                if link.age(clock, testing):
                    changed = True
        for arrived, collect in self._arrivals:
            if arrived():
                self._quiet_ms = 0
                self._changed = changed
                collect(self)
                changed = self._changed
        return changed

    def take(self, frame: "bytes | bytearray", length: int) -> bool:
        """Take what a transport received. True if it is a sound frame between two other boards."""
        header = self.header
        if not read_header(frame, length, header):
            self.damaged = (self.damaged + 1) & CLOCK_MASK
            return False
        if header[DESTINATION] != self._address:
            return header[SOURCE] != self._address
        link = self._link_from.get(header[SOURCE])
        if link and link.hear(header, frame, length, self.clock):
            self._changed = True
        return False

    def transmit(self, elapsed_ms: int) -> None:
        changed = self._controller.changed
        if self._quiet_ms > 0 and not changed:
            return
        clock = self.clock
        quiet_ms = IDLE_FOREVER
        for link in self.links:
            wait_ms = link.speak(clock, changed)
            if wait_ms < quiet_ms:
                quiet_ms = wait_ms
        self._quiet_ms = quiet_ms if self.transport.flush(clock) else 0

    def idle_ms(self) -> int:
        for arrived, _ in self._arrivals:
            if arrived():
                return 0
        return self._quiet_ms

    def health(self) -> "list[dict[str, Any]]":
        """For the console. It allocates, and its code takes no memory until it is asked for."""
        from wayside_firmware.links.health import health

        return [health(self, link) for link in self.links]


def start(controller: "Controller", data: bytes) -> Links:
    return Links(controller, json.loads(data))
