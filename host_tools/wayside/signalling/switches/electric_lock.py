"""The electric lock (the Ann Arbor's wye; Nickel Plate C-42; 49 CFR 236.207).

Taking the padlock off drops the signals first. The lock releases once an approaching train has had
time to stop or arrive, or at once when no such train can exist. It then stays released until the
switch is normal and the padlock is back.
"""

import math
from collections.abc import Iterable

from wayside.logic.cures import Cure
from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Expression, was
from wayside.logic.program import Need
from wayside.names import Bit, Wire
from wayside.plan.elements import Switch
from wayside.plan.pieces import Piece
from wayside.plan.route import Route
from wayside.signalling import dcc, levers, pins, track_circuit, user_logic
from wayside.signalling.design import Design
from wayside.signalling.switches import contacts

# The train must hold the releasing circuit this long, so that a spike on it releases nothing.
QUICK_RELEASE = 1_500


def routes_over_normal(design: Design, switch: Switch) -> list[Route]:
    ends = design.plan.graph.nodes[switch.name]
    routes = dict.fromkeys(route for end in ends for route in design.routes.over(end))
    return [route for route in routes if route.positions[switch.name] == "normal"]


def add(design: Design, switch: Switch) -> None:
    logic, name, at = design.logic, switch.name, switch.at
    padlock = contacts.padlock(design, switch)
    padlock_off = pins.open_bit(Wire.PADLOCK.of(name), at)
    down = design.proved_down(routes_over_normal(design, switch), padlock_off)
    signals_down = logic.define(
        f"{name}.signals down", at, down & dcc.padlock_audible(design, switch)
    )

    time = switch.release_time
    time = design.crew_time(design.plan.rulebook.waits.electric_lock if time is None else time)
    meaning = Meaning(name, f"the lock on {switch.word} {name} is running its time")
    time_run = logic.timer(Bit.RELEASE_TIME.of(name), at, signals_down, time, meaning)

    earned = time_run | _quick_release(design, switch) | _automatic_release(design, switch)
    allowed = _operator_release(design, switch) & user_logic.required_of_lock(design, switch)
    restored = contacts.detected(design, switch, "normal") & padlock.grounded
    stick = Bit.UNLOCKED.of(name)
    relock = Cure("relock", name, f"line {switch.word} {name} normal and replace its padlock")
    unlocked = logic.define(
        stick,
        at,
        signals_down & earned & allowed | was(stick) & ~restored,
        Meaning(name, when_true=f"{switch.word} {name} is unlocked", cure_when_true=relock),
    )
    need, purpose = Need.NEEDED, "lock coil, and its unlocked indicator"
    if switch.has_motor:
        need, purpose = Need.USUAL, "lamp: the switch is unlocked, and will obey its lever"
    pins.drive(design, Function.output(Wire.UNLOCK, name, need, purpose), at, unlocked)
    levers.indicate(design, name, "unlocked", at, unlocked, Need.USUAL)
    levers.indicate(design, name, "padlock_off", at, padlock.open)
    levers.indicate(design, name, "timing", at, signals_down & ~time_run & ~unlocked)


def _quick_release(design: Design, switch: Switch) -> Expression:
    """The train that wants the switch is the one standing in front of it."""
    circuit = switch.release_circuit
    if circuit is None:
        return NEVER
    name, at = switch.name, switch.at
    table = design.plan.locations[design.plan.circuits[circuit].at]
    clear, occupied = Wire.CLEAR.of(circuit), Wire.OCCUPIED.of(circuit)
    if (clear in table.pins and not table.is_inverted(clear)) or table.is_inverted(occupied):
        message = (
            f"a cut wire on releasing circuit {circuit} would pass for a train, and release "
            f"{name} early; wire it as {occupied}, grounded by a train"
        )
        design.warn(name, message)
    stick = f"{name}.train waiting"
    already_there = was(pins.grounded_bit(Wire.PADLOCK.of(name), at)) | was(stick)
    asked = contacts.padlock(design, switch).open
    standing = track_circuit.standing(design, circuit)
    waiting = design.logic.define(stick, at, asked & standing & already_there)
    stood = design.logic.timer(f"{name}.quick release", at, waiting, QUICK_RELEASE)
    return stood & _other_main_vacant(design, switch, circuit)


def _other_main_vacant(design: Design, switch: Switch, releasing: str) -> Expression:
    """At a crossover, the waiting train says nothing of what is coming on the other track."""

    def distance(end: Piece) -> float:
        ways = (enumerate((edge, *edge.straight_on())) for edge in end.edges[:2])
        found = (steps for way in ways for steps, edge in way if edge.piece.circuit == releasing)
        return min(found, default=math.inf)

    ends = sorted(design.plan.graph.nodes[switch.name], key=distance)
    circuits = _circuits_near(design, ends[1:])
    return track_circuit.wired_and_vacant(design, (name for name in circuits if name != releasing))


def _automatic_release(design: Design, switch: Switch) -> Expression:
    """No train is near enough to have accepted a signal over the switch."""
    if switch.lock != "automatic":
        return NEVER
    ends = design.plan.graph.nodes[switch.name]
    return track_circuit.seen_vacant(design, _circuits_near(design, ends))


def _circuits_near(design: Design, ends: Iterable[Piece]) -> list[str]:
    around = map(design.routes.approaches, ends)
    return [circuit for near in around for circuit in near.block + near.block_in_rear]


def _operator_release(design: Design, switch: Switch) -> Expression:
    """One release serves one use. It ends when the padlock goes back on."""
    if switch.lock != "controlled":
        return ALWAYS
    name, at = switch.name, switch.at
    release = levers.control(design, name, "release", at, Need.NEEDED)
    withdraw = levers.control(design, name, "withdraw", at)
    padlock_on = contacts.padlock(design, switch).grounded
    finished = padlock_on & ~was(pins.grounded_bit(Wire.PADLOCK.of(name), at))
    stick = f"{name}.released"
    meaning = Meaning(
        name,
        f"the operator has not released {switch.word} {name}",
        cure=Cure("release", name, f"release {switch.word} {name}"),
    )
    held = was(stick) & ~finished
    released = design.logic.define(stick, at, (release | held) & ~withdraw, meaning)
    levers.indicate(design, name, "released", at, released)
    return released
