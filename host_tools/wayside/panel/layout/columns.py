"""Places slots along the track, under rules such as "at least this far to the right of that"."""

from collections import defaultdict, deque
from collections.abc import Iterable
from itertools import pairwise

from wayside.panel.layout.parts import SLANT, WING, Kind, Run, Slot
from wayside.plan.elements import Crossover

Rule = tuple[Slot, Slot, float]
Positions = dict[Slot, float]
ROUNDING = 1e-6
RAGGED = 420
"""Parallel tracks whose ends are closer than this are drawn to end together."""


def separation(one: Slot, other: Slot) -> float:
    """The least distance between neighbours. A scissors crossover's ends share their room."""
    crossovers = all(
        slot.nodes and isinstance(slot.nodes[0].element, Crossover) for slot in (one, other)
    )
    if crossovers and one.right == other.left == WING:
        return max(SLANT, one.left + other.right)
    return one.right + other.left


def tie(one: Slot, other: Slot, distance: float) -> list[Rule]:
    return [(one, other, distance), (other, one, -distance)]


class Columns:
    """Keeps every slot as far left as the rules allow, and refuses rules that cannot be met."""

    def __init__(self, runs: list[Run]) -> None:
        self.runs = runs
        self.x: Positions = defaultdict(float)
        self.after: dict[Slot, list[tuple[Slot, float]]] = defaultdict(list)
        self.anchors: set[Slot] = set()
        """Slots that a rule ties to another run."""
        self._history: list[Slot] = []
        for run in runs:
            self.x[run.slots[0]] = run.slots[0].left
            for one, other in pairwise(run.slots):
                self.x[other] = self.x[one] + separation(one, other)
                self.after[one].append((other, separation(one, other)))

    def mark(self) -> tuple[Positions, int]:
        return self.x.copy(), len(self._history)

    def undo(self, mark: tuple[Positions, int]) -> None:
        self.x = mark[0]
        while len(self._history) > mark[1]:
            self.after[self._history.pop()].pop()

    def require(self, rules: Iterable[Rule]) -> bool:
        """Take all of the rules, or none."""
        mark = self.mark()
        for one, other, distance in rules:
            self.after[one].append((other, distance))
            self._history.append(one)
            if not _push(self.x, self.after, [one], held=one):
                self.undo(mark)
                return False
        return True

    def settle(self) -> None:
        """Give each slot its x: runs as short as they can be, and the slack shared out evenly."""
        before: dict[Slot, list[tuple[Slot, float]]] = defaultdict(list)
        for one, rules in self.after.items():
            for other, distance in rules:
                before[other].append((one, distance))
        far = max(self.x.values())
        mirrored = dict.fromkeys(self.x, -far)
        leftmost = dict(self.x)
        for run in self.runs:
            if run.slots[-1].kind is not Kind.BEND or run.slots[-1] not in self.anchors:
                mirrored[run.slots[-1]] = -self.x[run.slots[-1]]
        _push(mirrored, before, sorted(mirrored, key=self.x.__getitem__, reverse=True))
        for run in self.runs:
            if run.slots[0].kind is not Kind.BEND or run.slots[0] not in self.anchors:
                leftmost[run.slots[0]] = -mirrored[run.slots[0]]
        _push(leftmost, self.after, sorted(leftmost, key=self.x.__getitem__))
        for slot in self.x:
            slot.x = (leftmost[slot] - mirrored[slot]) / 2

    def spread(self, rows: list[list[Slot]]) -> None:
        """Square off the ends of parallel tracks, and space what lies between anchors."""
        for end, outermost in ((0, min), (-1, max)):
            ends = [run.slots[end] for run in self.runs if run.trunk]
            ends = [slot for slot in ends if slot.kind is Kind.END and rows[slot.row][end] is slot]
            edge = outermost((slot.x for slot in ends), default=0)
            for slot in ends:
                if abs(slot.x - edge) < RAGGED:
                    slot.x = edge
        fixed = self.anchors | {run.slots[end] for run in self.runs for end in (0, -1)}
        for row in rows:
            stops = [index for index, slot in enumerate(row) if slot in fixed]
            for start, end in pairwise(stops):
                _space_evenly(row[start : end + 1])


def _push(
    x: Positions,
    after: dict[Slot, list[tuple[Slot, float]]],
    moved: Iterable[Slot],
    held: Slot | None = None,
) -> bool:
    """Move slots right until every rule holds. Fails if that comes round to the held slot."""
    queue = deque(moved)
    while queue:
        one = queue.popleft()
        for other, distance in after.get(one, ()):
            if x[other] < x[one] + distance - ROUNDING:
                if other is held:
                    return False
                x[other] = x[one] + distance
                queue.append(other)
    return True


def _space_evenly(slots: list[Slot]) -> None:
    gaps = list(pairwise(slots))
    slack = slots[-1].x - slots[0].x - sum(separation(*gap) for gap in gaps)
    elastic = [gap for gap in gaps if Kind.CIRCUIT in (gap[0].kind, gap[1].kind)] or gaps
    stretched = {one for one, _ in elastic}
    for one, other in gaps[:-1]:
        other.x = one.x + separation(one, other) + (slack / len(elastic) if one in stretched else 0)
