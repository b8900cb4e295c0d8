"""Says why a signal is restrictive or a request is refused, by tracing the real equations."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

from wayside.logic import cures
from wayside.logic.cures import Cure
from wayside.logic.equations import Logic
from wayside.logic.expressions import NEVER, Contact, Expression, Term
from wayside.logic.program import Timer, contacts_of
from wayside.logic.split import link_bit
from wayside.names import Bit, asked_bit, indication_bit
from wayside.plan.model import Plan

Read = Callable[[str, str], bool | None]
"""A bit's value at a location, or None if that board is off or has not been heard."""

DEEPEST = 100
MOST_CAUSES = 6


class Derived(Protocol):
    @property
    def plan(self) -> Plan: ...
    @property
    def logic(self) -> Logic: ...


class _Told(NamedTuple):
    sentence: str
    things: tuple[str, ...]
    """The circuits, switches, signals and locations that the sentence blames."""


class Explanation(_Told):
    """Its cures are no field, so that it still unpacks as the pair that it was first."""

    cures: tuple[Cure, ...] = ()
    """What the sentence says to do, in order."""


class Cause(NamedTuple):
    thing: str
    text: str
    last_resort: bool = False
    cure: Cure | None = None
    is_obstacle: bool = False
    """It keeps its switch from being lined, so it is told as well as how that switch lies."""


NOT_WAIVED = Cause("", "")
"""An exception does not hold. It is never told, and the way that needs none is preferred."""


def why_signal(compiled: Derived, name: str, read: Read) -> Explanation:
    at = compiled.plan.signals[name].at
    if read(at, Bit.PROCEED.of(name)) is None:
        return _sentence(f"Signal {name} is dark", [_unanswered(at)])
    worst, *better = compiled.logic.aspects[name]
    showing = next((aspect for aspect in better if read(at, Bit.SHOWS.of(name, aspect))), worst)
    wanted = better[better.index(showing) + 1 :] if showing != worst else better
    opening = f"Signal {name} shows {showing}"
    if Bit.UNLIT.of(name) in compiled.logic and read(at, Bit.UNLIT.of(name)):
        opening = f"Signal {name} is unlit until a train approaches, and would show {showing}"
    tracer = _Tracer(compiled.logic, read)

    def trace() -> list[Cause]:
        """The least that it could show asks the least, so its causes are the real ones."""
        traced = (tracer.causes(at, Contact(Bit.SHOWS.of(name, each))) for each in wanted)
        return tracer.fewest(
            each for each in traced if showing == worst or not any(c.last_resort for c in each)
        )

    causes = trace()
    if any(cause.last_resort for cause in causes):
        # A refused request leaves no trace, so say what would refuse one now.
        refusal = tracer.of_refusal(at, compiled.logic.permits.get((name, "request")))
        if refusal:
            tracer.keep_to_the_route_of(refusal)
            # It may well have been requested, so that is not given as a cause.
            causes = [cause._replace(text="") if cause.last_resort else cause for cause in trace()]
        causes = refusal + causes
        if read(at, indication_bit(name, "time_locked")):
            opening += " and is running its time lock"
    causes = tracer.with_obstacles(causes)
    if not causes:
        return Explanation(f"{opening}, the best that its route and the signal beyond allow.", ())
    return _sentence(opening, causes, _offer_of_a_call_on(compiled.logic, name, read, causes))


def _offer_of_a_call_on(logic: Logic, name: str, read: Read, causes: list[Cause]) -> str:
    """Cars cannot be cleared away by the engine that has come to fetch them."""
    called_on, permit = Bit.CALLED_ON.of(name), logic.permits.get((name, "call_on"))
    is_occupied = any(cause.cure and cause.cure.action == cures.VACATE for cause in causes)
    if not is_occupied or called_on not in logic or permit is None:
        return ""
    at = logic.location_of[called_on]
    would_be_taken = any(_conducts(read, at, term) for term in permit.terms)
    if not would_be_taken or read(at, called_on) or read(at, Bit.PROCEED.of(name)):
        return ""
    return f" To reach cars that are standing there, call on signal {name}."


def why_refused(compiled: Derived, thing: str, verb: str, read: Read) -> Explanation | None:
    """Why a control would be dropped if it were sent now, or None if it would be taken."""
    opening = f"The {verb.replace('_', ' ')} control of {thing} cannot be taken"
    return why_not(compiled, thing, verb, read, opening)


def why_not(
    compiled: Derived, thing: str, verb: str, read: Read, opening: str, route: str | None = None
) -> Explanation | None:
    """The same, in a sentence that begins as given. For a route: apart from its switches."""
    logic = compiled.logic
    at = logic.location_of.get(asked_bit(thing, verb))
    if at is None:
        return Explanation(f"{opening}: the plan gives it no such control.", (thing,))
    if read(at, asked_bit(thing, verb)) is None:
        return _sentence(opening, [_unanswered(at)])
    permit = logic.route_permits[route, verb] if route else logic.permits.get((thing, verb))
    tracer = _Tracer(logic, read)
    causes = tracer.with_obstacles(tracer.of_refusal(at, permit))
    return _sentence(opening, causes) if causes else None


def depends_on(compiled: Derived, name: str) -> list[str]:
    """The other things that a signal's aspect or a lock's release is derived from."""
    logic, nodes = compiled.logic, compiled.plan.graph.nodes
    pending = [root for root in (Bit.PROCEED.of(name), Bit.UNLOCKED.of(name)) if root in logic]
    seen = set(pending)
    found: dict[str, str] = {}
    for current in pending:
        meaning = logic.meanings.get(current)
        if meaning and meaning.thing != name:
            if meaning.thing in nodes:
                found[meaning.thing] = nodes[meaning.thing][0].element.word
            elif meaning.thing in compiled.plan.inputs:
                found[meaning.thing] = "input"
        elif current in logic.statements:
            for contact in contacts_of(logic.statements[current]):
                if contact.bit not in seen:
                    seen.add(contact.bit)
                    pending.append(contact.bit)
    return [f"{found[thing]} {thing}" for thing in sorted(found, key=found.__getitem__)]


class _Tracer:
    def __init__(self, logic: Logic, read: Read) -> None:
        self._logic = logic
        self._read = read
        self._known: dict[tuple[str, bool], list[Cause]] = {}
        self._depth = 0
        self._to_be_lined: dict[str, str] = {}

    def keep_to_the_route_of(self, causes: list[Cause]) -> None:
        self._to_be_lined = _linings(causes)
        self._known.clear()

    def fewest(self, options: Iterable[list[Cause]]) -> list[Cause]:
        """The route that is meant is the one for which the switches are lined."""

        def cost(causes: list[Cause]) -> tuple[bool, int, bool, bool, int]:
            meant = self._to_be_lined.items()
            to_line = sum(-1 if each in meant else 1 for each in _linings(causes).items())
            is_unasked = any(cause.last_resort for cause in causes)
            return causes == [NOT_WAIVED], to_line, NOT_WAIVED in causes, is_unasked, len(causes)

        distinct = (list(dict.fromkeys(causes)) for causes in options if causes)
        return min(distinct, key=cost, default=[])

    def causes(self, at: str, contact: Contact) -> list[Cause]:
        """Why this contact, which the board at `at` reads, does not conduct."""
        name, home = contact.bit, self._logic.location_of[contact.bit]
        if home != at and not self._read(at, link_bit(home)):
            return [
                Cause(home, f"nothing is heard from location {home}", cure=cures.reconnect(home))
            ]
        key = (name, contact.front)
        if key not in self._known and self._depth < DEEPEST:
            # A stick reads itself, and must not be blamed on itself.
            self._known[key] = []
            self._depth += 1
            self._known[key] = self._of_bit(home, name, value=not contact.front)
            self._depth -= 1
        return self._known.get(key, [])

    def of_refusal(self, at: str, permit: Expression | None) -> list[Cause]:
        if permit is None or any(_conducts(self._read, at, term) for term in permit.terms):
            return []
        return self.of_terms(at, permit.terms)

    def with_obstacles(self, causes: list[Cause]) -> list[Cause]:
        """Before each switch that is to be lined, whatever would refuse or hinder that call."""
        found = []
        for cause in causes:
            if cause.cure and (verb := cures.LININGS.get(cause.cure.action)):
                found += [
                    each._replace(is_obstacle=each.thing == cause.thing)
                    for each in self._obstacles(cause.thing, verb)
                    if each != cause
                ]
            found.append(cause)
        return [cause for cause in found if cause != NOT_WAIVED]

    def _obstacles(self, thing: str, verb: str) -> list[Cause]:
        at = self._logic.location_of.get(asked_bit(thing, verb))
        if at is None:
            return []
        unhindered = ~self._logic.hindrances.get((thing, verb), NEVER)
        return self.of_refusal(at, self._logic.permits[thing, verb] & unhindered)

    def of_terms(self, at: str, terms: Iterable[Term]) -> list[Cause]:
        """Why none of these paths conducts, told of the one that comes nearest."""
        return self.fewest(
            [
                cause
                for contact in term
                if not _conducts(self._read, at, (contact,))
                for cause in self.causes(at, contact)
            ]
            for term in terms
        )

    def _of_bit(self, at: str, name: str, value: bool) -> list[Cause]:
        meaning, statement = self._logic.meanings.get(name), self._logic.statements.get(name)
        if meaning and meaning.is_exception and not value:
            return [NOT_WAIVED]
        if isinstance(statement, Timer) and not _conducts(self._read, at, (statement.running,)):
            return self.causes(at, statement.running)
        if statement is None and self._unclaimed(at, name):
            return []
        if meaning and statement is None and not value and self._unreadable(at, name):
            text = f"an input of {meaning.thing} cannot be read"
            return [Cause(meaning.thing, text, cure=cures.rewire(meaning.thing))]
        for case in meaning.cases if meaning and not value else ():
            if meaning and any(_conducts(self._read, at, term) for term in case.when.terms):
                return [Cause(meaning.thing, case.text, cure=case.cure)]
        if meaning and (text := meaning.when_true if value else meaning.when_false):
            cure = meaning.cure_when_true if value else meaning.cure
            if isinstance(statement, Timer):
                cure = cures.wait(meaning.thing)
            return [Cause(meaning.thing, text, meaning.last_resort, cure)]
        if statement is None:
            return []
        terms = ((statement.running,),) if isinstance(statement, Timer) else statement.terms
        if not value:
            return self.of_terms(at, terms)
        holding = next((term for term in terms if _conducts(self._read, at, term)), ())
        return [cause for contact in holding for cause in self.causes(at, contact.opposite())]

    def _unclaimed(self, at: str, name: str) -> bool:
        """A peer cannot be blamed for not echoing a claim that nobody is making."""
        echoes = self._logic.shares[at].echoes
        return any(echo.bit == name and not self._read(at, echo.claim) for _, echo in echoes)

    def _unreadable(self, at: str, name: str) -> bool:
        pairs = ((each.grounded, each.open) for each in self._logic.shares[at].inputs)
        pair = next((pair for pair in pairs if name in pair), None)
        return pair is not None and not any(self._read(at, each) for each in pair)


def _conducts(read: Read, at: str, term: Term) -> bool:
    return all(bool(read(at, contact.bit)) == contact.front for contact in term)


def _linings(causes: list[Cause]) -> dict[str, str]:
    return {c.thing: c.cure.action for c in causes if c.cure and c.cure.action in cures.LININGS}


def _unanswered(at: str) -> Cause:
    return Cause(at, f"location {at} is off or not answering", cure=cures.reconnect(at))


def _sentence(opening: str, causes: list[Cause], ending: str = "") -> Explanation:
    first_of: dict[tuple[str, bool, bool], Cause] = {}
    for cause in causes:
        first_of.setdefault((cause.thing, cause.last_resort, cause.is_obstacle), cause)
    # That nobody has asked is told first, but is the last thing to put right.
    told = sorted(first_of.values(), key=lambda cause: not cause.last_resort)[:MOST_CAUSES]
    text = "; ".join(cause.text for cause in told if cause.text) or "its conditions are changing"
    sentence = f"{opening}: {text}{'; and more' if len(first_of) > MOST_CAUSES else ''}."
    in_order = sorted(told, key=lambda cause: cause.last_resort)
    steps = cures.without_repeats(cause.cure for cause in in_order if cause.cure)
    if steps:
        sentence += f" To cure it, {'; then '.join(step.words for step in steps)}."
    explanation = Explanation(sentence + ending, tuple(dict.fromkeys(key[0] for key in first_of)))
    explanation.cures = steps
    return explanation
