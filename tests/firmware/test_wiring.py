"""Pins that cannot do a job are refused, and pins are found for functions that have none."""

import re

import pytest
import tomlkit

from support.bench import line, settled
from support.layouts import compiled
from wayside.boards import board_names, load_board, recognise
from wayside.errors import PlanError, WaysideError
from wayside.wiring.assign import assign_pins

MCP = 'devices.x = { chip = "mcp23017", sda = "GP0", scl = "GP1" }\n'
PCA = MCP.replace("mcp23017", "pca9685")
ARM = 'head = "upper-quadrant"'


def problems(text):
    with pytest.raises(PlanError) as caught:
        compiled(text)
    return caught.value.problems


@pytest.mark.parametrize(
    ("board", "signal", "before", "function", "pin", "reason"),
    [
        ("pico", "", MCP, "A.clear", "x.GPA7", "output-only"),
        ("pico", "", MCP, "A.clear", "X.gpb7", "output-only"),
        ("pico", "", MCP, "A.clear", "x.GPC1", "x.GPA0 to x.GPB7"),
        ("pico", "", MCP, "A.clear", "y.GPA1", "no device"),
        ("pico", "", PCA, "A.clear", "x.LED1", "cannot read an input"),
        ("pico", ARM, MCP, "2.servo", "x.GPA1", "cannot drive a servo"),
        ("pico", "", MCP, "1.red", "GP1", "already used for x's scl"),
        ("pico", "", 'pins.A.clear = "GP0"\n', "1.red", "gp0", "already used for A.clear"),
        ("pico", "", "", "1.red", "GP25", "LED"),
        ("pico", "", "", "1.red", "GP30", "no such pin"),
        ("pico-w", "", "", "1.red", "GP23", "radio"),
        ("esp32", "", "", "1.red", "GPIO34", "input-only"),
        ("esp32", "", "", "A.clear", "GPIO39", "no pull-up"),
        ("esp32", "", "", "A.clear", "GPIO6", "flash"),
        ("esp32-s3", "", "", "1.red", "GPIO27", "flash"),
        ("esp32-s3", "", "", "1.red", "GPIO19", "USB"),
    ],
)
def test_an_unfit_pin_is_refused_with_the_reason_and_a_pin_that_works(
    board, signal, before, function, pin, reason
):
    text = line(signal, f'{before}pins.{function} = "{pin}"', board)
    (problem,) = problems(text)
    assert reason in problem.message
    assert f'"{pin}"' in text.splitlines()[problem.line - 1].rpartition("=")[2]
    offered = re.search(r"(\S+) is free", problem.message)[1]
    mended = line(signal, f'{before}pins.{function} = "{offered}"', board)
    assert compiled(mended).wirings["main"].leads[function].pin.name == offered


@pytest.mark.parametrize(
    ("signal", "more", "expected"),
    [
        ("", 'pins.2.gren = "GP2"', 'Did you mean "2.green"'),
        ("", 'pins.A = { clear = "GP2", occupied = "GP3" }', "Keep one"),
        ('head = "pixel"', 'pins.2.pixel = "GP2"', "ws2812"),
        ('head = "pixel"', 'pins.2.green = "GP2"', "2.pixel"),
        ("", MCP.replace("GP1", "GP3"), "no free I2C bus"),
        ("", MCP + MCP.replace("s.x", "s.y"), "Use 0x21"),
        ("", MCP.replace("sda", "address = 0x40, sda"), "0x20 to 0x27"),
        ("", MCP.replace("sda", "count = 2, sda"), 'no "count"'),
        ("", 'devices.x = { chip = "74hc165", data = "GP2" }', '"clock", "latch" and "check"'),
    ],
)
def test_other_mistakes(signal, more, expected):
    (problem,) = problems(line(signal, more))
    assert expected in problem.message


def test_two_servos_cannot_share_a_pwm_channel():
    text = line(ARM, 'pins = { 2.servo = "GP2", 3.servo = "GP18" }')
    (problem,) = problems(text.replace('"3" }', f'"3", {ARM} }}'))
    assert "PWM" in problem.message


def test_a_lamp_that_shares_a_pwm_channel_is_not_lit_by_its_neighbour():
    text = line("brightness = 50", 'pins.2 = { red = "GP2", green = "GP18" }')
    wiring = compiled(text).wirings["main"]
    assert {"2.red", "2.green"} - set(wiring.pwm) == {"2.green"}
    assert "will not dim" in wiring.warnings[0].message


def test_every_mistake_is_reported_at_once():
    more = 'pins.1.red = "GP25"\npins.2.red = "GP99"\npins.9.red = "GP2"'
    assert len({problem.line for problem in problems(line(more=more))}) == 3


def test_pins_and_functions_in_any_letter_case():
    board = settled(line(more=MCP + 'pins.B.OCCUPIED = "X.gpa0"\npins.2.Green = "gp7"'))
    assert board.pin("GP7").value == 1
    board.pin("x.GPA0").drive(0)
    board.advance(10)
    assert board.pin("gp7").value == 0


def test_only_needed_functions_are_missing():
    missing = compiled(line(more='pins.1.red = "GP2"')).wirings["main"].missing
    assert {"A.clear", "1.green", "3.yellow"} <= set(missing)
    assert not {"1.red", "3.green"} & set(missing), "the last signal never shows green"


def test_risky_choices_are_warned_of():
    strapping = compiled(line(more='pins.1.red = "12"', board="esp32")).wirings["main"].warnings
    anode = compiled(line('common = "anode"', PCA + 'pins.2.red = "x.0"')).wirings["main"].warnings
    assert "strapping" in strapping[0].message
    assert "on at power-up" in anode[0].message


@pytest.mark.parametrize(
    ("machine", "name"),
    [
        ("Raspberry Pi Pico with RP2040", "pico"),
        ("Raspberry Pi Pico W with RP2040", "pico-w"),
        ("Raspberry Pi Pico2 with RP2350", "pico-2"),
        ("Generic ESP32 module with SPIRAM with ESP32", "esp32"),
        ("Generic ESP32S3 module with ESP32S3", "esp32-s3"),
        ("Raspberry Pi Pico2 with RP2350-RISCV", None),
        ("ESP32C3 module with ESP32C3", None),
    ],
)
def test_boards_are_recognised(machine, name):
    assert recognise(machine) is (name and load_board(name))


@pytest.mark.parametrize("name", board_names())
def test_each_header_names_real_pins_once(name):
    board = load_board(name)
    labels = [label for row in board.header for label in row if label.startswith(board.prefix)]
    assert len(set(labels)) == len(labels)
    assert all(board.pin(label) for label in labels)


def many(count, options="", board="pico", more=""):
    layout = "".join(
        f'{{ signal = "s{n}"{options} }}, {{ circuit = "c{n}" }},' for n in range(count)
    )
    track = f'[tracks.main]\ntraffic = "east"\nloop = true\nlayout = [{layout}]'
    return f'rulebook = "ann-arbor-1960"\n{track}\n[locations.main]\nboard = "{board}"\n{more}'


def with_pins_assigned(text):
    assignment = assign_pins(compiled(text).wirings["main"])
    document = tomlkit.parse(text).unwrap()
    for key, added in assignment._asdict().items():
        table = document["locations"]["main"].setdefault(key, {})
        assert not table.keys() & added.keys()
        table.update(added)
    return tomlkit.dumps(document), assignment


@pytest.mark.parametrize("board", ["pico", "esp32", "esp32-s3"])
@pytest.mark.parametrize(
    ("count", "options", "chips"),
    [
        (3, "", set()),
        (12, "", {"mcp23017"}),
        (45, "", {"mcp23017"}),
        (85, "", {"mcp23017", "74hc595"}),
        (3, ', head = "pixel"', {"ws2812"}),
        (22, ', head = "upper-quadrant"', {"pca9685", "mcp23017"}),
        (12, ', fade = "100 ms"', {"pca9685"}),
    ],
)
def test_assigned_pins_make_a_working_board(board, count, options, chips):
    text, assignment = with_pins_assigned(many(count, options, board))
    assert (
        chips <= {device["chip"] for device in assignment.devices.values()} <= {*chips, "mcp23017"}
    )
    assert bool(chips) == bool(assignment.devices)
    wiring = compiled(text).wirings["main"]
    assert (wiring.missing, wiring.warnings) == ((), [])
    assert assign_pins(wiring) == ({}, {})
    running = settled(text)
    running.ground(f"c{count - 1}.clear", False)
    running.advance(2000)
    shown = [running.heads(f"s{n}")[0] for n in range(count)]
    assert shown == ["green"] * (count - 2) + ["yellow", "red"]


def test_a_full_board_with_no_bus_pins_left_says_which_to_free():
    pins = [*range(23), 26, 27, 28]
    more = "".join(f'pins.c{n}.clear = "GP{pin}"\n' for n, pin in enumerate(pins))
    with pytest.raises(WaysideError, match=r"Free GP\d+ and GP\d+ for an expander"):
        assign_pins(compiled(many(26, more=more)).wirings["main"])


def test_a_location_too_large_for_its_board_is_refused():
    (problem,) = problems(many(600))
    assert "will not fit" in problem.message
    assert compiled(many(600, board="virtual")).wirings["main"].missing == ()


@pytest.mark.parametrize(
    ("wired", "stale", "offered"),
    [
        ("A.occupied", "Z.occupied", ["B.occupied"]),
        ("2.red", "2.second.red", []),
        ("A.occupied", "A.cleer", []),
    ],
)
def test_a_function_that_has_a_pin_is_never_suggested(wired, stale, offered):
    more = f'pins."{wired}" = "GP2"\npins."{stale}" = "GP3"'
    if offered:
        more += '\npins.C.clear = "GP4"'
    (problem,) = problems(line(more=more))
    suggested = re.findall('"(.*?)"', problem.message)[1:]
    assert suggested == offered
    assert offered or "Nothing uses GP3 now, so delete this line" in problem.message
