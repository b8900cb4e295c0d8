"""Rule 513: the wait before entering a main track at a hand switch.

The rule holds the crew, not the switch. Opening the switch, or working its bolt, drops the signals,
and the wait lets a train that is already past them arrive or stop. A lamp says when it is over.
"""

from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import Expression, was
from wayside.logic.program import Need
from wayside.names import Bit, Wire
from wayside.plan.elements import Switch
from wayside.plan.routes import circuit_beyond
from wayside.signalling import levers, pins, track_circuit
from wayside.signalling.design import Design
from wayside.signalling.switches import contacts
from wayside.signalling.switches.electric_lock import routes_over_normal


def add(design: Design, switch: Switch) -> None:
    logic, name, at = design.logic, switch.name, switch.at
    opened = contacts.opened(design, switch)
    started = opened | contacts.bolt(design, switch).open if switch.lock == "bolt" else opened
    claim = f"{name}.crew waiting"
    if switch.contacts == "none":
        logic.define(claim, at, started)
    else:
        claim = logic.contact(claim, at, started).bit
    down = design.proved_down(routes_over_normal(design, switch), claim)
    time = design.crew_time(_wait(design, switch))
    meaning = Meaning(name, f"the crew at {switch.word} {name} is waiting out Rule 513")
    over = logic.timer(Bit.WAIT_OVER.of(name), at, down, time, meaning)
    applies = time and design.plan.crew_must_wait_at(switch)
    need = Need.USUAL if applies else Need.EXTRA
    lamp = Function.output(Wire.WAIT_OVER, name, need, "lamp: the crew's wait is over")
    pins.drive(design, lamp, at, over)
    levers.indicate(design, name, "wait_over", at, over)
    if applies:
        _record_early_move(design, switch, opened & ~over)


def _wait(design: Design, switch: Switch) -> int:
    settings, waits = design.plan.settings, design.plan.rulebook.waits
    if switch.lock == "bolt":
        return waits.bolt_lock if switch.release_time is None else switch.release_time
    after_unlock = settings.wait_after_unlock
    if after_unlock is None:
        after_unlock = waits.after_unlock
    if switch.electrically_locked and not after_unlock:
        return 0
    return waits.hand_switch if settings.hand_switch_wait is None else settings.hand_switch_wait


def _record_early_move(design: Design, switch: Switch, too_soon: Expression) -> None:
    name = switch.name
    if switch.lock == "bolt":
        text = f"{switch.word} {name} was thrown before its wait was over"
    else:
        text = f"a train entered at {switch.word} {name} before its wait was over"
        node = design.plan.graph.nodes[name][0]
        assert node.circuit
        if not track_circuit.is_detected(design, node.circuit):
            return
        # A train that is leaving the main need not wait, and it comes from a neighbouring circuit.
        too_soon &= track_circuit.just_entered(design, node.circuit)
        for edge in node.edges[:2]:
            for circuit in circuit_beyond(edge):
                if track_circuit.is_detected(design, circuit):
                    too_soon &= track_circuit.clear(design, circuit)
    stick = f"{name}.early move"
    held = was(stick) & contacts.opened(design, switch)
    design.logic.define(stick, switch.at, too_soon | held)
    design.logic.alarm(stick, "early move", text)
