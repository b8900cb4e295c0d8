"""Answers a host over USB, a few bytes between scans, so that no host can hold up the board.

    #TAG VERB NUMBER ...*CRC        a request, which is only a comment to MicroPython's prompt
    =TAG<tab>JSON<tab>JSON ...*CRC  its reply; each JSON is a list that starts with a name

A request that acts gives the program's checksum first, as its numbers mean nothing to another.
"""

import json
from binascii import b2a_base64, crc32

from wayside_firmware.image import PROGRAM
from wayside_firmware.native import TYPE_CHECKING, const
from wayside_firmware.packing import pack_bits
from wayside_firmware.timing import IDLE_FOREVER

if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterable, Iterator
    from typing import Any

    from wayside_firmware.controller import Controller
    from wayside_firmware.recorder import Recorder

    Fields = Iterable[tuple[object, ...] | None]

VERSION = const(1)
_START = const(35)  # "#"
_LONGEST_REQUEST = const(80)
_BYTES_A_SCAN = const(16)
_ROWS_A_SCAN = const(16)
_BETWEEN_REQUESTS = const(-1)
# A host that has been silent for so long is listened for only now and then.
_GONE_MS = const(2000)
_LISTEN_EVERY_MS = const(100)
_PROGRAM_PIECE = const(192)
_PROGRAM_PIECES = const(16)
_LONGEST_PROGRAM = const(1 << 24)  # A seek to a number that does not fit a word would raise.


def _text(data: "bytes | bytearray | array[int]") -> str:
    return b2a_base64(bytes(data))[:-1].decode()


class Console:
    def __init__(self, controller: "Controller", data: bytes) -> None:
        self._controller = controller
        self._testable = data
        self._test: Any = None
        self._read = controller.hardware.console_read
        self._offer = controller.hardware.console_offer
        self._boot = controller.hardware.random(24)
        self._request = bytearray(_LONGEST_REQUEST)
        self._length = _BETWEEN_REQUESTS
        self._silent_ms = _GONE_MS
        self._tag = ""
        self._reply: Any = None
        self._piece = b""
        self._sent = 0

    def attend(self, elapsed: int) -> int:
        if self._test and not self._test.goes_on(elapsed):
            self._test = None
        byte = self._read()
        if byte >= 0:
            self._silent_ms = 0
            self._listen(byte)
        elif self._reply:
            self._speak()
        elif self._silent_ms < _GONE_MS:
            self._silent_ms += elapsed
        elif not self._test:
            return _LISTEN_EVERY_MS
        return 0

    def idle_ms(self) -> int:
        return 0 if self._reply or self._test else IDLE_FOREVER

    def _listen(self, byte: int) -> None:
        for turn in range(_BYTES_A_SCAN):
            if turn:
                byte = self._read()
            if byte < 0:
                return
            length, self._length = self._length, _BETWEEN_REQUESTS
            if byte == _START:
                self._length = 0
            elif 32 <= byte < 127 and 0 <= length < _LONGEST_REQUEST:
                self._request[length] = byte
                self._length = length + 1
            elif byte in b"\r\n" and length > 0:
                self._take(bytes(self._request[:length]))
                return

    def _take(self, request: bytes) -> None:
        body = request[:-9]
        if request[-9:].decode() != f"*{crc32(body):08x}":
            return
        words = body.decode().split()
        # A host that asks again must not cut short the reply that it is waiting for.
        if len(words) < 2 or (self._reply and words[0] == self._tag):
            return
        try:
            fields = self._answer(words[1], [int(word) for word in words[2:]])
        except (ValueError, TypeError, IndexError, KeyError):
            fields = [("refused",)]
        self._tag = words[0]
        self._reply = self._pieces(fields)
        self._piece, self._sent = b"\n=", 0

    def _speak(self) -> None:
        if self._sent == len(self._piece):
            self._sent = 0
            try:
                self._piece = next(self._reply)
            except (StopIteration, MemoryError, OSError):
                self._piece, self._reply = b"", None
        piece, sent, offer = self._piece, self._sent, self._offer
        end = min(sent + _BYTES_A_SCAN, len(piece))
        while sent < end and offer(piece[sent]):
            sent += 1
        self._sent = sent

    def _pieces(self, fields: "Fields") -> "Iterator[bytes]":
        """The reply, made as it is sent. A field of None only lets a scan go by."""
        piece = self._tag.encode()
        check = crc32(piece)
        yield piece
        for field in fields:
            piece = ("\t" + json.dumps(field)).encode() if field else b""
            check = crc32(piece, check)
            yield piece
        yield f"*{check:08x}\n".encode()

    def _answer(self, verb: str, numbers: "list[int]") -> "Fields":
        controller = self._controller
        image, services = controller.image, controller.services
        if verb == "hello":
            return [
                ("hello", VERSION, image.checksum, self._boot, image.location, controller.fault)
            ]
        if verb == "state":
            return self._state(services["recorder"])
        if verb == "links":
            links = services.get("links.service")
            return [("link", health) for health in links.health()] if links else []
        if verb == "buses":
            return [health() for health in controller.steps("bus_health")]
        if verb == "program":
            return self._program(min(max(numbers[0], 0), _LONGEST_PROGRAM))
        if verb == "events":
            ring, first = numbers
            first, entries = services["recorder"].entries(ring & 1, max(first, 0), 32)
            return [("events", first, _text(entries))]
        if verb == "tallies":
            recorder = services["recorder"]
            tallies = (recorder.tally(alarm) for alarm in range(recorder.alarm_count))
            return (("tally", _text(tally)) if tally[0] else None for tally in tallies)
        if numbers[0] != image.checksum or controller.fault:
            raise ValueError
        if verb == "control":
            return [("done", controller.request(numbers[1]))]
        if verb == "test" and not self._test:
            from wayside_firmware.commissioning import GuidedTest

            self._test = GuidedTest(controller, self._testable)
        return [("done", bool(self._test) and self._test.obey(verb, numbers[1:]))]

    def _program(self, start: int) -> "Fields":
        """Part of the program's file, for a host that must learn the names in it."""
        file = self._controller.hardware.open(PROGRAM)
        try:
            file.seek(start)
            for _ in range(_PROGRAM_PIECES):
                yield "program", _text(file.read(_PROGRAM_PIECE))
        finally:
            file.close()

    def _state(self, recorder: "Recorder") -> "Fields":
        controller = self._controller
        bits, logic, inputs = controller.bits, controller.logic, controller.inputs
        packed = pack_bits(bits)
        yield (
            "state",
            self._boot,
            recorder.seconds * 1000 + recorder.milliseconds,
            controller.scan_us[0],
            controller.scan_us[1],
            int(controller.held),
            recorder.total(0),
            recorder.total(1),
        )
        yield "bits", _text(packed)
        yield from _rows("timer", logic.timer_count, logic.timer_left)
        yield from _rows("spikes", inputs.count, inputs.spikes)
        if controller.held:
            yield from _rows("input", inputs.count, inputs.state)


def _rows(name: str, count: int, value_of: "Callable[[int], int]") -> "Fields":
    """A field for each value that is not zero."""
    for number in range(count):
        if value := value_of(number):
            yield name, number, value
        elif number % _ROWS_A_SCAN == _ROWS_A_SCAN - 1:
            yield None


start = Console
