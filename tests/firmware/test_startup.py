"""Outputs are safe from the first write, and however the firmware ends."""

import pytest

from support.bench import EVERYTHING, board_of, levels_since, line, settled
from support.layouts import compiled
from wayside.emulation.machine import Machine
from wayside_firmware.startup import run

PINS = """[locations.main.pins]
A.clear = "4"
B.clear = "13"
C.clear = "14"
1.red = "16"
1.yellow = "17"
1.green = "18"
2.red = "21"
2.yellow = "5"
2.green = "15"
3.red = "0"
3.yellow = "12"
"""
BOARDS = ["pico", "pico-w", "pico-2", "esp32", "esp32-s3"]


def wired(common="cathode", board="pico", more=""):
    return line(f'common = "{common}"{more}', PINS, board)


@pytest.mark.parametrize("kind", BOARDS)
@pytest.mark.parametrize(("common", "lit"), [("cathode", 1), ("anode", 0)])
@pytest.mark.parametrize("more", ["", ', fade = "100 ms"'])
def test_no_glimpse_of_green_while_a_detector_wakes_up(kind, common, lit, more):
    board = board_of(wired(common, kind, more))
    board.power_on()
    assert board.heads("2") == ("red",)
    board.advance(400)
    board.ground("B.clear", False)
    board.advance(10_000)
    assert board.pin("2.red").history == [(0, lit)]
    assert board.pin("2.green").history == board.pin("2.yellow").history == [(0, 1 - lit)]
    board.ground("B.clear", True)
    board.advance(4000)
    assert board.heads("2") == ("green",)


def test_a_cut_detector_wire_gives_red_within_two_scans():
    board = settled(wired())
    board.advance(1)
    board.pin("GP13").cut()
    board.advance(10)
    assert board.heads("2") == ("red",)


def test_a_spike_on_a_detector_is_counted_and_drops_nothing():
    board = settled(wired())
    start = board.now
    board.advance(4)
    board.ground("B.clear", False)
    board.advance(2)
    board.ground("B.clear", True)
    board.advance(5000)
    assert levels_since(board.pin("2.green"), start) == []
    assert board.spikes("B.clear") == 1


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError, ZeroDivisionError])
@pytest.mark.parametrize("common", ["cathode", "anode"])
def test_the_main_loop_leaves_red_however_it_ends(error, common):
    board = board_of(wired(common))
    board.powered = True
    seen = []

    class Ending(Machine):
        def sleep_us(self, microseconds):
            board.now += 5
            if board.now == 5000:
                seen.append(board.heads("2"))
                raise error

    machine = Ending(board, None)
    if error is KeyboardInterrupt:
        run(machine)
        assert machine.armed.timeout_ms == 8000
    else:
        with pytest.raises(error):
            run(machine)
    assert (seen, board.heads("2")) == ([("green",)], ("red",))


def test_a_second_ctrl_c_does_not_cut_the_first_short():
    board = settled(wired())
    stoppers = board.controller._stoppers
    interruptions = [KeyboardInterrupt]

    def interrupt():
        if interruptions:
            raise interruptions.pop()

    stoppers.insert(0, interrupt)
    board.interrupt()
    assert board.heads("2") == ("red",)


def test_ctrl_c_makes_every_kind_of_device_safe(runtime):
    with settled(EVERYTHING, runtime=runtime) as board:
        board.ground("spur.padlock", False)
        board.advance(10_000)
        assert board.output("spur.unlock")
        assert board.heads("plain") == ("green",)
        assert board.servo("lane.servo") == 1
        board.interrupt()
        assert {board.heads(signal) for signal in board.wiring.heads} == {("red",)}
        assert not board.output("spur.unlock")
        assert board.output("lane.bell")
        assert board.servo("lane.servo") == 0


def test_a_crash_leaves_red_until_the_watchdog_restarts_the_board():
    board = settled(wired())
    board.crash()
    board.advance(1990)
    assert (board.restarts, board.heads("2")) == (0, ("red",))
    board.advance(4010)
    assert (board.restarts, board.heads("2")) == (1, ("green",))


def test_the_watchdog_restarts_a_hung_board_at_red():
    board = settled(wired())
    board.advance(3_600_000)
    board.hang()
    board.advance(1990)
    assert (board.restarts, board.heads("2")) == (0, ("green",))
    board.advance(10)
    assert (board.restarts, board.heads("2")) == (1, ("red",))
    board.advance(4000)
    assert board.heads("2") == ("green",)


def test_a_scan_that_fails_does_not_feed_the_watchdog():
    board = settled(wired(), skip_idle=False)
    board.controller.writers.append(lambda: 1 / 0)
    board.controller.prepare()
    with pytest.raises(ZeroDivisionError):
        board.advance(5)
    assert board.machine.armed.fed_at == board.now - 5
    assert board.heads("2") == ("red",)


DAMAGE = {
    "missing": lambda image: None,
    "wrong checksum": lambda image: image[:40] + bytes([image[40] ^ 1]) + image[41:],
    "cut short": lambda image: image[:3],
    "not a program": lambda image: b"print('hello')",
    "built for rp2350": lambda image: compiled(wired(board="pico-2")).image("main"),
}


@pytest.mark.parametrize("reason", DAMAGE)
@pytest.mark.parametrize("common", ["cathode", "anode"])
def test_a_bad_program_holds_red_and_says_so(reason, common):
    board = board_of(wired(common))
    if damaged := DAMAGE[reason](board.files.pop("program.bin")):
        board.files["program.bin"] = damaged
    board.power_on()
    board.advance(60_000)
    assert board.heads("1") == board.heads("2") == ("red",)
    assert len(board.pin("2.green").history) == 1
    assert reason in board.console.output
    assert "held safe" in board.console.output
    assert len(board.pin("LED").history) > 4
    assert board.machine.armed is None


def test_with_no_program_at_all_no_pin_is_driven():
    board = board_of(wired())
    board.files.clear()
    board.power_on()
    board.advance(1000)
    assert board.pin("2.green").history == []
    assert "undriven" in board.console.output
    assert len(board.pin("LED").history) > 4


def test_the_led_does_not_blink_a_lamp_that_shares_its_pin():
    board = board_of(wired(board="esp32").replace('2.green = "15"', '2.green = "2"'))
    del board.files["program.bin"]
    board.power_on()
    board.advance(1000)
    assert board.pin("LED").history == []
