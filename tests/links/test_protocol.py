"""What the proof assumes of a link, held against a cable that does its worst."""

import random
import struct
import zlib
from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.link_ends import CLAIM, COUNT, ECHO, LIVE, SENT, TIMEOUT, End, converse
from wayside_firmware.links.link import SEQUENCE

NOTHING, EVERYTHING = [0] * COUNT, [1] * COUNT


def linked():
    west, east = End(1, 2, boot=1), End(2, 1, boot=2)
    converse(west, east)
    assert west.bits[LIVE] and east.bits[LIVE]
    return west, east


def permit(end, value=1):
    for number in SENT:
        end.bits[number] = value


def unstuffed(frame):
    return frame[1:-1].replace(b"\x7d\x5e", b"\x7e").replace(b"\x7d\x5d", b"\x7d")


def stuffed(body):
    body += struct.pack("<I", zlib.crc32(body))
    return b"\x7e" + body.replace(b"\x7d", b"\x7d\x5d").replace(b"\x7e", b"\x7d\x5e") + b"\x7e"


def test_a_frame_is_laid_out_as_the_manual_says():
    west, _ = linked()
    west.bits[0] = west.bits[9] = 1
    frame = west.scan()
    body = unstuffed(frame)[:-4]
    assert stuffed(body) == frame
    destination, source, fingerprint, boot, _, echo_boot, _, flags = struct.unpack_from(
        "<7IB", body
    )
    assert (destination, source, fingerprint, boot, echo_boot) == (2, 1, 77, 1001, 1002)
    assert flags == 0b101
    assert body[29:] == b"\x01\x02"


def test_a_frame_cut_off_at_any_byte_changes_nothing_and_the_next_is_taken():
    cut = 0
    while True:
        west, east = linked()
        for number in (1, 2, 3, 4, 5, 6):
            west.bits[number] = 1
        frame = west.scan()
        assert b"\x7d\x5e" in frame
        # Without only its closing flag a frame is whole, and the next frame's flag closes it.
        if cut == len(frame) - 1:
            break
        east.scan(frame[:cut])
        east.scan(b"\x7e")
        assert east.word() == NOTHING
        east.scan(frame[:cut] + frame)
        assert east.word() == list(west.bits[:COUNT])
        cut += 1


def test_every_single_damaged_bit_is_refused():
    west, east = linked()
    permit(west)
    frame = west.scan()
    for bit in range(8, 8 * len(frame) - 8):
        damaged = bytearray(frame)
        damaged[bit // 8] ^= 1 << bit % 8
        east.receive(damaged, elapsed=0)
        assert east.word() == NOTHING
    east.receive(frame)
    assert east.word() == EVERYTHING


def test_a_stream_of_new_frames_that_echo_nothing_new_expires():
    west, east = linked()
    permit(west)
    for _ in range(TIMEOUT // 5):
        west.bits[0] ^= 1
        east.scan(west.scan())
    assert east.word() == NOTHING and not east.bits[LIVE]


def test_a_restarted_board_takes_nothing_from_before():
    west, east = End(1, 2, boot=1), End(2, 1, boot=2)
    permit(west)
    recording = converse(west, east, scans=1000)
    assert east.word() == EVERYTHING
    east = End(2, 1, boot=3)
    for frame in recording * 2:
        east.scan(frame)
        assert east.word() == NOTHING and not east.bits[LIVE]


def test_a_boot_that_draws_its_old_identity_again_draws_another():
    west, east = End(1, 2, boot=1), End(2, 1, boot=2)
    permit(west)
    converse(west, east, scans=20_000)
    east = End(2, 1, boot=2)
    converse(west, east, scans=300)
    assert east.word() == EVERYTHING


def test_boards_that_disagree_refuse_each_other_and_say_so():
    west, east = End(1, 2, boot=1), End(2, 1, boot=2, fingerprint=78)
    permit(west)
    converse(west, east, scans=200)
    assert east.word() == NOTHING and not east.bits[LIVE] and not west.bits[LIVE]
    [health] = west.service.health()
    assert health["state"] == "mismatch" and "Flash board 2 again" in health["text"]


def test_the_last_sequence_number_starts_a_new_boot():
    west, east = linked()
    permit(west)
    west.service.links[0].state[SEQUENCE] = 2**30 - 3
    said = converse(west, east, scans=1000)
    words = [struct.unpack_from("<7I", unstuffed(frame)) for frame in said]
    assert len({word[3] for word in words}) == 2 and max(word[4] for word in words) < 2**30
    assert east.word() == EVERYTHING


def test_a_board_in_the_middle_passes_on_only_sound_frames_of_others():
    middle = End(2, 3, boot=1, sides=[0, 1])
    middle.scan()

    def passed_on(frame, side):
        middle.uarts[side].feed(frame, len(frame))
        middle.service.receive(0)
        middle.service.transmit(0)
        sent = [bytes(uart.outgoing[: uart.written]) for uart in middle.uarts]
        for uart in middle.uarts:
            uart.written = 0
        return sent

    frame = End(1, 4, boot=2).scan()
    assert passed_on(frame, 0) == [b"", frame]
    assert passed_on(frame, 1) == [b"", b""], "its own transceiver's echo"
    assert passed_on(frame[:9] + b"\xff" + frame[10:], 0) == [b"", b""]
    assert passed_on(End(2, 4, boot=3).scan(), 0) == [b"", b""], "its own, come round a ring"


@settings(max_examples=150)
@given(
    st.lists(
        st.binary(max_size=400)
        | st.lists(st.sampled_from([0x7D, 0x7E, 0x5D, 0x5E, 0]), max_size=60).map(bytes)
        | st.binary(max_size=170).map(lambda rest: stuffed(struct.pack("<3I", 2, 1, 77) + rest))
        | st.binary(min_size=19, max_size=19).map(
            lambda rest: stuffed(struct.pack("<3I", 2, 1, 77) + rest)
        ),
        max_size=8,
    )
)
def test_noise_grants_nothing_and_the_link_goes_on(noises):
    west, east = linked()
    for noise in noises:
        east.scan(noise)
        east.scan()
        assert east.word() == NOTHING
    permit(west)
    converse(west, east, scans=40)
    assert east.word() == EVERYTHING


@dataclass
class Scan:
    """What one board did in one scan."""

    sent: list
    view: int
    """The time of the peer's scan whose frame it was using, or -1 with its link down."""


class Side:
    """A board whose every scan is written down, to be judged against the other's."""

    def __init__(self, address, peer, chance):
        self.address, self.peer, self.chance = address, peer, chance
        self.scans, self.frames, self.coming = {}, [], []
        self.newest_view = -1
        self.restart(0)

    def restart(self, now):
        self.end = End(self.address, self.peer, self.chance.getrandbits(29))
        self.started = now
        self.claimed = None
        self.built = {}
        self.true_since = [None] * COUNT

    def receive(self, now, other):
        due = [entry for entry in self.coming if entry[0] <= now][:5]
        self.coming = [entry for entry in self.coming if entry not in due]
        for _, built, frame in due:
            self.built[struct.unpack_from("<2I", unstuffed(frame), 12)] = built
        self.end.receive(b"".join(frame for _, _, frame in due))
        bits, link = self.end.bits, self.end.service.links[0]
        if not bits[LIVE]:
            assert self.end.word() == NOTHING and not bits[ECHO]
            self.true_since = [None] * COUNT
            return -1
        view = self.built[tuple(link.state[5:7])]
        assert now - view < TIMEOUT, "stale"
        assert view >= self.started, "from before the restart"
        assert view >= self.newest_view, "older than one used before"
        for index, value in enumerate(self.end.word()):
            if not value:
                self.true_since[index] = None
                continue
            since = self.true_since[index]
            between = range(view if since is None else self.newest_view, view + 1, 5)
            assert all(other.scans[time].sent[index] for time in between), "a restriction was lost"
            self.true_since[index] = since or now
        self.newest_view = view
        if bits[ECHO]:
            assert self.claimed is not None, "an echo outlived its claim"
            seen = other.scans[view].view
            assert view >= self.claimed and (seen == -1 or seen >= self.claimed), "not yet seen"
        return view

    def scan(self, now, other, stormy):
        chance = self.chance
        if stormy and chance.random() < 0.001:
            self.restart(now)
        view = self.receive(now, other)
        bits = self.end.bits
        for number in [*SENT, CLAIM] if stormy else []:
            if chance.random() < (0.004 if bits[number] else 0.3):
                bits[number] ^= 1
        if not bits[CLAIM]:
            self.claimed = None
        elif self.claimed is None:
            self.claimed = now
        self.scans[now] = Scan(list(bits[:COUNT]), view)
        if frame := self.end.transmit():
            self.frames.append((now, frame))
            if not stormy or (now // 3000 % 4 and chance.random() < 0.7):
                delay = chance.choice([0, 0, 0, 10, 50, 400, 2500]) if stormy else 0
                other.coming.append((now + delay, now, frame))
        if stormy and self.frames and chance.random() < 0.03:
            other.coming.append((now, *chance.choice(self.frames[-chance.choice([5, 50, 0]) :])))


@pytest.mark.parametrize("seed", range(6))
def test_whatever_is_lost_delayed_replayed_or_restarted(seed):
    chance = random.Random(seed)
    west, east = Side(1, 2, chance), Side(2, 1, chance)
    echoes = 0
    for now in range(0, 33_000, 5):
        west.scan(now, east, stormy=now < 30_000)
        east.scan(now, west, stormy=now < 30_000)
        echoes += west.end.bits[ECHO]
    assert echoes > 500
    for near, far in (west, east), (east, west):
        assert near.end.word() == list(far.end.bits[:COUNT])
        assert near.end.bits[ECHO] == near.end.bits[CLAIM]
