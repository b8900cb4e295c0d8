"""The whole railroad's logic, before it is divided among the boards."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from wayside.errors import Problem
from wayside.logic.cures import Cure
from wayside.logic.expressions import Contact, Expression, bit
from wayside.logic.program import (
    Alarm,
    Control,
    Echo,
    Equation,
    Indication,
    Input,
    LampHealth,
    Need,
    Output,
    Statement,
    Timer,
)
from wayside.names import name_of


class Function(NamedTuple):
    """Something that can be given a pin."""

    name: str
    thing: str
    is_input: bool
    need: Need
    purpose: str
    """For the wiring sheet: when an input is grounded, or what an output drives."""
    alternative: str | None = None
    """The name that an input has when it is wired the other way round."""
    word: str = ""
    when: str = ""
    """When an input is grounded, as in "while the circuit is clear"."""
    alternative_when: str = ""

    @staticmethod
    def input(word: str, thing: str, need: Need, when: str, owner: str = "") -> "Function":
        """`owner` is the end of a crossover, or the head, that has it."""
        name = name_of(owner or thing, word)
        return Function(name, thing, True, need, f"grounded {when}", word=word, when=when)

    @staticmethod
    def output(word: str, thing: str, need: Need, purpose: str, owner: str = "") -> "Function":
        return Function(name_of(owner or thing, word), thing, False, need, purpose, word=word)

    def or_wired_as(self, opposite: str, when: str) -> "Function":
        return self._replace(alternative=name_of(self.thing, opposite), alternative_when=when)


class Case(NamedTuple):
    when: Expression
    text: str
    cure: Cure


class Meaning(NamedTuple):
    """What a bit says about a thing, in words that can explain a red signal."""

    thing: str
    when_false: str = ""
    when_true: str = ""
    last_resort: bool = False
    """Blame it only if every other path through the equation is as badly off."""
    cure: Cure | None = None
    """What would make it true. A timer needs none: it is waited for."""
    cure_when_true: Cure | None = None
    cases: tuple[Case, ...] = ()
    """Nearer reasons for its being false. The first that holds is told instead."""
    is_exception: bool = False
    """It only waives some other condition, so that condition is blamed and never this."""


@dataclass
class Share:
    """What one location holds, in no particular order."""

    functions: dict[str, Function] = field(default_factory=dict)
    inputs: list[Input] = field(default_factory=list)
    lamp_health: list[LampHealth] = field(default_factory=list)
    controls: list[Control] = field(default_factory=list)
    echoes: list[tuple[str, Echo]] = field(default_factory=list)
    outputs: list[Output] = field(default_factory=list)
    alarms: list[Alarm] = field(default_factory=list)
    indications: list[Indication] = field(default_factory=list)


class Logic:
    """Named bits, each computed at one location. An equation may read a bit from anywhere."""

    def __init__(self) -> None:
        self.shares: defaultdict[str, Share] = defaultdict(Share)
        self.location_of: dict[str, str] = {}
        self.statements: dict[str, Statement] = {}
        self.meanings: dict[str, Meaning] = {}
        self.masts: dict[str, str] = {}
        """The rulebook's mast that each signal stands on."""
        self.aspects: dict[str, tuple[str, ...]] = {}
        """The aspects that each signal can show, the most restrictive first."""
        self.permits: dict[tuple[str, str], Expression] = {}
        """What must hold for a control, given as (thing, verb), to be obeyed."""
        self.route_permits: dict[tuple[str, str], Expression] = {}
        """The same for a request, given as (route, verb), once that route's switches are lined."""
        self.hindrances: dict[tuple[str, str], Expression] = {}
        """What would keep a control from its effect, though the control is taken."""
        self.warnings: list[Problem] = []
        self.clashes: list[str] = []
        """Bits defined twice, which names with dots in them can bring about."""

    def __contains__(self, name: str) -> bool:
        return name in self.location_of

    def source(self, name: str, at: str, meaning: Meaning | None = None) -> Expression:
        """Declare a bit, and the location that knows it."""
        if name in self.location_of:
            self.clashes.append(name)
        self.location_of[name] = at
        if meaning:
            self.meanings[name] = meaning
        return bit(name)

    def define(
        self, name: str, at: str, expression: Expression, meaning: Meaning | None = None
    ) -> Expression:
        self.statements[name] = Equation(name, expression.terms)
        return self.source(name, at, meaning)

    def timer(
        self,
        name: str,
        at: str,
        running: Expression,
        milliseconds: int,
        meaning: Meaning | None = None,
    ) -> Expression:
        """True once `running` has been true, unbroken, for the whole time."""
        contact = self.contact(f"{name} timing", at, running)
        self.statements[name] = Timer(name, contact, milliseconds)
        return self.source(name, at, meaning)

    def contact(self, name: str, at: str, expression: Expression) -> Contact:
        """The expression as one contact. It gets an equation of this name if it needs one."""
        if len(expression.terms) == 1 and len(expression.terms[0]) == 1:
            contact = expression.terms[0][0]
            if not contact.previous:
                return contact
        self.define(name, at, expression)
        return Contact(name)

    def seen_by(self, peer: str, claim: str) -> Expression:
        """True while a claim stands, and the peer's word is newer than its news of the claim."""
        at = self.location_of[claim]
        if peer == at:
            return bit(claim)
        name = f"{claim} seen by {peer}"
        if name not in self:
            self.source(name, at, Meaning(peer, f"location {peer} has not answered"))
            self.shares[at].echoes.append((peer, Echo(name, claim)))
        return bit(claim) & bit(name)

    def alarm(self, name: str, kind: str, text: str) -> None:
        """Record a "seal", an "early move" or a "fault" whenever this bit rises."""
        self.shares[self.location_of[name]].alarms.append(Alarm(name, kind, text))

    def indicate(self, thing: str, state: str, name: str, at: str) -> None:
        """Offer a bit to the operator's panel, the monitor and the code lines."""
        self.shares[at].indications.append(Indication(thing, state, name))
