"""Whose turn it is at an automatic interlocking (Ohio Division 98).

First come, first served. A train keeps the plant until it takes its signal, goes away, outstays
the approach timeout while another waits, or another crew presses the release. Who holds the plant
is read from the board's `requested`, `locked` and `time_locked` indications.
"""

from collections.abc import Iterator

from wayside.plan.elements import Signal
from wayside.proof.network import FALSE, Literal
from wayside.proof.requirements import lamps, locking, requests, track
from wayside.proof.requirements.conflicts import Conflicts
from wayside.proof.requirements.levers import surely_worked, worked
from wayside.proof.requirements.site import Requirement, Site, Survey


def requirements(survey: Survey, conflicts: Conflicts) -> Iterator[Requirement]:
    rivals = {
        name: {rival.signal.name for path in paths for rival in conflicts.of(path)} - {name}
        for name, paths in survey.territory.paths.items()
        if survey.territory.automatic_diamond(survey.plan.signals[name])
    }
    for plant in _plants(rivals):
        site = survey.sites[survey.plan.signals[plant[0]].at]
        signals = [survey.plan.signals[name] for name in plant]
        if all(signal.name in rivals and _is_seen_whole(site, signal) for signal in signals):
            turns = {signal.name: Turn(site, signal) for signal in signals}
            for name, turn in turns.items():
                turn.queue_with([turns[rival] for rival in sorted(rivals[name])])
            for turn in turns.values():
                yield from turn.requirements(conflicts)


def _plants(rivals: dict[str, set[str]]) -> Iterator[list[str]]:
    """The groups of signals that compete with one another."""
    seen: set[str] = set()
    for first in rivals:
        if first not in seen:
            plant = [first]
            for name in plant:
                plant += sorted(rivals.get(name, set()).difference(plant))
            seen.update(plant)
            yield plant


def _is_seen_whole(site: Site, signal: Signal) -> bool:
    """No link can hide the order of events, and only trains decide whether the signal clears."""
    path, *others = site.territory.paths[signal.name]
    circuits = [*path.circuits, *requests.approach_of(site, signal)]
    release = (site, signal.name, "release")
    powered = any(site.plan.switches[name].powered for name in path.positions)
    return (
        signal.at == site.board.location
        and track.is_local(site, circuits)
        and worked(*release) == surely_worked(*release)
        and not (others or powered or signal.diverging or signal.lamp_sensing)
        and not (signal.consent or signal.manual_block)
    )


class Turn:
    """The train, if any, that wants one home signal."""

    def __init__(self, site: Site, signal: Signal) -> None:
        self._site, self._signal, self.name = site, signal, signal.name
        self._path = site.territory.paths[self.name][0]
        self._approach = requests.approach_of(site, signal)
        self._holds = site.board.indications.get((self.name, "requested"), FALSE)
        locked = site.board.indications.get((self.name, "locked"), FALSE)
        self._was_locked = -site.was(-locked)
        self.released = site.all(-locked, -self._was_locked)
        self._taken = locking.taken(site, signal)
        self._gone = track.all_vacant(site, self._approach)
        self.release = worked(site, self.name, "release")
        self.was_waiting = site.board.network.latch()

    def queue_with(self, rivals: list["Turn"]) -> None:
        site, holds = self._site, self._holds
        diamond = site.territory.automatic_diamond(self._signal)
        assert diamond
        self._rivals = rivals

        was_crossing = site.board.network.latch()
        occupying = site.any(site.was(holds), was_crossing)
        time, timer = site.crew_time(diamond.approach_timeout), f"{self.name}.approach"
        overdue = site.held_for(occupying, time, timer)
        self._untimed = site.all(occupying, -overdue, -site.counting(time, timer))
        self._loses = site.any(
            site.all(site.was(holds), self._gone),
            *(site.any(site.all(overdue, rival.was_waiting), rival.release) for rival in rivals),
        )
        crossing = site.any(self._taken, site.all(was_crossing, self._was_locked))
        self._crossing = site.all(crossing, -holds, -self._loses)
        site.board.keep(was_crossing, self._crossing)

        arrived = requests.train_proved(site, self._signal)
        stays = site.any(arrived, site.all(self.was_waiting, -self._gone))
        self.waiting = site.all(stays, -self._receding(), -self._taken, -self._loses)
        site.board.keep(self.was_waiting, self.waiting)
        block_clear = track.all_clear(site, self._path.circuits)
        self.ready = site.all(self.waiting, track.any_train(site, self._approach), block_clear)

    def requirements(self, conflicts: Conflicts) -> Iterator[Requirement]:
        site, name, holds = self._site, self.name, self._holds

        def never(failure: str, *when: Literal) -> Requirement:
            return Requirement(name, f"signal {name} {failure}", site.all(*when), (name,))

        yield never(
            "proceeds without holding the plant", lamps.proceeds(site, self._signal), -holds
        )
        yield never("is given the plant with no train ready", site.rises(holds), -self.ready)
        next_in_line = [self.ready]
        for rival in self._rivals:
            behind = site.all(rival.ready, -self._came_before(rival))
            failure = f"is given the plant ahead of an earlier train at {rival.name}"
            yield never(failure, site.rises(holds), behind)
            next_in_line += [-behind, rival.released]
        # Beyond its sections, a rival holds the track for longer than it shows as locked.
        if all(set(met) <= set(other.sections) for other, met in conflicts.of(self._path).items()):
            yield never("is not given the plant in its turn", *next_in_line, -holds)
        over = site.any(self._taken, self._loses)
        yield never("keeps the plant when its turn is over", holds, over)
        yield never("loses the plant before its turn is over", site.was(holds), -holds, -over)
        yield never("holds the plant with no approach timeout running", self._untimed)
        time_locked = site.board.indications.get((name, "time_locked"), FALSE)
        yield never("runs its time lock before its turn is over", time_locked, self._crossing)

    def _came_before(self, rival: "Turn") -> Literal:
        """A dead heat goes to the name that sorts first."""
        if rival.name < self.name:
            return -rival._came_before(self)
        return self._site.since(-self._site.all(rival.waiting, rival.was_waiting), self.waiting)

    def _receding(self) -> Literal:
        """It came out of the plant, and not on this signal's own route."""
        site = self._site
        shown = site.was(lamps.proceeds(site, self._signal))
        own_move = site.since(shown, site.any(shown, self._was_locked))
        came_out = site.all(requests.came_out(site, self._signal), -site.was(own_move))
        lingers = site.all(-self._gone, -self.release)
        return site.since(came_out, site.any(came_out, lingers))
