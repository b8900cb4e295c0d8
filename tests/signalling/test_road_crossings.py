"""Flashers, bell and gates."""

from itertools import pairwise

import pytest

from support.layouts import OHIO, advance, blank, compiled, plan, railroad, restart, seen, track


def over(name, road="", length="2000 ft", far="main"):
    layout = f"""
        circuit {name}F; circuit {name}W length="{length}"; circuit {name}I; road elm {road}
        circuit {name}E length="{length}", at="{far}"
    """
    return track(name, "both", layout, 'speed = "30 mph"')


TWO_TRACKS = plan(OHIO, over("a", "gates=true"), over("b", far="far"))


@pytest.mark.parametrize("path", ["aW aI aE", "aE aI aW", "bW bI bE"])
def test_the_warning_starts_on_the_approach_and_ends_behind_the_train(path):
    road = railroad(TWO_TRACKS)
    crossing = road.road("elm")
    assert (crossing.warning, crossing.gates) == (False, "up")
    road.circuit(path.split()[0]).occupy()
    road.wait(0.05)
    assert crossing.warning and crossing.bell
    assert seen(road, 3, lambda: crossing.gates) == {"up"}
    road.wait(11.9)
    assert crossing.gates == "down"
    advance(road, path)
    assert not crossing.warning
    road.wait(10)
    assert crossing.gates == "up"


def test_the_flashers_alternate_between_35_and_65_times_a_minute():
    road = railroad(TWO_TRACKS)
    road.circuit("aW").occupy()
    left, right = (road.location("main").pin(f"elm.{side}") for side in ("left", "right"))
    levels = []
    for _ in range(600):
        road.wait(0.1)
        levels.append(left.value)
        assert left.value != right.value
    assert 35 <= sum(a < b for a, b in pairwise(levels)) <= 65


def test_a_second_train_keeps_the_road_closed():
    road = railroad(TWO_TRACKS)
    road.circuit("bE").occupy()
    advance(road, "aW aI aE")
    assert road.road("elm").warning


def test_a_following_train_is_warned_of_while_the_first_recedes():
    road = railroad(TWO_TRACKS)
    advance(road, "aW aI aE")
    road.circuit("aW").occupy()
    road.wait(0.05)
    assert road.road("elm").warning


def test_ohio_103_cars_standing_on_the_approach_keep_the_flashers_going():
    road = railroad(TWO_TRACKS)
    road.circuit("aW").occupy()
    road.wait(3600)
    blank(road, "aW", 2)
    assert road.road("elm").warning


def test_a_departing_train_that_lingers_is_warned_of_again():
    road = railroad(TWO_TRACKS)
    advance(road, "aW aI aE")
    road.wait(300)
    assert road.road("elm").warning


@pytest.mark.parametrize("upset", [restart, lambda road: road.location("far").disconnect()])
def test_doubt_about_a_departing_train_starts_the_warning(upset):
    road = railroad(TWO_TRACKS)
    advance(road, "bW bI bE")
    upset(road)
    road.wait(10)
    assert road.road("elm").warning


def test_named_approaches_reach_farther():
    road = railroad(plan(OHIO, over("a", 'approach=["aF", "aW"]')))
    road.circuit("aF").occupy()
    road.wait(0.05)
    assert road.road("elm").warning


@pytest.mark.parametrize(("length", "count"), [("879 ft", 2), ("881 ft", 0)])
def test_check_warns_of_under_twenty_seconds(length, count):
    warnings = compiled(plan(OHIO, over("a", length=length))).warnings
    assert len([warning for warning in warnings if "under 20 s" in warning.message]) == count
