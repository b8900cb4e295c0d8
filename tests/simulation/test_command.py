import re

import pytest

from support.command import wayside
from support.layouts import OHIO, plan, track
from support.small_railroads import BRICKYARD, CROSSOVER, JUNCTION, PASSING_SIDING, RING, ROAD


@pytest.fixture
def simulate(tmp_path):
    def run(text, *options):
        plan = tmp_path / "plan.toml"
        plan.write_text(text, encoding="utf-8")
        return wayside("simulate", plan, *options)

    return run


def time_of(words, out):
    hours, minutes, seconds = re.findall(rf"(\d+):(\d\d):(\d\d) .*{words}", out)[-1]
    return int(hours) * 3600 + int(minutes) * 60 + int(seconds)


def assert_in_order(out, *phrases):
    assert re.search(".*".join(phrases), out, re.DOTALL), out


def test_the_lock_releases_at_once_going_in_and_after_three_minutes_coming_out(simulate):
    status, out, _ = simulate(BRICKYARD)
    assert status == 0
    assert_in_order(
        out,
        "on releasing circuit R",
        "brickyard unlocks after 1.5 s",
        "in the clear at brickyard",
        "4 goes from Clear to Stop and Proceed",
        "brickyard unlocks after 3 min",
    )


def test_rule_513_holds_the_train_with_the_switch_open(simulate):
    out = simulate(BRICKYARD).out
    assert 120 <= time_of("wait lamp at ramp", out) - time_of("throws ramp", out) <= 122
    assert time_of("restores ramp", out) > time_of("wait lamp at ramp", out)


@pytest.mark.parametrize(("options", "waits"), [("", False), (", rule_513 = true", True)])
def test_a_crew_with_a_toggle_waits_only_if_the_plan_asks(simulate, options, waits):
    out = simulate(BRICKYARD.replace('"ramp"', f'"ramp", motor = "servo"{options}')).out
    assert "throws ramp" in out
    assert ("wait lamp at ramp" in out) == waits


def test_trains_that_cannot_meet_run_in_turn(simulate):
    layout = 'signal 1 facing="east"; circuit A; circuit B; signal 2 facing="west"; circuit C'
    out = simulate(plan(OHIO, track("oval", "both", layout, "loop = true"))).out
    assert_in_order(out, "heading east", "Train 1 has finished", "heading west", "2 trains got")


def test_a_bolt_lock_is_worked_five_minutes_before_its_switch(simulate):
    plan = BRICKYARD.replace("ann-arbor-1960", "nyc-ohio").replace(
        '"ramp"', '"ramp", lock = "bolt"'
    )
    out = simulate(plan).out
    assert 300 <= time_of("throws ramp", out) - time_of("works the bolt lock", out) <= 302


@pytest.mark.parametrize(
    ("plan", "phrases"),
    [
        (BRICKYARD.replace("timed", "controlled"), ["operator releases brickyard", "unlocks"]),
        (BRICKYARD.replace("timed", "automatic"), ["Out of the spur", "unlocks at once"]),
        (JUNCTION, ["selector to Hand", "throws J", "passes H at Stop", "restores J"]),
        (CROSSOVER, ["to reverse", "indicator at x", "throws x", "restores x"]),
        (PASSING_SIDING, ["Train 2, .* heading west", "passes WE at Medium", "Train 2 leaves"]),
        (RING, ["passes 1", "passes 2", "passes 3", "is taken off"]),
        (ROAD, ["reaches elm with .* of warning, gates down"]),
    ],
    ids=["controlled", "automatic", "dual-control", "crossover", "meet", "loop", "road"],
)
def test_the_default_run_works_what_the_plan_has(simulate, plan, phrases):
    status, out, _ = simulate(plan)
    assert status == 0
    assert_in_order(out, *phrases)
    assert "authorised" not in out


def test_a_signal_that_will_not_clear_is_passed_on_authority_and_the_run_ends(simulate):
    status, out, _ = simulate(JUNCTION.replace('"home"', '"home", requires = "C.occupied"'))
    assert status == 0
    assert "is authorised to pass it" in out


def test_a_facing_crossover_is_worked_too(simulate):
    out = simulate(CROSSOVER.replace('diverges = "west"', 'diverges = "east"')).out
    assert_in_order(out, "throws x", "restores x", "to reverse", "3 trains got through")


def test_lengths_measured_on_the_model_still_leave_room_for_a_train(simulate):
    status, out, _ = simulate(re.sub('(circuit = ".")', r'\1, length = "4 ft"', RING))
    assert status == 0
    assert "1 train got through" in out


def test_heavy_traffic_on_single_track_never_locks_up(simulate):
    status, out, _ = simulate(PASSING_SIDING, "--hours", 2, "--headway", 3, "--quiet")
    assert status == 0
    assert int(re.search(r"(\d+) trains got through", out)[1]) >= 12
    assert "Train" not in out


def test_an_unknown_track_is_named(simulate):
    status, _, err = simulate(RING, "--track", "rong")
    assert status == 1
    assert 'Did you mean "ring"' in err


@pytest.mark.parametrize("options", [("--hours", "-1"), ("--hours", "nan"), ("--headway", "0")])
def test_a_wrong_option_is_a_usage_error(simulate, options):
    assert simulate(RING, *options).status == 2
