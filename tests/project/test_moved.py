"""What has moved or been renamed is still found where earlier releases had it."""

from importlib import import_module

import pytest

from support.tools import ROOT
from wayside.moved import MODULES, NAMES


@pytest.mark.parametrize(("old", "new"), MODULES.items())
def test_an_old_path_gives_the_same_module(old, new):
    assert import_module(f"wayside.{old}") is import_module(f"wayside.{new}")


@pytest.mark.parametrize("part", NAMES)
def test_an_old_name_gives_the_same_thing(part):
    module = import_module(f"wayside.{part}")
    for old, new in NAMES[part].items():
        home, _, name = new.rpartition(":")
        assert getattr(module, old) is getattr(import_module(f"wayside.{home or part}"), name)
    assert not hasattr(module, "a_name_that_it_never_had")


def test_every_module_of_the_first_release_is_still_found():
    parts = (ROOT / "tests/released/first/modules.txt").read_text(encoding="utf-8").split()
    assert len(parts) > 200
    for part in parts:
        import_module(f"wayside.{part}")
