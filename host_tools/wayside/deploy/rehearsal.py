"""Runs a real update on a board held in memory, to see what a power cut at each step leaves."""

import builtins
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from types import SimpleNamespace

from wayside.deploy.ownership import MAIN
from wayside.deploy.update import digest, finish_committed, install, prepare


@dataclass(frozen=True)
class PowerCut:
    step: str
    left: Mapping[str, bytes]
    """The files as the cut leaves them."""
    files: Mapping[str, bytes]
    """The files as the firmware finds them, when it next starts."""


class MemoryBoard:
    """A filesystem whose only atomic operations are to rename and to remove, as on LittleFS."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self.files = dict(files)
        self.history: list[tuple[str, dict[str, bytes]]] = []
        self._note("nothing done")

    def digests(self, paths: list[str]) -> dict[str, str]:
        return {
            path: digest(content)
            for path, content in self.files.items()
            if path in paths or path.partition("/")[0] in paths
        }

    def head(self, path: str, length: int) -> bytes:
        return self.files[path][:length]

    def write(self, path: str, content: bytes, sent: Callable[[int], None]) -> None:
        for step, length in ("created", 0), ("half written", len(content) // 2), ("written", None):
            self.files[path] = content[:length]
            self._note(f"{path} {step}")
        sent(len(content))

    def rename(self, path: str, to: str) -> None:
        self.files[to] = self.files.pop(path)
        self._note(f"{path} renamed to {to}")

    def remove(self, path: str) -> None:
        del self.files[path]
        self._note(f"{path} removed")

    def finish(self) -> None:
        os = SimpleNamespace(rename=self.rename, remove=self.remove, stat=self._stat)
        scope = {"__builtins__": vars(builtins) | {"__import__": lambda *_: os}}
        exec(self.files[MAIN], scope)

    def _stat(self, path: str) -> None:
        if path not in self.files:
            raise FileNotFoundError(path)

    def _note(self, step: str) -> None:
        self.history.append((step, dict(self.files)))


def power_cuts(old: Mapping[str, bytes], new: Mapping[str, bytes]) -> Iterator[PowerCut]:
    board = MemoryBoard(old)
    install(board, prepare(board, new))
    for step, left in board.history:
        restarted = MemoryBoard(left)
        finish_committed(restarted)
        yield PowerCut(step, left, restarted.files)
