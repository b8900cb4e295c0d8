from functools import cache
from pathlib import Path

import pytest

from wayside.compiler import compile_plan


@pytest.fixture(scope="session")
def plans():
    return Path(__file__).parent / "plans"


@pytest.fixture(scope="session")
def compiled(plans):
    """One of the plans beside these tests, by its name."""
    return cache(lambda name: compile_plan(plans / f"{name}.toml"))
