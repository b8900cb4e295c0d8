"""A pin that is written with "!", on the board and on each kind of device."""

import pytest

from support.layouts import ANN_ARBOR, compiled, plan, railroad, track
from wayside import PlanError, Railroad
from wayside.program.binary import decode
from wayside.wiring.sheet.sheet import as_text, wiring_sheet

BOARD = """
[locations.main]
board = "pico"
[locations.main.devices]
x = { chip = "mcp23017", sda = "GP0", scl = "GP1" }
p = { chip = "pca9685", sda = "GP0", scl = "GP1" }
out = { chip = "74hc595", data = "GP2", clock = "GP3", latch = "GP4", enable = "GP5" }
in = { chip = "74hc165", data = "GP6", clock = "GP7", latch = "GP8", check = "GP9" }
string = { chip = "ws2812", data = "GP10" }
[locations.main.pins]
"""


def wired(pins, signal="", motor="twin-coil"):
    layout = f'signal 2 {signal}; circuit A; switch s motor="{motor}", contacts="none"'
    return plan(ANN_ARBOR, track("main", "east", layout), BOARD + pins)


@pytest.mark.parametrize(
    "pins", ["GP20 GP21", "x.GPA0 x.GPB7", "out.Q0 out.Q7", "p.LED0 p.LED15"], ids=str
)
def test_a_relay_board_has_one_coil_on_for_one_pulse(pins):
    normal, reverse = pins.split()
    text = wired(f's.motor_normal = "!{normal}"\ns.motor_reverse = "!{reverse}"')
    road = Railroad(compiled(text), settle=False)
    board = road.location("main").board
    road.wait(5)
    road.switch("s").throw()
    road.wait(5)
    assert road.switch("s").position == "reverse"
    board.crash()
    for pin in normal, reverse:
        levels = [level for _, level in board.pin(pin).history if level is not None]
        # A PCA9685 is low from its own power-up, and `check` says so.
        assert levels == ([0] if "LED" in pin else []) + [1, 0, 1]
    warned = any("inverted output on p" in each.message for each in road.compiled.warnings)
    assert warned == ("LED" in pins)


@pytest.mark.parametrize("pin", ["GP20", "x.GPA0", "in.D3"])
@pytest.mark.parametrize(("name", "with_a_train"), [("A.occupied", 1), ("A.clear", 0)])
def test_an_inverted_input_means_its_name_when_high(pin, name, with_a_train):
    text = wired(f'{name} = "! {pin}"')
    road = railroad(text)
    wire = road.location("main").pin(pin)
    assert (wire.value, road.signal("2").aspect) == (1 - with_a_train, "Approach")
    wire.drive(with_a_train)
    road.wait(0.05)
    assert road.signal("2").aspect == "Stop and Proceed"
    assert decode(compiled(text).image("main")).inputs == compiled(text).programs["main"].inputs
    sheet = as_text(wiring_sheet(compiled(text).wirings["main"]))
    assert ("high or open while a train is there" in sheet) == (name == "A.occupied")
    plain = as_text(wiring_sheet(compiled(text.replace("! ", "")).wirings["main"]))
    assert ("grounded while a train is there" in plain) == (name == "A.occupied")
    assert ("high or open while the circuit is clear" in sheet) == (name == "A.clear")


@pytest.mark.parametrize(
    ("signal", "lit"), [("", 0), ('common="anode"', 1), ("brightness=50", 0.5)]
)
def test_an_inverted_lamp_is_the_opposite_of_what_it_would_be(signal, lit):
    road = railroad(wired('2.red = "!GP20"', signal))
    road.circuit("A").occupy()
    road.wait(0.05)
    assert road.signal("2").aspect == "Stop and Proceed"
    assert road.location("main").board.pin("GP20").duty == pytest.approx(lit, abs=0.01)


@pytest.mark.parametrize("pin", ["GP20", "p.LED0"])
def test_an_inverted_servo_gets_low_pulses(pin):
    road = railroad(wired(f's.servo = "!{pin}"', motor="servo"))
    road.switch("s").throw()
    road.wait(4)
    assert road.switch("s").position == "reverse"
    assert road.location("main").board.pin(pin).duty == pytest.approx(1 - 1.7 / 20, abs=0.001)


def test_a_pixel_cannot_be_inverted():
    with pytest.raises(PlanError, match="cannot be inverted"):
        compiled(wired('2.pixel = "!string.0"', 'head="pixel"'))
