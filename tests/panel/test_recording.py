"""Whatever is pressed, the panel answers, and the test that it exports passes."""

import random

import pytest

from support.panel import replay, saved
from wayside.compiler import compile_plan
from wayside.panel.desk import Desk, Seat
from wayside.panel.railroads.emulated import Emulated

ONE_OF_EACH = """\
rulebook = "nyc-ohio"
fast_clock = 20
inputs.fence = {}
locations.main.track_power = true

[tracks.up]
traffic = "east"
layout = [
  { mss = "port" },
  { signal = "2", lamp_sensing = true },
  { circuit = "A", length = "600 ft", annunciate = true },
  { switch = "dock", lock = "bolt" },
  { circuit = "B", length = "100 ft" },
  { road = "lane", gates = true },
  { circuit = "C", length = "600 ft" },
  { crossover = "x", diverges = "west", lock = "controlled", indicator = true },
  { signal = "4", kind = "home", emergency_box = "box", head = "upper-quadrant" },
  { circuit = "D" },
  { switch = "p", kind = "dual-control" },
  { end_of_block = "limit" },
  { circuit = "E", length = "600 ft" },
]

[tracks.down]
traffic = "west"
layout = [
  { circuit = "F", length = "600 ft", at = "far" },
  { crossover = "x" },
  { drawbridge = "draw" },
  { signal = "3", approach_lit = true },
  { circuit = "G", length = "600 ft" },
]
"""


def play(desk, chance, presses):
    """Returns the label of every button that was pressed."""
    seat, pressed = Seat(), set()
    things = [key for key, shown in desk.indications.items() if shown.label]
    for _ in range(presses):
        desk.take(seat, {"do": "choose", "thing": (thing := chance.choice(things))})
        frame = desk.frame(seat)
        labels = [label for _, labels in frame["choice"]["card"]["groups"] for label in labels]
        labels += [f"Cut wire {pin.function}" for pin in frame["choice"]["card"]["pins"][:1]]
        if labels:
            pressed.add(label := chance.choice(labels))
            desk.take(seat, {"do": "act", "thing": thing, "action": label})
        if chance.random() < 0.1:
            entrance = chance.randrange(len(desk.emulated.entrances))
            desk.take(
                seat, {"do": "add train", "entrance": entrance, "dispatched": chance.random() < 0.5}
            )
        for train in frame["traffic"]["trains"]:
            if chance.random() < 0.05:
                desk.take(
                    seat, {"do": chance.choice(["remove", "reverse"]), "train": train["name"]}
                )
        for _ in range(chance.randrange(4)):
            desk.emulated.advance(chance.choice([0.1, 1.0]))
    return pressed


@pytest.mark.parametrize("seed", [1, 2])
def test_a_random_session_replays(tmp_path, seed):
    desk = Desk(Emulated(compile_plan(saved(tmp_path, ONE_OF_EACH))))
    assert len(play(desk, random.Random(seed), 150)) > 25
    source = desk.emulated.test_source()
    assert source.count("assert") > 25
    replay(source)
