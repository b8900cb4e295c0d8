"""Changes a board's files so that a power cut leaves the old set or the new one, whole.

New files are staged beside the old ones. One rename then commits them all: main.py becomes the
finisher, which moves them into place, and which the next start runs again if it was cut short.
"""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.resources import files
from itertools import count
from typing import Protocol

from wayside.deploy.ownership import (
    MAIN,
    PACKAGE,
    STAGED,
    TOP_FILES,
    in_the_way,
    own_files,
    own_main,
    stamped,
)
from wayside.errors import WaysideError

_FINISHER = "wayside_finisher.new"
_CALL = b"\n\nfinish("


class Storage(Protocol):
    """A board's filesystem."""

    def digests(self, paths: list[str]) -> dict[str, str]:
        """The digest of each of these files that exists, and of every file in these folders."""

    def head(self, path: str, length: int) -> bytes: ...

    def write(self, path: str, content: bytes, sent: Callable[[int], None]) -> None: ...

    def rename(self, path: str, to: str) -> None: ...

    def finish(self) -> None:
        """Run main.py, which is the finisher, without starting the firmware."""


@dataclass(frozen=True)
class Update:
    """What stands between a board's files and the wanted ones."""

    present: Mapping[str, str]
    replaced: Mapping[str, bytes]
    removed: list[str]
    in_the_way: list[str]

    @property
    def changed(self) -> list[str]:
        replaced = self.replaced.items()
        return [path for path, content in replaced if self.present.get(path) != digest(content)]


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def script(name: str) -> str:
    return files("wayside.deploy.on_board").joinpath(name + ".py").read_text(encoding="utf-8")


def finish_committed(board: Storage) -> None:
    if _CALL in (own_main(board.digests([MAIN]), board.head) or b""):
        board.finish()


def prepare(board: Storage, wanted: Mapping[str, bytes]) -> Update:
    """Compare the board with what is wanted."""
    finish_committed(board)
    present = board.digests([*TOP_FILES, *(name + STAGED for name in TOP_FILES), PACKAGE])
    own = own_files(present, board.head)
    replaced = {path: data for path, data in wanted.items() if present.get(path) != digest(data)}
    if replaced or own - wanted.keys():
        # The finisher takes main.py's place, so main.py is always put back, and last.
        replaced.pop(MAIN, None)
        replaced[MAIN] = wanted[MAIN]
    removed = own - wanted.keys() - {path + STAGED for path in replaced}
    return Update(present, replaced, sorted(removed), in_the_way(present.keys() - own, wanted))


def install(
    board: Storage, update: Update, progress: Callable[[int, int], None] = lambda *_: None
) -> dict[str, str]:
    """Carry out an update. Returns the new name of each stranger's file that was in the way."""
    if update.replaced:
        _stage(board, update, progress)
    kept = {path: _set_aside(board, path) for path in update.in_the_way}
    if update.replaced:
        board.rename(_FINISHER, MAIN)
        board.finish()
        _verify(board, update.replaced)
    return kept


def _stage(board: Storage, update: Update, progress: Callable[[int, int], None]) -> None:
    call = _CALL + f"{list(update.replaced)!a}, {update.removed!a})\n".encode()
    staged = {path + STAGED: content for path, content in update.replaced.items()}
    staged[_FINISHER] = stamped(script("finisher").encode() + call)
    # What an interrupted update has already staged need not be sent again.
    unsent = {
        path: data for path, data in staged.items() if update.present.get(path) != digest(data)
    }
    done, total = 0, sum(map(len, unsent.values()))

    def sent(length: int) -> None:
        nonlocal done
        done += length
        progress(done, total)

    for path, content in unsent.items():
        board.write(path, content, sent)
    _verify(board, staged)


def _verify(board: Storage, wanted: Mapping[str, bytes]) -> None:
    found = board.digests(list(wanted))
    for path, content in wanted.items():
        if found.get(path) != digest(content):
            raise WaysideError(
                f"{path} reads back wrongly from the board. Try another cable, and flash again."
            )


def _set_aside(board: Storage, path: str) -> str:
    names = (f"{path}.kept{number or ''}" for number in count())
    name = next(name for name in names if not board.digests([name]))
    board.rename(path, name)
    return name
