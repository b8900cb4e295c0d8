from dataclasses import replace
from pathlib import Path

import pytest

from support.command import wayside
from support.layouts import ANN_ARBOR, aspects, plan, plan_of, track
from support.lines import line_plan
from wayside import Railroad
from wayside.faults.campaign import hurried, run_campaign
from wayside.faults.watcher import Watcher
from wayside.logic.program import Equation, Timer
from wayside.plan.reader import read_plan
from wayside.program.binary import encode
from wayside_firmware.links.link import Link

EAST, WEST = 'facing="east"', 'facing="west"'
MAIN = """
    signal 10; circuit A; switch mill lock="timed"; signal 12 kind="home"; circuit B
    switch 3 kind="power"; signal 14; circuit C; switch team; circuit D; road elm gates=true
"""
JUNCTION = plan(
    ANN_ARBOR, track("main", "east", MAIN), track("branch", "east", "switch 3; circuit E")
)
POINTS = plan_of(("main", "east", 'signal 2 kind="home"; circuit B; switch 3 kind="power"'))
LONG_PLANT = plan_of(
    ("main", "east", 'signal 2 kind="home"; circuit A; circuit B; switch 3 kind="power"')
)


def two_way(layout, *tracks):
    return plan_of(("main", "both", layout), *tracks)


ONE_TRACK = two_way(f"""
    circuit W; signal 2E {EAST}, kind="home"; circuit M; signal 4W {WEST}, kind="home"; circuit E
""")
SINGLE_TRACK = two_way(f"""
    circuit W; signal 1 {WEST}, kind="absolute"; signal 2 {EAST}, kind="absolute"; circuit A
    signal 3 {WEST}; signal 4 {EAST}; circuit B; switch spur indicator=true
    signal 5 {WEST}, kind="absolute"; signal 6 {EAST}, kind="absolute"; circuit E
""")


def hurried_plan(text):
    return hurried(read_plan(Path("test.toml"), text))


def with_logic(compiled, change):
    program = compiled.programs["main"]
    broken = replace(program, statements=tuple(map(change, program.statements)))
    assert broken != program
    return {"main": encode(compiled.plan, {"main": broken}, compiled.wirings, "main")}


def blind_to(wanted, where=""):
    """Every such front contact is bridged out."""

    def change(statement):
        if not (isinstance(statement, Equation) and statement.bit.startswith(where)):
            return statement
        terms = (
            tuple(contact for contact in term if not (contact.front and wanted(contact.bit)))
            for term in statement.terms
        )
        return replace(statement, terms=tuple(terms))

    return change


def hasty(thing):
    def change(statement):
        short = isinstance(statement, Timer) and statement.bit.startswith(thing)
        return replace(statement, milliseconds=statement.milliseconds // 2) if short else statement

    return change


def test_every_example_survives_a_sample():
    done = wayside("faults", "--count", "30")
    assert done.status == 0, done.err
    assert done.out.count("none unsafe, all recovered from") >= 6
    assert done.out.split("\nall")[1].split()[0] == "30"


def test_the_same_seed_gives_the_same_campaign():
    compiled = hurried_plan(JUNCTION)
    first, again, other = (run_campaign(compiled, 40, seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_detector_stuck_at_clear_is_counted_as_beyond_software(tmp_path):
    tally = run_campaign(hurried(read_plan(line_plan(tmp_path, 1))), 500)
    assert tally.failures == []
    assert 0 < tally.unseen["stuck input"] < tally.faults["stuck input"]
    assert tally.faults["cut input"] and not tally.unseen["cut input"]


@pytest.mark.parametrize(
    ("text", "change", "complaint"),
    [
        (JUNCTION, blind_to(lambda bit: bit == "A.clear"), "while A is occupied"),
        (JUNCTION, blind_to(lambda bit: bit.startswith("team."), "14."), "while team."),
        (JUNCTION, blind_to(lambda bit: bit.startswith("12.")), "signal 1"),
        (POINTS, blind_to(lambda bit: bit == "3.free"), "3."),
        (JUNCTION, blind_to(lambda bit: bit == "D.clear", "elm."), "road elm"),
        (ONE_TRACK, blind_to(lambda bit: bit.startswith("2E."), "4W."), "both lead to"),
        (JUNCTION, hasty("mill."), "mill.unlock came on after only"),
        (JUNCTION, hasty("team."), "team.wait_over came on after only"),
        (SINGLE_TRACK, blind_to(lambda bit: "approached" in bit, "2."), "headblock 2 shows"),
        (SINGLE_TRACK, blind_to(lambda bit: bit == "A.clear", "spur."), "indicator shows clear"),
    ],
    ids=[
        "a train",
        "a switch",
        "the next signal",
        "locking",
        "a road",
        "an opposing route",
        "a lock's time",
        "Rule 513",
        "tumble-down",
        "an indicator's approach",
    ],
)
def test_the_watcher_catches_logic_that_ignores(text, change, complaint):
    compiled = hurried_plan(text)
    tally = run_campaign(compiled, 20_000, images=with_logic(compiled, change))
    assert [failure.kind for failure in tally.failures][-1:] == ["unsafe"]
    assert complaint in tally.failures[-1].text


@pytest.mark.parametrize(
    ("change", "has_train", "complaint"),
    [
        (blind_to(lambda bit: bit == "A.vacant", "2."), True, "in front of the train on A"),
        (hasty("2.time lock"), False, "s after signal 2 was taken away"),
    ],
    ids=["route locking", "time locking"],
)
def test_the_watcher_catches_points_that_are_freed_early(change, has_train, complaint):
    compiled = hurried_plan(LONG_PLANT)

    def complaints(images):
        railroad = Railroad(compiled, images=images)
        watcher = Watcher(railroad)
        railroad.signal("2").request()
        railroad.wait(1)
        railroad.circuit("A").shunt(has_train)
        railroad.wait(1)
        railroad.signal("2").cancel()
        for _ in range(8):
            railroad.wait(1)
            railroad.switch("3").call("reverse")
        return " ".join(text for _, text in watcher.unsafe)

    assert complaints(None) == ""
    assert complaint in complaints(with_logic(compiled, change))


def homes_with_a_headblock_between(beyond_it, *tracks):
    layout = f"""
        circuit W; signal 2 {EAST}, kind="home"; circuit A; signal 3 {WEST}, kind="absolute"
        signal 4 {EAST}; circuit B; {beyond_it}; signal 5 {WEST}, kind="home"; circuit E
    """
    return hurried_plan(two_way(layout, *tracks))


def with_both_homes_requested(compiled, change=None):
    railroad = Railroad(compiled, images=change and with_logic(compiled, change))
    watcher = Watcher(railroad)
    for home in "5", "2":
        railroad.signal(home).request()
        railroad.wait(5)
    assert "Stop" not in aspects(railroad, "2 5")
    watcher.look()
    return {text for _, text in watcher.unsafe}


def test_opposing_homes_may_lead_to_a_siding_only_while_an_automatic_keeps_the_trains_apart():
    siding = "siding", "both", "switch s; circuit S"
    compiled = homes_with_a_headblock_between('switch s diverges="east"', siding)
    assert with_both_homes_requested(compiled) == set()
    blind = blind_to(lambda bit: bit.startswith("5."), "4.")
    assert with_both_homes_requested(compiled, blind) == {"signals 2 and 5 both lead to B"}


def test_with_no_siding_between_them_opposing_homes_are_caught_whatever_the_automatic_shows():
    blind = blind_to(lambda bit: True, ("2.unopposed", "5.unopposed"))
    complaints = with_both_homes_requested(homes_with_a_headblock_between(""), blind)
    assert "signals 2 and 5 both lead to B" in complaints


def test_the_watcher_catches_firmware_that_trusts_an_old_word(tmp_path, monkeypatch):
    monkeypatch.setattr(Link, "age", lambda *_: False)
    done = wayside("faults", line_plan(tmp_path, 2), "--count", "1500")
    assert done.status == 1
    assert "unsafe: signal 1 shows Clear while 2 shows" in done.err
    assert "--count 1500 --seed 0" in done.err


def test_a_link_that_never_comes_back_is_not_a_recovery(tmp_path, monkeypatch):
    monkeypatch.setattr("wayside.emulation.network.Network.mend", lambda *_: None)
    tally = run_campaign(hurried(read_plan(line_plan(tmp_path, 2))), 300)
    assert [failure.kind for failure in tally.failures] == ["not recovered"]
