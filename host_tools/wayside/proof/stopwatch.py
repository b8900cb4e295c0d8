"""How a requirement tells the time, in a model whose timers may run out at any moment.

A time has passed only if some timer of at least that length has run out, and what is being timed
was true all the while that it ran. A timer that is too short therefore proves nothing. A timer's
name only says where to look: a wrong guess can lose a proof, and can never make one.
"""

import re
from collections import defaultdict

from wayside.proof.board import Board, RunningTimer
from wayside.proof.network import FALSE, TRUE, Literal


class Stopwatch:
    def __init__(self, board: Board) -> None:
        self._board = board
        self._network = board.network
        self._timing: defaultdict[frozenset[Literal], list[RunningTimer]] = defaultdict(list)
        self._named_for: defaultdict[str, list[RunningTimer]] = defaultdict(list)
        """Each timer, under its whole name and under every run of words that begins it."""
        for each in sorted(board.timers.values(), key=lambda each: each.timer.milliseconds):
            self._timing[self._factors(each.running)].append(each)
            for gap in re.finditer(r"[ .]|$", each.timer.bit):
                self._named_for[each.timer.bit[: gap.start()]].append(each)

    def held_for(self, condition: Literal, milliseconds: int, thing: str) -> Literal:
        """The condition has been true, unbroken, for at least this long since power-up."""
        if not milliseconds:
            return condition
        factors = self._factors(condition)
        for each in self._timing.get(factors, ()):
            if each.timer.milliseconds >= milliseconds:
                return each.run_out
        witnesses = []
        for each in self._named_for.get(thing, ()):
            if each.timer.milliseconds >= milliseconds:
                is_part = factors <= self._factors(each.running)
                broken = FALSE if is_part else self._board.since(-condition, each.running)
                self._network.expect_never(self._board.memory_of(broken))
                witnesses.append(self._network.all(each.run_out, -broken))
        return self._network.any(*witnesses)

    def counting(self, at_most: int, thing: str) -> Literal:
        """A timer no longer than this is running, and had not run out before this scan."""
        timers = (e for e in self._named_for.get(thing, ()) if e.timer.milliseconds <= at_most)
        both = self._network.all
        return self._network.any(*(both(e.running, -self._board.was(e.run_out)) for e in timers))

    def _factors(self, literal: Literal) -> frozenset[Literal]:
        """What a literal joins with "and", however the brackets lie."""
        factors, seen, waiting = set(), {TRUE}, [literal]
        while waiting:
            if (part := waiting.pop()) not in seen:
                seen.add(part)
                if part in self._network.gates:
                    waiting += self._network.gates[part]
                else:
                    factors.add(part)
        return frozenset(factors)
