"""With no dispatcher, only the signals keep trains apart, and a run shows when they do not."""

from dataclasses import replace
from functools import partial

import pytest

from support.command import wayside
from support.evenings import evening_on
from support.layouts import NICKEL_PLATE, compiled, plan, railroad, track
from support.random_plans.alterations import altered_plan
from wayside import Railroad
from wayside.logic.program import Equation, Timer
from wayside.program.binary import encode
from wayside.simulation.session import Session
from wayside.simulation.undispatched.blame import excuses
from wayside.simulation.undispatched.engineman import EnginemanWithoutOrders
from wayside.simulation.undispatched.evening import Evening
from wayside.simulation.undispatched.switching import Switching

EAST, WEST = 'facing="east", kind="home"', 'facing="west", kind="home"'
quick = partial(plan, NICKEL_PLATE, settings="fast_clock = 6")
SIDING = quick(
    track(
        "main",
        "both",
        f'circuit W length=600; signal 2 {EAST}; circuit 1T; switch 1 kind="power"; '
        f"signal 1M {WEST}; circuit M length=900; signal 4M {EAST}; circuit 3T; "
        f'switch 3 kind="power"; signal 5 {WEST}; circuit E length=600',
    ),
    track(
        "siding",
        "both",
        f"switch 1; signal 1S {WEST}; circuit S length=900; signal 4S {EAST}; switch 3",
    ),
)
SINGLE_LINE = quick(
    track(
        "main",
        "both",
        f"circuit W length=400; signal 2 {EAST}; circuit A length=900; circuit B length=900; "
        f"signal 3 {WEST}; circuit E length=400",
    )
)


def crossing(guard=""):
    return quick(
        track("one", "east", f"circuit A; {guard.format(2)}; circuit B; diamond X; circuit C"),
        track("other", "east", f"circuit D; {guard.format(4)}; circuit E; diamond X; circuit F"),
    )


def unexcused(accidents, sound):
    pairs = zip(accidents, excuses(accidents, sound), strict=True)
    return [accident for accident, excuse in pairs if not excuse]


def damaged(text, change):
    sound = compiled(text)
    program = sound.programs["main"]
    broken = replace(program, statements=tuple(map(change, program.statements)))
    assert broken != program
    image = encode(sound.plan, {"main": broken}, sound.wirings, "main")
    return Railroad(sound, images={"main": image})


def test_the_command_runs_an_evening_and_empties_the_railroad(tmp_path):
    (path := tmp_path / "plan.toml").write_text(SIDING, encoding="utf-8")
    status, out, _ = wayside("simulate", path, "--no-dispatcher", "--hours", 0.3)
    assert status == 0
    assert all(words in out for words in ("heading east", "heading west", "nothing stayed locked"))
    assert wayside("simulate", path, "--no-dispatcher", "--track", "main").status == 2


def test_switches_that_are_never_locked_end_in_an_accident():
    def always_free(statement):
        is_locking = isinstance(statement, Equation) and statement.bit in ("1.free", "3.free")
        return replace(statement, terms=((),)) if is_locking else statement

    evening = Evening(damaged(SIDING, always_free))
    assert any(evening.session.wrecks for _ in evening.run(1800))
    (wreck, *_) = unexcused(evening.session.wrecks, evening.railroad.compiled)
    assert wreck.place.name in ("1", "3")


def test_a_time_lock_that_never_runs_out_leaves_the_empty_railroad_held():
    def never(statement):
        is_the_lock = isinstance(statement, Timer) and statement.bit == "2.time lock"
        return replace(statement, milliseconds=3_600_000) if is_the_lock else statement

    evening = Evening(damaged(SINGLE_LINE, never))
    evening.railroad.wait(3600)
    run = evening.run(10)
    next(run)
    evening.railroad.location("main").power_off()
    evening.railroad.location("main").power_on()
    list(run)
    assert evening.held


def test_an_accident_is_excused_only_where_the_verdict_warns():
    session = Session(railroad(crossing()), operator=False)
    for name in "one", "other":
        session.add_train(name, "east")
    session.step(300)
    assert [wreck.text for wreck in session.wrecks] == ["Train 1 and Train 2 collide at X"]
    assert unexcused(session.wrecks, compiled(crossing())) == []
    assert unexcused(session.wrecks, compiled(crossing('signal {} kind="home"'))) == session.wrecks


def test_a_collision_is_excused_if_its_cause_was_hidden_on_track_with_no_detector():
    layout = 'circuit A; signal 2; circuit B detector="none", length=600; circuit C length=5000'
    line = railroad(quick(track("main", "east", layout)))
    session = Session(line, operator=False, engineman=EnginemanWithoutOrders)
    session.place_train("B", "east", length=100, speed=5)
    session.place_train("A", "east", length=500)
    session.step(120)
    (wreck,) = session.wrecks
    assert (wreck.place.circuit, unexcused([wreck], line.compiled)) == ("C", [])


def test_so_is_one_at_a_diamond_whose_other_track_has_no_detector():
    hidden = track("one", "east", 'signal 2; circuit B detector="none"; diamond X; circuit C')
    other = track("other", "east", 'circuit D; signal 4 kind="home"; circuit E; diamond X')
    line = railroad(quick(hidden, other))
    session = Session(line, operator=False, engineman=EnginemanWithoutOrders)
    session.place_train("B", "east", length=100).working = True
    train = session.place_train("D", "east", length=100)
    line.signal("4").request()
    while train.extent()[-1].circuit != "E":
        session.step(1)
    assert train.misled


def test_a_halted_train_is_flagged_down_by_one_that_comes_into_its_block():
    layout = 'circuit A; signal 2 facing="east"; circuit B; signal 1 facing="west"; circuit C'
    line = railroad(quick(track("main", "both", layout)))
    session = Session(line, operator=False, engineman=EnginemanWithoutOrders)
    halted = session.place_train("A", "east", length=100)
    while halted.extent()[0].circuit != "B":
        session.step(1)
    halted.working = True
    session.step(60)
    other = session.place_train("C", "west", length=100)
    session.step(200)
    assert other.extent()[-1].circuit == "B"
    halted.working = False
    session.step(100)
    assert not session.wrecks


class Yardmaster:
    """Lines one move after another for a train that stands on the main."""

    def __init__(self):
        self.line = railroad(SIDING)
        self.session = Session(self.line, 1, operator=False, engineman=EnginemanWithoutOrders)
        self.engine = self.session.place_train("M", "east", length=500)
        self.session.step(10)
        self.session.start(Switching(self.session, self.session.random).leave_cars(self.engine))

    def give(self, signal, switch, position, call_on=False):
        for _ in range(300):
            self.session.step(1)
            if self.engine.held_by == signal:
                break
        self.session.step(10)
        self.line.switch(switch).call(position)
        self.session.step(6)
        self.line.signal(signal).request(call_on=call_on)

    def outcome(self):
        self.session.step(100)
        assert not self.session.accidents
        return " ".join(entry.text for entry in self.session.timeline)


def test_an_engine_comes_back_to_its_cars_by_a_call_on():
    yard = Yardmaster()
    yard.give("4M", "3", "normal")
    yard.give("5", "3", "normal", call_on=True)
    assert "passes 5 at Restricting" in yard.outcome().partition("couples onto its cars")[0]
    assert [train.is_cars for train in yard.session.trains] == [False]


def test_an_engine_runs_round_its_cars():
    yard = Yardmaster()
    yard.give("4M", "3", "normal")
    yard.give("5", "3", "reverse")
    yard.give("1S", "1", "reverse")
    yard.give("2", "1", "normal", call_on=True)
    assert "couples onto its cars" in yard.outcome().partition("passes 2 at Restricting")[2]


@pytest.mark.parametrize("seed", range(3))
def test_an_evening_on_a_random_plan(seed):
    outcome = evening_on(seed)
    assert outcome.faults == []
    assert outcome.counts["Signals passed"]


@pytest.mark.soak
@pytest.mark.parametrize("seed", [*range(3, 83), 723])
def test_more_evenings(seed):
    assert evening_on(seed).faults == []


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(60))
def test_evenings_on_altered_plans(seed):
    assert evening_on(seed, altered_plan).faults == []


def test_a_crew_runs_the_time_again_if_the_power_fails_while_it_looks_out(monkeypatch):
    coming = [True]
    monkeypatch.setattr("wayside.simulation.crews.is_anything_coming", lambda *_: coming[0])
    layout = 'circuit A; signal 2; circuit B; switch mill lock="timed", diverges="east"'
    line = railroad(quick(track("main", "east", layout)))
    session = Session(line, operator=False, engineman=EnginemanWithoutOrders)
    session.place_train("A", "east", length=100).takes = {"mill"}
    session.step(600)
    assert line.switch("mill").unlocked
    line.location("main").power_off()
    line.location("main").power_on()
    coming[0] = False
    session.step(20)
    assert line.switch("mill").position == "normal"
    session.step(300)
    assert any("throws mill" in entry.text for entry in session.timeline)
