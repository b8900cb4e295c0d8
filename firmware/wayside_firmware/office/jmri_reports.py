"""Keeps JMRI's sensors, turnouts and masts up with the logic, as retained messages."""

from wayside_firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

    from wayside_firmware.links.mqtt import Client

_UNSENT = const(255)
# These bound the work of one scan.
_CHECKS = const(16)
_MESSAGES = const(2)


class Reports:
    """A report is a topic, some bits, and a payload for each bit and one for none of them."""

    def __init__(self, settings: "dict[str, Any]", bits: bytearray) -> None:
        wordings = [[text.encode() for text in wording] for wording in settings["wordings"]]
        self._reports = [
            (topic.encode(), tuple(numbers), wordings[wording])
            for topic, numbers, wording in settings["reports"]
        ]
        for _, numbers, payloads in self._reports:
            if len(payloads) != len(numbers) + 1 or not all(0 <= n < len(bits) for n in numbers):
                raise ValueError("a report to JMRI is out of range")
        self._bits = bits
        self._sent = bytearray(len(self._reports))
        self._echoes: dict[bytes, list[bytes]] = {
            topic.encode(): [] for topic in settings["shared_topics"]
        }
        self.start_again()

    def start_again(self) -> None:
        """JMRI cannot ask, so each session tells it everything."""
        self._next = 0
        for echoes in self._echoes.values():
            echoes.clear()
        for number in range(len(self._sent)):
            self.repeat(number)

    def repeat(self, number: int) -> None:
        self._sent[number] = _UNSENT
        self.check_all()

    def check_all(self) -> None:
        self.unchecked = len(self._reports)

    def is_echo(self, topic: bytes, payload: bytes) -> bool:
        """Whether it is this board's own report, come back on a topic that also brings commands."""
        echoes = self._echoes.get(topic)
        if not echoes or payload not in echoes:
            return False
        del echoes[: echoes.index(payload) + 1]  # Any before it were lost.
        return True

    def send_some(self, client: "Client") -> None:
        bits = self._bits
        messages = 0
        for _ in range(min(self.unchecked, _CHECKS)):
            topic, numbers, payloads = self._reports[self._next]
            state = 0
            while state < len(numbers) and not bits[numbers[state]]:
                state += 1
            if state != self._sent[self._next]:
                if messages == _MESSAGES or not client.publish(topic, payloads[state], True):
                    return
                messages += 1
                self._sent[self._next] = state
                if topic in self._echoes:
                    self._echoes[topic].append(payloads[state])
            self._next = (self._next + 1) % len(self._reports)
            self.unchecked -= 1
