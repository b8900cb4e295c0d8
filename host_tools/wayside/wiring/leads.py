"""Turns a location's functions into leads, the wires that really go to the field."""

from collections.abc import Mapping

from wayside.errors import Problem
from wayside.logic.equations import Function, Logic
from wayside.logic.program import Program
from wayside.names import MOTOR_TO, Wire, name_of, word_in
from wayside.plan.elements import Signal
from wayside.plan.model import Plan
from wayside.rulebooks.model import COLOURS, HEAD_PREFIXES
from wayside.wiring.drives import Drives
from wayside.wiring.heads import HeadBuilder, match_lamp
from wayside.wiring.model import FULL_DUTY, Choice, Head, Lead, LeadKind
from wayside.wiring.servos import gate_servo, switch_servos, why_unworkable


class Leads:
    """They keep the order of the functions. Most functions are one lead each, but a head's lamps,
    or a motor that is a servo, are replaced by whatever the hardware needs."""

    def __init__(self, plan: Plan, logic: Logic, program: Program) -> None:
        self.leads: dict[str, Lead] = {}
        self.heads: dict[str, tuple[Head, ...]] = {}
        self.drives = Drives(program)
        self.problems: list[Problem] = []
        self._plan = plan
        self._functions = logic.shares[program.location].functions
        self._replaced: set[str] = set()
        for function in self._functions.values():
            signal = plan.signals.get(function.thing)
            if function.is_input:
                self._add_input(function, plan.locations[program.location].pins)
                continue
            if signal and signal.at == program.location and signal.name not in self.heads:
                self._add_signal(signal, plan.rulebook.masts[logic.masts[signal.name]].heads)
            if function.name not in self._replaced:
                self._add_output(function)

    def _add_input(self, function: Function, pins: Mapping[str, str]) -> None:
        lead = _lead(function, "input")
        if (other := function.alternative) and other in pins:
            lead.name, lead.alternative, lead.word = other, function.name, word_in(other)
            lead.when = function.alternative_when
            lead.purpose = f"grounded {lead.when}"
        self.leads[lead.name] = lead

    def _add_output(self, function: Function) -> None:
        plan, thing, word = self._plan, function.thing, function.word
        motor = plan.switches[thing].motor if word in MOTOR_TO.values() else None
        if motor == "servo":
            self._replaced |= {each.of(thing) for each in MOTOR_TO.values()}
            leads = switch_servos(plan.switches[thing], plan.graph.nodes[thing])
        elif word == Wire.GATES and plan.roads[thing].gate_drive == "servo":
            leads = [gate_servo(plan.roads[thing])]
        else:
            bit = self.drives.any_of(function.name, self.drives.terms([function.name]))
            lead = _lead(function, "output")
            lead.bit, lead.channels = bit, ((Choice(bit, FULL_DUTY),),)
            lead.is_coil = motor == "twin-coil"
            if word == Wire.MARKER:
                match_lamp(lead, plan.signals[thing])
            leads = [lead]
        self._add(leads)

    def _add_signal(self, signal: Signal, count: int) -> None:
        heads = []
        for head in HEAD_PREFIXES[:count]:
            functions = {c: self._functions.get(name_of(signal.name, head + c)) for c in COLOURS}
            lamps = {colour: function for colour, function in functions.items() if function}
            self._replaced.update(lamp.name for lamp in lamps.values())
            builder = HeadBuilder(signal, head, lamps, self.drives)
            leads = builder.leads()
            if fault := builder.fault():
                self.problems.append(self._plan.problem(signal.name, fault))
            self._add(leads)
            heads.append(
                Head(name_of(signal.name, head), signal.head, tuple(lead.name for lead in leads))
            )
        self.heads[signal.name] = tuple(heads)

    def _add(self, leads: list[Lead]) -> None:
        for lead in leads:
            self.leads[lead.name] = lead
            if lead.kind == "servo" and (fault := why_unworkable(lead)):
                self.problems.append(self._plan.problem(lead.thing, fault))


def _lead(function: Function, kind: LeadKind) -> Lead:
    lead = Lead(function.name, function.thing, kind, function.need, function.purpose)
    lead.word, lead.when, lead.alternative = function.word, function.when, function.alternative
    return lead
