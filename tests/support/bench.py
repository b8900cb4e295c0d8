"""Single emulated boards for the firmware's tests, from a plan's text or from bare statements."""

from pathlib import Path

from support import layouts
from support.layouts import compiled
from wayside.emulation.board import Board
from wayside.logic.equations import Function, Logic
from wayside.logic.expressions import Contact
from wayside.logic.program import Control, Equation, Input, Need, Output, Program, Timer
from wayside.plan.reader import read_plan
from wayside.program import binary
from wayside.program.wiring import wire

PLAN = Path("plan.toml")


def line(signal="", more="", board="pico", rulebook="ann-arbor-1960", beyond=""):
    """Signals 1, 2 and 3 over circuits A, B and C. `signal` gives signal 2's options."""
    layout = f"signal 1; circuit A; signal 2 {signal}; circuit B; signal 3; circuit C; {beyond}"
    location = f'[locations.main]\nboard = "{board}"\n{more}\n'
    return layouts.plan(rulebook, layouts.track("main", "east", layout), location)


def images(plan, programs, wirings):
    return [
        encode(plan, programs, wirings, "main") for encode in (binary.encode, binary.encode_safe)
    ]


def board_of(text, **options):
    """A board that is switched off, with every circuit clear and every switch normal."""
    made = compiled(text)
    board = Board(made.wirings["main"], *images(made.plan, made.programs, made.wirings), **options)
    for thing in (*made.plan.circuits, *made.plan.switches):
        for state in ("clear", "normal", "padlock", "sealed"):
            board.ground(f"{thing}.{state}", True)
    return board


def settled(text, **options):
    board = board_of(text, **options)
    board.power_on()
    board.advance(10_000)
    return board


def levels_since(pin, time):
    return [level for at, level in pin.history if at >= time]


def contact(text):
    return Contact(text.lstrip("!"), not text.startswith("!"))


def equation(bit, text):
    """As in equation("x", "a !b | c")."""
    return Equation(bit, tuple(tuple(map(contact, term.split())) for term in text.split("|")))


def timer(bit, running, milliseconds):
    return Timer(bit, contact(running), milliseconds)


class Bare:
    """Statements with no railroad behind them.

    Input `a` is the function a.on, and the bits "a" and "a open". Output x.on follows bit "x".
    """

    def __init__(self, statements, inputs="", outputs="", controls="", board="virtual"):
        self.plan = read_plan(PLAN, line(board=board))
        outputs = outputs.split() if isinstance(outputs, str) else outputs
        self.program = Program(
            "main",
            2000,
            inputs=tuple(Input(f"{name}.on", name, f"{name} open") for name in inputs.split()),
            controls=tuple(Control(name, name, "press") for name in controls.split()),
            statements=tuple(statements),
            outputs=tuple(
                each
                if isinstance(each, Output)
                else Output(f"{each.lstrip('!')}.on", contact(each))
                for each in outputs
            ),
        )
        logic = Logic()
        for each in (*self.program.inputs, *self.program.outputs):
            name = each.function
            function = Function(name, name[:-3], isinstance(each, Input), Need.NEEDED, "")
            logic.shares["main"].functions[name] = function
        programs = {"main": self.program}
        wirings = wire(self.plan, logic, programs)
        self.wiring = wirings["main"]
        self.image, self.safe_image = images(self.plan, programs, wirings)

    def board(self, **options):
        board = Board(self.wiring, self.image, self.safe_image, **options)
        board.power_on()
        return board


EVERYTHING = """rulebook = "ann-arbor-1960"
clear_delay = "1 s"
[tracks.main]
traffic = "east"
layout = [
  { signal = "plain", lamp_sensing = true, common = "anode" }, { circuit = "A" },
  { signal = "fading", fade = "200 ms", brightness = 60 }, { circuit = "B" },
  { signal = "arm", head = "upper-quadrant" }, { circuit = "C" },
  { signal = "two", head = "two-lead" }, { circuit = "D" },
  { switch = "spur", lock = "timed", release_time = "4 s" },
  { signal = "pixel", head = "pixel" }, { circuit = "E" },
  { circuit = "F" }, { road = "lane", gates = true, gate_drive = "servo" }, { circuit = "G" },
]
[locations.main]
board = "pico"
[locations.main.devices]
x1 = { chip = "mcp23017", sda = "GP0", scl = "GP1" }
p1 = { chip = "pca9685", sda = "GP0", scl = "GP1" }
out = {chip = "74hc595", data = "GP2", clock = "GP3", latch = "GP4", enable = "GP5", check = "GP6"}
in = { chip = "74hc165", count = 2, data = "GP7", clock = "GP8", latch = "GP9", check = "GP10" }
string = { chip = "ws2812", count = 3, data = "GP11" }
[locations.main.pins]
A.clear = "GP12"
B.occupied = "x1.GPA0"
C.clear = "x1.GPB6"
D.clear = "in.D0"
E.clear = "in.D15"
F.clear = "in.D7"
G.clear = "in.D8"
spur.normal = "x1.GPA1"
spur.padlock = "GP13"
spur.unlock = "x1.GPA7"
plain.red = "x1.GPB0"
plain.yellow = "x1.GPB1"
plain.green = "x1.GPB7"
plain.lit = "GP14"
fading.red = "GP18"
fading.yellow = "GP19"
fading.green = "p1.LED15"
arm.servo = "p1.LED0"
two.red = "GP15"
two.green = "GP20"
pixel.pixel = "string.2"
lane.left = "out.Q0"
lane.right = "out.Q7"
lane.bell = "out.Q3"
lane.servo = "GP16"
"""
"""A board with every kind of device."""
