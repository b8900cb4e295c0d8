"""An MQTT 3.1.1 client that never waits: clean sessions, QoS 0, a will, and its own reconnection.

Numbers in comments are sections of the OASIS specification.
"""

from wayside_firmware.links import wifi
from wayside_firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from wayside_firmware.interfaces import Hardware

_CONNECT = const(0x10)
_CONNACK = const(0x20)
_PUBLISH = const(0x30)
_SUBSCRIBE = const(0x82)
_SUBACK = const(0x90)
_PINGREQ = const(0xC0)
_PINGRESP = const(0xD0)
_RETAIN = const(1)

_READ_BYTES = const(384)  # Bounds the work of one poll.
_LONGEST_PACKET = const(2048)  # Longer ones are passed over.
_ANSWER_MS = const(5000)
_FIRST_RETRY_MS = const(250)
_LAST_RETRY_MS = const(2000)

# Once its memory is full of unacknowledged segments, lwIP sleeps for up to ten seconds in a write,
# even on a non-blocking socket. So little is sent ahead of what a ping has shown to have arrived.
_WINDOW_BYTES = const(2560)
_PING_AFTER_BYTES = const(1024)
_SEGMENT_BYTES = const(160)

_REFUSALS = {
    1: "it does not speak MQTT 3.1.1",
    4: "check the broker's user and password in the secrets file",
    5: "check the broker's user and password in the secrets file",
}


class Broken(Exception):
    """The connection is of no more use. The text is for the console."""


def _field(data: bytes) -> bytes:
    return len(data).to_bytes(2, "big") + data


def _packet(kind: int, body: bytes) -> bytes:
    head = bytearray([kind])
    remaining = len(body)
    while remaining > 127:  # 2.2.3
        head.append(remaining & 127 | 128)
        remaining >>= 7
    head.append(remaining)
    return bytes(head) + body


class Client:
    def __init__(
        self,
        hardware: "Hardware",
        host: str,
        port: int,
        client_id: bytes,
        on_message: "Callable[[bytes, bytes, bool], None]",
        topics: "Sequence[bytes]" = (),
        will: "tuple[bytes, bytes] | None" = None,
        keep_alive_s: int = 10,
    ) -> None:
        self._radio = wifi.radio(hardware)
        self._host = host
        self._port = port
        self._on_message = on_message
        self._topics = topics
        self._ping_ms = keep_alive_s * 500
        self._greeting = _greeting(client_id, will, keep_alive_s, wifi.secrets(hardware))
        self._stream: wifi.Stream | None = None
        self._retry_ms = _FIRST_RETRY_MS
        self.connections = 0
        self._drop("starting")
        self._wait_ms = 0

    def _drop(self, status: str) -> None:
        if self._stream:
            self._stream.close()
        self._stream = None
        self.connected = False
        self.status = status
        self._inbox = self._outbox = b""
        self._more = False
        self._passing_over = 0
        self._unconfirmed = self._pinged = 0
        self._expected = 0  # The packet that must come before the wait runs out.
        self._wait_ms = self._retry_ms
        self._retry_ms = min(2 * self._retry_ms, _LAST_RETRY_MS)

    def poll(self, elapsed: int) -> None:
        """Do what can be done at once. Messages go to `on_message`."""
        self._wait_ms -= elapsed
        try:
            if self._stream:
                self._read(self._stream)
                if self._wait_ms <= 0 and self._expected:
                    raise Broken("the broker does not answer")
            elif self._wait_ms <= 0:
                self._open()
        except OSError:
            self._drop("the broker cannot be reached")
        except Broken as broken:
            self._drop(broken.args[0])
        self.flush()

    def _open(self) -> None:
        if not self._radio.joined():
            raise Broken("not on Wi-Fi: check its name and password in the secrets file")
        self._stream = self._radio.connect(self._host, self._port)
        self._ask(self._greeting, _CONNACK)

    def _ask(self, packet: bytes, answer: int) -> None:
        self._outbox += packet
        self._expected = answer
        self._wait_ms = _ANSWER_MS

    def publish(self, topic: bytes, payload: bytes, retain: bool = False) -> bool:
        """Queue a message. False if it was not taken."""
        if not self.connected or self._unconfirmed >= _WINDOW_BYTES:
            return False
        packet = _packet(_PUBLISH | _RETAIN if retain else _PUBLISH, _field(topic) + payload)
        self._unconfirmed += len(packet) if self._outbox else len(packet) + _SEGMENT_BYTES
        self._outbox += packet
        return True

    def flush(self) -> None:
        if not self._stream:
            return
        if not self._expected and (self._wait_ms <= 0 or self._unconfirmed >= _PING_AFTER_BYTES):
            self._pinged = self._unconfirmed
            self._ask(_packet(_PINGREQ, b""), _PINGRESP)
        if self._outbox:
            try:
                self._outbox = self._outbox[self._stream.send(self._outbox) :]
            except OSError:
                self._drop("the broker cannot be reached")

    def idle_ms(self) -> int:
        return 0 if self._outbox or self._more else max(self._wait_ms, 0)

    def _read(self, stream: "wifi.Stream") -> None:
        data = stream.receive(_READ_BYTES)
        self._more = data is not None and len(data) == _READ_BYTES
        if data is None:
            return
        if not data:
            raise Broken("the broker closed the connection")
        passed_over = min(self._passing_over, len(data))
        self._passing_over -= passed_over
        self._inbox += data[passed_over:]
        while self._take_packet():
            pass

    def _take_packet(self) -> bool:
        inbox = self._inbox
        length = 0
        for start in range(2, 6):  # 2.2.3
            if len(inbox) < start:
                return False
            length |= (inbox[start - 1] & 127) << 7 * (start - 2)
            if inbox[start - 1] < 128:
                break
        else:
            raise Broken("the broker does not speak MQTT")
        end = start + length
        if length > _LONGEST_PACKET:
            self._passing_over = max(end - len(inbox), 0)
        elif len(inbox) < end:
            return False
        self._inbox = inbox[end:]
        if length <= _LONGEST_PACKET:
            self._obey(inbox[0], inbox[start:end])
        return True

    def _obey(self, kind: int, body: bytes) -> None:
        # 3.8.4: what is subscribed to at QoS 0 comes at QoS 0, perhaps ahead of the SUBACK.
        if kind & ~_RETAIN == _PUBLISH and self._expected != _CONNACK:
            topic_end = 2 + int.from_bytes(body[:2], "big")
            if topic_end > len(body):
                raise Broken("the broker does not speak MQTT")
            self._on_message(body[2:topic_end], body[topic_end:], bool(kind & _RETAIN))
            return
        if not kind or kind != self._expected or (kind == _CONNACK and len(body) != 2):
            raise Broken("the broker does not speak MQTT")
        if kind == _CONNACK and body[1]:  # 3.2.2.3
            raise Broken("the broker refused: " + _REFUSALS.get(body[1], "it is not available"))
        if kind == _SUBACK and body != b"\0\1" + bytes(len(self._topics)):  # 3.9.3
            raise Broken("the broker refused a subscription: check its access list")
        if kind == _CONNACK and self._topics:
            filters = b"".join([_field(topic) + b"\0" for topic in self._topics])
            self._ask(_packet(_SUBSCRIBE, b"\0\1" + filters), _SUBACK)
            return
        self._expected = 0
        self._wait_ms = self._ping_ms
        if kind == _PINGRESP:
            self._unconfirmed -= self._pinged
            self._retry_ms = _FIRST_RETRY_MS
        else:
            self.connected = True
            self.connections += 1
            self.status = "connected"


def _greeting(
    client_id: bytes,
    will: "tuple[bytes, bytes] | None",
    keep_alive_s: int,
    secrets: "dict[str, str]",
) -> bytes:
    """The CONNECT packet (3.1)."""
    flags = 0x02  # A clean session: nothing is stored up for us while we are away.
    fields = _field(client_id)
    if will:
        flags |= 0x24  # Retained, at QoS 0.
        fields += _field(will[0]) + _field(will[1])
    if secrets.get("broker_user"):
        flags |= 0x80
        fields += _field(secrets["broker_user"].encode())
        if secrets.get("broker_password"):
            flags |= 0x40
            fields += _field(secrets["broker_password"].encode())
    heading = _field(b"MQTT") + bytes([4, flags]) + keep_alive_s.to_bytes(2, "big")
    return _packet(_CONNECT, heading + fields)
