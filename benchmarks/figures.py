"""A measurement beside its target."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple


class Figure(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool = True


def at_most(what: str, value: float, limit: float, unit: str, note: str = "") -> Figure:
    measured = f"{value:.3g} {unit}" + (f" ({note})" if note else "")
    return Figure(what, measured, f"{limit:g} {unit}", value <= limit)


def table(figures: Iterable[Figure]) -> Iterator[str]:
    yield "| Figure | Measured | Target | |"
    yield "|---|---|---|---|"
    for what, measured, target, met in figures:
        verdict = ("met" if met else "**missed**") if target else ""
        yield f"| {what} | {measured} | {target} | {verdict} |"
