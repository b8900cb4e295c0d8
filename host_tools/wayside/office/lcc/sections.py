"""The pins that a node takes, and the section of its board's image."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wayside.boards import BoardKind, load_board
from wayside.errors import PlanError, listed
from wayside.files.board_json import json_section
from wayside.files.outline import KeyPath
from wayside.logic.program import Program
from wayside.office.lcc.description import description, event_space, simple_name
from wayside.office.lcc.events import node_events, readings
from wayside.plan.buses import CAN_ROLES, LccNode, undotted
from wayside.plan.model import Plan
from wayside.wiring.model import Claim, Wiring

CAN = "lcc.can"
HUB = "lcc.hub"
PIN_PURPOSES = {
    "sck": "LCC: SCK of the MCP2515 (3.3 V)",
    "si": "LCC: SI of the MCP2515",
    "so": "LCC: SO of the MCP2515",
    "cs": "LCC: CS of the MCP2515",
    "interrupt": "LCC: INT of the MCP2515",
}
# An RP2's SPI pins repeat in fours, and change controller every eight.
RP2_PLACES = {"sck": 2, "si": 3, "so": 0}
RP2_EXAMPLE = (18, 19, 16, 17, 20)
ESP32_SPI = 1


def claims(plan: Plan, program: Program, aspects: Mapping[str, Sequence[str]]) -> Iterator[Claim]:
    """Raises PlanError if the node is set wrongly."""
    location = program.location
    table = plan.locations[location]
    key: KeyPath = ("locations", location, "lcc")
    node, board = table.lcc, load_board(table.board)
    if node is None:
        readings(plan, location)
        return
    if fault := _fault(plan, location, node, board):
        raise PlanError([plan.problem_at(key, fault)])
    events = node_events(plan, program, node, aspects)
    yield Claim("", "LCC", False, key, len(description(events)) + 2 * len(event_space(events)))
    for role, pin in node.pins.items():
        yield Claim(pin, PIN_PURPOSES[role], role in ("so", "interrupt"), (*key, role))


def _fault(plan: Plan, location: str, node: LccNode, board: BoardKind) -> str:
    first = next(n for n, each in plan.locations.items() if each.lcc and each.lcc.node == node.node)
    if first != location:
        return f'"{first}" is LCC node {node.node} already. Give each board an ID of its own'
    if board.virtual:
        return ""
    if node.hub:
        fix = 'Use a board that has, such as "pico-w", or an MCP2515'
        return "" if board.wifi else f"the {board.title} has no Wi-Fi to reach a hub by. {fix}"
    numbers = RP2_EXAMPLE if board.port == "rp2" else [pin.number for pin in board.plain_pins]
    example = ", ".join(
        f'{role} = "{board.prefix}{number}"'
        for role, number in zip(CAN_ROLES, numbers, strict=False)
    )
    if absent := [role for role in CAN_ROLES if role not in node.pins]:
        hub = 'For Wi-Fi instead, give hub = "192.168.1.10"'
        return f"the MCP2515 needs a pin for {listed(absent, 'and')}, as in {example}. {hub}"
    if all(map(board.pin, node.pins.values())) and _spi_bus(board, node) is None:
        return f"sck, si and so are not the pins of one SPI on the {board.title}. Try {example}"
    return ""


def _numbers(board: BoardKind, node: LccNode) -> dict[str, int]:
    return {role: pin.number for role, text in node.pins.items() if (pin := board.pin(text))}


def _spi_bus(board: BoardKind, node: LccNode) -> int | None:
    if board.port != "rp2":
        return ESP32_SPI
    numbers = _numbers(board, node)
    buses = {numbers[role] // 8 % 2 for role in RP2_PLACES}
    placed = all(numbers[role] % 4 == place for role, place in RP2_PLACES.items())
    return buses.pop() if placed and len(buses) == 1 else None


def sections(
    plan: Plan, programs: Mapping[str, Program], wirings: Mapping[str, Wiring], location: str
) -> dict[str, bytes]:
    node, wiring = plan.locations[location].lcc, wirings[location]
    if node is None:
        return {}
    events = node_events(plan, programs[location], node, wiring.aspects)
    others = list(dict.fromkeys(reading.node for reading in events.readings))
    line: dict[str, Any] = {"host": node.hub, "port": node.port}
    if not node.hub:
        pins = [_spi_bus(wiring.board, node), *_numbers(wiring.board, node).values()]
        line = {"pins": pins, "megahertz": node.crystal}
    numbers = event_space(events)
    settings = {
        "node": undotted(node.node, 6).hex(),
        "name": simple_name(plan, location).hex(),
        "line": line,
        "timeout": node.timeout,
        "event_bytes": len(numbers),
        "produced": [wiring.bits[event.bit] if event.bit else 0 for event in events.produced],
        "controls": [wiring.bits[event.bit] for event in events.controls if event.bit],
        "nodes": [other.hex() for other in others],
        "readings": [
            [wiring.inputs[each.function], others.index(each.node)] for each in events.readings
        ],
    }
    return {
        HUB if node.hub else CAN: json_section(settings) + b"\n" + numbers + description(events)
    }
