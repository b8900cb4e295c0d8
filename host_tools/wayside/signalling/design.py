"""What every principle works from: the plan, its routes, and the logic so far."""

import math
from collections import defaultdict

from wayside.errors import Problem
from wayside.logic.equations import Logic, Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Expression, all_of, bit, was
from wayside.names import Bit
from wayside.plan.elements import Diamond, Signal
from wayside.plan.model import Plan
from wayside.plan.route import Route
from wayside.plan.routes import Routes

# Some detectors give a wrong reading for their first 400 ms.
DETECTOR_WARM_UP = 500


class Design:
    def __init__(self, plan: Plan, routes: Routes) -> None:
        self.plan = plan
        self.routes = routes
        self.logic = Logic()
        self.problems: list[Problem] = []
        self.pinned_at: defaultdict[str, list[str]] = defaultdict(list)
        """The locations that give a function a pin."""
        self.levers_at: defaultdict[str, list[str]] = defaultdict(list)
        """The locations that list a thing among their levers."""
        for name, location in plan.locations.items():
            for function in location.pins:
                self.pinned_at[function].append(name)
            for thing in location.levers:
                self.levers_at[thing].append(name)

    def is_pinned(self, at: str, function: str) -> bool:
        return at in self.pinned_at.get(function, ())

    def automatic_diamond(self, signal: Signal) -> Diamond | None:
        """The automatic interlocking that this home signal guards, if any."""
        for route in self.routes.of_signal[signal.name]:
            for node in route.nodes:
                if isinstance(node.element, Diamond) and node.element.interlocking:
                    return node.element
        return None

    def refuse(self, thing: str, message: str) -> None:
        self.problems.append(self.plan.problem(thing, message))

    def warn(self, thing: str, message: str) -> None:
        self.logic.warnings.append(self.plan.problem(thing, message))

    def crew_time(self, milliseconds: int) -> int:
        """A wait that somebody sits through, under the fast clock. It never rounds down."""
        return math.ceil(milliseconds / self.plan.settings.fast_clock)

    def powered_for(self, at: str, milliseconds: int) -> Expression:
        """True once a board has run this long since it started."""
        name = f"{at} powered for {milliseconds} ms"
        if name not in self.logic:
            meaning = Meaning(at, f"location {at} has only just started")
            self.logic.timer(name, at, self.constant(at, True), milliseconds, meaning)
        return bit(name)

    def constant(self, at: str, value: bool) -> Expression:
        name = f"{at} {'always' if value else 'never'}"
        if name not in self.logic:
            self.logic.define(name, at, ALWAYS if value else NEVER)
        return bit(name)

    def down(self, route: Route) -> str:
        """The bit that says that its signal shows nothing for this route."""
        name = Bit.DOWN.of(route.name)
        if name not in self.logic:
            meaning = Meaning(route.signal.name, f"signal {route.signal.name} is not down")
            self.logic.define(name, route.signal.at, ~governs(route), meaning)
        return name

    def proved_down(self, routes: list[Route], claim: str) -> Expression:
        """The signals show nothing for these routes, and have had news of the claim."""
        at = self.logic.location_of[claim]
        proofs = [bit(claim)]
        for route in routes:
            name = self.down(route)
            if route.signal.at == at:
                proofs.append(was(name))
            else:
                proofs += [self.logic.seen_by(route.signal.at, claim), bit(name)]
        return all_of(proofs)


def was_signalled(route: Route) -> Expression:
    return was(Bit.PERMITTED.of(route.name))


def governs(route: Route) -> Expression:
    """The signal may show a proceed aspect for this route. block.py defines it."""
    return bit(Bit.PERMITTED.of(route.name))
