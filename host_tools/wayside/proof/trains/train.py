"""A train that has accepted a signal, and has the right to the rails as far as the next one.

The model's inputs are free, so a train need not drive them. It watches them: for each place, a
latch says whether a train could be there, given all that the pins have shown. One set of latches
so stands for trains of every length and speed, which may stop anywhere and for any time.

Stage 0 is short of the signal, too close to stop. Each later stage is a circuit in which the train
still has a wheel. It needs the rails of that stage, and of all that follow.
"""

from collections.abc import Container, Iterable
from functools import cached_property

from wayside.plan.pieces import Edge
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.requirements.paths import Path
from wayside.proof.trains.harm import Journey
from wayside.proof.trains.lineside import Lineside


class Run:
    """The rails from one signal to the next, as a train meets them."""

    def __init__(self, lineside: Lineside, path: Path) -> None:
        self.lineside, self.path, self.signal = lineside, path, path.signal
        self.circuits: list[str] = []
        """That of stage 1 first. One that it leaves and enters again is two stages."""
        self.stage: dict[Edge, int] = {}
        """Rails that the signal cannot see belong to the stage before them."""
        for edge in path.edges:
            if (circuit := edge.piece.circuit) in path.block and [circuit] != self.circuits[-1:]:
                self.circuits.append(str(circuit))
            self.stage[edge] = len(self.circuits)
        self.switches = {e.piece.name: self.stage[e] for e in path.edges if e.position}
        """The last stage at which each is needed."""

    @cached_property
    def offered(self) -> Literal:
        """Its signal lets a train in. One that is called on to occupied track goes on sight."""
        side = self.lineside
        lined = (side.lies(name, position) for name, position in self.path.positions.items())
        return side.all(side.proceeds(self.signal), *lined, -side.may_hold_a_train(self.circuits))

    @cached_property
    def approach(self) -> list[str]:
        """Where a crew has seen this signal, or the one that tells of it."""
        return self.lineside.territory.block_in_rear(self.signal)

    @cached_property
    def long_approach(self) -> list[str]:
        """Advance Approach is there because trains need two blocks in which to stop."""
        into = self.lineside.territory.into
        second = (far for near in into[self.path.start] for far in into[near.start])
        return self.approach + [c for far in second if far.signal.advance for c in far.circuits]

    def is_turned_aside(self, stage: int) -> Literal:
        """Points have been thrown before it: a harm of its own, or by a crew that is trusted."""
        trailing = {e.piece.name for e, at in self.stage.items() if e.springs_open and at == stage}
        return self.lineside.any(
            *(
                self.lineside.is_thrown_from(name, self.path.positions[name])
                for name, at in self.switches.items()
                if at >= stage and name not in trailing
            )
        )


class Train:
    def __init__(self, run: Run) -> None:
        self.run, self._side = run, run.lineside
        self.was = [self._side.network.latch() for _ in range(len(run.circuits) + 1)]
        self._is = [FALSE] * len(self.was)
        self.accepts = FALSE
        """True when it takes the signal's word."""
        self.is_laid_out = False

    @property
    def was_at_the_next_signal(self) -> Literal:
        return self.was[-1]

    def may_overrun(self, has_stopped: Literal) -> None:
        """Once it has seen a proceed aspect, it may pass the signal whatever that then shows."""
        run, side = self.run, self._side
        near = side.may_hold_a_train(run.long_approach) if run.long_approach else TRUE
        self.accepts = side.all(run.offered, near)
        first = run.circuits[:1]
        unseen = run.path.circuits[: run.path.circuits.index(first[0])] if first else []
        there = near if all(map(side.is_detected, unseen)) else TRUE
        has_passed = side.any(*map(side.is_no_blip, first))
        comes_on = side.all(self.was[0], there, -has_passed, -has_stopped, -run.is_turned_aside(0))
        self._go_on(side.any(self.accepts, comes_on), self.was[0])

    def obeys(self, is_waiting: Literal) -> None:
        """It passes the signal at proceed, or in the very moment at which that drops."""
        run, side = self.run, self._side
        passes = side.all(is_waiting, side.before(run.offered))
        self._go_on(FALSE, passes)
        if run.circuits:
            self.accepts = side.all(passes, self._is[1])
        else:
            self._side.network.latches[self.was[0]] = passes

    def needs(self, stage: int, ignoring: Container[str] = ()) -> Literal:
        """It has yet to clear the rails of this stage."""
        stages = zip(self.run.circuits[:stage], self._is[1:], strict=False)
        return self._side.any(*(there for name, there in stages if name not in ignoring))

    def is_coming(self, within: Iterable[str] | None = None) -> Literal:
        """It has yet to pass the signal, and cannot stop."""
        near = TRUE if within is None else self._side.may_hold_a_train(within)
        return self._side.all(self._is[0], near)

    @property
    def journey(self) -> Journey:
        name, circuits = self.run.signal.name, self.run.circuits
        words = [f"a train sees signal {name} at proceed, and is too close to stop"]
        words += [f"a train passes signal {name}, and runs onto {c}" for c in circuits[:1]]
        words += [f"the train that passed {name} runs on to {c}" for c in circuits[1:]]
        return tuple(each for each in zip(self._is, words, strict=True) if each[0] != FALSE)

    def _go_on(self, coming: Literal, enters: Literal) -> None:
        run, side = self.run, self._side
        self._is[0], self.is_laid_out = coming, True
        for stage, circuit in enumerate(run.circuits, start=1):
            arrives = side.any(enters, self.was[stage])
            self._is[stage] = side.all(
                arrives, -side.is_empty(circuit), -run.is_turned_aside(stage)
            )
            enters = self.was[stage]
        side.network.latches.update(zip(self.was, self._is, strict=True))
