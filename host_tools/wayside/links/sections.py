"""The sections of a board's image that link it to other boards and to the broker."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from wayside.boards import BoardKind, load_board
from wayside.files.board_json import json_section
from wayside.files.outline import KeyPath
from wayside.links.cables import SerialPort, cable_order, serial_ports
from wayside.logic.program import Echo, Exchange, Program
from wayside.plan.model import Fault, Plan
from wayside.wiring.model import Claim, Wiring
from wayside_firmware.links.frames import MOST_BITS

LINKS = "links.service"
BROKER = "links.broker"
FRAME_FORMAT = 1
RETRY_MS = {"serial": 40, "wifi": 150}


def _digest(*parts: object) -> int:
    """Thirty bits, which a board holds without allocating."""
    return int.from_bytes(hashlib.sha256(json.dumps(parts).encode()).digest()[:4], "big") >> 2


@lru_cache(maxsize=4096)
def address(location: str) -> int:
    """It depends on the name alone, so adding a location changes no other board."""
    return _digest(location)


def fingerprint(location: str, exchange: Exchange) -> int:
    """The same at both ends exactly when they agree on what each bit is."""
    ends = [(location, exchange.sent), (exchange.peer, exchange.received)]
    return _digest(FRAME_FORMAT, sorted(ends))


def uses_broker(plan: Plan, location: str) -> bool:
    board = load_board(plan.locations[location].board)
    return plan.settings.broker is not None and (board.wifi or board.virtual)


def claims(plan: Plan, programs: Mapping[str, Program], location: str) -> Iterator[Claim]:
    """The pins that a location's cables take."""
    plan.refuse(_faults(plan, programs[location]))
    for port in serial_ports(plan, programs, location):
        if port.pins is None:
            continue
        name = port.neighbour
        key = ("locations", location, "links", name)
        yield Claim(port.pins.tx, f"link to {name}: tx, to its rx", False, (*key, "tx"))
        yield Claim(port.pins.rx, f"link to {name}: rx, from its tx", True, (*key, "rx"))
        if port.pins.enable:
            purpose = f"link to {name}: driver enable"
            yield Claim(port.pins.enable, purpose, False, (*key, "enable"))


def _faults(plan: Plan, program: Program) -> Iterator[Fault]:
    location, settings = program.location, plan.settings
    here: KeyPath = ("locations", location)
    cable_order(plan)  # It refuses a wrong order, even where no cable is needed.
    if settings.links.transport == "wifi" and not settings.broker:
        yield (
            ("links", "transport"),
            'Wi-Fi links go through an MQTT broker. Add [broker] with host = "192.168.1.10"',
        )
    elif settings.links.transport == "wifi" and not uses_broker(plan, location):
        title = load_board(plan.locations[location].board).title
        yield (
            (*here, "board"),
            f'the {title} has no Wi-Fi. Use a board that has, such as "pico-w", or serial links',
        )
    for exchange in program.exchanges:
        if max(len(exchange.sent), len(exchange.echoes)) > MOST_BITS:
            yield (
                here,
                f'"{location}" has more than {MOST_BITS} bits to tell "{exchange.peer}". '
                "Wire things that work together to the same location",
            )
        if address(exchange.peer) == address(location):
            yield here, f'"{location}" and "{exchange.peer}" get the same address. Rename one'


def sections(
    plan: Plan, programs: Mapping[str, Program], wirings: Mapping[str, Wiring], location: str
) -> dict[str, bytes]:
    """The broker's comes first: Wi-Fi links use its session."""
    program, wiring = programs[location], wirings[location]
    links, broker = plan.settings.links, plan.settings.broker
    found: dict[str, dict[str, Any]] = {}
    if broker and uses_broker(plan, location):
        frames = links.transport == "wifi" and bool(program.exchanges)
        found[BROKER] = {**broker.model_dump(), "address": address(location), "frames": frames}
    ports = serial_ports(plan, programs, location)
    if ports or program.exchanges:
        places = cable_order(plan)
        found[LINKS] = {
            "address": address(location),
            "timeout": program.link_timeout,
            "retry": RETRY_MS[links.transport],
            "links": [
                _link(location, exchange, wiring.bits)
                | {"onward": bool(ports) and places[exchange.peer] > places[location]}
                for exchange in program.exchanges
            ],
        }
    if ports:
        found[LINKS] |= {"baud": links.baud, "cables": [_cable(p, wiring.board) for p in ports]}
    return {tag: json_section(data) for tag, data in found.items()}


def _link(location: str, exchange: Exchange, bits: Mapping[str, int]) -> dict[str, Any]:
    return {
        "peer": exchange.peer,
        "address": address(exchange.peer),
        "fingerprint": fingerprint(location, exchange),
        "sent": [bits[name] for name in exchange.sent],
        "received": [bits[name] for name in exchange.received],
        "echoes": [[bits[echo.bit], bits[echo.claim]] for echo in exchange.echoes],
        "live": bits[exchange.live],
    }


def _cable(port: SerialPort, board: BoardKind) -> dict[str, Any]:
    pins = port.pins
    return {
        "neighbour": port.neighbour,
        "onward": port.onward,
        "uart": port.uart,
        "tx": board.number_of(pins.tx) if pins else -1,
        "rx": board.number_of(pins.rx) if pins else -1,
        "enable": board.number_of(pins.enable) if pins else None,
    }


def decode_exchanges(sections: Mapping[str, bytes], names: Sequence[str]) -> tuple[Exchange, ...]:
    return tuple(
        Exchange(
            peer=link["peer"],
            sent=tuple(names[number] for number in link["sent"]),
            received=tuple(names[number] for number in link["received"]),
            echoes=tuple(Echo(names[bit], names[claim]) for bit, claim in link["echoes"]),
            live=names[link["live"]],
        )
        for link in (json.loads(sections[LINKS])["links"] if LINKS in sections else ())
    )


def mismatch_advice(
    programs: Mapping[str, Program], location: str, health: Mapping[str, Any]
) -> str | None:
    """Which end of a refused link is out of date. A board cannot tell, but the plan can."""
    if health["state"] != "mismatch":
        return None
    peer = health["peer"]
    exchanges = [exchange for exchange in programs[location].exchanges if exchange.peer == peer]
    right = fingerprint(location, exchanges[0]) if exchanges else None
    ends = {location: health["fingerprint"], peer: health["heard_fingerprint"]}
    stale = " and ".join(name for name, has in ends.items() if has != right)
    return f"refused: the two boards were built from different plans. Flash {stale} again"
