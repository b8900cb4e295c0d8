"""Route, time and approach locking (49 CFR 236.302, 236.305, 236.309).

A route that has been signalled stays locked until its train has gone through, section by section,
or until the time lock has run. That time runs after a cancellation. It also runs by itself when the
plant is vacant though no train was seen to go through: one backed out, vanished, or never was.

"Free" is the true state, so a board that restarts finds every route locked and runs the time.
"""

from collections.abc import Iterable

from wayside.logic import cures
from wayside.logic.equations import Case, Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Expression, any_of, bit, was
from wayside.names import Bit
from wayside.plan.elements import Signal
from wayside.plan.route import Route
from wayside.signalling import levers, passage, track_circuit
from wayside.signalling.design import Design, governs, was_signalled


def is_set(route: Route) -> str:
    """The bit that holds the operator's request. home_signal.py defines it."""
    return Bit.SET.of(route.name)


def taken(signal: Signal) -> str:
    """True in the scan in which a train passes the signal. home_signal.py defines it."""
    return f"{signal.name}.taken"


def was_offered(route: Route) -> Expression:
    """It has shown and is still set. A train may be too close to stop, though it has dropped."""
    return was(Bit.OFFERED.of(route.name))


def section_free(route: Route, circuit: str) -> str:
    return Bit.FREE_IN.of(route.name, circuit)


def all_free(route: Route) -> str:
    return section_free(route, route.sections[-1]) if route.sections else Bit.FREE.of(route.name)


def in_use(route: Route) -> str:
    """It has been signalled since it was last free."""
    return Bit.IN_USE.of(route.name)


def awaits_train(route: Route) -> str:
    """A train has taken the signal, and nobody has cancelled the route since."""
    return f"{route.name}.awaits train"


def time_lock(design: Design, signal: Signal) -> int:
    return design.crew_time(design.plan.time_lock_of(signal))


def time_has_run(route: Route) -> Expression:
    return bit(Bit.TIME_LOCK.of(route.name))


def gone_through(route: Route) -> Expression:
    """Its train has been seen beyond the last section."""
    return any_of(bit(passage.passed(route, circuit)) for circuit in route.sections[-1:])


def time_locked(route: Route) -> Expression:
    return bit(f"{route.name}.running time") & ~time_has_run(route) & ~bit(all_free(route))


def timing(route: Route, text: str) -> Case:
    words = f"{text} while its time lock runs"
    return Case(time_locked(route), words, cures.wait(route.signal.name))


def locked_by(design: Design, route: Route, text: str, stretch: Iterable[str] = ()) -> Meaning:
    """Its request, a train or its time lock holds it, and each is cured in its own way."""
    name = route.signal.name
    if design.automatic_diamond(route.signal):
        unseen = bit(awaits_train(route)) & track_circuit.all_vacant(design, route.sections)
        overdue = Case(unseen, f"{text} until its approach timeout has run", cures.wait(name))
        return Meaning(name, text, cure=cures.take_turn(name), cases=(timing(route, text), overdue))

    def occupied(circuit: str, while_: Expression) -> Case:
        return track_circuit.held_until_vacant(design, circuit, text, while_)

    cases = (
        Case(bit(is_set(route)), text, cures.time_out(name)),
        *(occupied(circuit, ~bit(section_free(route, circuit))) for circuit in route.sections),
        timing(route, text),
        *(occupied(circuit, bit(all_free(route))) for circuit in stretch),
    )
    return Meaning(name, text, cure=cures.give_up(name), cases=cases)


def add(design: Design, route: Route, cancel: Expression) -> None:
    logic, name, at = design.logic, route.name, route.signal.at
    idle, was_free = ~bit(is_set(route)), was(all_free(route))
    unused = Bit.UNUSED.of(name)
    logic.define(unused, at, (was_free | was(unused)) & ~was_signalled(route))
    used = logic.define(in_use(route), at, was_signalled(route) | was(in_use(route)) & ~was_free)
    logic.define(Bit.OFFERED.of(name), at, governs(route) | was_offered(route) & ~idle)
    took = bit(taken(route.signal)) & was_offered(route)
    stick = awaits_train(route)
    awaited = logic.define(stick, at, (took | was(stick) & ~was_free) & idle & ~cancel)
    passed = passage.sections_passed(design, route, used)

    cancelled = idle & ~awaited & ~was_free
    lost = awaited & _no_train_to_wait_for(design, route, passed)
    if design.automatic_diamond(route.signal):
        # A short engine may be standing in the diamond's dead section.
        lost &= bit(Bit.APPROACH_TIMEOUT.of(route.signal.name))
    running = logic.define(f"{name}.running time", at, cancelled | lost)
    time = time_lock(design, route.signal)
    meaning = Meaning(route.signal.name, f"the time lock of signal {route.signal.name} is running")
    released = logic.timer(Bit.TIME_LOCK.of(name), at, running, time, meaning)
    released |= running & ~awaited & _nothing_approaching(design, route)

    meaning = locked_by(design, route, f"the route of signal {route.signal.name} is locked")
    free_in_rear = ALWAYS
    for circuit in route.sections:
        stick = section_free(route, circuit)
        behind = passed[circuit] & passage.left_behind(design, route, circuit)
        freed = free_in_rear & (behind | released & track_circuit.vacant(design, circuit))
        freed &= track_circuit.all_vacant(design, _on_both_sides_of(route, circuit))
        free_in_rear = logic.define(stick, at, idle & (was(stick) | bit(unused) | freed), meaning)
    if not route.sections:
        logic.define(all_free(route), at, idle & (was_free | bit(unused) | released), meaning)
    levers.indicate(design, name, "set", at, ~idle)
    levers.indicate(design, name, "locked", at, ~bit(all_free(route)))


def _on_both_sides_of(route: Route, section: str) -> list[str]:
    """The circuits that it runs through before this one and after. A train there may be either."""
    passed = [edge.piece.circuit for edge in route.edges]
    last = len(passed) - 1 - passed[::-1].index(section)
    return [name for name in route.circuits if name in passed[:last] and name in passed[last + 1 :]]


def _no_train_to_wait_for(
    design: Design, route: Route, passed: dict[str, Expression]
) -> Expression:
    """The first section that is still locked is vacant, and nothing was seen to leave it."""
    result, free_in_rear = NEVER if route.sections else ALWAYS, ALWAYS
    has_approach = any(
        track_circuit.has_detector(design, name) for name in design.routes.circuit_in_rear(route)
    )
    for circuit in route.sections:
        free = was(section_free(route, circuit))
        stalled = passage.left_behind(design, route, circuit) & ~passed[circuit]
        if not (has_approach or track_circuit.has_detector(design, circuit)):
            stalled = ALWAYS
        result |= free_in_rear & ~free & stalled
        free_in_rear = free
    return result


def _nothing_approaching(design: Design, route: Route) -> Expression:
    """Approach locking: no crew can have seen this signal, or those that warn of it."""
    approach = design.routes.warned(route) if route.signal.approach_locking else ()
    if not approach or not all(track_circuit.has_detector(design, c) for c in route.circuits[:1]):
        return NEVER
    # After a restart nothing is in use, so the whole time runs.
    return bit(in_use(route)) & track_circuit.seen_vacant(design, approach)
