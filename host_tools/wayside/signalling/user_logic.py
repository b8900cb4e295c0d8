"""The user's own inputs, outputs and conditions. A condition can only take permission away."""

from collections.abc import Callable

from wayside.logic.cures import Cure
from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import ALWAYS, Expression, all_of, any_of, bit, was
from wayside.logic.program import Need
from wayside.names import Bit, Wire, name_of
from wayside.plan.conditions import AllOf, AnyOf, Condition, State, parse_condition
from wayside.plan.elements import Signal, Switch
from wayside.signalling import pins, track_circuit
from wayside.signalling.design import Design
from wayside.signalling.switches import contacts

Timing = Callable[[str], Expression]


def required_of_signal(design: Design, signal: Signal) -> Expression:
    return _required(design, signal, bit)


def required_of_lock(design: Design, switch: Switch) -> Expression:
    # The signals depend on the lock, so the lock reads them as the last scan left them.
    return _required(design, switch, was)


def add_inputs_and_outputs(design: Design) -> None:
    for name in design.plan.inputs:
        _input(design, name)
    for name, output in design.plan.outputs.items():
        when = _expression(design, parse_condition(output.when, design.plan), bit)
        function = Function.output(Wire.ON, name, Need.NEEDED, f"on when {output.when}")
        pins.drive(design, function, output.at, when)


def _required(design: Design, element: Signal | Switch, timing: Timing) -> Expression:
    if element.requires is None:
        return ALWAYS
    name = f"{element.name}.requires"
    if name not in design.logic:
        condition = parse_condition(element.requires, design.plan)
        design.logic.define(name, element.at, _expression(design, condition, timing))
    return bit(name)


def _expression(design: Design, condition: Condition, timing: Timing) -> Expression:
    if isinstance(condition, AllOf | AnyOf):
        parts = (_expression(design, part, timing) for part in condition.parts)
        return all_of(parts) if isinstance(condition, AllOf) else any_of(parts)
    return _state(design, condition, timing)


def _state(design: Design, condition: State, timing: Timing) -> Expression:
    plan, thing, state = design.plan, condition.thing, condition.state
    if thing in plan.circuits:
        return (track_circuit.clear if state == "clear" else track_circuit.train)(design, thing)
    if thing in plan.switches:
        if state == "normal":
            return contacts.detected(design, plan.switches[thing], "normal")
        return contacts.opened(design, plan.switches[thing])
    if thing in plan.signals:
        if state == "stop" and f"{thing}.stop" not in design.logic:
            meaning = Meaning(thing, f"signal {thing} is not at Stop")
            at_stop = ~bit(Bit.PROCEED.of(thing))
            design.logic.define(f"{thing}.stop", plan.signals[thing].at, at_stop, meaning)
        return timing(name_of(thing, state))
    if thing in plan.drawbridges:
        reading = contacts.bridge(design, plan.drawbridges[thing])
        return reading.grounded if state == "closed" else reading.open
    reading = _input(design, thing)
    return reading.grounded if state == "on" else reading.open


def _input(design: Design, name: str) -> pins.Reading:
    function = Function.input(Wire.ON, name, Need.NEEDED, "while it is on")
    faults = (f"input {name} is off", f"input {name} is on")
    on, off = (Cure(f"turn {way}", name, f"turn input {name} {way}") for way in ("on", "off"))
    return pins.read(design, function, design.plan.inputs[name].at, faults, (on, off))
