"""When a train may come into a circuit with eyes by a crossover, where no eye sees it.

It may whenever the crossover is open and the circuit on the other track has a train. eyes.py counts
that train in.
"""

from wayside.logic.equations import Meaning
from wayside.logic.expressions import Expression, any_of, was
from wayside.plan.elements import Circuit
from wayside.plan.eyes import crossovers_of
from wayside.signalling import eyes, track_circuit
from wayside.signalling.design import Design
from wayside.signalling.switches import contacts


def add(design: Design, circuit: Circuit) -> None:
    name, at, plan = circuit.name, circuit.at, design.plan
    for beyond, ends in crossovers_of(plan.graph, name).items():
        names = dict.fromkeys(end.out.piece.name for end in ends)
        switches = [plan.switches[each] for each in names]
        is_open = eyes.open_to(name, beyond)
        each = [
            contacts.opened(design, switch)
            | _no_longer(design, circuit, switch.name, contacts.detected(design, switch, "normal"))
            for switch in switches
        ]
        design.logic.define(is_open, at, any_of(each))
        if plan.circuits[beyond].detector == "eyes":
            train = eyes.may_hold_a_train(beyond)
        else:
            unreadable = _no_longer(design, circuit, beyond, track_circuit.clear(design, beyond))
            unreadable &= ~track_circuit.train(design, beyond)
            train = track_circuit.shunted(design, beyond) | unreadable
            if not circuit.timeout:
                design.warn(
                    switches[0].name,
                    f"no eye sees a train leave circuit {name} by {switches[0].name}, so it will "
                    f"stay occupied until it is reset; give {name} a timeout, or {beyond} eyes too",
                )
        meaning = Meaning(name, when_true=f"a train in {beyond} may cross over into circuit {name}")
        # Detector locking makes the points wait on this circuit, so they are read a scan late.
        design.logic.define(eyes.may_cross(name, beyond), at, was(is_open) & train, meaning)


def _no_longer(design: Design, circuit: Circuit, thing: str, state: Expression) -> Expression:
    """Nothing is known as a board starts, and that alone must not count a train in."""
    stick = f"{circuit.name}.has heard from {thing}"
    return design.logic.define(stick, circuit.at, state | was(stick)) & ~state
