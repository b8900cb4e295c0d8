"""Modular Signal System ports.

The block that crosses the module's end is shared: both sides pull its line low. Each side also
tells the other what its first signal shows. An input is grounded, and an output on, while its line
is active. An unplugged cable reads clear, which no software can mend.
"""

from collections.abc import Callable

from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import NEVER, Expression, bit, was
from wayside.logic.program import Need
from wayside.names import MSS_IN, MSS_OUT, Bit, name_of
from wayside.plan.elements import Drawbridge, MssPort, Signal, Switch
from wayside.plan.pieces import Piece
from wayside.plan.route import circuits_of
from wayside.plan.routes import starts_block
from wayside.rulebooks.model import SPEED_RANK
from wayside.signalling import pins, track_circuit
from wayside.signalling.aspect_choice import MEDIUM, NORMAL, Needs
from wayside.signalling.design import Design
from wayside.signalling.switches import contacts

LINES = {
    "occupied": "Occupied (pin 4)",
    "approach": "Approach (pin 2 in, 6 out)",
    "advance": "Advance Approach (pin 1 in, 3 out)",
    "diverging": "Approach Diverging (pin 8)",
}
# Pin 8 is one wire for both ways, so the board hears what it sends, until its input has settled.
OWN_ECHO = 100


def block_clear(design: Design, port: MssPort) -> Expression:
    """The neighbour's detectors may lose a dirty wheel, as ours may."""
    name = Bit.CLEAR.of(port.name)
    if name not in design.logic:
        line = _line(design, port, "occupied", "reports its block occupied")
        meaning = Meaning(port.name, f"the block at {port.name} is waiting out its clear delay")
        design.logic.timer(name, port.at, line.open, design.plan.settings.clear_delay, meaning)
    return bit(name)


def next_shows(design: Design, port: MssPort, needs: Needs) -> Expression:
    result = _line(design, port, "approach", "reports its next signal restrictive").open
    if pins.offer(design, _input(port, "diverging", Need.EXTRA), port.at):
        diverging = _line(design, port, "diverging", "reports a diverging route", Need.EXTRA)
        result &= diverging.open
        if needs.speed <= MEDIUM:
            result |= diverging.grounded & _not_sending_diverging(design, port)
    if needs.clear_beyond:
        result &= _line(design, port, "advance", "reports a stop at its second signal").open
    return result


def add_outputs(
    design: Design, port: MssPort, signal_shows: Callable[[Signal, Needs], Expression]
) -> None:
    """Tell the neighbour about this module's share of the block, and its first signal."""
    share, first = _share(design, port)
    clear = track_circuit.all_clear(design, circuits_of(share))
    for other in share:
        if isinstance(other.element, Switch):
            clear &= contacts.secure(design, design.plan.switches[other.name], "normal")
        elif isinstance(other.element, Drawbridge):
            clear &= contacts.bridge_secure(design, other.element)

    def shows(needs: Needs) -> Expression:
        return signal_shows(first, needs) if first else NEVER

    def define(state: str, expression: Expression) -> Expression:
        return design.logic.define(name_of(port.name, state), port.at, expression)

    def send(line: str, need: Need, active: Expression) -> None:
        purpose = f"on to send {LINES[line]}"
        function = Function.output(MSS_OUT[line], port.name, need, purpose)
        pins.drive(design, function, port.at, active)
        pins.offer(design, _input(port, line, Need.EXTRA), port.at)

    by_route = any(each.speed == "diverging" for each in design.plan.rulebook.aspects.values())
    turnout = shows(Needs(SPEED_RANK["diverging"] if by_route else MEDIUM))
    passable = define("first signal passable", shows(Needs(NORMAL)))
    beyond = shows(Needs(NORMAL, clear_beyond=True))
    send("occupied", Need.NEEDED, ~define("share clear", clear))
    send("approach", Need.NEEDED, ~passable)
    send("advance", Need.USUAL, ~define("no warning beyond", beyond | ~passable))
    send("diverging", Need.USUAL, define("sending diverging", turnout & ~passable))


def _share(design: Design, port: MssPort) -> tuple[list[Piece], Signal | None]:
    """What lies between the port and the first signal that a train from the neighbour meets.

    Where trains only leave, it ends at their last signal. That signal reads the shared line, and
    must not be dropped by a train in rear of it.
    """
    node = design.plan.graph.nodes[port.name][0]
    inward = next(edge for edge in node.edges if edge.onward)
    entered = design.plan.graph.with_traffic(inward)
    share: list[Piece] = []
    for edge in inward.straight_on():
        if starts_block(edge):
            return share, edge.signal
        if starts_block(edge.reverse) and not entered:
            break
        share.append(edge.piece)
    return share, None


def _not_sending_diverging(design: Design, port: MssPort) -> Expression:
    name = f"{port.name}.pin 8 free"
    if name not in design.logic:
        meaning = Meaning(port.name, f"port {port.name} is itself sending Approach Diverging")
        design.logic.timer(name, port.at, ~was(f"{port.name}.sending diverging"), OWN_ECHO, meaning)
    return bit(name)


def _input(port: MssPort, line: str, need: Need) -> Function:
    when = f"while the neighbour sends {LINES[line]}"
    return Function.input(MSS_IN[line], port.name, need, when)


def _line(
    design: Design, port: MssPort, line: str, fault: str, need: Need = Need.NEEDED
) -> pins.Reading:
    faults = ("", f"the module at {port.name} {fault}")
    return pins.read(design, _input(port, line, need), port.at, faults)
