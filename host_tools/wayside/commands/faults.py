"""`wayside faults`: break the emulated boards, and watch their pins."""

from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wayside.errors import WaysideError
from wayside.resources import example_plans

if TYPE_CHECKING:
    from wayside.faults.campaign import Tally

STORY_LINES = 20


def faults(
    plan: Annotated[
        Path | None,
        typer.Argument(
            metavar="[PLAN]", help="The plan file. Default: every example.", readable=False
        ),
    ] = None,
    count: Annotated[int, typer.Option(min=1, help="How many faults, in all.")] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same faults.")] = 0,
) -> None:
    """Break the emulated boards at random, and watch that nothing unsafe comes of it."""
    from rich.console import Console
    from rich.progress import Progress

    from wayside.faults.campaign import Tally, hurried, run_campaign
    from wayside.plan.reader import read_plan

    paths = [plan] if plan else example_plans()
    railroads = [hurried(read_plan(path)) for path in paths]
    shares = _shares(count, [len(compiled.programs) for compiled in railroads])
    total, complaints = Tally(), []
    for path, compiled, share in zip(paths, railroads, shares, strict=True):
        console = Console(stderr=True)
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task("Faults", total=share)
            tally = run_campaign(compiled, share, seed, progress=partial(bar.advance, task))
        outcome = tally.failures[-1].kind if tally.failures else "none unsafe, all recovered from"
        print(f"{path.name}: {tally.faults.total():,} faults, {outcome}", flush=True)
        total.add(tally)
        for failure in tally.failures:
            complaints += [f"{path}:1: {failure.kind}: {failure.text}. The last faults were:"]
            complaints += failure.story[-STORY_LINES:]
            complaints += [f'To repeat it: wayside faults "{path}" --count {share} --seed {seed}']
    _print_tally(total)
    if complaints:
        raise WaysideError("\n".join(complaints))


def _shares(count: int, boards: list[int]) -> list[int]:
    """A fault takes longer to play out among many boards, so such plans get fewer."""
    marks = [0, *accumulate(1 / number for number in boards)]
    ends = [round(count * mark / marks[-1]) for mark in marks]
    return [end - start for start, end in pairwise(ends)]


def _print_tally(tally: "Tally") -> None:
    print(f"\n{'Fault':<20}{'Count':>9}{'Beyond software':>18}")
    for kind in sorted(tally.faults):
        print(f"{kind:<20}{tally.faults[kind]:>9,}{tally.unseen[kind]:>18,}")
    print(f"{'all':<20}{tally.faults.total():>9,}{tally.unseen.total():>18,}")
    print(f"\n{tally.at_proceed:,} struck while a signal was showing a proceed aspect.")
    if tally.unseen.total():
        print(
            "Beyond software: a faulty wire read as clear or locked when the field was not, or a\n"
            "failed chip held its outputs wrong. The boards were judged on what they could know."
        )
