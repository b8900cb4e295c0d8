"""Commands from the rails, at the pins. Packets are written out from S-9.2.1."""

from random import Random

import pytest

from support.buses import accessory, checked, locomotive
from support.command import wayside
from support.console import console_of
from wayside import HarnessError, PlanError, Railroad
from wayside.compiler import compile_plan
from wayside.monitoring.live import LiveBoard

PLAN = """
rulebook = "nyc-ohio"
clear_delay = "500 ms"
time_lock = "2 s"
[tracks.main]
traffic = "east"
layout = [
  {{ signal = "10" }},
  {{ circuit = "A" }},
  {{ switch = "mill", {lock} }},
  {{ signal = "2", kind = "home", dcc = 20 }},
  {{ circuit = "1T" }},
  {{ switch = "1", kind = "power", dcc = 12 }},
  {{ signal = "14" }},
  {{ circuit = "B" }},
]
[tracks.branch]
traffic = "east"
layout = [{{ switch = "1" }}, {{ signal = "16" }}, {{ circuit = "C" }}]
[locations.{at}]
dcc = {{ pin = "GP15"{options} }}
{more}
"""
LOCK = 'lock = "controlled", release_time = "1 s", dcc_padlock = 30, dcc_release = 31'
RED = "Stop and Proceed"
TRACK_POWER = 'track_power = true\npins.main.track_power = "dcc"'


def plan(folder, at="main", options="", more=""):
    path = folder / "throttle.toml"
    path.write_text(PLAN.format(lock=LOCK, at=at, options=options, more=more), encoding="utf-8")
    return path


@pytest.fixture(params=["main", "shed"], ids=["heard here", "heard on another board"])
def railroad(request, tmp_path):
    return Railroad(plan(tmp_path, request.param))


def command(railroad, address, thrown, seconds=6):
    railroad.dcc.send(accessory(address, thrown))
    railroad.wait(seconds)


def test_the_standards_own_bytes_call_a_switch(railroad):
    railroad.dcc.send(bytes([0x83, 0xFE, 0x7D]))  # Decoder 3, pair 3, direction 0.
    railroad.wait(6)
    assert railroad.switch("1").position == "reverse"
    railroad.dcc.send([0x83, 0xFF, 0x7C])
    railroad.wait(6)
    assert railroad.switch("1").position == "normal"


def test_a_command_is_only_a_request_and_its_repeats_act_once(railroad):
    command(railroad, 20, thrown=False, seconds=1)
    assert railroad.signal("2").aspect != "Stop"
    railroad.dcc.send(accessory(20, thrown=True))
    for _ in range(50):  # The time lock runs out while these are still coming.
        command(railroad, 12, thrown=True, seconds=0.2)
    assert railroad.signal("2").aspect == "Stop"
    assert not railroad.indication("1", "locked")
    railroad.wait(6)
    assert railroad.switch("1").position == "normal"
    command(railroad, 12, thrown=True)
    assert railroad.switch("1").position == "reverse"


def test_a_lock_needs_its_padlock_its_time_and_its_release(railroad):
    assert railroad.signal("10").aspect == "Approach"
    command(railroad, 30, thrown=True, seconds=0.3)
    assert railroad.signal("10").aspect == RED
    railroad.wait(5)
    assert not railroad.switch("mill").unlocked
    command(railroad, 31, thrown=True, seconds=0.3)
    assert railroad.switch("mill").unlocked
    command(railroad, 30, thrown=False, seconds=1)
    assert (railroad.switch("mill").unlocked, railroad.signal("10").aspect) == (False, "Approach")
    railroad.switch("mill").remove_padlock()
    command(railroad, 31, thrown=True, seconds=0.9)
    assert not railroad.switch("mill").unlocked
    railroad.wait(0.5)
    assert railroad.switch("mill").unlocked


def test_losing_the_rails_releases_nothing(railroad):
    command(railroad, 20, thrown=False, seconds=1)
    railroad.dcc.off()
    command(railroad, 20, thrown=True, seconds=30)
    railroad.dcc.on()
    railroad.wait(10)
    assert railroad.signal("2").aspect != "Stop"
    assert railroad.indication("1", "locked")


def test_a_command_during_a_broken_link_is_not_obeyed_later(tmp_path):
    railroad = Railroad(plan(tmp_path, "shed"))
    railroad.location("shed").disconnect()
    railroad.wait(3)
    command(railroad, 12, thrown=True, seconds=0.1)
    railroad.location("shed").connect()
    railroad.wait(8)
    assert railroad.switch("1").position == "normal"


@pytest.mark.parametrize(
    "packet",
    [
        b"\x83\xfe\x7c",
        b"\x83\xfe",
        b"",
        accessory(12, True, on=False),
        accessory(12 + 256, True),
        checked(0x83, 0x76, 0x01),
        checked(0x83, 0xFE, 0xEC, 0x00, 0x05),
    ],
    ids=["check byte", "short", "empty", "coil off", "high bits", "extended", "programming"],
)
def test_other_packets_do_nothing(tmp_path, packet):
    railroad = Railroad(plan(tmp_path))
    railroad.dcc.send(packet)
    railroad.wait(6)
    assert railroad.switch("1").position == "normal"


def test_one_packet_is_found_among_the_locomotives(tmp_path, runtime):
    random = Random(1)
    with Railroad(plan(tmp_path), runtime) as railroad:
        for number in range(100):
            railroad.dcc.send(accessory(12, True) if number == 50 else locomotive(random))
        railroad.wait(6)
        assert railroad.switch("1").position == "reverse"


def test_the_monitor_tells_which_offset_is_needed(tmp_path):
    railroad = Railroad(plan(tmp_path))
    command(railroad, 8, thrown=True)  # What a Roco throttle sends for 12.
    rows = [text for _, text in LiveBoard(railroad.compiled, console_of(railroad)).poll().buses]
    assert rows[1].startswith("last heard: address 8, thrown")
    assert rows[2].endswith("set offset = 4")
    railroad = Railroad(plan(tmp_path, options=", offset = 4, inverted = true"))
    command(railroad, 8, thrown=False)
    assert railroad.switch("1").position == "reverse"
    rows = [text for _, text in LiveBoard(railroad.compiled, console_of(railroad)).poll().buses]
    assert rows == ["packets are arriving", "last heard: address 12, thrown, for 1"]


@pytest.mark.parametrize("fault", ["booster", "wire"])
def test_packets_serve_as_track_power(tmp_path, fault):
    railroad = Railroad(plan(tmp_path, more=TRACK_POWER))
    power, wire = railroad.track_power(), railroad.location("main").pin("GP15")
    railroad.circuit("B").occupy()
    railroad.wait(1.1)
    power.off() if fault == "booster" else wire.cut()
    for _ in range(100):
        railroad.wait(0.02)
        assert railroad.signal("14").aspect == RED
        assert railroad.now < 1.42 or railroad.signal("16").aspect == RED
    power.on() if fault == "booster" else wire.mend()
    railroad.wait(0.45)
    assert railroad.signal("16").aspect == RED
    railroad.wait(0.4)
    assert (railroad.signal("14").aspect, railroad.signal("16").aspect) == (RED, "Approach")


@pytest.mark.parametrize("at", ["main", "shed"])
def test_it_is_proved(tmp_path, at):
    result = wayside("prove", plan(tmp_path, at))
    assert result.status == 0, result.out + result.err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[locations.main]", '[locations.main]\nboard = "esp32"', "cannot time DCC reliably"),
        ('"dcc"', '"!dcc"', "cannot be inverted"),
        ('kind = "power"', 'kind = "power", dcc_release = 5', 'needs lock = "controlled"'),
        (LOCK, 'lock = "timed", contacts = "none", dcc = 7', "whatever the board does"),
        ("dcc = 12", "dcc = 2045", "2044"),
        ("dcc = 12", "dcc = true", "give its address"),
        ('"500 ms"', '"200 ms"', "longer than 250 ms"),
        ("pins.main.track_power", "pins.A.clear", "only track power"),
        ("track_power = true", 'track_power = true\npins.mill.padlock = "GP2"', "worked by dcc 30"),
        ('dcc = { pin = "GP15" }', "", 'Add dcc = { pin = "..." }'),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, words):
    path = plan(tmp_path, more=TRACK_POWER)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(PlanError, match=r"throttle\.toml:\d+: ") as error:
        compile_plan(path)
    assert words in str(error.value)


def test_an_address_with_two_meanings_is_a_warning(tmp_path):
    path = plan(tmp_path)
    path.write_text(path.read_text().replace("dcc = 20", "dcc = 12"))
    assert "address 12 works both 1 and 2" in str(compile_plan(path).warnings[0])


def decoders(folder, at="main", switch=""):
    path = plan(folder, at)
    path.write_text(path.read_text().replace(LOCK, f'contacts = "none", dcc = 7{switch}'))
    return path


@pytest.mark.parametrize("at", ["main", "shed"])
def test_a_decoders_switch_is_known_only_by_its_commands(tmp_path, at):
    railroad = Railroad(decoders(tmp_path, at))
    signal, board = railroad.signal("10"), railroad.location(at)
    assert signal.aspect == RED
    assert "has not been sent normal" in signal.why
    command(railroad, 7, thrown=False, seconds=2.9)
    assert signal.aspect == RED
    railroad.wait(1)
    assert signal.aspect == "Approach"
    command(railroad, 7, thrown=False, seconds=0.3)
    assert signal.aspect == "Approach"
    command(railroad, 7, thrown=True, seconds=0.25)
    assert (signal.aspect, railroad.switch("mill").position) == (RED, "reverse")
    railroad.wait(10)
    assert railroad.events == []
    railroad.switch("mill").restore()
    railroad.wait(4)
    assert signal.aspect == "Approach"
    board.pin("GP15").cut()
    railroad.wait(0.5)
    assert signal.aspect == RED
    board.pin("GP15").mend()
    railroad.wait(4)
    assert signal.aspect == "Approach"
    board.power_off()
    board.power_on()
    railroad.wait(30)
    assert signal.aspect == RED
    railroad.wait(railroad.dcc.repeat())
    assert signal.aspect == "Approach"


def test_one_switch_can_be_wired_the_other_way_round(tmp_path):
    railroad = Railroad(decoders(tmp_path, switch=", dcc_inverted = true"))
    command(railroad, 7, thrown=True)
    assert railroad.signal("10").aspect == "Approach"


@pytest.mark.parametrize("at", ["main", "shed"])
def test_the_verdict_says_that_a_decoder_is_trusted(tmp_path, at):
    result = wayside("prove", decoders(tmp_path, at))
    assert result.status == 0, result.out + result.err
    assert "Trusted: a decoder puts its points" in result.out


def test_a_command_moves_the_motor_of_a_hand_switch(tmp_path):
    railroad = Railroad(decoders(tmp_path, "shed", ', motor = "servo"'))
    assert railroad.signal("10").aspect == "Approach"
    command(railroad, 7, thrown=True)
    assert (railroad.signal("10").aspect, railroad.switch("mill").position) == (RED, "reverse")
    command(railroad, 7, thrown=False)
    assert railroad.signal("10").aspect == "Approach"


def test_addresses_without_an_input_are_a_warning(tmp_path):
    path = decoders(tmp_path)
    path.write_text(path.read_text().partition("[locations")[0])
    assert wayside("prove", path).status == 0
    result = wayside("check", path)
    assert result.status == 0
    assert "no board listens to the rails" in result.err
    assert "no board hears" in Railroad(path).signal("10").why


def test_a_lock_runs_no_time_while_its_padlock_could_go_back_unheard(railroad):
    command(railroad, 31, thrown=True, seconds=0.1)
    command(railroad, 30, thrown=True, seconds=0.3)
    railroad.dcc.off()
    railroad.wait(10)
    assert (railroad.switch("mill").unlocked, railroad.signal("10").aspect) == (False, RED)
    railroad.dcc.on()
    railroad.wait(0.9)
    assert not railroad.switch("mill").unlocked
    railroad.wait(1)
    assert railroad.switch("mill").unlocked


@pytest.mark.parametrize("address", [0, 2045, "12"])
def test_the_harness_refuses_an_address_that_no_throttle_has(tmp_path, address):
    with pytest.raises(HarnessError, match="from 1 to 2044"):
        Railroad(plan(tmp_path), settle=False).dcc.throw(address)
