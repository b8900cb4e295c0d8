"""A node's events, and the inputs that it reads from other nodes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wayside.errors import PlanError, Problem, did_you_mean
from wayside.logic.program import Program
from wayside.names import Wire, aspect_in, aspect_state, name_of, word_in
from wayside.office.lcc.numbers import given_out, keep, numbered, spares
from wayside.office.points import ROUTE_STATES, requests, telltales
from wayside.plan.buses import LCC_PIN, LccNode, dotted, undotted
from wayside.plan.model import Plan

READABLE = (
    *(Wire.OCCUPIED, Wire.CLEAR, Wire.COVERED, Wire.UNCOVERED),
    *(Wire.NORMAL, Wire.REVERSE, Wire.TRACK_POWER, Wire.ON),
)
"""A button is not among them: each return of its node would press it again."""
Row = tuple[str, str, str | None]
"""An event's thing, state and bit."""


class Event(NamedTuple):
    thing: str
    state: str
    number: bytes
    bit: str | None
    """What makes it valid, or the control that it asks for."""

    @property
    def name(self) -> str:
        return name_of(self.thing, self.state)

    @property
    def aspect(self) -> str | None:
        return aspect_in(self.state)


class Reading(NamedTuple):
    """An input that another node supplies."""

    function: str
    grounded: bytes
    open: bytes
    node: bytes


@dataclass(frozen=True)
class NodeEvents:
    location: str
    node: LccNode
    groups: list[list[Event]]
    """In each, the first event whose bit is true is valid, or else the last, which has none."""
    controls: list[Event]
    readings: list[Reading]

    @property
    def produced(self) -> list[Event]:
        return [event for group in self.groups for event in group]


def read_pin(function: str, text: str) -> Reading:
    """As in "lcc.EVENT;EVENT" or "lcc.EVENT;EVENT from NODE". Raises ValueError."""
    pair, _, node = text[len(LCC_PIN) :].partition(" from ")
    if pair.count(";") != 1:
        raise ValueError(
            f"give the event for {word_in(function)}, a semicolon, and the opposite event"
        )
    first, second = (undotted(event, 8) for event in pair.split(";"))
    if first == second:
        raise ValueError("its two events must differ")
    return Reading(function, first, second, undotted(node, 6) if node else first[:6])


def lcc_pins(plan: Plan, location: str) -> dict[str, str]:
    pins = plan.locations[location].pins
    return {function: pin for function, pin in pins.items() if pin.lower().startswith(LCC_PIN)}


def readings(plan: Plan, location: str) -> list[Reading]:
    """Those of one node come together. Raises PlanError."""
    found, problems = [], []
    node = plan.locations[location].lcc
    for function, text in lcc_pins(plan, location).items():
        try:
            if node is None:
                raise ValueError(f"add [locations.{location}.lcc], with a node ID for this board")
            if word_in(function) not in READABLE:
                raise ValueError(
                    "only detectors, switch positions, track power and your own inputs can be. "
                    "Give it a pin"
                )
            if plan.locations[location].is_inverted(function):
                raise ValueError('remove the "!", and swap the two events')
            found.append(read_pin(function, text))
            if dotted(found[-1].node) == node.node:
                raise ValueError("that is this board's own ID. Add \" from \" and the other node's")
        except ValueError as error:
            key = ("locations", location, "pins", function)
            problems.append(plan.problem_at(key, f"{function} cannot be read from LCC: {error}"))
    if problems:
        raise PlanError(problems)
    return sorted(found, key=lambda reading: reading.node)


def node_events(
    plan: Plan, program: Program, node: LccNode, aspects: Mapping[str, Sequence[str]]
) -> NodeEvents:
    """`aspects` gives each signal's, the most restrictive first. Raises PlanError."""
    told = list(_groups(plan, program, aspects))
    asked: list[Row] = []
    for request in requests(plan, program):
        if request.off:
            asked.append((request.thing, "call_reverse", request.on))
            asked.append((request.thing, "call_normal", request.off))
        else:
            asked.append((request.thing, request.verb, request.on))
    names = {name_of(thing, state) for rows in (*told, asked) for thing, state, _ in rows}
    numbers = numbered(undotted(node.node, 6), names - node.events.keys(), given_out(plan))
    numbers |= {name: undotted(own, 8) for name, own in node.events.items()}

    def event(thing: str, state: str, bit: str | None) -> Event:
        return Event(thing, state, numbers[name_of(thing, state)], bit)

    groups = [[event(*row) for row in rows] for rows in told]
    controls = [event(*row) for row in asked]
    events = NodeEvents(program.location, node, groups, controls, readings(plan, program.location))
    if problems := list(_problems(plan, events)):
        raise PlanError(problems)
    return events


def give_out(plan: Plan, program: Program, aspects: Mapping[str, Sequence[str]]) -> None:
    """A board's numbers are about to leave the computer, and must stand from now on."""
    if node := plan.locations[program.location].lcc:
        events = node_events(plan, program, node, aspects)
        every = (*events.produced, *events.controls)
        keep(plan, {each.number: each.name for each in every if each.name not in node.events})


def _groups(
    plan: Plan, program: Program, aspects: Mapping[str, Sequence[str]]
) -> Iterator[list[Row]]:
    told = telltales(plan, program)
    routes = {each.thing for each in told if each.state == "set"}
    shown: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for telltale in told:
        thing, state, bit, inverted = telltale
        if telltale.aspect:
            shown[thing][state] = bit
        elif inverted:
            yield [(thing, "clear", bit), (thing, state, None)]
        elif not (thing in routes and state in ROUTE_STATES):
            yield [(thing, state, bit), (thing, f"not_{state}", None)]
    for signal, bits in shown.items():
        resting = aspect_state(aspects[signal][0])
        better = [(signal, state, bit) for state, bit in bits.items() if state != resting]
        yield [*better, (signal, resting, None)]


def _problems(plan: Plan, events: NodeEvents) -> Iterator[Problem]:
    node, key = events.node, ("locations", events.location, "lcc")
    every = [*events.produced, *events.controls]
    names = [event.name for event in every]
    for name in sorted(node.events.keys() - set(names)):
        advice = did_you_mean(name, names) or " `wayside export-jmri` lists them."
        message = f'"{name}" is not an event of location "{events.location}".{advice}'
        yield plan.problem_at((*key, "events", name), message)
    taken = {event.number for event in every}
    users = {n: each.function for each in events.readings for n in (each.grounded, each.open)}
    for event in every:
        # One event may work several controls, and a detector's may work one too.
        shared = event in events.controls and event.name in node.events
        user = users.setdefault(event.number, event.name)
        if user == event.name or (shared and user not in names[: len(events.produced)]):
            continue
        spare = dotted(next(spares(undotted(node.node, 6), event.name, taken)))
        yield plan.problem_at(
            (*key, "events", event.name),
            f'"{user}" and "{event.name}" both have the event {dotted(event.number)}. Give the '
            f"newer one another under [locations.{events.location}.lcc.events], as in "
            f'"{event.name}" = "{spare}"',
        )
