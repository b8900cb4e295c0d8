"""The proof on trains, and the verdict's word on what is not protected."""

import base64
import json
import re
from pathlib import Path

import pytest

from support.command import wayside
from support.layouts import OHIO, compiled, plan, track
from support.mutants import mutant, mutants_of
from support.panel import saved
from support.unsafe_once import EAST, HOME, PLANS, POWER, WEST
from wayside.compiler import compile_plan
from wayside.proof import Proof, ProofError, protection_of
from wayside.proof.reachability import OutOfTimeError

OLD_PROGRAMS = json.loads(Path(__file__).with_name("programs_of_8b0af26.json").read_text("utf-8"))


def on_trains_alone(railroad, images, harm):
    proof = Proof(railroad, images)
    proof.requirements = []
    proof.harms = [each for each in proof.harms if re.search(harm, each.failure)]
    return proof


def old_images(name):
    return {"main": base64.b64decode(OLD_PROGRAMS[name])}


HARMS = [
    ("fouling", "signal 2 can strike one that stands foul of its way, on foul"),
    ("diamond", "signals 1 and 3 can collide at diamond X"),
    ("blip", "switch 1 can move in front of a train that has accepted signal 2"),
    ("road", "road Elm from C with no warning"),
    ("quick release", "X can be unlocked in front of a train that has accepted signal 1"),
    ("advance", "switch 1 can move in front of a train"),
    ("hand switch", "signal 4 can strike one that stands foul of its way, on B"),
]


@pytest.mark.parametrize(("name", "harm"), HARMS, ids=[name for name, _ in HARMS])
def test_the_logic_of_8b0af26_is_caught_and_todays_passes_its_test(
    name, harm, tmp_path, run_written_test
):
    railroad = compile_plan(saved(tmp_path, PLANS[name]))
    with pytest.raises(ProofError, match=f"unsafe: .*{harm}") as caught:
        on_trains_alone(railroad, old_images(name), harm).run()
    run_written_test(caught.value.test)


@pytest.mark.parametrize(
    ("name", "danger"),
    [("scissors", "crossovers down and up: .* can collide"), ("absolute between", "head on")],
)
def test_the_logic_of_8b0af26_left_these_open(name, danger):
    outcome = Proof(compiled(PLANS[name]), old_images(name)).on_trains()
    assert re.search(danger, str(outcome.gaps[0]))


@pytest.mark.parametrize("name", PLANS)
def test_no_train_comes_to_harm_on_those_plans_today(name):
    outcome = Proof(compiled(PLANS[name])).on_trains()
    assert (outcome.harm, outcome.gaps, outcome.unsettled) == (None, [], [])
    assert outcome.proved


def test_a_train_two_blocks_back_cannot_stop_where_advance_approach_is_used(
    tmp_path, run_written_test
):
    railroad = compile_plan(saved(tmp_path, PLANS["advance"]))
    images = next(
        each.images(railroad)
        for each in mutants_of(railroad)
        if each.change.startswith("2.free in OS: drop far.vacant")
    )
    with pytest.raises(ProofError) as caught:
        on_trains_alone(railroad, images, "in front of a train").run()
    story = r"(?s)circuit far reads occupied.*too close to stop.*motor_reverse is on"
    assert re.search(story, str(caught.value))
    run_written_test(caught.value.test)
    with pytest.raises(AssertionError, match="in front of a train"):
        run_written_test(caught.value.test, images)


def test_a_route_that_crosses_over_and_back_is_held_for_a_train_half_way():
    one = f"""signal 2 {HOME}, {EAST}; circuit W; circuit N; crossover X {POWER}, diverges="east"
        crossover Y {POWER}, diverges="west"; signal 1 {HOME}, {WEST}; circuit E"""
    one = one.replace("circuit N", f"signal 4 {HOME}, {EAST}; circuit N")
    two = "circuit S; crossover X; crossover Y"
    railroad = compiled(plan(OHIO, track("one", "both", one), track("two", "both", two)))
    outcome = on_trains_alone(railroad, None, "signals 1 and 2 can meet").on_trains()
    assert (outcome.harm, outcome.proved) == (None, 2)


def single_track(first="", between=""):
    layout = f"""circuit W; signal 5 {WEST}; signal 2 kind="absolute", {EAST}{first}; circuit A
        {between}; circuit B; signal 1 kind="absolute", {WEST}; signal 6 {EAST}; circuit E"""
    return plan(OHIO, track("main", "both", layout))


def crossing(ours, theirs):
    return plan(
        OHIO,
        track("ours", "east", f"circuit A; {ours}; circuit B; diamond X"),
        track("theirs", "east", f"circuit P; {theirs}; circuit Q; diamond X"),
    )


def junction(branch, kind=POWER):
    return plan(
        OHIO,
        track(
            "main", "east", f"circuit A; signal 2 {HOME}; circuit OS; switch 1 {kind}; circuit B"
        ),
        track("branch", "east", f"circuit P; {branch}; switch 1"),
    )


def two_way(westward):
    layout = f"signal 2 {HOME}, {EAST}; circuit A; signal 4 {EAST}; {westward}; circuit B"
    return plan(OHIO, track("main", "both", layout))


OPEN = {
    "one block": (single_track(), "A and B: .* head on. Add a signal each way", "A B"),
    "automatics": (crossing("signal 1", "signal 3"), 'diamond X: .* kind = "home"', "X B Q"),
    "automatics, no detector": (
        re.sub('"([BQ])"', r'"\1", detector = "none"', crossing("signal 1", "signal 3")),
        'diamond X: .* kind = "home"',
        "X B Q",
    ),
    "one block, no detector": (
        re.sub('"([AB])"', r'"\1", detector = "none"', single_track()),
        "A and B: .* head on",
        "A B",
    ),
    "bare diamond": (crossing("signal 1", ""), "diamond X: .* east on track theirs", "X B Q"),
    "bare branch": (junction(""), "switch 1: .* east on track branch", "1 OS"),
    "spring": (junction("", 'kind="spring"'), "switch 1: .* coming off the other leg", "1 OS"),
    "one way signalled": (two_way(""), "Add a signal facing west before A", "A"),
}
CURED = {
    "intermediates": single_track(between=f"signal 3 {WEST}; signal 4 {EAST}"),
    "overlap": single_track(first=", overlap=true"),
    "one home": crossing("signal 1", f"signal 3 {HOME}"),
    "branch": junction(f"signal 4 {HOME}"),
    "both ways": two_way(f"signal 1 {WEST}"),
    "staggered, beyond": two_way(f"circuit A2; signal 1 {WEST}"),
    "staggered, within": plan(
        OHIO,
        track(
            "main",
            "both",
            f"""signal 2 {HOME}, {EAST}; circuit A; signal 1 {WEST}; circuit B; signal 4 {EAST}
            circuit C; signal 3 {WEST}; circuit D""",
        ),
    ),
}


@pytest.mark.parametrize("name", OPEN)
def test_a_place_that_lacks_signals_is_named_with_its_cure(name):
    text, words, places = OPEN[name]
    protection = protection_of(compiled(text))
    [gap] = protection.gaps
    assert re.match(f"Not protected: .*{words}", str(gap))
    assert protection.open_places == set(places.split())


@pytest.mark.parametrize("name", CURED)
def test_the_cure_works(name):
    assert protection_of(compiled(CURED[name])).gaps == ()


def test_intermediates_protect_nothing_unless_the_headblocks_tumble_down():
    railroad = compiled(CURED["intermediates"])
    damaged = mutant(railroad, "2.permitted: drop 4.may be approached in term 0")
    gaps = Proof(railroad, damaged.images(railroad)).on_trains().gaps
    assert ("2", "3") in [gap.signals for gap in gaps]


def test_a_gap_fails_only_with_strict_and_build_repeats_it(tmp_path):
    path = saved(tmp_path, single_track() + '[locations.main]\nboard = "pico"\n')
    assert wayside("wire", path).status == 0
    for command in ("prove", path), ("build", path, "--out", tmp_path / "out"):
        strict = wayside(*command, "--strict")
        assert (strict.status, (tmp_path / "out").exists()) == (1, False)
        lenient = wayside(*command)
        assert lenient.status == 0
        for said in strict.out, lenient.out:
            assert "\nNot protected: A and B" in said
            assert "\nTrusted: " in said
            assert "Proved safe" not in said


def test_each_kind_of_trust_has_one_line():
    layout = """signal 1; circuit A detector="none"; switch x contacts="none", motor="servo"
        circuit B; switch y; signal 3; circuit B; circuit C; drawbridge river"""
    trusted = protection_of(compiled(plan(OHIO, track("main", "east", layout)))).trusted
    assert {each.kind: each.things for each in trusted} == {
        "hand_switches": ("x", "y"),
        "hand_motors": ("x",),
        "drawbridges": ("river",),
        "undetected_track": ("A",),
        "signals_inside_circuits": ("3 in B",),
        "points_without_contacts": ("x",),
    }


def trusted_for(kind, text):
    trusted = protection_of(compiled(text)).trusted
    return [name for each in trusted if each.kind == kind for name in each.things]


@pytest.mark.parametrize("plant", ["diamond X", 'switch X kind="spring"'])
@pytest.mark.parametrize(("kind", "named"), [("automatic", ["4"]), ("absolute", [])])
def test_a_signal_that_may_be_passed_at_red_guards_a_plant_only_on_trust(plant, kind, named):
    main = track("main", "east", f"circuit A; signal 2 {HOME}; circuit B; {plant}; circuit C")
    end = "circuit Q; diamond X" if plant == "diamond X" else "switch X"
    other = track("other", "east", f'circuit P; signal 4 kind="{kind}"; {end}')
    assert trusted_for("permissive_signals_at_plants", plan(OHIO, main, other)) == named


@pytest.mark.parametrize(("kind", "named"), [("absolute", ["4"]), ("home", [])])
def test_no_time_runs_for_a_train_at_a_spring_switch_without_a_home_signal(kind, named):
    main = track("main", "east", 'circuit A; signal 2; circuit B; switch X kind="spring"')
    leg = track("leg", "east", f'circuit P; signal 4 kind="{kind}"; switch X')
    assert trusted_for("spring_exits", plan(OHIO, main, leg)) == named


@pytest.mark.parametrize(("rear", "named"), [("", ["2"]), ("circuit A", [])])
def test_an_automatic_lock_cannot_see_a_train_that_is_not_yet_on_the_plan(rear, named):
    main = track("main", "east", f'{rear}; signal 2; circuit B; switch X lock="automatic"')
    assert trusted_for("signals_at_the_edge", plan(OHIO, main)) == named


@pytest.mark.parametrize(("pairs", "named"), [(1, ["W0", "E0"]), (2, [])])
def test_one_pair_of_intermediates_leaves_no_room_to_overrun(pairs, named):
    between = (f"signal W{n} {WEST}; signal E{n} {EAST}; circuit B{n}" for n in range(pairs))
    ends = f'signal 2 {EAST}, kind="absolute"; circuit A', f'signal 1 {WEST}, kind="absolute"'
    text = plan(OHIO, track("main", "both", "; ".join([ends[0], *between, ends[1]])))
    assert trusted_for("lone_intermediates", text) == named


@pytest.mark.parametrize("at", ["main", "far"])
def test_a_train_that_turns_back_at_a_home_signal_must_be_warned_of(at):
    layout = f'circuit W; circuit I; road elm; signal 3 {WEST}, {HOME}, at="{at}"; circuit E'
    railroad = compiled(plan(OHIO, track("main", "both", layout)))
    harm = "signal 3 can lead to road elm with no warning"
    assert on_trains_alone(railroad, {}, harm).on_trains().proved == 1
    damaged = mutant(railroad, "3.down: drop 3.permitted in term 0")
    assert on_trains_alone(railroad, damaged.images(railroad), harm).on_trains().harm


def test_a_train_that_comes_round_to_a_road_on_the_circuit_it_left_by_is_warned_of(monkeypatch):
    text = plan(OHIO, track("main", "east", "circuit I; road elm; circuit A", "loop = true"))
    harm = "a train can come up to road elm from A with no warning"
    assert not on_trains_alone(compiled(text), {}, harm).on_trains().harm
    monkeypatch.setattr("wayside.signalling.road_approaches._leads_back", lambda *_: False)
    assert on_trains_alone(compiled.__wrapped__(text), {}, harm).on_trains().harm


def test_the_curve_of_a_slip_is_no_loop():
    one = f"circuit A; signal 2 {HOME}; circuit T; slip 7 {POWER}; circuit B"
    other = f"circuit C; signal 4 {HOME}; circuit T; slip 7; circuit D"
    text = plan(OHIO, track("one", "east", one), track("other", "east", other))
    assert protection_of(compiled(text)).trusted == ()


def test_no_train_is_expected_off_one_way_track_against_its_traffic():
    away = "circuit A; signal 1; join J"
    line = f"join J; circuit B; signal 3 {WEST}; signal 4 {EAST}; circuit C"
    text = plan(OHIO, track("away", "west", away), track("line", "both", line))
    assert [each.things for each in protection_of(compiled(text)).trusted] == [("C",)]


def test_out_of_time_it_says_how_far_it_got_and_is_no_failure(monkeypatch):
    proof = Proof(compiled(PLANS["blip"]))
    [hard] = [harm for harm in proof.harms if "in front of" in harm.failure]
    can = proof._questions.can

    def too_slow(goal, seconds):
        if goal == hard.broken:
            raise OutOfTimeError
        return can(goal, seconds)

    monkeypatch.setattr(proof._questions, "can", too_slow)
    report = proof.run()
    assert not report.is_safe
    assert "Proved safe" not in report.verdict
    assert "Not proved: 3 of 4 questions about trains were settled" in report.verdict


@pytest.mark.parametrize(
    "text",
    [
        plan(OHIO, track("main", "east", f'circuit A; signal 2 {HOME}; circuit B at="far"')),
        junction("signal 4", 'kind="spring"'),
        junction(f"signal 4 {HOME}").replace('"OS"', '"OS", clear_delay = "0 s"'),
        plan(
            OHIO,
            track(
                "a", "east", 'circuit A; signal 1; circuit B detector="none"; diamond X; circuit C'
            ),
            track("b", "east", f"circuit P; signal 3 {HOME}; circuit Q; diamond X"),
        ),
        crossing(f"signal 1 {HOME}", f"signal 3 {HOME}")
        .replace('"B"', '"B", detector = "none"')
        .replace('"X"', '"X", interlocking = "automatic"', 1),
    ],
    ids=["far detector", "spring leg", "no clear delay", "undetected diamond", "undetected block"],
)
def test_a_plant_that_is_seldom_built_is_proved(text):
    report = Proof(compiled(text)).run()
    assert (report.unproved, report.protection.gaps) == ((), ())


OVER_AND_BACK = plan(
    OHIO,
    track(
        "one",
        "east",
        f"""circuit A; signal 2 {HOME}; circuit T
        crossover over {POWER}, diverges="east"; crossover back {POWER}, diverges="west"
        circuit U; switch 1 {POWER}; circuit B""",
    ),
    track("two", "east", "circuit V; crossover over; crossover back"),
)


def test_a_train_is_followed_back_into_a_circuit_that_it_has_left():
    proof = Proof(compiled(OVER_AND_BACK))
    visits = {
        "".join(words[-1] for _, words in train[1:])
        for harm in proof.harms
        for train in harm.trains
    }
    assert "TVTUB" in visits
    outcome = proof.on_trains()
    assert (outcome.harm, outcome.unsettled) == (None, [])
