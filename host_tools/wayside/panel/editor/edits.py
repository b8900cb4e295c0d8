"""What the page may ask to have changed, as a function from one text of the plan to the next."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from tomlkit.exceptions import TOMLKitError

from wayside.errors import WaysideError
from wayside.files.editing import Keyword
from wayside.files.outline import KeyPath
from wayside.files.text import SavedText
from wayside.panel.editor import changing, joining, laying
from wayside.panel.editor.changing import LOCATIONS
from wayside.panel.editor.draft import Draft, Options, Place, keywords, lowered
from wayside.panel.editor.forms import options_from
from wayside.panel.editor.laying import TOOLS, Order
from wayside.panel.editor.pins import with_pins_moved, without_pins
from wayside.plan.elements import Element
from wayside.siting.adding import add_signals
from wayside.wiring.sheet.assign import with_pins


class Edited(NamedTuple):
    label: str
    text: str
    notes: tuple[str, ...] = ()
    left_to_do: tuple[str, ...] = ()


def edit(path: Path, saved: SavedText, request: Mapping[str, Any]) -> Edited:
    """Raises WaysideError rather than give a plan that cannot be drawn."""
    try:
        edited = _edit(path, saved, request)
        edited.text.encode()  # JSON can carry half a letter, and no file can.
    except (TOMLKitError, UnicodeError):
        raise WaysideError("That cannot be written into the file. Use a text editor.") from None
    return edited


def _edit(path: Path, saved: SavedText, request: Mapping[str, Any]) -> Edited:
    match request:
        case {"do": "add signals"}:
            added = add_signals(saved.original, path)
            notes = [f"{name}: {reason}" for name, reason in added.reasons.items()]
            notes = notes or ["No signal was added."]
            return Edited("Add signals", added.text, tuple(notes), tuple(added.advice))
        case {"do": "free pins", "pins": list(pins)}:
            text = without_pins(saved.original, lambda *pin: list(pin) in pins)
            return Edited("Free pins", text)
        case {"do": "move pins", "location": str(at), "fields": dict(fields)}:
            moved = {(at, function): str(pin).strip() for function, pin in fields.items()}
            text = with_pins_moved(saved.original, moved)
            return Edited("Move pins", without_pins(text, lambda *pin: moved.get(pin) == ""))
        case {"do": "wire", "boards": dict(boards), "detectors": "occupied" | "clear" | None}:
            saved = replace(saved, original=_with_boards(path, saved, boards))
            track_power = request.get("track_power") is True
            text, _ = with_pins(path, saved, None, request["detectors"], track_power)
            return Edited("Give out pins", text)
    draft = Draft(path, saved)
    label = _change(draft, request)
    return Edited(label, draft.result())


def _change(draft: Draft, request: Mapping[str, Any]) -> str:
    name, fields = request.get("name"), request.get("fields", {})
    match request:
        case {"do": "add", "tool": str(word), "place": place} if word in TOOLS:
            options = options_from(TOOLS[word].form or word, fields)
            options = {key: value for key, value in options.items() if value is not None}
            other = draft.place(request["other"]) if request.get("other") else None
            TOOLS[word].lay(draft, Order(word, name, options, draft.place(place), other))
            return f"Add {word.replace('_', ' ')}"
        case {"do": "add track"}:
            laying.new_track(draft)
            return "Add track"
        case {"do": "join ends", "place": place, "other": other}:
            joining.join_ends(draft, draft.place(place), draft.place(other))
            return "Join ends"
        case {"do": "join to track", "place": place, "other": other, "turns": bool(turns)}:
            joining.join_to_track(draft, draft.place(place), draft.place(other), turns)
            return "Join to track"
        case {"do": "change", "place": wanted}:
            place, thing = _thing(draft, wanted)
            changing.change_thing(draft, place, name, options_from(thing.word, fields))
            return f"Change {thing.word} {thing.name}"
        case {"do": "remove", "place": wanted}:
            place, thing = _thing(draft, wanted)
            changing.remove_thing(draft, place)
            return f"Remove {thing.word} {thing.name}"
        case {"do": "change track", "track": str(track)} if track in draft.plan.tracks:
            changing.change_track(draft, track, name, options_from("track", fields))
            return f"Change track {track}"
        case {"do": "remove track", "track": str(track)} if track in draft.plan.tracks:
            changing.remove_track(draft, track)
            return f"Remove track {track}"
        case {"do": "change plan"}:
            _change_table(draft, (), draft.data, options_from("plan", fields))
            return "Change the railroad"
        case {"do": "change location", "location": str(at)} if at in draft.plan.locations:
            table = draft.typed_location(at)
            _change_table(draft, (LOCATIONS, at), table, options_from("location", fields))
            return f"Change location {at}"
        case {"do": "keep positions", "positions": dict(positions)}:
            for thing, pulses in positions.items():
                for place in draft.mentions(thing)[:1]:
                    changing.change_thing(draft, place, None, {"positions": pulses})
            return "Keep servo positions"
    raise WaysideError("The editor cannot do that. If the plan has changed, try again.")


def _thing(draft: Draft, wanted: object) -> tuple[Place, Element]:
    place = draft.place(wanted)
    if element := draft.element(place):
        return place, element
    raise WaysideError("Choose something on the track first.")


def _change_table(draft: Draft, path: KeyPath, table: Mapping[str, Any], options: Options) -> None:
    """An option such as "dcc.pin" is in a table within it, which goes when its last key does."""
    inner: dict[str, Options] = {}
    for key, value in options.items():
        name, _, last = key.rpartition(".")
        inner.setdefault(name, {})[last] = value
    for name, changes in inner.items():
        left = lowered(table.get(name, {})) | changes
        if name and all(value is None for value in left.values()):
            draft.editor.change(path, {Keyword(name): None})
        else:
            draft.editor.change((*path, Keyword(name)) if name else path, keywords(changes))


def _with_boards(path: Path, saved: SavedText, boards: Mapping[str, object]) -> str:
    """Pins that are wired never move, so the reader refuses a board that lacks them."""
    draft = Draft(path, saved)
    for name, location in draft.plan.locations.items():
        if (board := str(boards.get(name) or location.board)) != location.board:
            draft.editor.change((LOCATIONS, name), keywords({"board": board}))
    return draft.result()
