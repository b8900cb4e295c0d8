"""Reading a plan file into a Plan, or into a list of everything that is wrong with it."""

import os
from pathlib import Path

from wayside.errors import PlanError, did_you_mean, listed
from wayside.files.document import Document
from wayside.files.outline import KeyPath
from wayside.plan.extras import check_conditions, read_extras
from wayside.plan.eyes import check_eyes
from wayside.plan.graph import TrackGraph
from wayside.plan.intent import mistakes
from wayside.plan.junctions import join_tracks
from wayside.plan.layouts import BOTH, read_layouts
from wayside.plan.locations import check_pins_early, read_locations
from wayside.plan.model import Plan
from wayside.plan.options import OptionCheck
from wayside.plan.placement import check_rails, place_in_circuits
from wayside.plan.tables import ExtraInput, ExtraOutput, Settings, misplaced
from wayside.rulebooks.model import Rulebook
from wayside.rulebooks.reader import BUILT_IN, built_in_path, read_rulebook
from wayside.values import keywords

SECTIONS = ("tracks", "locations", "inputs", "outputs")


def read_plan(path: str | os.PathLike[str], text: str | None = None) -> Plan:
    """Raises PlanError with every problem. `text` stands in for what the file holds."""
    document = Document(Path(path), text, misplaced)
    document.require_format(1)
    table = document.table(document.data, (), [*keywords(Settings), *SECTIONS])
    sections = {section: table.pop(section, {}) for section in SECTIONS}
    settings = _read_settings(document, table)
    rulebook_path = _rulebook_path(document.path, settings.rulebook)
    rulebook = _read_rulebook(document, settings.rulebook, rulebook_path)
    layouts = {
        layout.name: layout
        for layout in read_layouts(document, sections["tracks"], settings.directions)
    }
    things = join_tracks(document, layouts)
    place_in_circuits(document, layouts, things)
    for mentions in things.values():
        OptionCheck(document, mentions, things).run(rulebook)
    kinds = {name: mentions[0].element.word for name, mentions in things.items()}
    inputs = read_extras(document, ExtraInput, sections["inputs"], "inputs", kinds)
    outputs = read_extras(document, ExtraOutput, sections["outputs"], "outputs", kinds)
    check_conditions(document, things, outputs, kinds)
    mentions = [mention for layout in layouts.values() for mention in layout.mentions]

    in_use: dict[str, KeyPath] = {}
    for mention in mentions:
        if not mention.is_track_end:
            in_use.setdefault(mention.element.at, mention.key)
    for section, extras in ("inputs", inputs), ("outputs", outputs):
        for name, extra in extras.items():
            in_use.setdefault(extra.at, (section, name, "at"))
    locations = read_locations(document, sections["locations"], in_use, kinds)

    if document.problems:
        check_pins_early(document, locations, kinds)
    document.raise_problems()
    assert rulebook
    tracks = {
        name: layout.track.model_copy(
            update={"layout": tuple(mention.element for mention in layout.mentions)}
        )
        for name, layout in layouts.items()
    }
    graph = TrackGraph(layouts, settings.directions)
    check_rails(document, graph)
    check_eyes(document, graph)
    document.raise_problems()
    plan = Plan(
        document.path,
        settings,
        rulebook,
        rulebook_path,
        tracks,
        locations,
        graph,
        document.line_of,
        inputs,
        outputs,
    )
    document.problems += mistakes(plan)
    document.raise_problems()
    return plan


def _read_settings(document: Document, table: dict[str, object]) -> Settings:
    if not table.get("rulebook") or not isinstance(table["rulebook"], str):
        document.complain(
            ("rulebook",),
            f"the plan needs a rulebook. Above the first table, put rulebook = {listed(BUILT_IN)}.",
        )
        table["rulebook"] = ""
    settings = document.validate(Settings, table, ()) or Settings(rulebook="")
    if len({BOTH, *(direction.casefold() for direction in settings.directions)}) < 3:
        document.complain(
            ("directions",),
            f'directions must be two different words other than "{BOTH}", as in ["east", "west"].',
        )
        document.refused.add(("directions",))
        return settings.model_copy(update={"directions": ("east", "west")})
    return settings


def _rulebook_path(plan: Path, name: str) -> Path:
    if name.lower() in BUILT_IN:
        return built_in_path(name.lower())
    return plan.parent / name.replace("\\", "/")


def _read_rulebook(document: Document, name: str, path: Path) -> Rulebook | None:
    if os.path.isfile(path):
        try:
            return read_rulebook(path)
        except PlanError as error:
            document.problems += error.problems
    elif name:
        advice = did_you_mean(name, BUILT_IN) or (
            f" Use {listed(BUILT_IN)}, or the path of a rulebook file, relative to the plan."
        )
        document.complain(("rulebook",), f'there is no rulebook "{name}".{advice}')
    return None
