"""Puts every requirement to the solver."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from wayside.compiler import Compiled
from wayside.errors import WaysideError
from wayside.program.binary import decode
from wayside.proof.model import Model
from wayside.proof.prover import Prover
from wayside.proof.trial_runs import TrialRuns
from wayside.proof.requirements import requirements_of
from wayside.proof.requirements.site import Survey


class ProofError(WaysideError):
    """The railroad is unsafe, cannot work, or could not be proved."""


@dataclass(frozen=True)
class Report:
    summary: str


def prove(compiled: Compiled, progress: Callable[[int, int], None] | None = None) -> Report:
    started = time.monotonic()
    model = Model({location: decode(compiled.image(location)) for location in compiled.programs})
    requirements = requirements_of(Survey(compiled.plan, compiled.logic.masts, model))
    prover = Prover(model.network, TrialRuns(compiled.plan, model, ()).guess)
    for done, requirement in enumerate(requirements, start=1):
        if prover.reach(requirement.broken, 120):
            raise ProofError(str(compiled.plan.problem(requirement.thing, requirement.failure)))
        if progress:
            progress(done, len(requirements))
    return Report(f"Proved {len(requirements)} requirements in {time.monotonic() - started:.1f} s.")
