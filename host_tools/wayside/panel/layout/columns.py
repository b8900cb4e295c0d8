"""The order of things from left to right.

Slots that a link ties together are one column. Every row keeps to the order of the columns, so
whatever room its things need can always be found.
"""

from collections import defaultdict
from collections.abc import Iterable
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from wayside.panel.layout.groups import Groups, reaches
from wayside.panel.layout.parts import Kind, Link, Parts, Run, Slot

DEAD_END_WEIGHT = 0.5
"""A dead end counts as shorter than it is, since the main had better stretch than gain a row.
A whole track counts as longer, and so keeps its row to itself."""
MOST_IN_A_SCISSORS = 4
"""Along each track: two switches, a joint and a name."""


class Gap(NamedTuple):
    """One column must be at least this far to the left of another."""

    left: Slot
    right: Slot
    least: float
    is_track: bool = True


class Scissors(NamedTuple):
    links: tuple[Link, Link]
    tracks: tuple[list[Slot], list[Slot]]
    """On each: the two switches, and any circuits' names and bare joints between them."""


class Columns:
    def __init__(self, parts: Parts, direct: Iterable[Link]) -> None:
        self.groups: Groups[Slot] = Groups()
        self._next = {a: b for run in parts.runs for a, b in pairwise(run.slots)}
        self.refused: list[Link] = []
        """Links whose ends cannot be abreast."""
        self.scissors: list[Scissors] = []
        starting = {link.start: link for link in direct}
        for link in parts.links:
            if Kind.BEND in (link.start.kind, link.end.kind):
                self.groups.unite(link.start, link.end)
        ending = {link.end: link for link in starting.values()}
        crossed: set[Link] = set()
        for link in (link for link in starting.values() if link not in crossed):
            near = self._bare_track_from(link.start)
            if other := ending.get(near[-1]):
                far = self._bare_track_from(other.start)
                if far[-1] is link.end and _are_switches(link, other):
                    crossed.add(other)
                    self.scissors.append(Scissors((link, other), (near, far)))
                    for pair in (*pairwise(near), *pairwise(far)):
                        self.groups.unite(*pair)
            if not self._align(link.start, link.end):
                self.refused.append(link)
        for slots in parts.upright:
            for index, slot in enumerate(slots):
                for earlier in slots[:index]:
                    if self._align(earlier, slot):
                        break
        self.place = self._draft(parts.runs)
        """For each slot, a number that gives its column's place in the order."""
        for run in parts.runs:
            share = 1 / DEAD_END_WEIGHT if run.is_whole_track else DEAD_END_WEIGHT
            for dead_end in self.dead_ends(run):
                self.shorten(dead_end, share)

    def is_tied(self, slot: Slot) -> bool:
        return len(self.groups.of(slot)) > 1

    def dead_ends(self, run: Run) -> list[list[Slot]]:
        """At each end of a run: its outermost tied slot, and what lies beyond."""
        tied = [index for index, slot in enumerate(run.slots) if self.is_tied(slot)]
        return [run.slots[tied[0] :: -1], run.slots[tied[-1] :]] if tied else []

    def shorten(self, dead_end: list[Slot], share: float) -> None:
        root = self.place[dead_end[0]]
        for slot in dead_end[1:]:
            self.place[slot] = root + (self.place[slot] - root) * share

    def _bare_track_from(self, slot: Slot) -> list[Slot]:
        """As far as the next thing that is more than a name or a joint."""
        slots = [slot, self._next[slot]]
        while len(slots) < MOST_IN_A_SCISSORS and (
            slots[-1].kind is Kind.CIRCUIT
            or (slots[-1].kind is Kind.JOINT and not slots[-1].pieces)
        ):
            slots.append(self._next[slots[-1]])
        return slots

    def _align(self, one: Slot, other: Slot) -> bool:
        leader = self.groups.leader

        def onward(column: Slot) -> list[Slot]:
            return [leader(self._next[s]) for s in self.groups.of(column) if s in self._next]

        one, other = leader(one), leader(other)
        if reaches(one, other, onward) or reaches(other, one, onward):
            return False
        return self.groups.unite(one, other)

    def _draft(self, runs: list[Run]) -> dict[Slot, float]:
        leader = self.groups.leader
        gaps = [
            Gap(leader(one), leader(other), _nominal(one) + _nominal(other))
            for one, other in self._next.items()
            if leader(one) is not leader(other)
        ]
        sorter: TopologicalSorter[Slot] = TopologicalSorter()
        for gap in gaps:
            sorter.add(gap.right, gap.left)
        order = list(sorter.static_order())
        x = settle(order, gaps)
        # No two columns may have the same place.
        apart = {column: x[column] + index / len(order) / 7 for index, column in enumerate(order)}
        return {slot: apart[leader(slot)] for run in runs for slot in run.slots}


def _are_switches(*links: Link) -> bool:
    ends = [slot for link in links for slot in (link.start, link.end)]
    return all(len(slot.pieces) == 1 for slot in ends)


def _nominal(slot: Slot) -> float:
    """About half its width. The order must be the same at every scale."""
    return 5 + 30 * len(slot.pieces) if slot.kind is Kind.JOINT else 30


def settle(order: list[Slot], gaps: list[Gap]) -> dict[Slot, float]:
    """Each column's x: tracks as short as they can be, and the slack shared out evenly."""
    before: dict[Slot, list[Gap]] = defaultdict(list)
    after: dict[Slot, list[Gap]] = defaultdict(list)
    for gap in gaps:
        before[gap.right].append(gap)
        after[gap.left].append(gap)
    right: dict[Slot, float] = {}
    for column in order:
        right[column] = max((right[gap.left] + gap.least for gap in before[column]), default=0)
    for column in reversed(order):
        if any(gap.is_track for gap in after[column]):
            right[column] = min(right[gap.right] - gap.least for gap in after[column])
    left = dict(right)
    for column in order:
        if any(gap.is_track for gap in before[column]):
            left[column] = max(left[gap.left] + gap.least for gap in before[column])
    return {column: (left[column] + right[column]) / 2 for column in order}
