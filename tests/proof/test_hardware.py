"""The proof of motors, toggles, eyes and road crossings, and what it takes on trust."""

from random import Random

import pytest

from support.layouts import NICKEL_PLATE, compiled, plan, track
from support.mutants import mutant
from wayside.proof import Proof, ProofError

EYES = 'detector="eyes"'


def junction(options, signal='kind="home"'):
    main = f"circuit A; signal 2 {signal}; circuit T; switch s {options}; circuit B"
    tracks = track("main", "east", main), track("branch", "east", "switch s; circuit C")
    return plan(NICKEL_PLATE, *tracks)


def hand(options, at="main"):
    return junction(options, f'diverging=true, at="{at}"').replace('"T"', '"T", at="main"')


def eyes(traffic, at="main"):
    layout = f"""
        signal 2 facing="east"; eye a; circuit A {EYES}, timeout="1 min"
        eye b; circuit B {EYES}; eye c at="{at}"; circuit C
    """
    return plan(NICKEL_PLATE, track("main", traffic, layout))


def eyes_at_a_crossover(detector):
    north = f'signal 2; eye a; circuit N {EYES}; crossover x diverges="west"; eye b'
    south = f"circuit S {detector}; crossover x"
    south = f"eye c; {south}; eye d; signal 3" if detector else f"{south}; signal 3"
    return plan(NICKEL_PLATE, track("north", "east", north), track("south", "west", south))


ROAD = plan(
    NICKEL_PLATE,
    track(
        "main",
        "both",
        'circuit W; switch 1; circuit I; road elm timeout="1 min"; switch 2; circuit M',
    ),
    track("branch", "both", "switch 1; circuit B"),
    track("siding", "both", "switch 2; circuit S"),
)
PLANS = {
    "locked coil": hand('motor="twin-coil", contacts="normal", lock="timed", frog=true'),
    "servo": hand('motor="servo", contacts="none", detector_locking=true, frog=true', at="far"),
    "lock on another board": hand('motor="stall", lock="timed"', at="far"),
    "bolted": hand('motor="stall", lever="buttons", lock="bolt"'),
    "toggle": junction('kind="power", lever="toggle"'),
    "blind": junction('kind="dual-control", motor="twin-coil", contacts="none", lever="toggle"'),
    "one contact": junction('kind="power", contacts="reverse", frog=true'),
    "one way": eyes("east"),
    "two way": eyes("both", at="far"),
    "eyes to eyes": eyes_at_a_crossover(EYES),
    "eyes to current": eyes_at_a_crossover(""),
    "eyes on three tracks": plan(
        NICKEL_PLATE,
        *(
            track(name, "east", f"eye {name}1; circuit {name} {EYES}; {points}; eye {name}2")
            for name, points in {
                "N": 'crossover x diverges="east"',
                "M": "crossover x; slip y",
                "S": "slip y",
            }.items()
        ),
    ),
    "eye at a dead end": plan(
        NICKEL_PLATE,
        track("main", "both", f'signal 2 facing="east"; eye a; circuit A {EYES}; bumper end'),
    ),
    "road": ROAD,
}
TRUSTED = {
    "locked coil": "one contact",
    "servo": "no contacts",
    "lock on another board": "follows its toggle at power-up",
    "one way": "between eyes",
    "road": "timeout",
}


@pytest.mark.parametrize("name", PLANS)
def test_it_is_proved_and_says_what_it_trusts(name):
    report = Proof(compiled(PLANS[name])).run()
    assert report.unproved == ()
    if name in TRUSTED:
        assert any(TRUSTED[name] in each.words for each in report.protection.trusted)


@pytest.mark.parametrize(
    ("name", "change", "failure"),
    [
        ("locked coil", "s.free to go reverse: drop s.unlocked in term 0", "while it is locked"),
        ("locked coil", "s.halfway reverse: halve", "frog"),
        ("servo", "s.arrived normal: halve", "stops short|had its time"),
        ("servo", "s.free to go normal: drop T.vacant in term 0", "train may be on it"),
        ("servo", "s.still: drop s.about to move in term 0", "signal 2"),
        ("toggle", "s.due reverse: drop s.free in term 0", "starts to move"),
        ("one way", "A.b clear: halve", "passing eye b"),
        ("one way", "A.timed out: halve", "before the train"),
        ("one way", "B.no train: drop B.was blind in term 0", "missed a train"),
        ("eyes to eyes", "N.no train: drop N.train may cross from S in term 0", "crossing from S"),
        ("eyes to current", "N.no train: drop N.holds a train in term 0", "before the train"),
        ("road", "elm.west on main in W: stopped short: halve", "no warning"),
        (
            "road",
            "elm.east on main in S: leaving: drop elm.east on main: crossing to there in term 0",
            "no warning",
        ),
    ],
)
def test_damage_is_caught(name, change, failure):
    railroad = compiled(PLANS[name])
    with pytest.raises(ProofError, match=f"unsafe: .*({failure})"):
        Proof(railroad, mutant(railroad, change).images(railroad)).run()


def random_hardware(seed):
    """A junction or a crossover, with a road beyond it and any of the options."""
    pick = Random(seed).choice
    kind = pick(["hand", "hand", "power", "dual-control"])
    detector = pick(["current", "current", "none", "eyes"])
    options = [
        f'kind="{kind}"',
        f'motor="{pick(["stall", "servo", "twin-coil"])}"',
        f'contacts="{pick(["both", "normal", "reverse", "none"])}"',
        f'lever="{pick(["toggle", "buttons", "none"])}"',
        *pick([[], ["frog=true"], ['travel_time="5 s"'], ["derail=true"]]),
    ]
    if kind == "hand":
        locking = [] if detector == "none" else ["detector_locking=true"]
        options += pick(
            [[], locking, *([f'lock="{lock}"'] for lock in ("timed", "automatic", "bolt"))]
        )
    signal = 'kind="home"' if kind != "hand" else f'diverging=true, at="{pick(["main", "far"])}"'
    word = "switch" if detector == "eyes" else pick(["switch", "crossover"])
    a, b, c = (f"eye {name}" if detector == "eyes" else "" for name in "abc")
    main = f"""
        circuit A; signal 2 {signal}; {a}; circuit T detector="{detector}", at="main"
        {word} s diverges="east", {", ".join(options)}; {b}
        circuit I; road elm {pick(["", 'timeout="1 min"'])}; circuit B
    """
    other = f"switch s; {c}; circuit C" if word == "switch" else "circuit D; crossover s; circuit C"
    return plan(NICKEL_PLATE, track("main", "east", main), track("other", "east", other))


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(40))
def test_any_mixture_of_the_options_is_proved(seed):
    assert Proof(compiled(random_hardware(seed))).run().unproved == ()


def test_a_direction_may_be_dropped_once_points_with_no_contacts_are_about_to_move():
    layout = """
        circuit W; signal 2 facing="east", kind="absolute"; circuit A; signal 4 facing="east"
        circuit B; switch s motor="servo", contacts="none", lever="buttons"
        signal 5 facing="west", kind="absolute"; circuit E
    """
    proof = Proof(compiled(plan(NICKEL_PLATE, track("main", "both", layout))))
    assert proof.first_failure() is None
