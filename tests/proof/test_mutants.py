"""The proof can fail: it catches damaged programs, and shows each in the harness."""

import random
import re

import pytest

from support import tools
from support.mutants import (
    BREAKS_A_RULE,
    CAUGHT,
    EQUIVALENT,
    HARMLESS,
    HARMS_TRAINS,
    PLANS,
    RESTRICTIVE,
    UNDECIDED,
    mutant,
    mutants_of,
    verdict_on,
)
from wayside.proof import Proof, ProofError

DAMAGE = [
    ("spur", "1.permitted: drop A.clear in term 0", "signal 1 proceeds into a block"),
    ("spur", "A.clear: halve", "signal 1 proceeds into a block"),
    ("spur", "quarry.release time: halve", "quarry is unlocked before its time"),
    ("spur", "coal.wait over: halve", "wait lamp of switch coal"),
    ("spur", "3.requires: drop hold.on open at main in term 0", "without fence and not hold"),
    ("two_way", "10.permitted: drop 20.may be approached in term 0", "towards an opposing train"),
    ("junction", "1.free: drop OS.vacant in term 0", "while a train may be on it"),
    ("diamond", "E1.ready: drop E.clear in term 0", "with no train ready"),
    ("crossings", "high-street.gate delay: halve", "within 3 s of the lights"),
]


@pytest.mark.parametrize(("name", "change", "failure"), DAMAGE, ids=[each[1] for each in DAMAGE])
def test_damage_is_told_as_a_story_and_as_a_test_that_fails(
    compiled, run_written_test, name, change, failure
):
    railroad = compiled(name)
    images = mutant(railroad, change).images(railroad)
    with pytest.raises(ProofError, match=rf"{name}.toml:\d+: unsafe: .*({failure})") as caught:
        Proof(railroad, images).run()
    assert "0.00 s  the boards start" in str(caught.value)

    run_written_test(caught.value.test)
    with pytest.raises(AssertionError, match=failure):
        run_written_test(caught.value.test, images)


@pytest.mark.parametrize("timer", ["2.time lock", "OS.vacant", "tower powered for 30000 ms"])
def test_a_short_timer_in_the_locking_is_caught(compiled, timer):
    railroad = compiled("junction")
    assert Proof(railroad, mutant(railroad, f"{timer}: halve").images(railroad)).first_failure()


SUBTLE_DAMAGE = [
    ("spur", "ice.signals down: invert 7.down in term 0", "before its signals have been put"),
    ("two_way", "21.stick: drop term 2", "loses the direction"),
    ("crossings", "1.yellow failed: drop term 1", "lamp burnt out"),
    (
        "crossings",
        "dwarf.may pass spring on the main: others down: drop dwarf.set in term 0",
        "leads out",
    ),
    ("junction", "4.set: drop 1.lined normal in term 0", "refused, cancelled or used"),
    ("junction", "4.taken: drop term 1", "cancelled or used"),
    ("junction", "6.set: invert 6.permitted in term 4", "refused, cancelled or used"),
    ("junction", "4.called on: drop term 1", "more than restricted speed"),
    ("junction", "6.set: invert 2.no claim through N in term 2", "holds its route with no request"),
    ("junction", "2.safe: drop 2.set seen by far in term 0", "before far has seen its claim"),
    ("junction", "1.starts normal: drop 1.call_reverse asked in term 0", "while it is called"),
    ("junction", "1.starts reverse: drop 1.normal open at tower in term 1", "already lies so"),
    ("two_way", "pit.signals down: drop 20.down in term 0", "before its signals have been put"),
    ("crossings", "D.away from rest: drop D.call_horizontal asked in term 0", "with no call"),
    ("tower", "4.cancel pulse: drop term 1", "signal 4 proceeds"),
    ("tower", "2 via x.free in R: drop R.vacant in term 2", "still owed to a train"),
    ("far_diamond", "E1.train proved timing: drop term 0", "overlooks a train"),
    ("far_diamond", "E1.cancelling: drop term 2", "signal E1"),
    ("far_diamond", "E2.consented: drop E2.cancelling in term 1", "for an earlier turn"),
    ("diamond", "E2.asked: drop E2.goes before E1 in term 0", "ahead of an earlier train"),
    ("diamond", "E1.cancelling: drop term 2", "signal E1 .* the plant"),
    ("diamond", "E1.approach timeout: halve", "signal E1 .* the plant"),
]


@pytest.mark.parametrize(("name", "change", "failure"), SUBTLE_DAMAGE)
def test_damage_to_what_a_board_remembers_is_caught(compiled, name, change, failure):
    railroad = compiled(name)
    requirement, _ = Proof(railroad, mutant(railroad, change).images(railroad)).first_failure()
    assert re.search(failure, requirement.failure)


def test_signals_that_do_not_wait_for_their_claims_to_be_seen_can_meet(compiled):
    railroad, images = compiled("junction"), {}
    for each in mutants_of(railroad):
        if re.search(r": drop [26]\.set seen by", each.change):
            images |= each.images(railroad)
    proof = Proof(railroad, images)
    proof.requirements = [r for r in proof.requirements if "has given to a train" in r.failure]
    assert proof.first_failure()


KINDS = [
    ("spur", "1.permitted: drop A.clear in term 0", HARMS_TRAINS),
    ("spur", "coal.wait over: halve", BREAKS_A_RULE),
    ("spur", "quarry.both open: halve", EQUIVALENT),
    ("spur", "quarry.unlocked: drop term 1", RESTRICTIVE),
    # With signal 3 always down, the lock's time starts a scan sooner.
    ("spur", "3.permitted: drop term 0", HARMLESS),
    ("junction", "4.in use: drop term 0", HARMLESS),
]


@pytest.mark.parametrize(("name", "change", "verdict"), KINDS)
def test_each_kind_of_mutant_is_told_apart(compiled, name, change, verdict):
    assert verdict_on(compiled(name), mutant(compiled(name), change), tools.abc()) == verdict


HARMFUL = [
    ("spur", "1.permitted: drop A.clear in term 0", "strike one that stands on A"),
    ("spur", "quarry.release time: halve", "quarry can be unlocked in front of a train"),
    ("junction", "1.free: drop OS.vacant in term 0", "can move under a train"),
    ("junction", "2.time lock: halve", "can move in front of a train that has accepted signal 2"),
    ("junction", "OS.shunt held: halve", "can move in front of a train"),
    ("diamond", "E2.time lock: halve", "can collide at diamond D"),
]


@pytest.mark.parametrize(("name", "change", "harm"), HARMFUL)
def test_the_trains_catch_damage_with_no_help_from_the_rules(compiled, name, change, harm):
    railroad = compiled(name)
    outcome = Proof(railroad, mutant(railroad, change).images(railroad)).on_trains()
    assert re.search(harm, outcome.harm.failure)


@pytest.mark.soak
@pytest.mark.parametrize("name", PLANS)
def test_every_mutant_of_a_sample_is_settled(compiled, name):
    sample = random.Random(0).sample(mutants_of(compiled(name)), 12)
    verdicts = {each.change: verdict_on(compiled(name), each, tools.abc()) for each in sample}
    assert set(CAUGHT) & set(verdicts.values())
    assert [change for change, verdict in verdicts.items() if verdict == UNDECIDED] == []
