"""The firmware's console, against a host that is broken, hostile or merely absent."""

import random
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.console import SteppedPort, console_of, take_written
from wayside import Railroad
from wayside.console.port import NoAnswer
from wayside.console.protocol import AtPrompt, Console, parse_reply, request_line
from wayside.errors import WaysideError
from wayside.monitoring.live import LiveBoard
from wayside.program.binary import checksum

VERBS = ["hello", "state", "links", "events", "tallies", "control", "test", "lamp", "servo", "end"]


def request_for_signal(railroad):
    compiled = railroad.compiled
    bit = compiled.wirings["east town"].bits["3.request asked"]
    return request_line("1", "control", checksum(compiled.image("east town")), bit)


def damaged(chance, line):
    line = bytearray(line)
    at = chance.randrange(len(line) - 1)
    match chance.randrange(4):
        case 0:
            line[at] ^= 1 << chance.randrange(8)
        case 1:
            del line[at]
        case 2:
            del line[at:-1]
        case _:
            line[at + 1 : at + 1] = b"x" * chance.choice([1, 300]) if at < len(line) - 2 else b"x"
    return bytes(line)


def test_an_operator_can_ask_for_a_signal_through_the_console(pair, runtime):
    with Railroad(pair, runtime=runtime) as railroad:
        board = LiveBoard(railroad.compiled, console_of(railroad, "east town"))
        assert board.poll().aspects == {"3": "Stop", "5": "Approach"}
        assert board.control("3", "request")
        assert not board.control("1", "request")
        railroad.wait(3)
        assert railroad.signal("3").aspect == board.poll().aspects["3"] == "Clear"
        assert "3 request" in [event.text for event in board.new_events()]


def test_noise_and_damaged_requests_grant_nothing_and_stop_nothing(pair):
    chance = random.Random(1)
    with Railroad(pair) as railroad:
        board = railroad.location("east town").board
        sound = request_for_signal(railroad)
        for _ in range(400):
            board.console.send(damaged(chance, sound) + chance.randbytes(chance.randrange(40)))
        railroad.wait(30)
        assert not board.console.waiting
        assert take_written(board) == b""
        assert railroad.signal("3").aspect == "Stop"
        board.console.send(sound)
        railroad.wait(3)
        assert railroad.signal("3").aspect == "Clear"


def test_sound_requests_with_any_numbers_never_crash_it_or_free_a_lock(pair):
    chance = random.Random(2)
    with Railroad(pair) as railroad:
        board = railroad.location("east town").board
        console = console_of(railroad, "east town")
        program = checksum(railroad.compiled.image("east town"))
        for _ in range(500):
            odd = [-1, 2**31, 10**18, *chance.choices(range(len(board.wiring.bits) + 5), k=9)]
            numbers = [program] * chance.randrange(2) + chance.choices(odd, k=chance.randrange(3))
            console.ask(chance.choice([*VERBS, "rest", "program", "buses", "__class__"]), *numbers)
        assert (board.running, board.restarts) == (True, 0)
        assert {level for _, level in board.pin("mine.unlock").history} <= {None, 0}


def test_nothing_is_read_from_beyond_the_end_of_the_program(pair, runtime):
    with Railroad(pair, runtime=runtime) as railroad:
        reply = console_of(railroad, "east town").ask("program", 10**30)
        assert {text for [text] in reply["program"]} == {""}


def test_a_control_meant_for_another_program_is_refused(pair):
    with Railroad(pair) as railroad:
        bit = railroad.compiled.wirings["east town"].bits["3.request asked"]
        assert console_of(railroad, "east town").ask("control", 1234, bit) == {"refused": [[]]}
        railroad.wait(3)
        assert railroad.signal("3").aspect == "Stop"


def test_a_restart_is_followed(pair):
    with Railroad(pair) as railroad:
        board = LiveBoard(railroad.compiled, console_of(railroad, "west town"))
        board.poll()
        board.new_events()
        railroad.location("west town").power_off()
        railroad.location("west town").power_on()
        railroad.wait(1)
        assert 1 <= board.poll().uptime_s < 2
        assert "A.clear grounded" in [event.text for event in board.new_events()]


def test_a_board_without_its_program_says_so(pair):
    with Railroad(pair) as railroad:
        location = railroad.location("west town")
        location.power_off()
        del location.board.files["program.bin"]
        location.power_on()
        with pytest.raises(WaysideError, match=r"holds its outputs safe\. program\.bin is missing"):
            LiveBoard(railroad.compiled, console_of(railroad, "west town"))


@pytest.mark.parametrize(("said", "error"), [(b"", NoAnswer), (b"#1 hello\r\n>>> ", AtPrompt)])
def test_the_host_tells_silence_from_a_prompt(said, error):
    with pytest.raises(error) as raised:
        Console("port", SteppedPort(lambda _: None, lambda: said)).greet(patience_s=0.05)
    assert raised.type is error


@given(st.binary(), st.integers(0, 20))
def test_the_host_takes_no_damaged_reply(noise, at):
    sound = b'=7\t["done", true]*%08x' % zlib.crc32(b'7\t["done", true]')
    assert parse_reply(sound, "7") == {"done": [[True]]}
    assert parse_reply(sound, "8") is None
    assert parse_reply(sound[: at + 1] + b"?" + noise + sound[at + 1 :], "7") is None
