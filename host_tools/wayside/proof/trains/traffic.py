"""Every train that the signals can let in, each made when a harm first asks for it."""

from collections.abc import Iterable
from functools import cached_property

from wayside.names import Bit
from wayside.plan.elements import Signal
from wayside.proof.network import TRUE, Literal
from wayside.proof.requirements.locking import route_name
from wayside.proof.requirements.paths import Path, next_rails
from wayside.proof.trains.lineside import Lineside
from wayside.proof.trains.train import Run, Train


class Traffic:
    def __init__(self, lineside: Lineside) -> None:
        self.lineside = lineside
        self._territory = lineside.territory
        self.runs = {path: Run(lineside, path) for path in self._territory.block_paths}
        self._overrunning: dict[Run, Train] = {}
        self._obedient: dict[Run, Train] = {}

    def overrunning(self, run: Run) -> Train:
        """A train that may pass the signal after it has dropped, until a wait has run."""
        if run not in self._overrunning:
            self._overrunning[run] = Train(run)
            self._overrunning[run].may_overrun(self._has_stopped(run))
        return self._overrunning[run]

    def obedient(self, run: Run) -> Train:
        """One that obeys automatic signals, and came by those in rear without reversing."""
        waiting = [run]
        for each in waiting:
            if each.signal.kind == "home":
                self._obedient[each] = self.overrunning(each)
            elif each not in self._obedient:
                self._obedient[each] = Train(each)
                waiting += self._runs_into(each.signal)
        for each in dict.fromkeys(waiting):
            if not self._obedient[each].is_laid_out:
                self._obedient[each].obeys(self._is_waiting(each))
        return self._obedient[run]

    def past_home_signals(self) -> list[Train]:
        return [train for run, train in self._overrunning.items() if run.signal.kind == "home"]

    def _is_waiting(self, run: Run) -> Literal:
        side = self.lineside
        if earlier := self._runs_into(run.signal):
            return side.any(*(self._obedient[each].was_at_the_next_signal for each in earlier))
        rear = self._territory.circuit_in_rear(run.signal)
        return side.before(side.may_hold_a_train(rear)) if rear else TRUE

    def _runs_into(self, signal: Signal) -> list[Run]:
        """Nothing, where any train in rear of the signal may be heading for it."""
        paths = self._territory.into[self._territory.node(signal.name)]
        return [] if signal.name in self._entrances else [self.runs[path] for path in paths]

    @cached_property
    def _entrances(self) -> set[str]:
        territory, graph = self._territory, self._territory.graph
        signals = [each for each in self.lineside.plan.signals.values() if each.governs_block]
        entrances: set[str] = set()
        fed: set[str] = set()

        def enter_at(chosen: Iterable[Signal]) -> None:
            waiting = [each.name for each in chosen if each.name not in fed]
            entrances.update(waiting)
            fed.update(waiting)
            for name in waiting:
                ahead = {s.name for path in territory.paths[name] if (s := path.next_signal)}
                waiting += ahead - fed
                fed.update(ahead)

        def is_first(signal: Signal) -> bool:
            edge = graph.edge_of(signal)
            two_way = any(map(graph.with_traffic, next_rails(edge.reverse)))
            return not (two_way and territory.into[edge.piece])

        entrances.update(each.name for each in signals if is_first(each))
        enter_at(each for each in signals if each.kind == "home")
        enter_at(each for each in signals if each.kind == "absolute" or is_first(each))
        enter_at(signals)
        return entrances

    def _has_stopped(self, run: Run) -> Literal:
        """Its own signal's time lock has run, or the wait of a home signal that leads across it."""
        side, signal = self.lineside, run.signal
        site = side.survey.sites[signal.at]
        if signal.kind == "home":
            timer = Bit.TIME_LOCK.of(route_name(site, run.path))
            return side.has_lasted(-run.offered, site.time_lock(signal), signal.at, timer)
        shortest = min(site.time_lock(), site.crew_time(side.plan.rulebook.waits.electric_lock))
        rivals = {path.signal.name: path.signal for path in self.near(run.path)}
        return side.any(
            *(
                side.has_lasted(-run.offered, min(shortest, site.time_lock(rival)), rival.at, name)
                for name, rival in rivals.items()
                if rival.kind == "home"
            )
        )

    def near(self, path: Path) -> list[Path]:
        """Other signals' paths over the same pieces, or across them."""
        over, along = self._territory.over, self._territory.along
        found = [other for piece in path.nodes if piece.circuit for other in over[piece]]
        found += [other for edge in path.crossed for other in along[edge]]
        return [other for other in dict.fromkeys(found) if other.signal is not path.signal]
