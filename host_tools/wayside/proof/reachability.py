"""Decides whether something can ever happen, by property-directed reachability (IC3).

The answer is an inductive invariant that rules it out for all time, or a run that brings it about.
A cube is a set of states, given by what some latches hold.
"""

import heapq
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import count

from wayside.proof.network import FALSE, Literal, Network
from wayside.proof.window import Cause, Window

Cube = tuple[Literal, ...]
Trace = list[tuple[Literal, ...]]
"""For each step from power-up, the choices that matter."""

CROWDED = 1200
"""The number of variables past which a fresh solver is quicker than the one in hand."""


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


class Prover:
    """What one proof shows to be unreachable is kept, and shortens the proofs after it."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.unreachable: defaultdict[int, list[Cube]] = defaultdict(list)
        """The proved cubes that mention each latch."""
        self._usefulness: Counter[Literal] = Counter()
        self._deadline = 0.0
        self._frames: list[list[Cube]] = [[]]
        """For each number of steps, cubes not reachable in that many, but perhaps in one more."""
        self._open_window()

    def reach(self, goal: Literal, seconds: float) -> Trace | None:
        """A run in whose last step the goal is true, or None if there is none of any length."""
        if goal == FALSE:
            return None
        self._deadline = time.monotonic() + seconds
        for switch in self._switches[1:]:
            self._window.solver.add_clause([-switch])
        self._frames, self._switches = [[]], self._switches[:1]
        if self._window.size > CROWDED:
            self._open_window()
        if not self._window.possible([goal]):
            return None
        while True:
            steps = len(self._frames) - 1
            while cause := self._window.ask([goal], self._switches[steps:]):
                if trace := self._block(Obligation(steps, 0, cause, None)):
                    return trace
            self._frames.append([])
            self._switches.append(self._window.new_variable())
            if self._advance():
                return None

    def _open_window(self) -> None:
        self._window = Window(self.network, self._meet_latch)
        self._switches = [self._window.new_variable() for _ in self._frames]
        """The solver's variable that turns each frame on. The first means power-up."""
        self._retired = 0
        for steps, cubes in enumerate(self._frames):
            for cube in cubes:
                self._exclude(cube, self._switches[steps])

    def _meet_latch(self, latch: int) -> None:
        self._exclude((latch,), self._switches[0])
        for cube in self.unreachable.get(latch, ()):
            if all(literal in self._window.variables for literal in cube):
                self._exclude(cube)

    def _exclude(self, cube: Cube, *switches: int) -> None:
        clause = [-self._window.variable(literal) for literal in cube]
        self._window.solver.add_clause(clause + [-switch for switch in switches])

    def _block(self, first: Obligation) -> Trace | None:
        waiting = [first]
        ages = count(-1, -1)
        while waiting:
            obligation = waiting[0]
            cube = obligation.cause.state
            if _includes_power_up(cube):
                return obligation.trace()
            if time.monotonic() > self._deadline:
                raise OutOfTimeError
            if self._retired > CROWDED:
                self._open_window()
            entry = self._entry(cube, obligation.steps, explain=True)
            if isinstance(entry, Cause):
                earlier = Obligation(obligation.steps - 1, next(ages), entry, obligation)
                heapq.heappush(waiting, earlier)
                continue
            assert entry is not None
            heapq.heappop(waiting)
            obligation.steps = self._learn(entry, obligation.steps) + 1
            if obligation.steps < len(self._frames):
                heapq.heappush(waiting, obligation)
        return None

    def _entry(self, cube: Cube, steps: int, explain: bool = False) -> Cause | Cube | None:
        """Look for a step into the cube from outside it, among the first so many steps.

        If there is none, the answer is the part of the cube that is to blame. If there is one, it
        is that step's cause, or None where no explanation is wanted.
        """
        window, latches = self._window, self.network.latches
        coming = [latches[literal] if literal > 0 else -latches[-literal] for literal in cube]
        outside = window.new_variable()
        self._exclude(cube, outside)
        given = [*self._switches[steps - 1 :], outside]
        found = window.ask(coming, given) if explain else window.possible(coming, given)
        answer: Cause | Cube | None = found if isinstance(found, Cause) else None
        if not found:
            blamed = window.to_blame()
            pairs = zip(cube, coming, strict=True)
            answer = tuple(now for now, then in pairs if window.variables[then] in blamed)
            if _includes_power_up(answer):
                answer += (max(cube),)
        window.solver.add_clause([-outside])
        self._retired += 1
        return answer

    def _learn(self, cube: Cube, steps: int) -> int:
        """Widen an unreachable cube, record it for as many steps as it holds, and say how many."""
        for literal in sorted(cube, key=self._usefulness.__getitem__):
            wider = tuple(other for other in cube if other != literal)
            if len(wider) < len(cube) and not _includes_power_up(wider):
                cube = self._entry(wider, steps) or cube
        while steps + 1 < len(self._frames) and (wider := self._entry(cube, steps + 1)):
            cube, steps = wider, steps + 1
        self._usefulness.update(cube)
        self._record(cube, steps)
        return steps

    def _record(self, cube: Cube, steps: int) -> None:
        covers = set(cube).issubset
        for frame in self._frames[1 : steps + 1]:
            frame[:] = [other for other in frame if not covers(other)]
        self._frames[steps].append(cube)
        self._exclude(cube, self._switches[steps])

    def _advance(self) -> bool:
        """Carry cubes on to later frames. A frame left empty means that the rest hold for ever."""
        for steps, frame in enumerate(self._frames[1:-1], start=1):
            for cube in list(frame):
                if cube in frame and (wider := self._entry(cube, steps + 1)):
                    self._record(wider, steps + 1)
            if not frame:
                for later in self._frames[steps:]:
                    for cube in later:
                        self._exclude(cube)
                        for literal in cube:
                            self.unreachable[abs(literal)].append(cube)
                return True
        return False


def _includes_power_up(cube: Cube) -> bool:
    return max(cube, default=-1) < 0
