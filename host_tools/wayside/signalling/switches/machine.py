"""What every switch motor does, whoever works it: the stroke, the frog relay, and taking turns.

A stroke that has begun is finished, unless it is called back, the selector goes to Hand or the
motor runs out of time. Where no contact can say that the points have arrived, the clock does.
"""

from wayside.logic import cures
from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Expression, all_of, any_of, bit, was
from wayside.logic.program import Need
from wayside.names import MOTOR_TO, Bit, Wire, call_for
from wayside.plan.elements import Switch
from wayside.signalling import levers, pins
from wayside.signalling.design import Design
from wayside.signalling.switches import contacts
from wayside.signalling.switches.contacts import (
    POSITIONS,
    contacts_agree,
    last_sent,
    other_position,
)

# A stall motor's contacts change over before the end of its stroke.
RUN_ON = 1_000
TRAVEL_MARGIN = 250
COIL_PULSE = 200
# Longer than a motor's starting surge. A capacitor-discharge unit must also recharge.
BETWEEN_STARTS, BETWEEN_COILS = 300, 700
FIRST_START = 500

ByPosition = dict[str, Expression]


def moving(switch: Switch, position: str) -> str:
    return Bit.MOVING.of(switch.name, position)


def stalled(switch: Switch, position: str) -> str:
    return Bit.STALLED.of(switch.name, position)


def under_power(design: Design, switch: Switch) -> Expression:
    if switch.kind != "dual-control":
        return ALWAYS
    return contacts.selector(design, switch).grounded


def calls(design: Design, switch: Switch) -> ByPosition:
    """From its buttons, the panel or a code line. Each lasts one scan."""
    buttons = switch.lever == "buttons"
    need = Need.EXTRA if switch.has_toggle else Need.NEEDED
    return {
        position: levers.control(design, switch.name, call_for(position), switch.at, need, buttons)
        for position in POSITIONS
    }


def toggle(design: Design, switch: Switch) -> ByPosition:
    """Where its toggle stands. One that cannot be read stands nowhere."""
    if not switch.has_toggle:
        return dict.fromkeys(POSITIONS, NEVER)
    name, when = switch.name, "while the toggle stands at reverse"
    function = Function.input(Wire.LEVER_REVERSE, name, Need.NEEDED, when)
    normal, reverse = (f"the toggle of {switch.word} {name} stands at {way}" for way in POSITIONS)
    flips = [cures.flip(switch.word, name, position) for position in POSITIONS]
    reading = pins.read(design, function, switch.at, (normal, reverse), (flips[1], flips[0]))
    return {"normal": reading.open, "reverse": reading.grounded}


def needs_stroke(design: Design, switch: Switch, position: str) -> Expression:
    """The points are not known to lie this way."""
    there = contacts_agree(design, switch, position)
    if switch.lacks_contact(position):
        there &= was(last_sent(switch, position))
    return ~there | was(moving(switch, other_position(position)))


def in_its_turn(design: Design, switch: Switch, ready: Expression) -> Expression:
    """True for the scan in which a motor that has been waiting may start."""
    design.logic.define(_ready(switch), switch.at, ready)
    return bit(_turn(switch))


def take_turns(design: Design) -> None:
    """Toggles all call at once at power-up, and one supply cannot start every motor together."""
    logic = design.logic
    waiting = [switch for switch in design.plan.switches.values() if _ready(switch) in logic]
    for at in dict.fromkeys(switch.at for switch in waiting):
        here = [switch for switch in waiting if switch.at == at]
        busy, over = f"{at} starting a motor", f"{at} started a motor"
        free = design.powered_for(at, FIRST_START) & ~was(busy)
        for switch in here:
            logic.define(_turn(switch), at, free & bit(_ready(switch)))
            if switch is not here[-1]:
                free = logic.define(
                    f"{switch.name}.passes its turn", at, free & ~bit(_ready(switch))
                )
        starts = any_of(bit(_turn(switch)) for switch in here)
        has_coils = any(switch.motor == "twin-coil" for switch in here)
        starting = logic.define(busy, at, starts | was(busy) & ~was(over))
        logic.timer(over, at, starting, BETWEEN_COILS if has_coils else BETWEEN_STARTS)


def add(design: Design, switch: Switch, starts: ByPosition, about_to: Expression = NEVER) -> None:
    logic, name, at = design.logic, switch.name, switch.at
    for position in POSITIONS:
        _stroke(design, switch, position, starts)
    idle = all_of(~bit(moving(switch, position)) for position in POSITIONS)
    if not switch.powered:
        # `about_to` covers the scan in which it starts. The start waits on the signals, which read
        # this bit, so reading the stroke itself would make a circle through their boards.
        was_idle = all_of(~was(moving(switch, position)) for position in POSITIONS)
        meaning = Meaning(name, f"{switch.word} {name} is moving")
        logic.define(contacts.still(switch), at, was_idle & ~about_to, meaning)
    elif switch.contacts:
        logic.define(contacts.still(switch), at, idle, Meaning(name))
    for position in filter(switch.lacks_contact, POSITIONS):
        sent = last_sent(switch, position)
        stands = (was(_arrived(switch, position)) | was(sent)) & idle & under_power(design, switch)
        meaning = Meaning(
            name,
            f"{switch.word} {name} is not known to lie {position}",
            cure=cures.line(switch.word, name, position),
        )
        logic.define(sent, at, stands, meaning)
    if switch.frog:
        _frog(design, switch)


def _ready(switch: Switch) -> str:
    return f"{switch.name}.ready to start"


def _turn(switch: Switch) -> str:
    return f"{switch.name}.its turn"


def _arrived(switch: Switch, position: str) -> str:
    return Bit.ARRIVED.of(switch.name, position)


def _stroke(design: Design, switch: Switch, position: str, starts: ByPosition) -> None:
    logic, name, at = design.logic, switch.name, switch.at
    stick, arrived = moving(switch, position), _arrived(switch, position)
    held = was(stick) & ~was(arrived) & ~was(stalled(switch, position))
    held &= ~starts[other_position(position)] & under_power(design, switch)
    meaning = Meaning(
        name, when_true=f"{switch.word} {name} is moving", cure_when_true=cures.wait(name)
    )
    running = logic.define(stick, at, starts[position] | held, meaning)
    there = contacts_agree(design, switch, position)
    time = switch.travel + TRAVEL_MARGIN if switch.lacks_contact(position) else RUN_ON
    logic.timer(arrived, at, running & there, time)
    if switch.contacts == "none":
        logic.define(stalled(switch, position), at, NEVER)
    else:
        gave_up = logic.timer(stalled(switch, position), at, running & ~there, switch.motor_timeout)
        failed = f"{name}.failed {position}"
        meaning = Meaning(
            name,
            when_true=f"{switch.word} {name} stuck when it was last sent {position}",
            cure_when_true=cures.free(switch.word, name),
        )
        stuck = logic.define(failed, at, gave_up | was(failed) & ~running, meaning)
        logic.hindrances[name, call_for(position)] = stuck
        logic.alarm(failed, "fault", f"{switch.word} {name} did not reach {position} in time")
    if switch.motor == "twin-coil":
        running &= ~logic.timer(f"{name}.pulsed {position}", at, running, COIL_PULSE)
    purpose = {
        "twin-coil": f"driver for the coil that throws the points {position}, and its diode",
        "stall": f"H-bridge input: on while it drives the points {position}",
    }.get(switch.motor, "")
    motor = Function.output(MOTOR_TO[position], name, Need.NEEDED, purpose)
    pins.drive(design, motor, at, running)


def _frog(design: Design, switch: Switch) -> None:
    """It changes while neither point touches a stock rail, so that it shorts nothing."""
    logic, name, at = design.logic, switch.name, switch.at
    turns = {}
    for position in POSITIONS:
        running = bit(moving(switch, position))
        halfway = logic.timer(f"{name}.halfway {position}", at, running, switch.travel // 2)
        lies = (
            contacts.detected(design, switch, position)
            if position == "normal"
            else contacts.opened(design, switch)
        )
        idle = ~running & ~bit(moving(switch, other_position(position)))
        turns[position] = logic.define(f"{name}.frog to {position}", at, halfway | lies & idle)
    stick = f"{name}.frog reversed"
    reversed_ = logic.define(stick, at, (turns["reverse"] | was(stick)) & ~turns["normal"])
    purpose = "frog relay: on while the points lie reverse"
    pins.drive(design, Function.output(Wire.FROG, name, Need.NEEDED, purpose), at, reversed_)
