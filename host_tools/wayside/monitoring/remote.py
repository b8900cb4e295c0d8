"""An office's view of real boards through the broker, and its controls to them."""

import contextlib
import struct
import time
from dataclasses import dataclass, field
from secrets import randbits, token_bytes
from threading import Event, Lock, Thread
from typing import NamedTuple, Self

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from wayside.compiler import Compiled
from wayside.errors import PlanError, WaysideError
from wayside.links.secrets import read_secrets
from wayside.links.sections import address, uses_broker
from wayside.monitoring.programs import Running, known
from wayside_firmware.links.broker import topic_of
from wayside_firmware.links.reporter import CONTROL, POLL_BYTES, STATE
from wayside_firmware.links.signing import Signer

POLL_S = 0.5
FRESH_S = 2.0


class BoardState(NamedTuple):
    bits: dict[str, bool]
    age_s: float
    """It is no older than this."""


@dataclass
class _Heard:
    """The latest that one board has said."""

    running: Running | None = None
    polled_at: float = float("-inf")
    """When the newest poll that it has answered was sent."""
    boot: int = -1
    clock: int = 0
    bits: dict[str, bool] = field(default_factory=dict)
    problem: str = ""


class Office:
    """Connects in the background, and again whenever it must. Any thread may use it."""

    def __init__(
        self, compiled: Compiled, host: str | None = None, port: int | None = None
    ) -> None:
        plan = compiled.plan
        broker = plan.settings.broker
        if broker is None:
            message = 'the boards report to no broker. Add [broker] with host = "192.168.1.10"'
            raise PlanError([plan.problem_at(("broker",), message + ", and flash them again")])
        secrets = read_secrets(plan)
        self._compiled, self._root = compiled, broker.topic
        self._signer = Signer(secrets.key)
        self._heard = {
            location: _Heard() for location in plan.locations if uses_broker(plan, location)
        }
        self._location_of = {self._topic(name, "state").decode(): name for name in self._heard}
        self._polls: dict[bytes, float] = {}
        self._identity, self._count = randbits(64), 0
        self._lock, self._closing = Lock(), Event()
        host, port = host or broker.host, port or broker.port
        self._unreached = self._trouble = f"the broker at {host}:{port} cannot be reached"
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        if secrets.broker_user:
            client.username_pw_set(secrets.broker_user, secrets.broker_password or None)
        client.on_connect, client.on_message = self._subscribe, self._hear
        client.reconnect_delay_set(1, 2)
        client.connect_async(host, port, keepalive=10)
        client.loop_start()
        self._poller = Thread(target=self._keep_polling, daemon=True)
        self._poller.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing.set()
        self._poller.join()
        self._client.disconnect()
        self._client.loop_stop()

    @property
    def connected(self) -> bool:
        return self._client.is_connected()

    def latest(self, location: str) -> BoardState | None:
        """None unless the board's word is fresh, and it is running this plan."""
        with self._lock:
            heard = self._fresh(location)
            if heard is None or heard.problem:
                return None
            return BoardState(heard.bits, time.monotonic() - heard.polled_at)

    def is_earlier(self, location: str) -> bool:
        """Whether an earlier release flashed the board, as last heard."""
        with self._lock:
            running = self._heard[location].running
            return running is not None and running.is_earlier

    def problem(self, location: str) -> str | None:
        """Why there is no state to be had."""
        if location not in self._heard:
            return f"{location} has no Wi-Fi, so it cannot report through the broker"
        if not self.connected:
            return self._trouble
        with self._lock:
            heard = self._fresh(location)
            if heard is None:
                return f"{location} does not answer: check its power, its Wi-Fi and the key"
            return heard.problem or None

    def control(self, location: str, thing: str, verb: str) -> bool:
        """Send a request. False if the board lacks that control, or is not being heard."""
        with self._lock:
            heard = self._fresh(location)
            if heard is None or heard.problem or heard.running is None:
                return False
            bit = heard.running.wiring.controls.get((thing, verb))
            if bit is None:
                return False
            self._count += 1
            program = heard.running.checksum
            words = program, heard.boot, heard.clock, self._identity, self._count, bit
            return self._publish(location, "control", struct.pack(CONTROL, *words))

    def _fresh(self, location: str) -> _Heard | None:
        heard = self._heard.get(location)
        return heard if heard and time.monotonic() - heard.polled_at < FRESH_S else None

    def _topic(self, location: str, purpose: str) -> bytes:
        return topic_of(self._root, address(location), purpose)

    def _publish(self, location: str, purpose: str, message: bytes) -> bool:
        topic = self._topic(location, purpose)
        return not self._client.publish(topic.decode(), self._signer.sign(topic, message)).rc

    def _subscribe(
        self, client: Client, data: object, flags: object, code: ReasonCode, more: object
    ) -> None:
        refused = f"the broker refused ({code}): check its user and password in the secrets file"
        self._trouble = refused if code.is_failure else self._unreached
        if not code.is_failure:
            client.subscribe(f"{self._root}/+/state")
            self._poll()

    def _keep_polling(self) -> None:
        while not self._closing.wait(POLL_S):
            self._poll()

    def _poll(self) -> None:
        poll, now = token_bytes(POLL_BYTES), time.monotonic()
        with self._lock:
            self._polls = {old: at for old, at in self._polls.items() if now - at < FRESH_S}
            self._polls[poll] = now
        for location in self._heard:
            self._publish(location, "poll", poll)

    def _hear(self, client: Client, data: object, message: MQTTMessage) -> None:
        location = self._location_of.get(message.topic)
        state = self._signer.verified(message.topic.encode(), bytes(message.payload))
        heading = struct.calcsize(STATE)
        if location is None or message.retain or state is None or len(state) < heading:
            return
        poll, program, boot, clock, held = struct.unpack_from(STATE, state)
        with self._lock:
            heard = self._heard[location]
            polled_at = self._polls.get(poll, float("-inf"))
            # A later word of the same boot is newer, whichever office's poll it answers.
            newer = clock >= heard.clock if boot == heard.boot else polled_at > heard.polled_at
            if not newer:
                return
            heard.boot, heard.clock = boot, clock
            heard.polled_at = max(heard.polled_at, polled_at)
            heard.problem = f"{location} is in its guided test" if held else ""
            if heard.running is None or heard.running.checksum != program:
                heard.running = None
                with contextlib.suppress(WaysideError):
                    heard.running = known(self._compiled, location, program)
            if heard.running:
                heard.bits = heard.running.named(state[heading:])
            else:
                heard.problem = (
                    f"{location} was built from another plan, or by an earlier release. Flash it "
                    "again, or let `wayside monitor` read its names over USB"
                )
