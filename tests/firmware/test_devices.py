"""Expanders, shift registers and pixels, against twins that reset, fail and hang."""

import pytest

from support.bench import EVERYTHING, board_of, levels_since, line, settled

I2C = 'sda = "GP0", scl = "GP1"'
CHAIN = 'count = 2, data = "GP0", clock = "GP1", latch = "GP2", check = "GP3"'
LAMPS = {
    "mcp23017": (I2C, "GPA7", "GPB0", "GPB7"),
    "pca9685": (I2C, "LED0", "LED7", "LED15"),
    "74hc595": (CHAIN + ', enable = "GP4"', "Q0", "Q7", "Q9"),
}
DETECTORS = {"mcp23017": (I2C, "GPB3"), "74hc165": (CHAIN, "D11")}


def lamps_on(chip, signal=""):
    settings, red, yellow, green = LAMPS[chip]
    return line(
        signal,
        f'devices.x = {{ chip = "{chip}", {settings} }}\n'
        f'pins.2 = {{ red = "x.{red}", yellow = "x.{yellow}", green = "x.{green}" }}',
    )


def detector_on(chip, function="B.clear"):
    settings, pin = DETECTORS[chip]
    return line(more=f'devices.x = {{ chip = "{chip}", {settings} }}\npins.{function} = "x.{pin}"')


@pytest.mark.parametrize("chip", LAMPS)
@pytest.mark.parametrize("common", ["cathode", "anode"])
def test_lamps_follow_the_track(chip, common):
    board = settled(lamps_on(chip, f'common = "{common}"'))
    shown = [board.heads("2")]
    for circuit in "CB":
        board.ground(f"{circuit}.clear", False)
        board.advance(15)
        shown.append(board.heads("2"))
    assert shown == [("green",), ("yellow",), ("red",)]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("chip", "common"),
    [*((chip, "cathode") for chip in LAMPS), ("mcp23017", "anode"), ("74hc595", "anode")],
)
def test_green_is_never_lit_while_a_chip_is_set_up(chip, common, seed):
    board = board_of(lamps_on(chip, f'common = "{common}"'), seed=seed)
    board.power_on()
    board.advance(2000)
    assert {level for _, level in board.pin("2.green").history} == {int(common == "anode")}
    assert board.heads("2") == ("red",)


@pytest.mark.parametrize("chip", LAMPS)
def test_lamps_come_back_by_themselves_after_a_reset(chip):
    board = settled(lamps_on(chip), seed=1)
    board.device("x").reset()
    assert board.heads("2") != ("green",)
    board.advance(120)
    assert board.heads("2") == ("green",)


@pytest.mark.parametrize("chip", LAMPS)
def test_a_board_that_restarts_takes_over_a_chip_that_did_not(chip):
    board = settled(lamps_on(chip))
    board.hang()
    board.advance(2010)
    assert (board.restarts, board.heads("2")) == (1, ("red",))


@pytest.mark.parametrize("chip", LAMPS)
@pytest.mark.parametrize("fault", ["fail", "hang"])
def test_the_signal_in_rear_treats_stuck_lamps_as_dark(chip, fault):
    board = settled(lamps_on(chip))
    assert board.heads("1") == ("green",)
    getattr(board.device("x"), fault)()
    board.advance(120)
    assert board.heads("1") == ("yellow",)
    board.ground("B.clear", False)
    board.advance(5000)
    assert board.heads("2") == ("green",), "the twin's lamps are stuck"
    board.device("x").mend()
    board.advance(120)
    assert board.heads("2") == ("red",)
    board.ground("B.clear", True)
    board.advance(4000)
    assert board.heads("1") == board.heads("2") == ("green",)


@pytest.mark.parametrize("chip", DETECTORS)
@pytest.mark.parametrize("function", ["B.clear", "B.occupied"])
@pytest.mark.parametrize("fault", ["fail", "hang"])
def test_inputs_on_a_failed_chip_restrict_however_they_are_wired(chip, function, fault):
    board = settled(detector_on(chip, function))
    assert board.heads("2") == ("green",)
    getattr(board.device("x"), fault)()
    board.advance(15)
    assert board.heads("2") == ("red",)
    board.advance(5000)
    assert board.heads("2") == ("red",)
    board.device("x").mend()
    board.advance(4000)
    assert board.heads("2") == ("green",)


@pytest.mark.parametrize("wire", ["GP0", "GP1", "GP2", "GP3"])
@pytest.mark.parametrize("fault", ["cut", 0, 1])
def test_any_broken_wire_to_an_input_chain_restricts(wire, fault):
    board = settled(detector_on("74hc165", "B.occupied"))
    board.pin(wire).cut() if fault == "cut" else board.pin(wire).stick(fault)
    board.advance(20)
    start = board.now
    board.advance(3500)
    assert board.heads("2") == ("red",)
    assert levels_since(board.pin("2.red"), start) == []


def test_an_input_chain_reads_every_pattern():
    board = settled(detector_on("74hc165", "B.occupied"))
    start = board.now
    for pattern in range(256):
        for number in range(8):
            board.pin(f"x.D{number}").drive(pattern >> number & 1)
        board.advance(10)
    assert levels_since(board.pin("2.green"), start) == []


@pytest.mark.parametrize("seed", range(5))
def test_the_floating_inputs_of_a_reset_expander_are_never_believed(seed):
    board = settled(detector_on("mcp23017"), seed=seed)
    board.ground("B.clear", False)
    board.advance(100)
    for _ in range(50):
        board.device("x").reset()
        board.advance(5)
        assert board.controller.inputs.samples[board.wiring.inputs["B.clear"]] != 1


def test_an_input_without_a_pull_up_floats():
    board = settled(detector_on("mcp23017"))
    board.device("x").reset()
    assert {board.pin("x.GPA0").sense() for _ in range(50)} == {0, 1}


def test_the_two_output_only_pins_are_outputs_even_when_unused():
    registers = settled(detector_on("mcp23017")).device("x").registers
    assert (registers[0x00], registers[0x01]) == (0x7F, 0x7F)


def test_an_expander_knocked_into_its_other_register_map_is_set_up_again():
    board = settled(lamps_on("mcp23017"))
    board.device("x").write(b"\x0a\xa0")
    board.ground("B.clear", False)
    board.advance(120)
    assert board.heads("2") == ("red",)


def test_a_chip_stuck_in_a_byte_is_clocked_free():
    board = settled(detector_on("mcp23017"))
    board.device("x").hang(clocks=8)
    board.advance(4000)
    assert board.device("x").working
    assert board.heads("2") == ("green",)


def test_a_bus_held_low_is_not_read_as_grounded_inputs():
    # With these lamps out, port A's direction and both latches are all zeros too.
    lamps = ("1.yellow", "1.green", "2.yellow", "2.green", "3.yellow", "3.green", "1.proceed_lamp")
    pins = "".join(f'pins.{lamp} = "x.GPA{number}"\n' for number, lamp in enumerate(lamps))
    chip = 'devices.x = { chip = "mcp23017", sda = "21", scl = "22" }\n'
    board = board_of(line(more=f'{chip}{pins}pins.B.clear = "x.GPB0"', board="esp32"))
    for circuit in "ABC":
        board.ground(f"{circuit}.clear", False)
    board.power_on()
    board.advance(1000)
    board.device("x").hang()
    board.advance(5000)
    assert board.controller.inputs.state(board.wiring.inputs["B.clear"]) == 0
    board.device("x").mend()
    board.device("x").hang(clocks=8)
    board.advance(300)
    assert board.bit("device x working")


def test_a_held_bus_costs_one_timeout_however_many_chips_are_on_it():
    chips = "".join(
        f'devices.x{n} = {{ chip = "mcp23017", address = {0x20 + n}, {I2C} }}\n' for n in range(8)
    )
    board = settled(line(more=chips + 'pins.B.clear = "x0.GPA0"\npins.C.clear = "x7.GPA0"'))
    board.device("x3").hang()
    waits = []
    for _ in range(1000):
        before = board.machine.busy_us
        board.advance(5)
        waits.append(board.machine.busy_us - before)
    assert max(waits) < 3000
    assert sum(wait > 500 for wait in waits) == 1
    board.ground("A.clear", False)
    board.advance(10)
    assert board.heads("1") == ("red",)


def test_pixels_get_green_first_and_come_back_after_a_reset():
    board = settled(EVERYTHING)
    board.ground("E.clear", False)
    board.advance(20)
    assert board.device("string").colours == [(0, 0, 0), (0, 0, 0), (255, 0, 0)]
    board.device("string").reset()
    assert board.heads("pixel") == ("dark",)
    board.advance(120)
    assert board.heads("pixel") == ("red",)


def test_only_the_devices_in_use_are_named_by_the_program():
    tags = settled(lamps_on("mcp23017")).controller.image.tags
    assert [tag for tag in tags if "devices" in tag or tag == "levels"] == [
        "devices.gpio",
        "devices.mcp23017",
    ]
