"""Power and dual-control switches (Nickel Plate, dual control 4 and 5; 49 CFR 236.302).

A call is obeyed at once or not at all. Nothing remembers a position, so after a restart or a spell
of hand operation no switch moves by itself. A toggle is different: it goes on calling, and the
points follow it as soon as they are free.
"""

from wayside.logic import cures
from wayside.logic.equations import Meaning
from wayside.logic.expressions import ALWAYS, Expression, all_of, any_of, bit, was
from wayside.logic.program import Need
from wayside.names import Bit, call_for
from wayside.plan.elements import Switch
from wayside.signalling import levers, track_circuit
from wayside.signalling.design import Design
from wayside.signalling.route_locking import section_free
from wayside.signalling.switches import machine
from wayside.signalling.switches.contacts import POSITIONS, detected, other_position
from wayside.signalling.switches.machine import ByPosition, moving, needs_stroke, under_power


def lined(design: Design, switch: Switch, position: str) -> Expression:
    """It lies this way, or is on its way there."""
    name = f"{switch.name}.lined {position}"
    if name not in design.logic:
        lying = detected(design, switch, position) & ~bit(moving(switch, other_position(position)))
        meaning = Meaning(
            switch.name,
            f"{switch.word} {switch.name} is not lined {position}",
            cure=cures.line(switch.word, switch.name, position),
        )
        design.logic.define(name, switch.at, bit(moving(switch, position)) | lying, meaning)
    return bit(name)


def takes_requests(design: Design, switch: Switch, position: str) -> Expression:
    """A route may be set over it in this position."""
    result = lined(design, switch, position) & under_power(design, switch)
    if switch.has_toggle:
        stands = machine.toggle(design, switch)[position]
        result &= stands & detected(design, switch, position)
    return result


def add(design: Design, switch: Switch) -> None:
    logic, name, at = design.logic, switch.name, switch.at
    free = logic.define(Bit.FREE.of(name), at, _free_to_move(design, switch), Meaning(name))
    calls = machine.calls(design, switch)
    starts = {}
    for position in POSITIONS:
        agreed = machine.toggle(design, switch)[position] if switch.has_toggle else ALWAYS
        logic.permits[name, call_for(position)] = free & agreed
        called = calls[position] & ~calls[other_position(position)] & free & agreed
        starts[position] = called & needs_stroke(design, switch, position)
    if switch.has_toggle:
        for position, start in _follow_toggle(design, switch, free).items():
            starts[position] |= start
    machine.add(
        design,
        switch,
        {way: logic.define(f"{name}.starts {way}", at, start) for way, start in starts.items()},
    )
    still = all_of(~bit(moving(switch, position)) for position in POSITIONS)
    logic.define(Bit.AT_REST.of(name), at, still & under_power(design, switch), Meaning(name))
    levers.indicate(design, name, "locked", at, ~free, Need.USUAL)
    if switch.kind == "dual-control":
        levers.indicate(design, name, "hand", at, ~under_power(design, switch))


def _free_to_move(design: Design, switch: Switch) -> Expression:
    restart = design.powered_for(switch.at, design.crew_time(design.plan.settings.time_lock))
    unblocked = levers.unblocked(design, switch.name, switch.at, switch.blocking)
    conditions = [under_power(design, switch), unblocked, restart]
    for end in design.plan.graph.nodes[switch.name]:
        assert end.circuit
        conditions.append(track_circuit.vacant(design, end.circuit))
        conditions += [was(section_free(route, end.circuit)) for route in design.routes.over(end)]
    return all_of(conditions)


def _follow_toggle(design: Design, switch: Switch, free: Expression) -> ByPosition:
    """Points that have stuck are tried once. They are tried again when the toggle is worked."""
    logic, name, at = design.logic, switch.name, switch.at
    toggle = machine.toggle(design, switch)
    due = {}
    for position in POSITIONS:
        stick = f"{name}.gave up {position}"
        stuck = was(machine.stalled(switch, position)) | was(stick)
        gave_up = logic.define(stick, at, stuck & ~toggle[other_position(position)])
        needed = needs_stroke(design, switch, position) & ~was(moving(switch, position))
        wanted = toggle[position] & free & needed & ~gave_up
        due[position] = logic.define(Bit.DUE.of(name, position), at, wanted)
    turn = machine.in_its_turn(design, switch, any_of(due.values()))
    return {position: turn & due[position] for position in POSITIONS}
