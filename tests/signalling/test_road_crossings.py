"""Flashers, bell and gates."""

from itertools import pairwise

import pytest

from support.layouts import (
    OHIO,
    advance,
    blank,
    clears,
    compiled,
    plan,
    railroad,
    restart,
    seen,
    track,
)
from wayside import PlanError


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


def warns_of(road, circuit):
    road.circuit(circuit).occupy()
    road.wait(0.05)
    warning = road.road("elm").warning
    road.circuit(circuit).vacate()
    road.wait(4)
    return warning


@pytest.mark.parametrize(("approach", "expected"), [('"aI"', ""), ("", ""), ('"aF"', "aF")])
def test_approach_is_obeyed_as_written(approach, expected):
    road = railroad(plan(OHIO, over("a", f"approach=[{approach}]")))
    warned = [name for name in ("aF", "aW", "aE", "aI") if warns_of(road, name)]
    assert warned == [*expected.split(), "aI"]


def test_an_approach_from_which_no_train_can_come_is_refused():
    with pytest.raises(PlanError, match="no train on circuit Z can reach road elm"):
        compiled(plan(OHIO, over("a", 'approach=["Z"]'), track("z", "both", "circuit Z")))


@pytest.mark.parametrize("road_options", ["", 'approach=["W", "M", "S"]'])
@pytest.mark.parametrize(("stays", "comes"), ["MS", "SM"])
def test_a_train_that_stays_on_one_track_hides_none_on_the_other(stays, comes, road_options):
    main = track(
        "main", "both", f"circuit W; circuit I; road elm {road_options}; switch 1; circuit M"
    )
    road = railroad(plan(OHIO, main, track("siding", "both", "switch 1; circuit S")))
    if stays == "S":
        road.switch("1").throw()
    advance(road, f"W I {stays}")
    assert not road.road("elm").warning
    assert warns_of(road, comes)


def test_a_departing_train_that_turns_back_is_warned_of():
    road = railroad(plan(OHIO, over("a", 'approach=["aF", "aW", "aE"]')))
    advance(road, "aE aI aW aF")
    assert not road.road("elm").warning
    assert warns_of(road, "aW")


@pytest.mark.parametrize("at", ["main", "far"])
def test_a_home_signal_that_is_cleared_for_a_train_to_come_back_starts_the_warning(at):
    layout = f"""
        circuit W; circuit I; road elm approach=["W", "T", "E"]; circuit T at="{at}"
        signal 3 facing="west", kind="home"; circuit E
    """
    road = railroad(plan(OHIO, track("main", "both", layout)))
    advance(road, "W I T E")
    assert not road.road("elm").warning
    assert clears(road, "3")
    assert road.road("elm").warning


def test_the_road_reopens_for_a_train_that_stops_short_and_closes_when_it_comes_on():
    road = railroad(plan(OHIO, over("a", 'timeout="1 min"'), settings="fast_clock = 4"))
    road.circuit("aW").occupy()
    assert seen(road, 60, lambda: road.road("elm").warning) == {True}
    road.wait(0.1)
    assert not road.road("elm").warning
    assert warns_of(road, "aE")
    road.circuit("aI").occupy()
    assert seen(road, 120, lambda: road.road("elm").warning, step=1) == {True}
    road.circuit("aW").vacate()
    advance(road, "aI aE")
    assert not road.road("elm").warning


def turning_off(main, tables=""):
    return plan(
        OHIO, track("main", "both", main), track("branch", "both", "switch 1; circuit B"), tables
    )


def test_a_train_that_is_lined_away_is_ignored_until_the_points_go_back():
    road = railroad(turning_off("circuit W; switch 1; circuit I; road elm; circuit E"))
    road.switch("1").throw()
    road.wait(2)
    assert not warns_of(road, "W") and warns_of(road, "E")
    road.circuit("W").occupy()
    road.switch("1").restore()
    road.wait(0.05)
    assert road.road("elm").warning


def test_points_thrown_behind_a_train_do_not_end_its_warning():
    main = 'circuit E; circuit I; road elm; circuit W; switch 1 diverges="west"'
    road = railroad(turning_off(main))
    road.circuit("W").occupy()
    road.switch("1").throw()
    road.wait(30)
    assert road.road("elm").warning
    road.circuit("W").vacate()
    road.wait(4)
    assert not warns_of(road, "W")


def test_a_cut_wire_is_not_taken_for_points_that_are_lined_away():
    pins = '[locations.main]\nboard = "pico"\npins = { "1.normal" = "GP2" }'
    road = railroad(turning_off("circuit W; switch 1; circuit I; road elm; circuit E", pins))
    road.location("main").pin("GP2").cut()
    road.wait(2)
    assert warns_of(road, "W")


def test_a_train_is_warned_of_across_a_crossover_only_while_it_is_lined_over():
    main = track("main", "both", 'circuit W; circuit I; crossover x diverges="west"; road elm')
    road = railroad(plan(OHIO, main, track("other", "both", "circuit O; crossover x; circuit P")))
    assert not warns_of(road, "O")
    road.switch("x").throw()
    road.wait(2)
    assert warns_of(road, "O")


def oval(circuits, road=""):
    layout = f"circuit I; road elm {road}; " + "; ".join(f"circuit {c}" for c in circuits.split())
    return plan(OHIO, track("main", "east", layout, "loop = true"))


BALLOON = 'circuit A; circuit I; road elm; switch 1 diverges="east"; circuit L; switch 1'


@pytest.mark.parametrize(
    ("text", "path", "warns"),
    [
        (oval("A"), "A I A", True),
        (plan(OHIO, track("main", "both", BALLOON)), "A I L", True),
        (oval("A B"), "B I A", False),
        (oval("A B C", 'approach=["A", "B", "C"]'), "C I A", False),
        (oval("A B C", 'approach=["A", "B", "C"]'), "C I A B", True),
    ],
)
def test_a_train_that_leaves_by_a_loop_is_warned_of_once_it_may_be_coming_back(text, path, warns):
    road = railroad(text)
    advance(road, path)
    assert seen(road, 30, lambda: road.road("elm").warning, step=1) == {warns}
