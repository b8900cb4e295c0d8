"""Reading text in whatever form an editor saved it, and writing it back in the same form."""

import codecs
import os
import re
import shutil
import tempfile
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from wayside.errors import PlanError, Problem, WaysideError, did_you_mean

LARGEST_FILE = 8 * 2**20
# The UTF-32 mark begins with the UTF-16 one, so it is tried first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
NOT_WINDOWS_1252 = (
    (re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]"), "mixes UTF-8 with another encoding"),
    # Western words have few accents in a row. Other alphabets have nothing else.
    (re.compile(rb"([\x80-\xff])(?!\1)[\x80-\xff]{3}"), "is in an unknown code page"),
)
WORD_PROCESSOR_FILES = (b"{\\rtf", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF")


@dataclass(frozen=True)
class SavedText:
    """A file's text, and how it was saved."""

    original: str
    """With the file's own line ends."""
    encoding: str
    mark: bytes = b""

    @property
    def text(self) -> str:
        return self.original.replace("\r\n", "\n").replace("\r", "\n")

    @property
    def line_end(self) -> str:
        """The one that most of its lines have."""
        both = self.original.count("\r\n")
        counts = {end: self.original.count(end) - both for end in ("\n", "\r")} | {"\r\n": both}
        return max(counts, key=counts.__getitem__)

    def saved_alike(self, text: str) -> bytes:
        """New text in this encoding. A letter that it lacks becomes a TOML escape."""
        escapes = {
            ord(letter): f"\\U{ord(letter):08X}"
            for letter in set(text)
            if not letter.encode(self.encoding, "ignore")
        }
        return self.mark + text.translate(escapes).encode(self.encoding)


def tidied(text: str) -> str:
    """Without differences that nobody can see: no-break spaces, and accents saved apart."""
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def read_text(path: Path) -> SavedText:
    def refuse(message: str, line: int = 1) -> PlanError:
        return PlanError([Problem(str(path), line, message)])

    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise refuse(_why_unreadable(path, error)) from None
    if len(data) > LARGEST_FILE:
        raise refuse(
            f"the file is too large: the limit is {LARGEST_FILE >> 20} MB. Check its name."
        )
    if data.startswith(WORD_PROCESSOR_FILES):
        raise refuse("this is a word processor's document. Save it as plain text.")
    mark = next((mark for mark in MARKS if data.startswith(mark)), b"")
    encoding = MARKS.get(mark) or _unmarked_encoding(data)
    for pattern, cause in NOT_WINDOWS_1252 if encoding == "windows-1252" else ():
        if stray := pattern.search(data):
            line = data.count(b"\n", 0, stray.start()) + 1
            raise refuse(f"the file {cause}. Check this line, and save it as UTF-8.", line)
    try:
        text = data[len(mark) :].decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise refuse(f"this is not {encoding} text. Save the file as UTF-8.", line) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise refuse("this is not text: it holds a zero byte. Save the file as UTF-8.", line)
    return SavedText(text, encoding, mark)


def _why_unreadable(path: Path, error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        neighbours = (file.name for file in path.parent.glob("*.toml*"))
        return "there is no such file." + (
            did_you_mean(path.name, neighbours) or " Check the path."
        )
    if os.path.isdir(path):
        return "this is a folder. Name a .toml file."
    return f"the file cannot be read: {getattr(error, 'strerror', error)}."


def _unmarked_encoding(data: bytes) -> str:
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "windows-1252"
    return "utf-8"


def write_atomically(path: Path, data: bytes) -> None:
    """Replace a file whole or not at all, keeping its permissions and any link to it."""
    target = path.resolve()
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, "it is read-only")
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".wayside-") as folder:
            draft = Path(folder, "draft")
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
    except OSError as error:
        raise WaysideError(f"{path}:1: cannot be written: {error.strerror}.") from None


def write_new(path: Path, text: str) -> None:
    """Create a file, and its folder if need be. One that exists is never touched."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        if os.path.lexists(path):
            raise WaysideError(f"{path}:1: this already exists. Choose another name.") from None
        raise WaysideError(f"{path}:1: cannot be written: {error.strerror}.") from None
