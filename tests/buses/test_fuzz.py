"""Both parsers against damaged input, judged by regular expressions written from the standards."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest

from support import tools
from support.buses import accessory, at_the_pin, checked, edges, locomotive
from wayside.emulation.twins.rails import timed
from wayside.resources import FIRMWARE

each_length = pytest.mark.parametrize("count", [600, pytest.param(15_000, marks=pytest.mark.soak)])


def play(parser, chunks, runtime, folder):
    (folder / "bytes").write_text("".join(f"{chunk.hex()}\n" for chunk in chunks), encoding="utf-8")
    program = tools.micropython() if runtime == "micropython" else sys.executable
    heap = ["-X", "heapsize=64M"] * (runtime == "micropython")
    result = subprocess.run(
        [program, *heap, Path(__file__).with_name("play_bytes.py"), parser, folder / "bytes"],
        env=os.environ | {"MICROPYPATH": f".frozen{os.pathsep}{FIRMWARE}"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(result.stdout)


def cut_up(data, random, longest):
    at = 0
    while at < len(data):
        size = random.randint(1, longest)
        yield data[at : at + size]
        at += size


def commands_in(times):
    """A half-bit is 1, 0, or x if it is too short for either."""
    halves = "".join("x" if time < 40 else "1" if time < 77 else "0" for time in times)
    for packet in re.finditer(r"(?<=1{20})((?:00(?:00|11){8})+)1", halves):
        found = [int(packet[1][at + 2 : at + 18 : 2], 2) for at in range(0, len(packet[1]), 18)]
        match found:
            case [first, second, check] if first ^ second == check and first >> 6 == 2:
                command = (7 - (second >> 4 & 7)) << 9 | first % 64 << 3 | second & 7
                if second & 0x88 == 0x88 and command < 64:
                    yield command


@each_length
def test_only_whole_dcc_commands_are_taken(runtime, count, tmp_path):
    random, times = Random(count), []
    for _ in range(count):
        ours = accessory(random.randint(1, 28), random.getrandbits(1), random.random() < 0.9)
        others = [locomotive(random), checked(*random.randbytes(2)), checked(*ours, 0)]
        packet = edges(
            random.choice([ours, ours, ours, *others]),
            random.randint(52, 64),
            random.choice([90, 100, 9900]),
            random.choice([5, 12, 14, 20]),
        )
        for _ in range(random.choice([0, 0, 1, 3])):
            at = random.randrange(len(packet))
            damage = random.choices([3, 25, 58, 100, 30_000], k=random.randint(0, 3))
            packet[at : at + random.randint(0, 3)] = damage
        times += packet
    expected = list(commands_in(times))
    assert count / 8 < len(expected) < count / 2
    # No piece can hold two packets.
    assert play("dcc", cut_up(timed(times), random, 70), runtime, tmp_path) == expected


@pytest.mark.parametrize("polarity", [0, 1])
def test_every_lawful_timing_is_taken_across_cut_outs(polarity, tmp_path):
    shapes = [(one, zero) for one in range(52, 65) for zero in (90, 100, 119, 10_000)]
    times = [t for shape in shapes for t in edges(accessory(1, True), *shape, 12, cutout=True)]
    halves = timed(time for _, time in at_the_pin(times, polarity))
    assert play("dcc", cut_up(halves, Random(1), 70), "cpython", tmp_path) == [8] * len(shapes)


@each_length
def test_only_whole_lcc_frames_are_taken(runtime, count, tmp_path):
    random, text = Random(count), bytearray()
    for _ in range(count):
        header, data = random.getrandbits(random.choice([29, 29, 32])), random.randbytes(9)
        kind, body = random.choice("XXXXS"), data[: random.randint(0, 9)].hex()
        frame = bytearray(f":{kind}{header:08X}N{body.upper()};\r\n".encode())
        for _ in range(random.choice([0, 0, 1, 3])):
            at = random.randrange(len(frame))
            damage = random.choices(b":;XNR0aFGg`@/\0\xff\x10", k=random.randint(0, 3))
            frame[at : at + random.randint(0, 3)] = damage
        text += frame
    found = re.findall(rb":X([01][0-9A-Fa-f]{7})N((?:[0-9A-Fa-f]{2}){0,8});", text)
    expected = [(header + data).decode().lower() for header, data in found]
    assert count / 8 < len(expected) < count / 2
    assert play("lcc", cut_up(text, random, 256), runtime, tmp_path) == expected
