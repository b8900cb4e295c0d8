"""Modular Signal System ports.

The block that crosses the module's end is shared: both sides pull its line low. Each side also
tells the other what its first signal shows. Every line is active low, except Approach Diverging
in version 2. An unplugged cable reads clear, which no software can mend.
"""

from collections.abc import Callable

from wayside.plan.elements import Drawbridge, MssPort, Signal, Switch
from wayside.plan.routes import circuits_of
from wayside.program.expressions import NEVER, Expression
from wayside.program.logic import Function
from wayside.program.model import Need
from wayside.signalling import pins, switch_position, track_circuit
from wayside.signalling.aspect_choice import MEDIUM, NORMAL, Needs
from wayside.signalling.design import Design


def block_clear(design: Design, port: MssPort) -> Expression:
    return _line(design, port, "occupied", "reports its block occupied").open


def next_shows(design: Design, port: MssPort, needs: Needs) -> Expression:
    result = _line(design, port, "approach", "reports its next signal restrictive").open
    if needs.speed < NORMAL:
        diverging = _line(design, port, "diverging", "")
        result |= diverging.open if port.version == 2 else diverging.grounded
    if needs.clear_beyond:
        result &= _line(design, port, "advance", "reports a stop at its second signal").open
    return result


def add_outputs(
    design: Design, port: MssPort, signal_shows: Callable[[Signal, Needs], Expression]
) -> None:
    """Tell the neighbour about this module's share of the block, and its first signal."""
    logic, at = design.logic, port.at
    node = design.plan.graph.nodes[port.name][0]
    inward = next(way for way in design.plan.graph.directions if node.ways[way])
    share, first = [], None
    for other in design.routes.onward(node, inward):
        element = other.element
        if isinstance(element, Signal) and element.governs_block and element.facing == inward:
            first = element
            break
        share.append(other)

    def shows(needs: Needs) -> Expression:
        return signal_shows(first, needs) if first else NEVER

    clear = track_circuit.all_clear(design, circuits_of(share))
    for other in share:
        if isinstance(other.element, Switch):
            clear &= switch_position.secure(design, design.plan.switches[other.name], "normal")
        elif isinstance(other.element, Drawbridge):
            clear &= switch_position.bridge_secure(design, other.element)

    def pull_low(line: str, need: Need, unless: Expression, inverted: bool = False) -> None:
        good = logic.define(f"{port.name}.{line} released", at, unless)
        purpose = f"on to pull the {line} line low"
        function = Function(f"{port.name}.{line}_out", port.name, False, need, purpose)
        pins.drive(design, function, at, good if inverted else ~good)

    passable, beyond = shows(Needs(NORMAL)), shows(Needs(NORMAL, clear_beyond=True))
    diverging = shows(Needs(MEDIUM)) & ~passable
    pull_low("occupied", Need.NEEDED, clear)
    pull_low("approach", Need.NEEDED, passable)
    pull_low("advance", Need.USUAL, beyond | ~passable)
    pull_low("diverging", Need.USUAL, diverging, inverted=port.version == 3)
    for line in ("occupied", "approach", "advance", "diverging"):
        pins.offer(design, _input(port, line, Need.EXTRA), at)


def _input(port: MssPort, line: str, need: Need) -> Function:
    purpose = f"grounded while the {line} line is low"
    return Function(f"{port.name}.{line}_in", port.name, True, need, purpose)


def _line(design: Design, port: MssPort, line: str, fault: str) -> pins.Reading:
    text = f"the module at {port.name} {fault}" if fault else ""
    return pins.read(design, _input(port, line, Need.NEEDED), port.at, ("", text))
