"""Electric locks, Rule 513's wait, switch indicators and spring switches."""

import math
from collections.abc import Iterable, Iterator

from wayside.names import Bit, Wire
from wayside.plan.elements import Switch
from wayside.proof.network import FALSE, Literal
from wayside.proof.requirements import conditions, lamps, requests, track
from wayside.proof.requirements.conflicts import Conflicts
from wayside.proof.requirements.levers import surely_worked, worked
from wayside.proof.requirements.paths import Path, straight_on
from wayside.proof.requirements.site import Requirement, Site

QUICK_RELEASE = 1_500


def of_lock(site: Site, switch: Switch) -> Iterator[Requirement]:
    name, paths = switch.name, site.territory.over_normal(switch)
    unlocked, padlock = site.output(Wire.UNLOCK.of(name)), site.pin(Wire.PADLOCK.of(name))
    releases, down = site.rises(unlocked), are_down(site, paths)

    def never(failure: str, *when: Literal, signals: Iterable[str] = ()) -> Requirement:
        seen_at = (Wire.UNLOCK.of(name), *signals)
        return Requirement(name, f"{switch.word} {name} {failure}", site.all(*when), seen_at)

    yield never("is unlocked with its padlock in place", releases, -padlock.open)
    yield never("is unlocked before its signals have been put to Stop", releases, -down)
    for path in paths:
        there, signal = site.survey.sites[path.at], path.signal.name
        both = site.board.standing(unlocked), there.board.standing(lamps.signalled(there, path))
        yield never(f"is unlocked while signal {signal} proceeds over it", *both, signals=[signal])

    earned = [site.held_for(site.all(padlock.open, down), site.release_time(switch), name)]
    if switch.release_circuit:
        standing = track.train_standing(site, site.plan.circuits[switch.release_circuit])
        waiting = site.since(site.was(padlock.grounded), site.all(padlock.open, standing))
        stood = site.held_for(waiting, QUICK_RELEASE, name)
        earned.append(site.all(stood, track.seen_vacant(site, _other_main(site, switch))))
    if switch.lock == "automatic":
        ends = site.plan.graph.nodes[name]
        near = [circuit for end in ends for circuit in site.territory.neighbourhood(end)]
        earned.append(track.seen_vacant(site, near))
    yield never("is unlocked before its time has run", releases, -site.any(*earned))

    if switch.lock == "controlled":
        given, withdrawn = worked(site, name, "release"), surely_worked(site, name, "withdraw")
        unused = site.any(given, -site.rises(padlock.grounded))
        released = site.since(given, site.all(unused, -withdrawn))
        yield never("is unlocked without the operator's release", releases, -released)
    if switch.requires:
        met = conditions.met(site, switch.requires, signals_may_lag=True)
        yield never(f"is unlocked without {switch.requires}", releases, -met)
    if len({end.element.at for end in site.plan.graph.nodes[name]}) == 1:
        restored = site.all(track.lies(site, switch, "normal"), padlock.grounded)
        yield never("stays unlocked when it is normal and padlocked", unlocked, restored)


def _other_main(site: Site, switch: Switch) -> list[str]:
    """The approaches to the end of a crossover that is farther from its releasing circuit."""
    releasing, reach = switch.release_circuit, {}
    for end in site.plan.graph.nodes[switch.name]:
        runs = ([edge, *straight_on(edge)] for edge in end.edges[:2])
        steps = (n for run in runs for n, edge in enumerate(run) if edge.piece.circuit == releasing)
        reach[end] = min(steps, default=math.inf)
    far = sorted(reach, key=reach.__getitem__)[1:]
    return [name for end in far for name in site.territory.neighbourhood(end) if name != releasing]


def of_wait_lamp(site: Site, switch: Switch) -> Iterator[Requirement]:
    name, settings, waits = switch.name, site.plan.settings, site.plan.rulebook.waits
    started = track.stands_open(site, switch)
    time = waits.hand_switch if settings.hand_switch_wait is None else settings.hand_switch_wait
    after_unlock = settings.wait_after_unlock
    if switch.lock == "bolt":
        started = site.any(started, site.pin(Wire.BOLT.of(name)).open)
        time = waits.bolt_lock if switch.release_time is None else switch.release_time
    elif switch.lock and not (waits.after_unlock if after_unlock is None else after_unlock):
        time = 0
    protected = site.all(started, are_down(site, site.territory.over_normal(switch)))
    waited = site.held_for(protected, site.crew_time(time), name)
    lamp = Wire.WAIT_OVER.of(name)
    failure = f"the wait lamp of {switch.word} {name} is lit before Rule 513's wait is over"
    yield Requirement(name, failure, site.all(site.output(lamp), -waited), (lamp,))


def of_indicator(site: Site, switch: Switch) -> Iterator[Requirement]:
    for end in site.plan.graph.nodes[switch.name]:
        there, lamp = site.survey.sites[end.element.at], Wire.INDICATOR.of(end.end_name)
        reach = site.territory.neighbourhood(
            site.territory.other_side(end), with_close_approach=True
        )
        misleads = there.all(there.output(lamp), -track.all_clear(there, reach))
        failure = f"switch indicator {end.end_name} is clear with a train in its reach"
        yield Requirement(switch.name, failure, misleads, (lamp,))


def of_spring_exit(site: Site, path: Path, conflicts: Conflicts) -> Iterator[Requirement]:
    """The points lie normal, so nothing else warns the main track of the move (49 CFR 236.14)."""
    territory, name = site.territory, path.signal.name
    for edge in path.trailed_springs:
        node = edge.piece
        main = [
            each for each in territory.over[node] if all(e.piece is not node for _, e in each.legs)
        ]
        if path.signal.kind == "home":
            main = [each for each in main if each.signal.kind != "home"]
        else:
            main = [each for each in main if node.heading(edge.direction) in each.edges]
        own = territory.circuit_in_rear(path.signal)
        near = territory.approaching_by(main, with_close_approach=True)
        approaches = [circuit for circuit in near if circuit not in own]
        safe = track.all_vacant(site, approaches)
        if path.signal.kind == "home" and main:
            down = site.all(requests.stands(site, path, conflicts), are_down(site, main))
            time = site.crew_time(site.plan.rulebook.waits.electric_lock)
            empty = track.seen_vacant(site, approaches)
            safe = site.since(site.any(empty, site.held_for(down, time, name)), down)
        failure = f"leads out over {node.name} in front of a main-track train"
        yield site.never(path.signal, failure, lamps.signalled(site, path), -safe)


def are_down(site: Site, paths: Iterable[Path]) -> Literal:
    """These were down before this scan began: in truth, and not merely as this board has heard."""
    showing = []
    for path in paths:
        there = site.survey.sites[path.at]
        signalled = lamps.signalled(there, path)
        if there is site:
            showing += [signalled, -site.was(-signalled)]
        else:
            showing += [there.was(signalled), -_reported_down(site, path)]
    return -site.any(*showing)


def _reported_down(site: Site, path: Path) -> Literal:
    """The signal's own board says so, which is a second guard behind the link's echo."""
    there, bits = site.survey.sites[path.at], site.board.bits
    word = bits.get(Bit.DOWN.of(path.name_in(lambda name: Bit.DOWN.of(name) in bits)), FALSE)
    return site.all(word, site.hears(there, -lamps.signalled(there, path)))
