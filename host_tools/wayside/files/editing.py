"""Adding keys to a TOML text. Every character that is already there stays as it is."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping

from wayside.files.outline import LINE_END, Entry, KeyPath, Outline
from wayside.files.text import tidied

BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


class Keyword(str):
    """A key that the file may spell in any letter case, unlike a name."""


class Hexadecimal(int):
    """A number that is written as data sheets write it."""


class Editor:
    """Collects additions to a valid text, however it lays out its tables."""

    def __init__(self, text: str, line_end: str) -> None:
        self._text = text
        self._line_end = line_end
        self._keys: defaultdict[KeyPath, dict[str, None]] = defaultdict(dict)
        """Each table's keys, as they are spelled."""
        self._holders: dict[KeyPath, Entry] = {}
        """The header or the braces under which each table's keys are written."""
        self._new_keys: defaultdict[int, list[str]] = defaultdict(list)
        self._new_tables: defaultdict[int, list[str]] = defaultdict(list)
        for entry in Outline(text).entries:
            for length, part in enumerate(entry.path):
                self._keys[entry.path[:length]][str(part)] = None
            if entry.form in ("header", "inline"):
                self._holders[entry.path] = entry
            if entry.holder:
                for length in range(len(entry.holder.path) + 1, len(entry.path)):
                    self._holders[entry.path[:length]] = entry.holder

    def add(
        self, table: tuple[str, ...], values: Mapping[str, object], dotted: bool = False
    ) -> None:
        """Add keys to a table, which need not exist yet. `dotted` writes A.clear without quotes."""
        if not values:
            return
        path: KeyPath = ()
        for part in table:
            path += (next((typed for typed in self._keys[path] if _same(typed, part)), part),)
        parents = (path[:length] for length in range(len(path), -1, -1))
        nearest = next(parent for parent in parents if parent in self._holders)
        holder = self._holders[nearest]
        in_place = nearest == path or holder.form == "inline"
        pairs = []
        for key, value in values.items():
            parts = key.split(".") if dotted and self._can_nest(path, key, values) else [key]
            prefix = path[len(holder.path) :] if in_place else ()
            pairs.append(f"{_key((*prefix, *parts))} = {_value(value)}")
        if holder.form == "inline":
            inside = len(self._text[: holder.end - 1].rstrip())
            comma = "," if self._new_keys[inside] or self._text[inside - 1] != "{" else ""
            self._new_keys[inside].append(f"{comma} {', '.join(pairs)}")
        elif in_place:
            self._new_keys[self._end_of_line(holder.end)] += [self._line_end + p for p in pairs]
        else:
            # A new table follows the one that it belongs to, or else ends the file.
            after = holder.end if len(holder.path) > 1 else len(self._text.rstrip())
            lines = ["", "", f"[{_key(path)}]", *pairs]
            self._new_tables[self._end_of_line(after)].append(self._line_end.join(lines))

    def result(self) -> str:
        pieces, start = [], 0
        for end in sorted(self._new_keys.keys() | self._new_tables.keys()):
            pieces += [self._text[start:end], *self._new_keys[end], *self._new_tables[end]]
            start = end
        return "".join(pieces) + self._text[start:]

    def _can_nest(self, table: KeyPath, key: str, others: Mapping[str, object]) -> bool:
        """Whether TOML lets this dotted key stand here without quotes round the whole of it."""
        parts = key.split(".")
        for length in range(1, len(parts)):
            parent = (*table, *parts[:length])
            exists = parts[length - 1] in self._keys[parent[:-1]]
            is_open = parent in self._holders and self._holders[parent] is self._holders.get(table)
            if (exists and not is_open) or ".".join(parts[:length]) in others:
                return False
        return parts[-1] not in self._keys[(*table, *parts[:-1])] and len(parts) < 10

    def _end_of_line(self, position: int) -> int:
        match = LINE_END.search(self._text, position)
        return match.start() if match else len(self._text)


def _same(typed: str, wanted: str) -> bool:
    if isinstance(wanted, Keyword):
        return typed.lower() == wanted
    return tidied(typed) == wanted


def _key(path: KeyPath) -> str:
    return ".".join(str(part) if BARE_KEY.fullmatch(str(part)) else _value(part) for part in path)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{_key((key,))} = {_value(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, Hexadecimal):
        return hex(value)
    return json.dumps(value, ensure_ascii=False)
