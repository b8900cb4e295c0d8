"""What belongs to a plant, what counts as a train, and who waits for whom."""

import pytest

from support.layouts import (
    NICKEL_PLATE,
    OHIO,
    advance,
    aspects,
    clears,
    obeys,
    plan,
    railroad,
    seen,
    spike,
    track,
)


def occupy(road, circuits):
    for name in circuits.split():
        road.circuit(name).occupy()
    road.wait(2)


THROAT = plan(
    NICKEL_PLATE,
    track(
        "main",
        "both",
        """circuit west; signal in facing="east", kind="home"; circuit os; switch p kind="power"
        circuit near; signal out1 facing="west", kind="home"; circuit one""",
    ),
    track(
        "loop",
        "both",
        'switch p; circuit foul; signal out2 facing="west", kind="home"; circuit two',
    ),
)


@pytest.mark.parametrize(("fouling", "position"), [("foul", "normal"), ("near", "reverse")])
def test_a_tail_short_of_the_leaving_signal_fouls_the_other_route(fouling, position):
    road = railroad(THROAT)
    occupy(road, fouling)
    assert obeys(road, "p", position)
    assert not clears(road, "in")
    assert f"circuit {fouling} is occupied" in road.signal("in").why
    road.circuit(fouling).vacate()
    road.wait(4)
    assert road.signal("in").aspect != "Stop"


def test_a_train_clear_of_the_leaving_signal_fouls_nothing():
    road = railroad(THROAT)
    occupy(road, "two")
    assert clears(road, "in")


def test_a_train_short_of_the_points_fouls_a_route_into_a_spur():
    layout = """circuit a; signal E facing="east", kind="home"; circuit foul; circuit os
        switch p kind="power", diverges="west"; signal W facing="west", kind="home"; circuit b"""
    road = railroad(plan(NICKEL_PLATE, track("main", "both", layout)))
    occupy(road, "foul")
    assert obeys(road, "p", "reverse")
    assert not clears(road, "W")
    road.circuit("foul").vacate()
    road.wait(4)
    assert road.signal("W").aspect != "Stop"


CROSSING = plan(
    OHIO,
    track(
        "main",
        "east",
        "signal a; circuit far; signal b; circuit run; circuit over; diamond d; circuit on",
    ),
    track("branch", "east", 'circuit wait; signal h kind="home"; circuit across; diamond d'),
)


def test_a_home_waits_for_a_train_that_has_passed_the_other_tracks_automatic():
    road = railroad(CROSSING)
    advance(road, "far run")
    road.signal("h").request()
    assert seen(road, 200, lambda: road.signal("h").aspect, step=1) == {"Stop"}
    advance(road, "run over on")
    assert road.signal("h").aspect == "Approach"


@pytest.mark.parametrize(("approaching", "wait"), [("", 0), ("far", 120)])
def test_a_home_gives_a_train_time_to_stop_at_the_automatic_that_it_drops(approaching, wait):
    road = railroad(CROSSING)
    occupy(road, approaching)
    road.signal("h").request()
    assert seen(road, wait, lambda: road.signal("h").aspect, step=1) <= {"Stop"}
    road.wait(0.5)
    assert aspects(road, "b h") == ["Stop and Proceed", "Approach"]


@pytest.mark.parametrize(
    ("on_main", "on_leg", "home"), [("home", "automatic", "m"), ("automatic", "home", "n")]
)
def test_a_home_waits_if_the_train_behind_it_may_be_bound_for_the_other_signal(
    on_main, on_leg, home
):
    main = f"""signal 2; circuit far; circuit both; switch q diverges="east"
        signal m kind="{on_main}"; circuit b; switch s kind="spring", diverges="west"; circuit c"""
    leg = f'switch q; signal n kind="{on_leg}"; switch s'
    road = railroad(plan(NICKEL_PLATE, track("main", "east", main), track("leg", "east", leg)))
    occupy(road, "both")
    road.signal(home).request()
    assert seen(road, 60, lambda: road.signal(home).aspect, step=1) == {"Stop"}
    road.wait(600)
    assert road.signal(home).aspect != "Stop"


def test_a_spring_exit_waits_for_a_train_that_has_passed_an_advance_approach():
    main = """signal 2 advance=true; circuit far; circuit farther; signal 4; circuit near
        signal 6; circuit b; switch s kind="spring"; circuit c"""
    leg = 'circuit p; signal h kind="home"; switch s'
    road = railroad(plan(NICKEL_PLATE, track("main", "east", main), track("leg", "east", leg)))
    occupy(road, "far p")
    assert not clears(road, "h")
    road.wait(600)
    assert road.signal("h").aspect != "Stop"


def test_on_a_figure_eight_a_home_does_not_wait_for_its_own_train():
    layout = """signal h kind="home"; circuit a; diamond d; circuit b
        signal 2; circuit c; diamond d; circuit e; signal 4; circuit f"""
    road = railroad(plan(NICKEL_PLATE, track("main", "east", layout, "loop = true")))
    occupy(road, "f")
    assert clears(road, "h")


def test_two_homes_that_meet_at_a_hand_switch_wait_for_each_other():
    main = 'circuit a; signal m kind="home"; circuit b; circuit c; switch j; circuit d'
    branch = 'circuit e; signal n kind="home"; switch j'
    road = railroad(
        plan(NICKEL_PLATE, track("main", "east", main), track("branch", "east", branch))
    )
    assert clears(road, "m")
    advance(road, "a b")
    road.switch("j").throw()
    road.wait(2)
    assert not clears(road, "n")


def junction(home=""):
    main = f"""
        signal outer advance=true; circuit z; circuit y; signal inner; circuit in
        signal h kind="home"{home}; circuit os; switch p kind="power"; signal next; circuit out
    """
    return railroad(
        plan(
            NICKEL_PLATE, track("main", "east", main), track("spur", "east", "switch p; circuit s")
        )
    )


@pytest.mark.parametrize("seconds", [0.1, 0.45, 2])
def test_a_blip_on_the_plant_and_beyond_it_is_no_train(seconds):
    road = junction()
    assert clears(road, "h")
    occupy(road, "in")
    road.circuit("out").occupy()
    spike(road, "os", seconds)
    road.circuit("out").vacate()
    road.wait(115)
    assert not obeys(road, "p", "reverse")
    road.wait(7)
    assert obeys(road, "p", "reverse")


def test_the_time_lock_runs_by_itself_behind_a_train_that_backs_out():
    road = junction()
    assert clears(road, "h")
    advance(road, "in os in")
    road.wait(110)
    assert not obeys(road, "p", "reverse")
    road.wait(6)
    assert obeys(road, "p", "reverse")


@pytest.mark.parametrize("kind", ["home", "absolute"])
def test_an_automatic_interlocking_comes_back_after_a_train_is_lifted_off(kind):
    ours = (
        'circuit a; signal h kind="home"; circuit b; diamond d interlocking="automatic"; circuit c'
    )
    theirs = f'circuit p; signal x kind="{kind}"; circuit q; diamond d; circuit r'
    road = railroad(
        plan(NICKEL_PLATE, track("ours", "east", ours), track("theirs", "east", theirs))
    )
    advance(road, "a b")
    road.circuit("b").vacate()
    timeout = road.plan.diamonds["d"].approach_timeout / 1000
    road.wait(timeout + 100)
    assert road.indication("h", "locked")
    road.wait(20)
    occupy(road, "p")
    assert road.signal("x").aspect == "Approach"


def test_a_route_is_freed_behind_a_train_in_close_traffic():
    road = junction()
    occupy(road, "out in")
    assert clears(road, "h")
    occupy(road, "os")
    road.circuit("in").vacate()
    road.wait(2)
    occupy(road, "in")
    road.circuit("os").vacate()
    road.wait(6)
    assert obeys(road, "p", "reverse")


def test_approach_locking_reaches_back_to_advance_approach():
    road = junction(", approach_locking=true")
    assert clears(road, "h")
    occupy(road, "z")
    road.signal("h").cancel()
    road.wait(1)
    assert not obeys(road, "p", "reverse")


def test_an_absolute_signal_is_no_control_point():
    main = """
        circuit w; signal E facing="east", kind="home"; circuit a
        signal x facing="east", kind="absolute"; signal y facing="west", kind="absolute"; circuit b
        signal u facing="east", kind="absolute"; signal v facing="west", kind="absolute"; circuit c
        signal W facing="west", kind="home"; circuit e
    """
    road = railroad(plan(NICKEL_PLATE, track("main", "both", main)))
    assert clears(road, "E")
    assert not clears(road, "W")
    assert aspects(road, "y v") == ["Stop", "Stop"]


@pytest.mark.parametrize(("other_main", "released"), [("", True), ("v", False), ("u", False)])
def test_a_crossover_releases_quickly_only_if_the_other_main_is_vacant(other_main, released):
    lock = 'diverges="east", lock="timed", release_circuit="r"'
    road = railroad(
        plan(
            NICKEL_PLATE,
            track("one", "east", f"signal 2; circuit a; circuit r; circuit b; crossover x {lock}"),
            track("two", "west", "circuit y; crossover x; circuit v; signal 3; circuit u"),
        )
    )
    occupy(road, f"r {other_main}")
    road.switch("x").remove_padlock()
    road.wait(2)
    assert road.switch("x").unlocked == released


def test_a_reading_equals_stop_wherever_a_crew_would_stop():
    road = junction()
    occupy(road, "in")
    assert [road.signal(name).reading == "Stop" for name in ("h", "inner", "outer")] == [1, 1, 0]
    assert road.signal("outer").reading == "Approach"


@pytest.mark.parametrize(("approaching", "at_first"), [(False, "Approach"), (True, "Stop")])
def test_a_home_waits_for_a_train_that_may_trail_a_spring_switch(approaching, at_first):
    main = 'circuit a; signal h kind="home"; circuit b; switch s kind="spring"; circuit c'
    leg = "circuit p; signal 4; switch s"
    road = railroad(plan(NICKEL_PLATE, track("main", "east", main), track("leg", "east", leg)))
    if approaching:
        road.circuit("p").occupy()
    road.wait(1)
    assert road.signal("4").reading != "Stop"
    road.signal("h").request()
    road.wait(119)
    assert aspects(road, "h 4") == [at_first, "Stop and Proceed"]
    road.wait(2)
    assert road.signal("h").aspect == "Approach"
