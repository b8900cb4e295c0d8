"""A running board, seen in the plan's own names and without stopping it."""

import base64
import contextlib
import copy
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from wayside.compiler import Compiled
from wayside.console.port import NoAnswer, wait_for_port
from wayside.console.protocol import Console, Reply
from wayside.errors import WaysideError
from wayside.links.sections import mismatch_advice
from wayside.logic.equations import Logic, Meaning, Share
from wayside.logic.explain import why_signal
from wayside.logic.expressions import Contact
from wayside.logic.program import Output, Timer
from wayside.monitoring import programs
from wayside.monitoring.buses import bus_rows
from wayside.monitoring.events import Event, EventReader
from wayside.plan.model import Plan
from wayside_firmware.inputs import GROUNDED, OPEN, UNKNOWN

_INPUT_WORDS = {UNKNOWN: "unknown", GROUNDED: "grounded", OPEN: "open"}
_LINKS_EVERY_S = 2
_TRIES_AFTER_RESTART = 2


@dataclass(frozen=True)
class Snapshot:
    location: str
    uptime_s: float
    scan_us: int
    longest_scan_us: int
    testing: bool
    """The guided test is running, and the logic is not."""
    bits: Mapping[str, bool]
    timers: Mapping[str, int]
    """The milliseconds left of each timer that is running."""
    inputs: Mapping[str, str]
    spikes: Mapping[str, int]
    outputs: Mapping[str, str]
    aspects: Mapping[str, str]
    links: list[dict[str, Any]]
    faults: list[str]
    buses: Sequence[tuple[str, str]] = ()
    """What there is to say of DCC and LCC."""

    def read(self, location: str, bit: str) -> bool | None:
        """A bit as this board knows it, which for another board's is what the link has told."""
        return self.bits.get(bit)


class LiveBoard:
    def __init__(
        self,
        compiled: Compiled,
        console: Console,
        location: str | None = None,
        read_stopped: programs.Running | None = None,
    ) -> None:
        self.compiled, self.console = compiled, console
        self.location = location or ""
        self._read_stopped = read_stopped
        self._recognise()

    @classmethod
    def open(cls, compiled: Compiled, device: str, location: str | None = None) -> Self:
        try:
            return cls._open(compiled, device, location, None)
        except programs.MustBeStopped as board:
            running = programs.read_stopped(compiled, board.location, board.checksum, device)
        for _ in range(_TRIES_AFTER_RESTART):
            with contextlib.suppress(NoAnswer):
                return cls._open(compiled, device, location, running)
            wait_for_port(device)
        return cls._open(compiled, device, location, running)

    @classmethod
    def _open(
        cls, compiled: Compiled, device: str, location: str | None, read: programs.Running | None
    ) -> Self:
        console = Console.open(device)
        try:
            return cls(compiled, console, location, read)
        except BaseException:
            console.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.console.close()

    def _recognise(self) -> None:
        device, greeting = self.console.device, self.console.greet()
        name = greeting.location
        if greeting.fault:
            raise WaysideError(
                f"{device}: the board of {name} holds its outputs safe. {greeting.fault} Flash it."
            )
        if name not in self.compiled.programs or self.location not in ("", name):
            wanted = self.location or "any location of this plan"
            raise WaysideError(f"{device}: this is the board of {name}, and not of {wanted}.")
        self.location, self._checksum, self._boot = name, greeting.checksum, greeting.boot
        running = programs.known(self.compiled, name, greeting.checksum)
        if running is None and self._read_stopped and self._read_stopped.checksum == self._checksum:
            running = self._read_stopped
        self.running = running or programs.read_running(
            self.compiled, name, greeting.checksum, self.console
        )
        self.wiring = self.running.wiring
        self._known = _as_known_at(self.compiled, name)
        self._events = EventReader(self.console, self.running.points, self.compiled.logic.aspects)
        self._recorded = (0, 0)
        self._links: tuple[object, list[dict[str, Any]]] = None, []

    def act(self, verb: str, *numbers: int) -> bool:
        reply = self.console.ask(verb, self._checksum, *numbers, once=verb == "control")
        return reply["done"] == [[True]]

    def control(self, thing: str, verb: str) -> bool:
        """Ask as an operator does. False if the board did not queue the request."""
        bit = self.wiring.controls.get((thing, verb))
        return bit is not None and self.act("control", bit)

    def poll(self) -> Snapshot:
        reply = self.console.ask("state")
        if not reply["state"] or reply["state"][0][0] != self._boot:
            self._recognise()  # It has restarted, perhaps with another program.
            reply = self.console.ask("state")
        if not reply["state"]:
            raise WaysideError(f"{self.console.device}: the board tells nothing. Flash it again.")
        return self._snapshot(reply)

    def why(self, signal: str, state: Snapshot) -> str:
        """Why a signal shows no better aspect, as far as this board can know."""
        if self.running.is_earlier:
            return ""  # The plan's logic is no longer the board's.
        return why_signal(self._known, signal, state.read).sentence

    def new_events(self) -> list[Event]:
        """What the recorder had gained by the latest poll, since this was last asked."""
        return self._events.read(self._recorded)

    def _snapshot(self, reply: Reply) -> Snapshot:
        program = self.wiring.program
        _, uptime_ms, scan_us, longest_us, held, changes, alarms = reply["state"][0]
        self._recorded = changes, alarms
        bits = self.running.named(base64.b64decode(reply["bits"][0][0]))
        timers = [each.bit for each in program.statements if isinstance(each, Timer)]
        states = dict(map(tuple, reply["input"])) or {
            number: GROUNDED * bits[each.grounded] + OPEN * bits[each.open]
            for number, each in enumerate(program.inputs)
        }
        inputs = self.wiring.inputs
        return Snapshot(
            location=self.location,
            uptime_s=uptime_ms / 1000,
            scan_us=scan_us,
            longest_scan_us=longest_us,
            testing=bool(held),
            bits=bits,
            timers={timers[number]: left for number, left in reply["timer"]},
            inputs={name: _INPUT_WORDS[states.get(at, UNKNOWN)] for name, at in inputs.items()},
            spikes={program.inputs[number].function: count for number, count in reply["spikes"]},
            outputs={output.function: _state_of(output, bits) for output in program.outputs},
            aspects=self._aspects(bits),
            links=self._link_health(bits),
            faults=[] if held else self._faults(bits),
            buses=self._bus_health(),
        )

    def _bus_health(self) -> list[tuple[str, str]]:
        table = self.compiled.plan.locations[self.location]
        if self.running.is_earlier or not (table.dcc or table.lcc):
            return []
        return bus_rows(self.compiled, self.location, self.console.ask("buses"))

    def _faults(self, bits: Mapping[str, bool]) -> list[str]:
        raised = (point for point in self.running.points if bits[point.bit] == point.raised_by)
        return [point.rises if point.raised_by else point.falls for point in raised]

    def _aspects(self, bits: Mapping[str, bool]) -> dict[str, str]:
        aspects = {
            name: self.compiled.logic.aspects[name][0]
            for name, signal in self.compiled.plan.signals.items()
            if signal.at == self.location
        }
        for shown in self.wiring.program.indications:
            if shown.aspect and bits[shown.bit]:
                aspects[shown.thing] = shown.aspect
        return aspects

    def _link_health(self, bits: Mapping[str, bool]) -> list[dict[str, Any]]:
        """It is long in the telling, so it is asked for only now and then, and on a change."""
        live = [bits[exchange.live] for exchange in self.wiring.program.exchanges]
        occasion = live, time.monotonic() // _LINKS_EVERY_S
        if live and occasion != self._links[0]:
            links = [health for [health] in self.console.ask("links")["link"]]
            for health in links:
                advice = mismatch_advice(self.compiled.programs, self.location, health)
                health["text"] = advice or health["text"]
            self._links = occasion, links
        return self._links[1]


class _Known(NamedTuple):
    plan: Plan
    logic: Logic


def _as_known_at(compiled: Compiled, location: str) -> _Known:
    """The logic, cut off at the links. What lies behind another board's word would be a guess."""
    logic = copy.copy(compiled.logic)
    logic.shares = defaultdict(Share, {location: logic.shares[location]})
    logic.statements, logic.meanings = dict(logic.statements), dict(logic.meanings)
    for exchange in compiled.programs[location].exchanges:
        peer = exchange.peer
        for bit in exchange.received:
            # A timer's meaning is only true while it runs.
            if isinstance(logic.statements.pop(bit, None), Timer) or bit not in logic.meanings:
                words = f'location {peer} does not give "{bit}"', f'location {peer} gives "{bit}"'
                logic.meanings[bit] = Meaning(peer, *words)
    return _Known(compiled.plan, logic)


def _state_of(output: Output, bits: Mapping[str, bool]) -> str:
    def conducts(contact: Contact | None) -> bool:
        return contact is not None and bits[contact.bit] == contact.front

    if not conducts(output.on):
        return "off"
    return "flashing" if conducts(output.flashing) else "on"
