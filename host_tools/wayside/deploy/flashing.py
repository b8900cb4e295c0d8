"""Puts one location's files on a board, having checked that they belong there."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from wayside.boards import BoardKind, recognise
from wayside.console.port import NoAnswer, wait_for_port
from wayside.console.protocol import AtPrompt, Console
from wayside.deploy.prompt import LostBoard, Prompt
from wayside.deploy.update import Storage, Update, install, prepare
from wayside.errors import WaysideError, listed
from wayside.program.binary import checksum, firmware_modules, location_in
from wayside_firmware.startup import PROGRAM, SAFE_PROGRAM

OLDEST_MICROPYTHON = (1, 23)
TRIES = 3
RESTART_S = 60
# The processors that can run each kind of code, as sys.implementation._mpy numbers them.
_ARCHITECTURES = {
    "armv6m": range(4, 9),
    "armv7emsp": range(7, 9),
    "xtensawin": range(10, 11),
}


@dataclass(frozen=True)
class Flashed:
    update: Update
    kept: Mapping[str, str]
    """The new name of each stranger's file that was in the way."""
    has_boot_script: bool


@dataclass(frozen=True)
class Job:
    location: str
    kind: BoardKind
    files: Mapping[str, bytes]
    force: bool = False


def flash_board(device: str, job: Job, progress: Callable[[int, int], None]) -> Flashed:
    """However it ends, a board that has been stopped is started again."""
    for _ in range(TRIES - 1):
        try:
            return _try(device, job, progress)
        except LostBoard:
            wait_for_port(device)
    return _try(device, job, progress)


def _try(device: str, job: Job, progress: Callable[[int, int], None]) -> Flashed:
    board = Prompt(device)
    try:
        board.interrupt()
        _check_board(device, job, *board.describe())
        update = prepare(board, job.files)
        if not job.force:
            _check_owner(device, job, board, update)
        return Flashed(update, install(board, update, progress), bool(board.digests(["boot.py"])))
    finally:
        board.restart()


def _check_board(device: str, job: Job, machine: str, version: tuple[int, ...], mpy: int) -> None:
    kind, found = job.kind, recognise(machine)
    release = ".".join(map(str, version))
    if found is None or found.name != kind.name:
        fix = f', or write board = "{found.name}"' if found else ""
        raise WaysideError(
            f'{device}: this is "{machine}", and location {job.location} is built for the '
            f"{kind.title}. Plug in that board{fix}."
        )
    if version < OLDEST_MICROPYTHON:
        raise WaysideError(
            f"{device}: MicroPython {release} is too old. Install 1.23 or later from "
            "micropython.org/download."
        )
    for flaw in kind.flaws:
        if version < flaw.before and set(flaw.sections) & {*firmware_modules(job.files[PROGRAM])}:
            raise WaysideError(
                f"{device}: under MicroPython {release} the {kind.title} {flaw.what}, and location "
                f"{job.location} has them. Install {flaw.before[0]}.{flaw.before[1]} or later from "
                "micropython.org/download."
            )
    # An .mpy file begins with "M", its version, and its sub-version in the two lowest bits.
    modules = (content for path, content in job.files.items() if path.endswith(".mpy"))
    if (mpy & 0xFF, mpy >> 8 & 3) != max((module[1], module[2] & 3) for module in modules):
        raise WaysideError(
            f"{device}: MicroPython {release} cannot load what this release of Wayside compiles. "
            "Upgrade Wayside, or install the MicroPython of the same date."
        )
    if kind.architecture in _ARCHITECTURES and (
        mpy >> 10 & 0xF not in _ARCHITECTURES[kind.architecture]
    ):
        raise WaysideError(
            f"{device}: this build of MicroPython cannot run {kind.architecture} code. Install "
            f"the standard one for the {kind.title}."
        )


def _check_owner(device: str, job: Job, board: Storage, update: Update) -> None:
    if update.in_the_way:
        raise WaysideError(
            f"{device}: the board holds {listed(update.in_the_way, 'and')}, which Wayside did not "
            "write. Nothing has been changed. With --force it is kept under another name."
        )
    paths = [path for path in (PROGRAM, SAFE_PROGRAM) if path in update.present]
    owners = [name for path in paths if (name := location_in(board.head(path, 512)))]
    if owners and job.location not in owners:
        raise WaysideError(
            f"{device}: this is the board of location {owners[0]}, and not of {job.location}. "
            "Nothing has been changed. Plug in the right board, or reassign it with --force."
        )


def confirm_running(device: str, job: Job) -> bool:
    """False if the board is not heard from: its port may have come back under another name."""
    deadline = time.monotonic() + RESTART_S
    for _ in range(TRIES):
        wait_for_port(device)
        try:
            with Console.open(device) as console:
                greeting = console.greet(patience_s=deadline - time.monotonic())
        except AtPrompt:
            raise WaysideError(
                f"{device}: the files are in place, but the firmware stopped as it started. "
                f"Run `mpremote connect {device}` and press Ctrl-D to see why."
            ) from None
        except NoAnswer:
            continue
        if greeting.fault or greeting.checksum != checksum(job.files[PROGRAM]):
            raise WaysideError(
                f"{device}: the board does not run the new program. {greeting.fault}".strip()
            )
        return True
    return False
