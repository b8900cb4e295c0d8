from functools import cache, partial
from pathlib import Path

import pytest

from wayside import Railroad
from wayside.compiler import compile_plan


@pytest.fixture(scope="session")
def plans():
    return Path(__file__).parent / "plans"


@pytest.fixture(scope="session")
def compiled(plans):
    """One of the plans beside these tests, by its name."""
    return cache(lambda name: compile_plan(plans / f"{name}.toml"))


@pytest.fixture(scope="session")
def run_written_test():
    """Runs a test that the proof wrote, with `images` in place of the plan's own programs."""

    def run(source, images=None):
        names = {}
        exec(source, names)
        names["Railroad"] = partial(Railroad, images=images)
        names["test_counterexample"]()

    return run
