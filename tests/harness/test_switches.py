import pytest

from support.layouts import railroad as railroad_of
from support.small_railroads import BRICKYARD, CROSSOVER, JUNCTION
from wayside import SwitchLocked


def test_an_electric_lock_holds_the_switch_until_it_releases():
    railroad = railroad_of(BRICKYARD)
    switch = railroad.switch("brickyard")
    with pytest.raises(SwitchLocked, match="Remove the padlock"):
        switch.throw()
    switch.remove_padlock()
    railroad.wait(179)
    with pytest.raises(SwitchLocked):
        switch.throw()
    assert switch.position == "normal"
    railroad.wait(2)
    switch.throw()
    assert switch.position == "reverse"


def test_the_emergency_release_and_restoring_need_no_board():
    railroad = railroad_of(BRICKYARD)
    railroad.location("main").power_off()
    switch = railroad.switch("brickyard")
    switch.break_seal()
    switch.throw()
    switch.reset_seal()
    assert (switch.position, switch.unlocked) == ("reverse", False)
    switch.restore()
    assert switch.position == "normal"


def test_a_bolt_lock_holds_the_crew_and_not_the_switch():
    railroad = railroad_of(BRICKYARD.replace('"ramp"', '"ramp", lock = "bolt"'))
    ramp = railroad.switch("ramp")
    ramp.open_bolt()
    ramp.throw()
    railroad.wait(1)
    assert (ramp.position, ramp.bolted, ramp.wait_over) == ("reverse", False, False)


def test_a_derail_left_off_the_rail_drops_the_signal():
    railroad = railroad_of(BRICKYARD)
    railroad.switch("brickyard").connect_derail(False)
    railroad.wait(0.05)
    assert railroad.signal("4").aspect == "Stop and Proceed"


def test_a_crossover_is_thrown_one_end_at_a_time_or_both_together():
    railroad = railroad_of(CROSSOVER)
    both, up, down = (railroad.switch("x", track) for track in (None, "up", "down"))
    up.throw()
    assert (up.position, down.position, both.position) == ("reverse", "normal", "moving")
    both.throw()
    assert (up.position, down.position, both.position) == ("reverse",) * 3


def test_each_end_of_a_crossover_has_its_own_indicator():
    railroad = railroad_of(CROSSOVER)
    railroad.circuit("U1").occupy()
    railroad.wait(0.05)
    assert railroad.switch("x", "down").indicator == "occupied"
    assert railroad.switch("x", "up").indicator == "clear"


def test_wheels_push_a_spring_switch_open():
    railroad = railroad_of(BRICKYARD.replace('"ramp"', '"ramp", kind = "spring"'))
    railroad.switch("ramp").trail()
    railroad.wait(0.05)
    assert railroad.signal("6").aspect == "Stop and Proceed"
    railroad.switch("ramp").untrail()
    railroad.wait(3.1)
    assert railroad.signal("6").aspect == "Approach"


@pytest.mark.parametrize(
    ("motor", "after_a_second"),
    [("stall", "moving"), ("servo", "moving"), ("twin-coil", "reverse")],
)
def test_every_kind_of_motor_arrives_within_five_seconds(motor, after_a_second):
    railroad = railroad_of(JUNCTION.replace('"dual-control"', f'"power", motor = "{motor}"'))
    switch = railroad.switch("J")
    switch.call("reverse")
    railroad.wait(1)
    assert switch.position == after_a_second
    railroad.wait(3.9)
    assert railroad.indication("J", "reverse")
    switch.call("normal")
    railroad.wait(4.9)
    assert switch.position == "normal"


def test_a_motor_stops_where_it_is_when_the_board_loses_power():
    railroad = railroad_of(JUNCTION)
    railroad.switch("J").call("reverse")
    railroad.wait(1)
    railroad.location("main").power_off()
    railroad.wait(10)
    assert railroad.switch("J").position == "moving"


def test_jammed_points_stay_open_until_freed_and_called_again():
    railroad = railroad_of(JUNCTION)
    switch = railroad.switch("J")
    switch.jam()
    switch.call("reverse")
    railroad.wait(15)
    switch.free()
    railroad.wait(5)
    assert switch.position == "moving"
    switch.call("reverse")
    railroad.wait(5)
    assert switch.position == "reverse"


def test_a_power_switch_is_thrown_by_hand_only_with_its_selector_at_hand():
    railroad = railroad_of(JUNCTION)
    switch = railroad.switch("J")
    with pytest.raises(SwitchLocked, match="select"):
        switch.throw()
    switch.select("hand")
    switch.throw()
    switch.call("normal")
    railroad.wait(5)
    assert switch.position == "reverse"
