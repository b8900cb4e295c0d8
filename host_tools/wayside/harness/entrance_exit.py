"""Entrance-exit working: the office calls an itinerary's switches, and then requests its signals.

It only sends the controls that an operator could, and the boards judge each. A request takes
whatever route is lined, so none is sent until the boards show that every switch has obeyed.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple

from wayside.compiler import Compiled
from wayside.errors import WaysideError, did_you_mean, listed
from wayside.harness.directory import controls_of, indications_of
from wayside.harness.errors import HarnessError
from wayside.logic.explain import Explanation, Read, why_not
from wayside.names import call_for
from wayside.plan.elements import Switch
from wayside.plan.itineraries import itineraries_from
from wayside.plan.routes import Route
from wayside.signalling.switches.contacts import other_position
from wayside.signalling.switches.machine import moving

MOST_EXITS_LISTED = 12


class Operator(NamedTuple):
    """How the boards are reached."""

    read: Read
    send: Callable[[str, str], object]
    """Takes a thing and a verb."""
    now: Callable[[], float]
    patience: float
    """The seconds that a board has to show that it took a control."""
    foresees: bool = True
    """The boards run the plan's own logic, so it can tell beforehand what they would refuse."""


class Lining:
    """One itinerary being set. Call `step`, letting the boards answer in between, until done."""

    def __init__(
        self,
        compiled: Compiled,
        operator: Operator,
        entrance: str,
        exit: str,
        verb: str = "request",
    ) -> None:
        self._compiled, self._operator = compiled, operator
        self._controls, self._indications = controls_of(compiled), indications_of(compiled)
        ways = {p.name: way for p, way in itineraries_from(compiled.routes, entrance).items()}
        if exit not in ways:
            exits = listed(list(ways)[:MOST_EXITS_LISTED], "and") or "none"
            advice = did_you_mean(exit, ways) if exit not in compiled.plan.graph.nodes else ""
            raise HarnessError(
                f'No route leads from signal "{entrance}" to "{exit}".{advice} '
                f"Its nearest exits are {exits}."
            )
        self._opening = f"The route from {entrance} to {exit} is refused"
        self.itinerary = ways[exit]
        # Other signals on the way clear by themselves, or for the crew.
        homes = [r for r in self.itinerary if "request" in self._controls.get(r.signal.name, ())]
        self._verbs = dict.fromkeys(homes, "request" if verb == "call_on" else verb)
        self._verbs[homes[-1]] = verb
        for route, wanted in self._verbs.items():
            if wanted not in self._controls[route.signal.name]:
                raise HarnessError(f'"{route.signal.name}" has no control "{wanted}".')
        self.refusal: Explanation | None = None
        self.done = False
        self._steps = self._work()

    def step(self) -> None:
        if not self.done:
            try:
                next(self._steps)
            except StopIteration as end:
                self.done, self.refusal = True, end.value
            except WaysideError as error:
                self.done, self.refusal = True, Explanation(f"{self._opening}. {error}", ())

    def abandon(self) -> None:
        self.done = True

    def _work(self) -> Generator[None, None, Explanation | None]:
        """Yields whenever it must wait for the boards. Returns the refusal, if there is one."""
        switches, operator = self._compiled.plan.switches, self._operator
        # A signal further on that already stands for this route keeps its fleeting.
        requests = {
            route: verb
            for route, verb in self._verbs.items()
            if route is self.itinerary[0] or not self._shows(route.name, "set")
        }
        wanted = {
            name: position
            for route in self.itinerary
            for name, position in route.positions.items()
            if self._selects(route, switches[name])
        }
        calls = {name: call_for(way) for name, way in wanted.items() if not self._lined(name, way)}
        for name, verb in calls.items():
            if verb not in self._controls.get(name, ()):
                return self._blame(name, f"must first be thrown {wanted[name]} by hand")
        # Nothing is moved for a route that cannot be had.
        if refusal := self._why_not(requests, calls):
            return refusal
        for name, verb in calls.items():
            operator.send(name, verb)
        travel = [switches[name].motor_timeout for name in calls if not switches[name].powered]
        limit = operator.now() + operator.patience + max(travel, default=0) / 1000
        while late := [name for name, way in wanted.items() if not self._lined(name, way)]:
            if operator.now() > limit:
                return self._blame(late[0], f"did not go {wanted[late[0]]}")
            yield
        controls = {route.signal.name: verb for route, verb in requests.items()}
        if refusal := self._why_not(requests, controls):
            return refusal
        for name, verb in controls.items():
            operator.send(name, verb)
        limit = operator.now() + operator.patience
        while requests := {r: v for r, v in requests.items() if not self._shows(r.name, "set")}:
            if operator.now() > limit:
                return self._blame(next(iter(requests)).signal.name, "did not take the request")
            yield
        return None

    def _selects(self, route: Route, switch: Switch) -> bool:
        """Whether the switch decides which route is taken, or can be lined from here."""
        can_call = "call_normal" in self._controls.get(switch.name, ())
        return switch.powered or can_call or (route.signal.diverging and switch.kind != "spring")

    def _lined(self, name: str, position: str) -> bool:
        """It lies that way. A power switch need only be on its way there."""
        switch = self._compiled.plan.switches[name]
        for way in (position, other_position(position)) if switch.powered else ():
            if self._operator.read(switch.at, moving(switch, way)):
                return way == position
        return self._shows(name, position)

    def _shows(self, thing: str, state: str) -> bool:
        return bool(self._operator.read(*self._indications[thing, state]))

    def _why_not(self, requests: dict[Route, str], controls: dict[str, str]) -> Explanation | None:
        if not self._operator.foresees:
            return None
        asked = [(route.signal.name, verb, route.name) for route, verb in requests.items()]
        for thing, verb, route in (*asked, *((*control, None) for control in controls.items())):
            if refusal := why_not(
                self._compiled, thing, verb, self._operator.read, self._opening, route
            ):
                return refusal
        return None

    def _blame(self, thing: str, fault: str) -> Explanation:
        word = self._compiled.plan.graph.nodes[thing][0].element.word
        return Explanation(f"{self._opening}: {word} {thing} {fault}.", (thing,))
