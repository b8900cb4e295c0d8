"""Divides the logic among the boards, and derives what must cross between them."""

from collections import defaultdict

from wayside.errors import PlanError
from wayside.logic.equations import Logic
from wayside.logic.expressions import Contact
from wayside.logic.program import Equation, Exchange, Program, Statement, contacts_of
from wayside.names import owner_in
from wayside.plan.model import Plan


def link_bit(peer: str) -> str:
    """The bit that is true while a peer's word is fresh."""
    return f"link to {peer}"


def split(plan: Plan, logic: Logic) -> dict[str, Program]:
    statements: dict[str, dict[str, Statement]] = {location: {} for location in plan.locations}
    for name, statement in logic.statements.items():
        statements[logic.location_of[name]][name] = statement
    received = _received(logic, statements)
    return {
        location: Program(
            location=location,
            link_timeout=plan.settings.link_timeout,
            inputs=tuple(logic.shares[location].inputs),
            lamp_health=tuple(logic.shares[location].lamp_health),
            controls=tuple(logic.shares[location].controls),
            exchanges=_exchanges(logic, location, received),
            statements=_with_last_scan_copies(_in_order(plan, logic, statements[location])),
            outputs=tuple(logic.shares[location].outputs),
            alarms=tuple(logic.shares[location].alarms),
            indications=tuple(logic.shares[location].indications),
        )
        for location in plan.locations
    }


Received = defaultdict[str, defaultdict[str, set[str]]]


def _received(logic: Logic, statements: dict[str, dict[str, Statement]]) -> Received:
    """The bits that each location reads from each other one. Peers list each other."""
    received: Received = defaultdict(lambda: defaultdict(set))
    for location, local in statements.items():
        share = logic.shares[location]
        read = {contact.bit for statement in local.values() for contact in contacts_of(statement)}
        read.update(output.on.bit for output in share.outputs)
        read.update(output.flashing.bit for output in share.outputs if output.flashing)
        peers = {peer for peer, _ in share.echoes}
        for name in read:
            if (peer := logic.location_of[name]) != location:
                received[location][peer].add(name)
                peers.add(peer)
        for peer in peers:
            received[location].setdefault(peer, set())
            received[peer].setdefault(location, set())
    return received


def _exchanges(logic: Logic, location: str, received: Received) -> tuple[Exchange, ...]:
    echoes = logic.shares[location].echoes
    # Sorted, so that a change elsewhere in the plan leaves this board's program as it was.
    return tuple(
        Exchange(
            peer=peer,
            sent=tuple(sorted(received[peer][location])),
            received=tuple(sorted(names)),
            echoes=tuple(echo for other, echo in echoes if other == peer),
            live=link_bit(peer),
        )
        for peer, names in sorted(received[location].items())
    )


def _in_order(plan: Plan, logic: Logic, statements: dict[str, Statement]) -> list[Statement]:
    """Each statement after those that it reads, so that a restriction takes a single scan."""
    ordered: dict[str, Statement] = {}
    for first in statements:
        if first in ordered:
            continue
        # A line of signals is too deep for recursion.
        waiting = {first: contacts_of(statements[first])}
        while waiting:
            name = next(reversed(waiting))
            for other, _, previous in waiting[name]:
                if previous or other in ordered or other not in statements:
                    continue
                if other in waiting:
                    raise _circular(plan, logic, list(waiting)[list(waiting).index(other) :])
                waiting[other] = contacts_of(statements[other])
                break
            else:
                waiting.popitem()
                ordered[name] = statements[name]
    return list(ordered.values())


def _circular(plan: Plan, logic: Logic, names: list[str]) -> PlanError:
    meanings = logic.meanings
    things = (meanings[bit].thing if bit in meanings else owner_in(bit) for bit in names)
    named = sorted({thing for thing in things if thing in plan.graph.nodes})
    message = (
        f"the logic of {', '.join(named or names)} runs in a circle, so it could never clear; "
        "take the signal out of a `requires`, or add an absolute signal to the loop"
    )
    return PlanError([plan.problem(named[0], message) if named else plan.problem_at((), message)])


def _with_last_scan_copies(statements: list[Statement]) -> tuple[Statement, ...]:
    """A bit keeps last scan's value until its own statement runs. Later readers need a copy."""
    position = {statement.bit: index for index, statement in enumerate(statements)}
    copies: dict[str, Statement] = {}

    def in_place(contact: Contact, index: int) -> Contact:
        if not contact.previous:
            return contact
        if position.get(contact.bit, -1) >= index:
            return Contact(contact.bit, contact.front)
        copy = f"{contact.bit} last scan"
        copies[copy] = Equation(copy, ((Contact(contact.bit),),))
        return Contact(copy, contact.front)

    result: list[Statement] = []
    for index, statement in enumerate(statements):
        if isinstance(statement, Equation) and any(c.previous for c in contacts_of(statement)):
            terms = (tuple(in_place(c, index) for c in term) for term in statement.terms)
            statement = Equation(statement.bit, tuple(terms))
        result.append(statement)
    return (*result, *copies.values())
