"""One file for each command, and what they share."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from wayside.errors import Problem

# The reader reports a missing or unreadable plan, with status 1 as for any other wrong plan.
PlanArgument = Annotated[
    Path, typer.Argument(metavar="PLAN", help="The plan file.", readable=False, show_default=False)
]
LocationArgument = Annotated[
    str | None,
    typer.Argument(metavar="[LOCATION]", help="Default: the only one, or the one that it runs."),
]
DeviceOption = Annotated[
    str | None, typer.Option(metavar="DEV", help="The board's serial port. Default: look for it.")
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Fail unless every place is protected, and proved so.")
]

NO_SIGNALS = "The plan has no signals. `wayside add-signals` puts them where they are needed."


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" + ("" if number == 1 else "s")


def warn(problems: Iterable[Problem]) -> None:
    for problem in sorted(set(problems)):
        print(f"{problem.file}:{problem.line}: warning: {problem.message}", file=sys.stderr)
