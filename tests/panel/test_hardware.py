"""Eyes, toggles and undetected track, as the desk shows and works them."""

import pytest

from support.panel import replay, saved
from wayside.compiler import compile_plan
from wayside.panel.desk import Desk, Seat
from wayside.panel.railroads.boards import Boards
from wayside.panel.railroads.emulated import Emulated

PLAN = """
rulebook = "nickel-plate-1942"

[tracks.main]
traffic = "east"
layout = [
  { signal = "2" },
  { eye = "in" },
  { circuit = "A", detector = "eyes" },
  { eye = "out" },
  { signal = "4" },
  { circuit = "B" },
  { switch = "mill", motor = "servo", contacts = "none" },
  { switch = "yard", dcc = 7, contacts = "none" },
  { signal = "6", kind = "home" },
  { circuit = "1T" },
  { switch = "1", kind = "power", lever = "toggle" },
  { circuit = "C", detector = "none" },
]

[tracks.branch]
traffic = "east"
layout = [{ switch = "1" }, { circuit = "D" }]

[locations.main]
dcc = { pin = "GP15" }
"""


class Dispatcher:
    def __init__(self, folder):
        self.desk, self.seat = Desk(Emulated(compile_plan(saved(folder, PLAN)))), Seat()

    def click(self, key, action=None, wait=6):
        self.desk.take(self.seat, {"do": "click", "thing": key})
        if action:
            self.desk.take(self.seat, {"do": "act", "thing": key, "action": action})
        self.desk.emulated.advance(wait)
        self.desk.read_boards()

    def sees(self, key):
        return self.desk.indications[key].state


@pytest.fixture
def user(tmp_path):
    yield (dispatcher := Dispatcher(tmp_path))
    replay(dispatcher.desk.emulated.test_source())


def test_a_click_covers_an_eye_and_the_circuit_holds_until_it_is_reset(user):
    user.click("eye in")
    assert (user.sees("eye in"), user.sees("circuit A")) == ("covered", "occupied")
    user.click("eye in")
    assert (user.sees("eye in"), user.sees("circuit A")) == ("uncovered", "occupied")
    assert user.sees("signal 2") == "Stop and Proceed"
    user.click("circuit A", "Reset")
    assert (user.sees("circuit A"), user.sees("signal 2")) == ("clear", "Clear")


def test_a_hand_switch_with_a_motor_follows_its_toggle_and_a_call(user):
    switch = user.desk.boards.plan.graph.nodes["mill"][0]
    user.click("switch mill", "Move toggle to reverse")
    assert user.sees("switch mill").startswith("reverse")
    assert user.sees("signal 4") == "Stop and Proceed"
    # Real boards have no contact to read, and must be believed.
    assert Boards.position(user.desk.boards, switch) == "reverse"
    user.click("switch mill", "Call normal")
    assert user.sees("switch mill").startswith("normal, toggle at reverse")


def test_a_toggle_holds_its_power_switch_against_a_route(user):
    user.click("signal 6", "To D")
    assert "toggle" in user.seat.notice
    assert user.seat.blamed == ["switch 1"]
    user.click("switch 1", "Move toggle to reverse")
    user.click("signal 6", "To D")
    assert user.sees("circuit D").startswith("clear, route lined")


def test_a_switch_on_a_decoder_is_known_from_the_start(user):
    assert user.sees("signal 4") == "Approach"
    user.click("switch yard", "Throw")
    assert user.sees("signal 4") == "Stop and Proceed"


def test_undetected_track_is_never_called_clear(user):
    user.click("circuit C")
    assert user.sees("circuit C") == "no detector"
