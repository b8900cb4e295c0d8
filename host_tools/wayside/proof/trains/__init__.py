"""What happens to trains. It knows rails, trains and pins, and nothing of routes or locking."""

from collections.abc import Iterator
from dataclasses import replace

from wayside.proof.network import FALSE
from wayside.proof.requirements.site import Survey
from wayside.proof.trains import collisions, expectations, points, roads
from wayside.proof.trains.harm import Harm
from wayside.proof.trains.lineside import Lineside
from wayside.proof.trains.promptness import Promptly
from wayside.proof.trains.traffic import Traffic


def harms_of(survey: Survey, only_gaps: bool = False) -> list[Harm]:
    traffic = Traffic(Lineside(survey))
    harms = [harm for harm in _harms(traffic) if harm.broken != FALSE]
    harms = [harm for harm in harms if harm.gap or not only_gaps]
    promptly = Promptly(survey.model)

    def with_prompt_links(harm: Harm) -> Harm:
        trains = (tuple((promptly(at), words) for at, words in train) for train in harm.trains)
        return replace(harm, broken=promptly(harm.broken), trains=tuple(trains))

    harms = [harm if harm.as_heard else with_prompt_links(harm) for harm in harms]
    expected = survey.model.network.expected
    of_rules = len(expected)
    for train in traffic.past_home_signals():
        expectations.suggest(train)
    if survey.model.links:
        expected[of_rules:] = promptly.states(expected)
    return harms


def _harms(traffic: Traffic) -> Iterator[Harm]:
    side = traffic.lineside
    for signal in side.plan.signals.values():
        if signal.governs_block:
            yield from points.run_through(side, signal)
    for switch in side.plan.switches.values():
        if switch.powered:
            yield from points.moved_under_a_train(side, switch)
    for run in traffic.runs.values():
        yield from collisions.with_a_standing_train(run)
        yield from points.moved_ahead_of_a_train(traffic, run)
    for run in traffic.runs.values():
        yield from collisions.with_a_moving_train(traffic, run)
    for road in side.plan.roads.values():
        yield from roads.unwarned(traffic, road)
