"""Absolute permissive block."""

import pytest

from support.layouts import OHIO, advance, aspects, blank, plan, railroad, restart, spike, track

RED = "Stop and Proceed"


def section(far="main", headblock=""):
    layout = f"""
        circuit W; signal 1W facing="west"; signal 1E facing="east", kind="absolute"{headblock}
        circuit A; signal 2E facing="east"; signal 2W facing="west"
        circuit B; switch spur; signal 3W facing="west", at="{far}"; signal 3E facing="east"
        circuit C; signal 4W facing="west", kind="absolute"; signal 4E facing="east"; circuit E
    """
    return plan(OHIO, track("main", "both", layout))


@pytest.fixture(params=["main", "far"], ids=["one board", "two boards"])
def road(request):
    return railroad(section(request.param))


def test_an_entering_train_tumbles_the_opposing_signals_down(road):
    assert aspects(road, "1E 4W") == ["Clear", "Clear"]
    road.circuit("W").occupy()
    road.wait(1)
    assert road.signal("4W").aspect == "Clear"
    road.circuit("A").occupy()
    road.wait(0.25)
    assert aspects(road, "2W 3W 4W") == [RED, RED, "Stop"]
    assert aspects(road, "2E 3E") == ["Clear", "Clear"]
    assert "circuit A" in road.signal("4W").why


@pytest.mark.parametrize(
    ("path", "behind", "ahead"), [("W A B C E", "1E", "4W"), ("E C B A W", "4W", "1E")]
)
def test_a_following_train_may_enter_but_an_opposing_one_may_not(road, path, behind, ahead):
    circuits = path.split()
    advance(road, " ".join(circuits[:3]))
    assert aspects(road, f"{behind} {ahead}") == ["Approach", "Stop"]
    advance(road, " ".join(circuits[2:4]))
    assert aspects(road, f"{behind} {ahead}") == ["Clear", "Stop"]
    advance(road, " ".join(circuits[3:]))
    assert road.signal(ahead).aspect == "Clear"


def test_a_train_moved_on_with_no_wait_is_seen_to_span_the_joint():
    road = railroad(section())
    road.circuit("A").occupy()
    road.wait(0.1)
    road.circuit("B").occupy()
    road.circuit("A").vacate()
    road.wait(4)
    assert aspects(road, "1E 4W") == ["Approach", "Stop"]


def test_a_train_of_unknown_direction_holds_both_headblocks(road):
    road.circuit("B").occupy()
    road.wait(10)
    assert aspects(road, "1E 4W") == ["Stop", "Stop"]


def test_an_opened_switch_holds_both_headblocks_even_behind_a_known_train(road):
    advance(road, "W A B")
    road.switch("spur").throw()
    road.wait(0.25)
    assert aspects(road, "1E 4W") == ["Stop", "Stop"]


def test_a_restart_forgets_the_direction(road):
    advance(road, "W A B")
    restart(road)
    road.wait(600)
    assert aspects(road, "1E 4W") == ["Stop", "Stop"]


def test_trains_that_enter_together_are_stopped_a_block_apart(road):
    for circuits in ("WE", "AC"):
        for circuit in circuits:
            road.circuit(circuit).occupy()
        road.wait(0.25)
    assert aspects(road, "1E 2E 3W 4W") == ["Stop", RED, RED, "Stop"]


@pytest.mark.parametrize("seconds", [0.02, 0.4, 2])
def test_dirty_wheels_lose_no_direction(road, seconds):
    advance(road, "W A B")
    blank(road, "B", seconds)
    road.wait(5)
    assert aspects(road, "1E 4W") == ["Approach", "Stop"]


def test_a_spike_latches_no_direction(road):
    spike(road, "B", 0.3)
    road.wait(0.5)
    road.circuit("C").occupy()
    road.wait(10)
    assert aspects(road, "1E 4W") == ["Stop", "Stop"]


def test_an_overlap_lets_an_approaching_train_claim_the_section():
    road = railroad(section(headblock=", overlap=true"))
    road.circuit("E").occupy()
    road.wait(0.05)
    assert aspects(road, "1E 4W") == ["Stop", "Clear"]


MEET = plan(
    OHIO,
    track(
        "main",
        "both",
        """
        circuit W; signal 1E facing="east", kind="absolute"; circuit A
        signal 2E facing="east"; signal 2W facing="west"; circuit B
        signal 3E facing="east"; circuit T; switch s; signal 3W facing="west", kind="absolute"
        circuit M; signal 4E facing="east", kind="absolute"; circuit E
        """,
    ),
    track("siding", "both", 'switch s; signal 3WS facing="west", kind="absolute"; circuit S'),
)


def test_a_meet_at_a_siding():
    road = railroad(MEET)
    advance(road, "E M")
    assert road.signal("1E").aspect == "Clear"
    advance(road, "W A B")
    assert aspects(road, "3W 3E") == ["Stop", RED]
    road.switch("s").throw()
    advance(road, "B T S")
    assert aspects(road, "3W 3WS") == ["Stop", "Medium Clear"]
    road.switch("s").restore()
    road.wait(3)
    assert aspects(road, "3W 3WS") == ["Clear", "Stop"]
