"""`wayside monitor`, on a pty with an emulated railroad behind it."""

import contextlib
import csv
import sys

import pytest

from support.broker import eventually
from support.command import wayside
from support.console import console_of, serve_console
from wayside import Railroad
from wayside.monitoring.live import LiveBoard


@pytest.fixture
def railroad(pair, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    with Railroad(pair) as railroad:
        yield railroad


@contextlib.contextmanager
def usb(railroad, location="east town"):
    board = railroad.location(location).board
    # The railroad runs fast, so that no test has to wait for it.
    with serve_console(board, lambda _: railroad.wait(0.02)) as served:
        yield served


def monitor(railroad, *arguments, at="east town"):
    with usb(railroad, at) as served:
        return wayside("monitor", railroad.plan.path, "--device", served.device, *arguments)


def row(text, start):
    return next(line for line in text.splitlines() if line.strip().startswith(start))


def test_it_shows_a_board_without_stopping_it(railroad):
    railroad.switch("mine").remove_padlock()
    railroad.wait(30)
    result = monitor(railroad, "--once")
    assert result.status == 0, result.err
    assert "Stop and Proceed" in row(result.out, "5 ")
    assert "mine" in row(result.out, "5 ")
    assert "0:02:" in row(result.out, "mine")
    assert "live" in row(result.out, "west town")
    assert "mine.padlock (GP5) open" in result.out
    assert "B.clear (GP2) grounded" in result.out
    railroad.wait(151)
    assert railroad.switch("mine").unlocked


def test_a_lost_link_is_a_fault_and_explains_the_signal(railroad):
    railroad.location("east town").power_off()
    railroad.wait(3)
    out = monitor(railroad, "--once", at="west town").out
    assert "Faults\n  the link to east town is down" in out
    assert "nothing is heard from location east town" in row(out, "1 ")


def test_nothing_is_guessed_about_another_board(railroad):
    board = LiveBoard(railroad.compiled, console_of(railroad, "west town"))
    why = board.why("1", board.poll())
    assert "Approach" in why
    assert "circuit" not in why


def test_events_are_saved_but_never_over_a_file(railroad, tmp_path):
    railroad.circuit("C").occupy()
    path = tmp_path / "events.csv"
    assert monitor(railroad, "--seconds", 0.1, "--csv", path).status == 0
    saved = path.read_bytes()
    rows = list(csv.DictReader(saved.decode("utf-8-sig").splitlines()))
    assert ("east town", "5 shows Stop and Proceed") in [(r["location"], r["event"]) for r in rows]
    assert monitor(railroad, "--once", "--csv", path).status == 1
    assert path.read_bytes() == saved


def test_another_program_or_location_is_refused(railroad, edit):
    assert "not of west town" in monitor(railroad, "west town", "--once").err
    edit(railroad.plan.path, "GP12", "GP13")
    result = monitor(railroad, "--once")
    assert result.status == 1
    assert "runs another program" in result.err


def test_the_guided_test_lights_lamps_names_inputs_and_trims_servos(railroad, monkeypatch):
    location = railroad.location("east town")
    railroad.signal("3").request()
    railroad.wait(3)
    assert railroad.signal("1").aspect == "Clear"
    lit, pulses, in_rear = {}, [], set()
    typed = iter(["++", "", "9999", "150000", "1500", "", ""])

    def person(question):
        with served.lock:
            railroad.wait(0.05)
            if "Stop every train" not in question:
                in_rear.add(railroad.signal("1").aspect)
            if " is on" in question:
                lit[question.split()[0]] = [location.pin(f"GP{n}").value for n in (10, 11, 12)]
                return "n" if "yellow" in question else ""
            if "microseconds" in question:
                pulses.append(location.board.pin("GP8").pulse_us)
                return next(typed, "")
            if "Inputs" in question:
                railroad.circuit("B").occupy()
        if "Inputs" in question:
            eventually(lambda: "B.clear (GP2) is open" in sys.stdout.getvalue())
        return ""

    monkeypatch.setattr("builtins.input", person)
    with usb(railroad) as served:
        result = wayside("monitor", railroad.plan.path, "--device", served.device, "--test")
    assert result.status == 0, result.err
    assert lit == {"5.red": [1, 0, 0], "5.yellow": [0, 1, 0], "5.green": [0, 0, 1]}
    assert in_rear == {"Approach"}
    assert pulses[:7] == pytest.approx([1000, 1020, 1450, 1450, 1450, 1500, 1900], abs=1)
    assert result.out.count("Type + or -, or a pulse from") == 2
    assert (
        'positions = { "red" = 1020, "yellow" = 1500, "green" = 1900, "second.red" = 1000'
        in result.out
    )
    assert "Check the wiring of: 5.yellow (GP11)" in result.out
    assert "B.clear" not in row(result.out, "These never changed")
    railroad.wait(10)
    assert railroad.signal("5").aspect == "Approach"


def test_the_guided_test_has_each_motor_thrown_both_ways(tmp_path, monkeypatch):
    plan = tmp_path / "motors.toml"
    plan.write_text("""
        rulebook = "nyc-ohio"
        fast_clock = 60
        tracks.main.traffic = "east"
        tracks.main.layout = [
          { circuit = "A" },
          { switch = "a", motor = "twin-coil", contacts = "none", lock = "timed" },
          { switch = "b", motor = "stall", contacts = "none", lever = "none" },
        ]
    """)
    assert wayside("wire", plan).status == 0
    railroad, seen = Railroad(plan), []

    def person(question):
        with served.lock:
            if question.startswith("Unlock a"):
                railroad.switch("a").remove_padlock()
                railroad.wait(15)
            elif question.startswith("Put the toggle"):
                railroad.switch("a").set_toggle("reverse" if "reverse" in question else "normal")
            elif "lies for" in question:
                railroad.wait(5)
                seen.append((question[0], railroad.switch(question[0]).position))
        return "n" if question.startswith("b lies for the diverging") else ""

    monkeypatch.setattr("builtins.input", person)
    with usb(railroad, "main") as served:
        result = wayside("monitor", plan, "--device", served.device, "--test")
    assert seen == [("a", "reverse"), ("a", "normal"), ("b", "reverse"), ("b", "normal")]
    assert "Check the wiring of: the motor of b, going reverse" in result.out


def test_the_test_waits_for_neighbours_works_no_lock_and_ends_by_itself(railroad):
    board = LiveBoard(railroad.compiled, console_of(railroad, "east town"))
    green, unlock = (
        board.wiring.bits[board.wiring.leads[f].bit] for f in ("5.green", "mine.unlock")
    )
    pin = railroad.location("east town").pin
    assert not board.act("lamp", green, 1)
    assert not board.act("test")
    assert not board.act("lamp", green, 1)
    railroad.wait(2)
    assert board.act("lamp", green, 1)
    assert not board.act("lamp", unlock, 1)
    assert not board.control("3", "request")
    assert (pin("5.green").value, pin("mine.unlock").value) == (1, 0)

    railroad.wait(5.1)
    assert (pin("5.green").value, pin("5.red").value) == (0, 1)
    railroad.wait(4)
    assert railroad.signal("5").aspect == "Approach"
