"""A board's circuits, switches, signals and controls as JMRI's MQTT sensors, turnouts and masts."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal
from urllib.parse import quote
from zlib import crc32

from wayside.logic.program import Program
from wayside.names import owner_in
from wayside.office.points import ROUTE_STATES, Request, Telltale, requests, telltales
from wayside.plan.model import Plan
from wayside.plan.office import SENSOR_PIN, JmriSettings
from wayside.wiring.model import Wiring

Kind = Literal["sensor", "turnout", "mast"]


@dataclass(frozen=True)
class Entry:
    """One row of a JMRI table."""

    kind: Kind
    name: str
    purpose: str
    states: dict[str, str]
    """The payload while each bit is true."""
    otherwise: str
    commands: dict[str, str | None] = field(default_factory=dict)
    """The bit of the control that each payload from JMRI asks for, if there is one."""

    @property
    def suffix(self) -> str:
        return escaped(self.name)


def escaped(name: str) -> str:
    """A name with nothing left in it that a topic, a system name or a file name gives a meaning."""
    return quote(name, safe="")


def topic(settings: JmriSettings, kind: Kind, suffix: str, *, to_jmri: bool) -> str:
    if kind == "mast":  # JMRI puts nothing in place of a mast's {0}.
        return settings.channel + settings.topics.mast + suffix
    pattern: str = getattr(settings.topics, f"{kind}_{'receive' if to_jmri else 'send'}")
    name = pattern.replace("{0}", suffix) if "{0}" in pattern else pattern + suffix
    return settings.channel + name


def borrowed_sensors(plan: Plan, location: str) -> dict[str, str]:
    """The JMRI sensor that each of a location's functions is read from."""
    return {
        function: pin[len(SENSOR_PIN) :]
        for function, pin in plan.locations[location].pins.items()
        if pin.lower().startswith(SENSOR_PIN)
    }


def entries(plan: Plan, program: Program, aspects: Mapping[str, Sequence[str]]) -> list[Entry]:
    """The last is the board's own sensor, which its will turns off.

    `aspects` gives each signal's, the most restrictive first.
    """
    payloads = plan.settings.jmri.payloads
    location = program.location
    told: defaultdict[str, dict[str, Telltale]] = defaultdict(dict)
    for telltale in telltales(plan, program):
        told[telltale.thing][telltale.state] = telltale
    asked = requests(plan, program)
    levers = {request.thing: request for request in asked if request.off}
    borrowed = {owner_in(function) for function in borrowed_sensors(plan, location)}

    found = []
    for thing, states in told.items():
        if thing in plan.signals:
            found.append(_mast(plan, thing, states, aspects[thing][0]))
        if "normal" in states:
            found.append(_turnout(plan, thing, states, levers.get(thing)))
        if "set" in states:
            states = {state: each for state, each in states.items() if state not in ROUTE_STATES}
        found.extend(_sensors(plan, states, borrowed=thing in borrowed))
    for request in asked:
        if not request.off:
            commands: dict[str, str | None] = {payloads.active: request.on}
            purpose = "Set it active to ask. The board sets it inactive again."
            found.append(Entry("sensor", request.name, purpose, {}, payloads.inactive, commands))
    purpose = "Active while the board is connected."
    return [*found, Entry("sensor", f"{location}.online", purpose, {}, payloads.active)]


def _mast(plan: Plan, signal: str, states: dict[str, Telltale], resting: str) -> Entry:
    wording = plan.settings.jmri.payloads.aspect
    aspects = {
        telltale.bit: wording.replace("{0}", telltale.aspect)
        for telltale in states.values()
        if telltale.aspect
    }
    return Entry("mast", signal, "The aspect shown.", aspects, wording.replace("{0}", resting))


def _turnout(plan: Plan, switch: str, states: dict[str, Telltale], lever: Request | None) -> Entry:
    payloads = plan.settings.jmri.payloads
    positions = {states["normal"].bit: payloads.closed}
    if "reverse" in states:
        positions[states["reverse"].bit] = payloads.thrown
    return Entry(
        "turnout",
        switch,
        "Throw or close it to call the switch." if lever else "The switch's position.",
        positions,
        payloads.inconsistent if "reverse" in states else payloads.thrown,
        {
            payloads.closed: lever.off if lever else None,
            payloads.thrown: lever.on if lever else None,
        },
    )


def _sensors(plan: Plan, states: dict[str, Telltale], borrowed: bool) -> Iterator[Entry]:
    payloads = plan.settings.jmri.payloads
    for state, telltale in states.items():
        if state == "occupied":
            if not borrowed:
                clear = {telltale.bit: payloads.inactive}
                yield Entry("sensor", telltale.thing, "Active if occupied.", clear, payloads.active)
        elif state not in ("normal", "reverse") and not telltale.aspect:
            active = {telltale.bit: payloads.active}
            yield Entry("sensor", telltale.name, "An indication.", active, payloads.inactive)


def jmri_settings(plan: Plan, wiring: Wiring, rows: list[Entry]) -> dict[str, Any]:
    """What the board's service is given."""
    settings, broker, bits = plan.settings.jmri, plan.settings.broker, wiring.bits
    assert broker
    wordings: dict[tuple[str, ...], int] = {}
    reports, commands, shared = [], [], []
    for number, entry in enumerate(rows):
        told = topic(settings, entry.kind, entry.suffix, to_jmri=True)
        wording = wordings.setdefault((*entry.states.values(), entry.otherwise), len(wordings))
        reports.append([told, [bits[bit] for bit in entry.states], wording])
        if entry.commands:
            heard = topic(settings, entry.kind, entry.suffix, to_jmri=False)
            controls = {text: bits[bit] if bit else -1 for text, bit in entry.commands.items()}
            commands.append([heard, number, controls])
            if heard == told and entry.kind == "turnout":
                shared.append(told)
    sensors = defaultdict(list)
    for function, sensor in borrowed_sensors(plan, wiring.location).items():
        if function in wiring.inputs:
            heard = topic(settings, "sensor", sensor, to_jmri=False)
            sensors[heard].append(wiring.inputs[function])
    online = topic(settings, "sensor", rows[-1].suffix, to_jmri=True)
    identity = f"{crc32(online.encode()):08x}"
    return {
        "host": broker.host,
        "port": broker.port,
        "client": f"waysideJMRI{identity}",
        "token_topic": f"{broker.topic}/{identity}/token",
        "online": online,
        "heartbeat": settings.channel + settings.topics.heartbeat,
        "timeout": settings.heartbeat_timeout,
        "active": settings.payloads.active,
        "inactive": settings.payloads.inactive,
        "wordings": list(wordings),
        "reports": reports,
        "commands": commands,
        "shared_topics": shared,
        "sensors": sensors,
    }
