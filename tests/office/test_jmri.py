"""A board and JMRI, through the emulated broker in simulated time."""

import random

import pytest

from support.office import control_point
from wayside import PlanError, Railroad
from wayside.compiler import compile_plan

BROKER = '[broker]\nhost = "127.0.0.1"\n'
BORROWING = 'jmri = true\npins.A.occupied = "jmri.7"'
SENSOR, HEARTBEAT = "track/sensor/7", "track/sensor/heartbeat"


class Jmri:
    """It retains all that it sends, as JMRI does."""

    def __init__(self, railroad):
        self.railroad, self.broker = railroad, railroad.network.broker
        railroad.wait(2)

    def send(self, topic, payload, seconds=0.1):
        self.broker.publish(topic, payload, retain=True)
        self.railroad.wait(seconds)

    def sees(self, topic):
        return self.broker.retained[topic].decode()

    def relay(self, payload, seconds):
        for _ in range(seconds):
            self.broker.publish(HEARTBEAT, "ACTIVE", retain=True)
            self.send(SENSOR, payload, 1)

    def restart_board(self):
        self.railroad.location("main").power_off()
        self.railroad.location("main").power_on()


@pytest.fixture
def jmri(tmp_path):
    with Railroad(control_point(tmp_path, "jmri = true", BROKER)) as railroad:
        yield Jmri(railroad)


@pytest.fixture
def lender(tmp_path):
    with Railroad(control_point(tmp_path, BORROWING, BROKER)) as railroad:
        yield Jmri(railroad)


def test_circuits_switches_locks_and_aspects_are_published(jmri):
    railroad = jmri.railroad
    topics = ["sensor/A", "turnout/mill", "sensor/mill.unlocked", "signalmast/10"]
    assert [jmri.sees(f"track/{topic}") for topic in topics] == [
        *("INACTIVE", "CLOSED", "INACTIVE", "Approach; Lit; Unheld")
    ]
    railroad.circuit("A").occupy()
    railroad.switch("mill").remove_padlock()
    jmri.send("track/sensor/mill.release", "ACTIVE", 2)
    railroad.switch("mill").throw()
    railroad.wait(0.2)
    assert [jmri.sees(f"track/{topic}") for topic in topics] == [
        *("ACTIVE", "THROWN", "ACTIVE", "Stop and Proceed; Lit; Unheld")
    ]


def test_a_dispatcher_lines_a_route(jmri):
    jmri.send("track/turnout/1", "THROWN", 1)
    assert jmri.sees("track/turnout/1") == "INCONSISTENT"
    jmri.send("track/sensor/2.request", "ACTIVE", 6)
    assert jmri.railroad.signal("2").aspect == "Medium Clear"
    assert jmri.sees("track/turnout/1") == "THROWN"
    assert jmri.sees("track/signalmast/2") == "Medium Clear; Lit; Unheld"
    assert jmri.sees("track/sensor/2.request") == "INACTIVE"


@pytest.mark.parametrize("switch", ["1", "mill"])
def test_a_refused_command_is_answered_with_the_truth(jmri, switch):
    jmri.send("track/sensor/2.request", "ACTIVE")
    jmri.send(f"track/turnout/{switch}", "THROWN", 1)
    assert jmri.sees(f"track/turnout/{switch}") == "CLOSED"
    assert jmri.railroad.switch(switch).position == "normal"


def test_the_board_does_not_take_its_own_report_for_a_command(jmri):
    """Its CLOSED is still on the way back when a lever calls the switch the other way."""
    railroad = jmri.railroad
    jmri.send("track/turnout/1", "CLOSED", 0.2)
    railroad.location("main").disconnect()
    railroad.wait(0.3)
    railroad.switch("1").call("reverse")
    railroad.wait(0.5)
    railroad.location("main").connect()
    railroad.wait(10)
    assert railroad.switch("1").position == "reverse"


def test_retained_requests_grant_nothing_when_they_are_replayed(jmri):
    railroad = jmri.railroad
    railroad.switch("mill").remove_padlock()
    jmri.broker.stop()
    railroad.wait(1)
    jmri.broker.publish("track/sensor/mill.release", "ACTIVE", retain=True)
    jmri.broker.publish("track/sensor/2.request", "ACTIVE", retain=True)
    jmri.broker.publish("track/turnout/1", "THROWN", retain=True)
    jmri.broker.start()
    railroad.wait(30)
    assert not railroad.switch("mill").unlocked
    assert (railroad.signal("2").aspect, railroad.switch("1").position) == ("Stop", "normal")
    assert jmri.sees("track/sensor/2.request") == "INACTIVE"
    assert jmri.sees("track/turnout/1") == "CLOSED"


@pytest.mark.parametrize(("delay", "aspect"), [(1, "Clear"), (3.2, "Stop")])
def test_a_request_that_was_held_up_on_the_way_grants_nothing(jmri, delay, aspect):
    jmri.railroad.location("main").disconnect()
    jmri.send("track/sensor/2.request", "ACTIVE", delay)
    jmri.railroad.location("main").connect()
    jmri.railroad.wait(2)
    assert jmri.railroad.signal("2").aspect == aspect
    assert jmri.sees("track/sensor/2.request") == "INACTIVE"


def test_a_retained_message_grants_nothing_however_late_it_is_replayed(lender):
    replays = {HEARTBEAT: b"ACTIVE", SENSOR: b"INACTIVE", "track/sensor/2.request": b"ACTIVE"}
    for session in lender.broker.sessions.values():
        for topic, payload in replays.items():
            session.deliver(topic, payload, retained=True)
    lender.railroad.wait(1)
    assert lender.railroad.signal("10").aspect == "Stop and Proceed"
    assert lender.railroad.signal("2").aspect == "Stop"


def test_the_will_says_that_the_board_is_gone(jmri):
    assert jmri.sees("track/sensor/main.online") == "ACTIVE"
    jmri.railroad.location("main").power_off()
    jmri.railroad.wait(20)
    assert jmri.sees("track/sensor/main.online") == "INACTIVE"


def test_a_sensor_is_a_detector_while_the_heartbeat_lasts(lender):
    signal = lender.railroad.signal("10")
    assert signal.aspect == "Stop and Proceed"
    lender.relay("INACTIVE", 2)
    assert signal.aspect == "Approach"
    lender.send(SENSOR, "ACTIVE", 0.05)
    assert signal.aspect == "Stop and Proceed"
    lender.relay("INACTIVE", 2)
    assert signal.aspect == "Approach"
    lender.send(SENSOR, "INACTIVE", 2.05)
    assert signal.aspect == "Stop and Proceed"
    assert "track/sensor/A" not in lender.broker.retained


@pytest.mark.parametrize("break_", ["board restarts", "heartbeat pauses", "sensor unknown"])
def test_after_a_break_a_heartbeat_alone_clears_nothing(lender, break_):
    lender.relay("INACTIVE", 2)
    if break_ == "board restarts":
        lender.restart_board()
    elif break_ == "heartbeat pauses":
        lender.railroad.wait(3)
        lender.send(SENSOR, "INACTIVE")
    else:
        lender.send(SENSOR, "UNKNOWN")
    for _ in range(30):
        lender.send(HEARTBEAT, "ACTIVE", 0.5)
        assert lender.railroad.signal("10").aspect == "Stop and Proceed"
    lender.relay("INACTIVE", 1)
    assert lender.railroad.signal("10").aspect == "Approach"


def test_heartbeats_that_were_held_up_on_the_way_clear_nothing(lender):
    lender.relay("INACTIVE", 2)
    lender.railroad.location("main").disconnect()
    lender.relay("INACTIVE", 1)
    lender.railroad.wait(2.5)
    lender.railroad.location("main").connect()
    for _ in range(40):
        lender.railroad.wait(0.05)
        assert lender.railroad.signal("10").aspect == "Stop and Proceed"


def test_a_late_heartbeat_lasts_no_longer_than_a_prompt_one(lender):
    lender.relay("INACTIVE", 2)
    lender.railroad.location("main").disconnect()
    lender.relay("INACTIVE", 1)
    lender.railroad.location("main").connect()
    lender.railroad.wait(1)
    assert lender.railroad.signal("10").aspect == "Approach"
    lender.railroad.wait(1.05)
    assert lender.railroad.signal("10").aspect == "Stop and Proceed"


def test_nonsense_on_every_topic_grants_nothing(lender):
    chance = random.Random(3)
    lender.railroad.switch("mill").remove_padlock()
    heard = set()
    lender.broker.subscribe("#", lambda topic, payload, retained: heard.add(topic))
    lender.railroad.wait(1)
    topics = sorted(heard | {SENSOR, HEARTBEAT})
    payloads = [b"", b"active", b"ACTIVE ", b"INACTIVE\0", b"\xff\xfe", b"null", b"x" * 5000]
    for _ in range(1000):
        payload = chance.choice([*payloads, chance.randbytes(chance.randrange(40))])
        lender.send(chance.choice(topics), payload, 0.01)
        assert lender.railroad.signal("2").aspect == "Stop"
    assert not lender.railroad.switch("mill").unlocked
    assert lender.railroad.switch("1").position == "normal"
    lender.send("track/sensor/2.request", "ACTIVE", 1)
    assert lender.railroad.signal("2").aspect == "Clear"


def test_every_topic_and_payload_can_be_changed(tmp_path):
    settings = f"""{BROKER}
[jmri]
channel = "/trains/"
topics.sensor_send = "ask/{{0}}/set"
topics.sensor_receive = "čidlo/"
topics.turnout_send = "call/"
topics.turnout_receive = "lies/"
topics.mast = "mast/{{0}}"
payloads = {{ active = "1", inactive = "0", closed = "N", thrown = "R", aspect = "<{{0}}>" }}
"""
    with Railroad(control_point(tmp_path, "jmri = true", settings)) as railroad:
        jmri = Jmri(railroad)
        jmri.send("/trains/call/1", "R")
        jmri.send("/trains/ask/2.request/set", "1", 7)
        assert jmri.sees("/trains/lies/1") == "R"
        assert jmri.sees("/trains/čidlo/A") == "0"
        assert jmri.sees("/trains/mast/{0}2") == "<Medium Clear>"


def test_a_name_cannot_reach_out_of_its_topic(tmp_path):
    plan = control_point(tmp_path, "jmri = true", BROKER)
    plan.write_text(plan.read_text("utf-8").replace('"B"', '"#/+ é"'), encoding="utf-8")
    with Railroad(plan) as railroad:
        assert Jmri(railroad).sees("track/sensor/%23%2F%2B%20%C3%A9") == "INACTIVE"


@pytest.mark.parametrize(
    ("location", "settings", "message"),
    [
        ("jmri = true", "", "Add [broker]"),
        ('jmri = true\nboard = "pico"', BROKER, "has no Wi-Fi"),
        ('pins.A.occupied = "jmri.7"', BROKER, "Add jmri = true"),
        ('jmri = true\npins.A.occupied = "jmri.B"', BROKER, 'share the topic "track/sensor/B"'),
        ('jmri = true\npins.A.occupied = "jmri.heartbeat"', BROKER, "is the heartbeat"),
        ('jmri = true\npins.A.occupied = "jmri.#"', BROKER, "without + or #"),
        ('jmri = true\npins.mill.padlock = "jmri.7"', BROKER, "only detectors"),
        ("jmri = true", BROKER + '[jmri]\nchannel = "+/"', "a topic cannot hold"),
        ("jmri = true", BROKER + '[jmri]\npayloads.active = "INACTIVE"', "a payload of its own"),
    ],
)
def test_a_wrong_setting_is_explained(tmp_path, location, settings, message):
    with pytest.raises(PlanError) as refusal:
        compile_plan(control_point(tmp_path, location, settings))
    assert message in str(refusal.value)
