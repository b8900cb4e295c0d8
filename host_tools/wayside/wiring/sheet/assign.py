"""Writing new pins into a plan's own text."""

from dataclasses import replace
from pathlib import Path

from wayside.compiler import Compiled, compile_plan
from wayside.errors import PlanError, WaysideError
from wayside.files.editing import Editor, Hexadecimal, Keyword
from wayside.files.text import SavedText, read_text, write_atomically
from wayside.links.cables import serial_ports
from wayside.names import Wire, owner_in, word_in
from wayside.plan.model import Plan
from wayside.plan.reader import read_plan
from wayside.wiring.assign import assign_pins

LOCATIONS, PINS, DEVICES, LINKS = map(Keyword, ("locations", "pins", "devices", "links"))
# An input's name when its detector grounds it for a train, and when it does so for none.
SENSES = ((Wire.OCCUPIED, Wire.CLEAR), (Wire.COVERED, Wire.UNCOVERED))


def wire_plan(
    path: Path, board: str | None, detectors: str | None = None, track_power: bool = False
) -> tuple[Compiled, bool]:
    """The wired railroad, and whether its file changed. A failure leaves the file as it was."""
    saved = read_text(path)
    text, compiled = with_pins(path, saved, board, detectors, track_power)
    if text == saved.original:
        return compiled, False
    write_atomically(path, saved.saved_alike(text))
    return compile_plan(_reread(path, saved, text)), True


def with_pins(
    path: Path, saved: SavedText, board: str | None, detectors: str | None, track_power: bool
) -> tuple[str, Compiled]:
    """The plan's text with a pin for every function. Nothing is written.

    `detectors` is "occupied" or "clear": when the new ones ground their output.
    """
    original = read_plan(path, saved.text)
    editor = Editor(saved.original, saved.line_end)
    for name, table in original.locations.items():
        if "board" not in table.model_fields_set:
            editor.add((LOCATIONS, name), {"board": board or _usual_board(original, name)})
    text = editor.result()
    if track_power:
        editor = Editor(text, saved.line_end)
        for name in dict.fromkeys(circuit.at for circuit in original.blind_without_power()):
            editor.add((LOCATIONS, name), {"track_power": True})
        text = editor.result()
    senses = _senses(original, detectors)
    # An optional contact that gets a pin can bring more logic, and so more functions, with it.
    while True:
        plan = _reread(path, saved, text)
        # Until the file is written, an error must name a line of the file as it stands.
        compiled = compile_plan(replace(plan, line_of=original.line_of))
        editor = Editor(text, saved.line_end)
        for name in plan.locations:
            _add_pins(editor, compiled, name, senses)
        before, text = text, editor.result()
        if text == before:
            return text, compiled


def _reread(path: Path, saved: SavedText, text: str) -> Plan:
    return read_plan(path, replace(saved, original=text).text)


def _usual_board(plan: Plan, location: str) -> str:
    links_by_wifi = plan.settings.links.transport == "wifi"
    return "pico-w" if links_by_wifi or plan.locations[location].needs_wifi else "pico"


def _senses(plan: Plan, detectors: str | None) -> tuple[str, ...]:
    """The words for new detectors' names. People buy more of what they already have."""
    wired = [name for table in plan.locations.values() for name in table.pins]
    detecting = {*plan.circuits, *plan.eyes}
    words = [word_in(name) for name in wired if owner_in(name) in detecting]
    return tuple(
        pair[detectors == "clear"] if detectors else max(pair, key=words.count) for pair in SENSES
    )


def _add_pins(editor: Editor, compiled: Compiled, location: str, senses: tuple[str, ...]) -> None:
    key = (LOCATIONS, location)
    cables = {
        port.neighbour: {"tx": port.pins.tx, "rx": port.pins.rx}
        for port in serial_ports(compiled.plan, compiled.programs, location)
        if port.defaulted and port.pins
    }
    wiring = compiled.wirings[location]
    try:
        pins, devices = assign_pins(wiring)
    except WaysideError as error:
        raise PlanError([compiled.plan.problem_at(key, str(error))]) from None
    for device in devices.values():
        if "address" in device:
            device["address"] = Hexadecimal(device["address"])
    editor.add((*key, LINKS), cables)
    editor.add((*key, DEVICES), devices)
    named = {
        other if word_in(other := lead.alternative or "") in senses else name: pins[name]
        for name, lead in wiring.leads.items()
        if name in pins
    }
    editor.add((*key, PINS), named, dotted=True)
