"""What a railroad must never do, from its track graph and its rulebook alone.

Nothing here reads `wayside.signalling` or the routes that it is derived from. Requirements speak
of a board's pins and controls, so they hold of any program or of none, however it was made.
"""

from collections.abc import Iterator

from wayside.proof.requirements import (
    block,
    conditions,
    crossings,
    expectations,
    eyes,
    hand_switches,
    lamps,
    locking,
    motors,
    plants,
    ports,
    power_switches,
    requests,
    single_track,
    switching_moves,
    turns,
)
from wayside.proof.requirements.conflicts import Conflicts
from wayside.proof.requirements.site import Requirement, Survey


def requirements_of(survey: Survey) -> list[Requirement]:
    conflicts = Conflicts(survey)
    requirements = [*_of_signals(survey, conflicts), *_of_other_things(survey)]
    expectations.suggest(survey, conflicts)
    return requirements


def _of_signals(survey: Survey, conflicts: Conflicts) -> Iterator[Requirement]:
    # What is proved of each route by itself shortens the proofs of how routes hold each other.
    for path in survey.territory.home_paths:
        yield from locking.requirements(survey.sites[path.at], path)
        yield from switching_moves.of_its_words(survey.sites[path.at], path)
    for name, signal in survey.plan.signals.items():
        site = survey.sites[signal.at]
        yield from lamps.requirements(site, signal)
        yield from block.requirements(site, signal)
        for path in survey.territory.paths[name] if signal.governs_block else ():
            yield from conflicts.requirements(site, path)
            yield from hand_switches.of_spring_exit(site, path, conflicts)
            yield from plants.requirements(site, path, conflicts)
        if signal.kind == "home":
            yield from requests.of_home_signal(site, signal, conflicts)
        elif signal.kind == "order":
            yield from requests.of_order_signal(site, signal)
    yield from single_track.requirements(survey)
    yield from turns.requirements(survey, conflicts)


def _of_other_things(survey: Survey) -> Iterator[Requirement]:
    plan, sites = survey.plan, survey.sites
    for switch in plan.switches.values():
        site = sites[switch.at]
        if switch.has_motor:
            yield from motors.Motor(site, switch).requirements()
        if switch.powered:
            yield from power_switches.requirements(site, switch)
        else:
            yield from hand_switches.of_wait_lamp(site, switch)
        if switch.electrically_locked:
            yield from hand_switches.of_lock(site, switch)
        if switch.indicator:
            yield from hand_switches.of_indicator(site, switch)
    for site in sites.values():
        yield from motors.of_board(site)
    for circuit in plan.circuits.values():
        if circuit.detector == "eyes":
            yield from eyes.requirements(sites[circuit.at], circuit)
    for road in plan.roads.values():
        yield from crossings.of_road(sites[road.at], road)
    for diamond in plan.diamonds.values():
        if diamond.target:
            yield from crossings.of_target(sites[diamond.at], diamond)
    for port in plan.ports.values():
        yield from ports.requirements(sites[port.at], port)
    for name, output in plan.outputs.items():
        yield from conditions.requirements(sites[output.at], name)
