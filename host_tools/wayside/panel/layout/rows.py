"""Stacks the runs in rows, so that the lines between them are short and cross little."""

from collections.abc import Iterator

from wayside.panel.layout.parts import Link, Parts, Run

Rows = list[list[Run]]

CLEARANCE = 24
"""Between two runs in one row."""
PASSES = 2
# What each blemish costs.
UNDRAWABLE = 1000
KINKED_DIAMOND = 120
CROSSING = 30
ROW = 3
HOP = 2
OUT_OF_ORDER = 0.2
RISING_DIAMOND = 0.5
SQUEEZE = 0.006


def stack(parts: Parts, squeeze: float) -> Rows:
    """Put each run where it costs least, then give each a chance to move. Needs a first x.

    Runs may share a row if they overlap by no more than `squeeze`: the track will be stretched.
    """
    costs = _Costs(parts)
    order = sorted(parts.runs, key=lambda run: not run.trunk)
    rows: Rows = []
    for run in order * PASSES:
        rest = [kept for row in rows if (kept := [other for other in row if other is not run])]
        rows = min(_choices(rest, run, squeeze), key=lambda choice: costs.of(choice, run))
    return [sorted(row, key=_span) for row in rows]


def _span(run: Run) -> tuple[float, float]:
    first, last = run.slots[0], run.slots[-1]
    return first.x - first.left, last.x + last.right + CLEARANCE


def _overlap(one: Run, other: Run) -> float:
    (left, right), (start, end) = _span(one), _span(other)
    return max(min(right - start, end - left), 0)


def _can_give(one: Run, other: Run) -> bool:
    """Two whole tracks that lie side by side should stay so."""
    return not (one.trunk and other.trunk)


def _choices(rows: Rows, run: Run, squeeze: float) -> Iterator[Rows]:
    for index in range(len(rows), -1, -1):
        yield [*rows[:index], [run], *rows[index:]]
    for index, row in enumerate(rows):
        if all(_overlap(run, other) <= squeeze * _can_give(run, other) for other in row):
            yield [*rows[:index], [*row, run], *rows[index + 1 :]]


class _Costs:
    def __init__(self, parts: Parts) -> None:
        self.links = parts.links
        self.run_of = {slot: run for run in parts.runs for slot in run.slots}
        self.rank = {run: index for index, run in enumerate(parts.runs)}
        arriving = {link.end: link for link in parts.links if link.slant}
        self.through_diamonds = [
            (arriving[link.start], link)
            for link in parts.links
            if len(link.start.nodes) == 2 and link.start in arriving
        ]

    def of(self, rows: Rows, moved: Run) -> float:
        row_of = {run: index for index, row in enumerate(rows) for run in row}
        drops: dict[Link, int] = {}
        cost: float = ROW * len(rows)
        for link in self.links:
            start, end = row_of.get(self.run_of[link.start]), row_of.get(self.run_of[link.end])
            if start is None or end is None:
                continue
            drops[link] = end - start
            weight = 1 if link.is_track else 0.1
            cost += weight * (HOP * abs(end - start) if start != end else UNDRAWABLE)
            for row in rows[min(start, end) + 1 : max(start, end)]:
                spans = map(_span, row)
                cost += (
                    weight * CROSSING * any(a < link.end.x and link.start.x < b for a, b in spans)
                )
        for before, after in self.through_diamonds:
            cost += KINKED_DIAMOND * (drops.get(before, 0) * drops.get(after, 0) < 0)
            cost += RISING_DIAMOND * (min(drops.get(before, 0), drops.get(after, 0)) < 0)
        cost += SQUEEZE * sum(
            _overlap(moved, run) for run in rows[row_of[moved]] if run is not moved
        )
        for run, index in row_of.items():
            earlier = self.rank[run] < self.rank[moved]
            if run.trunk and run is not moved and earlier != (index < row_of[moved]):
                cost += OUT_OF_ORDER
        return cost
