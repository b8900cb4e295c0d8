"""Track with no detector, and signals that stand inside a circuit."""

import pytest

from support.layouts import NICKEL_PLATE, advance, aspects, clears, obeys, plan, railroad, track

BLIND = 'detector="none"'


def junction(home="", approach=""):
    main = f"""
        circuit in {approach}; signal h kind="home"{home}; circuit points {BLIND}
        switch p kind="power"; circuit out; signal next; circuit far
    """
    spur = f"switch p; circuit yard {BLIND}"
    return railroad(plan(NICKEL_PLATE, track("main", "east", main), track("spur", "east", spur)))


def requested(road):
    road.signal("h").request()
    road.wait(1)
    return road.signal("h").aspect


def test_a_route_through_it_serves_one_train_and_frees_behind_it():
    road = junction()
    assert requested(road) == "Clear"
    road.circuit("in").occupy()
    road.wait(5)
    road.circuit("out").occupy()
    road.wait(600)
    assert road.signal("h").aspect == "Stop"
    assert not obeys(road, "p", "reverse")
    road.circuit("in").vacate()
    road.wait(6)
    assert obeys(road, "p", "reverse") and obeys(road, "p", "normal")
    road.circuit("out").vacate()
    road.wait(6)
    assert road.signal("h").aspect == "Stop"


def test_with_no_detector_in_rear_it_frees_when_the_train_has_gone_on():
    road = junction(approach=BLIND)
    assert requested(road) == "Clear"
    advance(road, "out")
    assert not obeys(road, "p", "reverse")
    advance(road, "out far")
    assert obeys(road, "p", "reverse")


def test_a_route_that_ends_in_it_is_at_restricted_speed_and_frees_on_time():
    road = junction()
    assert obeys(road, "p", "reverse")
    assert requested(road) == "Restricting"
    advance(road, "in")
    road.circuit("in").vacate()
    road.wait(115)
    assert road.signal("h").aspect == "Stop"
    assert not obeys(road, "p", "normal")
    road.wait(5)
    assert obeys(road, "p", "normal")


def test_a_mast_that_cannot_say_restricted_shows_the_least_that_it_can():
    main = f'signal 1 mast="one-head"; circuit a; circuit b {BLIND}; signal 2; circuit c'
    road = railroad(plan(NICKEL_PLATE, track("main", "east", main)))
    assert aspects(road, "1 2") == ["Approach", "Approach"]


def test_approach_locking_does_not_take_unseen_track_for_vacant():
    road = junction(", approach_locking=true")
    assert requested(road) == "Clear"
    road.signal("h").cancel()
    road.wait(1)
    assert not obeys(road, "p", "reverse")


@pytest.mark.parametrize("kind", ["automatic", "home"])
def test_a_signal_inside_a_circuit_ignores_that_circuit(kind):
    main = f'signal 1 kind="{kind}"; circuit a; signal 2 kind="{kind}"; circuit a; circuit b'
    road = railroad(plan(NICKEL_PLATE, track("main", "east", main)))
    for name in "12" if kind == "home" else "":
        road.signal(name).request()
    road.wait(1)
    assert aspects(road, "1 2") == ["Clear", "Approach"]
    advance(road, "a")
    assert (road.signal("1").reading, road.signal("2").aspect) == ("Stop", "Approach")
    advance(road, "b")
    assert road.signal("2").reading == "Stop"


@pytest.mark.parametrize("comes_out", [True, False])
def test_a_train_that_vanishes_between_control_points_keeps_its_traffic(comes_out):
    main = f"""
        circuit W; signal 2 kind="home", facing="east"; circuit A; circuit B; circuit C {BLIND}
        circuit D; circuit E; signal 3 kind="home", facing="west"; circuit F
    """
    road = railroad(plan(NICKEL_PLATE, track("main", "both", main)))
    road.signal("2").request()
    advance(road, "W A B")
    road.circuit("B").vacate()
    road.wait(100)
    assert not clears(road, "3")
    if comes_out:
        advance(road, "D E F")
        road.circuit("F").vacate()
    road.wait(6 if comes_out else 30)
    assert clears(road, "3")
