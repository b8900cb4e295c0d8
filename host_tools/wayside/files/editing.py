"""Changing a TOML text with tomlkit. Every line that is not changed stays as it was saved.

tomlkit makes each edit. The rest is what it cannot do: it ends new lines with LF in a CRLF file,
refuses CR, no-break spaces and TRUE, and takes the comment above a table for part of the table
before. So it edits a tidied copy, and only the lines that differ are taken from that.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.container import OutOfOrderTableProxy
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable, Table

from wayside.errors import WaysideError
from wayside.files.outline import STRING, KeyPath
from wayside.files.syntax import with_plain_booleans
from wayside.files.text import tidied

LINE = re.compile(r"([^\r\n]*)(\r\n?|\n|$)")
GAP = re.compile(rf"({STRING})|[ \t]+")
WIDEST_LIST = 80
# Any of the tables and lists of tomlkit, which share no type.
Holder = Any


class Keyword(str):
    """A key that the file may spell in any letter case, unlike a name."""


class Hexadecimal(int):
    """A number that is written as data sheets write it."""


class Editor:
    """Edits a valid text, however it lays out its tables. Each edit sees those before it."""

    def __init__(self, text: str, line_end: str = "\n") -> None:
        self._line_end = line_end
        self._start_from(text)

    def _start_from(self, text: str) -> None:
        self._saved = LINE.findall(text)
        if len(self._saved) > 1 and not self._saved[-2][1]:
            self._saved.pop()
        self._before = with_plain_booleans(tidied("\n".join(line for line, _ in self._saved)))
        self._document = tomlkit.parse(self._before + "\n")

    def add(self, table: KeyPath, values: Mapping[str, object], dotted: bool = False) -> None:
        """Add keys to a table, which need not exist yet. `dotted` writes A.clear without quotes."""
        if dotted and values:
            before = self._document.as_string()
            try:
                self._add_dotted(self._find(table), values)
                tomllib.loads(self._document.as_string())
                return
            except (TOMLKitError, tomllib.TOMLDecodeError):
                # A has braces or a header of its own. "A.clear" means the same to a plan.
                self._document = tomlkit.parse(before)
        self.change(table, values)

    def change(self, table: KeyPath, values: Mapping[str, object]) -> None:
        """Set keys of a table. None removes one."""
        if not values:
            return
        for key, value in values.items():
            found = self._find(table)
            if value is not None:
                found[_as_typed(found, key)] = tomlkit.value(written(value))
            elif _as_typed(found, key) in found:
                self.remove((*table, key))
        if isinstance(found, InlineTable):
            # tomlkit leaves the spaces inside braces uneven.
            parent = self._find(table[:-1])
            even = GAP.sub(lambda gap: gap[1] or " ", f"{{ {found.as_string()[1:-1]} }}")
            parent[_as_typed(parent, table[-1])] = tomlkit.value(even)

    def insert(self, array: KeyPath, index: int, item: Mapping[str, object]) -> None:
        """Put a table into a list, before the item that has this index now."""
        found = self._find(array)
        if isinstance(found, AoT):
            found.insert(index, tomlkit.item(dict(item)))
            return
        found.insert(index, tomlkit.value(written(item)))
        if "\n" not in found.as_string():
            parent = self._find(array[:-1])
            items = [each.as_string() for each in found]
            parent[_as_typed(parent, array[-1])] = tomlkit.value(_list(items))

    def remove(self, path: KeyPath) -> None:
        """Take out a key, a table or an item of a list, with the comment on its own line."""
        parent = self._find(path[:-1])
        key = _as_typed(parent, path[-1])
        is_table = isinstance(parent[key], Table | AoT | OutOfOrderTableProxy)
        if not is_table or isinstance(parent, InlineTable):
            del parent[key]
            return
        # The comments that go with it can be put back only if no other edit is merged at once.
        self._start_from(self.result())
        del self._find(path[:-1])[key]
        self._start_from(self.result())

    def result(self) -> str:
        after = self._document.as_string().removesuffix("\n")
        lines = list(self._merged(after.split("\n")))
        text = "".join(line + (end or self._line_end) for line, end in lines[:-1]) + lines[-1][0]
        try:
            tomllib.loads(with_plain_booleans(tidied("\n".join(line for line, _ in lines))))
        except tomllib.TOMLDecodeError:
            raise WaysideError(
                "the file's tables are laid out in a way that cannot be edited. Give each track "
                "and location a header of its own, such as [tracks.main]."
            ) from None
        return text

    def _find(self, path: KeyPath) -> Holder:
        found: Holder = self._document
        for depth, part in enumerate(path, 1):
            key = _as_typed(found, part)
            if isinstance(key, str) and key not in found:
                in_braces = isinstance(found, InlineTable)
                new = tomlkit.table(True if depth < len(path) else None)
                found[key] = tomlkit.inline_table() if in_braces else new
            found = found[key]
        return found

    def _add_dotted(self, table: Holder, values: Mapping[str, object]) -> None:
        for key, value in values.items():
            parts = key.split(".")
            parents = (".".join(parts[:length]) for length in range(1, len(parts)))
            nests = 1 < len(parts) < 10 and not any(parent in values for parent in parents)
            table[tomlkit.key(parts if nests else key)] = tomlkit.value(written(value))

    def _merged(self, after: list[str]) -> Iterator[tuple[str, str]]:
        """Lines and their ends. To tomlkit, a comment on one table is part of the one before."""
        matcher = SequenceMatcher(None, self._before.split("\n"), after, autojunk=False)
        held: list[tuple[str, str]] = []  # Comments and blank lines, which an insertion goes above.
        for change, start, stop, new_start, new_stop in matcher.get_opcodes():
            new = [(line, "") for line in after[new_start:new_stop]]
            if change == "insert":
                while new and not new[-1][0]:
                    new.pop()
                if new and new[0][0].startswith("["):
                    new.insert(0, ("", ""))
                yield from new
                continue
            old = self._saved[start:stop]
            if change == "delete":
                new = [line for line in old if _is_comment(line[0])]
            for line in old if change == "equal" else new:
                held.append(line)
                if line[0].strip() and not _is_comment(line[0]):
                    yield from held
                    held.clear()
        yield from held


def _is_comment(line: str) -> bool:
    """The last line of a long string may look like one."""
    return line.lstrip().startswith("#") and '"""' not in line and "'''" not in line


def _as_typed(table: Holder, wanted: str | int) -> Holder:
    if isinstance(wanted, Keyword) and not isinstance(table, Array):
        return next((typed for typed in table if typed.lower() == wanted), str(wanted))
    return wanted


def _list(items: list[str]) -> str:
    if len(line := f"[{', '.join(items)}]") <= WIDEST_LIST:
        return line
    return "".join(["[\n", *(f"  {item},\n" for item in items), "]"])


def written_key(key: str) -> str:
    return tomlkit.key(key).as_string()


def written(value: object) -> str:
    """A value as a person would type it. tomlkit pads no braces, and wraps no long list."""
    if isinstance(value, Mapping):
        pairs = (f"{written_key(key)} = {written(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return _list([written(item) for item in value])
    return hex(value) if isinstance(value, Hexadecimal) else tomlkit.item(value).as_string()
