"""Puts every requirement to the solver, and says what came of it."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property

from wayside.compiler import Compiled
from wayside.errors import Problem
from wayside.names import possible_things_in
from wayside.plan.model import Plan
from wayside.program.binary import decode
from wayside.proof.abilities import Ability, abilities_of
from wayside.proof.aiger import to_aiger
from wayside.proof.counterexample import Counterexample, as_test
from wayside.proof.diagnosis import diagnose
from wayside.proof.model import Model
from wayside.proof.network import Literal, Trace
from wayside.proof.protection import Gap, Protection
from wayside.proof.prover import Advance
from wayside.proof.questions import Questions
from wayside.proof.random_events import RandomEvents
from wayside.proof.reachability import OutOfTimeError
from wayside.proof.report import ProofError, Report
from wayside.proof.requirements import requirements_of
from wayside.proof.requirements.site import Requirement, Survey
from wayside.proof.steadiness import is_seen_restless, restless_bits
from wayside.proof.trains import harms_of
from wayside.proof.trains.harm import Harm
from wayside.proof.trains.outcome import Outcome, settle
from wayside.proof.trains.unsignalled import unsignalled_gaps
from wayside.proof.trusted import trusted_in

TIME_LIMIT = 120.0
"""Seconds of the processor's time for any one requirement."""

Progress = Callable[[int, int], None]


class Proof:
    """`images` stands in for the programs of the locations that it names."""

    def __init__(
        self,
        compiled: Compiled,
        images: Mapping[str, bytes] | None = None,
        time_limit: float = TIME_LIMIT,
        frames_on_the_way: int = 1,
    ) -> None:
        self._started = time.monotonic()
        self._time_limit = time_limit
        self.plan = compiled.plan
        self.programs = {
            location: decode((images or {}).get(location) or compiled.image(location))
            for location in compiled.programs
        }
        self.model = Model(self.programs, frames_on_the_way)
        self.survey = Survey(self.plan, compiled.logic.masts, self.model)
        self.requirements = requirements_of(self.survey)
        self.harms = harms_of(self.survey)
        self.abilities = list(abilities_of(self.survey, compiled.logic.aspects))

    def aiger(self) -> bytes:
        """One output for each requirement, which is 1 when it is broken.

        The invariants found so far come first, as outputs too. Another checker must prove them for
        itself, but is spared the search for them.
        """
        outputs = [("invariant", self.model.network.all(*c)) for c in self._questions.invariants()]
        outputs += [(each.failure, each.broken) for each in self.requirements]
        outputs += [(h.failure, h.broken) for h in self.harms if self._is_claimed(h)]
        return to_aiger(self.model.network, outputs)

    def run(self, progress: Progress | None = None) -> Report:
        rules = len(self.requirements)
        first_level = len(self.model.network.expected) + rules
        proved = first_level + len(self.harms)
        total = proved + len(self.abilities) + 1
        advance = progress or (lambda done, total: None)
        advance(0, total)
        if failure := self.first_failure(lambda done: advance(done, total)):
            raise self.failure(failure[0], self.show(failure[0]))
        outcome = self.on_trains(lambda done: advance(first_level + done, total))
        unproved = tuple(self._left_open(outcome))
        warnings = []
        for done, ability in enumerate(self.abilities, start=proved + 1):
            warnings += self._check(ability)
            advance(done, total)
        shown = len(self.abilities) - len(warnings)
        warnings += self._check_steadiness()
        advance(total, total)
        counts = rules + outcome.proved, shown, len(self.programs)
        protection = _protection(self.survey, outcome.gaps)
        seconds = time.monotonic() - self._started
        return Report(*counts, seconds, tuple(warnings), protection, unproved)

    def first_failure(
        self, advance: Advance = lambda done: None
    ) -> tuple[Requirement, Iterator[Trace]] | None:
        """A requirement that can be broken, and runs that break it."""
        for requirement in self.requirements:
            if self._questions.was_seen(requirement.broken):
                return requirement, self._questions.runs_to(requirement.broken)
        self._questions.prepare(advance)
        expected = len(self.model.network.expected)
        for done, requirement in enumerate(self.requirements, start=expected + 1):
            if self._can(requirement.broken, requirement.thing, requirement.failure):
                return requirement, self._questions.runs_to(requirement.broken)
            advance(done)
        return None

    def on_trains(self, advance: Advance = lambda done: None) -> Outcome:
        """What can happen to trains, whatever becomes of the signalling rules."""
        return settle(self.harms, self._questions, self._time_limit, advance)

    def failure(self, requirement: Requirement, example: Counterexample) -> ProofError:
        message = f"unsafe: {requirement.failure}. Do not flash it; please report this plan."
        problem = _problem(self.plan, requirement.thing, message)
        return ProofError(problem, example.story(), example.test(self.plan))

    def show(self, requirement: Requirement) -> Counterexample:
        return diagnose(self.survey, requirement, self._questions.runs_to(requirement.broken))

    def _is_claimed(self, harm: Harm) -> bool:
        """What the verdict calls not protected is no part of what is proved."""
        return harm.gap is None or self._questions.is_ruled_out(harm.broken)

    @cached_property
    def _questions(self) -> Questions:
        watched = [each.broken for each in (*self.requirements, *self.harms)]
        return Questions(self.plan, self.model, watched + [each.done for each in self.abilities])

    def _can(self, goal: Literal, thing: str, question: str) -> bool:
        try:
            return self._questions.can(goal, self._time_limit)
        except OutOfTimeError:
            message = (
                f"not proved: {self._time_limit:g} s was not enough to settle whether {question}. "
                "Allow longer with `wayside prove --time-limit`."
            )
            raise ProofError(_problem(self.plan, thing, message)) from None

    def _left_open(self, outcome: Outcome) -> Iterator[str]:
        """A harm that can be acted out fails the proof. One that cannot is left in doubt."""
        if harm := outcome.harm:
            example = self.show(harm)
            if not example.unscripted:
                raise self.failure(harm, example)
            needs = " and ".join(example.unscripted)
            yield f"Not proved: {harm.failure}, though it needs {needs}. Please report this plan."
        if outcome.unsettled:
            settled, total = len(self.harms) - len(outcome.unsettled), len(self.harms)
            advice = "" if harm else " Allow longer with `wayside prove --time-limit`."
            yield (
                f"Not proved: {settled} of {total} questions about trains were settled. "
                f"The first of the rest is whether {outcome.unsettled[0].failure}.{advice}"
            )

    def _check(self, ability: Ability) -> list[Problem]:
        worked = {ability.thing, *ability.needs}
        self._questions.try_working(worked, ability.done, self._time_limit)
        if self._can(ability.done, ability.thing, ability.lack):
            return []
        message = f"{ability.lack}; {ability.cure}" if ability.cure else ability.lack
        problem = _problem(self.plan, ability.thing, message)
        if ability.test:
            raise ProofError(problem, test=as_test(self.plan, ability.test, settled=True))
        return [problem]

    def _check_steadiness(self) -> list[Problem]:
        model = Model(self.programs)
        bits = restless_bits(model)
        if not bits:
            return []
        named = {thing for bit in bits for thing in possible_things_in(bit)}
        things = [name for name in self.plan.graph.nodes if name in named]
        first, names = (things or [""])[0], ", ".join(things or bits)
        if not is_seen_restless(model, RandomEvents(self.plan, model).steps()):
            return [_problem(self.plan, first, f"the logic of {names} was not shown to settle")]
        message = f"{names} may keep changing while nothing else does; take out a `requires`"
        test = [
            "seen = set()",
            "for _ in range(400):",
            "    railroad.wait(0.005)",
            "    seen.add(tuple(railroad.aspects().values()))",
            "assert len(seen) == 1",
        ]
        problem = _problem(self.plan, first, message)
        raise ProofError(problem, test=as_test(self.plan, test, settled=True))


def prove(compiled: Compiled, progress: Progress | None = None) -> Report:
    """Raises ProofError unless the railroad is safe and works."""
    return Proof(compiled).run(progress)


def protection_of(compiled: Compiled) -> Protection:
    """The verdict's `Not protected:` and `Trusted:` lines, without the rest of the proof."""
    programs = {location: decode(compiled.image(location)) for location in compiled.programs}
    survey = Survey(compiled.plan, compiled.logic.masts, Model(programs))
    doubtful = harms_of(survey, only_gaps=True)
    questions = Questions(compiled.plan, survey.model, [harm.broken for harm in doubtful])
    outcome = settle(doubtful, questions, TIME_LIMIT)
    return _protection(survey, [*outcome.gaps, *(h.gap for h in outcome.unsettled if h.gap)])


def _protection(survey: Survey, gaps: Iterable[Gap]) -> Protection:
    found = dict.fromkeys((*unsignalled_gaps(survey.territory), *gaps))
    return Protection(tuple(found), tuple(trusted_in(survey)))


def _problem(plan: Plan, thing: str, message: str) -> Problem:
    if thing in plan.graph.nodes:
        return plan.problem(thing, message)
    return plan.problem_at(("outputs", thing), message)
