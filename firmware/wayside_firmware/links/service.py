"""The service that keeps a board's links: one for each board that it exchanges bits with."""

import json
from array import array

from wayside_firmware.links import frames
from wayside_firmware.links.frames import DESTINATION, SOURCE
from wayside_firmware.links.link import Link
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
        random = controller.hardware.random
        self.links = [Link(link, settings, controller.bits, random) for link in settings["links"]]
        self._link_from = {link.peer_address: link for link in self.links}
        self._header = array("I", [0] * frames.WORDS)
        self.damaged = 0
        self._transport: Chain | Broker
        if "cables" in settings:
            from wayside_firmware.links import serial

            self._transport = serial.Chain(controller.hardware, settings)
        else:
            self._transport = controller.services["links.broker"]

    def receive(self, elapsed_ms: int) -> bool:
        testing = self._controller.held
        for link in self.links:
            link.elapse(elapsed_ms, testing)
        self._transport.collect(self, elapsed_ms)
        changed = False
        for link in self.links:
            if link.changed:
                link.changed = False
                changed = True
        return changed

    def take(self, frame: "bytes | bytearray", length: int) -> bool:
        """Take what a transport received. True if it is a sound frame between two other boards."""
        header = self._header
        if not frames.read_header(frame, length, header):
            self.count_damage()
            return False
        if header[DESTINATION] != self._address:
            return header[SOURCE] != self._address
        link = self._link_from.get(header[SOURCE])
        if link:
            link.hear(header, frame, length)
        return False

    def count_damage(self) -> None:
        self.damaged = (self.damaged + 1) & 0xFFFFFF

    def transmit(self, elapsed_ms: int) -> None:
        changed = self._controller.changed
        for link in self.links:
            if link.speak(changed):
                self._transport.send(link)
        self._transport.flush()

    def idle_ms(self) -> int:
        if self._transport.busy():
            return 0
        idle = IDLE_FOREVER
        for link in self.links:
            idle = min(idle, link.idle_ms())
        return max(idle, 0)

    def health(self) -> "list[dict[str, Any]]":
        """For the console. It allocates."""
        return [self._health_of(link) for link in self.links]

    def _health_of(self, link: Link) -> "dict[str, Any]":
        peer = link.peer
        if link.live:
            state, text = "live", "live"
        elif link.age_ms is not None:
            state, text = "withheld", "up, but one end is starting or in its guided test"
        elif link.heard_fingerprint != link.fingerprint:
            state = "mismatch"
            text = f"refused: {peer} was built from another plan. Flash {peer} again"
            text += ", or this board if it is the older"
        else:
            state, text = "silent", self._transport.advice(link)
        return {
            "peer": peer,
            "state": state,
            "text": text,
            "age_ms": link.age_ms,
            "sent": link.frames_sent,
            "received": link.frames_taken,
            "damaged": self.damaged,
            "fingerprint": link.fingerprint,
            "heard_fingerprint": link.heard_fingerprint,
        }


def start(controller: "Controller", data: bytes) -> Links:
    return Links(controller, json.loads(data))
