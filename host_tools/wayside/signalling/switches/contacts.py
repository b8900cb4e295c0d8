"""Switch, derail and drawbridge contacts (Ann Arbor 506; 49 CFR 236.205).

A signal trusts what the contacts report. Normal and reverse both open, or both closed, is neither
position. Only where the plan says so does an open contact, or a command, stand for a closed one.
"""

from wayside.logic import cures
from wayside.logic.cures import Cure
from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import ALWAYS, Expression, all_of, bit
from wayside.logic.program import Need
from wayside.names import Bit, Wire
from wayside.plan.elements import Drawbridge, Switch
from wayside.plan.pieces import Piece
from wayside.signalling import dcc, levers, pins, track_circuit
from wayside.signalling.design import Design

POSITIONS = ("normal", "reverse")
LONGEST_SETTLING = 1_000
CONTACT_OVERLAP = 500


def other_position(position: str) -> str:
    return "reverse" if position == "normal" else "normal"


def still(switch: Switch) -> str:
    """Its motor is not running, or about to. machine.py defines it."""
    return Bit.STILL.of(switch.name)


def last_sent(switch: Switch, position: str) -> str:
    """It was sent this way, and has had time to get there. Whatever moves it defines it."""
    return Bit.SENT.of(switch.name, position)


def contacts_agree(design: Design, switch: Switch, position: str) -> Expression:
    """Such contacts as it has are as they should be in this position."""
    return all_of(
        _end_agrees(design, end, position) for end in design.plan.graph.nodes[switch.name]
    )


def reports_reverse(design: Design, switch: Switch) -> bool:
    """Whether it can be detected reverse with no further pin."""
    ends = design.plan.graph.nodes[switch.name]
    return bool(switch.contacts) or all(_has_reverse(design, end) for end in ends)


def detected(design: Design, switch: Switch, position: str) -> Expression:
    """Every end reports this position, in this very scan."""
    return all_of(
        _end_detected(design, end, position) for end in design.plan.graph.nodes[switch.name]
    )


def opened(design: Design, switch: Switch) -> Expression:
    """Every end is known to be open. A cut wire looks the same unless reverse is wired too."""
    return all_of(
        _end_detected(design, end, "reverse")
        if switch.contacts or _has_reverse(design, end)
        else _contact(design, end, "normal").open
        for end in design.plan.graph.nodes[switch.name]
    )


def secure(design: Design, switch: Switch, position: str) -> Expression:
    """A train may be signalled over it in this position."""
    ends = design.plan.graph.nodes[switch.name]
    result = all_of(_end_secure(design, switch, end, position) for end in ends)
    if switch.powered:
        # power_switch.py defines it.
        return result & bit(Bit.AT_REST.of(switch.name))
    return result & bit(still(switch)) if switch.has_motor else result


def padlock(design: Design, switch: Switch) -> pins.Reading:
    dcc.bring_padlock(design, switch)
    return _fitting(
        design,
        switch,
        Wire.PADLOCK,
        "the padlock is in place",
        "has its padlock off",
        "replace the padlock of",
    )


def bolt(design: Design, switch: Switch) -> pins.Reading:
    return _fitting(design, switch, Wire.BOLT, "the switch is bolted", "is unbolted", "bolt")


def selector(design: Design, switch: Switch) -> pins.Reading:
    return _fitting(
        design,
        switch,
        Wire.MOTOR,
        "the selector is at Motor",
        "is in hand operation",
        "select Motor at",
    )


def bridge(design: Design, drawbridge: Drawbridge) -> pins.Reading:
    name = drawbridge.name
    when = "while the bridge is closed and locked"
    function = Function.input(Wire.CLOSED, name, Need.NEEDED, when)
    faults = (f"drawbridge {name} is open", f"drawbridge {name} is closed")
    cure = Cure("close bridge", name, f"close drawbridge {name}")
    return pins.read(design, function, drawbridge.at, faults, (cure, None))


def bridge_secure(design: Design, drawbridge: Drawbridge) -> Expression:
    name = f"{drawbridge.name}.secure"
    if name not in design.logic:
        meaning = Meaning(drawbridge.name, f"drawbridge {drawbridge.name} has only just closed")
        closed = bridge(design, drawbridge).grounded
        design.logic.timer(name, drawbridge.at, closed, _settling(design), meaning)
    return bit(name)


def add_switch(design: Design, switch: Switch) -> None:
    """Report its position, and any fault in its contacts."""
    name, ends = switch.name, design.plan.graph.nodes[switch.name]
    for position in POSITIONS if switch.by_decoder else ():
        meaning = Meaning(name, f"{switch.word} {name} is on its way {position}")
        sent = dcc.sent(design, switch, position)
        design.logic.timer(last_sent(switch, position), switch.at, sent, switch.travel, meaning)
    levers.indicate(
        design, name, "normal", switch.at, detected(design, switch, "normal"), Need.USUAL
    )
    levers.indicate(design, name, "reverse", switch.at, opened(design, switch), Need.USUAL)
    if switch.derail:
        purpose = "red banner: on unless the derail is known to be off the rail"
        banner = Function.output(Wire.BANNER, name, Need.EXTRA, purpose)
        pins.drive(design, banner, switch.at, ~_derail(design, switch).open)
    for end in ends:
        if switch.lacks_contact("normal") or not _has_reverse(design, end):
            continue
        normal, reverse = (_contact(design, end, position) for position in POSITIONS)
        between = normal.open & reverse.open
        if switch.kind == "spring" and end.circuit:
            # Trailing wheels hold the points open for as long as the train lasts.
            between &= track_circuit.clear(design, end.circuit)
        for fault, reading, time in (
            ("closed", normal.grounded & reverse.grounded, CONTACT_OVERLAP),
            ("open", between, switch.motor_timeout),
        ):
            timer = f"{end.end_name}.both {fault}"
            design.logic.timer(timer, end.element.at, reading, time)
            text = f"switch {end.end_name}: its normal and reverse contacts are both {fault}"
            design.logic.alarm(timer, "fault", text)


def add_drawbridge(design: Design, drawbridge: Drawbridge) -> None:
    closed = bridge(design, drawbridge).grounded
    levers.indicate(design, drawbridge.name, "closed", drawbridge.at, closed, Need.USUAL)


def _settling(design: Design) -> int:
    """Long enough for a contact to stop bouncing, and well inside the clear delay."""
    return min(LONGEST_SETTLING, design.plan.settings.clear_delay // 2)


def _end_secure(design: Design, switch: Switch, end: Piece, position: str) -> Expression:
    name = f"{end.end_name}.secure {position}"
    if name not in design.logic:
        ready = _end_detected(design, end, position)
        if end is design.plan.graph.nodes[switch.name][0]:
            ready &= _fittings_secure(design, switch, position)
        meaning = Meaning(switch.name, f"{switch.word} {switch.name} has only just been lined")
        design.logic.timer(name, end.element.at, ready, _settling(design), meaning)
    return bit(name)


def _fittings_secure(design: Design, switch: Switch, position: str) -> Expression:
    result = ALWAYS
    if switch.derail:
        derail = _derail(design, switch)
        result &= derail.grounded if position == "normal" else derail.open
    if switch.electrically_locked:
        result &= _sealed(design, switch)
    if position == "reverse":
        return result
    if switch.lock == "bolt":
        result &= bolt(design, switch).grounded
    if switch.electrically_locked:
        # electric_lock.py defines it.
        result &= padlock(design, switch).grounded & ~bit(Bit.UNLOCKED.of(switch.name))
    return result


def _derail(design: Design, switch: Switch) -> pins.Reading:
    return _fitting(
        design,
        switch,
        Wire.DERAILING,
        "the derail is set",
        "has its derail off",
        "set the derail of",
    )


def _sealed(design: Design, switch: Switch) -> Expression:
    """The emergency release bypasses the logic, so it holds the signals down until it is reset."""
    name, at = switch.name, switch.at
    when = "while the emergency release is sealed"
    function = Function.input(Wire.SEALED, name, Need.EXTRA, when)
    if not pins.offer(design, function, at):
        return ALWAYS
    text = f"the seal on the emergency release of {switch.word} {name} is broken"
    if pins.open_bit(function.name, at) not in design.logic:
        reseal = Cure("reseal", name, f"reset the seal of {name}")
        pins.read(design, function, at, (text, ""), (reseal, None))
        design.logic.alarm(pins.open_bit(function.name, at), "seal", text)
    return bit(pins.grounded_bit(function.name, at))


def _fitting(
    design: Design, switch: Switch, part: Wire, purpose: str, fault: str, remedy: str
) -> pins.Reading:
    name = switch.name
    function = Function.input(part, name, Need.NEEDED, f"while {purpose}")
    faults = (f"{switch.word} {name} {fault}", f"at {switch.word} {name} {purpose}")
    cure = Cure(part.value, name, f"{remedy} {switch.word} {name}")
    return pins.read(design, function, switch.at, faults, (cure, None))


def _end_detected(design: Design, end: Piece, position: str) -> Expression:
    switch = design.plan.switches[end.name]
    if switch.contacts == "none":
        return bit(last_sent(switch, position))
    result = _end_agrees(design, end, position)
    # A lone contact opens as the stroke begins. And a lock must not drop on points about to move.
    if switch.has_motor and (switch.lacks_contact(position) or not switch.powered):
        result &= bit(still(switch))
    return result


def _end_agrees(design: Design, end: Piece, position: str) -> Expression:
    switch = design.plan.switches[end.name]
    if switch.contacts == "none":
        return ALWAYS
    if switch.contacts in POSITIONS:
        lone = _contact(design, end, switch.contacts)
        return lone.grounded if position == switch.contacts else lone.open
    result = _contact(design, end, position).grounded
    if position == "reverse" or _has_reverse(design, end):
        result &= _contact(design, end, other_position(position)).open
    return result


def _has_reverse(design: Design, end: Piece) -> bool:
    """A hand switch needs a reverse contact only if some signal governs over it reversed."""
    switch = design.plan.switches[end.name]
    if switch.contacts or switch.has_motor:
        return not switch.lacks_contact("reverse")
    if any(route.positions[end.name] == "reverse" for route in design.routes.over(end)):
        return True
    return pins.offer(design, _contact_function(end, "reverse", Need.EXTRA), end.element.at)


def _contact_function(end: Piece, position: str, need: Need) -> Function:
    when = f"while the points lie {position}"
    return Function.input(position, end.name, need, when, end.end_name)


def _lining(switch: Switch, position: str) -> Cure:
    # With a motor, `why` finds the lock for itself, as what would refuse the call.
    if position == "reverse" and switch.lock and not switch.has_motor:
        return cures.unlock_and_open(switch.word, switch.name)
    return cures.line(switch.word, switch.name, position)


def _contact(design: Design, end: Piece, position: str) -> pins.Reading:
    thing = f"{end.element.word} {end.name}"
    missing = f"{thing} is open" if position == "normal" else f"{thing} is not lined reverse"
    faults = (missing, f"{thing} reports {position}")
    switch = design.plan.switches[end.name]
    there, away = (_lining(switch, way) for way in (position, other_position(position)))
    function = _contact_function(end, position, Need.NEEDED)
    return pins.read(design, function, end.element.at, faults, (there, away))
