"""The MQTT client against packets written out from the 3.1.1 specification."""

import hashlib
import hmac
import json
import sys
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wayside_firmware.links import wifi
from wayside_firmware.links.mqtt import Client
from wayside_firmware.links.signing import Signer

CONNACK, SUBACK = b"\x20\x02\x00\x00", b"\x90\x03\x00\x01\x00"
PINGREQ, PINGRESP = b"\xc0\x00", b"\xd0\x00"


class Peer:
    """The board's hardware, its radio and its connection, with a test at the far end."""

    def __init__(self, **secrets):
        self.network, self.secrets = self, secrets
        self.calls, self.room = 0, 10**6
        self.heard, self.coming, self.messages = b"", b"", []
        self.client = Client(self, "127.0.0.1", 1, b"id", self.note, [b"a/b"], (b"w", b"off"))

    def note(self, *message):
        self.messages.append(message)

    def read_file(self, name):
        return json.dumps(self.secrets).encode()

    def joined(self):
        return True

    def connect(self, host, port):
        self.calls += 1
        self.coming = b""
        return self

    def close(self):
        pass

    def send(self, data):
        self.heard += data[: self.room]
        return min(len(data), self.room)

    def receive(self, most):
        data, self.coming = self.coming[:most], self.coming[most:]
        return data or None

    def say(self, data=b"", elapsed=5):
        """Returns the client's answer."""
        self.coming += data
        self.client.poll(elapsed)
        while self.coming and self.client.idle_ms() == 0:
            self.client.poll(0)
        heard, self.heard = self.heard, b""
        return heard


def connected():
    peer = Peer()
    for packet in b"", CONNACK, SUBACK:
        peer.say(packet)
    assert peer.client.connected
    return peer


def test_it_greets_subscribes_and_publishes():
    peer = Peer(broker_user="u", broker_password="pw")
    assert peer.say() == (
        b"\x10\x1d\x00\x04MQTT\x04\xe6\x00\x0a\x00\x02id\x00\x01w\x00\x03off\x00\x01u\x00\x02pw"
    )
    assert not peer.client.publish(b"t", b"too soon")
    assert peer.say(CONNACK) == b"\x82\x08\x00\x01\x00\x03a/b\x00"
    assert peer.say(SUBACK) == b""
    assert peer.client.publish(b"t", b"x" * 200, retain=True)
    assert peer.say() == b"\x31\xcb\x01\x00\x01t" + b"x" * 200


def test_messages_may_come_a_byte_at_a_time_or_all_together():
    stream = b"\x31\x07\x00\x03a/bon" + b"\x30\x87\x01\x00\x03a/b" + b"y" * 130
    expected = [(b"a/b", b"on", True), (b"a/b", b"y" * 130, False)]
    slow, quick = connected(), connected()
    for byte in stream:
        slow.say(bytes([byte]))
    quick.say(stream)
    assert slow.messages == quick.messages == expected


def test_a_huge_message_is_passed_over():
    peer = connected()
    peer.say(b"\x30\xa0\x8d\x06" + b"\x30" * 100_000 + b"\x30\x06\x00\x03a/b!")
    assert peer.messages == [(b"a/b", b"!", False)] and peer.calls == 1


def test_a_socket_that_takes_little_at_a_time_loses_nothing():
    peer = connected()
    peer.room = 3
    peer.client.publish(b"t", b"payload")
    assert b"".join(peer.say() for _ in range(5)) == b"\x30\x0a\x00\x01tpayload"


def test_it_pings_within_its_keep_alive_and_gives_up_on_half_a_packet():
    peer = connected()
    assert peer.client.idle_ms() < 10_000
    assert peer.say(elapsed=peer.client.idle_ms()) == PINGREQ
    peer.say(PINGRESP + b"\x30\x40\x00\x03a/bhalf")
    for _ in range(3):
        assert peer.calls == 1
        greeting = peer.say(elapsed=peer.client.idle_ms())
    assert peer.calls == 2 and greeting.startswith(b"\x10") and not peer.messages


def test_it_sends_little_ahead_of_what_the_broker_has_acknowledged():
    peer = connected()
    heard = b""
    while peer.client.publish(b"t", b"x" * 70):
        heard += peer.say()
    assert heard.count(PINGREQ) == 1 and len(heard) < 1000
    peer.say(PINGRESP)
    assert peer.client.publish(b"t", b"again")


@pytest.mark.parametrize(
    ("packets", "status"),
    [
        (b"\x20\x02\x00\x05", "user and password"),
        (CONNACK + b"\x90\x03\x00\x01\x80", "refused a subscription"),
        (b"HTTP/1.1 400 Bad Request\r\n" * 9, "does not speak MQTT"),
        (CONNACK + b"\x30\xff\xff\xff\xff\x01", "does not speak MQTT"),
    ],
)
def test_a_refusal_is_explained_without_the_password(packets, status):
    peer = Peer(broker_user="u", broker_password="swordfish")
    peer.say()
    peer.say(packets)
    assert not peer.client.connected
    assert status in peer.client.status and "swordfish" not in peer.client.status


PACKETS = st.builds(
    lambda kind, body: bytes([kind, len(body)]) + body,
    st.sampled_from([0x00, 0x20, 0x30, 0x31, 0x32, 0x34, 0x38, 0x90, 0xD0]),
    st.binary(max_size=6),
)


@settings(max_examples=300)
@given(st.lists(st.binary(max_size=600) | PACKETS | st.sampled_from([CONNACK, SUBACK]), max_size=8))
def test_no_bytes_crash_it_or_keep_it_from_connecting_again(pieces):
    peer = connected()
    for piece in pieces:
        peer.say(piece, elapsed=300)
    for _ in range(8):
        if peer.say(elapsed=5000).startswith(b"\x10"):
            break
    peer.say(CONNACK + SUBACK + b"\x30\x06\x00\x03a/b!")
    assert peer.client.connected and peer.messages[-1] == (b"a/b", b"!", False)


def test_the_tag_is_hmac_sha256_of_topic_and_message():
    signer = Signer("a key")
    tag = hmac.digest(hashlib.sha256(b"a key").digest(), b"topic\0message", "sha256")[:16]
    assert signer.sign(b"topic", b"message") == b"message" + tag
    assert signer.verified(b"topic", b"message" + tag) == b"message"
    assert signer.verified(b"other", b"message" + tag) is None
    assert Signer("b key").verified(b"topic", b"message" + tag) is None
    assert signer.verified(b"topic", b"") is None


def test_the_radio_starts_joining_without_waiting_and_tries_again(monkeypatch):
    joins, now, joined = [], [2**30 - 5000], []
    station = SimpleNamespace(
        PM_NONE=0,
        active=lambda on: None,
        config=lambda pm: None,
        disconnect=lambda: None,
        connect=lambda *login: joins.append(login),
        isconnected=lambda: bool(joined),
    )
    monkeypatch.setitem(sys.modules, "network", SimpleNamespace(STA_IF=0, WLAN=lambda _: station))
    hardware = Peer(wifi_name="depot", wifi_password="pw")
    hardware.network, hardware.ticks_ms = None, lambda: now[0] % 2**30
    for _ in range(30):
        assert not wifi.radio(hardware).joined()
        now[0] += 1000
    assert joins == [("depot", "pw")] * 2
    joined.append(True)
    assert wifi.radio(hardware).joined()
