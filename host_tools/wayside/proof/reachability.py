"""Property-directed reachability (IC3): slow, but it always has an answer in the end.

The answer is an inductive invariant that rules a goal out for all time, or a run that reaches it.
"""

import heapq
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

from wayside.proof.causes import Cause
from wayside.proof.network import Cube, Literal, Trace, includes_power_up
from wayside.proof.window import Window

MOST_QUESTIONS_A_WINDOW = 500
"""Each leaves a dead variable behind, and they slow the solver."""


class OutOfTimeError(Exception):
    """Neither a proof nor a counterexample was found in the time allowed."""


@dataclass(order=True)
class Obligation:
    """States that lead to the goal, and must be shown unreachable within so many steps."""

    steps: int
    age: int
    cause: Cause = field(compare=False)
    leads_to: "Obligation | None" = field(compare=False)

    def trace(self) -> Trace:
        steps: Trace = []
        obligation: Obligation | None = self
        while obligation:
            steps.append(obligation.cause.choices)
            obligation = obligation.leads_to
        return steps


class Search:
    def __init__(self, new_window: Callable[[], Window], deadline: float) -> None:
        self.invariant: list[Cube] = []
        """Once the goal is ruled out: cubes that are never reached."""
        self._new_window = new_window
        self._deadline = deadline
        self._usefulness: Counter[Literal] = Counter()
        self._frames: list[list[Cube]] = [[]]
        """For each number of steps, cubes not reachable in that many, but perhaps in one more."""
        self._open_window()

    def reach(self, goal: Literal) -> Trace | None:
        """A run in whose last step the goal is true, or None if there is none of any length."""
        while True:
            steps = len(self._frames) - 1
            while cause := self._window.ask([goal], self._guards[steps:]):
                if trace := self._block(Obligation(steps, 0, cause, None)):
                    return trace
            self._frames.append([])
            self._guards.append(self._window.new_variable())
            if self._advance():
                return None

    def _open_window(self) -> None:
        window = self._window = self._new_window()
        self._guards = [window.power_up, *(window.new_variable() for _ in self._frames[1:])]
        """The solver's variable that turns each frame on."""
        self._questions = 0
        for cubes, guard in zip(self._frames, self._guards, strict=True):
            for cube in cubes:
                window.exclude(cube, guard)

    def _block(self, first: Obligation) -> Trace | None:
        waiting = [first]
        ages = count(-1, -1)
        while waiting:
            obligation = waiting[0]
            if includes_power_up(obligation.cause.state):
                return obligation.trace()
            entry, cube = self._entry(obligation.cause.state, obligation.steps)
            if entry:
                earlier = Obligation(obligation.steps - 1, next(ages), entry, obligation)
                heapq.heappush(waiting, earlier)
                continue
            heapq.heappop(waiting)
            obligation.steps = self._learn(cube, obligation.steps) + 1
            if obligation.steps < len(self._frames):
                heapq.heappush(waiting, obligation)
        return None

    def _entry(self, cube: Cube, steps: int) -> tuple[Cause | None, Cube]:
        """A way into the cube from outside, within so many steps; or as wide a cube with none."""
        if time.process_time() > self._deadline:
            raise OutOfTimeError
        self._questions += 1
        if self._questions > MOST_QUESTIONS_A_WINDOW:
            self._open_window()
        window = self._window
        coming, outside = window.network.coming(cube), window.new_variable()
        window.exclude(cube, outside)
        cause = window.ask(coming, [*self._guards[steps - 1 :], outside])
        if cause is None:
            wider = window.part_to_blame(cube)
            cube = (*wider, max(cube)) if includes_power_up(wider) else wider
        window.exclude((), outside)
        return cause, cube

    def _learn(self, cube: Cube, steps: int) -> int:
        """Widen an unreachable cube, record it for as many steps as it holds, and say how many."""
        for literal in sorted(cube, key=self._usefulness.__getitem__):
            wider = tuple(other for other in cube if other != literal)
            if len(wider) < len(cube) and not includes_power_up(wider):
                entry, wider = self._entry(wider, steps)
                cube = cube if entry else wider
        while steps + 1 < len(self._frames):
            entry, cube = self._entry(cube, steps + 1)
            if entry:
                break
            steps += 1
        self._usefulness.update(cube)
        self._record(cube, steps)
        return steps

    def _record(self, cube: Cube, steps: int) -> None:
        covers = set(cube).issubset
        for frame in self._frames[1 : steps + 1]:
            frame[:] = [other for other in frame if not covers(other)]
        self._frames[steps].append(cube)
        self._window.exclude(cube, self._guards[steps])

    def _advance(self) -> bool:
        """Carry cubes on to later frames. A frame left empty means that the rest hold for ever."""
        for steps, frame in enumerate(self._frames[1:-1], start=1):
            for cube in list(frame):
                if cube in frame:
                    entry, wider = self._entry(cube, steps + 1)
                    if not entry:
                        self._record(wider, steps + 1)
            if not frame:
                self.invariant = [cube for later in self._frames[steps:] for cube in later]
                return True
        return False
