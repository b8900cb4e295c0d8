"""Damages compiled programs, and sees what the proof makes of each."""

from dataclasses import replace
from typing import NamedTuple

from wayside.program.binary import encode
from wayside.program.model import Program, Statement, Timer
from wayside.proof import Proof
from wayside.proof.model import Model
from wayside.proof.network import Network
from wayside.proof.prover import Prover
from wayside.proof.reachability import OutOfTimeError
from wayside.proof.requirements import lamps
from wayside.proof.requirements.site import Survey
from wayside.proof.surroundings import Surroundings
from wayside.proof.trial_runs import TrialRuns

CAUGHT = "caught"
EQUIVALENT = "equivalent"
RESTRICTIVE = "only more restrictive"
RESTRICTS_FIRST = "differs first by restricting"
HOLDS_FIRST = "differs first by withholding a route"
UNDECIDED = "undecided"
PERMITS_MORE = "safe, but permits more"
VERDICTS = (CAUGHT, EQUIVALENT, RESTRICTIVE, RESTRICTS_FIRST, HOLDS_FIRST, UNDECIDED, PERMITS_MORE)
ON_FOR_DANGER = (".left", ".right", ".bell", ".occupied_out", ".approach_out", ".advance_out")


class Mutant(NamedTuple):
    location: str
    place: int
    statement: Statement
    change: str

    def program(self, compiled) -> Program:
        original = compiled.programs[self.location]
        statements = list(original.statements)
        statements[self.place] = self.statement
        return replace(original, statements=tuple(statements))

    def images(self, compiled):
        programs = {**compiled.programs, self.location: self.program(compiled)}
        return {self.location: encode(compiled.plan, programs, compiled.wirings, self.location)}


def mutants_of(compiled):
    return [
        Mutant(location, place, changed, f"{statement.bit}: {change}")
        for location, program in compiled.programs.items()
        for place, statement in enumerate(program.statements)
        for changed, change in _changes(statement)
    ]


def mutant(compiled, change):
    return next(each for each in mutants_of(compiled) if each.change == change)


def _changes(statement):
    if isinstance(statement, Timer):
        if statement.milliseconds:
            yield replace(statement, milliseconds=statement.milliseconds // 2), "halve"
        yield replace(statement, running=statement.running.opposite()), "invert"
        return
    for number, term in enumerate(statement.terms):
        before, after = statement.terms[:number], statement.terms[number + 1 :]
        yield replace(statement, terms=before + after), f"drop term {number}"
        for place, contact in enumerate(term):
            for verb, instead in (("drop", ()), ("invert", (contact.opposite(),))):
                changed = term[:place] + instead + term[place + 1 :]
                change = f"{verb} {contact.bit} in term {number}"
                yield replace(statement, terms=(*before, changed, *after)), change


def verdict_on(compiled, mutant, seconds=3):
    if Proof(compiled, mutant.images(compiled)).first_failure():
        return CAUGHT
    original, changed = _side_by_side(compiled, mutant)
    network = original.model.network
    pairs = list(zip(_permissions(original), _permissions(changed), strict=True))
    more = network.any(*(network.all(new, -old) for old, new in pairs))
    less = network.any(*(network.all(old, -new) for old, new in pairs))
    locks = zip(_routes_withheld(original), _routes_withheld(changed), strict=True)
    holds = network.any(*(network.all(new, -old) for old, new in locks))
    before_restricting = network.all(more, -_so_far(network, less))
    goals = {
        PERMITS_MORE: network.all(before_restricting, -_so_far(network, holds)),
        HOLDS_FIRST: before_restricting,
        RESTRICTS_FIRST: more,
        RESTRICTIVE: less,
    }
    trials = TrialRuns(Surroundings(compiled.plan, original.model).steps(), goals.values())
    prover = Prover(network, *trials.guessers)
    try:
        for verdict, goal in goals.items():
            if trials.lanes_with[goal] or prover.reach(goal, seconds):
                return verdict
    except OutOfTimeError:
        return UNDECIDED
    return EQUIVALENT


def _so_far(network, event):
    latch = network.latch()
    network.latches[latch] = network.any(latch, event)
    return network.latches[latch]


def _routes_withheld(survey):
    """A route kept locked, or a request refused, withholds track before any signal tells of it."""
    for site in survey.sites.values():
        for (thing, state), shown in site.board.indications.items():
            if state == "locked" and thing not in survey.plan.switches:
                yield site.board.standing(shown)
            elif state == "requested":
                yield site.board.standing(-shown)


class _SharedChoices(Network):
    """A second model laid in it meets the same trains, operators and faults as the first."""

    again = iter(())

    def choice(self):
        return next(self.again, None) or super().choice()


def _side_by_side(compiled, mutant):
    network = _SharedChoices()
    original = Model(compiled.programs, network=network)
    choices = list(network.choices)
    if mutant.change.endswith("halve"):
        # Time is abstract, so a shorter timer is one that may run out when the other does not.
        board = original.boards[mutant.location]
        due = board.timers[mutant.statement.bit].due
        choices[choices.index(due)] = network.any(due, network.choice())
    network.again = iter(choices)
    programs = {**compiled.programs, mutant.location: mutant.program(compiled)}
    changed = Model(programs, network=network)
    return [Survey(compiled.plan, compiled.logic.masts, model) for model in (original, changed)]


def _permissions(survey):
    """Everything at the pins that lets a train, a crew or a driver go. Not an operator's lamps."""
    plan = survey.plan
    for signal in plan.signals.values():
        site = survey.sites[signal.at]
        for least in lamps.better_aspects(site, signal):
            as_good = lamps.shows_any(site, signal, lambda a, least=least: a.rank >= least.rank)
            yield site.board.standing(as_good)
    for site in survey.sites.values():
        for function, on in site.board.outputs.items():
            thing = function.split(".")[0]
            if not (function.endswith("_lamp") or thing in plan.signals or thing in plan.circuits):
                yield site.board.standing(-on if function.endswith(ON_FOR_DANGER) else on)
