"""The program that a board runs, which an earlier release may have compiled.

A board's bits have only numbers. Its program's file has their names, so that is read from the
board, once, and kept on this computer.
"""

import base64
import contextlib
import io
import json
import struct
import sys
import zlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from wayside.compiler import Compiled
from wayside.console.port import wait_for_port
from wayside.console.protocol import Console
from wayside.deploy import verdicts
from wayside.deploy.prompt import Prompt
from wayside.errors import WaysideError
from wayside.links.sections import address
from wayside.names import device_of
from wayside.program.binary import RELEASE, as_first_released, checksum, decode, names_in
from wayside.program.monitor import Point, points
from wayside.wiring.model import FittedDevice, Wiring
from wayside_firmware.image import PROGRAM, BadImage, Image

_LARGEST = 1 << 20


class MustBeStopped(WaysideError):
    """The firmware of the first release cannot send its program while it runs."""

    def __init__(self, device: str, location: str, checksum: int) -> None:
        super().__init__(
            f"{device}: an earlier release flashed the board of {location}. Run `wayside monitor` "
            "on it once, or flash it."
        )
        self.location, self.checksum = location, checksum


@dataclass(frozen=True)
class Running:
    checksum: int
    wiring: Wiring
    """Its program and bits are the board's. Its pins are the plan's."""
    points: list[Point]
    planned: Wiring
    servos: list[int] | None = None
    """The channels that its guided test may work, if it is an earlier program."""

    @property
    def is_earlier(self) -> bool:
        return self.wiring is not self.planned

    def named(self, packed: bytes) -> dict[str, bool]:
        """Its bits by name. What it shows and drives is also under the plan's present names."""
        number = int.from_bytes(packed, "little")
        bits = {name: bool(number >> at & 1) for name, at in self.wiring.bits.items()}
        return self._renamed(bits) | bits if self.is_earlier else bits

    def _renamed(self, bits: Mapping[str, bool]) -> dict[str, bool]:
        then, now = self.wiring.program, self.planned.program
        shown = {(each.thing, each.state): bits[each.bit] for each in then.indications}
        renamed = {
            each.bit: shown[each.thing, each.state]
            for each in now.indications
            if (each.thing, each.state) in shown
        }
        outputs = {each.function: each for each in then.outputs}
        for output in now.outputs:
            if old := outputs.get(output.function):
                for was, contact in (old.on, output.on), (old.flashing, output.flashing):
                    if was and contact:
                        renamed[contact.bit] = (bits[was.bit] == was.front) == contact.front
        return renamed


def known(compiled: Compiled, location: str, wanted: int) -> Running | None:
    """The program with this checksum, if it need not be asked for. Another plan's raises."""
    image, wiring = compiled.image(location), compiled.wirings[location]
    if wanted == checksum(image) or wanted == checksum(as_first_released(image)):
        return Running(wanted, wiring, points(wiring), wiring)
    with contextlib.suppress(OSError, RuntimeError):
        if _is_sound(data := _kept_at(location, wanted).read_bytes(), wanted):
            return _earlier(compiled, location, data)
    return None


def read_running(compiled: Compiled, location: str, wanted: int, console: Console) -> Running:
    data = b""
    while len(data) < _LARGEST:
        reply = console.ask("program", len(data))
        if reply["refused"]:
            raise MustBeStopped(console.device, location, wanted)
        pieces = [base64.b64decode(text) for [text] in reply["program"]]
        data += b"".join(pieces)
        if not pieces or not pieces[-1]:
            break
    return _adopt(compiled, location, wanted, data)


def read_stopped(compiled: Compiled, location: str, wanted: int, device: str) -> Running:
    """Stop the board, which sets its signals to Stop, read its program, and start it again."""
    print(
        f"{device}: an earlier release flashed this board. To read its names, just this once, it "
        "is restarted: its signals go to Stop for a moment, and its recorder is emptied.",
        file=sys.stderr,
    )
    if sys.stdin and sys.stdin.isatty():
        with contextlib.suppress(EOFError):
            if input("Go on? [Y/n] ").strip().lower().startswith("n"):
                raise WaysideError(f"{device}: the board has been left running.")
    board = Prompt(device)
    try:
        board.interrupt()
        data = board.read(PROGRAM)
    finally:
        board.restart()
    wait_for_port(device)
    return _adopt(compiled, location, wanted, data)


def _kept_at(location: str, wanted: int) -> Path:
    return verdicts.folder() / "programs" / f"{address(location):08x}-{wanted:08x}"


def _is_sound(data: bytes, wanted: int) -> bool:
    with contextlib.suppress(BadImage):
        return Image(io.BytesIO(data)).checksum == wanted
    return False


def _adopt(compiled: Compiled, location: str, wanted: int, data: bytes) -> Running:
    if not _is_sound(data, wanted):
        raise WaysideError(f"The program of {location} could not be read whole. Try again.")
    with contextlib.suppress(OSError, RuntimeError):
        path = _kept_at(location, wanted)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    return _earlier(compiled, location, data)


def _earlier(compiled: Compiled, location: str, data: bytes) -> Running:
    planned = compiled.wirings[location]
    other = WaysideError(
        f"The board of {location} runs another program than this plan gives. "
        "Flash it, or use the plan that it was flashed from."
    )
    try:
        names, program = names_in(data), decode(data)
        sections = Image(io.BytesIO(data)).sections
        servos = json.loads(sections["console"])[2]
        _, *watched = (word for [word] in struct.iter_unpack("<I", sections["recorder"]))
    except (BadImage, LookupError, ValueError, TypeError, struct.error, zlib.error):
        raise other from None
    signals = {each.thing for each in program.indications if each.aspect}
    if names.get("release") == RELEASE or not signals <= planned.heads.keys():
        raise other
    bits: list[str] = names["bits"]
    devices = {name: FittedDevice(name, "") for name in map(device_of, bits) if name}
    wiring = replace(planned, program=program, devices=devices)
    wiring.bits, wiring.levels = {name: at for at, name in enumerate(bits)}, planned.levels
    # The board's own table says in what order it records them.
    words: defaultdict[str, list[Point]] = defaultdict(list)
    for point in points(wiring):
        words[point.bit].append(point)
    recorded = [
        words[bit].pop(0) if words[bit] else Point(bit, "state", "", "")
        for bit in (bits[word >> 1] for word in watched)
    ]
    return Running(checksum(data), wiring, recorded, planned, servos)
