"""Tells Wayside's files from a stranger's, on a board or in a folder."""

import zlib
from collections.abc import Callable, Collection

from wayside_firmware.image import MAGIC
from wayside_firmware.links.wifi import SECRETS_FILE
from wayside_firmware.startup import PROGRAM, SAFE_PROGRAM

MAIN = "main.py"
PACKAGE = "wayside_firmware"
TOP_FILES = (MAIN, PROGRAM, SAFE_PROGRAM, SECRETS_FILE)
STAGED = ".new"
_SECRETS_MARK = b'{"wayside"'
_STAMP = b"# Wayside's own, while its checksum is %08x.\n"
_LONGEST_MAIN = 8192

Head = Callable[[str, int], bytes]
"""Reads at most so many bytes from the start of a file."""


def stamped(source: bytes) -> bytes:
    """A main.py that can be known again, unless somebody edits it."""
    return source + _STAMP % zlib.crc32(source)


def own_main(paths: Collection[str], head: Head) -> bytes | None:
    """The main.py among the paths, if it is as Wayside wrote it."""
    source = head(MAIN, _LONGEST_MAIN) if MAIN in paths else b""
    return source if source == stamped(source[: -len(_STAMP % 0)]) else None


def own_files(paths: Collection[str], head: Head) -> set[str]:
    has_main = own_main(paths, head) is not None

    def is_own(path: str) -> bool:
        if path == MAIN:
            return has_main
        if path in (PROGRAM, SAFE_PROGRAM):
            return has_main or head(path, len(MAGIC)) == MAGIC
        if path == SECRETS_FILE:
            return head(path, len(_SECRETS_MARK)) == _SECRETS_MARK
        name = path.removesuffix(STAGED)
        return name in TOP_FILES or (name.startswith(PACKAGE + "/") and name.endswith(".mpy"))

    return set(filter(is_own, paths))


def in_the_way(strangers: Collection[str], wanted: Collection[str]) -> list[str]:
    """Files that would be overwritten, or that MicroPython would import in place of ours."""
    return sorted(
        path for path in strangers if path in wanted or path.removesuffix(".py") + ".mpy" in wanted
    )
