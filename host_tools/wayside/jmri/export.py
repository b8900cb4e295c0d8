"""Everything that JMRI needs to know of a plan, so that no address is typed twice."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass, field

from wayside.compiler import Compiled
from wayside.errors import PlanError
from wayside.jmri import lcc_tables
from wayside.jmri.mast_script import FIRST_TO_LISTEN, mast_script
from wayside.jmri.panel_file import Panel, cmri_name
from wayside.jmri.sensor_script import sensor_script
from wayside.jmri.system_files import file_word, system_files
from wayside.office.cmri import CPNODE_OWN_BYTES, CodeLine, code_line
from wayside.office.jmri import borrowed_sensors, entries
from wayside.office.lcc.events import node_events

SHEET_COLUMNS = ("Location", "Node", "Direction", "Bit", "JMRI name", "Carries", "Meaning")


@dataclass
class Export:
    files: dict[str, bytes] = field(default_factory=dict)
    """By path within the folder."""
    steps: list[str] = field(default_factory=list)
    """What the user must do in JMRI, in order."""


def export(compiled: Compiled, virtual_masts: bool = False) -> Export:
    plan, logic = compiled.plan, compiled.logic
    lines = [
        code_line(plan, compiled.programs[location], table.cmri)
        for location, table in plan.locations.items()
        if table.cmri
    ]
    joined = [location for location, table in plan.locations.items() if table.jmri]
    nodes = [
        node_events(plan, compiled.programs[location], table.lcc, logic.aspects)
        for location, table in plan.locations.items()
        if table.lcc
    ]
    result = Export(steps=[_node_step(line) for line in lines])
    for prefix in dict.fromkeys(events.node.prefix for events in nodes):
        result.steps.append(f"Give JMRI an LCC connection with the prefix {prefix}.")
        if joined and prefix == plan.settings.jmri.prefix:
            message = f'JMRI\'s MQTT and LCC connections cannot share "{prefix}". Try prefix = "M2"'
            location = next(each.location for each in nodes if each.node.prefix == prefix)
            raise PlanError([plan.problem_at(("locations", location, "lcc", "prefix"), message)])
    if not lines and not joined and not nodes:
        joined = list(plan.locations)
        result.steps.append("Add jmri = true to each location. As yet no board talks to JMRI.")

    system = file_word(f"wayside-{plan.path.stem}")
    panel = Panel(virtual_masts)
    for location in joined:
        panel.add_entries(
            entries(plan, compiled.programs[location], logic.aspects),
            plan.settings.jmri.prefix,
            lambda signal: f"{system}:{file_word(logic.masts[signal])}",
        )
    for line in lines:
        panel.add_code_line(line)
    for events in nodes:
        panel.add_node(events)
    if joined:
        masts = dict.fromkeys(logic.masts.values())
        for name, data in system_files(system, plan.rulebook, masts).items():
            result.files[f"resources/signals/{system}/{name}"] = data
        result.steps.append("Copy the resources folder into JMRI's User Files, and restart JMRI.")
    result.files["panel.xml"] = panel.file_bytes()
    result.steps.append("Load panel.xml in JMRI.")
    if panel.virtual_masts:
        result.files["masts.py"] = mast_script(plan.settings.jmri, panel.virtual_masts)
        result.steps.append("Have JMRI run masts.py at start-up.")
    elif joined and plan.signals:
        result.steps.append(
            f"Use JMRI {FIRST_TO_LISTEN} or later, or its masts will show no aspect. For an older "
            "one, export again with --virtual-masts."
        )
    if lines:
        result.files["cmri-bits.csv"] = bit_sheet(lines)
    if nodes:
        rows = (map(_as_text, row) for events in nodes for row in lcc_tables.sheet_rows(events))
        result.files["lcc-events.csv"] = _csv([lcc_tables.SHEET_COLUMNS, *rows])
    sensors = [name for each in joined for name in borrowed_sensors(plan, each).values()]
    if sensors:
        result.files["sensors.py"] = sensor_script(plan.settings.jmri, dict.fromkeys(sensors))
        result.steps.append("Have JMRI run sensors.py at start-up.")
    return result


def _node_step(line: CodeLine) -> str:
    node = line.node
    kind = "an SMINI"
    if node.node == "cpnode":
        inputs, outputs = line.input_bytes - CPNODE_OWN_BYTES, line.output_bytes - CPNODE_OWN_BYTES
        kind = f"a CPNODE with {inputs} input and {outputs} output IOX ports"
    way = f"TCP port {node.port}" if node.port else f"{node.baud} baud"
    return f"Add {line.location} as C/MRI node {node.address}: {kind}, at {way}."


def bit_sheet(lines: list[CodeLine]) -> bytes:
    rows: list[tuple[object, ...]] = [SHEET_COLUMNS]
    for line in lines:
        node = (_as_text(line.location), line.node.address)
        for bit, telltale in line.inputs.items():
            name = cmri_name(line, "S", bit)
            meaning = f"on while {telltale.state}".replace("_", " ")
            rows.append((*node, "input", bit, name, _as_text(telltale.name), meaning))
        for bit, request in line.outputs.items():
            name = cmri_name(line, "T", bit)
            meaning = "on calls reverse, off normal" if request.off else "asks when turned on"
            rows.append((*node, "output", bit, name, _as_text(request.name), meaning))
    return _csv(rows)


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    sheet = io.StringIO()
    csv.writer(sheet, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    return sheet.getvalue().encode("utf-8-sig")  # Excel takes the mark to mean UTF-8.


def _as_text(cell: str) -> str:
    """A spreadsheet runs a cell that begins as a formula does, unless an apostrophe comes first."""
    return cell if cell[0].isalnum() else f"'{cell}"
