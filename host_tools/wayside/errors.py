"""Failures that a user can mend. They are printed without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass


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
