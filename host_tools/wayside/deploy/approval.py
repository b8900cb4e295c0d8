"""What a railroad must pass before any of it is built or flashed."""

from wayside.compiler import Compiled
from wayside.errors import PlanError, listed
from wayside.proof.display import prove_with_progress


def approve(compiled: Compiled, locations: list[str]) -> str:
    """Returns the proof's summary. Pins are checked at these locations, and safety everywhere."""
    problems = [
        compiled.plan.problem_at(
            ("locations", location, "pins"),
            f"location {location} has no pin for {listed(missing, 'or')}. "
            "Run `wayside wire` to give out pins.",
        )
        for location in locations
        if (missing := compiled.wirings[location].missing)
    ]
    if problems:
        raise PlanError(problems)
    return prove_with_progress(compiled).summary
