"""The C/MRI node on streams that are split, merged, cut and damaged, in both runtimes."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from support.office import frame, packed
from support.tools import micropython
from wayside.resources import FIRMWARE
from wayside_firmware.office.cmri_frames import Reader

AWKWARD = b"\x00\x02\x03\x10\xff\x41\x50\x54"
INPUTS = b"\x02\x03\x10"
REPLY = "ffff02415210021003101003"
SMINI = {
    "address": 0,
    "letter": ord("M"),
    "timeout": 600_000,
    "serial": [0, -1, -1, None, 19200],
    "input_bytes": 3,
    "output_bytes": 6,
    "inputs": [[place, place, 1] for place in range(24)],
    "outputs": [[place, 1, place + 1] for place in range(48)],
}
ALL_OFF = frame(0, "T", bytes(6))


def bits_in(body):
    return [place + 1 for place in range(8 * len(body)) if body[place // 8] >> place % 8 & 1]


@pytest.fixture(params=["cpython", "micropython"])
def play(request, tmp_path):
    program = micropython() if request.param == "micropython" else sys.executable

    def play(chunks):
        """Returns the output bits that asked for something, in order, and the replies."""
        script = tmp_path / "script.json"
        bits = [int(place + 1 in bits_in(INPUTS)) for place in range(24)]
        chunks = [chunk.hex() for chunk in chunks] + [""] * 256
        script.write_text(json.dumps({"settings": SMINI, "bits": bits, "chunks": chunks}), "utf-8")
        result = subprocess.run(
            [program, Path(__file__).with_name("play_cmri.py"), script],
            env=os.environ | {"MICROPYPATH": str(FIRMWARE), "PYTHONPATH": str(FIRMWARE)},
            capture_output=True,
            encoding="utf-8",
            timeout=60,
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return json.loads(result.stdout)

    return play


def split(stream, chance):
    chunks = []
    while stream:
        size = chance.choice([1, 1, 2, 3, 7, 20, 256])
        chunks.append(stream[:size])
        stream = stream[size:]
    return chunks


@pytest.mark.parametrize(
    ("address", "line", "kind", "body"),
    [
        (0, "FF FF 02 41 50 03", "P", ""),
        (127, "FF FF 02 C0 50 03", "P", ""),
        (0, "FF FF 02 41 49 4D 00 00 00 03", "I", "4D 00 00 00"),
        (0, "FF FF 02 41 49 4D 00 00 10 02 10 03 0C 00 00 00 00 03", "I", "4D000002030C00000000"),
        (1, "FF FF 02 42 49 58 07 D0 10 02 69 10 02 03", "I", "58 07 D0 02 69 02"),
        (1, "FF FF 02 42 49 58 07 D0 02 69 02 03", "I", "58 07 D0 02 69 02"),
        (0, "FF FF 02 41 54 10 02 10 03 10 10 FF 00 41 03", "T", "02 03 10 FF 00 41"),
    ],
)
def test_the_protocols_examples_are_read(address, line, kind, body):
    data, reader = bytes.fromhex(line), Reader(address)
    assert reader.read(data, 0, len(data)) == len(data)
    assert reader.frame[1 : 2 + reader.body_length()] == kind.encode() + bytes.fromhex(body)


def test_a_frame_cut_at_any_byte_changes_nothing_and_the_next_is_taken(play):
    whole = bytes.fromhex("FF FF 02 41 54 10 02 10 03 10 10 FF 00 41 03")
    next_frames = frame(0, "T", packed([40], 6)) + frame(0, "P")
    chunks = [ALL_OFF + whole[:cut] + next_frames for cut in range(len(whole))]
    assert play(chunks) == [[40] * len(whole), REPLY * len(whole)]


def test_frames_hidden_in_another_nodes_frame_are_not_obeyed(play):
    hidden = frame(0, "P") + frame(0, "T", b"\xff" * 6)
    assert play([ALL_OFF, frame(1, "T", hidden), frame(0, "R", INPUTS)]) == [[], ""]


def test_only_whole_frames_count_however_the_stream_is_broken_up(play):
    chance = random.Random(7)
    stream, levers, asked, polls = ALL_OFF, [], [], 0
    for _ in range(3000):
        address, kind = chance.choice([0, 0, 0, 1, 127]), chance.choice("TTP")
        body = bytes(chance.choices(AWKWARD, k=6)) if kind == "T" else b""
        data = frame(address, kind, body)
        fate = chance.choice(["whole", "whole", "cut", "byte lost"])
        if fate == "cut":
            stream += data[: chance.randrange(len(data))]
        elif fate == "byte lost":
            lost = chance.randrange(5, len(data))
            stream += data[:lost] + data[lost + 1 :]
        else:
            stream += data + bytes(chance.choices(b"\x00\x02\x03\x10\x41\x50", k=3))
            polls += (address, kind) == (0, "P")
            if (address, kind) == (0, "T"):
                asked += [bit for bit in bits_in(body) if bit not in levers]
                levers = bits_in(body)
    assert min(polls, len(asked)) > 200
    assert play(split(stream, chance)) == [asked, REPLY * polls]


def test_noise_asks_for_nothing(play):
    chance = random.Random(8)
    noise = chance.randbytes(30_000) + bytes(chance.choices(AWKWARD, k=30_000))
    asked, said = play([ALL_OFF, *split(noise, chance), frame(0, "P")])
    assert asked == []
    assert said.endswith(REPLY)


def test_the_node_recovers_from_bits_flipped_anywhere(play):
    """With no checksum a flipped bit can pass for a request, which the logic then judges."""
    chance = random.Random(9)
    frames = [frame(0, "I", b"M\0\0\0"), frame(0, "T", INPUTS * 2), frame(0, "P")]
    stream = bytearray(b"".join(chance.choices(frames, k=1500)))
    for _ in range(1500):
        stream[chance.randrange(len(stream))] ^= 1 << chance.randrange(8)
    asked, said = play([*split(bytes(stream), chance), ALL_OFF, frame(0, "T", packed([9, 48], 6))])
    assert asked[-2:] == [9, 48]
    assert said and not said.replace(REPLY, "")
