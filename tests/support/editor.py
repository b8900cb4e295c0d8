"""A plan being edited, with or without a browser."""

from support.panel import staged
from wayside.panel.editor.workshop import Workshop
from wayside.panel.railroads.emulated import Emulated
from wayside.panel.running import Panel, Stage
from wayside.plan.reader import read_plan


class Drawing:
    """Asks for edits as the page does."""

    def __init__(self, path, text=None):
        if text is not None:
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        self.path, self.workshop = path, Workshop(path)
        if text is None:
            self.workshop.take({"do": "start", "from": "blank"})

    @property
    def page(self):
        return self.workshop.news(None)["plan"]

    @property
    def plan(self):
        return read_plan(self.path)

    @property
    def text(self):
        return self.path.read_text(encoding="utf-8")

    def do(self, verb, **request):
        version = self.workshop.overview().version
        return self.workshop.take({"do": verb, "version": version} | request)

    def at(self, name, track=None):
        tracks = self.plan.tracks
        return next(
            [each, index]
            for each in ([track] if track else tracks)
            for index, element in enumerate(tracks[each].layout)
            if element.name == name
        )

    def last(self, track):
        return [track, len(self.plan.tracks[track].layout) - 1]

    def add(self, tool, after, name=None, other=None, **fields):
        place = self.at(after) if isinstance(after, str) else after
        self.do("add", tool=tool, place=place, name=name, other=other, fields=fields)

    def change(self, thing, name=None, **fields):
        self.do("change", place=self.at(thing), name=name, fields=fields)

    def wire(self, board="pico"):
        self.do("wire", boards=dict.fromkeys(self.plan.locations, board), detectors=None)


def served(plan=None, folder=None, token=None):
    stage = Stage(Emulated, Panel(plan, Emulated) if token else None)
    return staged(stage, token, Workshop(plan, folder or plan.parent))
