"""Electric locks, Rule 513 and switch indicators."""

import pytest

from support.layouts import (
    ANN_ARBOR,
    JOINT_1927,
    NICKEL_PLATE,
    OHIO,
    alarms,
    blank,
    compiled,
    plan,
    railroad,
    restart,
    seen,
    spike,
    track,
)
from wayside import SwitchLocked

RED = "Stop and Proceed"
WYE = 'lock="timed", release_circuit="R", derail=true'


def line(options, rulebook=ANN_ARBOR, settings="", switch_at="main", tables=""):
    layout = f"""
        circuit Y; circuit Z; signal 2; circuit A; signal 4; circuit B; circuit R at="{switch_at}"
        circuit C; switch s {options}; signal 6; circuit D
    """
    return plan(rulebook, track("main", "east", layout), tables, settings=settings)


def takes(road, seconds, read):
    """It comes true after this long: never early, and at most a second late."""
    road.wait(seconds - 0.01)
    early = read()
    road.wait(1)
    return not early and read()


def test_ann_arbor_wye_lock_holds_the_switch():
    with pytest.raises(SwitchLocked):
        railroad(line(WYE)).switch("s").throw()


def test_ann_arbor_wye_lock_releases_three_minutes_after_the_padlock():
    road = railroad(line(WYE))
    road.switch("s").remove_padlock()
    road.wait(0.05)
    assert road.signal("4").aspect == RED
    assert takes(road, 179.95, lambda: road.switch("s").unlocked)


def test_ann_arbor_wye_lock_indicator_shows_unlocked_until_switch_and_padlock_are_back():
    road = railroad(line(WYE))
    switch, indicator = road.switch("s"), road.location("main").pin("s.unlock")
    switch.remove_padlock()
    road.wait(181)
    switch.throw()
    switch.replace_padlock()
    road.wait(5)
    assert (indicator.value, road.signal("4").aspect) == (1, RED)
    switch.restore()
    road.wait(3)
    assert (indicator.value, road.signal("4").aspect) == (0, "Clear")


def test_putting_the_padlock_back_resets_the_time():
    road = railroad(line(WYE))
    switch = road.switch("s")
    switch.remove_padlock()
    road.wait(170)
    switch.replace_padlock()
    road.wait(0.1)
    switch.remove_padlock()
    assert takes(road, 180, lambda: switch.unlocked)


def test_a_restart_starts_the_time_again():
    road = railroad(line(WYE))
    road.switch("s").remove_padlock()
    road.wait(170)
    restart(road)
    assert takes(road, 180, lambda: road.switch("s").unlocked)


def test_ann_arbor_wye_lock_releases_for_a_train_on_the_releasing_circuit():
    road = railroad(line(WYE))
    road.circuit("R").occupy()
    road.wait(1)
    road.switch("s").remove_padlock()
    road.wait(2)
    assert road.switch("s").unlocked


def arrives_later(road):
    road.switch("s").remove_padlock()
    road.wait(1)
    road.circuit("R").occupy()


def on_the_block_circuit(road):
    road.circuit("B").occupy()
    road.wait(5)
    road.switch("s").remove_padlock()


def never_seen_clear(road):
    road.circuit("R").occupy()
    restart(road)
    road.wait(10)
    road.switch("s").remove_padlock()


def only_a_spike(road):
    road.circuit("R").occupy()
    road.wait(0.1)
    road.switch("s").remove_padlock()
    spike(road, "R", 0.4)


@pytest.mark.parametrize(
    "case", [arrives_later, on_the_block_circuit, never_seen_clear, only_a_spike]
)
def test_no_quick_release_without_a_train_already_standing(case):
    road = railroad(line(WYE))
    case(road)
    road.wait(170)
    assert not road.switch("s").unlocked


def test_a_releasing_circuit_that_a_cut_wire_would_shunt_is_warned_of():
    pins = '[locations.main]\nboard = "pico"\npins.R.clear = "GP2"'
    warnings = compiled(line(WYE, tables=pins)).warnings
    assert any("R.occupied" in warning.message for warning in warnings)


def test_ann_arbor_wye_lock_emergency_release_holds_the_signals_until_reset():
    road = railroad(line(WYE))
    switch = road.switch("s")
    switch.break_seal()
    switch.throw()
    road.wait(1)
    switch.restore()
    road.wait(600)
    assert road.signal("4").aspect == RED
    assert len(alarms(road, "seal")) == 1
    switch.reset_seal()
    road.wait(3)
    assert road.signal("4").aspect == "Clear"


def test_ann_arbor_wye_derail_off_the_rail_holds_the_signal():
    road = railroad(line(WYE))
    road.switch("s").connect_derail(False)
    road.wait(0.05)
    assert road.signal("4").aspect == RED
    assert "derail" in road.signal("4").why


def test_ohio_104a_the_banner_is_red_while_the_derail_is_set():
    road = railroad(line("derail=true", OHIO))
    banner = road.location("main").pin("s.banner")
    assert banner.value == 1
    road.switch("s").throw()
    road.wait(0.05)
    assert banner.value == 0


def test_no_time_runs_until_a_signal_on_another_board_is_known_to_be_down():
    road = railroad(line(WYE, switch_at="wye"))
    road.location("wye").disconnect()
    road.switch("s").remove_padlock()
    road.wait(300)
    assert not road.switch("s").unlocked
    road.location("wye").connect()
    road.wait(179.9)
    assert not road.switch("s").unlocked
    road.wait(3)
    assert road.switch("s").unlocked


@pytest.mark.parametrize(
    ("train_on", "released"), [("Z", True), ("D", True), ("A", False), ("B", False)]
)
def test_nickel_plate_automatic_lock_holds_while_a_train_is_near(train_on, released):
    road = railroad(line('lock="automatic"', NICKEL_PLATE))
    road.circuit(train_on).occupy()
    road.wait(1)
    road.switch("s").remove_padlock()
    road.wait(2)
    assert road.switch("s").unlocked == released
    road.wait(179)
    assert road.switch("s").unlocked


def test_losing_shunt_releases_no_automatic_lock():
    road = railroad(line('lock="automatic"', NICKEL_PLATE, 'clear_delay = "1 s"'))
    road.circuit("A").occupy()
    road.wait(1)
    road.switch("s").remove_padlock()
    blank(road, "A", 5)
    road.wait(5)
    assert not road.switch("s").unlocked


def test_nickel_plate_controlled_lock_needs_the_operator_each_time():
    road = railroad(line('lock="controlled", release_time="1 min"', NICKEL_PLATE))
    switch = road.switch("s")
    switch.release()
    switch.remove_padlock()
    assert takes(road, 60, lambda: switch.unlocked)
    switch.replace_padlock()
    road.wait(1)
    switch.remove_padlock()
    road.wait(600)
    assert not switch.unlocked
    switch.release()
    road.wait(0.1)
    assert switch.unlocked


def test_the_fast_clock_shortens_the_wait_but_not_the_clear_delay():
    road = railroad(line(WYE, settings="fast_clock = 6"))
    spike(road, "A", 1)
    assert takes(road, 3, lambda: road.signal("2").aspect != RED)
    road.switch("s").remove_padlock()
    assert takes(road, 30, lambda: road.switch("s").unlocked)


@pytest.mark.parametrize(("rulebook", "seconds"), [(ANN_ARBOR, 120), (OHIO, 300)])
def test_rule_513_the_crew_waits_with_the_switch_open(rulebook, seconds):
    road = railroad(line("", rulebook))
    switch = road.switch("s")
    switch.throw()
    road.wait(60)
    switch.restore()
    road.wait(1)
    switch.throw()
    assert takes(road, seconds, lambda: switch.wait_over)
    switch.restore()
    road.wait(0.05)
    assert not switch.wait_over


def test_ohio_513_the_bolt_drops_the_signals_and_starts_five_minutes():
    road = railroad(line('lock="bolt"', OHIO))
    road.switch("s").open_bolt()
    road.wait(0.05)
    assert road.signal("4").aspect == RED
    assert takes(road, 299.95, lambda: road.switch("s").wait_over)


def test_throwing_a_bolt_locked_switch_early_is_recorded():
    road = railroad(line('lock="bolt"', OHIO))
    road.switch("s").open_bolt()
    road.wait(60)
    road.switch("s").throw()
    road.wait(1)
    assert len(alarms(road, "early move")) == 1


@pytest.mark.parametrize(("waited", "count"), [(60, 1), (121, 0)])
def test_entering_the_main_early_is_recorded(waited, count):
    road = railroad(line(""))
    road.switch("s").throw()
    road.wait(waited)
    spike(road, "C", 1)
    assert len(alarms(road, "early move")) == count


@pytest.mark.parametrize(
    ("rulebook", "settings", "over"),
    [(OHIO, "", True), (ANN_ARBOR, "", False), (ANN_ARBOR, "wait_after_unlock = false", True)],
)
def test_rule_513_at_an_electric_lock(rulebook, settings, over):
    road = railroad(line('lock="timed", release_time="10 s"', rulebook, settings))
    road.switch("s").remove_padlock()
    road.wait(11)
    road.switch("s").throw()
    road.wait(1)
    assert road.switch("s").wait_over == over


CROSSOVER = plan(
    ANN_ARBOR,
    track("4", "east", 'signal 2; circuit 4A; crossover x diverges="west", indicator=true'),
    track("3", "west", "circuit 3A; crossover x; signal 1"),
)


def test_rule_513_needs_both_ends_of_a_crossover_open():
    road = railroad(CROSSOVER)
    road.switch("x", track="4").throw()
    road.wait(200)
    road.switch("x", track="3").throw()
    assert takes(road, 120, lambda: road.switch("x").wait_over)


@pytest.mark.parametrize("circuit", ["C", "B", "A", "Z"])
def test_1927_switch_indicator_horizontal_for_its_block_the_one_in_rear_and_its_approach(circuit):
    road = railroad(line("indicator=true", JOINT_1927))
    road.circuit(circuit).occupy()
    road.wait(0.05)
    assert road.switch("s").indicator == "occupied"
    road.circuit(circuit).vacate()
    assert seen(road, 2.5, lambda: road.switch("s").indicator) == {"occupied"}


@pytest.mark.parametrize("circuit", ["Y", "D"])
def test_1927_switch_indicator_clear_for_a_train_farther_off(circuit):
    road = railroad(line("indicator=true", JOINT_1927))
    road.circuit(circuit).occupy()
    road.wait(1)
    assert road.switch("s").indicator == "clear"


def test_1927_switch_indicator_of_a_siding_reports_the_main_and_locks_nothing():
    main = track("main", "east", "signal 2; circuit A; switch s indicator=true; circuit B")
    road = railroad(plan(JOINT_1927, main, track("siding", "both", "switch s; circuit S")))
    road.circuit("S").occupy()
    road.wait(1)
    assert road.switch("s").indicator == "clear"
    road.circuit("B").occupy()
    road.wait(1)
    road.switch("s").throw()
    assert (road.switch("s").indicator, road.switch("s").position) == ("occupied", "reverse")


def test_1927_switch_indicator_at_the_siding_end_of_a_crossover_reports_the_main():
    main = track("main", "east", 'signal 2; circuit A; crossover x diverges="east", indicator=true')
    road = railroad(plan(JOINT_1927, main, track("siding", "both", "circuit S; crossover x")))
    assert road.switch("x", track="siding").indicator == "clear"
    road.circuit("A").occupy()
    road.wait(0.05)
    assert road.switch("x", track="siding").indicator == "occupied"


def test_1927_switch_indicators_of_a_crossover_each_report_the_other_track():
    road = railroad(CROSSOVER)
    road.circuit("3A").occupy()
    road.wait(0.05)
    assert [road.switch("x", track=end).indicator for end in "43"] == ["occupied", "clear"]
