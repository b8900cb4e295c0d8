"""The service that joins JMRI through an MQTT broker. It works between scans.

A retained message grants nothing, and neither does a stale one. The board sends itself tokens
through the broker, which delivers in order: whatever follows a token is no older than it.
"""

import json

from wayside_firmware.inputs import GROUNDED, OPEN, UNKNOWN
from wayside_firmware.links.mqtt import Client
from wayside_firmware.native import TYPE_CHECKING, const
from wayside_firmware.office.jmri_reports import Reports

if TYPE_CHECKING:
    from typing import Any

    from wayside_firmware.controller import Controller

_TOKENS_PER_TIMEOUT = const(6)
_ANSWER_MS = const(300)  # Time for the logic to obey a command, before JMRI is told the outcome.
_AGES_MS = const(3600000)


class Jmri:
    def __init__(self, controller: "Controller", settings: "dict[str, Any]") -> None:
        self._controller = controller
        self._reports = Reports(settings, controller.bits)
        self._timeout: int = settings["timeout"]
        # For each topic: the report that answers it, and the control that each payload asks for.
        self._commands: dict[bytes, tuple[int, dict[bytes, int]]] = {
            topic.encode(): (report, {payload.encode(): bit for payload, bit in controls.items()})
            for topic, report, controls in settings["commands"]
        }
        self._sensors: dict[bytes, list[int]] = {
            topic.encode(): inputs for topic, inputs in settings["sensors"].items()
        }
        for inputs in self._sensors.values():
            if not all(0 <= number < controller.inputs.count for number in inputs):
                raise ValueError("a sensor's input is out of range")
        active, inactive = settings["active"].encode(), settings["inactive"].encode()
        self._readings = {active: GROUNDED, inactive: OPEN}
        self._heartbeat: bytes = settings["heartbeat"].encode()
        self._token_topic: bytes = settings["token_topic"].encode()
        topics = [self._token_topic] + list(self._commands) + list(self._sensors)  # noqa: RUF005
        if self._sensors:
            topics.append(self._heartbeat)
        self.client = Client(
            controller.hardware,
            settings["host"],
            settings["port"],
            settings["client"].encode(),
            self._hear,
            topics,
            (settings["online"].encode(), inactive),
        )
        self._session = 0
        self._token = b""  # The one that is on its way.
        self._token_ms = self._delay_ms = self._heartbeat_ms = _AGES_MS
        self._answers: list[int] = []
        self._answer_ms = 0

    def receive(self, elapsed_ms: int) -> bool:
        """Sensors expire within the scan, whatever becomes of the work between scans."""
        self._delay_ms = min(self._delay_ms + elapsed_ms, _AGES_MS)
        self._token_ms = min(self._token_ms + elapsed_ms, _AGES_MS)
        if self._heartbeat_ms < self._timeout:
            self._heartbeat_ms += elapsed_ms
            if self._heartbeat_ms >= self._timeout:
                self._forget_sensors()
        return False

    def _forget_sensors(self) -> None:
        self._heartbeat_ms = _AGES_MS
        for topic in self._sensors:
            self._set_sensor(topic, UNKNOWN)

    def _set_sensor(self, topic: bytes, reading: int) -> None:
        samples = self._controller.inputs.samples
        for number in self._sensors[topic]:
            samples[number] = reading

    def attend(self, elapsed_ms: int) -> None:
        client = self.client
        reports = self._reports
        client.poll(elapsed_ms)
        if not client.connected:
            if self._heartbeat_ms < self._timeout:
                self._forget_sensors()
            self._delay_ms = self._token_ms = _AGES_MS
            self._token = b""
            return
        if self._session != client.connections:
            self._session = client.connections
            reports.start_again()
        if self._token_ms >= self._token_period():
            token = str(self._controller.hardware.random(30)).encode()
            if client.publish(self._token_topic, token):
                self._token, self._token_ms = token, 0
        if self._answers:
            self._answer_ms -= elapsed_ms
            while self._answers and self._answer_ms <= 0:
                reports.repeat(self._answers.pop())
        if self._controller.changed:
            reports.check_all()
        reports.send_some(client)
        client.flush()

    def _token_period(self) -> int:
        return self._timeout if self._token else self._timeout // _TOKENS_PER_TIMEOUT

    def _hear(self, topic: bytes, payload: bytes, retained: bool) -> None:
        if retained or self._reports.is_echo(topic, payload):
            return
        if topic == self._token_topic:
            if payload and payload == self._token:
                self._delay_ms = self._token_ms
                self._token = b""
        elif topic in self._commands:
            self._obey(self._commands[topic], payload)
        elif topic in self._sensors:
            if self._heartbeat_ms < self._timeout:
                self._set_sensor(topic, self._readings.get(payload, UNKNOWN))
        elif topic == self._heartbeat and payload:
            self._heartbeat_ms = self._delay_ms  # It may be that old already.

    def _obey(self, command: "tuple[int, dict[bytes, int]]", payload: bytes) -> None:
        report, controls = command
        if payload not in controls:
            return
        if self._delay_ms < self._timeout:
            self._controller.request(controls[payload])
        # JMRI takes its own message for the truth, so it is told the outcome even if that is none.
        if not self._answers:
            self._answer_ms = _ANSWER_MS
        if report not in self._answers:
            self._answers.append(report)

    def idle_ms(self) -> int:
        wait = self.client.idle_ms()
        if not self.client.connected:
            return wait
        if self._reports.unchecked or self._answers:
            return 0
        if self._heartbeat_ms < self._timeout:
            wait = min(wait, self._timeout - self._heartbeat_ms)
        return max(0, min(wait, self._token_period() - self._token_ms))


def start(controller: "Controller", data: bytes) -> Jmri:
    return Jmri(controller, json.loads(data))
