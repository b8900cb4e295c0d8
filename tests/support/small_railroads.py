"""Small plans for testing the harness and the simulator, and a way to open them."""

from functools import cache
from pathlib import Path

from wayside import Railroad
from wayside.compiler import compile_plan
from wayside.plan.reader import read_plan

BRICKYARD = """
rulebook = "ann-arbor-1960"

[tracks.main]
traffic = "east"
layout = [
  { signal = "2" },
  { circuit = "A" },
  { signal = "4", common = "anode" },
  { circuit = "R" },
  { circuit = "B" },
  { switch = "brickyard", lock = "timed", release_circuit = "R", derail = true },
  { signal = "6" },
  { circuit = "C" },
  { switch = "ramp" },
  { drawbridge = "river" },
]
"""

WIRED = """
rulebook = "ann-arbor-1960"

[tracks.main]
traffic = "east"
layout = [
  { signal = "2" },
  { circuit = "A" },
  { signal = "4", common = "anode" },
  { circuit = "B" },
]

[locations.main]
board = "pico"
track_power = true
devices.x1 = { chip = "mcp23017", address = 0x20, sda = "GP20", scl = "GP21" }

[locations.main.pins]
main.track_power = "GP1"
A.occupied = "GP2"
B.clear = "x1.GPA0"
2.red = "GP10"
2.yellow = "GP11"
2.green = "GP12"
4.red = "GP13"
4.yellow = "GP14"
4.green = "GP15"
"""

JUNCTION = """
rulebook = "nickel-plate-1942"
time_lock = "30 s"

[tracks.main]
traffic = "east"
layout = [
  { signal = "8" },
  { circuit = "A", annunciate = true },
  { signal = "H", kind = "home" },
  { circuit = "T" },
  { switch = "J", kind = "dual-control" },
  { circuit = "B" },
]

[tracks.branch]
traffic = "east"
layout = [{ switch = "J" }, { circuit = "C" }]
"""

CROSSOVER = """
rulebook = "nyc-ri-1927"

[tracks.up]
traffic = "west"
layout = [
  { circuit = "U2" },
  { circuit = "U1" },
  { crossover = "x" },
  { signal = "1" },
]

[tracks.down]
traffic = "east"
layout = [
  { signal = "2" },
  { circuit = "D1" },
  { crossover = "x", diverges = "west", indicator = true },
  { circuit = "D2" },
]
"""

ROAD = """
rulebook = "nyc-ohio"

[tracks.main]
traffic = "both"
layout = [
  { circuit = "W" },
  { circuit = "I" },
  { road = "elm", gates = true },
  { circuit = "E" },
]
"""

PASSING_SIDING = """
rulebook = "nickel-plate-1942"
time_lock = "30 s"

[tracks.main]
traffic = "both"
layout = [
  { circuit = "W", length = "3000 ft" },
  { signal = "WE", facing = "east", kind = "home" },
  { circuit = "WT" },
  { switch = "west-switch", kind = "power" },
  { signal = "MW", facing = "west", kind = "home" },
  { circuit = "M" },
  { signal = "ME", facing = "east", kind = "home" },
  { circuit = "ET" },
  { switch = "east-switch", kind = "power" },
  { signal = "EW", facing = "west", kind = "home" },
  { circuit = "E", length = "3000 ft" },
]

[tracks.siding]
traffic = "both"
layout = [
  { switch = "west-switch" },
  { signal = "SW", facing = "west", kind = "home" },
  { circuit = "S" },
  { signal = "SE", facing = "east", kind = "home" },
  { switch = "east-switch" },
]
"""

TARGET = """
rulebook = "nyc-ohio"

[tracks.main]
traffic = "east"
layout = [{ circuit = "A" }, { circuit = "B" }, { diamond = "crossing", target = "horizontal" }]

[tracks.other]
traffic = "east"
layout = [{ circuit = "C" }, { diamond = "crossing", target = "vertical", rests = true }]
"""

RING = """
rulebook = "ann-arbor-1960"

[tracks.ring]
traffic = "east"
loop = true
layout = [
  { signal = "1" },
  { circuit = "A" },
  { signal = "2" },
  { circuit = "B" },
  { signal = "3" },
  { circuit = "C" },
]
"""


@cache
def compiled(text):
    return compile_plan(read_plan(Path("test.toml"), text))


def railroad_of(text, **options):
    return Railroad(compiled(text), **options)
