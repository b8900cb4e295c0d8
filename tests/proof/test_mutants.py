"""The proof can fail: it catches damaged programs, and shows each in the harness."""

import random
import re
from functools import partial

import pytest

from support.mutants import CAUGHT, PERMITS_MORE, mutant, mutants_of, verdict_on
from wayside import Railroad
from wayside.proof import Proof, ProofError

DAMAGE = [
    ("spur", "1.permitted: drop A.clear in term 0", "signal 1 proceeds into a block"),
    ("spur", "A.clear: halve", "signal 1 proceeds into a block"),
    ("spur", "quarry.release time: halve", "quarry is unlocked before its time"),
    ("spur", "coal.wait over: halve", "wait lamp of switch coal"),
    ("spur", "3.requires: drop hold.on open at main in term 0", "without fence and not hold"),
    ("two_way", "10.permitted: drop 20.may be approached in term 0", "towards an opposing train"),
    ("junction", "1.free: drop OS.vacant in term 0", "while a train may be on it"),
    ("crossings", "high-street.gate delay: halve", "within 3 s of the lights"),
]


@pytest.mark.parametrize(("name", "change", "failure"), DAMAGE, ids=[each[1] for each in DAMAGE])
def test_damage_is_told_as_a_story_and_as_a_test_that_fails(compiled, name, change, failure):
    railroad = compiled(name)
    images = mutant(railroad, change).images(railroad)
    with pytest.raises(ProofError, match=rf"{name}.toml:\d+: unsafe: .*({failure})") as caught:
        Proof(railroad, images).run()
    assert "0.00 s  the boards start" in str(caught.value)

    test = {}
    exec(caught.value.test, test)
    test["test_counterexample"]()
    test["Railroad"] = partial(Railroad, images=images)
    with pytest.raises(AssertionError, match=failure):
        test["test_counterexample"]()


@pytest.mark.parametrize("timer", ["2.time lock", "OS.vacant", "tower powered for 30000 ms"])
def test_a_short_timer_in_the_locking_is_caught(compiled, timer):
    railroad = compiled("junction")
    assert verdict_on(railroad, mutant(railroad, f"{timer}: halve")) == CAUGHT


SUBTLE_DAMAGE = [
    ("spur", "ice.signals down: invert 7.down in term 0", "before its signals have been put"),
    ("two_way", "21.stick: drop term 2", "loses the direction"),
    ("crossings", "1.yellow failed: drop term 1", "lamp burnt out"),
    ("crossings", "dwarf.cancelled: drop dwarf.awaits train in term 0", "no cancellation"),
    ("crossings", "dwarf.may trail spring: main down: drop dwarf.set in term 0", "leads out"),
    ("junction", "4.set: drop 1.lined normal in term 0", "refused, cancelled or used"),
    ("junction", "4.taken: drop term 1", "refused, cancelled or used"),
    ("junction", "6.set: invert 6.permitted in term 3", "refused, cancelled or used"),
    ("diamond", "E2.asked: drop E2.goes before E1 in term 0", "ahead of an earlier train"),
    ("diamond", "E1.cancelling: drop term 2", "signal E1 .* the plant"),
    ("diamond", "E1.approach timeout: halve", "signal E1 .* the plant"),
]


@pytest.mark.parametrize(("name", "change", "failure"), SUBTLE_DAMAGE)
def test_damage_to_what_a_board_remembers_is_caught(compiled, name, change, failure):
    railroad = compiled(name)
    requirement, _ = Proof(railroad, mutant(railroad, change).images(railroad)).first_failure()
    assert re.search(failure, requirement.failure)


def test_signals_that_do_not_wait_for_their_claims_to_be_seen_are_caught(compiled):
    railroad, images = compiled("junction"), {}
    for each in mutants_of(railroad):
        if re.search(r": drop [26]\.set seen by", each.change):
            images |= each.images(railroad)
    requirement, _ = Proof(railroad, images).first_failure()
    assert "has given to a train" in requirement.failure


@pytest.mark.parametrize("name", ["spur", "two_way", "crossings", "diamond", "junction"])
def test_no_survivor_of_a_sample_permits_more(compiled, name):
    sample = random.Random(0).sample(mutants_of(compiled(name)), 10)
    verdicts = {each.change: verdict_on(compiled(name), each, seconds=1) for each in sample}
    assert CAUGHT in verdicts.values()
    assert [change for change, verdict in verdicts.items() if verdict == PERMITS_MORE] == []
