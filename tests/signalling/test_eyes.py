"""Circuits that have an optical detector at each end."""

import pytest

from support.layouts import (
    ANN_ARBOR,
    NICKEL_PLATE,
    aspects,
    obeys,
    plan,
    railroad,
    refusal,
    restart,
    seen,
    track,
)

RED, YELLOW, GREEN = "Stop and Proceed", "Approach", "Clear"
EYES = 'detector="eyes"'
RING = "; ".join(f"eye {n}e; circuit {c} {EYES}" for n, c in enumerate("ABCD", 1))
BLOCKS = "; ".join(f"signal {n}; eye {n}e; circuit {c} {EYES}" for n, c in enumerate("ABCD", 1))
OVAL = plan(ANN_ARBOR, track("main", "east", BLOCKS, "loop = true"))


def between_detectors(options="", traffic="both", at="main"):
    layout = f'circuit W; eye w; circuit X {EYES}{options}; eye e at="{at}"; circuit E'
    return plan(ANN_ARBOR, track("main", traffic, layout))


def run_past(road, eyes):
    """Three cars, with a gap that uncovers the eye behind each."""
    for eye in eyes.split():
        for _ in range(3):
            road.eye(eye).cover()
            road.wait(1)
            road.eye(eye).uncover()
            road.wait(0.4)
        road.wait(4)


def occupied(road):
    return "".join(name for name in road.plan.circuits if not road.indication(name, "clear"))


def test_the_signals_follow_a_train_round_and_protect_it_where_it_stops():
    road = railroad(OVAL)
    assert aspects(road, "1 2 3 4") == [GREEN] * 4
    expected = [RED, GREEN, GREEN, YELLOW]
    for eye in ["1e", "2e", "3e", "4e", "1e", "2e"]:
        run_past(road, eye)
        road.wait(600)
        assert aspects(road, "1 2 3 4") == expected
        expected.insert(0, expected.pop())


def test_it_clears_one_clear_delay_after_the_last_car():
    road = railroad(OVAL)
    run_past(road, "1e")
    for gap in 0.1, 2.9, 2.9:
        road.eye("2e").cover()
        road.wait(1)
        road.eye("2e").uncover()
        assert seen(road, gap, lambda: occupied(road)) == {"AB"}
    road.wait(0.2)
    assert occupied(road) == "B"


@pytest.mark.parametrize("at", ["main", "far"])
def test_it_works_both_ways_beside_current_detectors(at):
    road = railroad(between_detectors(at=at))
    for first, second in "we", "ew", "ew", "we":
        run_past(road, first)
        assert occupied(road) == "X"
        run_past(road, second)
        assert occupied(road) == ""


def test_a_train_longer_than_the_circuit_holds_it_until_its_tail_is_out():
    road = railroad(between_detectors())
    west, east = road.eye("w"), road.eye("e")
    for act in west.cover, east.cover, west.uncover:
        act()
        assert seen(road, 10, lambda: occupied(road)) == {"X"}
    east.uncover()
    road.wait(3.1)
    assert occupied(road) == ""


def test_on_two_way_track_a_train_that_was_there_at_power_up_is_placed_within_a_lap():
    road = railroad(plan(ANN_ARBOR, track("main", "both", RING, "loop = true")))
    steps = [("2e", "AB"), ("3e", "AC"), ("4e", "AD"), ("1e", "A"), ("2e", "B"), ("3e", "C")]
    for eye, expected in steps:
        run_past(road, eye)
        assert occupied(road) == expected


def test_a_train_that_backs_out_leaves_it_occupied_until_it_is_reset():
    road = railroad(OVAL)
    run_past(road, "1e 2e 2e")
    assert occupied(road) == "AB"
    road.circuit("B").reset()
    road.wait(0.1)
    assert occupied(road) == "A"
    run_past(road, "2e 3e")
    assert occupied(road) == "C"


def test_a_reset_is_ignored_while_a_train_covers_an_eye():
    road = railroad(between_detectors())
    road.eye("w").cover()
    road.wait(1)
    road.circuit("X").reset()
    road.wait(1)
    road.eye("w").uncover()
    road.wait(60)
    assert occupied(road) == "X"


def test_a_second_train_that_enters_as_the_first_leaves_is_kept():
    road = railroad(between_detectors(traffic="east"))
    run_past(road, "w")
    road.eye("e").cover()
    run_past(road, "w")
    road.eye("e").uncover()
    road.wait(60)
    assert occupied(road) == "X"
    run_past(road, "e")
    assert occupied(road) == ""


def test_a_timeout_runs_from_when_a_train_was_last_seen():
    road = railroad(between_detectors(', timeout="1 min"'))
    road.eye("w").cover()
    road.wait(600)
    road.eye("w").uncover()
    road.wait(62.9)
    assert occupied(road) == "X"
    road.wait(0.3)
    assert occupied(road) == ""


def test_it_starts_clear_unless_a_train_stands_on_an_eye():
    road = railroad(OVAL)
    run_past(road, "1e")
    road.eye("3e").cover()
    restart(road)
    road.wait(2)
    road.eye("3e").uncover()
    road.wait(4)
    assert occupied(road) == "C"


def test_a_train_may_have_passed_an_eye_that_could_not_be_read():
    road = railroad(between_detectors(at="far"))
    road.location("far").disconnect()
    road.wait(5)
    road.location("far").connect()
    road.wait(60)
    assert occupied(road) == "X"
    run_past(road, "e w")
    assert occupied(road) == ""


def test_a_dead_end_is_left_by_the_eye_that_it_was_entered_by():
    layout = f"circuit W; eye w; circuit X {EYES}; bumper end"
    road = railroad(plan(ANN_ARBOR, track("main", "both", layout)))
    for expected in "X", "", "X":
        run_past(road, "w")
        assert occupied(road) == expected


def test_a_dead_end_that_has_lost_count_stays_occupied_until_it_is_reset():
    layout = f'circuit W; eye w at="far"; circuit X {EYES}, at="main"; bumper end'
    road = railroad(plan(ANN_ARBOR, track("main", "both", layout)))
    road.location("far").disconnect()
    road.wait(3)
    run_past(road, "w")
    road.location("far").connect()
    road.wait(10)
    run_past(road, "w w")
    assert occupied(road) == "X"
    road.circuit("X").reset()
    road.wait(1)
    assert occupied(road) == ""


def test_eyes_lock_a_power_switch_and_free_its_route_behind_the_train():
    main = f"""
        circuit A; signal 2 kind="home"; eye a; circuit T {EYES}; switch 1 kind="power"
        eye b; circuit B
    """
    tracks = track("main", "east", main), track("branch", "east", "switch 1; eye c; circuit C")
    road = railroad(plan(NICKEL_PLATE, *tracks))
    road.circuit("A").occupy()
    road.signal("2").request()
    road.wait(3)
    assert road.signal("2").aspect != "Stop"
    run_past(road, "a")
    road.circuit("A").vacate()
    road.wait(300)
    assert not obeys(road, "1", "reverse")
    road.circuit("B").occupy()
    run_past(road, "b")
    road.wait(2)
    assert obeys(road, "1", "reverse")


@pytest.mark.parametrize(
    ("layout", "words", "on_the_line"),
    [
        (f"eye a; circuit X {EYES}; circuit Y", 'no eye where it meets circuit "Y"', '"X"'),
        (f"circuit X {EYES}; eye a", "meets the end of the track", '"X"'),
        ("circuit X; eye a; circuit Y", "serves no circuit", '"a"'),
        (f"eye a; circuit X {EYES}; eye b; eye c", "stand at one joint", '"c"'),
        (f'eye a; circuit X {EYES}, timeout="0 s"; eye b', 'at least "1 s"', '"X"'),
        ('circuit X detector="none", clear_delay="1 s"', '"current" or "eyes"', '"X"'),
        ('circuit X detector="none"; signal 2 requires="X.clear"; circuit Y', "no detector", '"2"'),
        ('circuit X; road R approach=[], timeout="1 min"', "needs approach", '"R"'),
        ('circuit X timeout="1 min"', 'needs detector = "eyes"', '"X"'),
        (f"eye a; circuit X {EYES}, track_power=true; eye b", 'detector = "current"', '"X"'),
    ],
)
def test_eyes_that_cannot_do_their_job_are_refused_at_their_line(layout, words, on_the_line):
    message, line = refusal(plan(ANN_ARBOR, track("main", "east", layout)))
    assert words in message and on_the_line in line
