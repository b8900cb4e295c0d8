"""Track circuits.

A circuit drops at once and picks up slowly, so dirty wheels improve nothing. "Not clear" is enough
to hold a signal down, but it is no evidence of a train: a dead expander or a silent board is not
clear either. Whatever a train must earn asks for `train`, `standing` or `proved`.

A circuit with no detector holds no signal down, and never has a train.
"""

from collections.abc import Callable, Iterable
from functools import wraps

from wayside.logic import cures
from wayside.logic.cures import Cure
from wayside.logic.equations import Case, Function, Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Expression, all_of, any_of, bit, was
from wayside.logic.program import Need
from wayside.names import Bit, Wire
from wayside.plan.elements import Circuit
from wayside.signalling import eyes, levers, pins
from wayside.signalling.design import DETECTOR_WARM_UP, Design

# Losing shunt for 5 s must release nothing (49 CFR 236.309). The rest covers the scan period.
LOSS_OF_SHUNT = 5_050
LONGEST_SPIKE = 500

State = Callable[[Design, str], Expression]


def has_detector(design: Design, name: str) -> bool:
    return design.plan.circuits[name].detector != "none"


def without_a_detector(value: Expression) -> Callable[[State], State]:
    def decorate(state: State) -> State:
        @wraps(state)
        def read(design: Design, name: str) -> Expression:
            return state(design, name) if has_detector(design, name) else value

        return read

    return decorate


@without_a_detector(ALWAYS)
def clear(design: Design, name: str) -> Expression:
    """It has read clear, unbroken, for its clear delay."""
    if Bit.CLEAR.of(name) not in design.logic:
        circuit = design.plan.circuits[name]
        reads_clear = _reads_clear(design, circuit)
        meaning = Meaning(name, f"circuit {name} is waiting out its clear delay")
        delay = _clear_delay(design, circuit)
        design.logic.timer(Bit.CLEAR.of(name), circuit.at, reads_clear, delay, meaning)
    return bit(Bit.CLEAR.of(name))


@without_a_detector(ALWAYS)
def vacant(design: Design, name: str) -> Expression:
    """Clear for long enough to release a lock."""
    circuit = design.plan.circuits[name]
    if _clear_delay(design, circuit) >= LOSS_OF_SHUNT:
        return clear(design, name)
    if f"{name}.vacant" not in design.logic:
        reads_clear = _reads_clear(design, circuit)
        meaning = Meaning(name, f"circuit {name} has not been clear for 5 s")
        run = design.plan.clear_delay_of(circuit) if circuit.detector == "eyes" else 0
        time = max(LOSS_OF_SHUNT - run, 0)
        design.logic.timer(f"{name}.vacant", circuit.at, reads_clear, time, meaning)
    return bit(f"{name}.vacant")


@without_a_detector(NEVER)
def train(design: Design, name: str) -> Expression:
    """A train has been detected, and the circuit has not counted as clear since."""
    stick = Bit.TRAIN.of(name)
    if stick not in design.logic:
        circuit = design.plan.circuits[name]
        reads_clear, reads_occupied = _detector(design, circuit)
        held = was(stick) & (reads_occupied | reads_clear & ~clear(design, name))
        meaning = Meaning(
            name,
            f"circuit {name} has no train",
            f"circuit {name} is occupied",
            cure=Cure("occupy", name, f"bring a train onto circuit {name}"),
            cure_when_true=cures.vacate(name),
        )
        design.logic.define(stick, circuit.at, shunted(design, name) | held, meaning)
    return bit(stick)


@without_a_detector(NEVER)
def shunted(design: Design, name: str) -> Expression:
    """It reads occupied in this very scan."""
    circuit = design.plan.circuits[name]
    return _detector(design, circuit).open & _track_power(design, circuit)


@without_a_detector(NEVER)
def standing(design: Design, name: str) -> Expression:
    """It is shunted, and has been seen clear since power-up: its wire is not simply broken."""
    if f"{name}.standing" not in design.logic:
        at = design.plan.circuits[name].at
        proved = f"{name}.seen clear"
        seen_clear = design.logic.define(proved, at, clear(design, name) | was(proved))
        meaning = Meaning(name, f"no train is standing on circuit {name}")
        design.logic.define(f"{name}.standing", at, shunted(design, name) & seen_clear, meaning)
    return bit(f"{name}.standing")


@without_a_detector(NEVER)
def proved(design: Design, name: str) -> Expression:
    """Its train has shunted it for longer than a spike lasts."""
    stick = Bit.TRAIN_PROVED.of(name)
    if stick not in design.logic:
        at = design.plan.circuits[name].at
        lasted = design.logic.timer(f"{name}.shunt held", at, shunted(design, name), LONGEST_SPIKE)
        design.logic.define(stick, at, train(design, name) & (lasted | was(stick)), Meaning(name))
    return bit(stick)


def newly_proved(design: Design, name: str, at: str) -> Expression:
    return _rises(design, proved(design, name), at)


def no_mere_spike(design: Design, name: str) -> Expression:
    return proved(design, name) | shunted(design, name)


def newly_occupied(design: Design, name: str, at: str) -> Expression:
    """As `just_entered`, but also while it is waiting out its clear delay with no train."""
    return _rises(design, train(design, name), at)


def _rises(design: Design, state: Expression, at: str) -> Expression:
    """As the board at `at` sees it. A link that comes back up must not pass for a change."""
    for name, _, _ in state.contacts():
        home = design.logic.location_of[name]
        if home == at:
            return state & ~was(name)
        if f"{name} not" not in design.logic:
            design.logic.define(f"{name} not", home, ~state)
        return state & was(f"{name} not")
    return NEVER


@without_a_detector(NEVER)
def leaving(design: Design, name: str) -> Expression:
    """Its train has gone for longer than a spike lasts. Another may be close behind."""
    circuit, gap = design.plan.circuits[name], f"{name}.gap"
    if _clear_delay(design, circuit) <= LONGEST_SPIKE:
        return just_left(design, name)
    if gap not in design.logic:
        reads_clear = _detector(design, circuit).grounded & _track_power(design, circuit)
        design.logic.timer(gap, circuit.at, reads_clear, LONGEST_SPIKE)
    return bit(gap) & had_train(design, name)


def just_entered(design: Design, name: str) -> Expression:
    return train(design, name) & was_clear(design, name)


def just_left(design: Design, name: str) -> Expression:
    return clear(design, name) & had_train(design, name)


@without_a_detector(ALWAYS)
def was_clear(design: Design, name: str) -> Expression:
    clear(design, name)
    return was(Bit.CLEAR.of(name))


@without_a_detector(NEVER)
def had_train(design: Design, name: str) -> Expression:
    train(design, name)
    return was(Bit.TRAIN.of(name))


def all_clear(design: Design, names: Iterable[str]) -> Expression:
    return all_of(clear(design, name) for name in names)


def all_vacant(design: Design, names: Iterable[str]) -> Expression:
    return all_of(vacant(design, name) for name in names)


def seen_vacant(design: Design, names: Iterable[str]) -> Expression:
    """Enough to cut a wait short. Track with no detector may hold a train."""
    names = list(names)
    return all_vacant(design, names) if all(has_detector(design, n) for n in names) else NEVER


def wired_and_vacant(design: Design, names: Iterable[str]) -> Expression:
    """The same, but a detector that has no pin is not asked for: the time runs instead."""
    names = list(names)
    return all_vacant(design, names) if all(is_detected(design, n) for n in names) else NEVER


def held_until_vacant(design: Design, name: str, text: str, while_: Expression) -> Case:
    """For `why`: this circuit is what keeps a thing as the text says."""
    held = while_ & ~vacant(design, name)
    return Case(held, f"{text} until circuit {name} is vacant", cures.vacate(name))


def any_train(design: Design, names: Iterable[str]) -> Expression:
    return any_of(train(design, name) for name in names)


def is_detected(design: Design, name: str) -> bool:
    """Whether its detector is wired. One that no logic reads may go without."""
    if not has_detector(design, name):
        return False
    circuit = design.plan.circuits[name]
    read = (
        circuit.detector == "eyes"
        or pins.grounded_bit(Wire.CLEAR.of(name), circuit.at) in design.logic
    )
    return read or pins.offer(design, _detector_function(circuit, Need.USUAL), circuit.at)


def add_indications(design: Design, circuit: Circuit) -> None:
    name = circuit.name
    if circuit.annunciate:
        _annunciate(design, circuit)
    if is_detected(design, name):
        levers.indicate(design, name, "clear", circuit.at, clear(design, name))
        levers.light(design, name, "occupied", ~clear(design, name), Need.USUAL)


def _annunciate(design: Design, circuit: Circuit) -> None:
    """Nickel Plate C-51: ring for an approaching train until the operator answers."""
    name, at = circuit.name, circuit.at
    answered = levers.control(design, name, "acknowledge", at, Need.USUAL)
    stick = f"{name}.ringing"
    rings = (was_clear(design, name) | was(stick)) & train(design, name) & ~answered
    ringing = design.logic.define(stick, at, rings)
    levers.indicate(design, name, "ringing", at, ringing)
    bell = Function.output(Wire.BELL, name, Need.NEEDED, "annunciator bell")
    for location in levers.lever_locations(design, bell) or [at]:
        pins.drive(design, bell, location, ringing)


def _reads_clear(design: Design, circuit: Circuit) -> Expression:
    result = _detector(design, circuit).grounded & _track_power(design, circuit)
    if _clear_delay(design, circuit) < DETECTOR_WARM_UP and circuit.detector != "eyes":
        result &= design.powered_for(circuit.at, DETECTOR_WARM_UP)
    return result


def _clear_delay(design: Design, circuit: Circuit) -> int:
    """Each eye runs the delay for itself, so none is left for their circuit."""
    return 0 if circuit.detector == "eyes" else design.plan.clear_delay_of(circuit)


def _detector_function(circuit: Circuit, need: Need) -> Function:
    function = Function.input(Wire.CLEAR, circuit.name, need, "while the circuit is clear")
    return function.or_wired_as(Wire.OCCUPIED, "while a train is there")


def _detector(design: Design, circuit: Circuit) -> pins.Reading:
    if circuit.detector == "eyes":
        return eyes.reading(design, circuit)
    faults = (f"circuit {circuit.name} is occupied", f"circuit {circuit.name} is clear")
    return pins.read(
        design,
        _detector_function(circuit, Need.NEEDED),
        circuit.at,
        faults,
        (cures.vacate(circuit.name), None),
    )


def _track_power(design: Design, circuit: Circuit) -> Expression:
    """A current detector sees nothing while the rails are dead."""
    name = design.plan.power_district_of(circuit)
    if name is None or circuit.detector == "eyes":
        return ALWAYS
    when = "while the rails have power"
    function = Function.input(Wire.TRACK_POWER, name, Need.NEEDED, when)
    faults = (f"track power is off at {name}", "")
    cure = Cure("power", name, "restore the track power")
    return pins.read(design, function, circuit.at, faults, (cure, None)).grounded
