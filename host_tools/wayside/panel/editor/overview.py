"""What the page shows of one saved text: its drawings, its entries, and what is wrong where."""

from functools import cached_property
from pathlib import Path
from typing import Any

from wayside.boards import board_names, load_board
from wayside.compiler import Compiled, compile_plan
from wayside.errors import PlanError, Problem, WaysideError
from wayside.files.text import SavedText
from wayside.logic.equations import Logic
from wayside.panel.diagram import Diagram
from wayside.panel.drawing import svg
from wayside.panel.editor.changing import holder
from wayside.panel.editor.draft import Draft, Place, lowered
from wayside.panel.editor.forms import filled_in, forms
from wayside.panel.editor.history import version_of
from wayside.panel.editor.laying import TOOLS, is_open_end
from wayside.panel.editor.pins import owner
from wayside.panel.layout.parts import Kind
from wayside.plan.layouts import KINDS
from wayside.plan.pieces import Port
from wayside.proof.verdict import protection_of

Json = dict[str, Any]


class Overview:
    """A plan that reads can be drawn and edited, even if its signalling cannot be derived."""

    def __init__(self, path: Path, saved: SavedText) -> None:
        self.path, self.saved, self.version = path, saved, version_of(saved)
        self.draft: Draft | None = None
        self.compiled: Compiled | None = None
        self.problems: tuple[Problem, ...] = ()
        try:
            self.draft = Draft(path, saved)
            self.compiled = compile_plan(self.draft.plan)
        except PlanError as error:
            self.problems = error.problems
        except WaysideError as error:
            self.problems = (Problem(str(path), 1, str(error)),)

    @cached_property
    def page(self) -> Json:
        remarks = [self._remark("mistake", problem) for problem in self.problems]
        if self.compiled:
            remarks += [self._remark("warning", problem) for problem in self.compiled.warnings]
        return {
            "version": self.version,
            "file": str(self.path),
            "text": self.saved.text,
            "remarks": remarks,
            "sound": self.compiled is not None,
            "railroad": self.draft and self._railroad(self.draft),
        }

    def verdict(self) -> list[Json]:
        """The `Not protected:` and `Trusted:` lines. They take a solver, so they come later."""
        if self.compiled is None:
            return []
        protection = protection_of(self.compiled)
        gaps = [
            {"kind": "unprotected", "text": f"{gap.danger}. {gap.cure}.", "names": gap.places}
            for gap in protection.gaps
        ]
        trusted = [
            {"kind": "trusted", "text": trust.sentence, "names": trust.things}
            for trust in protection.trusted
        ]
        return gaps + trusted

    def _remark(self, kind: str, problem: Problem) -> Json:
        if problem.file != str(self.path):
            return {"kind": kind, "text": str(problem), "names": []}
        remark: Json = {"kind": kind, "text": problem.message, "line": problem.line, "names": []}
        if self.draft:
            names = [each for each, line in self._lines if line == problem.line]
            pins = [pin for pin, line in self._pin_lines if line == problem.line]
            pins = [pin for pin in pins if len(pins) == 1 or pin[1] in problem.message]
            names = [name for name in names if f'"{name}"' in problem.message] or names
            owners = (owner(function, self.draft.names) for _, function in pins)
            remark["names"] = [*names, *filter(None, owners)]
            remark["pins"] = pins if kind == "mistake" else []
        return remark

    @cached_property
    def _lines(self) -> list[tuple[str, int]]:
        assert self.draft
        return [(each.name, _line(self.draft, place)) for place, each in self.draft.entries()]

    @cached_property
    def _pin_lines(self) -> list[tuple[tuple[str, str], int]]:
        assert self.draft
        plan = self.draft.plan
        return [
            ((name, function), plan.line_of(("locations", name, "pins", function)))
            for name, location in plan.locations.items()
            for function in location.pins
        ]

    def _railroad(self, draft: Draft) -> Json:
        plan = draft.plan
        compact = Diagram(plan, self.compiled.logic if self.compiled else Logic(), True)
        diagrams = [compact]
        if self.compiled:
            diagrams.insert(0, Diagram(plan, self.compiled.logic, False, compact.schematic))
        for diagram in diagrams:
            _draw_open_ends(diagram, draft)
        boards = [load_board(name) for name in board_names()]
        return {
            "name": plan.name,
            "directions": plan.settings.directions,
            "diagrams": [diagram.markup({}) for diagram in (diagrams[0], compact)],
            "settings": filled_in("plan", draft.data),
            "tracks": [_track(draft, name) for name in plan.tracks],
            "locations": [self._location(draft, name) for name in plan.locations],
            "boards": [(board.name, board.title) for board in boards if not board.virtual],
            "blind": bool(plan.blind_without_power()),
            "forms": forms(plan),
            "tools": [
                {
                    "word": word,
                    "label": tool.label,
                    "help": tool.help,
                    "form": tool.form or word,
                    "other": tool.other,
                    "withoutOther": tool.without_other,
                    "atAnEnd": KINDS[tool.form or word].ends_a_track,
                }
                for word, tool in TOOLS.items()
            ],
        }

    def _location(self, draft: Draft, name: str) -> Json:
        location, wiring = draft.plan.locations[name], self.compiled and self.compiled.wirings[name]
        return {
            "name": name,
            "board": location.board,
            "needsWifi": location.needs_wifi or draft.plan.settings.links.transport == "wifi",
            "pins": [
                (function, "!" * location.is_inverted(function) + pin)
                for function, pin in location.pins.items()
            ],
            "wired": bool(wiring and not wiring.board.virtual and not wiring.missing),
            "values": filled_in("location", draft.typed_location(name)),
        }


def _line(draft: Draft, place: Place) -> int:
    return draft.plan.line_of(("tracks", place.track, "layout", place.entry))


def _track(draft: Draft, name: str) -> Json:
    entries = []
    for index, element in enumerate(draft.layout(name)):
        place = Place(name, index)
        mentions = draft.mentions(element.name)
        keys = {key for each in mentions for key in draft.typed(each)}
        typed = {key: draft.typed(holder(draft, place, key)).get(key, "") for key in keys}
        entries.append(
            {
                "word": element.word,
                "name": element.name,
                "line": _line(draft, place),
                "isLeg": draft.is_leg(place),
                "isSpur": element.word == "switch" and len(mentions) == 1,
                "values": filled_in(element.word, typed),
            }
        )
    return {
        "name": name,
        "values": filled_in("track", lowered(draft.data["tracks"][name])),
        "entries": entries,
        "ends": [end for end in (-1, len(entries) - 1) if is_open_end(draft, Place(name, end))],
    }


def _draw_open_ends(diagram: Diagram, draft: Draft) -> None:
    """A handle on each, to join it or to carry it on."""
    for rail in diagram.sheet.parts.rails:
        ends = [end for end in rail.ends if end]
        if len(ends) != 1 or ends[0][1] not in (Port.START, Port.END):
            continue
        piece, port = ends[0]
        place = Place(piece.track, -1 if port is Port.START else len(draft.layout(piece.track)) - 1)
        slot = rail.slots[0 if rail.ends[0] is None else -1]
        if slot.kind is Kind.END and not slot.pieces and is_open_end(draft, place):
            way = draft.plan.settings.directions[port is Port.START]
            key, (x, y) = f"{way} end of {place.track}", diagram.sheet.places[slot]
            handle = svg.add_thing(diagram.root, key, "open-end", x, y)
            svg.set_place(handle, *place)
            svg.add_halo(handle, -12, -12, 12, 12)
            svg.add(handle, "circle", r=6.5)
            svg.add(handle, "path", d="M-3.5 0H3.5M0 -3.5V3.5")
