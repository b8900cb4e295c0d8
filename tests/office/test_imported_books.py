"""Railroads run and are proved on imported rulebooks, whatever JMRI's mappings say."""

import pytest

from support.command import wayside
from support.office import control_point
from support.signal_systems import ROUTE_SIGNALLING, SPEED_SIGNALLING, mast_xml, write_system
from support.tools import shared_jmri
from wayside import Railroad
from wayside.compiler import compile_plan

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


def junction(tmp_path, switch=""):
    plan = control_point(tmp_path, "", switch=switch)
    plan.write_text(plan.read_text("utf-8").replace("nyc-ohio", "book.toml"), encoding="utf-8")
    return plan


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
    plan = junction(tmp_path)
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


def junction_on(tmp_path, masts, aspects, switch=""):
    folder = write_system(tmp_path / "s", masts, aspects)
    assert wayside("import-jmri", folder, "--out", tmp_path / "book.toml").status == 0
    return junction(tmp_path, switch)


def aspects_over_the_leg(plan, occupied=()):
    with Railroad(plan) as railroad:
        railroad.switch("1").call("reverse")
        for circuit in occupied:
            railroad.circuit(circuit).occupy()
        railroad.wait(6)
        railroad.signal("2").request()
        railroad.wait(1)
        return [railroad.signal(name).aspect for name in ("10", "2")]


CANADIAN_MAST = {
    "Clear Signal": "green red red",
    "Clear to Diverging": "yellow green red",
    "Clear to Slow": "yellow yellow red",
    "Clear to Stop": "yellow red red",
    "Diverging to Clear": "red green red",
    "Diverging to Stop": "red yellow red",
    "Slow to Clear": "red red green",
    "Slow to Stop": "red red yellow",
    "Stop Signal": "red red red",
}


@pytest.mark.parametrize(
    ("speed", "word"), [("slow", "Slow"), ("medium", "Diverging")], ids=["15 mph", "30 mph"]
)
def test_a_diverging_speed_of_25_mph_serves_no_slow_turnout(tmp_path, speed, word):
    aspects = [(name,) for name in CANADIAN_MAST]
    plan = junction_on(tmp_path, {"3": CANADIAN_MAST}, aspects, f', speed = "{speed}"')
    assert aspects_over_the_leg(plan) == [f"Clear to {word}", f"{word} to Clear"]
    assert wayside("prove", plan).status == 0


def test_a_book_that_gives_no_figure_is_known_by_its_indications(tmp_path):
    aspects = [(name, "At DIVERGING speed." * ("Div" in name)) for name in CANADIAN_MAST]
    plan = junction_on(tmp_path, {"3": CANADIAN_MAST}, aspects, ', speed = "slow"')
    book = tmp_path / "book.toml"
    book.write_text(book.read_text("utf-8").replace("25 mph", "15 mph"), encoding="utf-8")
    assert aspects_over_the_leg(plan) == ["Clear to Slow", "Slow to Clear"]


def test_an_automatic_is_a_colour_light_whose_red_may_be_restricted_proceed(tmp_path):
    automatic = {"Clear": "green", "Approach": "yellow", "Restricted Proceed": "red"}
    masts = {
        "a": mast_xml(automatic).replace("A mast", "One arm semaphore"),
        "b": automatic,
        "home": ROUTE_MAST | {"Restricted Proceed": "red lunar"},
    }
    plan = junction_on(tmp_path, masts, [*ROUTE_SIGNALLING, ("Restricted Proceed",)])
    assert compile_plan(plan).logic.masts["14"] == "b"
    with Railroad(plan) as railroad:
        railroad.circuit("B").occupy()
        railroad.circuit("1T").occupy()
        railroad.signal("2").request(call_on=True)
        railroad.wait(1)
        assert railroad.signal("14").aspect == "Restricted Proceed"
        assert railroad.signal("2").aspect == "Restricted Proceed (call on)"
    assert wayside("prove", plan).status == 0


def test_of_two_restricting_aspects_a_diverging_route_shows_its_own(tmp_path):
    own = ("Yellow for Diverging Route", "Proceed on diverging route at restricted speed.")
    mast = TWO_HEADS | {
        "Diverging Clear": "red green",
        "Restricting": "flashred red",
        own[0]: "red yellow",
    }
    plan = junction_on(tmp_path, {"2": mast}, [*ROUTE_SIGNALLING, own])
    assert aspects_over_the_leg(plan, occupied=["C"]) == ["Approach", own[0]]
    with Railroad(plan) as railroad:
        railroad.circuit("1T").occupy()
        railroad.signal("2").request(call_on=True)
        railroad.wait(1)
        assert railroad.signal("2").aspect == "Restricting"
    assert wayside("prove", plan).status == 0
