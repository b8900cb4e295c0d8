"""The pin that a DCC input takes, and the section of its board's image."""

from collections.abc import Iterator, Mapping

from wayside.boards import load_board
from wayside.files.board_json import json_section
from wayside.logic.program import Program
from wayside.names import Wire, word_in
from wayside.plan.buses import DCC_PIN, DccInput
from wayside.plan.dcc import heard, packets_function
from wayside.plan.model import Fault, Plan
from wayside.wiring.model import Claim, Wiring
from wayside_firmware.inputs import GROUNDED, UNKNOWN

DECODER = "dcc.decoder"
PURPOSE = "DCC: the optocoupler's output"
FIRST_PAIR = 4
"""Address 1 is decoder 1's first pair of outputs, and a decoder has four."""
PAIRS = 2048
RING_BYTES = 4096


def command_of(table: DccInput, address: int, thrown: bool) -> int:
    """As the firmware reads it: twice the output pair's number, plus the direction bit."""
    return (address - 1 + FIRST_PAIR - table.offset) % PAIRS * 2 + (thrown == table.inverted)


def meaning_of(table: DccInput, command: int) -> tuple[int, bool]:
    """The address that the plan would give, and whether it was thrown."""
    address = (command // 2 + table.offset - FIRST_PAIR) % PAIRS + 1
    return address, bool(command & 1) == table.inverted


def powered_by_packets(plan: Plan, location: str) -> list[str]:
    pins = plan.locations[location].pins
    return [function for function, pin in pins.items() if pin.lower() == DCC_PIN]


def supplied(plan: Plan, location: str) -> dict[str, str]:
    """The inputs that come from the rails, each with its source as the wiring sheet gives it."""
    worked = (each for each in heard(plan) if each.at or each.kind == "position")
    found = {each.function: f"dcc {each.address}" for each in worked}
    return found | {packets_function(location): DCC_PIN}


def claims(plan: Plan, location: str) -> Iterator[Claim]:
    """Raises PlanError if the input is set wrongly."""
    plan.refuse(_faults(plan, location))
    if table := plan.locations[location].dcc:
        yield Claim(table.pin, PURPOSE, True, ("locations", location, "dcc", "pin"), RING_BYTES)


def _faults(plan: Plan, location: str) -> Iterator[Fault]:
    table = plan.locations[location]
    board = load_board(table.board)
    for function in powered_by_packets(plan, location):
        key = ("locations", location, "pins", function)
        if word_in(function) != Wire.TRACK_POWER:
            yield key, f'only track power can be read from DCC packets. Give "{function}" a pin'
        elif table.is_inverted(function):
            yield key, f'{function} is on while packets arrive, and cannot be inverted. Remove "!"'
        elif not table.dcc:
            advice = f'Add dcc = {{ pin = "..." }} to "{location}", naming a pin that is free'
            yield key, f"{function} is read from DCC. {advice}"
    if table.dcc and not (board.virtual or board.port == "rp2"):
        message = (
            f"the {board.title} cannot time DCC reliably under MicroPython. Put the input on a "
            "Pico: its commands reach every board that is linked to it"
        )
        yield ("locations", location, "dcc"), message


def sections(
    plan: Plan, programs: Mapping[str, Program], wirings: Mapping[str, Wiring], location: str
) -> dict[str, bytes]:
    table, wiring = plan.locations[location].dcc, wirings[location]
    if table is None:
        return {}
    buttons, levels = [], []
    for each in heard(plan):
        if each.at == location and each.function in wiring.inputs:
            sample = wiring.inputs[each.function]
            command = command_of(table, each.address, each.thrown)
            if each.kind == "button":
                buttons.append([command, sample])
            else:
                levels.append([command, sample, GROUNDED if each.kind == "padlock" else UNKNOWN])
    present = [packets_function(location), *powered_by_packets(plan, location)]
    settings = {
        "pin": wiring.board.number_of(table.pin),
        "buttons": buttons,
        "levels": levels,
        "present": [wiring.inputs[function] for function in present if function in wiring.inputs],
    }
    return {DECODER: json_section(settings)}
