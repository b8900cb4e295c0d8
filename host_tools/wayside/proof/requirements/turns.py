"""Whose turn it is at an automatic interlocking (Ohio Division 98).

First come, first served. A train keeps the plant until it takes its signal, goes away, outstays
the approach timeout while another waits, or another crew presses the release. Who holds the plant
is read from the board's `requested`, `locked` and `time_locked` indications. A link that has failed
may have hidden the order of events, so a plant that spans boards is judged while its links hold.
"""

from collections.abc import Iterator

from wayside.names import Bit, name_of
from wayside.plan.elements import Signal
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.requirements import approaches, lamps, locking, track
from wayside.proof.requirements.conflicts import Conflicts
from wayside.proof.requirements.levers import worked
from wayside.proof.requirements.site import Requirement, Site, Survey


def requirements(survey: Survey, conflicts: Conflicts) -> Iterator[Requirement]:
    territory = survey.territory
    automatic = {
        name: {rival.signal.name for path in paths for rival in conflicts.of(path)} - {name}
        for name, paths in territory.paths.items()
        if territory.automatic_diamond(survey.plan.signals[name])
    }
    rivals = {name: others.intersection(automatic) for name, others in automatic.items()}
    for plant in _plants(rivals):
        signals = [survey.plan.signals[name] for name in plant]
        if all(_is_plain(survey, signal) for signal in signals):
            turns = {signal.name: Turn(survey.sites[signal.at], signal) for signal in signals}
            for name, turn in turns.items():
                turn.queue_with([turns[rival] for rival in sorted(rivals[name])])
            informed = _links_have_held(survey, signals)
            for turn in turns.values():
                turn.listen()
                yield from turn.requirements(conflicts, informed)


def _plants(rivals: dict[str, set[str]]) -> Iterator[list[str]]:
    """The groups of signals that compete with one another."""
    seen: set[str] = set()
    for first in rivals:
        if first not in seen:
            plant = [first]
            for name in plant:
                plant += sorted(rivals[name].difference(plant))
            seen.update(plant)
            yield plant


def _is_plain(survey: Survey, signal: Signal) -> bool:
    """It has one route, which no switch machine and no failed lamp can deny it."""
    path, *others = survey.territory.paths[signal.name]
    powered = any(survey.plan.switches[name].powered for name in path.positions)
    return not (others or powered or signal.diverging or signal.lamp_sensing)


def _links_have_held(survey: Survey, signals: list[Signal]) -> Literal:
    """No link has ever hidden anything of the plant from one of its boards."""
    sites = dict.fromkeys(survey.sites[signal.at] for signal in signals)
    site, *others = sites
    for signal in signals:
        circuits = survey.territory.paths[signal.name][0].block
        buttons = survey.wired_at.get(name_of(signal.name, "release"), ())
        local = track.is_local(site, [*circuits, *approaches.approach_of(site, signal)])
        if others or not local or any(there is not site for there in buttons):
            network = survey.model.network
            failed = network.latch()
            held = network.all(-failed, *(each.hears_everything for each in sites))
            network.latches[failed] = -held
            network.provisos.add(-failed)
            return held
    return TRUE


class Turn:
    """The train, if any, that wants one home signal."""

    def __init__(self, site: Site, signal: Signal) -> None:
        self._site, self._signal, self.name = site, signal, signal.name
        self._path = site.territory.paths[self.name][0]
        self._approach = approaches.approach_of(site, signal)
        self._holds = site.board.indications.get((self.name, "requested"), FALSE)
        locked = locking.indicated(site, self._path, "locked")
        self._was_locked = -site.was(-locked)
        self.released = site.all(-locked, -self._was_locked)
        self._taken = locking.taken(site, signal)
        self._gone = track.all_vacant(site, self._approach)
        self.release = worked(site, self.name, "release")
        self.was_waiting = site.board.network.latch()
        self._heard_waiting: dict[Turn, Literal] = {}

    def queue_with(self, rivals: list["Turn"]) -> None:
        site, holds = self._site, self._holds
        diamond = site.territory.automatic_diamond(self._signal)
        assert diamond
        self._rivals = rivals

        was_crossing = site.board.network.latch()
        occupying = site.any(site.was(holds), was_crossing)
        time, timer = site.crew_time(diamond.approach_timeout), Bit.APPROACH_TIMEOUT.of(self.name)
        overdue = self._overdue = site.held_for(occupying, time, timer)
        self._untimed = site.all(occupying, -overdue, -site.counting(time, timer))
        self._loses = site.any(
            site.all(site.was(holds), self._gone),
            *(site.all(overdue, self._saw_waiting(rival)) for rival in rivals),
            *(site.hears(rival._site, rival.release) for rival in rivals),
        )
        crossing = site.any(self._taken, site.all(was_crossing, self._was_locked))
        self._crossing = site.all(crossing, -holds, -self._loses)
        site.board.keep(was_crossing, self._crossing)

        arrived = approaches.train_proved(site, self._signal)
        stays = site.any(arrived, site.all(self.was_waiting, -self._gone))
        self.waiting = site.all(stays, -self._receding(), -self._taken, -self._loses)
        site.board.keep(self.was_waiting, self.waiting)
        block_clear = track.all_clear(site, self._path.block)
        self.ready = site.all(self.waiting, track.any_train(site, self._approach), block_clear)

    def listen(self) -> None:
        """Once every turn is laid out, bring word of the trains that wait at other boards."""
        for rival, latch in self._heard_waiting.items():
            self._site.board.keep(latch, self._site.hears(rival._site, rival.waiting))

    def requirements(self, conflicts: Conflicts, informed: Literal) -> Iterator[Requirement]:
        site, name, holds = self._site, self.name, self._holds
        proceeds = lamps.proceeds(site, self._signal)

        def never(failure: str, *when: Literal) -> Requirement:
            shown = ((name, state) for state in ("requested", "locked", "time_locked"))
            broken = site.all(*when, informed)
            return Requirement(name, f"signal {name} {failure}", broken, (name, *shown))

        yield never("proceeds without holding the plant", proceeds, -holds)
        yield never(
            "overlooks a train on its approach", approaches.train_overlooked(site, self._signal)
        )
        yield never("is given the plant with no train ready", site.rises(holds), -self.ready)
        next_in_line = [self.ready]
        for rival in (rival for rival in self._rivals if rival._site is site):
            behind = site.all(rival.ready, -self._came_before(rival))
            failure = f"is given the plant ahead of an earlier train at {rival.name}"
            yield never(failure, site.rises(holds), behind)
            next_in_line += [-behind, rival.released]
        over = site.any(self._taken, self._loses)
        yield never("keeps the plant when its turn is over", holds, over)
        meetings = conflicts.of(self._path).items()
        alongside = {rival._path for rival in self._rivals if rival._site is site}
        if self._signal.consent or self._signal.manual_block:
            given = worked(site, name, "consent")
            consent = site.since(given, site.any(given, -self._loses))
            yield never("proceeds on a consent given for an earlier turn", proceeds, -consent)
        elif all(other in alongside for other, _ in meetings):
            # No operator and no other board has a say, so nothing excuses a turn that is denied.
            yield never("loses the plant before its turn is over", site.was(holds), -holds, -over)
            # Beyond its sections, a rival holds the track for longer than it shows as locked.
            if all(set(met) <= set(other.sections) for other, met in meetings):
                yield never("is not given the plant in its turn", *next_in_line, -holds)
        yield never("holds the plant with no approach timeout running", self._untimed)
        time_locked = site.board.indications.get((name, "time_locked"), FALSE)
        in_time = self._crossing, -self._overdue
        yield never("runs its time lock before its turn is over", time_locked, *in_time)

    def _saw_waiting(self, rival: "Turn") -> Literal:
        if rival._site is self._site:
            return rival.was_waiting
        self._heard_waiting[rival] = self._site.board.network.latch()
        return self._heard_waiting[rival]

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
        came_out = site.all(approaches.came_out(site, self._signal), -site.was(own_move))
        lingers = site.all(-self._gone, -self.release)
        return site.since(came_out, site.any(came_out, lingers))
