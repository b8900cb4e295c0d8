"""Skipping idle time, and running under MicroPython, change nothing that can be seen."""

import random
from unittest.mock import Mock

import pytest

from support import tools
from support.bench import EVERYTHING, board_of, line, settled
from wayside.rulebooks.reader import built_in_path
from wayside_firmware import controller
from wayside_firmware.inputs import take_samples

WEEK = 7 * 24 * 3600 * 1000
FLASHING = line(
    'fade = "150 ms"',
    beyond="circuit D; road lane; circuit E",
    board="pico-2",
)
# Nothing here shimmers or is sensed, so the logic can rest while the arms, lamps and gates move.
MOVING = (
    EVERYTHING.replace("lamp_sensing = true, ", "")
    .replace('plain.lit = "GP14"\n', "")
    .replace('head = "two-lead"', 'head = "lower-quadrant"')
    .replace('two.red = "GP15"\ntwo.green = "GP20"', 'two.servo = "GP20"')
)


def disturb(board, chance):
    inputs = [name for name, lead in board.wiring.leads.items() if lead.kind == "input"]
    function = chance.choice([name for name in inputs if board.has(name) and ".lit" not in name])
    restful = not function.endswith(".occupied")
    roll = chance.random()
    if roll < 0.7:
        board.ground(function, restful == (chance.random() < 0.7))
    elif roll < 0.76:
        chance.choice([board.pin(function).cut, board.pin(function).mend])()
    elif roll < 0.9 and board.twins:
        twin = chance.choice(list(board.twins.values()))
        chance.choice([twin.reset, twin.fail, twin.hang, twin.mend, twin.mend, twin.mend])()
    elif roll < 0.94:
        chance.choice([board.interrupt, board.hang, board.power_off])()
    else:
        for twin in board.twins.values():
            twin.mend()
        board.power_on()


def trace(text, seed, steps, longest, **options):
    """What is seen after each of a run of random disturbances."""
    chance = random.Random(seed)
    seen = []
    with board_of(text, seed=seed, **options) as board:
        board.power_on()
        outputs = [name for name, lead in board.wiring.leads.items() if lead.kind != "input"]
        for _ in range(steps):
            board.advance(chance.choice([1, 3, 8, 20, 170, 600, 1200, chance.randrange(longest)]))
            seen.append(
                (
                    board.now,
                    {signal: board.heads(signal) for signal in board.wiring.heads},
                    {name: board.pin(name).duty for name in outputs if board.has(name)},
                    [name for name in list(board.wiring.logic_bits)[4:] if board.bit(name)],
                )
            )
            disturb(board, chance)
        return seen, board.scans


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("text", "longest"), [(EVERYTHING, 6000), (FLASHING, 60_000), (MOVING, 6000)], ids="abc"
)
def test_skipping_gives_the_same_trace_as_scanning_every_period(text, longest, seed):
    skipped, few = trace(text, seed, 40, longest)
    scanned, many = trace(text, seed, 40, longest, skip_idle=False)
    assert skipped == scanned
    assert few < many
    assert len({str(pins) for _, _, pins, _ in scanned}) > 2


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("text", [EVERYTHING, FLASHING, line(board="virtual"), MOVING], ids="abcd")
def test_micropython_gives_the_same_trace_as_cpython(text, seed):
    tools.micropython()
    assert trace(text, seed, 25, 6000, runtime="micropython") == trace(text, seed, 25, 6000)


def test_the_logic_rests_while_arms_move_and_no_pin_can_tell(monkeypatch):
    scans = Mock(wraps=take_samples)
    monkeypatch.setattr(controller, "take_samples", scans)

    def run(**options):
        board = settled(MOVING, **options)
        scans.reset_mock()
        # Some arms are turned back in mid-stroke, and some move while the road's lamps flash.
        occupied = set()
        waits = 403, 1700, 6100, 2600, 900, 3300, 2777, 5000
        for circuit, wait in zip("CDFCBFDB", waits, strict=True):
            occupied ^= {circuit}
            board.ground(f"{circuit}.clear", circuit not in occupied)
            board.advance(wait)
        outputs = [name for name, lead in board.wiring.leads.items() if lead.kind != "input"]
        histories = {name: board.pin(name).history for name in outputs if board.has(name)}
        return histories, scans.call_count

    (rested, few), (scanned, _) = run(), run(skip_idle=False)
    assert rested == scanned
    for lead in ("arm.servo", "two.servo", "lane.servo"):
        assert few < len({time for time, _ in rested[lead]})
    assert len(rested["fading.red"]) > 20
    assert len(rested["lane.left"]) > 10


@pytest.mark.parametrize("wait", (300, 367))
def test_a_device_reset_while_an_arm_moves_recovers_no_sooner(wait):
    def run(**options):
        board = settled(MOVING, **options)
        board.ground("C.clear", False)
        board.advance(wait)
        board.device("x1").reset()
        board.advance(300)
        return board.pin("plain.red").history

    assert run() == run(skip_idle=False)


@pytest.mark.parametrize("options", ['fade = "700 ms"', 'head = "upper-quadrant"'])
def test_whole_flashes_are_skipped_without_losing_the_phase(options, tmp_path):
    book = built_in_path("ann-arbor-1960").read_text(encoding="utf-8")
    (tmp_path / "book.toml").write_text(book.replace('"green"', '"flashing green"'), "utf-8")
    text = line(options, rulebook=(tmp_path / "book.toml").as_posix())
    skipping, scanning = settled(text), settled(text, skip_idle=False)
    lead = skipping.wiring.heads["2"][0].leads[0 if "head" in options else 2]
    seen = set()
    for wait in (30_123, 7_260, 12_001, 4_777):
        for board in (skipping, scanning):
            board.advance(wait)
        assert skipping.pin(lead).duty == scanning.pin(lead).duty
        seen.add(skipping.pin(lead).duty)
    assert len(seen) > 2
    scans = skipping.scans
    skipping.advance(WEEK)
    assert skipping.heads("2") == ("flashing green",)
    assert skipping.scans - scans < 60_000


def test_a_week_takes_few_scans_even_with_a_lamp_flashing():
    board = settled(FLASHING)
    board.ground("D.clear", False)
    board.advance(WEEK)
    assert board.scans < 3000
    halves = []
    for _ in range(4):
        board.advance(500)
        halves.append((board.output("lane.left"), board.output("lane.right")))
    assert halves[:2] == halves[2:]
    assert sorted(halves[:2]) == [(False, True), (True, False)]
