"""What the first release stored still opens. That release wrote or read the files in `first/`."""

import shutil
from array import array
from contextlib import closing
from pathlib import Path

import pytest

from support.broker import eventually
from support.command import wayside
from support.console import console_of, serve_console
from support.stand_in_board import StandInBoard
from wayside import Railroad
from wayside.compiler import compile_plan
from wayside.errors import WaysideError
from wayside.links.secrets import read_secrets
from wayside.links.sections import address
from wayside.monitoring.live import LiveBoard
from wayside.panel.railroads.real import Real
from wayside.program.binary import as_first_released, decode, names_in
from wayside_firmware.console import Console
from wayside_firmware.links import frames, link, serial

FIRST = Path(__file__).with_name("first")
IMAGES = {name: (FIRST / f"{name}.bin").read_bytes() for name in ("west", "east")}


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    return shutil.copytree(FIRST, tmp_path / "first") / "ferry.toml"


@pytest.fixture
def railroad(plan):
    """Its boards run the old programs, so only their pins and consoles can be believed."""
    with Railroad(plan, images=IMAGES, settle=False) as railroad:
        railroad.wait(10)
        yield railroad


@pytest.fixture
def east(railroad):
    """That board's USB device."""
    with serve_console(railroad.location("east").board, lambda _: railroad.wait(0.05)) as usb:
        yield usb.device


@pytest.fixture
def panel(railroad, east):
    with closing(Real(railroad.compiled, [east], False)) as panel:
        panel.start()
        panel.wait_for_devices()
        panel.refresh()
        yield panel


def lit(railroad, location, signal):
    pins = railroad.location(location).pin
    return [colour for colour in ("red", "yellow", "green") if pins(f"{signal}.{colour}").value]


def test_the_plan_and_rulebook_need_no_new_pin(plan):
    assert [wiring.missing for wiring in compile_plan(plan).wirings.values()] == [(), ()]
    with Railroad(plan) as railroad:
        assert railroad.aspects() == {"1": "Approach", "3": "Stop", "5": "Approach"}


def test_the_secrets_open(plan):
    (plan.parent / "secrets.toml").rename(plan.with_suffix(".secrets.toml"))
    secrets = read_secrets(compile_plan(plan).plan)
    assert (secrets.key, secrets.broker_password) == ("a sample, and nobody's key", "sample too")


def test_a_link_frame_is_read_and_written_as_it_was():
    sent, frame, header = (FIRST / "frame.bin").read_bytes(), bytearray(192), array("I", [0] * 8)
    length = serial.unstuff(sent, len(sent), frame, array("I", [0, 0, 0]))
    assert frames.read_header(frame, length, header)
    assert (header[link.SOURCE], header[link.DESTINATION]) == (address("west"), address("east"))
    again = bytearray(frames.BITS_AT) + frame[frames.BITS_AT : length - 4] + bytes(4)
    queue = bytearray(400)
    assert queue[: serial.stuff(frames.sealed(again, length, header), length, queue, 0)] == sent


def test_the_programs_run_and_are_worked_by_their_own_names(railroad):
    assert decode(IMAGES["east"]).location == "east"
    board = LiveBoard(railroad.compiled, console_of(railroad, "east"))
    assert board.running.is_earlier
    assert (lit(railroad, "west", "1"), lit(railroad, "east", "3")) == (["yellow"], ["red"])
    assert board.control("3", "request")
    railroad.wait(1)
    assert lit(railroad, "west", "1") == lit(railroad, "east", "3") == ["green"]
    assert board.poll().aspects == {"3": "Clear", "5": "Approach"}
    railroad.location("east").board.ground("ferry.padlock", False)
    railroad.wait(1)
    assert board.poll().inputs["ferry.padlock"] == "open"
    assert {"ferry.padlock open", "3 shows Stop"} <= {event.text for event in board.new_events()}


def test_aspects_are_printed_whole_with_no_reasons_beside_them(east, plan):
    shown = wayside("monitor", plan, "--device", east, "--once").out
    assert ["5", "Approach"] in [line.split() for line in shown.splitlines()]


def test_an_old_program_of_another_railroad_is_refused(railroad, plan):
    plan.write_text(plan.read_text().replace('"5"', '"7"').replace("5.servo", "7.servo"))
    with pytest.raises(WaysideError, match="another program"):
        LiveBoard(compile_plan(plan), console_of(railroad, "east"))


def test_a_program_that_has_not_changed_is_known_by_its_checksum(plan):
    compiled = compile_plan(plan)
    images = {"east": as_first_released(compiled.image("east"))}
    assert "release" not in names_in(images["east"])
    with Railroad(compiled, images=images) as railroad:
        assert not LiveBoard(compiled, console_of(railroad, "east")).running.is_earlier


def test_the_panel_shows_an_old_board(panel):
    assert panel.heads("3") == ("red",)
    assert panel.detects_train("B") is False
    assert panel.read("east", "a bit that only a later release has") is None


def test_the_panel_does_not_judge_an_old_board_by_todays_logic(panel):
    assert 'earlier release flashed "east"' in panel.why("3").sentence
    assert panel.why_refused("3", "request") is None
    lining = panel.line("3", "5")
    eventually(lambda: lining.done, panel.refresh)
    assert lining.refusal is None
    eventually(lambda: panel.heads("3") == ("green",), panel.refresh)


def test_old_firmware_is_stopped_once_for_its_names_and_can_then_be_flashed(plan, monkeypatch):
    def refuse(*_):
        raise ValueError

    monkeypatch.setattr(Console, "_program", refuse)
    board = StandInBoard(plan.parent / "board", compile_plan(plan).wirings)
    (board.folder / "program.bin").write_bytes(IMAGES["east"])
    with board.plugged_in() as device:
        first, second = (wayside("monitor", plan, "--device", device, "--once") for _ in "12")
        assert (first.status, second.status, board.resets) == (0, 0, 1), first.err
        assert "restarted" in first.err
        assert "ferry.padlock (x1.GPA2) open" in first.out
        assert "earlier release" in second.out
        flashed = wayside("flash", plan, "--device", device)
    assert "runs east" in flashed.out, flashed.err
