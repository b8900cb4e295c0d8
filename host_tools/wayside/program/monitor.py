"""What a board's recorder watches, and what its guided test may work."""

import struct
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from wayside.files.board_json import json_section
from wayside.logic.program import Program
from wayside.names import Wire, health_bit, lit_by
from wayside.plan.model import Plan
from wayside.wiring.model import Lead, Wiring, servo_duty
from wayside.wiring.servos import LONGEST_PULSE, SHORTEST_PULSE

# Outputs that only show or sound. Locks, motors, gates and a user's own are not among them.
_HARMLESS = (
    *(Wire.MARKER, Wire.WAIT_OVER, Wire.INDICATOR, Wire.LEFT, Wire.RIGHT, Wire.BELL),
    *(Wire.HORIZONTAL, Wire.VERTICAL, Wire.DIAGONAL),
)


class Point(NamedTuple):
    """A bit whose changes are recorded, and the words for each. No words, no event."""

    bit: str
    kind: str
    rises: str
    falls: str
    raised_by: bool | None = None
    """The value that is an alarm, if either is."""
    thing: str = ""


def points(wiring: Wiring) -> list[Point]:
    """In the recorder's order, which has the alarms first."""
    return list(_points(wiring, wiring.program))


def _points(wiring: Wiring, program: Program) -> Iterator[Point]:
    for alarm in program.alarms:
        yield Point(alarm.bit, alarm.kind, alarm.text, f"over: {alarm.text}", True)
    for name in wiring.devices:
        words = f"device {name} is working", f"device {name} does not answer"
        yield Point(health_bit(name), "fault", *words, False)
    for exchange in program.exchanges:
        link = f"the link to {exchange.peer}"
        yield Point(exchange.live, "fault", f"{link} is up", f"{link} is down", False)
    for each in program.inputs:
        low = each.open if each.function in wiring.inverted_inputs else each.grounded
        yield Point(low, "input", f"{each.function} grounded", f"{each.function} open")
    for control in program.controls:
        yield Point(control.bit, "control", f"{control.thing} {control.verb}", "")
    for shown in program.indications:
        thing, state = shown.thing, shown.state.replace("_", " ")
        if shown.aspect:
            yield Point(shown.bit, "aspect", f"{thing} {state}", "", thing=thing)
        elif state != "proceed":
            yield Point(shown.bit, "state", f"{thing} {state}", f"{thing} not {state}")


def lamps(wiring: Wiring) -> list[Lead]:
    """The wired leads that the guided test lights."""
    in_heads = {name for heads in wiring.heads.values() for head in heads for name in head.leads}
    return [
        lead
        for lead in wiring.leads.values()
        if lead.pin
        and lead.bit
        and (lead.name in in_heads or lead.word in _HARMLESS or lit_by(lead.word))
    ]


def lamp_bits(lead: Lead) -> list[str]:
    """Every bit that can light a lead."""
    chosen = (choice.bit for channel in lead.channels for choice in channel)
    return list(dict.fromkeys([lead.bit, *chosen]))


def servos(wiring: Wiring) -> list[Lead]:
    return [wiring.leads[name] for name in wiring.levels if wiring.leads[name].kind == "servo"]


def sections(
    plan: Plan, programs: Mapping[str, Program], wirings: Mapping[str, Wiring], location: str
) -> dict[str, bytes]:
    wiring = wirings[location]
    watched = points(wiring)
    words = [sum(point.raised_by is not None for point in watched)]
    words += [wiring.bits[point.bit] << 1 | bool(point.raised_by) for point in watched]
    testable = [
        wiring.program.link_timeout if wiring.program.exchanges else 0,
        sorted({wiring.bits[bit] for lead in lamps(wiring) for bit in lamp_bits(lead)}),
        [wiring.levels[lead.name] for lead in servos(wiring)],
        [servo_duty(SHORTEST_PULSE), servo_duty(LONGEST_PULSE)],
    ]
    return {
        "recorder": struct.pack(f"<{len(words)}I", *words),
        "console": json_section(testable),
    }


def safe_sections(
    plan: Plan, programs: Mapping[str, Program], wirings: Mapping[str, Wiring], location: str
) -> dict[str, bytes]:
    """The console alone, so that the board can say what is wrong with it."""
    return {"console": b""}
