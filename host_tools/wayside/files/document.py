"""A TOML file being read: its data, its lines, and every mistake found in it so far."""

from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from wayside.errors import PlanError, Problem
from wayside.files.mistakes import Mistake, describe, shown, unknown_key
from wayside.files.outline import KeyPath, Outline
from wayside.files.syntax import parse
from wayside.files.text import read_text, tidied
from wayside.values import FROM_A_FILE, keywords, parse_name, with_plain_keys

Model = TypeVar("Model", bound=BaseModel)
MOST_PROBLEMS = 500
LONGEST_MESSAGE = 1000


class Document:
    """Reading goes on past a mistake, so that a user sees them all at once."""

    def __init__(
        self,
        path: Path,
        text: str | None = None,
        misplaced: Callable[[KeyPath], str] = lambda key: "",
    ) -> None:
        """`misplaced` says where to move a key, if it belongs in another table."""
        self.path = path
        self._misplaced = misplaced
        self.text = tidied(read_text(path).text if text is None else text)
        self.data = parse(self.text, str(path))
        self.problems: list[Problem] = []
        self.refused: set[KeyPath] = set()
        """Keys whose values were dropped. Nothing should be concluded from their absence."""

    @cached_property
    def _outline(self) -> Outline:
        return Outline(self.text)

    def line_of(self, key: KeyPath) -> int:
        return self._outline.line_of(key)

    def complain(self, key: KeyPath, message: str) -> None:
        line = self.line_of(key)
        # A message quotes the user's text, and must stay one short line on a terminal.
        message = "".join(
            letter if letter.isprintable() else ascii(letter)[1:-1]
            for letter in message[:LONGEST_MESSAGE]
        )
        self.problems.append(Problem(str(self.path), line, message))
        if len(self.problems) >= MOST_PROBLEMS:
            message = f"reading stopped after {MOST_PROBLEMS} mistakes. Mend these first."
            raise PlanError([*self.problems, Problem(str(self.path), line, message)])

    def raise_problems(self) -> None:
        if self.problems:
            raise PlanError(self.problems)

    def require_format(self, newest: int) -> None:
        """Refuse a file from a later release outright, since its keys may mean anything."""
        version = with_plain_keys(self.data, {"format": None}).get("format")
        if isinstance(version, int) and version > newest:
            self.complain(
                ("format",),
                f"this file is in format {shown(version)}, and this release reads format {newest}. "
                "Upgrade Wayside.",
            )
            self.raise_problems()

    def table(self, data: object, key: KeyPath, known: Iterable[str]) -> dict[str, Any]:
        """A table's known keys. A misspelt one is reported, and read as it was meant."""
        if not isinstance(data, dict):
            self.complain(key, f"{key[-1]} must be a table of keys and values.")
            return {}
        known = dict.fromkeys(known)
        table = with_plain_keys(data, known)
        for word in [word for word in table if word not in known]:
            self._mend(table, key, unknown_key((word,), known))
        return table

    def named_tables(self, data: object, key: KeyPath) -> dict[str, dict[str, Any]]:
        """The tables under a key, such as each of [tracks.main] and [tracks.siding]."""
        advice = f"Begin each with a header such as [{key[-1]}.NAME]."
        if not isinstance(data, dict):
            self.complain(key, f"{key[-1]} must hold named tables. {advice}")
            return {}
        tables = {}
        for name, table in data.items():
            try:
                parse_name(name)
            except ValueError as error:
                self.complain((*key, name), f"in {key[-1]}, {error}.")
                continue
            if isinstance(table, dict):
                tables[name] = table
            else:
                message = f'"{name}" in {key[-1]} is not a table. {advice}'
                self.complain((*key, name), self._misplaced((*key, name)) or message)
        return tables

    def validate(self, model: type[Model], data: dict[str, Any], key: KeyPath) -> Model | None:
        """As much of a table as is sound, or None if it lacks something that it needs."""
        try:
            return model.model_validate(data, context=FROM_A_FILE)
        except ValidationError:
            table = self.table(data, key, keywords(model))
        while True:
            try:
                return model.model_validate(table, context=FROM_A_FILE)
            except ValidationError as error:
                mistakes = [describe(details, model) for details in error.errors()]
            before = dict(table)
            # A value that fits no side of a union is one mistake.
            for mistake in {mistake.key: mistake for mistake in reversed(mistakes)}.values():
                if (*key, *mistake.key) not in self.refused:
                    self._mend(table, key, mistake)
            if table.keys() == before.keys() and all(table[k] is before[k] for k in table):
                return None

    def _mend(self, table: dict[str, Any], key: KeyPath, mistake: Mistake) -> None:
        path = (*key, *mistake.key)
        if mistake.is_stray and (advice := self._misplaced(path)):
            mistake = Mistake(mistake.key, advice)
        self.complain(path, mistake.message)
        word = str(mistake.key[0]) if mistake.key else ""
        value = table.pop(word, None)
        if len(mistake.key) == 1 and mistake.meant_value:
            table[word] = mistake.meant_value
        elif len(mistake.key) == 1 and mistake.meant_key and mistake.meant_key not in table:
            table[mistake.meant_key] = value
            self._outline.rename((*key, word), (*key, mistake.meant_key))
        else:
            self.refused.add((*key, word))
