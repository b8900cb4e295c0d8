"""The automatic interlocking at a diamond (Ohio Division 98; 49 CFR 236.311).

Approaching trains do the operator's work, first come first served. Route locking is as at any other
plant. A train that stalls loses its turn after a time, or when the other crew presses the release.
"""

from wayside.logic.cures import Cure, take_turn
from wayside.logic.equations import Meaning
from wayside.logic.expressions import Expression, all_of, any_of, bit, was
from wayside.names import Bit
from wayside.plan.elements import Diamond, Signal
from wayside.signalling import levers, track_circuit
from wayside.signalling.design import Design
from wayside.signalling.home_signal import Requests
from wayside.signalling.route_locking import awaits_train, in_use, is_set, taken
from wayside.signalling.traffic import Traffic


def train_requests(design: Design, signal: Signal, diamond: Diamond, traffic: Traffic) -> Requests:
    logic, name, at = design.logic, signal.name, signal.at
    routes = design.routes.of_signal[name]
    approach = _approach(design, signal)
    if not any(track_circuit.has_detector(design, circuit) for circuit in approach):
        design.refuse(name, f"no train can request signal {name}; put a detector in rear of it")
    conflicting = {other.signal.name for route in routes for other in traffic.conflicts(route)}
    rivals = [
        other
        for other in (design.plan.signals[rival] for rival in sorted(conflicting - {name}))
        if design.automatic_diamond(other)
    ]

    gone = track_circuit.all_vacant(design, approach)
    requested = any_of(was(is_set(route)) for route in routes)
    holding = requested | any_of(was(awaits_train(route)) for route in routes)
    meaning = Meaning(name, f"signal {name} is running its approach timeout")
    time = design.crew_time(diamond.approach_timeout)
    overdue = logic.timer(Bit.APPROACH_TIMEOUT.of(name), at, holding, time, meaning)
    displaced = any_of(
        overdue & was(f"{rival.name}.waiting") | _release_button(design, rival) for rival in rivals
    )
    cancel = logic.define(Bit.CANCELLING.of(name), at, requested & gone | displaced)

    # A spike on an approach must not tie the plant up for a time lock.
    shunted = any_of(track_circuit.shunted(design, circuit) for circuit in approach)
    arrived = logic.timer(Bit.TRAIN_PROVED.of(name), at, shunted, track_circuit.LONGEST_SPIKE)
    stick = f"{name}.waiting"
    receding = _receding(design, signal, gone)
    in_line = ~receding & ~bit(taken(signal)) & ~cancel
    meaning = Meaning(
        name,
        f"no train is waiting at signal {name}",
        cure=Cure("approach", name, f"bring a train up to signal {name}"),
    )
    waiting = logic.define(stick, at, (arrived | was(stick) & ~gone) & in_line, meaning)
    block_clear = any_of(track_circuit.all_clear(design, route.block) for route in routes)
    present = track_circuit.any_train(design, approach)
    ready = logic.define(f"{name}.ready", at, waiting & present & block_clear)
    first = all_of(_goes_before(design, signal, rival) for rival in rivals if rival.at == at)
    logic.permits[name, "request"] = ~receding & waiting & first & block_clear
    return Requests(ready & first, cancel, has_lever=False)


def _approach(design: Design, signal: Signal) -> tuple[str, ...]:
    route = design.routes.of_signal[signal.name][0]
    if design.routes.into(route.start):
        return design.routes.block_in_rear(route)
    return design.routes.circuit_in_rear(route)


def _release_button(design: Design, signal: Signal) -> Expression:
    return levers.crew_button(design, signal.name, "release", signal.at)


def _receding(design: Design, signal: Signal, gone: Expression) -> Expression:
    """The train on the approach came out of the plant."""
    routes = design.routes.of_signal[signal.name]
    rear = design.routes.circuit_in_rear(routes[0])
    came_out = (
        track_circuit.any_train(design, routes[0].block[:1])
        & any_of(track_circuit.just_entered(design, circuit) for circuit in rear)
        & ~_admitted(design, signal)
    )
    stick = f"{signal.name}.receding"
    text = f"the train at signal {signal.name} came out of the plant"
    press = Cure("release", signal.name, f"press the release at signal {signal.name}")
    meaning = Meaning(signal.name, when_true=text, cure_when_true=press)
    held = was(stick) & ~gone & ~_release_button(design, signal)
    return design.logic.define(stick, signal.at, came_out | held, meaning)


def _admitted(design: Design, signal: Signal) -> Expression:
    """Whatever is in the plant may have come in on this signal."""
    used = any_of(was(in_use(route)) for route in design.routes.of_signal[signal.name])
    if not signal.lamp_sensing:
        return used
    # With its lamps out, a route is in use though nothing was ever shown.
    stick = f"{signal.name}.has shown"
    shown = was(Bit.PROCEED.of(signal.name)) | was(stick) & used
    return used & design.logic.define(stick, signal.at, shown)


def _goes_before(design: Design, signal: Signal, rival: Signal) -> Expression:
    """The rival came later, or cannot go. A dead heat goes to the name that sorts first."""
    first, second = sorted((signal.name, rival.name))
    stick = f"{first}.came before {second}"
    if stick not in design.logic:
        ahead = was(stick) | ~was(f"{second}.waiting") | ~bit(f"{second}.waiting")
        design.logic.define(stick, signal.at, bit(f"{first}.waiting") & ahead)
    earlier = bit(stick) if signal.name == first else ~bit(stick)
    name = f"{signal.name}.goes before {rival.name}"
    meaning = Meaning(
        rival.name,
        f"a train came first to signal {rival.name}",
        cure=take_turn(rival.name),
    )
    return design.logic.define(name, signal.at, earlier | ~bit(f"{rival.name}.ready"), meaning)
