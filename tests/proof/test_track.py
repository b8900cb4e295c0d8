"""The proof knows loops, bumpers, scissors and the rest: it passes their logic, and no other's."""

import re

import pytest

from support.layouts import compiled, plan_of
from support.random_plans import jumbled_plan, model_plan
from wayside import PlanError
from wayside.proof import Proof
from wayside.proof.requirements.speeds import routes_left_to_crews

EAST, WEST = 'facing="east"', 'facing="west"'
HOME, POWER = 'kind="home", mast="three-head-home"', 'kind="power"'


def crossovers(order):
    signal = 'diverging=true, mast="three-head"'
    one = f'signal 2 {signal}; circuit T; crossover A diverges="east"; crossover B diverges="west"'
    two = f"signal 4 {signal}; circuit U; crossover {order[0]}; crossover {order[1]}"
    return plan_of(("one", "east", one), ("two", "east", two))


def junction(speed, home=HOME):
    main = f'circuit A; signal 2 {home}; circuit T; switch P {POWER}, speed="{speed}"; circuit M'
    return plan_of(("main", "east", main), ("leg", "east", "switch P; circuit B"))


def branch(end):
    layout = f"""
        circuit W; signal 2 {EAST}, kind="absolute"; circuit A; signal 3 {WEST}; signal 4 {EAST}
        circuit B; {end}
    """
    return plan_of(("main", "both", layout))


def loop(exit_signal):
    layout = f"""
        circuit W; signal 1 {WEST}; signal 2 {EAST}, kind="absolute"
        circuit A; signal 3 {WEST}; signal 4 {EAST}
        circuit T; switch P kind="spring", diverges="east"; circuit L; {exit_signal}; switch P
    """
    return plan_of(("main", "both", layout))


def spur(leg):
    main = f'circuit A; signal 2 {HOME}; circuit T; switch P {POWER}, diverges="east"; circuit M'
    return plan_of(("main", "east", main), *leg)


NEAR_MISSES = {
    "scissors": (crossovers("BA"), crossovers("AB"), "scissors whose other crossover is open"),
    "leg speed": (junction("medium"), junction("normal"), "which its route .* does not allow"),
    "bumper": (branch("bumper end"), branch(""), "towards an opposing train"),
    "loop": (
        loop(f'signal 6 {EAST}, mast="three-head"'),
        loop(f'signal 6 {EAST}, mast="three-head"').replace('kind="absolute"', 'kind="automatic"'),
        "towards an opposing train",
    ),
    "spur": (spur([]), spur([("leg", "east", "switch P; circuit B")]), "does not allow"),
}


@pytest.mark.parametrize("case", NEAR_MISSES)
def test_the_program_of_a_slightly_different_railroad_is_caught(case):
    right, other, failure = NEAR_MISSES[case]
    assert Proof(compiled(right)).first_failure() is None
    requirement, _ = Proof(compiled(right), {"main": compiled(other).image("main")}).first_failure()
    assert re.search(failure, requirement.failure)


@pytest.mark.parametrize(
    ("mast", "speed", "trusted"),
    [
        ("one-head", "medium", [("2", "Approach")]),
        ("one-head", "normal", []),
        ("one-head-home", "medium", []),
    ],
)
def test_only_a_route_whose_speed_no_aspect_tells_is_left_to_the_crew(mast, speed, trusted):
    proof = Proof(compiled(junction(speed, f'kind="home", mast="{mast}"')))
    assert proof.first_failure() is None
    assert [(p.signal.name, a.name) for p, a in routes_left_to_crews(proof.survey)] == trusted


def test_a_loop_whose_exit_needs_the_same_switch_is_worth_no_warning():
    layout = f"""
        circuit A; signal 2 {EAST}, {HOME}; circuit T; switch P {POWER}, diverges="east"
        signal 3 {WEST}, {HOME}; circuit L; signal 4 {EAST}, {HOME}; switch P
    """
    assert Proof(compiled(plan_of(("main", "both", layout)))).run().warnings == ()


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(5))
def test_a_random_model_railroad_meets_every_requirement(seed):
    assert Proof(compiled(model_plan(seed))).first_failure() is None


@pytest.mark.soak
def test_whatever_jumble_compiles_meets_every_requirement():
    proved = 0
    for seed in range(200):
        try:
            proof = Proof(compiled(jumbled_plan(seed)))
        except PlanError:
            continue
        failure = proof.first_failure()
        assert failure is None, f"{seed}: {failure[0].failure}"
        proved += 1
    assert proved > 20
