"""Decides whether something can ever happen, by the cheapest means that will serve."""

import time
from collections.abc import Callable, Container, Iterable, Sequence
from contextlib import suppress
from functools import partial

from wayside.proof.facts import Facts, is_absurd, twins_among
from wayside.proof.induction import Failures, Guesser, Induction
from wayside.proof.network import FALSE, Cube, Literal, Network, Trace, includes_power_up
from wayside.proof.reachability import OutOfTimeError, Search
from wayside.proof.short_runs import ShortRuns
from wayside.proof.window import Window

SECONDS_A_TURN = (0.5, 2.0, 8.0)

Advance = Callable[[int], None]
"""It is told how many questions have been settled so far."""


class Prover:
    """What one proof shows to be unreachable is kept, and shortens the proofs after it."""

    def __init__(self, network: Network, *guessers: Guesser, scans: Iterable[int] = ()) -> None:
        """Each guesser is tried in turn, so the most careful comes first.

        `scans` are the choices without which a latch does not take its new value.
        """
        self._facts = Facts(network, scans)
        self.network, self.unreachable = self._facts.network, self._facts.unreachable
        self._failures_of = {guess: Failures() for guess in guessers}
        self._window = self._new_window()

    def expect(self, cubes: Sequence[Cube], advance: Advance = lambda done: None) -> None:
        """Take these as guesses from the start, and prove such of them as can be."""
        twins = twins_among(self._suppose(cubes))
        self._prove_all(twins, advance)
        self._facts.merge_twins()
        self._window = self._new_window()
        # A latch that should never be true rests on the others.
        others = sorted(self._suppose(cubes), key=lambda cube: len(cube) == 1)
        self._prove_all(others, lambda done: advance(min(len(twins) + done, len(cubes))))

    def reach(self, goal: Literal, seconds: float) -> Trace | None:
        """A run in whose last step the goal is true, or None if there is none of any length."""
        if goal == FALSE:
            return None
        is_proved = any(self._induce(guess, goal) for guess in self._failures_of)
        if not is_proved and (trace := self._search(goal, seconds)):
            return trace
        self._window.learn(self._facts.add_never(goal))
        return None

    def reach_soundly(
        self, goal: Literal, fixed: Container[Literal], seconds: float
    ) -> Trace | None:
        """As `reach`, but only among runs in which these choices are always true."""
        new_window = partial(Window, self.network, self._facts.about, fixed)
        return Search(new_window, time.process_time() + seconds).reach(goal)

    def _search(self, goal: Literal, seconds: float) -> Trace | None:
        """Neither way is always the quicker, so they take turns of growing length."""
        deadline = time.process_time() + seconds
        for turn in (each for each in SECONDS_A_TURN if each < seconds / 4):
            with suppress(OutOfTimeError):
                return self._search_until(goal, time.process_time() + turn)
            if trace := next(ShortRuns(self.network, {}).to(goal, turn), None):
                return trace
        return self._search_until(goal, deadline)

    def _search_until(self, goal: Literal, deadline: float) -> Trace | None:
        search = Search(self._new_window, deadline)
        trace = search.reach(goal)
        self._window.learn(self._facts.add(search.invariant))
        return trace

    def _suppose(self, cubes: Iterable[Cube]) -> list[Cube]:
        supposed = [
            cube
            for cube in dict.fromkeys(map(self._facts.as_read, cubes))
            if not (includes_power_up(cube) or is_absurd(cube) or cube in self._facts)
        ]
        for cube in supposed:
            self._window.suppose(cube)
        return supposed

    def _prove_all(self, supposed: Iterable[Cube], advance: Advance) -> None:
        guess, failures = next(iter(self._failures_of.items()))
        for done, cube in enumerate(supposed, start=1):
            if self._window.is_supposed(cube):
                induction = Induction(self._window, guess, failures)
                induction.rule_out_states(cube)
                self._window.learn(self._facts.add(induction.invariant))
                advance(done)

    def _induce(self, guess: Guesser, goal: Literal) -> bool:
        induction = Induction(self._window, guess, self._failures_of[guess])
        is_ruled_out = induction.rule_out(goal)
        self._window.learn(self._facts.add(induction.invariant))
        return is_ruled_out

    def _new_window(self) -> Window:
        return Window(self.network, self._facts.about)
