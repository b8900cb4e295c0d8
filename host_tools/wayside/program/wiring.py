"""Wires each location, around the pins that its optional features claim."""

from collections.abc import Mapping

from wayside.boards import load_board
from wayside.errors import PlanError, Problem
from wayside.logic.equations import Logic
from wayside.logic.program import Program
from wayside.plan.model import Plan
from wayside.program import features
from wayside.wiring.connections import Wirer
from wayside.wiring.model import Wiring


def wire(plan: Plan, logic: Logic, programs: Mapping[str, Program]) -> dict[str, Wiring]:
    """Raises PlanError for every pin that cannot do its job, and for a board that is too small."""
    problems: list[Problem] = []
    wirings = {}
    for location, program in programs.items():
        wirer = Wirer(plan, logic, program, load_board(plan.locations[location].board))
        try:
            claims = features.claims(plan, programs, location, logic.aspects)
        except PlanError as error:
            claims = ()
            problems += error.problems
        wirings[location] = wirer.wire(claims, features.supplied(plan, location))
        problems += wirer.problems
    if problems:
        raise PlanError(problems)
    return wirings
