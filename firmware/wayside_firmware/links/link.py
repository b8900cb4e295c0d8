"""One board's end of its conversation with one other board.

A frame that echoes one of ours was built after ours was, so our own clock bounds its age. Nothing
else does: the peer's word is used only while the frame that it echoes is younger than the timeout.
"""

from array import array
from struct import pack_into

from wayside_firmware.links import frames
from wayside_firmware.links.frames import (
    ASKING,
    BOOT,
    CHANGED,
    ECHO_BOOT,
    ECHO_SEQUENCE,
    FELL,
    FINGERPRINT,
    FLAGS_AT,
    HEADER,
    HELD_BACK,
    ONWARD,
    SEQUENCE,
    WITHHELD,
)
from wayside_firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_REMEMBERED = const(64)  # How many of our latest frames have their time kept.
_CLOCK_MASK = const(0x1FFFFFFF)
_LAST_SEQUENCE = const(0x3FFFFFFF)
_STAGGER_MS = const(20)  # One end retries later, so that two frames never collide twice running.
_BLANK = bytes(frames.frame_length(frames.MOST_BITS))


class Link:
    """`receive` steps come before the logic is evaluated and `speak` after it, so a frame is
    echoed only once the logic has acted on it."""

    def __init__(
        self,
        record: "dict[str, Any]",
        settings: "dict[str, Any]",
        bits: bytearray,
        random: "Callable[[int], int]",
    ) -> None:
        self.peer: str = record["peer"]
        self.peer_address: int = record["address"]
        self.fingerprint: int = record["fingerprint"]
        self.onward = ONWARD if record["onward"] else 0
        self._address: int = settings["address"]
        self._timeout: int = settings["timeout"]
        self._first_retry: int = settings["retry"]
        self._stagger = _STAGGER_MS if self._address > self.peer_address else 0
        self._bits = bits
        self._random = random
        self._sent = _numbers(record["sent"], bits)
        self._received = _numbers(record["received"], bits)
        self._claims = _numbers([claim for _, claim in record["echoes"]], bits)
        self._echoes = _numbers([echo for echo, _ in record["echoes"]], bits)
        self._live_bit = _numbers([record["live"]], bits)[0]
        self._peer_length = frames.frame_length(len(self._received))
        self.frame = bytearray(frames.frame_length(len(self._sent)))
        self._held = bytearray((len(self._sent) + 7) // 8)
        self._marks = array("I", [0] * len(self._claims))  # The first frame since each claim rose.
        self._built_at = array("I", [0] * _REMEMBERED)
        self._clock = 0
        self.changed = False  # Some bit was changed. The service takes this down again.
        self.testing = False  # This board is in its guided test.
        self.frames_sent = self.frames_taken = 0
        self.heard_fingerprint = self.fingerprint
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._boot = self._random(30)
        self._sequence = 0
        self._peer_boot = self._peer_sequence = 0
        self._met_at = 0  # Our sequence number when the peer's boot first echoed ours.
        self._acknowledged = 0
        self._awaited = 0  # We keep asking until this frame has been echoed.
        self._held_since = 0
        self._fresh_ms = 0  # How much longer the peer's word may be used.
        self._wait_ms = 0
        self._retry_ms = self._first_retry
        self._withholding = self.peer_withholds = True
        self._reply = False
        self._review = True  # Look at the bits again, whether or not they have changed.
        self._withdraw = True  # At the next scan, before the logic runs.
        self.live = 0
        _clear(self._held)
        _clear(self._marks)

    @property
    def age_ms(self) -> "int | None":
        """The oldest that the peer's word can be. None if it has expired."""
        return self._timeout - self._fresh_ms if self._fresh_ms > 0 else None

    def elapse(self, elapsed: int, testing: bool) -> None:
        self._clock = (self._clock + elapsed) & _CLOCK_MASK
        self._wait_ms -= elapsed
        if self._fresh_ms > 0:
            self._fresh_ms -= elapsed
        if testing != self.testing:
            self.testing = testing
            self._review = True
        if self.live and (testing or self._fresh_ms <= 0):
            self.live = 0
            self._withdraw = True
        if self._withdraw:
            self._withdraw = False
            if self.live:
                self._show_echoes()
            else:
                self._show(_BLANK)

    def hear(self, header: "array[int]", frame: "bytes | bytearray", length: int) -> None:
        """Take a sound frame that names the peer as its source."""
        if header[FINGERPRINT] != self.fingerprint or length != self._peer_length:
            self.heard_fingerprint = header[FINGERPRINT]
            return
        flags = frame[FLAGS_AT]
        echo = header[ECHO_SEQUENCE]
        if header[ECHO_BOOT] != self._boot or echo > self._sequence:
            echo = 0
        if self._met_at and header[BOOT] == self._peer_boot:
            if header[SEQUENCE] <= self._peer_sequence:
                return
        elif echo > self._met_at:
            # No earlier boot of the peer can have heard a frame built since we met a later one.
            self._met_at = self._sequence
            self._fresh_ms = 0
            self._review = True
        else:
            # A new boot, or a replay of an old one. An answer lets a new boot prove itself.
            if not self._met_at:
                self._peer_boot = header[BOOT]
                self._peer_sequence = header[SEQUENCE]
            if flags & ASKING:
                self._reply = True
            return
        self._peer_boot = header[BOOT]
        self._peer_sequence = header[SEQUENCE]
        self.frames_taken = (self.frames_taken + 1) & _CLOCK_MASK
        self.heard_fingerprint = self.fingerprint
        if flags & ASKING:
            self._reply = True
        self._take_echo(echo)
        self.peer_withholds = bool(flags & WITHHELD) or not echo
        self.live = 1 if self._fresh_ms > 0 and not (self.peer_withholds or self.testing) else 0
        self._show(frame if self.live else _BLANK)

    def _take_echo(self, echo: int) -> None:
        self._acknowledged = echo
        if echo and self._sequence - echo < _REMEMBERED:
            age = (self._clock - self._built_at[echo % _REMEMBERED]) & _CLOCK_MASK
            if self._timeout - age > self._fresh_ms:
                self._fresh_ms = self._timeout - age
        if 0 < self._held_since <= echo:
            self._held_since = 0
            _clear(self._held)
            self._review = True
        if echo >= self._awaited and self._fresh_ms > 0:
            self._retry_ms = self._first_retry
            self._wait_ms = self._fresh_ms - self._timeout // 2

    def _show(self, frame: "bytes | bytearray") -> None:
        bits = self._bits
        if frames.scatter(bits, self._received, len(self._received), frame):
            self.changed = True
        if bits[self._live_bit] != self.live:
            bits[self._live_bit] = self.live
            self.changed = True
        if self._marks:
            self._show_echoes()

    def _show_echoes(self) -> None:
        for index in range(len(self._marks)):
            seen = self.live if 0 < self._marks[index] <= self._acknowledged else 0
            if self._bits[self._echoes[index]] != seen:
                self._bits[self._echoes[index]] = seen
                self.changed = True

    def speak(self, bits_changed: bool) -> bool:
        """True if `frame` now holds a frame to send."""
        if self._sequence == _LAST_SEQUENCE:
            self._start_afresh()
        news = (bits_changed or self._review) and self._take_news()
        if not (news or self._reply or self._wait_ms <= 0):
            return False
        self._reply = False
        self._sequence = sequence = self._sequence + 1
        self._built_at[sequence % _REMEMBERED] = self._clock
        if news:
            self._awaited = sequence
            self._retry_ms = self._first_retry
        flags = self.onward | WITHHELD if self._withholding else self.onward
        # Asking early while we answer keeps both ends' heartbeats in one exchange of three frames.
        if self._acknowledged < self._awaited or self._fresh_ms < self._timeout * 3 // 4:
            flags |= ASKING
            longest = self._timeout // (8 if self._fresh_ms > 0 else 4)
            self._retry_ms = min(self._retry_ms, longest)
            self._wait_ms = self._retry_ms + self._stagger
            self._retry_ms *= 2
        pack_into(
            HEADER,
            self.frame,
            0,
            self.peer_address,
            self._address,
            self.fingerprint,
            self._boot,
            sequence,
            self._peer_boot,
            self._peer_sequence,
            flags,
        )
        frames.sealed(self.frame, len(self.frame))
        self.frames_sent = (self.frames_sent + 1) & _CLOCK_MASK
        return True

    def _take_news(self) -> bool:
        """Bring the frame's bits and the claims' marks up to date. True if the peer must hear."""
        self._review = False
        following = self._sequence + 1
        # A bit that falls stays down until the peer has echoed it, so that no restriction is too
        # brief to reset the peer's timers, whichever frames are lost.
        found = frames.gather(self._bits, self._sent, len(self._sent), self.frame, self._held)
        if found & FELL:
            self._held_since = following
        withholding = self.testing or not self._met_at
        news = bool(found & CHANGED) or withholding != self._withholding
        self._withholding = withholding
        for index in range(len(self._marks)):
            if not self._bits[self._claims[index]]:
                if self._marks[index]:
                    self._marks[index] = 0
                    self._withdraw = True
            elif not (self._marks[index] or withholding or found & HELD_BACK):
                self._marks[index] = following
                news = True
        return news

    def idle_ms(self) -> int:
        if self._withdraw:
            return 0
        return self._fresh_ms if 0 < self._fresh_ms < self._wait_ms else self._wait_ms


def _clear(buffer: "bytearray | array[int]") -> None:
    for index in range(len(buffer)):
        buffer[index] = 0


def _numbers(numbers: "list[int]", bits: bytearray) -> "array[int]":
    """Viper checks no index, so they are checked here."""
    if len(numbers) > frames.MOST_BITS or not all(0 <= number < len(bits) for number in numbers):
        raise ValueError("a link names a bit that the program lacks")
    return array("I", numbers)
