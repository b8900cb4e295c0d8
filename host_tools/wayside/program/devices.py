"""The tables that tell the firmware's devices what is on each pin."""

from collections import defaultdict
from math import ceil

from wayside.names import health_bit
from wayside.wiring.model import (
    ALWAYS,
    LAMP_HERTZ,
    SERVO_HERTZ,
    FittedDevice,
    Lead,
    Wiring,
)
from wayside_firmware import levels
from wayside_firmware.devices.chips import NO_PIN

# Servos start one after another, so that their first lurch does not brown the supply out.
SERVO_STAGGER_MS = 100
_LATEST_SERVO_START_MS = 60_000
_PCA9685_CLOCK_HERTZ = 25_000_000
_MODULES = {"74hc595": "shift_registers", "74hc165": "shift_registers"}


def device_sections(wiring: Wiring, with_inputs: bool) -> dict[str, list[int]]:
    """The words of each section, in the order that the devices must start."""
    on_device: defaultdict[str, list[tuple[int, Lead]]] = defaultdict(list)
    for lead in wiring.leads.values():
        is_read = with_inputs and lead.name in wiring.inputs
        if lead.pin and (lead.kind != "input" or is_read):
            on_device[lead.pin.device].append((lead.pin.number, lead))
    plain = [(pin, lead) for pin, lead in on_device[""] if lead.name not in wiring.pwm]
    sections = {"devices.gpio": _tables(_input_rows(wiring, plain), _output_rows(wiring, plain))}
    if wiring.levels or any(each.chip in ("pca9685", "ws2812") for each in wiring.devices.values()):
        sections["levels"] = _level_words(wiring)
    if wiring.pwm:
        sections["devices.pwm"] = [
            word
            for pin, lead in on_device[""]
            if lead.name in wiring.pwm
            for word in (pin, wiring.pwm[lead.name], wiring.levels[lead.name])
        ]
    for name, device in wiring.devices.items():
        tag = f"devices.{_MODULES.get(device.chip, device.chip)}"
        sections.setdefault(tag, []).extend(_chip_words(wiring, device, on_device[name]))
    return sections


def pca9685_prescale(has_servos: bool) -> int:
    return round(_PCA9685_CLOCK_HERTZ / 4096 / (SERVO_HERTZ if has_servos else LAMP_HERTZ)) - 1


def _tables(*tables: list[int]) -> list[int]:
    return [word for table in tables for word in (len(table), *table)]


def _input_rows(wiring: Wiring, leads: list[tuple[int, Lead]]) -> list[int]:
    rows = ((place, wiring.inputs[lead.name]) for place, lead in leads if lead.kind == "input")
    return [word for row in rows for word in row]


def _output_rows(wiring: Wiring, leads: list[tuple[int, Lead]]) -> list[int]:
    outputs = ((place, lead) for place, lead in leads if lead.kind != "input")
    rows = ((place, wiring.bits[lead.bit], int(lead.inverted)) for place, lead in outputs)
    return [word for row in rows for word in row]


def _level_words(wiring: Wiring) -> list[int]:
    channels = []
    start = 0
    for name in wiring.levels:
        lead = wiring.leads[name]
        for choices in lead.channels:
            channel = [levels.INVERTED_LAMP if lead.inverted else levels.LAMP, 0]
            if lead.kind == "servo":
                channel[0] |= levels.SERVO
                # Points have no position of rest. The logic starts them, and times their stroke.
                if choices[-1].bit == ALWAYS:
                    channel[1] = start % _LATEST_SERVO_START_MS
                    start += SERVO_STAGGER_MS
            for bit, duty, step in choices:
                channel += (wiring.bits[bit], duty, min(ceil(step * (1 << levels.FINE)), 0xFFFF))
            channels.append(channel)
    return _tables(*channels)


def _chip_words(wiring: Wiring, device: FittedDevice, leads: list[tuple[int, Lead]]) -> list[int]:
    pins = defaultdict(lambda: NO_PIN, {role: pin.number for role, pin in device.pins.items()})
    settings = [wiring.bits[health_bit(device.name)]]
    match device.chip:
        case "mcp23017":
            settings += (device.bus, pins["sda"], pins["scl"], device.address)
        case "pca9685":
            prescale = pca9685_prescale(any(lead.kind == "servo" for _, lead in leads))
            settings += (device.bus, pins["sda"], pins["scl"], device.address, prescale)
            rows = [word for pin, lead in leads for word in (pin, wiring.levels[lead.name], 0)]
            return _tables(settings, [], rows)
        case "ws2812":
            rows = [
                word
                for pixel, lead in leads
                for colour, place in enumerate(map(device.order.index, "rgb"))
                for word in (3 * pixel + place, wiring.levels[lead.name] + colour, 0)
            ]
            return _tables([*settings, device.count, pins["data"]], [], rows)
        case "74hc595":
            settings += (0, device.count, pins["clock"], pins["latch"])
            settings += (pins["data"], pins["check"], pins["enable"])
            # The first byte sent goes to the farthest chip.
            leads = [(8 * (device.count - 1 - pin // 8) + pin % 8, lead) for pin, lead in leads]
        case _:
            settings += (1, device.count, pins["clock"], pins["latch"])
            settings += (pins["check"], pins["data"], NO_PIN)
    return _tables(settings, _input_rows(wiring, leads), _output_rows(wiring, leads))
