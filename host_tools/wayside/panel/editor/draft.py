"""One edit of a plan while it is being made, which may touch several tracks."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import count, product
from pathlib import Path
from string import ascii_uppercase
from typing import Any, NamedTuple

from wayside.errors import WaysideError
from wayside.files.document import Document
from wayside.files.editing import Keyword
from wayside.files.text import SavedText, tidied
from wayside.panel.editor.eyes import with_eyes_in_step
from wayside.plan.editing import TRACKS, PlanEditor
from wayside.plan.elements import Circuit, Element, EndOfBlock, Signal
from wayside.plan.layouts import BOTH
from wayside.plan.reader import read_plan
from wayside.values import parse_name

Options = dict[str, object]


class Place(NamedTuple):
    """An entry of a layout, or the rail that follows it. -1 is the rail before the first."""

    track: str
    entry: int


def lowered(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in table.items()}


def keywords(options: Options) -> Options:
    return {Keyword(key): value for key, value in options.items()}


class Draft:
    """Places are those of the plan as it was, however much has been put in since."""

    def __init__(self, path: Path, saved: SavedText) -> None:
        self.saved = saved
        self.plan = read_plan(path, saved.text)
        self.data = lowered(Document(path, saved.text).data)
        self.editor = PlanEditor(saved.original, saved.line_end)
        self.afterwards: list[Callable[[str], str]] = []
        """Changes to the text that the editor cannot make."""
        self._mentions: dict[str, list[Place]] = {}
        for place, element in self.entries():
            self._mentions.setdefault(element.name, []).append(place)
        self.names = {*self._mentions, *self.plan.inputs, *self.plan.outputs}
        self._track_names = set(self.plan.tracks)
        self._inserted: dict[Place, list[Options]] = {}
        self._removed: set[Place] = set()

    def entries(self) -> Iterator[tuple[Place, Element]]:
        for name, track in self.plan.tracks.items():
            yield from ((Place(name, index), each) for index, each in enumerate(track.layout))

    def layout(self, track: str) -> tuple[Element, ...]:
        return self.plan.tracks[track].layout

    def element(self, place: Place) -> Element | None:
        layout = self.layout(place.track)
        return layout[place.entry] if 0 <= place.entry < len(layout) else None

    def mentions(self, name: str) -> list[Place]:
        """A switch's own comes before its leg's."""
        return sorted(self._mentions.get(name, ()), key=self.is_leg)

    def is_leg(self, place: Place) -> bool:
        return place in self.plan.graph.legs

    def ends_its_track(self, place: Place) -> bool:
        element = self.element(place)
        return bool(element and element.ends_a_track) or self.is_leg(place)

    def typed(self, place: Place) -> Options:
        """An entry as the file has it."""
        entry: Options = lowered(lowered(self.data["tracks"][place.track])["layout"][place.entry])
        return entry

    def typed_location(self, name: str) -> Options:
        return lowered(self.data.get("locations", {}).get(name, {}))

    def place(self, wanted: object) -> Place:
        match wanted:
            case [str(track), int(entry)] if track in self.plan.tracks:
                if -1 <= entry < len(self.layout(track)):
                    return Place(track, entry)
        raise WaysideError("Choose a place on the track first.")

    def name(self, wanted: object, stem: str = "") -> str:
        """The name that was asked for, or else the first that is free: A, B or "spur 2"."""
        return _free(self.names, wanted, stem)

    def track_name(self, wanted: object, stem: str) -> str:
        return _free(self._track_names, wanted, stem)

    def circuit(self) -> Options:
        """One that an edit brings with it. A railroad that has only eyes gets no other kind."""
        only_eyes = {each.detector for each in self.plan.circuits.values()} - {"none"} == {"eyes"}
        return {Circuit.word: self.name(""), **({"detector": "eyes"} if only_eyes else {})}

    def insert(self, after: Place, *elements: Options) -> None:
        first = self.layout(after.track)[0]
        if after.entry < 0 and "at" in self.typed(Place(after.track, 0)):
            elements[0].setdefault("at", first.at)
        self._inserted.setdefault(after, []).extend(elements)

    def change(self, place: Place, options: Options) -> None:
        self.editor.change_element(*place, options)

    def remove(self, place: Place) -> None:
        self._removed.add(place)

    def change_track(self, track: str, options: Options) -> None:
        """A signal that faced with the traffic keeps facing that way."""
        if options.get("traffic") not in (None, self.plan.tracks[track].traffic):
            for place, element in self.entries():
                faces = isinstance(element, Signal | EndOfBlock) and place.track == track
                if faces and "facing" not in self.typed(place):
                    self.change(place, {"facing": getattr(element, "facing", None)})
        self.editor.change((TRACKS, track), keywords(options))

    def make_two_way(self, *tracks: str) -> None:
        for track in dict.fromkeys(tracks):
            if self.plan.tracks[track].traffic != BOTH:
                self.change_track(track, {"traffic": BOTH})

    def result(self) -> str:
        for place in sorted({*self._inserted, *self._removed}, reverse=True):
            for offset, element in enumerate(self._inserted.get(place, ()), 1):
                self.editor.insert_element(place.track, place.entry + offset, element)
            if place in self._removed:
                self.editor.remove_element(*place)
        text = self.editor.result()
        for change in self.afterwards:
            text = change(text)
        if self.plan.eyes or "eyes" in text:
            edited = replace(self.saved, original=text)
            text = with_eyes_in_step(self.plan.path, edited, self.plan.settings.directions)
        read_plan(self.plan.path, replace(self.saved, original=text).text)
        return text


def _free(taken: set[str], wanted: object, stem: str) -> str:
    if name := tidied(str(wanted or "")).strip():
        try:
            parse_name(name)
        except ValueError as error:
            raise WaysideError(f"{str(error).capitalize()}.") from None
        if name in taken:
            raise WaysideError(f'The name "{name}" is taken. Choose another.')
    else:
        words = ("".join(word) for n in count(1) for word in product(ascii_uppercase, repeat=n))
        numbered = (f"{stem}{number}" for number in count(1))
        name = next(each for each in (numbered if stem else words) if each not in taken)
    taken.add(name)
    return name
