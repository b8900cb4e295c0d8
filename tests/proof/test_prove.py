"""`wayside prove`, as a user meets it."""

import inspect
import re
import subprocess
from pathlib import Path

import pytest

from support import layouts, tools
from support.command import wayside
from support.mutants import PLANS, mutant
from support.panel import saved
from support.random_plans import double_ended_yard, fitted_plan, long_line, plan_text, random_plan
from wayside import resources
from wayside.compiler import compile_plan
from wayside.proof import Proof, ProofError, prove
from wayside.proof.induction import Induction
from wayside.proof.trial_runs import TrialRuns
from wayside.proof.window import Window

EXAMPLES = resources.example_plans()


def one_way(folder, *layout):
    tracks = {"main": {"traffic": "east", "layout": layout}}
    return saved(folder, plan_text(tracks, rulebook="ann-arbor-1960"))


def never_clears(folder):
    return one_way(folder, {"signal": "1", "requires": "A.occupied"}, {"circuit": "A"})


def abc_says(path):
    command = [tools.abc(), "-c", f"read {path.name}; pdr"]
    return subprocess.run(command, cwd=path.parent, capture_output=True, text=True).stdout


@pytest.mark.soak
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_is_safe_and_shows_every_aspect(example):
    assert prove(compile_plan(example)).warnings == ()


@pytest.mark.parametrize("seed", [1, 3, 5, 6, 8, 13, 18, 20, 21, 26])
def test_a_random_track_graph_compiles_and_is_proved(seed, tmp_path):
    compiled = compile_plan(saved(tmp_path, random_plan(seed)))
    assert prove(compiled).requirements > len(compiled.plan.signals)


@pytest.mark.soak
@pytest.mark.parametrize("seed", [1, 4, 9, 16, 104, 227])
def test_plants_with_rarer_fittings_and_remote_levers_are_proved(seed, tmp_path):
    compiled = compile_plan(saved(tmp_path, fitted_plan(seed)))
    assert prove(compiled).requirements > len(compiled.plan.signals)


@pytest.mark.parametrize("name", PLANS)
def test_abc_confirms_the_export(name, plans, tmp_path):
    result = wayside("prove", plans / f"{name}.toml", "--aiger", tmp_path / "model.aig")
    assert (result.status, result.err) == (0, "")
    assert result.out.startswith("Proved ")
    assert "Property proved" in abc_says(tmp_path / "model.aig")


def test_abc_finds_fault_with_the_export_of_a_damaged_program(compiled, tmp_path):
    images = mutant(compiled("spur"), "quarry.release time: halve").images(compiled("spur"))
    (tmp_path / "model.aig").write_bytes(Proof(compiled("spur"), images).aiger())
    assert "was asserted" in abc_says(tmp_path / "model.aig")


def test_more_frames_on_their_way_change_nothing(compiled):
    assert Proof(compiled("junction"), frames_on_the_way=3).first_failure() is None


def test_progress_runs_from_nothing_to_the_total(compiled):
    steps = []
    prove(compiled("spur"), lambda done, total: steps.append((done, total)))
    assert steps == sorted(steps)
    assert (steps[0][0], steps[-1][0]) == (0, steps[-1][1])


def test_a_longer_line_gives_the_solver_no_larger_question(tmp_path, monkeypatch):
    sizes, ask = [], Window.ask
    monkeypatch.setattr(Window, "ask", lambda w, *more: sizes.append(w.size) or ask(w, *more))
    proof = Proof(compile_plan(saved(tmp_path, long_line(100))))
    assert proof.first_failure() is None
    assert max(sizes) < proof.model.network.size / 4


def test_what_is_expected_of_a_plant_is_so_and_leaves_little_to_guess(tmp_path, monkeypatch):
    """If this fails, proofs are still right, but slow: bring `expectations.py` up to date."""
    held, guessed = [], []
    rule_out, guess = Induction.rule_out_states, TrialRuns.guess
    monkeypatch.setattr(Induction, "rule_out_states", lambda *a: held.append(rule_out(*a)))
    monkeypatch.setattr(TrialRuns, "guess", lambda *a, **k: guessed.append(a) or guess(*a, **k))
    prove(compile_plan(saved(tmp_path, double_ended_yard(2))))
    assert all(held)
    assert len(guessed) < len(held) / 2


def test_a_signal_that_can_never_clear_is_reported_with_a_failing_test(tmp_path, run_written_test):
    plan = never_clears(tmp_path)
    result = wayside("prove", plan)
    assert result.status == 1
    assert result.err.startswith(f"{plan}:6: signal 1 can never clear")
    with pytest.raises(AssertionError):
        run_written_test((tmp_path / "test_plan_counterexample.py").read_text("utf-8"))


def test_signals_that_wait_for_each_other_across_a_link_are_reported(tmp_path):
    first = {"signal": "1", "requires": "3.proceed", "at": "here"}
    second = {"signal": "3", "requires": "1.proceed", "at": "there"}
    plan = one_way(tmp_path, first, {"circuit": "A"}, second, {"circuit": "B"})
    assert "signal 1 can never clear" in wayside("prove", plan).err


def test_a_lock_that_can_never_release_is_reported(tmp_path, run_written_test):
    switch = {"switch": "x", "lock": "timed", "requires": "1.proceed"}
    result = wayside("prove", one_way(tmp_path, {"signal": "1"}, {"circuit": "A"}, switch))
    assert "the lock on switch x can never release" in result.err
    with pytest.raises(AssertionError):
        run_written_test((tmp_path / "test_plan_counterexample.py").read_text("utf-8"))


def test_signals_that_chase_each_other_for_ever_are_reported(tmp_path, run_written_test):
    first = {"signal": "1", "requires": "3.stop", "at": "here"}
    second = {"signal": "3", "requires": "1.proceed", "at": "there"}
    result = wayside("prove", one_way(tmp_path, first, {"circuit": "A"}, second, {"circuit": "B"}))
    assert result.status == 1
    assert re.search(r"plan.toml:\d+: .* may keep changing", result.err)
    with pytest.raises(AssertionError):
        run_written_test((tmp_path / "test_plan_counterexample.py").read_text("utf-8"))


def test_one_aspect_that_a_condition_rules_out_is_only_a_warning(tmp_path):
    first = {"signal": "1", "requires": "B.occupied"}
    plan = one_way(tmp_path, first, {"circuit": "A"}, {"signal": "3"}, {"circuit": "B"})
    result = wayside("prove", plan)
    assert result.status == 0
    (warning,) = result.err.splitlines()
    assert warning.startswith(f"{plan}:6: warning: signal 1 can never show Clear; ")
    assert "`requires`" in warning


def test_an_aspect_that_a_reversing_loop_rules_out_comes_with_a_mast_that_lacks_it():
    def warnings(mast):
        layout = f"""
            circuit W; signal 4 facing="east"{mast}; signal 3 facing="west"; circuit A
            signal 6 facing="east", kind="home"; circuit T; switch L kind="power", diverges="east"
            signal 7 facing="west", kind="home"; circuit B; signal 8 facing="east", kind="home"
            switch L
        """
        text = layouts.plan(layouts.ANN_ARBOR, layouts.track("main", "both", layout))
        return Proof(layouts.compiled(text)).run().warnings

    (warning,) = warnings("")
    assert re.match("signal 4 can never show Approach Medium; .* signal 6 ", warning.message)
    assert not warnings(", " + re.search('mast = ".*"', warning.message)[0])


@pytest.mark.parametrize("loop", ["true", "false"])
def test_one_way_track_with_no_signals_is_only_trusted(tmp_path, loop):
    plan = one_way(tmp_path, {"circuit": "A"}, {"circuit": "B"})
    plan.write_text(plan.read_text().replace("traffic", f"loop = {loop}\ntraffic"))
    proved = wayside("prove", plan).out
    assert "where no signal governs them: A and B" in proved
    assert "wayside add-signals" in proved and "wayside add-signals" in wayside("check", plan).out


def test_a_proof_that_runs_out_of_time_fails(compiled, monkeypatch):
    monkeypatch.setattr("wayside.proof.trial_runs.TrialRuns.guess", lambda *_, **__: None)
    with pytest.raises(ProofError, match=r"junction.toml:\d+: not proved"):
        Proof(compiled("junction"), time_limit=-1).run()


def test_a_file_of_the_users_own_is_never_overwritten(tmp_path):
    plan, own = never_clears(tmp_path), tmp_path / "test_plan_counterexample.py"
    own.write_text("mine", encoding="utf-8")
    assert "No test was written" in wayside("prove", plan).err
    assert "not an AIGER file" in wayside("prove", plan, "--aiger", own).err
    assert own.read_text(encoding="utf-8") == "mine"


def test_the_requirements_share_no_code_with_the_signalling():
    for path in Path(inspect.getfile(prove)).parent.rglob("*.py"):
        imports = re.findall(r"^\s*(?:from|import) (\S+)", path.read_text("utf-8"), re.MULTILINE)
        shared = r"wayside\.(signalling|plan\.(routes?|lines))\b"
        assert [name for name in imports if re.match(shared, name)] == [], path
