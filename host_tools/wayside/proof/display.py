"""The proof, with a progress bar for someone who is watching."""

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from wayside.compiler import Compiled
from wayside.proof.verdict import Report, prove


def prove_with_progress(compiled: Compiled) -> Report:
    console = Console(stderr=True)
    columns = ("Proving", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)
        return prove(compiled, lambda done, total: bar.update(task, completed=done, total=total))
