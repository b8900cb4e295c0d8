"""Automatic block on one-way track."""

import pytest

from support.layouts import (
    ANN_ARBOR,
    JOINT_1927,
    NICKEL_PLATE,
    OHIO,
    alarms,
    aspects,
    blank,
    compiled,
    plan,
    railroad,
    restart,
    seen,
    track,
)
from wayside import PlanError

RED = "Stop and Proceed"


def line(rulebook=ANN_ARBOR, second="", in_b="", settings="", tables=""):
    layout = f"signal 2; circuit A; signal 4 {second}; circuit B; {in_b}; signal 6; circuit C"
    return plan(rulebook, track("main", "east", layout), tables, settings=settings)


def test_ann_arbor_automatic_block_a_train_works_the_signals():
    road = railroad(line())
    assert aspects(road, "2 4 6") == ["Clear", "Clear", "Approach"]
    road.circuit("C").occupy()
    road.wait(0.05)
    assert aspects(road, "2 4 6") == ["Clear", "Approach", RED]
    road.circuit("C").vacate()
    road.wait(2.99)
    assert road.signal("6").aspect == RED
    road.wait(0.1)
    assert aspects(road, "2 4 6") == ["Clear", "Clear", "Approach"]


@pytest.mark.parametrize(
    ("element", "upset", "blamed"),
    [
        ("", lambda road: road.circuit("B").occupy(), "circuit B"),
        ("", lambda road: road.location("main").pin("B.clear").cut(), "circuit B"),
        ("switch s", lambda road: road.switch("s").throw(), "switch s"),
        ("drawbridge d", lambda road: road.drawbridge("d").open(), "drawbridge d"),
    ],
)
def test_ann_arbor_506_a_train_a_broken_rail_a_switch_or_a_drawbridge(element, upset, blamed):
    road = railroad(line(in_b=element))
    upset(road)
    road.wait(0.05)
    assert aspects(road, "2 4") == ["Approach", RED]
    assert blamed in road.signal("4").why
    assert "signal, 4," in road.signal("2").why


def test_a_switch_put_back_clears_the_signal_within_the_clear_delay():
    road = railroad(line(in_b="switch s", settings='clear_delay = "1 s"'))
    road.switch("s").throw()
    road.wait(5)
    road.switch("s").restore()
    road.wait(1)
    assert road.signal("4").aspect == "Clear"


def test_an_absolute_signal_shows_stop():
    road = railroad(line(second='kind="absolute"'))
    road.circuit("B").occupy()
    road.wait(0.05)
    assert aspects(road, "2 4") == ["Approach", "Stop"]


def test_advance_approach_warns_of_a_stop_at_the_second_signal():
    layout = "signal 1; circuit Z; signal 2 advance=true; circuit A; signal 4; circuit B; signal 6"
    road = railroad(plan(NICKEL_PLATE, track("main", "east", f"{layout}; circuit C")))
    assert road.signal("2").aspect == "Clear"
    road.circuit("C").occupy()
    road.wait(0.05)
    assert aspects(road, "1 2 4 6") == ["Clear", "Advance Approach", "Approach", RED]


def test_a_mast_without_the_aspect_shows_the_best_safe_one():
    layout = 'signal 2 advance=true, mast="one-head"; circuit A; signal 4; circuit B; signal 6'
    road = railroad(plan(NICKEL_PLATE, track("main", "east", f"{layout}; circuit C")))
    road.circuit("C").occupy()
    road.wait(0.05)
    assert aspects(road, "2 4") == ["Approach", "Approach"]


@pytest.mark.parametrize("count", [1, 2, 5])
def test_a_loop_clears_all_round_and_recovers_behind_a_train(count):
    layout = ";".join(f"signal {n}; circuit C{n}" for n in range(count))
    road = railroad(plan(ANN_ARBOR, track("oval", "east", layout, "loop = true")))
    assert set(road.aspects().values()) == {"Clear"}
    road.circuit("C0").occupy()
    road.wait(0.05)
    assert list(road.aspects().values()) == [RED, *["Clear"] * (count - 2), "Approach"][:count]
    road.circuit("C0").vacate()
    road.wait(3.1)
    assert set(road.aspects().values()) == {"Clear"}


def test_westward_signals_govern_the_circuits_listed_before_them():
    road = railroad(
        plan(ANN_ARBOR, track("main", "west", "circuit A; signal 1; circuit B; signal 3"))
    )
    road.circuit("A").occupy()
    road.wait(0.05)
    assert aspects(road, "1 3") == [RED, "Approach"]


def test_ohio_505_a_block_ends_at_an_end_automatic_block_sign():
    layout = "signal 2; circuit A; end_of_block limit; circuit B; signal 4; circuit C"
    road = railroad(plan(OHIO, track("main", "east", layout)))
    road.circuit("B").occupy()
    road.wait(1)
    assert road.signal("2").aspect == "Approach"
    road.circuit("A").occupy()
    road.wait(0.05)
    assert road.signal("2").aspect == RED


@pytest.mark.parametrize("seconds", [0.02, 0.4, 2])
def test_dirty_wheels_improve_no_signal(seconds):
    road = railroad(line())
    road.circuit("B").occupy()
    road.wait(1)
    for _ in range(4):
        road.circuit("B").vacate()
        assert seen(road, seconds, lambda: road.signal("4").aspect, step=0.02) == {RED}
        road.circuit("B").occupy()
        road.wait(0.05)


@pytest.mark.parametrize("detector_first", [0, 1])
def test_track_power_off_counts_as_occupied_whichever_input_fell_first(detector_first):
    road = railroad(line(tables="[locations.main]\ntrack_power = true"))
    road.circuit("B").occupy()
    road.wait(1)
    road.circuit("B").vacate()
    road.wait(detector_first)
    road.track_power("main").off()
    assert seen(road, 10, lambda: road.signal("4").aspect) == {RED}
    assert "track power" in road.signal("2").why
    road.track_power("main").on()
    assert seen(road, 2.95, lambda: road.signal("4").aspect) == {RED}
    road.wait(0.2)
    assert road.signal("4").aspect == "Clear"


@pytest.mark.parametrize("delay", ["3 s", "0 s"])
def test_a_detector_that_reads_clear_at_power_up_clears_nothing(delay):
    road = railroad(line(settings=f'clear_delay = "{delay}"'))
    restart(road)
    assert seen(road, 0.4, lambda: road.signal("4").aspect, step=0.005) == {RED}


@pytest.mark.parametrize(("level", "fault"), [(0, "both closed"), (1, "both open")])
def test_contacts_that_agree_drop_the_signal_and_name_the_switch(level, fault):
    road = railroad(line(in_b="switch ramp"))
    for contact in ("ramp.normal", "ramp.reverse"):
        road.location("main").pin(contact).drive(level)
    road.wait(0.05)
    assert road.signal("4").aspect == RED
    assert "switch ramp" in road.signal("4").why
    road.wait(11)
    assert alarms(road, "fault") == [f"switch ramp: its normal and reverse contacts are {fault}"]


def test_why_names_the_clear_delay():
    road = railroad(line())
    road.circuit("B").occupy()
    road.wait(1)
    blank(road, "B", 1)
    road.circuit("B").vacate()
    road.wait(1)
    assert "circuit B is waiting out its clear delay" in road.signal("4").why


def test_why_names_a_silent_board():
    road = railroad(line(second='at="far"'))
    road.location("far").power_off()
    road.wait(2.1)
    assert aspects(road, "2 4") == ["Approach", "Dark"]
    assert "location far" in road.signal("2").why


DOUBLE_TRACK = plan(
    JOINT_1927,
    track(
        "4", "east", 'signal 184; circuit 4A; crossover x diverges="west"; signal 224; circuit 4B'
    ),
    track("3", "west", 'circuit 3A; signal 183; circuit 3B at="far"; crossover x; signal 223'),
)


@pytest.mark.parametrize("end", ["3", "4"])
def test_1927_switches_either_end_of_a_crossover_drops_both_tracks(end):
    road = railroad(DOUBLE_TRACK)
    road.switch("x", track=end).throw()
    road.wait(0.25)
    assert aspects(road, "184 223") == [RED, RED]


def test_a_users_condition_holds_a_signal_and_drives_an_output():
    tables = '[inputs.fence]\n[outputs.horn]\nwhen = "not fence and B.occupied"'
    road = railroad(line(second='requires="fence"', tables=tables))
    road.input("fence").on()
    road.wait(0.05)
    assert road.signal("4").aspect == "Clear"
    road.input("fence").off()
    road.wait(0.05)
    assert aspects(road, "2 4") == ["Approach", RED]
    assert "fence" in road.signal("4").why
    assert not road.output("horn").is_on
    road.circuit("B").occupy()
    road.wait(0.05)
    assert road.output("horn").is_on


def test_conditions_that_run_in_a_circle_are_refused():
    layout = 'signal 2 requires="4.proceed"; circuit A; signal 4 requires="2.proceed"; circuit B'
    with pytest.raises(PlanError, match=r"test.toml:\d+: .*circle"):
        compiled(plan(ANN_ARBOR, track("main", "east", layout)))
