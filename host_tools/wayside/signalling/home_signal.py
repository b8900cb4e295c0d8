"""Home signals: requests, fleeting, call-on, and who may ask.

A home signal rests at Stop. A request takes the route for which the switches are lined, or is
dropped: it is never stored. A passing train ends it, unless it is fleeted.
"""

from typing import NamedTuple

from wayside.logic.cures import Cure
from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Expression, all_of, any_of, bit, was
from wayside.logic.program import Need
from wayside.names import Bit, Wire, name_of
from wayside.plan.elements import Signal
from wayside.plan.route import Route
from wayside.signalling import levers, passage, pins, route_locking, switching_moves
from wayside.signalling.design import Design
from wayside.signalling.route_locking import is_set, taken, was_offered
from wayside.signalling.switches import power_switch
from wayside.signalling.switches.contacts import detected, other_position
from wayside.signalling.traffic import Traffic


class Requests(NamedTuple):
    """What is being asked of a home signal in this scan."""

    request: Expression
    cancel: Expression
    fleet: Expression = NEVER
    call_on: Expression = NEVER
    take_siding: Expression = NEVER
    has_lever: bool = True
    """False at an automatic interlocking, where there is nothing to block."""


class RequestKind(NamedTuple):
    """How the standing request is to be signalled."""

    call_on: Expression = NEVER
    take_siding: Expression = NEVER


def operator_requests(design: Design, signal: Signal, has_call_on: bool) -> Requests:
    def control(verb: str, fitted: bool = True, need: Need = Need.EXTRA) -> Expression:
        return levers.control(design, signal.name, verb, signal.at, need) if fitted else NEVER

    cancel = control("cancel", need=Need.NEEDED)
    if signal.key:
        return Requests(levers.crew_button(design, signal.name, "key", signal.at), cancel)
    requests = Requests(
        request=control("request", need=Need.NEEDED),
        cancel=cancel,
        fleet=control("fleet", not (signal.consent or signal.manual_block)),
        call_on=control("call_on", has_call_on),
        take_siding=control("take_siding", signal.take_siding, Need.USUAL),
    )
    return _through_emergency_box(design, signal, requests) if signal.emergency_box else requests


def add(design: Design, signal: Signal, requests: Requests, traffic: Traffic) -> RequestKind:
    logic, name, at = design.logic, signal.name, signal.at
    routes = design.routes.of_signal[name]
    kinds = (requests.request, requests.fleet, requests.call_on, requests.take_siding)
    asked = bit(logic.contact(f"{name}.asked", at, any_of(kinds)).bit)
    requested = logic.define(f"{name}.requested", at, any_of(bit(is_set(r)) for r in routes))

    def latest(state: str, pulse: Expression, meaning: Meaning | None = None) -> Expression:
        """The newest request says how the signal is to be worked."""
        stick = name_of(name, state)
        if pulse == NEVER:
            return NEVER
        others = any_of(kind for kind in kinds if kind != pulse)
        return logic.define(stick, at, requested & (pulse | was(stick) & ~asked) & ~others, meaning)

    fleeted = latest(Bit.FLEETED, requests.fleet)
    request_kind = RequestKind(
        latest(Bit.CALLED_ON, requests.call_on, _restricting(name, "has been called on")),
        latest("waved", requests.take_siding, _restricting(name, "is set to take siding")),
    )
    passing = _add_taken(design, signal, called_on=request_kind.call_on != NEVER)
    ended = passing & (ALWAYS if fleeted == NEVER else ~was(Bit.FLEETED.of(name)))
    allowed = levers.unblocked(design, name, at, signal.blocking) if requests.has_lever else ALWAYS
    allowed &= _consent(design, signal, requests.cancel)

    verb = "key" if signal.key else "request"
    cure = Cure(verb, name, f"request signal {name}") if requests.has_lever else None
    unasked = Meaning(name, f"signal {name} has not been requested", last_resort=True, cure=cure)
    overruled = any_of(kind for kind in kinds if kind != requests.call_on)
    permits, call_on_permits = [], []
    for route in routes:
        lined = _lined(design, route)
        unopposed = traffic.unopposed(route)
        available = lined & unopposed
        may_return = NEVER
        if requests.call_on != NEVER:
            may_return = switching_moves.may_return(design, traffic, route)
        permits.append(available & allowed)
        call_on_permits.append((available | lined & may_return) & allowed)
        for verb, also in ("request", NEVER), ("fleet", NEVER), ("call_on", may_return):
            box_shut = logic.permits.get((name, verb), ALWAYS)
            logic.route_permits[route.name, verb] = (unopposed | also) & allowed & box_shut
        held = was(is_set(route)) & ~ended & _still_lined(design, route)
        returns = lined & may_return & requests.call_on & ~overruled
        undisputed = traffic.stands_its_ground(route)
        if may_return != NEVER:
            still_returning = switching_moves.add(design, route, returns, overruled)
            undisputed = undisputed & ~switching_moves.was_returning(route) | still_returning
        held &= undisputed
        accepted = asked & available | returns
        logic.define(is_set(route), at, (accepted | held) & allowed & ~requests.cancel, unasked)
        route_locking.add(design, route, requests.cancel)
    for verb in ("request", "fleet", "call_on", "take_siding", "key", "emergency"):
        possible = any_of(call_on_permits if verb in ("call_on", "emergency") else permits)
        logic.permits[name, verb] = possible & logic.permits.get((name, verb), ALWAYS)

    levers.indicate(design, name, "requested", at, requested)
    levers.indicate(design, name, "time_locked", at, any_of(map(route_locking.time_locked, routes)))
    if fleeted != NEVER:
        levers.indicate(design, name, "fleeted", at, fleeted)
    return request_kind


def _restricting(name: str, words: str) -> Meaning:
    cure = Cure("request", name, f"request signal {name} once its track is clear")
    return Meaning(name, when_true=f"signal {name} {words}", cure_when_true=cure, is_exception=True)


def _add_taken(design: Design, signal: Signal, called_on: bool) -> Expression:
    calling_on = was(Bit.CALLED_ON.of(signal.name)) if called_on else NEVER
    passing = any_of(
        was_offered(route) & passage.passes_signal(design, route, calling_on)
        for route in design.routes.of_signal[signal.name]
    )
    return design.logic.define(taken(signal), signal.at, passing)


def _lined(design: Design, route: Route) -> Expression:
    conditions = []
    for name, position in route.positions.items():
        switch = design.plan.switches[name]
        if switch.powered:
            conditions.append(power_switch.takes_requests(design, switch, position))
        elif route.signal.diverging:
            conditions.append(detected(design, switch, position))
    return all_of(conditions)


def _still_lined(design: Design, route: Route) -> Expression:
    """Points that have been thrown by hand, or never moved, end the request."""
    return all_of(
        ~power_switch.lined(design, switch, other_position(route.positions[name]))
        for name, switch in route.switches.items()
        if switch.powered
    )


def _consent(design: Design, signal: Signal, cancel: Expression) -> Expression:
    """The 1927 entrance signals, and manual block: a second operator agrees to each train."""
    if not (signal.consent or signal.manual_block):
        return ALWAYS
    name, at = signal.name, signal.at
    given = levers.control(design, name, "consent", at, Need.NEEDED)
    withdrawn = levers.control(design, name, "withdraw", at)
    stick = f"{name}.consented"
    meaning = Meaning(
        name,
        f"the other operator has not consented to signal {name}",
        cure=Cure("consent", name, f"get consent for signal {name}"),
    )
    stands = (given | was(stick) & ~cancel) & ~withdrawn & ~bit(taken(signal))
    consented = design.logic.define(stick, at, stands, meaning)
    levers.indicate(design, name, "consented", at, consented, Need.USUAL)
    return consented


def _through_emergency_box(design: Design, signal: Signal, requests: Requests) -> Requests:
    """Boulevard: opening the box takes the plant from the operator.

    Once the time lock has run, the crew's button gives Restricting, under all the usual locking.
    """
    logic, name, at, box = design.logic, signal.name, signal.at, str(signal.emergency_box)
    when = "while the emergency box is shut"
    function = Function.input(Wire.CLOSED, box, Need.NEEDED, when)
    faults = (f"emergency box {box} is open", f"emergency box {box} is shut")
    closed, opened = pins.read(
        design, function, at, faults, (Cure("shut box", box, f"shut emergency box {box}"), None)
    )
    timer = f"{box}.time at {at}"
    if timer not in logic:
        time = design.crew_time(design.plan.settings.time_lock)
        logic.timer(timer, at, opened, time, Meaning(box, f"emergency box {box} is running time"))
        logic.alarm(pins.open_bit(function.name, at), "seal", f"emergency box {box} was opened")
    for verb in ("request", "fleet", "call_on", "take_siding"):
        logic.permits[name, verb] = closed
    logic.permits[name, "emergency"] = bit(timer)
    button = levers.crew_button(design, name, "emergency", at) & bit(timer)
    just_opened = ~closed & was(pins.grounded_bit(function.name, at))
    return Requests(
        request=requests.request & closed,
        cancel=logic.define(Bit.CANCELLING.of(name), at, requests.cancel | just_opened),
        fleet=requests.fleet & closed,
        call_on=logic.define(f"{name}.calling on", at, requests.call_on & closed | button),
        take_siding=requests.take_siding & closed,
    )
