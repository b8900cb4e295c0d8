"""What to connect at one location, in the order of its pins."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from wayside.boards import BoardKind
from wayside.plan.buses import DCC_PIN, LCC_PIN
from wayside.plan.office import SENSOR_PIN
from wayside.wiring.chips import CHIPS
from wayside.wiring.model import FittedDevice, Lead, Wiring

ADVICE = (
    "An input is a contact, or an open-collector output, between its pin and GND. Never give a "
    "pin more than 3.3 V.",
    "Each LED needs a resistor. Locks, motors, relays and bulbs need a driver, and servos a "
    "supply of their own. Join all the grounds.",
    'Most relay boards are on while their input is low. Put ! before such a pin: "!GP20".',
)
CHIP_PINS = {
    "74hc595": {
        "data": "SER",
        "clock": "SRCLK",
        "latch": "RCLK",
        "check": "last QH'",
        "enable": "/OE",
    },
    "74hc165": {"data": "QH", "clock": "CLK", "latch": "SH/LD", "check": "last SER"},
    "ws2812": {"data": "DIN"},
}


class Row(NamedTuple):
    pin: str
    function: str
    kind: str
    """One of "input", "output" and "bus"."""
    note: str


@dataclass(frozen=True)
class Sheet:
    location: str
    board: BoardKind
    sections: dict[str, list[Row]]
    """By heading: the board's own pins first, then each device's."""
    unused: list[str]
    """Optional functions that have no pin."""

    @property
    def own_pins(self) -> list[Row]:
        return self.sections[self.board.title]


def wiring_sheet(wiring: Wiring) -> Sheet:
    on_device: dict[str, dict[int, Row]] = {"": dict(_bus_rows(wiring))}
    on_device |= {name: {} for name in wiring.devices}
    remote: dict[str, list[Row]] = {}
    unused = []
    for name, lead in wiring.leads.items():
        if lead.pin:
            on_device[lead.pin.device][lead.pin.number] = _row(lead.pin.name, lead)
        elif name in wiring.remote:
            heading, row = _remote_row(wiring.remote[name], lead)
            remote.setdefault(heading, []).append(row)
        else:
            unused.append(name)
    sections = {}
    for name, rows in on_device.items():
        heading = _heading(wiring.devices[name]) if name else wiring.board.title
        sections[heading] = [rows[number] for number in sorted(rows)]
    return Sheet(wiring.location, wiring.board, sections | remote, unused)


def _remote_row(source: str, lead: Lead) -> tuple[str, Row]:
    if source.lower().startswith(LCC_PIN):
        note = f"its event, and then the opposite: {source[len(LCC_PIN) :]}"
        return "Other LCC nodes", Row("lcc", lead.name, "input", note)
    if source.lower().startswith(SENSOR_PIN):
        return "JMRI's sensors", _row(source, lead)
    level = "on" if source.lower() == DCC_PIN else "closed"
    note = f"{level} {lead.when}" if lead.when else lead.purpose
    return "DCC packets, with no wire", Row(source, lead.name, "input", note)


def _row(pin: str, lead: Lead) -> Row:
    if lead.kind == "input":
        note = f"high or open {lead.when}" if lead.inverted else lead.purpose
        return Row(pin, lead.name, "input", note)
    level = " (low when on)" if lead.inverted else ""
    return Row(pin, lead.name, "output", lead.purpose + level)


def _bus_rows(wiring: Wiring) -> Iterator[tuple[int, Row]]:
    for claim in wiring.claims:
        if pin := wiring.board.pin(claim.pin):
            yield (
                pin.number,
                Row(pin.name, f"{claim.key[-1]} ({claim.key[-2]})", "bus", claim.purpose),
            )
    for device in wiring.devices.values():
        for role, pin in device.pins.items():
            if device.address:
                sharing = [
                    name for name, other in wiring.devices.items() if other.pins == device.pins
                ]
                note = f"{role.upper()} of {', '.join(sharing)}, with 2.2 kilohms to 3V3"
                yield pin.number, Row(pin.name, f"I2C {role.upper()}", "bus", note)
            else:
                note = f"{CHIP_PINS[device.chip][role]} of {device.name}"
                yield pin.number, Row(pin.name, f"{device.name} {role}", "bus", note)


def _heading(device: FittedDevice) -> str:
    chip = CHIPS[device.chip]
    if not device.address:
        return f"{device.name}: a chain of {device.count} {chip.title}"
    offset = device.address - chip.addresses[0]
    high = [f"A{bit}" for bit in range(offset.bit_length()) if offset >> bit & 1]
    jumpers = f"{', '.join(high)} high, other address pins low" if high else "address pins low"
    return f"{device.name}: {chip.title} at {device.address:#04x} ({jumpers})"


def as_text(sheet: Sheet) -> str:
    every_row = [row for rows in sheet.sections.values() for row in rows]
    pins = max((len(row.pin) for row in every_row), default=0)
    functions = max((len(row.function) for row in every_row), default=0)
    lines = [f"Location {sheet.location}"]
    for heading, rows in sheet.sections.items():
        lines.append(f"  {heading}")
        lines += (
            f"    {row.pin:<{pins}}  {row.function:<{functions}}  {row.kind:<6}  {row.note}"
            for row in rows
        )
    if sheet.unused:
        lines.append(f"  Optional, and without a pin: {', '.join(sheet.unused)}")
    return "\n".join(lines)
