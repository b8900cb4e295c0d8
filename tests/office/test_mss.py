"""Modular Signal System ports, judged at the pins by the standard's order of precedence."""

from itertools import product

import pytest

from support.command import wayside
from wayside import Railroad

LINES = ("occupied", "approach", "advance", "diverging")
MODULE = """
rulebook = "{rulebook}"
clear_delay = "1 s"
time_lock = "1 s"
[tracks.main]
traffic = "{traffic}"
layout = [
  {{ mss = "w" }},
  {{ circuit = "A" }},{westward}
  {{ signal = "E", facing = "east"{options} }},
  {{ circuit = "B" }},{switch}
  {{ mss = "e" }},
]
"""
CASCADE = ', advance = true, mast = "two-head"'


def module(folder, options=CASCADE, switch="", traffic="both", rulebook="nyc-ohio"):
    westward = f'{{ signal = "W", facing = "west"{CASCADE} }},' if traffic == "both" else ""
    path = folder / f"module-{len(list(folder.iterdir()))}.toml"
    path.write_text(MODULE.format(**locals()), encoding="utf-8")
    return path


def junction(folder, **more):
    return module(folder, ', kind = "home"', '{ switch = "1", kind = "power" },', **more)


class Modules:
    """Modules from west to east, joined by crossover cables. Pins 4 and 8 are single wires."""

    def __init__(self, *plans):
        self.railroads = [Railroad(plan) for plan in plans]
        self.wait(3)

    def wait(self, seconds):
        for _ in range(round(seconds * 50)):
            for west, east in zip(self.railroads, self.railroads[1:], strict=False):
                ports = west.port("e"), east.port("w")
                sent = [port.sent for port in ports]
                shared = {line: sent[0][line] or sent[1][line] for line in LINES[::3]}
                ports[0].receive(**sent[1] | shared)
                ports[1].receive(**sent[0] | shared)
            for railroad in self.railroads:
                railroad.wait(0.02)

    def aspects(self, signal):
        return [railroad.signal(signal).aspect for railroad in self.railroads]


def test_the_first_active_line_decides(tmp_path):
    precedence = {
        "occupied": "Stop and Proceed",
        "diverging": "Approach Medium",
        "approach": "Approach",
        "advance": "Advance Approach",
    }
    with Railroad(module(tmp_path)) as railroad:
        for levels in product((False, True), repeat=4):
            lines = dict(zip(LINES, levels, strict=True))
            railroad.port("e").receive(**lines)
            railroad.wait(1.1)
            expected = next((aspect for line, aspect in precedence.items() if lines[line]), "Clear")
            assert railroad.signal("E").aspect == expected, lines


def test_a_single_head_falls_back_to_approach(tmp_path):
    with Railroad(module(tmp_path, options="")) as railroad:
        railroad.port("e").receive(approach=True, diverging=True)
        railroad.wait(0.05)
        assert railroad.signal("E").aspect == "Approach"
        assert len(railroad.signal("E").heads) == 1


def test_a_train_cascades_through_modules_both_ways_and_leaves_nothing_behind(tmp_path):
    modules = Modules(*(module(tmp_path) for _ in range(4)))
    assert modules.aspects("E") == modules.aspects("W") == ["Clear"] * 4
    behind = ["Clear", "Advance Approach", "Approach", "Stop and Proceed"]
    modules.railroads[3].circuit("B").occupy()
    modules.wait(0.3)
    assert modules.aspects("E") == behind
    modules.railroads[3].circuit("B").vacate()
    modules.railroads[0].circuit("A").occupy()
    modules.wait(3)
    assert modules.aspects("W") == behind[::-1]
    modules.railroads[0].circuit("A").vacate()
    modules.wait(3)
    assert modules.aspects("E") == modules.aspects("W") == ["Clear"] * 4


@pytest.mark.parametrize(("side", "circuit"), [(0, "B"), (1, "A")])
def test_either_half_of_the_shared_block_drops_both_its_signals(tmp_path, side, circuit):
    modules = Modules(module(tmp_path), module(tmp_path))
    modules.railroads[side].circuit(circuit).occupy()
    modules.wait(0.1)
    assert (modules.aspects("E")[0], modules.aspects("W")[1]) == ("Stop and Proceed",) * 2


def test_on_one_way_track_a_train_in_rear_does_not_drop_the_last_signal(tmp_path):
    modules = Modules(*(module(tmp_path, traffic="east") for _ in range(2)))
    modules.railroads[0].circuit("A").occupy()
    modules.wait(0.2)
    assert modules.aspects("E") == ["Clear", "Clear"]


def test_an_open_switch_holds_the_neighbours_signal(tmp_path):
    modules = Modules(module(tmp_path, switch='{ switch = "spur" },'), module(tmp_path))
    modules.railroads[0].switch("spur").throw()
    modules.wait(0.2)
    assert modules.aspects("W")[1] == "Stop and Proceed"


def test_dirty_wheels_next_door_improve_nothing(tmp_path):
    with Railroad(module(tmp_path)) as railroad:
        for occupied in (True, False, True, False):
            railroad.port("e").receive(occupied=occupied)
            railroad.wait(0.9)
            assert railroad.signal("E").aspect == "Stop and Proceed"


def diverge(railroad, wait):
    railroad.switch("1").call("reverse")
    wait(6)
    railroad.signal("E").request()
    wait(1)


def with_branch(path):
    branch = '[tracks.branch]\ntraffic = "east"\nlayout = [{ switch = "1" }, { signal = "X" }, '
    path.write_text(path.read_text("utf-8") + branch + '{ circuit = "C" }]', encoding="utf-8")
    return path


@pytest.mark.parametrize("rulebook", ["nyc-ohio", "ann-arbor-1960"])
def test_a_diverging_route_sends_approach_diverging_with_approach(tmp_path, rulebook):
    plan = with_branch(junction(tmp_path, traffic="east", rulebook=rulebook))
    modules = Modules(module(tmp_path), plan)
    assert modules.aspects("E") == ["Approach", "Stop"]
    diverge(modules.railroads[1], modules.wait)
    sent = modules.railroads[1].port("w").sent
    assert [line for line in LINES if sent[line]] == ["approach", "diverging"]
    assert modules.aspects("E")[0] == "Approach Medium"


def test_a_module_does_not_take_its_own_approach_diverging_for_the_neighbours(tmp_path):
    modules = Modules(module(tmp_path), with_branch(junction(tmp_path)))
    modules.railroads[0].circuit("A").occupy()
    diverge(modules.railroads[1], modules.wait)
    assert modules.railroads[1].port("w").sent["diverging"]
    modules.railroads[1].signal("E").cancel()
    for _ in range(20):
        assert modules.aspects("W")[1] in ("Approach", "Stop and Proceed")
        modules.wait(0.02)


def test_an_unplugged_cable_reads_clear(tmp_path):
    with Railroad(module(tmp_path)) as railroad:
        railroad.port("e").receive(occupied=True)
        railroad.wait(1)
        railroad.location("main").pin("e.occupied_in").cut()
        railroad.wait(2)
        assert railroad.signal("E").aspect == "Clear"


def test_modules_are_proved(tmp_path):
    route_signalled = junction(tmp_path, traffic="east", rulebook="ann-arbor-1960")
    plans = module(tmp_path), with_branch(junction(tmp_path)), with_branch(route_signalled)
    for plan in plans:
        result = wayside("prove", plan)
        assert result.status == 0, result.err
