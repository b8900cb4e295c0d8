"""Railroads run and are proved on imported rulebooks, whatever JMRI's mappings say."""

import pytest

from support.command import wayside
from support.office import control_point
from support.signal_systems import ROUTE_SIGNALLING, SPEED_SIGNALLING, write_system
from support.tools import shared_jmri
from wayside import Railroad

TWO_HEADS = {"Clear": "green red", "Approach": "yellow red", "Stop": "red red"}
SPEED_MAST = TWO_HEADS | {
    "Approach Medium": "yellow green",
    "Medium Clear": "red green",
    "Medium Approach": "red flashyellow",
    "Restricting": "red lunar",
}
ROUTE_MAST = TWO_HEADS | {
    "Approach Diverging": "yellow yellow",
    "Approach Restricting": "yellow lunar",
    "Diverging Clear (Fifty)": "red green",
    "Diverging Clear": "red green",
    "Diverging Approach": "red yellow",
}
LINE = """
rulebook = "book.toml"
[tracks.main]
traffic = "east"
layout = [
  { signal = 1 }, { circuit = "A" }, { signal = 2 }, { circuit = "B" },
  { signal = 3 }, { circuit = "C" }, { signal = 4 }, { circuit = "D" },
]
"""
BY_SPEED = ("Approach Medium", "Medium Clear", "Medium Approach")
BY_ROUTE = ("Approach Diverging", "Diverging Clear", "Diverging Approach")


@pytest.fixture(params=["speed", "route", "AAR-1946"])
def diverging_aspects(request, tmp_path):
    """Imports the system as book.toml."""
    if request.param == "AAR-1946":
        folder = shared_jmri() / "AAR-1946"
    elif request.param == "speed":
        folder = write_system(tmp_path / "s", {"2": SPEED_MAST}, SPEED_SIGNALLING)
    else:
        folder = write_system(tmp_path / "s", {"2": ROUTE_MAST}, ROUTE_SIGNALLING)
    assert wayside("import-jmri", folder, "--out", tmp_path / "book.toml").status == 0
    return BY_ROUTE if request.param == "route" else BY_SPEED


def test_a_line_of_automatics_comes_back_to_clear(tmp_path, diverging_aspects):
    plan = tmp_path / "line.toml"
    plan.write_text(LINE, encoding="utf-8")
    with Railroad(plan) as railroad:
        railroad.circuit("D").occupy()
        railroad.wait(0.1)
        assert [railroad.signal(name).aspect for name in "1234"] == [
            *("Clear", "Clear", "Approach", "Stop")
        ]


def test_a_diverging_route_is_signalled_and_proved(tmp_path, diverging_aspects):
    in_rear, clear, approach = diverging_aspects
    plan = control_point(tmp_path, "")
    plan.write_text(plan.read_text("utf-8").replace("nyc-ohio", "book.toml"), encoding="utf-8")
    with Railroad(plan) as railroad:
        railroad.switch("1").call("reverse")
        railroad.wait(6)
        railroad.signal("2").request()
        railroad.wait(1)
        assert [railroad.signal(name).aspect for name in ("10", "2")] == [in_rear, clear]
        railroad.circuit("C").occupy()
        railroad.wait(1)
        assert [railroad.signal(name).aspect for name in ("10", "2")] == [in_rear, approach]
    result = wayside("prove", plan)
    assert result.status == 0, result.err
