"""A crossover into a circuit with eyes, where no eye sees the train."""

import pytest

from support.layouts import NICKEL_PLATE, obeys, plan, railroad, refusal, restart, track

EYES = 'detector="eyes"'
SOUTH = f"eye c; circuit S {EYES}; crossover x; eye d"
BY_CURRENT = "circuit S; crossover x"


def two_tracks(options="", south=SOUTH, signal=""):
    north = f"""
        signal 2 facing="east"{signal}; eye a; circuit N {EYES}
        crossover x diverges="east"{options}; eye b
    """
    return plan(NICKEL_PLATE, track("north", "both", north), track("south", "both", south))


def after(road, steps):
    """The circuits that are not clear once these have happened. A letter is an eye passed."""
    for step in steps.split():
        if step in road.plan.eyes:
            road.eye(step).cover()
            road.wait(1)
            road.eye(step).uncover()
        elif step in ("throw", "restore"):
            getattr(road.switch("x"), step)()
        else:
            action, circuit = step.split(":")
            getattr(road.circuit(circuit), action)()
        road.wait(6)
    return "".join(name for name in road.plan.circuits if not road.indication(name, "clear"))


@pytest.mark.parametrize("options", ["", ', motor="servo", contacts="none"'])
@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("a", "N"),
        ("a c b", "S"),
        ("throw restore", ""),
        ("throw a restore", "NS"),
        ("throw a d", ""),
        ("a throw restore d", ""),
        ("throw d a restore c", "S"),
        ("a throw restore b", ""),
        # A second train: whichever leaves, the other may be in either circuit.
        ("a c throw restore d", "N"),
        ("a throw restore c d", "N"),
        ("a c throw d restore", "NS"),
        ("throw a reset:N", "NS"),
        ("throw a reset:N reset:S", ""),
        ("throw a reset:S reset:N", ""),
        ("throw a reset:S restore", "NS"),
        ("throw a restore reset:N", "S"),
    ],
)
def test_two_circuits_with_eyes_share_a_train_that_may_have_crossed(options, steps, expected):
    assert after(railroad(two_tracks(options)), steps) == expected


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("occupy:S vacate:S", ""),
        ("throw occupy:S vacate:S restore", "N"),
        ("throw occupy:S vacate:S a", ""),
        ("throw occupy:S vacate:S b", "N"),
        ("a throw occupy:S vacate:S a", "N"),
        ("throw occupy:S reset:N", "NS"),
        ("a throw occupy:S vacate:S restore", "N"),
        ("a throw occupy:S vacate:S restore reset:N", ""),
    ],
)
def test_a_train_on_a_current_detector_may_cross_into_the_eyes(steps, expected):
    assert after(railroad(two_tracks(south=BY_CURRENT)), steps) == expected


def test_points_that_are_unknown_at_power_up_count_no_train_in():
    road = railroad(two_tracks(', motor="stall", contacts="none"', BY_CURRENT))
    road.circuit("S").occupy()
    restart(road)
    road.wait(10)
    assert after(road, "") == "S"


def test_a_power_crossover_is_locked_until_its_train_has_left_the_other_track():
    road = railroad(two_tracks(', kind="power"', f"{SOUTH}; circuit B", ', kind="home"'))
    assert obeys(road, "x", "reverse")
    road.signal("2").request()
    road.wait(5)
    assert road.signal("2").aspect != "Stop"
    after(road, "a")
    road.wait(300)
    assert not obeys(road, "x", "normal")
    after(road, "occupy:B d")
    road.wait(120)
    assert obeys(road, "x", "normal")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ('detector="none"; crossover x', "has no detector"),
        ('at="far"; crossover x', "one board"),
        ('; crossover x at="far"', "one board"),
    ],
)
def test_the_other_circuit_must_be_one_that_the_same_board_can_watch(options, words):
    message, line = refusal(two_tracks(south=f"circuit S {options}"))
    assert words in message and "crossover" in line
