"""Thousands of random runs of the model, side by side.

They prove nothing unreachable. They show what can happen, and suggest what cannot.
"""

import random
from collections.abc import Iterable, Iterator
from functools import cache, reduce
from itertools import combinations
from operator import and_

from wayside.plan.model import Plan
from wayside.proof.field import grounded_at_rest
from wayside.proof.model import Model
from wayside.proof.network import Cube, Literal, Simulation

LANES = 4096
STEPS = 48
SAMPLED_STEPS = (0, 1, 2, 3, 5, 7, 10, 13, 16, 20, 24, 29, 34, 40, 47)
LONGEST_GUESS = 4
GRANTING = ("request", "consent", "unblock", "key", "release", "call_normal", "call_reverse")


class TrialRuns:
    def __init__(self, plan: Plan, model: Model, watched: Iterable[Literal]) -> None:
        self.happened: set[Literal] = set()
        """Those of the watched literals that were true in some run."""
        latches = list(model.network.latches)
        samples: dict[int, list[bytes]] = {latch: [] for latch in latches}
        unseen = set(watched)
        for step, simulation in enumerate(Surroundings(plan, model).run(STEPS)):
            self.happened.update(literal for literal in unseen if simulation[literal])
            unseen -= self.happened
            if step in SAMPLED_STEPS:
                for latch in latches:
                    samples[latch].append(simulation[latch].to_bytes(LANES // 8))
        self._samples = samples
        self._states: dict[Literal, int] = {}
        self._counts: dict[Literal, int] = {}

    def guess(self, states: Cube, failed: set[Cube]) -> Cube | None:
        """The part of a cube whose absence from every run is least likely to be luck."""
        for literal in states:
            self._gather(literal)
        seen, counts = self._states, self._counts
        for literal in states:
            if not counts[literal] and (literal,) not in failed:
                return (literal,)
        pairs = sorted(combinations(states, 2), key=lambda two: -counts[two[0]] * counts[two[1]])
        for pair in pairs:
            if max(pair) > 0 and not seen[pair[0]] & seen[pair[1]] and pair not in failed:
                return pair
        cube = states
        for literal in sorted(states, key=counts.__getitem__):
            wider = tuple(other for other in cube if other != literal)
            if wider and wider not in failed and not reduce(and_, map(seen.__getitem__, wider)):
                cube = wider
        usable = 0 < len(cube) <= LONGEST_GUESS and cube not in failed
        return cube if usable and not reduce(and_, map(seen.__getitem__, cube)) else None

    def _gather(self, literal: Literal) -> None:
        if literal not in self._states:
            states = int.from_bytes(b"".join(self._samples[abs(literal)]))
            if literal < 0:
                states ^= (1 << LANES * len(SAMPLED_STEPS)) - 1
            self._states[literal], self._counts[literal] = states, states.bit_count()


class Surroundings:
    """Trains, crews, operators and faults. Each lane has its own few things that are busy."""

    def __init__(self, plan: Plan, model: Model, seed: int = 0) -> None:
        self._plan, self._model = plan, model
        self._random = random.Random(seed)
        self._pool = cache(self._fill_pool)
        self._every_lane = (1 << LANES) - 1
        self._busy_lanes = self._lanes(1)
        self._faulty_lanes = self._lanes(1) & self._busy_lanes

    def run(self, steps: int) -> Iterator[Simulation]:
        simulation = Simulation(self._model.network, lanes=LANES)
        drivers = list(self._drivers())
        for _ in range(steps):
            for choice, driver in drivers:
                simulation[choice] = next(driver)
            simulation.step()
            yield simulation

    def _drivers(self) -> Iterator[tuple[Literal, Iterator[int]]]:
        thrown: dict[str, int] = {}
        for name, switch in self._plan.switches.items():
            lanes = self._lanes(1 if switch.powered else 4)
            for end in self._plan.graph.nodes[name]:
                thrown |= {f"{end.end_name}.{contact}": lanes for contact in ("normal", "reverse")}
            thrown[f"{name}.derailing"] = lanes
        for board in self._model.boards.values():
            yield board.powered, self._sound(6)
            if board.program.exchanges:
                yield board.prompt, self._sound(2)
            for function, pin in board.pins.items():
                rest = self._every_lane if grounded_at_rest(function) else 0
                yield pin.low, self._contact(function, rest ^ thrown.get(function, 0))
                yield pin.readable, self._sound(7)
            for working in board.lamps_working.values():
                yield working, self._sound(5)
            for (_, verb), control in board.controls.items():
                yield control, self._control(verb)
            for timer in board.timers.values():
                yield timer.due, self._timer()
        for link in self._model.links.values():
            for choice in link.choices:
                yield choice, self._sound(2 if choice in (link.sends, link.arrives) else 5)

    def _sound(self, rarity: int) -> Iterator[int]:
        while True:
            yield self._every_lane ^ (self._faulty_lanes & self._lanes(rarity))

    def _timer(self) -> Iterator[int]:
        prompt = self._lanes(1) | self._lanes(1)
        while True:
            yield prompt | self._lanes(2)

    def _control(self, verb: str) -> Iterator[int]:
        used = (
            self._lanes(1)
            if verb in GRANTING
            else self._lanes(3) | self._lanes(1) & self._busy_lanes
        )
        while True:
            yield used & self._lanes(2 if verb in GRANTING else 3)

    def _contact(self, function: str, lanes: int) -> Iterator[int]:
        detector = function.endswith((".clear", ".occupied"))
        moves = self._lanes(4 if detector else 6) | self._busy_lanes & self._lanes(
            1 if detector else 3
        )
        away = 0
        while True:
            away ^= moves & self._lanes(3) | away & self._lanes(2)
            yield lanes ^ away

    def _lanes(self, rarity: int) -> int:
        """A random set of lanes, each in it with a chance of one in two to this power."""
        return self._pool(rarity) >> self._random.getrandbits(12) & self._every_lane

    def _fill_pool(self, rarity: int) -> int:
        return reduce(and_, (self._random.getrandbits(2 * LANES) for _ in range(rarity)))
