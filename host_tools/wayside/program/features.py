"""The optional features of a board. Each may take pins, and adds its own sections."""

from collections.abc import Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from wayside.plan.model import Plan
from wayside.program.model import Program
from wayside.program.wiring_model import Claim


def hooks(name: str) -> list[Any]:
    names = [f"wayside.program.{each}" for each in ("links", "office", "monitor")]
    modules = [import_module(each) for each in names if find_spec(each)]
    return [getattr(module, name) for module in modules if hasattr(module, name)]


def claims(plan: Plan, programs: Mapping[str, Program], location: str) -> tuple[Claim, ...]:
    return tuple(claim for hook in hooks("claims") for claim in hook(plan, programs, location))
