"""Finds the plainest way to show that a requirement can be broken."""

from collections.abc import Iterable, Iterator

from wayside.proof.counterexample import Counterexample, Observation
from wayside.proof.model import Model
from wayside.proof.network import TRUE, Literal, Simulation, Trace
from wayside.proof.requirements import lamps
from wayside.proof.requirements.site import Requirement, Survey
from wayside.proof.scenario import PAUSE_WITH_LINKS, Scenario, Stage
from wayside.proof.trains.harm import Harm, Journey


def diagnose(survey: Survey, requirement: Requirement, traces: Iterable[Trace]) -> Counterexample:
    """From the first of these runs that can be acted out, or failing that, from the last."""
    signs = [list(_signs(survey, name)) for name in requirement.seen_at]
    evidence = [literal for each in signs for literal, _ in each]
    stage = Stage(survey.model, requirement.broken, evidence)
    for trace in traces:
        if scenario := stage.act_out(trace):
            unscripted = []
            break
    else:
        scenario = stage.in_real_time(trace, PAUSE_WITH_LINKS)
        unscripted = list(_faults(survey.model, trace)) or ["exact timing"]
    if unscripted:
        values = _at_the_end(survey.model, trace, evidence)
    else:
        values = stage.evidence_after(scenario)
    true = {literal for literal, value in zip(evidence, values, strict=True) if value}
    seen = [next(words for literal, words in each if literal in true) for each in signs if each]
    trains = requirement.trains if isinstance(requirement, Harm) and not unscripted else ()
    remarks = dict(each for train in trains for each in _journey(stage, scenario, train))
    return Counterexample(requirement.failure, scenario, seen, unscripted, remarks)


def _journey(stage: Stage, scenario: Scenario, train: Journey) -> Iterator[tuple[str, int]]:
    """As far as the hindmost place at which it can still be. What is shunted beyond is a blip."""
    began, still = stage.when_each_began(scenario, [place for place, _ in train])
    for place, words in train:
        if place in began:
            yield words, began[place]
        if place in still:
            return


def _signs(survey: Survey, name: str | tuple[str, str]) -> Iterator[tuple[Literal, Observation]]:
    """What may be seen at one place. The first that is true is what is seen."""
    if isinstance(name, tuple):
        for at, board in survey.model.boards.items():
            for shown in board.program.indications:
                if (shown.thing, shown.state) == name:
                    yield board.indications[name], Observation.of_indication(at, shown, True)
                    yield TRUE, Observation.of_indication(at, shown, False)
    elif signal := survey.plan.signals.get(name):
        site = survey.sites[signal.at]
        yield lamps.is_dark(site, signal), Observation.of_signal(name, "Dark")
        for aspect in (lamps.worst_aspect(site, signal), *lamps.better_aspects(site, signal)):
            yield lamps.shows(site, signal, aspect.name), Observation.of_signal(name, aspect.name)
        yield TRUE, Observation.of_signal(name, "Imperfect")
    else:
        sites = list(survey.sites.values())
        site = next((each for each in sites if name in each.board.outputs), sites[0])
        for on, literal in ((True, site.output(name)), (False, TRUE)):
            yield literal, Observation.of_output(site.board.location, name, on)


def _at_the_end(model: Model, trace: Trace, evidence: list[Literal]) -> list[bool]:
    simulation = Simulation(model.network, evidence)
    for choices in trace:
        for choice in (*model.soundness(), *choices):
            simulation[choice] = 1
        simulation.step()
    return [bool(simulation[literal]) for literal in evidence]


def _faults(model: Model, trace: Trace) -> Iterator[str]:
    failed = {-choice for choices in trace for choice in choices}
    for (sender, receiver), link in model.links.items():
        if failed.intersection(link.choices):
            yield f"word from {sender} to {receiver} to be late or lost"
    for location, board in model.boards.items():
        if board.prompt in failed:
            yield f"location {location} to be slow"
        yield from (
            f"{f} to be unreadable" for f, pin in board.pins.items() if pin.readable in failed
        )
        for signal, working in board.lamps_working.items():
            if working in failed:
                yield f"the lamp driver of {signal} to fail"
