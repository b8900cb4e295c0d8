"""Motors on hand switches, toggles, and switches with one contact or none."""

from itertools import pairwise

import pytest

from support.layouts import (
    ANN_ARBOR,
    NICKEL_PLATE,
    alarms,
    compiled,
    plan,
    railroad,
    refusal,
    restart,
    seen,
    track,
)
from wayside import Railroad

RED, YELLOW = "Stop and Proceed", "Approach"
MOTORS = ("stall", "servo", "twin-coil")


def spur(options, settings="", at="main"):
    layout = f'circuit Z; signal 2; circuit A at="{at}"; switch s {options}; circuit B'
    return plan(ANN_ARBOR, track("main", "east", layout), settings=settings)


def junction(options, settings='time_lock = "10 s"'):
    main = f'circuit A; signal 2 kind="home"; circuit T; switch s {options}; circuit B'
    tracks = track("main", "east", main), track("branch", "east", "switch s; circuit C")
    return plan(NICKEL_PLATE, *tracks, settings=settings)


def is_driven(road, name="s", at="main"):
    board = road.location(at).board
    return any(board.output(f"{name}.motor_{way}") for way in ("normal", "reverse"))


@pytest.mark.parametrize("contacts", ["both", "normal", "reverse", "none"])
@pytest.mark.parametrize("motor", MOTORS)
def test_the_signal_drops_before_the_points_move_and_clears_once_they_are_back(motor, contacts):
    road = railroad(spur(f'motor="{motor}", contacts="{contacts}"'))
    switch, signal = road.switch("s"), road.signal("2")
    assert signal.aspect == YELLOW
    switch.throw()
    road.wait(0.05)
    assert (signal.aspect, is_driven(road)) == (RED, False)
    assert seen(road, 4.9, lambda: signal.aspect) == {RED}
    assert (switch.position, road.indication("s", "reverse")) == ("reverse", True)
    switch.restore()
    states = seen(road, 6, lambda: (switch.position, signal.aspect))
    assert {position for position, aspect in states if aspect != RED} == {"normal"}
    assert (signal.aspect, is_driven(road), road.events) == (YELLOW, False, [])


def test_a_switch_waits_for_word_that_another_board_has_dropped_its_signal():
    road = railroad(spur('motor="stall"', at="far"))
    road.location("far").disconnect()
    road.switch("s").throw()
    road.wait(30)
    assert road.switch("s").position == "normal"
    road.location("far").connect()
    road.wait(6)
    assert road.switch("s").position == "reverse"


def test_the_latest_of_toggle_and_call_wins():
    road = railroad(spur('motor="servo", contacts="none"'))
    switch = road.switch("s")
    for act, position in (
        (switch.throw, "reverse"),
        (lambda: switch.call("normal"), "normal"),
        (switch.restore, "normal"),
        (lambda: switch.call("reverse"), "reverse"),
        (lambda: restart(road), "normal"),
    ):
        act()
        road.wait(5)
        assert switch.position == position


def test_points_sent_back_in_mid_stroke_get_their_whole_time_again():
    road = railroad(spur('motor="stall", contacts="none", travel_time="4 s"'))
    road.switch("s").throw()
    road.wait(3)
    road.switch("s").restore()
    assert seen(road, 4, lambda: road.indication("s", "normal")) == {False}
    road.wait(1)
    assert road.indication("s", "normal") and road.switch("s").position == "normal"


def test_push_buttons_work_it_and_nothing_moves_at_power_up():
    road = railroad(spur('motor="stall", contacts="none", lever="buttons"'))
    assert road.signal("2").aspect == RED
    assert "switch s is not known to lie" in road.signal("2").why
    road.location("main").press("s.call_reverse")
    road.wait(5)
    restart(road)
    assert seen(road, 10, lambda: road.switch("s").position) == {"reverse"}
    road.location("main").press("s.call_normal")
    road.wait(6)
    assert road.signal("2").aspect == YELLOW


@pytest.mark.parametrize("contacts", ["normal", "none"])
def test_the_board_holds_a_locked_switch_for_the_three_minutes(contacts):
    road = railroad(spur(f'motor="twin-coil", contacts="{contacts}", lock="timed"'))
    switch = road.switch("s")
    switch.throw()
    road.wait(600)
    assert (switch.position, road.signal("2").aspect) == ("normal", YELLOW)
    switch.remove_padlock()
    road.wait(179.9)
    assert switch.position == "normal"
    road.wait(1.1)
    assert switch.position == "reverse"
    switch.restore()
    switch.replace_padlock()
    road.wait(4)
    assert (switch.position, switch.unlocked, road.signal("2").aspect) == ("normal", False, YELLOW)


def test_detector_locking_keeps_a_toggle_waiting_and_drops_a_call():
    road = railroad(spur('motor="stall", detector_locking=true'))
    switch = road.switch("s")
    for act, position in (lambda: switch.call("reverse"), "normal"), (switch.throw, "reverse"):
        road.circuit("A").occupy()
        act()
        road.wait(60)
        road.circuit("A").vacate()
        road.wait(5)
        assert switch.position == "normal"
        road.wait(4)
        assert switch.position == position


def test_no_signal_clears_between_a_train_leaving_and_a_waiting_toggle_being_obeyed():
    road = railroad(spur('motor="stall", detector_locking=true'))
    road.circuit("A").occupy()
    road.switch("s").throw()
    road.wait(10)
    road.circuit("A").vacate()
    assert seen(road, 10, lambda: road.signal("2").aspect) == {RED}
    assert road.switch("s").position == "reverse"


@pytest.mark.parametrize("motor", ["stall", "servo"])
def test_the_frog_changes_at_mid_stroke(motor):
    road = railroad(spur(f'motor="{motor}", contacts="none", frog=true, travel_time="2 s"'))
    switch = road.switch("s")
    for act, position in (switch.throw, "reverse"), (switch.restore, "normal"):
        act()
        road.wait_until(lambda: switch.position == "moving", step=0.01)
        assert 0.8 < road.wait_until(lambda now=position: switch.frog == now, step=0.01) < 1.2
        road.wait(5)
        assert switch.frog == position


@pytest.mark.parametrize(
    ("options", "settings", "count"),
    [("", "", 0), (", rule_513=true", "", 1), ("", 'hand_switch_wait = "1 min"', 1)],
)
def test_an_early_move_is_an_alarm_only_if_the_plan_asks(options, settings, count):
    road = railroad(spur(f'motor="servo", contacts="none"{options}', settings))
    road.switch("s").throw()
    road.wait(5)
    road.circuit("A").occupy()
    road.wait(1)
    assert len(alarms(road, "early move")) == count


@pytest.mark.parametrize("kind", ["hand", "power"])
def test_points_start_one_at_a_time_at_power_up(kind):
    options = f'kind="{kind}", lever="toggle", motor="twin-coil", contacts="none"'
    layout = "circuit A; " + "; ".join(f"switch {name} {options}" for name in "pqrs")
    text = plan(ANN_ARBOR, track("main", "east", layout), settings='time_lock = "1 s"')
    road = Railroad(compiled(text), settle=False)
    road.switch("q").set_toggle("reverse")
    road.wait(10)
    pulses = []
    for name, way in zip("pqrs", ("normal", "reverse", "normal", "normal"), strict=True):
        assert road.switch(name).position == way
        _, (on, _), (off, _) = road.location("main").board.pin(f"{name}.motor_{way}").history
        assert off - on <= 250
        pulses.append((on, off))
    assert all(off < on for (_, off), (on, _) in pairwise(sorted(pulses)))


@pytest.mark.parametrize("kind", ["hand", "power"])
def test_a_coil_is_fired_once_at_points_that_are_stuck(kind):
    road = railroad(junction(f'kind="{kind}", lever="toggle", motor="twin-coil"'))
    road.switch("s").jam()
    road.switch("s").set_toggle("reverse")
    road.wait(120)
    history = road.location("main").board.pin("s.motor_reverse").history
    assert [level for _, level in history] == [0, 1, 0]
    assert "switch s did not reach reverse in time" in alarms(road, "fault")


@pytest.mark.parametrize("contacts", ["both", "normal", "none"])
def test_a_toggle_left_at_reverse_through_a_power_up_is_obeyed(contacts):
    road = railroad(junction(f'kind="power", lever="toggle", contacts="{contacts}"'))
    road.location("main").power_off()
    road.switch("s").set_toggle("reverse")
    road.location("main").power_on()
    for _ in range(20):
        road.signal("2").request()
        road.wait(1)
        assert road.signal("2").aspect == "Stop" or road.switch("s").position == "reverse"
    assert road.signal("2").aspect != "Stop"


def test_a_toggle_waits_for_the_route_to_be_free_and_no_request_is_taken_meanwhile():
    road = railroad(junction('kind="power", lever="toggle"'))
    switch, signal = road.switch("s"), road.signal("2")
    signal.request()
    road.wait(1)
    switch.set_toggle("reverse")
    road.wait(60)
    assert switch.position == "normal" and signal.aspect != "Stop"
    signal.cancel()
    signal.request()
    assert seen(road, 9.9, lambda: (switch.position, signal.aspect)) == {("normal", "Stop")}
    road.wait(5)
    switch.call("normal")
    assert seen(road, 5, lambda: switch.position) == {"reverse"}


def test_a_power_switch_with_no_contacts_is_unknown_after_a_restart_or_hand_operation():
    road = railroad(junction('kind="dual-control", contacts="none"'))
    switch = road.switch("s")
    for upset in lambda: restart(road), lambda: (switch.select("hand"), switch.select("motor")):
        switch.call("normal")
        road.wait(4)
        assert road.indication("s", "normal")
        upset()
        road.wait(20)
        road.signal("2").request()
        assert seen(road, 5, lambda: road.signal("2").aspect) == {"Stop"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ('contacts="none"', "no contacts and no motor"),
        ('kind="spring", motor="servo"', "motor on switch"),
        ('lever="toggle"', "needs motor"),
        ("frog=true", "needs motor"),
        ('kind="power", detector_locking=true', 'needs kind = "hand"'),
        ('motor="stall", travel_time="12 s"', "longer than travel_time"),
        ('motor="stall", travel_time="0 s"', "so fast"),
        ('motor="stall", contacts="none", motor_timeout="5 s"', "needs contacts"),
        ('kind="power", lever="toggle", dcc=4', "could not obey DCC"),
    ],
)
def test_a_combination_that_makes_no_sense_is_refused_at_its_line(options, words):
    message, line = refusal(spur(options))
    assert words in message and "switch" in line
