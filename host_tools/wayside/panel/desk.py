"""The railroad that the panel is showing, its clock, and the requests that the page makes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from wayside.errors import WaysideError
from wayside.harness.entrance_exit import Lining
from wayside.panel.actions import Action, actions_for, actions_for_board, by_a_click, wire_action
from wayside.panel.diagram import Diagram
from wayside.panel.drawing.svg import Appearance, key_of, location_key
from wayside.panel.indications import Indications
from wayside.panel.inspector import describe, keys_for, sentence
from wayside.panel.paths import spot
from wayside.panel.railroads.boards import Boards
from wayside.panel.railroads.emulated import Emulated
from wayside.simulation.trains import Train

SPEEDS = (1, 2, 5, 10, 30, 60)
STEP_S = 1.0


@dataclass
class Seat:
    """What one open page has chosen, and has last been told."""

    chosen: str | None = None
    notice: str = ""
    blamed: list[str] = field(default_factory=list)
    answered: int = 0
    """How many of its requests have been dealt with."""
    offering: bool = False
    """The chosen signal's exits are lit, and a click on one lines the route."""


class Desk:
    def __init__(self, boards: Boards) -> None:
        self.boards = boards
        self.emulated = boards if isinstance(boards, Emulated) else None
        self.diagram = Diagram(boards.plan, boards.compiled.logic)
        compact = Diagram(boards.plan, boards.compiled.logic, True, self.diagram.schematic)
        self.diagrams = self.diagram, compact
        self._linings: list[tuple[Lining, Seat]] = []
        self._painter = Indications(boards, self.diagram.sheet)
        self.indications: dict[str, Appearance] = self._painter.now()
        self._locations = {location_key(name): name for name in boards.plan.locations}
        self.paused = False
        self.speed = 1

    def read_boards(self) -> None:
        """Read the boards, and log whatever has changed."""
        self.boards.refresh()
        before, self.indications = self.indications, self._painter.now()
        for key, shown in self.indications.items():
            if shown.label != before[key].label and "clearing" not in shown.style:
                piece = self._painter.pieces.get(key)
                self.boards.note(piece.element.word if piece else "location", shown.label)
        for lining, seat in self._linings:
            if lining.refusal:
                self._refuse(seat, lining.refusal.sentence, lining.refusal.things)
        self._linings = [(lining, seat) for lining, seat in self._linings if not lining.done]

    def _refuse(self, seat: Seat, sentence: str, things: tuple[str, ...] = ()) -> None:
        seat.notice = sentence
        seat.blamed = [key for key in keys_for(self.boards.plan, things) if key != seat.chosen]
        self.boards.note("refusal", sentence)

    def take(self, seat: Seat, request: Mapping[str, Any]) -> None:
        """Act on one request from a page. Anything that cannot be done is said in its notice."""
        seat.answered += 1
        if request.get("do") not in ("pause", "speed", "step"):
            seat.notice, seat.blamed, seat.offering = "", [], False
        try:
            self._take(seat, request)
        except WaysideError as error:
            self._refuse(seat, str(error))
        self.read_boards()

    def _take(self, seat: Seat, request: Mapping[str, Any]) -> None:
        emulated = self.emulated
        match request:
            case {"do": "choose", "thing": None}:
                seat.chosen = None
            case {"do": "choose" | "click" as how, "thing": str(key)} if self._is_thing(key):
                seat.chosen, seat.offering = key, how == "click"
                if how == "click" and (action := by_a_click(self._actions(key))):
                    action.do()
            case {"do": "act", "thing": str(key), "action": str(label)} if self._is_thing(key):
                self._act(seat, key, label)
            case {"do": "pause", "paused": bool(paused)} if emulated:
                self.paused = paused
            case {"do": "speed", "speed": int(speed)} if emulated and speed in SPEEDS:
                self.speed = speed
            case {"do": "step"} if emulated:
                self.paused = True
                emulated.advance(STEP_S)
            case {"do": "add train", "entrance": int(index), "dispatched": bool(dispatched)} if (
                emulated and index in range(len(emulated.entrances))
            ):
                way = emulated.entrances[index]
                emulated.put_on_train("add_train", way.track, way.direction, dispatched)
            case {"do": "remove" | "reverse" as verb, "train": str(name)} if emulated:
                emulated.work_train(name, verb)
            case _:
                raise WaysideError("The panel cannot do that. If the plan has changed, try again.")

    def _is_thing(self, key: str) -> bool:
        return key in self.indications and bool(self.indications[key].label)

    def _actions(self, key: str) -> list[Action]:
        piece = self._painter.pieces.get(key)
        if piece:
            return actions_for(self.boards, piece)
        return actions_for_board(self.boards, self._locations[key])

    def _act(self, seat: Seat, key: str, label: str) -> None:
        actions = self._actions(key)
        if self.emulated and key not in self._painter.pieces:
            location = self._locations[key]
            pins = self.emulated.pins(location)
            actions += [wire_action(self.emulated, location, pin.function) for pin in pins]
        action = next((action for action in actions if action.label == label), None)
        if action is None:
            raise WaysideError(f'"{label}" cannot be done now.')
        refusal = self.boards.why_refused(*action.control) if action.control else None
        # It is sent all the same: only the field decides.
        if lining := action.do():
            self._linings.append((lining, seat))
        if refusal:
            self._refuse(seat, f"Refused. {refusal.sentence}", refusal.things)

    def railroad(self) -> dict[str, Any]:
        """What the page needs only once."""
        plan, emulated = self.boards.plan, self.emulated
        return {
            "name": plan.name,
            "rulebook": plan.rulebook.name,
            "emulated": bool(emulated),
            "diagrams": [diagram.markup(self.indications) for diagram in self.diagrams],
            "speeds": SPEEDS,
            "entrances": [
                f"{way.track}, heading {way.direction}"
                for way in (emulated.entrances if emulated else ())
            ],
        }

    def frame(self, seat: Seat) -> dict[str, Any]:
        """Everything else that a page shows, but the indications and the log."""
        key = seat.chosen if seat.chosen and self._is_thing(seat.chosen) else None
        actions = self._actions(key) if key else []
        card = None
        if key:
            subject = self._painter.pieces.get(key) or self._locations[key]
            card = describe(self.boards, key, subject, self.indications[key], actions)
        exits = {key_of(each.exit): each.label for each in actions if each.exit and seat.offering}
        exits.pop(key or "", None)
        session = self.emulated.session if self.emulated else None
        boards = [(name, self.indications[key], key) for key, name in self._locations.items()]
        return {
            "clock": {"time": self.boards.clock(), "paused": self.paused, "speed": self.speed},
            "choice": {"card": card, "notice": seat.notice, "blamed": seat.blamed, "exits": exits},
            "answered": seat.answered,
            "boards": [(name, shown.style, shown.state, key) for name, shown, key in boards],
            "traffic": {
                "dispatched": bool(session.operator) if session and session.busy else None,
                "trains": [
                    {
                        "name": train.name,
                        "state": sentence(
                            f"{train.direction}, {train.speed:.0f} mph, {train.state}"
                        ),
                        "places": [_place(train, diagram) for diagram in self.diagrams],
                    }
                    for train in (session.trains if session else ())
                ],
            },
        }


def _place(train: Train, diagram: Diagram) -> tuple[float, float, int] | None:
    """The front of what is on the diagram of a train."""
    for edge, _, along in train.place()[-1:]:
        return spot(diagram.sheet, edge, along)
    return None
