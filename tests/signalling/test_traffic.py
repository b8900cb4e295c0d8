"""Two-way track between control points on different boards."""

import pytest

from support.layouts import (
    ANN_ARBOR,
    JOINT_1927,
    NICKEL_PLATE,
    OHIO,
    advance,
    aspects,
    clears,
    obeys,
    plan,
    railroad,
    restart,
    seen,
    track,
)

RED = "Stop and Proceed"


def stretch(rulebook=NICKEL_PLATE, home="", tables=""):
    layout = f"""
        circuit W at="west"; signal 1E facing="east", kind="home"{home}; circuit A
        signal 2W facing="west"; signal 2E facing="east"; circuit B
        signal 3W facing="west", at="east"; signal 3E facing="east"; circuit C
        signal 4W facing="west", kind="home"{home}; signal 4E facing="east", kind="home"; circuit E
    """
    return plan(rulebook, track("main", "both", layout), tables)


def test_nickel_plate_ctc_lies_over_automatic_block():
    road = railroad(stretch())
    assert clears(road, "1E")
    assert aspects(road, "1E 2E 3E 2W 3W") == ["Clear", "Clear", "Approach", RED, RED]
    road.location("west").pin("A.clear").cut()
    road.wait(0.05)
    assert road.signal("1E").aspect == "Stop"


def test_an_opposing_request_is_dropped_and_never_stored():
    road = railroad(stretch())
    assert clears(road, "1E")
    assert not clears(road, "4W")
    assert "eastward traffic" in road.why_refused("4W", "request").sentence
    road.signal("1E").cancel()
    road.wait(118)
    assert not clears(road, "4W")
    road.wait(60)
    assert road.signal("4W").aspect == "Stop"
    assert clears(road, "4W")


def test_traffic_holds_while_the_train_is_in_the_stretch_and_a_follower_may_enter():
    road = railroad(stretch())
    assert clears(road, "1E")
    advance(road, "W A B")
    road.wait(600)
    assert not clears(road, "4W", call_on=True)
    assert clears(road, "1E")
    assert road.signal("1E").aspect == "Approach"


def test_traffic_turns_once_the_train_has_left():
    road = railroad(stretch())
    assert clears(road, "1E")
    assert clears(road, "4E")
    advance(road, "W A B C E")
    road.circuit("E").vacate()
    assert clears(road, "4W")


@pytest.mark.parametrize("apart", [0, 0.005, 0.01, 0.02, 0.05])
@pytest.mark.parametrize("order", [("1E", "4W"), ("4W", "1E")])
def test_both_ends_asking_at_once_clears_exactly_one(order, apart):
    road = railroad(stretch())
    road.signal(order[0]).request()
    road.wait(apart)
    road.signal(order[1]).request()
    shown = seen(road, 1, lambda: aspects(road, "1E 4W").count("Stop"), step=0.005)
    assert 0 not in shown
    assert aspects(road, "1E 4W").count("Stop") == 1


def test_neither_end_clears_over_a_link_that_has_just_failed():
    road = railroad(stretch())
    road.location("east").disconnect()
    road.signal("1E").request()
    road.signal("4W").request()
    assert seen(road, 5, lambda: tuple(aspects(road, "1E 4W"))) == {("Stop", "Stop")}


def test_a_restarted_end_keeps_its_traffic_for_the_time_lock():
    road = railroad(stretch())
    assert clears(road, "1E")
    restart(road, "west")
    road.wait(118)
    assert not clears(road, "4W")
    road.wait(2)
    assert clears(road, "4W")


def test_1927_entrance_signal_reads_like_a_home_and_needs_consent_for_each_train():
    road = railroad(stretch(JOINT_1927, ", consent=true"))
    assert road.signal("1E").heads == ("red", "red", "red")
    assert not clears(road, "1E")
    road.signal("1E").consent()
    assert clears(road, "1E")
    advance(road, "W A B C")
    assert not clears(road, "1E")


def test_withdrawing_consent_takes_the_signal_away():
    road = railroad(stretch(JOINT_1927, ", consent=true"))
    road.signal("1E").consent()
    assert clears(road, "1E")
    road.signal("1E").withdraw()
    road.wait(0.05)
    assert road.signal("1E").aspect == "Stop"


def manual_block(kind):
    layout = f"""
        circuit W at="west"; signal E facing="east", kind="home", manual_block="{kind}"; circuit A
        signal V facing="west", kind="home", manual_block="{kind}", at="east"; circuit Z
    """
    return plan(OHIO, track("main", "both", layout), '[locations.office]\nlevers = ["E"]')


def test_ohio_305_a_manual_block_signal_is_worked_remotely():
    road = railroad(manual_block("absolute"))
    for button in ("E.consent", "E.request"):
        road.location("office").press(button)
        road.wait(1)
    assert road.signal("E").aspect == "Clear Block"


def test_ohio_305_manual_block_is_permissive_only_for_a_following_train():
    road = railroad(manual_block("permissive"))
    road.signal("E").consent()
    assert clears(road, "E")
    advance(road, "W A")
    road.signal("V").consent()
    assert not clears(road, "V", call_on=True)
    road.signal("E").consent()
    assert clears(road, "E", call_on=True)
    assert road.signal("E").aspect == "Permissive Block"


def test_an_absolute_manual_block_admits_no_second_train():
    road = railroad(manual_block("absolute"))
    road.circuit("A").occupy()
    road.signal("E").consent()
    road.wait(1)
    assert not clears(road, "E")
    assert road.why_refused("E", "call_on")


GALENA = plan(
    ANN_ARBOR,
    track(
        "eastward",
        "east",
        """
        circuit 1A; signal 10 kind="home"; circuit 1B; signal 11 facing="west", kind="home"
        circuit 1C; signal 12; circuit 1D; signal 14 kind="home", at="galena"; circuit 1E
        crossover x kind="power", diverges="east"; circuit 1F
        """,
    ),
    track(
        "westward", "west", 'circuit 2A at="galena"; crossover x; signal 15 kind="home"; circuit 2B'
    ),
    '[locations.main]\nlevers = ["x", "15"]',
)


def test_ann_arbor_galena_street_crossover_is_worked_from_manhattan_junction():
    road = railroad(GALENA)
    road.location("main").press("x.call_reverse")
    road.wait(5)
    assert {road.switch("x", track=end).position for end in ("eastward", "westward")} == {"reverse"}


def test_ann_arbor_manhattan_to_galena_against_the_current_by_signal_indication():
    road = railroad(GALENA)
    assert obeys(road, "x", "reverse")
    assert clears(road, "11")
    assert clears(road, "15")
    assert road.signal("12").aspect == RED
    assert not clears(road, "10")


def test_nickel_plate_controlled_siding_holds_a_meet():
    main = """
        circuit W at="west"; signal 2E facing="east", kind="home"; circuit 1T; switch 1 kind="power"
        signal 2WA facing="west", kind="home"; circuit M
        signal 4EA facing="east", kind="home", at="east"; circuit 3T; switch 3 kind="power"
        signal 4W facing="west", kind="home"; circuit E
    """
    siding = """
        switch 1; signal 2WB facing="west", kind="home"; circuit S
        signal 4EB facing="east", kind="home", at="east"; switch 3
    """
    road = railroad(
        plan(NICKEL_PLATE, track("main", "both", main), track("siding", "both", siding))
    )
    assert obeys(road, "1", "reverse")
    assert clears(road, "2E")
    assert clears(road, "4W")
    assert aspects(road, "2E 4W") == ["Medium Approach", "Approach"]
    advance(road, "W 1T S")
    advance(road, "E 3T M")
    assert obeys(road, "1", "normal")
    assert obeys(road, "3", "reverse")
    assert clears(road, "2WA")
    assert clears(road, "4EB")
    assert aspects(road, "2WA 4EB") == ["Approach", "Medium Approach"]


def test_why_blames_no_healthy_board_for_a_signal_that_nobody_requested():
    assert railroad(stretch()).signal("1E").explanation.things == ("1E",)


def test_why_names_the_opposing_signal_and_the_time_lock():
    road = railroad(stretch())
    assert clears(road, "1E")
    road.signal("1E").cancel()
    assert not clears(road, "4W")
    assert "signal 1E holds the track" in road.signal("4W").why
    assert "time lock" in road.signal("1E").why
