"""The sections of a board's image that join it to JMRI and to a C/MRI code line."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

from wayside.boards import load_board
from wayside.files.board_json import json_section
from wayside.files.outline import KeyPath
from wayside.logic.program import Program
from wayside.names import Wire, word_in
from wayside.office.cmri import cmri_settings, code_line, serial_line
from wayside.office.jmri import borrowed_sensors, entries, jmri_settings, topic
from wayside.plan.model import Fault, Plan
from wayside.wiring.model import Claim, Wiring

JMRI = "office.jmri"
CMRI = "office.cmri"
BORROWABLE = (Wire.OCCUPIED, Wire.CLEAR, Wire.TRACK_POWER, Wire.ON)
"""A button is not among them: each return of JMRI's heartbeat would press it again."""
PIN_PURPOSES = {
    "tx": "C/MRI: tx, to the RS-485 driver's input",
    "rx": "C/MRI: rx, from the RS-485 receiver's output",
    "enable": "C/MRI: driver enable",
}


def claims(plan: Plan, programs: Mapping[str, Program], location: str) -> Iterator[Claim]:
    """The pins that a location's code line takes. Raises PlanError if its office is set wrongly."""
    faults = [*_network_faults(plan, location), *_sensor_faults(plan, location)]
    if location == next(iter(plan.locations)):
        faults += [*_shared_addresses(plan), *_shared_topics(plan, programs)]
    plan.refuse(faults)
    table = plan.locations[location]
    if table.cmri is None:
        return
    code_line(plan, programs[location], table.cmri)
    if table.cmri.pins and not load_board(table.board).virtual:
        serial_line(plan, location, table.cmri)
        for role, purpose in PIN_PURPOSES.items():
            if pin := getattr(table.cmri, role):
                yield Claim(pin, purpose, role == "rx", ("locations", location, "cmri", role))


def sections(
    plan: Plan, programs: Mapping[str, Program], wirings: Mapping[str, Wiring], location: str
) -> dict[str, bytes]:
    table, program, wiring = plan.locations[location], programs[location], wirings[location]
    found: dict[str, dict[str, Any]] = {}
    if table.jmri:
        found[JMRI] = jmri_settings(plan, wiring, entries(plan, program, wiring.aspects))
    if table.cmri:
        found[CMRI] = cmri_settings(plan, code_line(plan, program, table.cmri), wiring.bits)
    return {tag: json_section(data) for tag, data in found.items()}


def _network_faults(plan: Plan, location: str) -> Iterator[Fault]:
    table = plan.locations[location]
    board = load_board(table.board)
    here: KeyPath = ("locations", location)
    if table.jmri and plan.settings.broker is None:
        fix = 'Add [broker] with host = "192.168.1.10"'
        yield (*here, "jmri"), f"a board reaches JMRI through an MQTT broker. {fix}"
    if table.reaches_jmri_by_wifi and not (board.wifi or board.virtual):
        fix = 'Use a board that has, such as "pico-w", or C/MRI on pins'
        yield (*here, "board"), f"the {board.title} has no Wi-Fi to reach JMRI by. {fix}"


def _sensor_faults(plan: Plan, location: str) -> Iterator[Fault]:
    for function, sensor in borrowed_sensors(plan, location).items():
        key = ("locations", location, "pins", function)
        if not plan.locations[location].jmri:
            yield key, f'"{function}" is read from JMRI. Add jmri = true to location "{location}"'
        elif word_in(function) not in BORROWABLE:
            fault = "only detectors, track power and your own inputs can be read from JMRI"
            yield key, f'{fault}. Give "{function}" a pin'
        elif not sensor or not sensor.isprintable() or set(sensor) & set("+#"):
            yield key, 'name the sensor, without + or #, as in "jmri.LS7"'


def _shared_addresses(plan: Plan) -> Iterator[Fault]:
    nodes = {location: table.cmri for location, table in plan.locations.items() if table.cmri}
    for (earlier, first), (location, node) in combinations(nodes.items(), 2):
        key = ("locations", location, "cmri", "address")
        if first.prefix != node.prefix:
            continue
        if first.port or node.port:
            fix = f'Give "{location}" another prefix than "{earlier}", such as prefix = "C2"'
            yield key, f"in JMRI a C/MRI node on TCP is a connection of its own. {fix}"
        elif first.address == node.address:
            yield key, f'"{earlier}" is C/MRI node {node.address} already. Choose another address'


def _shared_topics(plan: Plan, programs: Mapping[str, Program]) -> Iterator[Fault]:
    """A board must never take its own or a neighbour's report for a detector or a command."""
    settings = plan.settings.jmri
    joined = [location for location, table in plan.locations.items() if table.jmri]
    heartbeat = settings.channel + settings.topics.heartbeat
    users = {heartbeat: "JMRI's heartbeat"}
    for location in joined:
        for sensor in borrowed_sensors(plan, location).values():
            name = topic(settings, "sensor", sensor, to_jmri=False)
            users[name] = f'JMRI\'s sensor "{sensor}"'
            if name == heartbeat:
                yield ("locations", location, "jmri"), f"{users[name]} is the heartbeat. Rename it"
    for location in joined:
        for entry in entries(plan, programs[location], defaultdict(lambda: [""])):
            user = f'the {entry.kind} "{entry.name}"'
            ways = (True, False) if entry.commands else (True,)
            for name in {topic(settings, entry.kind, entry.suffix, to_jmri=way) for way in ways}:
                if name in users:
                    message = f'{users[name]} and {user} would share the topic "{name}". Rename one'
                    yield ("locations", location, "jmri"), message
                users[name] = user
