"""Automatic interlockings and crossing targets."""

from support.layouts import OHIO, advance, aspects, blank, plan, railroad, seen, spike, track


def road_over(name, diamond):
    layout = f"""
        circuit {name}W; signal {name}E facing="east", kind="home"; circuit {name}X
        diamond d {diamond}; signal {name}V facing="west", kind="home"; circuit {name}Z
    """
    return track(name, "both", layout)


AUTOMATIC = plan(OHIO, road_over("a", 'interlocking="automatic"'), road_over("b", ""))


def arrive(road, *circuits):
    for circuit in circuits:
        road.circuit(circuit).occupy()
        road.wait(1)


def test_ohio_98_an_automatic_diamond_serves_trains_as_they_came():
    road = railroad(AUTOMATIC)
    assert set(road.aspects().values()) == {"Stop"}
    arrive(road, "bW", "aZ")
    assert aspects(road, "bE aV") == ["Approach", "Stop"]
    advance(road, "bW bX")
    arrive(road, "bW")
    assert aspects(road, "bE aV") == ["Stop", "Stop"]
    advance(road, "bX bZ")
    road.circuit("bZ").vacate()
    road.wait(10)
    assert aspects(road, "bE aV") == ["Stop", "Approach"]


def test_a_dead_heat_clears_exactly_one():
    road = railroad(AUTOMATIC)
    road.circuit("aW").occupy()
    arrive(road, "bW")
    assert sorted(aspects(road, "aE bE")) == ["Approach", "Stop"]


def test_a_receding_train_requests_nothing():
    road = railroad(AUTOMATIC)
    advance(road, "aW aX aZ")
    assert seen(road, 30, lambda: road.signal("aV").aspect, step=0.5) == {"Stop"}
    arrive(road, "bW")
    assert road.signal("bE").aspect == "Approach"


def test_the_release_button_lets_a_train_that_has_reversed_ask():
    road = railroad(AUTOMATIC)
    advance(road, "aW aX aZ")
    road.signal("aV").release()
    road.wait(1)
    assert road.signal("aV").aspect == "Approach"


def test_a_stalled_train_loses_the_plant_and_the_time_lock_runs():
    road = railroad(AUTOMATIC)
    arrive(road, "aW", "bW")
    road.wait(237)
    assert aspects(road, "aE bE") == ["Approach", "Stop"]
    road.wait(2)
    assert seen(road, 119, lambda: tuple(aspects(road, "aE bE")), step=0.5) == {("Stop", "Stop")}
    road.wait(2)
    assert aspects(road, "aE bE") == ["Stop", "Approach"]


def test_the_release_button_takes_the_other_signal_away_and_runs_time():
    road = railroad(AUTOMATIC)
    arrive(road, "aW", "bW")
    road.signal("bE").release()
    assert seen(road, 119.5, lambda: tuple(aspects(road, "aE bE")), step=0.5) == {("Stop", "Stop")}
    road.wait(1.5)
    assert aspects(road, "aE bE") == ["Stop", "Approach"]


def test_losing_shunt_changes_no_route():
    road = railroad(AUTOMATIC)
    arrive(road, "aW", "bW")
    blank(road, "aW", 5)
    assert seen(road, 10, lambda: tuple(aspects(road, "aE bE"))) == {("Approach", "Stop")}


def test_an_engine_lost_in_the_dead_section_keeps_the_plant():
    road = railroad(AUTOMATIC)
    advance(road, "aW aX")
    arrive(road, "bW")
    road.circuit("aX").vacate()
    assert seen(road, 200, lambda: road.signal("bE").aspect, step=1) == {"Stop"}


def test_a_spike_on_an_approach_claims_nothing():
    road = railroad(AUTOMATIC)
    spike(road, "aW", 0.3)
    arrive(road, "bW")
    assert aspects(road, "aE bE") == ["Stop", "Approach"]


def test_an_operator_cannot_clear_both_roads():
    road = railroad(plan(OHIO, road_over("a", ""), road_over("b", "")))
    road.signal("bE").request()
    road.signal("aE").request()
    road.wait(1)
    assert aspects(road, "aE bE") == ["Stop", "Approach"]


TARGET = plan(
    OHIO,
    track("nyc", "east", 'circuit A; signal 2; circuit X; diamond d target="horizontal"'),
    track(
        "other", "east", 'circuit B; signal 4; circuit Y; diamond d target="vertical", rests=true'
    ),
)


def test_ohio_98_a_plant_may_rest_lined_against_the_nyc():
    road = railroad(TARGET)
    assert road.target("d").position == "vertical"
    assert aspects(road, "2 4") == ["Stop and Proceed", "Approach"]


def test_ohio_297_a_target_changes_only_after_an_approaching_train_has_had_time():
    road = railroad(TARGET)
    arrive(road, "B")
    road.target("d").call("horizontal")
    road.wait(119)
    assert aspects(road, "2 4") == ["Stop and Proceed"] * 2
    road.wait(2)
    assert (road.target("d").position, road.signal("2").aspect) == ("horizontal", "Approach")
