"""A motor on a hand switch: the board moves the points for the crew.

To the signals it stays a hand switch, and no route locks it. But they go to Stop before it moves,
and an electric lock holds it normal. A toggle that cannot be obeyed yet waits, and a call is
dropped. Whichever changed last wins.
"""

from wayside.logic import cures
from wayside.logic.cures import Cure
from wayside.logic.equations import Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Expression, any_of, bit, was
from wayside.names import Bit, call_for
from wayside.plan.elements import Switch
from wayside.plan.route import circuits_of
from wayside.signalling import track_circuit
from wayside.signalling.design import Design
from wayside.signalling.switches import contacts, machine
from wayside.signalling.switches.contacts import POSITIONS, other_position

# How long the signals stand at Stop before the points start.
LAMPS_DOWN = 100
ARMS_DOWN = 1_500


def add(design: Design, switch: Switch) -> None:
    logic, name, at = design.logic, switch.name, switch.at
    calls = machine.calls(design, switch)
    flipped = {position: _flipped(design, switch, position) for position in POSITIONS}
    due, soon = {}, NEVER
    for position in POSITIONS:
        other, stick = other_position(position), f"{name}.wanted {position}"
        free = logic.permits[name, call_for(position)] = _free_to_move(design, switch, position)
        asked = flipped[position] | calls[position] & free
        kept = was(stick) & free
        if switch.has_toggle:
            kept |= was(stick) & bit(_stood(switch, position))
        needed = machine.needs_stroke(design, switch, position)
        needed &= ~was(machine.moving(switch, position))
        needed = logic.define(f"{name}.needs to go {position}", at, needed)
        wanted = logic.define(stick, at, (asked | kept) & needed & ~calls[other] & ~flipped[other])
        due[position] = logic.define(Bit.DUE.of(name, position), at, wanted & free, Meaning(name))
        if switch.detector_locking:
            # A circuit is clear before it is vacant, and no signal may clear for just that moment.
            clear = track_circuit.all_clear(design, circuits_of(design.plan.graph.nodes[name]))
            soon |= wanted & clear & _unlocked(design, switch, position)
    claim = f"{name}.about to move"
    meaning = Meaning(
        name, when_true=f"{switch.word} {name} is about to move", cure_when_true=cures.wait(name)
    )
    about_to = logic.define(claim, at, any_of(due.values()) | soon, meaning)
    ready = _signals_down(design, switch, claim)
    if switch.detector_locking:
        ready &= any_of(due.values())
    turn = machine.in_its_turn(design, switch, ready)
    machine.add(design, switch, {way: turn & due[way] for way in POSITIONS}, about_to)


def _stood(switch: Switch, position: str) -> str:
    """Where the toggle was last seen, so that an input that fails and recovers is no change."""
    return f"{switch.name}.toggle stood {position}"


def _flipped(design: Design, switch: Switch, position: str) -> Expression:
    """The toggle has just come to this position, or is found there at power-up."""
    if not switch.has_toggle:
        return NEVER
    toggle, stood = machine.toggle(design, switch), _stood(switch, position)
    stands = toggle[position] | was(stood) & ~toggle[other_position(position)]
    design.logic.define(stood, switch.at, stands)
    flipped = toggle[position] & ~was(stood)
    return design.logic.define(f"{switch.name}.flipped {position}", switch.at, flipped)


def _free_to_move(design: Design, switch: Switch, position: str) -> Expression:
    name, free = switch.name, _unlocked(design, switch, position)
    if switch.detector_locking:
        free &= track_circuit.all_vacant(design, circuits_of(design.plan.graph.nodes[name]))
    cure = Cure("unlock", name, f"unlock {switch.word} {name}") if switch.lock else None
    meaning = Meaning(name, f"{switch.word} {name} is locked" if switch.lock else "", cure=cure)
    return design.logic.define(f"{name}.free to go {position}", switch.at, free, meaning)


def _unlocked(design: Design, switch: Switch, position: str) -> Expression:
    if position == "normal" or not switch.lock:
        return ALWAYS
    if switch.lock == "bolt":
        return contacts.bolt(design, switch).open
    # electric_lock.py defines it.
    return was(Bit.UNLOCKED.of(switch.name))


def _signals_down(design: Design, switch: Switch, claim: str) -> Expression:
    routes = [route for route in design.routes if switch.name in route.positions]
    has_arms = any(route.signal.is_semaphore for route in routes)
    down, time = design.proved_down(routes, claim), ARMS_DOWN if has_arms else LAMPS_DOWN
    return design.logic.timer(f"{switch.name}.signals at stop", switch.at, down, time)
