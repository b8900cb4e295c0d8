"""Crossing targets (Ohio Division 297).

A position has no meaning of its own: the plan says which track it favours. When the tender calls
the other position the target shows neither until the diamond is empty, and any train that may have
accepted it has had time to stop.
"""

from wayside.logic import cures
from wayside.logic.cures import Cure
from wayside.logic.equations import Case, Function, Meaning
from wayside.logic.expressions import Expression, bit, was
from wayside.logic.program import Need
from wayside.names import Bit, call_for
from wayside.plan.elements import Diamond
from wayside.plan.pieces import Piece
from wayside.signalling import levers, pins, track_circuit
from wayside.signalling.design import Design


def shows(node: Piece) -> Expression:
    return bit(_stick(node))


def add(design: Design, diamond: Diamond) -> None:
    logic, name, at = design.logic, diamond.name, diamond.at
    resting, other = sorted(design.plan.graph.nodes[name], key=lambda end: not _diamond(end).rests)
    calls = [
        levers.control(design, name, call_for(_diamond(end).target), at, Need.NEEDED)
        for end in (resting, other)
    ]
    moved = f"{name}.away from rest"
    away = logic.define(moved, at, (calls[1] | was(moved)) & ~calls[0])
    neither = ~was(_stick(resting)) & ~was(_stick(other))
    time = design.crew_time(design.plan.settings.time_lock)
    meaning = Meaning(name, f"the target at {name} is running time")
    waited = logic.timer(Bit.TIME_LOCK.of(name), at, neither, time, meaning)
    circuits = str(resting.circuit), str(other.circuit)
    empty = track_circuit.all_vacant(design, circuits)

    for end, rival, called in ((resting, other, ~away), (other, resting, away)):
        position = _diamond(end).target
        around = design.routes.approaches(rival)
        no_train = track_circuit.seen_vacant(design, around.block + around.block_in_rear)
        changed = neither & empty & (waited | no_train)
        text = f"the target at {name} is not {position}"
        held = (track_circuit.held_until_vacant(design, each, text, called) for each in circuits)
        timing = Case(called, f"{text} until its time has run", cures.wait(name))
        cure = Cure(call_for(position), name, f"call the target at {name} {position}")
        meaning = Meaning(name, text, cure=cure, cases=(*held, timing))
        showing = logic.define(_stick(end), at, called & (was(_stick(end)) | changed), meaning)
        purpose = f"target: the right of way for track {end.track}"
        pins.drive(design, Function.output(str(position), name, Need.NEEDED, purpose), at, showing)
        levers.indicate(design, name, str(position), at, showing, Need.USUAL)


def _diamond(node: Piece) -> Diamond:
    assert isinstance(node.element, Diamond)
    return node.element


def _stick(node: Piece) -> str:
    return Bit.SHOWS.of(node.name, str(_diamond(node).target))
