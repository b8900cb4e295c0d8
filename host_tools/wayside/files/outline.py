"""Where each key stands in a TOML text. The standard parser keeps no positions."""

import re
import tomllib
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

KeyPath = tuple[str | int, ...]

# A string that is never closed still matches, or every quote in it would start another search.
STRING = (
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\r\n]|\\.)*+"?'
    r"|'[^'\r\n]*+'?"
)
COMMENT = r"#[^\r\n]*+"
TOKEN = re.compile(rf"{COMMENT}|{STRING}|[\[\]{{}}=,.\r\n]|[^\s\[\]{{}}=,.#\"']++")
LINE_END = re.compile(r"\r\n?|\n")


@dataclass
class Entry:
    """A table header, a key with its value, or an item of an array."""

    path: KeyPath
    start: int
    form: Literal["header", "inline", "array", "plain"] = "plain"
    holder: "Entry | None" = None
    """The header or the braces under which a key is written."""
    end: int = 0
    """Just past its value. For a header, just past the last value under it."""


class Outline:
    """The entries of a text that is known to be valid TOML."""

    def __init__(self, text: str) -> None:
        self.entries: list[Entry] = []
        self._line_starts = [0, *(match.end() for match in LINE_END.finditer(text))]
        self._tokens = (match for match in TOKEN.finditer(text) if match[0][0] != "#")
        self._array_lengths: dict[KeyPath, int] = {}
        self._renamed: dict[KeyPath, KeyPath] = {}
        self._last_end = 0
        self._read_tables()
        self._starts: dict[str, int] = {}
        for entry in self.entries:
            for length in range(len(entry.path), 0, -1):
                if (
                    self._starts.setdefault(_joined(entry.path[:length]), entry.start)
                    != entry.start
                ):
                    break
        self._folded = {key.lower(): start for key, start in reversed(self._starts.items())}

    def line_of(self, path: KeyPath) -> int:
        """The line of a key in any letter case, or else of its nearest parent."""
        for length in range(len(path), 0, -1):
            if typed := self._renamed.get(path[:length]):
                path = typed + path[length:]
        for length in range(len(path), 0, -1):
            key = _joined(path[:length])
            start = self._starts.get(key, self._folded.get(key.lower()))
            if start is not None:
                return bisect_right(self._line_starts, start)
        return 1

    def rename(self, typed: KeyPath, meant: KeyPath) -> None:
        """Let a misspelt key be found by the name that was meant."""
        self._renamed[meant] = typed

    def _read_tables(self) -> None:
        table = Entry((), 0, "header")
        self.entries.append(table)
        for token in self._tokens:
            if token[0] == "[":
                table = self._read_header(token)
            elif token[0] not in "\r\n]":
                entry = self._read_pair(table, token)
                self._read_value(entry, next(self._tokens), "\r\n")
                table.end = entry.end

    def _read_header(self, opening: re.Match[str]) -> Entry:
        token = next(self._tokens)
        repeats = token[0] == "["
        keys = list(self._keys(next(self._tokens) if repeats else token))
        path: KeyPath = ()
        for key in keys[:-1]:
            path += (key,)
            if path in self._array_lengths:
                path += (self._array_lengths[path] - 1,)
        path += (keys[-1],)
        if repeats:
            self._array_lengths[path] = self._array_lengths.get(path, 0) + 1
            path += (self._array_lengths[path] - 1,)
        self.entries.append(Entry(path, opening.start(), "header", end=opening.end()))
        return self.entries[-1]

    def _keys(self, token: re.Match[str]) -> Iterator[str]:
        while (word := token[0]) not in "=]":
            if word[0] in "\"'":
                yield tomllib.loads(f"key = {word}")["key"] if "\\" in word else word[1:-1]
            elif word != ".":
                yield word
            token = next(self._tokens)

    def _read_pair(self, holder: Entry, token: re.Match[str]) -> Entry:
        return Entry((*holder.path, *self._keys(token)), token.start(), holder=holder)

    def _read_value(self, entry: Entry, token: re.Match[str], stops: str) -> str:
        """Read a value, and return the mark that follows it."""
        self.entries.append(entry)
        entry.end = token.end()
        if token[0] in "[{":
            entry.form = "array" if token[0] == "[" else "inline"
            self._read_items(entry)
        for token in self._tokens:
            if token[0] in stops:
                self._last_end = token.end()
                return token[0]
            if token[0] not in "\r\n":
                entry.end = token.end()
        return ""

    def _read_items(self, parent: Entry) -> None:
        index = 0
        for token in self._tokens:
            if token[0] in "\r\n":
                continue
            if token[0] in "]}":
                parent.end = token.end()
                return
            if parent.form == "array":
                entry = Entry((*parent.path, index), token.start())
                index += 1
            else:
                entry = self._read_pair(parent, token)
                token = next(self._tokens)
            if self._read_value(entry, token, ",]}") != ",":
                parent.end = self._last_end
                return


def _joined(path: KeyPath) -> str:
    # Joined with dots, a pin's function finds its line however the key was quoted.
    return ".".join(map(str, path))
