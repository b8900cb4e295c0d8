"""The import paths of earlier releases, which go on working."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

MODULES = {
    "deploy.console": "console.protocol",
    "deploy.display": "monitoring.display",
    "deploy.events": "monitoring.events",
    "deploy.finding": "console.finding",
    "deploy.guided_test": "monitoring.guided_test",
    "deploy.live": "monitoring.live",
    "deploy.port": "console.port",
    "deploy.watching": "monitoring.watching",
    "emulation.network_broker": "emulation.network.broker",
    "emulation.network_cables": "emulation.network.cables",
    "emulation.network_faults": "emulation.network.faults",
    "emulation.network_radio": "emulation.network.radio",
    "emulation.twins_chained": "emulation.twins.chained",
    "emulation.twins_i2c": "emulation.twins.i2c",
    "faults.workings": "faults.activity",
    "panel.looks": "panel.indications",
    "program.binary_devices": "program.devices",
    "program.binary_json": "files.board_json",
    "program.binary_logic": "program.statements",
    "program.cables": "links.cables",
    "program.explain": "logic.explain",
    "program.expressions": "logic.expressions",
    "program.links": "links.sections",
    "program.logic": "logic.equations",
    "program.model": "logic.program",
    "program.office": "office.sections",
    "program.office_cmri": "office.cmri",
    "program.office_jmri": "office.jmri",
    "program.office_points": "office.points",
    "program.split": "logic.split",
    "program.wiring_assign": "wiring.assign",
    "program.wiring_capacity": "wiring.capacity",
    "program.wiring_chips": "wiring.chips",
    "program.wiring_drives": "wiring.drives",
    "program.wiring_heads": "wiring.heads",
    "program.wiring_leads": "wiring.leads",
    "program.wiring_model": "wiring.model",
    "program.wiring_pins": "wiring.pins",
    "program.wiring_servos": "wiring.servos",
    "proof.surroundings": "proof.random_events",
    "remote": "monitoring.remote",
    "secrets": "links.secrets",
    "signalling.crew_wait": "signalling.switches.crew_wait",
    "signalling.power_switch": "signalling.switches.power_switch",
    "signalling.spring_switch": "signalling.switches.spring_switch",
    "signalling.switch_indicator": "signalling.switches.indicator",
    "signalling.switch_lock": "signalling.switches.electric_lock",
    "signalling.switch_position": "signalling.switches.contacts",
    "simulation.showing": "simulation.demonstration",
    "wiring_sheet": "wiring.sheet",
    "wiring_sheet.assign": "wiring.sheet.assign",
    "wiring_sheet.page": "wiring.sheet.page",
    "wiring_sheet.picture": "wiring.sheet.picture",
    "wiring_sheet.sheet": "wiring.sheet.sheet",
}


def _now_in(part: str, *names: str) -> dict[str, str]:
    return {name: f"{part}:{name}" for name in names}


# For each module, where it is now: the names that it used to offer, and what they are called now.
NAMES = {
    "emulation.pins": {"Surroundings": "PinOwner"},
    "faults.activity": {"Workings": "Activity"},
    "faults.signal_rules": _now_in("faults.lining", "ARM_TRAVEL_MS"),
    "panel.diagram": _now_in("panel.drawing.picture", "PAGE"),
    "panel.drawing.svg": {"Look": "Appearance"},
    "panel.indications": {"Looks": "Indications"},
    "panel.layout.columns": _now_in("panel.layout.spacing", "RAGGED"),
    "panel.layout.sheet": _now_in("panel.layout.geometry", "length_of", "share"),
    "panel.layout.survey": _now_in("panel.layout.spacing", "Measure"),
    "panel.server": _now_in("panel.page_files", "TYPES"),
    "plan.graph": {"Node": "Piece"},
    "plan.routes": {"Surroundings": "Approaches"},
    "program.wiring": _now_in("wiring.connections", "REMOTE"),
    "proof.random_events": {"Surroundings": "RandomEvents"},
    "proof.requirements.crossings": _now_in(
        "proof.requirements.road_approaches", "LONGEST_DEPARTURE"
    ),
    "proof.requirements.power_switches": _now_in("proof.requirements.motors", "LONGEST_COIL_PULSE"),
    "proof.verdict": _now_in("proof.questions", "RUNS_TRIED_AS_EXAMPLES", "SECONDS_FOR_AN_EXAMPLE"),
    "signalling.home_signal": {"Manner": "RequestKind"},
    "signalling.road_crossing": _now_in(
        "signalling.road_approaches",
        "FARTHEST_APPROACH",
        "FEET_A_SECOND_AT_ONE_MPH",
        "LEAST_WARNING_SECONDS",
    ),
    "signalling.switches.power_switch": _now_in(
        "signalling.switches.machine", "COIL_PULSE", "RUN_ON"
    ),
}


class OldPaths:
    """Answers an import of a moved module with the module itself, and restores old names."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        part = name.removeprefix("wayside.")
        if part == name:
            return None
        if part in MODULES:
            return ModuleSpec(name, _Moved(f"wayside.{MODULES[part]}"))
        if part in NAMES and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _Renamed(name, str(spec.origin))
            return spec
        return None


class _Moved(Loader):
    def __init__(self, now: str) -> None:
        self._now = now

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._now)


class _Renamed(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        # Looked up only when asked for, so that an old name adds no import and no circle.
        vars(module)["__getattr__"] = partial(_old_name, module)


def _old_name(module: ModuleType, old: str) -> object:
    new = NAMES[module.__name__.removeprefix("wayside.")].get(old)
    if new is None:
        raise AttributeError(f"module {module.__name__!r} has no attribute {old!r}")
    part, _, name = new.rpartition(":")
    return getattr(import_module(f"wayside.{part}") if part else module, name)


def install() -> None:
    sys.meta_path.insert(0, OldPaths())
