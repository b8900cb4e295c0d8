"""Applies every principle to a plan."""

from wayside.errors import PlanError
from wayside.logic.equations import Logic
from wayside.plan.elements import Signal, Switch
from wayside.plan.model import Plan
from wayside.plan.routes import Routes
from wayside.signalling import (
    automatic_interlocking,
    crossing_over,
    crossing_target,
    dcc,
    home_signal,
    lamps,
    mss,
    road_crossing,
    track_circuit,
    train_order,
    user_logic,
)
from wayside.signalling.aspect_choice import Choice, choose_aspects
from wayside.signalling.block import BlockSignals
from wayside.signalling.design import Design
from wayside.signalling.home_signal import RequestKind
from wayside.signalling.switches import (
    contacts,
    crew_wait,
    electric_lock,
    hand_motor,
    indicator,
    machine,
    power_switch,
)
from wayside.signalling.traffic import Traffic


def derive(plan: Plan, routes: Routes) -> Logic:
    design = Design(plan, routes)
    choices = choose_aspects(design)
    for name, choice in choices.items():
        _check_can_clear(design, plan.signals[name], choice)
    _stop_at_problems(design)

    _add_signals(design, choices)
    for drawbridge in plan.drawbridges.values():
        contacts.add_drawbridge(design, drawbridge)
    for diamond in plan.diamonds.values():
        if diamond.target:
            crossing_target.add(design, diamond)
    for road in plan.roads.values():
        road_crossing.add(design, road)
    user_logic.add_inputs_and_outputs(design)
    for switch in plan.switches.values():
        _add_switch(design, switch)
    machine.take_turns(design)
    for circuit in plan.circuits.values():
        if circuit.detector == "eyes":
            crossing_over.add(design, circuit)
    # Last, as a circuit that nothing has read may go without a detector.
    for circuit in plan.circuits.values():
        track_circuit.add_indications(design, circuit)

    dcc.check(design)
    for name in design.logic.clashes:
        message = f"two things both come out as {name!r}; rename one so that it has no dot in it"
        design.problems.append(plan.problem_at((), message))
    _stop_at_problems(design)
    return design.logic


def _add_signals(design: Design, choices: dict[str, Choice]) -> None:
    signals = design.plan.signals
    traffic = Traffic(design)
    request_kinds = {
        name: _add_home(design, signal, choices[name], traffic)
        for name, signal in signals.items()
        if signal.kind == "home"
    }
    block_signals = BlockSignals(design, choices, request_kinds, traffic)
    for name, signal in signals.items():
        if signal.kind == "order":
            train_order.add(design, signal, choices[name])
        else:
            block_signals.add(signal)
    for port in design.plan.ports.values():
        mss.add_outputs(design, port, block_signals.signal_shows)
    traffic.add_indications()


def _add_home(design: Design, signal: Signal, choice: Choice, traffic: Traffic) -> RequestKind:
    if diamond := design.automatic_diamond(signal):
        requests = automatic_interlocking.train_requests(design, signal, diamond, traffic)
    else:
        has_call_on = lamps.has_call_on(design, signal, choice)
        requests = home_signal.operator_requests(design, signal, has_call_on)
    return home_signal.add(design, signal, requests, traffic)


def _add_switch(design: Design, switch: Switch) -> None:
    contacts.add_switch(design, switch)
    if switch.powered:
        power_switch.add(design, switch)
    else:
        crew_wait.add(design, switch)
        if switch.has_motor:
            hand_motor.add(design, switch)
    if switch.electrically_locked:
        electric_lock.add(design, switch)
    if switch.indicator:
        indicator.add(design, switch)


def _check_can_clear(design: Design, signal: Signal, choice: Choice) -> None:
    name, book = signal.name, design.plan.rulebook.name
    routes = design.routes.of_signal[name]
    if signal.kind == "order":
        return
    if signal.kind == "distant" and not routes[0].next_signal:
        design.refuse(name, f"distant signal {name} has no signal to warn of; put one beyond it")
    elif signal.kind == "switch" and not routes[0].switches:
        design.refuse(name, f"switch signal {name} has no switch to report; put one just beyond it")
    # A distant for a signal that is never passed at speed is rightly fixed at caution.
    elif signal.kind != "distant" and not any(choice.candidates.values()):
        message = f"signal {name} could never clear: mast {choice.mast} has no aspect that is safe"
        design.refuse(name, f"{message} for its route; name another mast of rulebook {book}")
    if (signal.take_siding or signal.emergency_box) and not choice.call_on:
        design.refuse(
            name,
            f"signal {name} needs Restricting, which mast {choice.mast} lacks; name another mast",
        )
    if signal.take_siding and not choice.take_siding:
        message = f"no mast for signal {name} in rulebook {book} has a take-siding aspect"
        design.refuse(
            name, f"{message}; remove take_siding, or add the aspect to a copy of the book"
        )


def _stop_at_problems(design: Design) -> None:
    if design.problems:
        raise PlanError(design.problems)
