import pytest

from support.lines import line_plan, on_a_pico, two_wire, wifi
from wayside.compiler import compile_plan
from wayside.errors import PlanError
from wayside.links.cables import serial_ports


def cable(neighbour, tx="GP0", rx="GP1"):
    return f'links.{neighbour} = {{ tx = "{tx}", rx = "{rx}" }}\n'


def pins(tmp_path, tail):
    compiled = compile_plan(line_plan(tmp_path, 3, "", tail))
    ports = serial_ports(compiled.plan, compiled.programs, "b2")
    return {port.neighbour: (port.uart, port.pins.tx, port.pins.rx) for port in ports}


def test_each_cable_gets_a_uart_of_its_own(tmp_path):
    assert pins(tmp_path, on_a_pico(2)) == {"b1": (0, "GP0", "GP1"), "b3": (1, "GP4", "GP5")}
    assert pins(tmp_path, on_a_pico(2, cable("b3", "gp16", "gp17"))) == {
        "b1": (1, "GP4", "GP5"),
        "b3": (0, "gp16", "gp17"),
    }


def test_a_cables_pins_may_be_plain_numbers(tmp_path):
    assert pins(tmp_path, on_a_pico(2, "links.b3 = { tx = 16, rx = 17 }"))["b3"] == (0, "16", "17")


def test_a_topic_reaches_the_board_as_it_was_typed(tmp_path):
    # Escaped, MicroPython would read this letter as two halves, which a broker refuses.
    heading = wifi().replace("host", 'topic = "\U0001f682", host')
    assert "\U0001f682".encode() in compile_plan(line_plan(tmp_path, 2, heading)).image("b1")


@pytest.mark.parametrize(
    "location",
    [on_a_pico(2).replace("GP10", "GP0"), on_a_pico(2, 'fault_led = "GP0"')],
    ids=["detector", "fault LED"],
)
def test_a_default_takes_no_pin_that_the_plan_uses(tmp_path, location):
    assert pins(tmp_path, location)["b1"] == (0, "GP12", "GP13")


@pytest.mark.parametrize(
    ("heading", "tail", "line_holds", "message"),
    [
        ('links.order = ["b1", "b2"]', "", "order", 'Add "b3"'),
        ('links.order = ["b1", "b2", "b3", "b1"]', "", "order", "not a ring"),
        ('links.order = ["b1", "b2", "b33"]', "", "order", 'Did you mean "b3"'),
        ('links.transport = "wifi"', "", "transport", r"Add \[broker\]"),
        ('broker.host = "depot.local"', "", "host", "numeric address"),
        ('broker = { host = "127.0.0.1", topic = "a/#" }', "", "topic", "without"),
        (wifi(), on_a_pico(1), "board", "has no Wi-Fi"),
        (wifi(), on_a_pico(1, cable("b2"), "pico-w"), "links.b2", "no cables"),
        ("", on_a_pico(1, cable("b3")), "links.b3", "not next to"),
        ("", on_a_pico(1, cable("b2", "GP2", "GP3")), "links.b2", 'Use tx = "GP0"'),
        ("", on_a_pico(2, cable("b1") + cable("b3", "GP16", "GP17")), "links.b3", "spare UART"),
        ("", two_wire(1, 2) + on_a_pico(2), "enable", "both ends"),
        ("", on_a_pico(1, cable("b2")).replace("GP10", "GP1"), "GP1", "GP1"),
    ],
)
def test_a_mistake_is_refused_at_its_line(tmp_path, heading, tail, line_holds, message):
    path = line_plan(tmp_path, 3, heading, tail)
    with pytest.raises(PlanError, match=message) as refusal:
        compile_plan(path)
    assert line_holds in path.read_text("utf-8").splitlines()[refusal.value.problems[0].line - 1]
