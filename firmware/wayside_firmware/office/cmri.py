"""The service that makes a board a C/MRI node: indications to the office, requests from it.

An output bit asks for something when it changes. The first outputs after a start, an
initialization or a silence only say where the office's levers stand, and ask for nothing.
"""

import json

from wayside_firmware.native import TYPE_CHECKING, const
from wayside_firmware.office.cmri_frames import Reader, Writer
from wayside_firmware.timing import IDLE_FOREVER

if TYPE_CHECKING:
    from typing import Any

    from wayside_firmware.controller import Controller
    from wayside_firmware.links.port import Port
    from wayside_firmware.office.cmri_tcp import Connection

_INITIALIZE = const(0x49)
_POLL = const(0x50)
_TRANSMIT = const(0x54)
_CPNODE = const(0x43)
_BODY = const(2)
_STOP_BITS = const(2)  # JMRI sends and expects two. A receiver checks only the first.
_MOST_REPLIES_OWED = const(255)


class Node:
    def __init__(
        self, controller: "Controller", settings: "dict[str, Any]", line: "Port | Connection"
    ) -> None:
        self._controller = controller
        self._line = line
        self._letter: int = settings["letter"]
        self._input_bytes: int = settings["input_bytes"]
        self._timeout: int = settings["timeout"]
        self._reader = Reader(settings["address"])
        self._writer = Writer(
            settings["address"], self._input_bytes, settings["inputs"], controller.bits
        )
        self._levers = bytearray(settings["output_bytes"])
        # Each is a place on the line, the level that asks, and the control that it asks for.
        self._outputs: list[list[int]] = settings["outputs"]
        if not all(0 <= output[0] < 8 * len(self._levers) for output in self._outputs):
            raise ValueError("a C/MRI output is out of range")
        self._complained = False
        self._lose_office()

    def _lose_office(self) -> None:
        # JMRI sends its outputs again only when polls go unanswered, so they do until it has.
        self._answering = False
        self._levers_known = False
        self._replies_owed = 0
        self._silent_ms = 0
        self._reader.forget()

    def _serve(self, elapsed_ms: int) -> None:
        if self._answering:
            self._silent_ms += elapsed_ms
            if self._silent_ms > self._timeout:
                self._lose_office()
        line = self._line
        free = line.idle()
        end = line.read()
        position = 0
        while position < end:
            position = self._reader.read(line.incoming, position, end)
            length = self._reader.body_length()
            if length >= 0:
                self._obey(self._reader.frame, length)
        if free and self._replies_owed:
            self._replies_owed -= 1
            line.write(self._writer.frame, self._writer.build())

    def _obey(self, frame: bytearray, length: int) -> None:
        kind = frame[1]
        if kind == _POLL and length == 0 and self._answering:
            self._replies_owed = min(self._replies_owed + 1, _MOST_REPLIES_OWED)
        elif kind == _TRANSMIT and length == len(self._levers):
            self._take_outputs(frame)
        elif kind == _INITIALIZE and length > 0:
            self._answering = self._levers_known = False
            if not self._describes_this_node(frame, length):
                self._complain()
                return
        else:
            return
        self._answering = True
        self._silent_ms = 0

    def _take_outputs(self, frame: bytearray) -> None:
        levers = self._levers
        if self._levers_known:
            for place, level, control in self._outputs:
                index = place >> 3
                now = frame[_BODY + index] >> (place & 7) & 1
                if now == level and now != levers[index] >> (place & 7) & 1:
                    self._controller.request(control)
        for index in range(len(levers)):
            levers[index] = frame[_BODY + index]
        self._levers_known = True

    def _describes_this_node(self, frame: bytearray, length: int) -> bool:
        if frame[_BODY] != self._letter:
            return False
        return (
            self._letter != _CPNODE
            or length < 7
            or (frame[_BODY + 5] == self._input_bytes and frame[_BODY + 6] == len(self._levers))
        )

    def _complain(self) -> None:
        if not self._complained:
            self._complained = True
            for byte in b"wayside: JMRI has this C/MRI node as another type or size\n":
                self._controller.hardware.console_offer(byte)

    def idle_ms(self) -> int:
        return 0 if self._replies_owed or self._line.busy else IDLE_FOREVER


class SerialNode(Node):
    def transmit(self, elapsed_ms: int) -> None:
        self._serve(elapsed_ms)


def start(controller: "Controller", data: bytes) -> Node:
    settings = json.loads(data)
    if "port" in settings:
        from wayside_firmware.office.cmri_tcp import NetworkNode

        return NetworkNode(controller, settings)
    from wayside_firmware.links.port import Port

    uart, tx, rx, enable, baud = settings["serial"]
    port = Port(controller.hardware, uart, tx, rx, enable, baud, _STOP_BITS)
    return SerialNode(controller, settings, port)
