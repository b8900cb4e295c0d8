"""Failures that a user can mend. They are printed without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

# Comparing spellings is slow, and a large plan can have a mistake on every line.
MOST_CANDIDATES = 300


class WaysideError(Exception):
    """An expected failure. Its text says what is wrong and the likely fix."""


@dataclass(frozen=True, order=True)
class Problem:
    """One mistake, at one line of one file."""

    file: str
    line: int
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.message}"


class PlanError(WaysideError):
    """Everything that is wrong with a plan or its rulebook, in file order."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(sorted(set(problems)))
        super().__init__("\n".join(map(str, self.problems)))


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that was most likely meant, if any is close."""
    folded = {option.casefold(): option for option in islice(known, MOST_CANDIDATES)}
    matches = get_close_matches(word.casefold()[:100], folded, n=1)
    return folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence to end a message with, or nothing."""
    match = nearest(word, known)
    return f' Did you mean "{match}"?' if match else ""


def listed(words: Iterable[object], conjunction: str = "or") -> str:
    """Words in quotes, as a sentence would list them."""
    quoted = [f'"{word}"' for word in islice(words, 31)]
    if len(quoted) > 30:
        return ", ".join(quoted[:30]) + ", ..."
    if len(quoted) < 2:
        return "".join(quoted) or "nothing"
    return f"{', '.join(quoted[:-1])} {conjunction} {quoted[-1]}"
