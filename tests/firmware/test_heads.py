"""Each style of head, read at its pins."""

from itertools import pairwise

import pytest

from support.bench import board_of, levels_since, line, settled
from support.layouts import compiled
from wayside.errors import PlanError

STYLES = ["colour-light", "two-lead", "three-lead", "rgb", "pixel", "position-light"]
STYLES += ["upper-quadrant", "lower-quadrant"]
# Signal 2's colour while the track is clear, and as a train backs toward it.
STEPS = [(None, "green"), ("C", "yellow"), ("B", "red")]


def showing(colour, options, **plan):
    board = settled(line(options, **plan))
    for circuit, shown in STEPS:
        if circuit:
            board.ground(f"{circuit}.clear", False)
            board.advance(3000)
        if shown == colour:
            return board


def duties(board, *words):
    return tuple(round(board.pin(f"2.{word}").duty, 2) for word in words)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("common", ["cathode", "anode"])
@pytest.mark.parametrize("colour", ["green", "yellow", "red"])
def test_every_style_shows_every_colour(style, common, colour):
    board = showing(colour, f'head = "{style}", common = "{common}"')
    assert board.heads("2") == (colour,)
    board.power_off()
    assert board.heads("2") == ("dark",)


@pytest.mark.parametrize("style", STYLES)
def test_three_heads(style):
    options = f'head = "{style}", mast = "three-head"'
    assert showing("yellow", options, rulebook="nyc-ohio").heads("2") == ("yellow", "red", "red")


@pytest.mark.parametrize(
    ("style", "words", "red", "yellow", "green"),
    [
        ("three-lead", ("red", "green"), (1, 0), (1, 1), (0, 1)),
        ("rgb", ("red", "green", "blue"), (1, 0, 0), (1, 0.5, 0), (0, 1, 0)),
        ("position-light", ("horizontal", "diagonal", "vertical"), (1, 0, 0), (0, 1, 0), (0, 0, 1)),
    ],
)
def test_levels_at_the_leads(style, words, red, yellow, green):
    for colour, levels in (("red", red), ("yellow", yellow), ("green", green)):
        board = showing(colour, f'head = "{style}"', board="virtual")
        assert duties(board, *words) == levels


def test_a_two_lead_yellow_reverses_in_every_scan():
    board = showing("yellow", 'head = "two-lead"')
    seen = []
    for _ in range(6):
        board.advance(5)
        seen.append(duties(board, "red", "green"))
    assert {frozenset(pair) for pair in pairwise(seen)} == {frozenset([(1, 0), (0, 1)])}


def test_an_led_with_no_white_cannot_be_asked_for_lunar():
    # Against the current of traffic, with no signal beyond, the best aspect is Restricting.
    options = 'head = "three-lead", kind = "home", mast = "dwarf", facing = "west"'
    text = line(options, rulebook="nyc-ohio")
    lunar = compiled(text.replace("three-lead", "rgb")).wirings["main"].leads["2.blue"]
    assert lunar.need.value == "needed"
    with pytest.raises(PlanError, match=r"lunar.*rgb"):
        compiled(text)


@pytest.mark.parametrize(("common", "lit", "out"), [("cathode", 0.3, 0), ("anode", 0.7, 1)])
def test_brightness(common, lit, out):
    board = showing("green", f'brightness = 30, common = "{common}"')
    assert duties(board, "green", "red") == (lit, out)


def test_a_lamp_fades_up_but_goes_out_at_once():
    board = showing("green", 'fade = "200 ms"')
    start = board.now
    board.ground("B.clear", False)
    board.advance(1000)
    assert [at - start for at, _ in board.pin("2.green").history if at > start] == [10]
    rise = [(at - start, level) for at, level in board.pin("2.red").history if at > start]
    assert rise == sorted(rise, key=lambda step: step[1])
    assert (rise[0][0], rise[-1][1]) == (10, 1)
    assert 200 <= rise[-1][0] <= 210


def test_a_mixed_colour_keeps_its_hue_as_it_fades():
    board = showing("green", 'head = "rgb", fade = "200 ms"')
    board.ground("C.clear", False)
    board.advance(60)
    red, green = duties(board, "red", "green")
    assert 0 < red < 0.5
    assert green == pytest.approx(red / 2, abs=0.01)


def test_an_approach_lit_signal_relights_with_its_aspect_unchanged():
    board = settled(line("approach_lit = true"))
    for _ in range(2):
        assert board.heads("2") == ("dark",)
        board.ground("A.clear", False)
        board.advance(15)
        assert board.heads("2") == ("green",)
        board.ground("A.clear", True)
        board.advance(4000)


@pytest.mark.parametrize("style", STYLES[:6])
def test_a_burnt_out_lamp_is_sensed_and_downgraded(style):
    board = settled(line(f'head = "{style}", lamp_sensing = true'))
    assert board.pin("2.lit").value == 0
    board.burn_out("2.green")
    board.advance(100)
    assert board.heads("2") in (("yellow",), ("red",))
    assert board.heads("1") == ("yellow",)


def take_siding(style):
    options = f'kind = "home", take_siding = true, head = "{style}"'
    board = settled(line(options, rulebook="nyc-ohio", board="virtual"))
    board.advance(130_000)
    assert board.control("2", "take_siding")
    board.advance(3000)
    return board


@pytest.mark.parametrize("style", STYLES)
def test_a_flashing_aspect_reads_the_same_throughout_its_cycle(style):
    board = take_siding(style)
    for _ in range(20):
        board.advance(95)
        assert board.heads("2") == ("red", "red", "flashing yellow")


def test_a_flasher_stuck_on_or_cut_is_not_read_as_flashing():
    board = take_siding("colour-light")
    for fault, seen in ((lambda pin: pin.stick(1), "yellow"), (lambda pin: pin.cut(), "dark")):
        fault(board.pin("2.third.yellow"))
        for _ in range(2):
            board.advance(500)
            assert board.heads("2")[2] == seen


def test_a_flashing_lamp_waves_an_arm():
    board = take_siding("upper-quadrant")
    start = board.now
    board.advance(3000)
    pulses = [level * 20_000 for level in levels_since(board.pin("2.third.servo"), start)]
    assert (round(min(pulses)), round(max(pulses))) == (1000, 1450)
    assert sum(round(pulse) == 1450 for pulse in pulses) == 3


ARMS = """rulebook = "ann-arbor-1960"
[tracks.main]
traffic = "east"
layout = [
  { signal = "1", head = "upper-quadrant", positions = { red = 1100, green = 1800 } },
  { circuit = "A" },
  { signal = "2", head = "lower-quadrant" }, { circuit = "B" },
  { signal = "3", head = "upper-quadrant" }, { circuit = "C" },
]
[locations.main]
board = "pico"
devices.p = { chip = "pca9685", sda = "GP0", scl = "GP1" }
pins = { 1.servo = "GP2", 2.servo = "p.LED3", 3.servo = "GP3" }
"""


def test_arms_start_at_stop_one_after_another_and_travel_gently_within_their_limits():
    board = board_of(ARMS)
    board.power_on()
    board.advance(10_000)
    board.ground("A.clear", False)
    board.advance(10_000)
    starts = []
    for signal, stop, farthest in (("1", 1100, 1800), ("2", 1900, 1300), ("3", 1000, 1450)):
        pin = board.pin(f"{signal}.servo")
        moves = [(at, level * 1e6 / pin.hertz) for at, level in pin.history if level]
        pulses = [pulse for _, pulse in moves]
        starts.append(moves[0][0])
        assert pulses[0] == pytest.approx(stop, abs=6)
        assert sorted((stop, farthest)) == pytest.approx([min(pulses), max(pulses)], abs=6)
        # The whole travel takes 1.5 s, and a servo hears a new pulse once in 20 ms.
        assert max(abs(after - before) for before, after in pairwise(pulses)) < 900 / 75 + 6
        assert min(after - before for (before, _), (after, _) in pairwise(moves)) >= 20
    assert all(later - earlier >= 90 for earlier, later in pairwise(starts))


def test_a_distant_arm_has_no_stop_position_to_go_to():
    text = line(rulebook="nyc-ohio").replace(
        '{ signal = "1" }', '{ signal = "1", kind = "distant", head = "upper-quadrant" }'
    )
    board = settled(text)
    assert board.heads("1") == ("green",)
    assert min(filter(None, levels_since(board.pin("1.servo"), 0))) * 20_000 > 1440


def test_positions_that_cannot_work_are_refused():
    with pytest.raises(PlanError, match=r'2.servo has "yellow" at 2000, outside its travel'):
        compiled(line('head = "upper-quadrant", positions = { yellow = 2000 }'))


def test_a_points_servo_gets_no_pulse_until_it_is_told_to_move():
    points = 'switch s kind = "power", motor = "servo"'
    board = settled(line(beyond=points).replace('"3" }', '"3", kind = "home" }'))
    board.advance(130_000)
    assert board.servo("s.servo") is None
    assert board.control("s", "call_reverse")
    board.advance(100)
    assert board.pin("s.servo").pulse_us == pytest.approx(1700, abs=1)
    board.ground("s.normal", False)
    board.ground("s.reverse", True)
    board.advance(5000)
    assert board.control("s", "call_normal")
    board.advance(1000)
    assert 0.4 < board.servo("s.servo") < 0.6
    board.advance(1100)
    assert board.servo("s.servo") == 0


def test_servo_gates_start_down_and_come_down_in_time():
    crossing = 'circuit D; road r gates = true, gate_drive = "servo"; circuit E'
    board = board_of(line(beyond=crossing))
    board.power_on()
    board.advance(100)
    assert board.servo("r.servo") == 0
    board.advance(30_000)
    assert board.servo("r.servo") == 1
    board.ground("C.clear", False)
    board.advance(3000)
    assert board.servo("r.servo") == 1
    board.advance(12_000)
    assert board.servo("r.servo") == 0
