"""The proof, with a progress bar for someone who is watching."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from wayside.compiler import Compiled
from wayside.proof.report import Report
from wayside.proof.verdict import Progress, prove


@contextmanager
def progress_bar() -> Iterator[Progress]:
    console = Console(stderr=True)
    columns = ("Proving", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Bar(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def prove_with_progress(compiled: Compiled) -> Report:
    with progress_bar() as progress:
        return prove(compiled, progress)
