"""Giving new signals their options, and taking out any that would make the plan unsound."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from wayside.errors import PlanError
from wayside.logic.equations import Logic
from wayside.plan.model import Plan
from wayside.plan.reader import read_plan
from wayside.plan.routes import Routes
from wayside.signalling.derive import derive
from wayside.siting.kinds import Kinds, Options

Writer = Callable[[dict[str, Options]], str]
"""Gives the plan's text with just these new signals."""


@dataclass(frozen=True)
class Settled:
    text: str
    plan: Plan
    logic: Logic
    options: dict[str, Options]
    reasons: dict[str, str]
    refused: dict[str, str]
    """Signals that were taken out again, and the mistake that each would have been."""


def settle(write: Writer, names: Iterable[str], path: Path) -> Settled:
    """Raises PlanError for a mistake that is no new signal's doing."""
    new = list(names)
    refused: dict[str, str] = {}
    straight_only: set[str] = set()
    while True:
        plan = _read_with_most(write, [name for name in new if name not in refused], path, refused)
        kept = [name for name in new if name not in refused]
        kinds = Kinds(plan, kept, straight_only)
        options = {name: kinds.options(name) for name in kept}
        text = write(options)
        plan = read_plan(path, text) if options else plan
        try:
            logic = derive(plan, Routes(plan))
        except PlanError as error:
            blamed = {
                name: problem.message
                for name in options
                for problem in error.problems
                if plan.problem(name, problem.message) == problem and name in problem.message
            }
            if not blamed:
                raise
            for name, message in blamed.items():
                if options[name].get("diverging"):
                    straight_only.add(name)
                else:
                    refused[name] = message
        else:
            reasons = {name: kinds.kinds[name].reason for name in options}
            return Settled(text, plan, logic, options, reasons, refused)


def _read_with_most(write: Writer, new: list[str], path: Path, refused: dict[str, str]) -> Plan:
    """The reader may blame the track for a signal, so the culprits are found by halving."""

    def read(names: list[str]) -> Plan:
        return read_plan(path, write({name: {} for name in names}))

    try:
        return read(new)
    except PlanError:
        plan = read([])
    kept: list[str] = []
    # One signal may need another that comes later, so each that fails is tried once more.
    for again in False, True:
        batches = [[name] for name in reversed(new) if name not in kept] if again else [new]
        while batches:
            batch = batches.pop()
            try:
                plan = read(kept + batch)
                kept += batch
                refused.pop(batch[0], None)
            except PlanError as error:
                half = len(batch) // 2
                batches += [batch[half:], batch[:half]] if half else []
                if not half:
                    refused[batch[0]] = error.problems[0].message
    return plan
