"""The one plan that is open for editing, and whatever is being done to its boards."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from wayside.compiler import Compiled, compile_plan
from wayside.errors import PlanError, WaysideError
from wayside.files.text import read_text, write_new
from wayside.panel.editor import starting
from wayside.panel.editor.edits import edit
from wayside.panel.editor.history import History, version_of
from wayside.panel.editor.jobs import Job, ports
from wayside.panel.editor.overview import Json, Overview
from wayside.plan.reader import read_plan
from wayside.wiring.sheet.page import save_page

LAST_WORDS_S = 5.0


class Workshop:
    """Its methods take a while, so each request calls them from a thread of its own."""

    def __init__(self, plan: Path | None, folder: Path = Path()) -> None:
        self._named, self._folder = plan, folder
        self.history = History(plan) if plan and plan.exists() else None
        self.job: Job | None = None
        self._job_version = ""
        self._overview: Overview | None = None
        self._last_drawn: Overview | None = None
        self._verdict: tuple[str, list[Json]] = "", []
        self._editing, self._solving = threading.RLock(), threading.Lock()

    def news(self, seen: str | None) -> Json:
        """The plan is sent only if it is not the version that the page has seen."""
        with self._editing:
            if self.history is None:
                return {"start": self._ways_to_start()}
            overview, history = self.overview(), self.history
            # "The board runs it" is no longer true of a plan that has changed.
            flashed = self.job and self.job.kind == "flash" and self.job.outcome
            job = None if flashed and self._job_version != overview.version else self.job
            return {
                "plan": None if overview.version == seen else overview.page,
                "undo": history.done[-1].label if history.done else None,
                "redo": history.undone[-1].label if history.undone else None,
                "canGoBack": overview.draft is None and self._last_drawn is not None,
                "job": job and job.news(),
            }

    def overview(self) -> Overview:
        with self._editing:
            path = self._history().path
            saved = read_text(path)
            # What is wrong may be in the rulebook's file, which the version does not cover.
            if not (self._overview and self._overview.draft) or (
                self._overview.version != version_of(saved)
            ):
                self._overview = Overview(path, saved)
                self._last_drawn = self._overview if self._overview.draft else self._last_drawn
            return self._overview

    def verdict(self) -> Json:
        with self._solving:
            overview = self.overview()
            if self._verdict[0] != overview.version:
                self._verdict = overview.version, overview.verdict()
            return {"version": overview.version, "remarks": self._verdict[1]}

    def ports(self) -> Json:
        compiled = self.overview().compiled
        return {"ports": ports(compiled) if compiled else []}

    def compiled(self) -> Compiled:
        return compile_plan(self._history().path)

    def take(self, request: Mapping[str, Any]) -> list[str]:
        """Returns what there is to say of it, the gist first."""
        with self._editing:
            match request:
                case {"do": "start", "from": kind}:
                    name = self._named.stem if self._named else request.get("name")
                    return self._begin(self._new_path(name), starting.first_text(kind, name))
                case {"do": "open", "name": name} if name in self._ways_to_start()["plans"]:
                    self.history = History(self._folder / name)
                case {"do": "flash" | "test" as kind, "location": str(at), "device": str(device)}:
                    if self.job and not self.job.outcome:
                        raise WaysideError("The board is busy. Wait until that has finished.")
                    self._job_version = version_of(self._history().read(request.get("version")))
                    self.job = Job(kind, self.compiled(), at, device, request.get("force") is True)
                case {"do": "answer", "number": int(number), "answer": str(answer)} if self.job:
                    self.job.answer(number, answer)
                case {"do": "stop"} if self.job:
                    self.job.stop()
                case _:
                    return self._edit(request)
            return []

    def import_drawing(self, name: object, drawing: bytes) -> list[str]:
        with self._editing:
            path = self._new_path(name)
            imported = starting.imported(drawing, path)
            return self._begin(path, imported.text) + imported.notes

    def close(self) -> None:
        if self.job:
            self.job.stop(LAST_WORDS_S)

    def _edit(self, request: Mapping[str, Any]) -> list[str]:
        history = self._history()
        saved = history.read(request.get("version"))
        if (verb := request.get("do")) in ("undo", "redo"):
            label = history.step(verb == "undo", saved, partial(read_plan, history.path))
            return [f"{'Undone' if verb == 'undo' else 'Redone'}: {label}."]
        if verb == "go back" and self._last_drawn:
            history.record("Go back", saved, self._last_drawn.saved.original)
            return ["This is the last plan that could be drawn. Undo brings the other back."]
        edited = edit(history.path, saved, request)
        # It is drawn before it is saved, so that no edit can leave the page with nothing to show.
        overview = Overview(history.path, replace(saved, original=edited.text))
        if not overview.page["railroad"] or (verb == "move pins" and overview.problems):
            raise PlanError(overview.problems)
        history.record(edited.label, saved, edited.text)
        self._overview = self._last_drawn = overview
        gist = "Nothing changed." if edited.text == saved.original else f"Saved: {edited.label}."
        if verb == "wire" and (compiled := self.compiled()).real_locations:
            gist += f" The sheet is also in {save_page(compiled)}."
        if edited.left_to_do:  # The notes may be folded away.
            gist += f" Left for you to do: {edited.left_to_do[0]}"
        return [gist, *edited.left_to_do, *edited.notes]

    def _history(self) -> History:
        if self.history is None:
            raise WaysideError("Start a plan first.")
        return self.history

    def _ways_to_start(self) -> Json:
        may_open = self._named is None and self.history is None
        return {
            "file": self._named and str(self._named),
            "folder": str(self._folder.resolve()),
            "examples": starting.examples(),
            "plans": starting.plans_in(self._folder) if may_open else [],
        }

    def _new_path(self, name: object) -> Path:
        if self.history:
            raise WaysideError("A plan is open already. To start another, run the panel again.")
        return self._named or starting.path_for(self._folder, name)

    def _begin(self, path: Path, text: str) -> list[str]:
        write_new(path, text)
        self.history = History(path)
        return [f"Your plan is in {path}. Every change is saved there at once."]
