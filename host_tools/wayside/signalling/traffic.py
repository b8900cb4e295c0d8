"""Conflicting routes and traffic locking (49 CFR 236.308, 236.405).

A home signal's route claims the track as far as the next control point, and keeps the claim until
its train has left that stretch. Between boards: claim it, wait until the other end has provably
seen the claim, and clear only while it positively says that it makes none.
"""

from collections import defaultdict

from wayside.logic.expressions import ALWAYS, Expression, all_of, bit, was
from wayside.names import Bit, through
from wayside.plan.lines import find_line
from wayside.plan.route import Route, senses_along
from wayside.signalling import dead_sections, levers, track_circuit
from wayside.signalling.design import Design, was_signalled
from wayside.signalling.route_locking import all_free, in_use, is_set, locked_by, section_free


class Traffic:
    def __init__(self, design: Design) -> None:
        self._design = design
        homes = [route for route in design.routes if route.signal.kind == "home"]
        self._order = {route: index for index, route in enumerate(homes)}
        self._lines = {route: find_line(design.routes, route) for route in homes}
        self._reach = {
            route: senses_along([*route.edges, *(edge for link in line for edge in line[link])])
            for route, line in self._lines.items()
        }
        self._contested: set[Route] = set()
        self._conflicts: dict[Route, dict[Route, list[str]]] = {}
        self._reaching: defaultdict[str, list[Route]] = defaultdict(list)
        for route, circuits in self._reach.items():
            for circuit in circuits:
                self._reaching[circuit].append(route)

    def reach(self, route: Route) -> list[str]:
        """The circuits that a home signal's route claims, as far as the next control point."""
        return list(self._reach[route])

    def conflicts(self, route: Route) -> dict[Route, list[str]]:
        """The home signals' routes that this one must not meet, and their circuits at stake."""
        if route not in self._conflicts:
            self._conflicts[route] = self._find_conflicts(route)
        return self._conflicts[route]

    def _find_conflicts(self, route: Route) -> dict[Route, list[str]]:
        found: defaultdict[Route, list[str]] = defaultdict(list)
        for circuit, senses in self._reach.get(route, route.senses).items():
            for other in self._reaching.get(circuit, ()):
                opposing = len(senses | self._reach[other][circuit]) > 1
                if other is not route and (opposing or self._converge(route, other, circuit)):
                    found[other].append(circuit)
        for edge in route.crossed:
            for other in self._design.routes.along(edge):
                if other in self._order and other is not route and edge.piece.circuit:
                    found[other].append(edge.piece.circuit)
        return dict(found)

    def _converge(self, route: Route, other: Route, circuit: str) -> bool:
        """Both run into a circuit that one of them locks, and not one behind the other."""
        locked = circuit in other.sections or (route in self._order and circuit in route.sections)
        shared = circuit in route.circuits and circuit in other.circuits
        follows = self._design.routes.leads_on
        return (
            locked
            and shared
            and not (follows(route, other, circuit) or follows(other, route, circuit))
        )

    def claims_against(self, route: Route) -> dict[Route, str]:
        """The conflicting routes whose traffic is at stake, each with its "no claim" bit."""
        return {
            other: self.no_claim(other, route)
            for other, circuits in self.conflicts(route).items()
            if not self._only_sections_at_stake(route, other, circuits)
        }

    def read(self, route: Route, other: Route, name: str) -> Expression:
        """Of two requests in one scan, the later route sees the earlier and is refused."""
        here = other.signal.at == route.signal.at
        later = here and self._order[other] > self._order.get(route, len(self._order))
        return was(name) if later else bit(name)

    def unopposed(self, route: Route) -> Expression:
        """No conflicting route is locked."""
        claims = self.claims_against(route)
        released = all_of(
            self.read(route, other, claims.get(other) or section_free(other, circuit))
            for other, circuits in self.conflicts(route).items()
            for circuit in circuits
        )
        if route not in self._order or released == ALWAYS:
            return released
        # A home signal asks this to take a request, and again for as long as it shows.
        name = f"{route.name}.unopposed"
        if name not in self._design.logic:
            self._design.logic.define(name, route.signal.at, released)
        return bit(name)

    def agreed(self, route: Route) -> Expression:
        """Every other board has seen this route's claim."""
        remote = self.on_other_boards(route)
        return all_of(self._design.logic.seen_by(o.signal.at, is_set(route)) for o in remote)

    def stands_its_ground(self, route: Route) -> Expression:
        """When two boards ask at once, the route that comes later in the plan gives way."""
        earlier = [o for o in self.on_other_boards(route) if self._order[o] < self._order[route]]
        unopposed = all_of(bit(self.no_claim(other, route)) for other in earlier)
        return unopposed | was(in_use(route)) | was_signalled(route)

    def _only_sections_at_stake(self, route: Route, other: Route, circuits: list[str]) -> bool:
        """Between two boards' home signals, only whole claims are exchanged."""
        by_section = other.signal.at == route.signal.at or route not in self._order
        return by_section and set(circuits) <= set(other.sections)

    def add_indications(self) -> None:
        design = self._design
        for route in self._order:
            if route in self._contested:
                claimed = ~bit(self.no_claim(route))
                levers.indicate(design, route.name, "traffic", route.signal.at, claimed)
        locks: defaultdict[str, list[Route]] = defaultdict(list)
        for route in self._order:
            for circuit in route.sections:
                locks[circuit].append(route)
        for circuit, routes in locks.items():
            at = routes[0].signal.at
            here = [route for route in routes if route.signal.at == at]
            free = all_of(bit(section_free(route, circuit)) for route in here)
            levers.indicate(design, circuit, "locked", at, ~free)

    def on_other_boards(self, route: Route) -> list[Route]:
        return [other for other in self.conflicts(route) if other.signal.at != route.signal.at]

    def no_claim(self, route: Route, rival: Route | None = None) -> str:
        """Neither the route nor a train that took it holds the stretch beyond."""
        design, at = self._design, route.signal.at
        whole = [circuit for circuit in self._reach[route] if circuit not in route.sections]
        stretch = whole
        if rival and whole:
            self._contested.add(route)
        if rival and (rival in self._order or self._sends_trains_back(route)):
            # The train that holds the claim may be the one now waiting at the rival's signal.
            at_stake = self.conflicts(rival).get(route, ())
            last = max((whole.index(name) for name in at_stake if name in whole), default=-1)
            stretch = whole[: last + 1]
        if not stretch:
            return all_free(route)
        part = "" if stretch == whole else through(stretch[-1])
        stick, unsent = Bit.NO_CLAIM.of(route.name, part), Bit.NO_TRAIN_SENT.of(route.name, part)
        if stick not in design.logic:
            design.logic.define(unsent, at, (was(stick) | was(unsent)) & ~was_signalled(route))
            line, reach = self._lines[route], self.reach(route)
            vacant = track_circuit.all_vacant(design, stretch)
            vacant &= dead_sections.hide_no_train(design, route, line, reach, stretch, stick)
            emptied = was(stick) | bit(unsent) | vacant
            text = f"signal {route.signal.name} holds the track for {route.direction}ward traffic"
            meaning = locked_by(design, route, text, stretch)
            design.logic.define(stick, at, bit(all_free(route)) & emptied, meaning)
        return stick

    def _sends_trains_back(self, route: Route) -> bool:
        exits = self._design.routes.loop_exits
        return any(
            link.is_dead_end or (link.next_signal and link.next_signal.name in exits)
            for link in self._lines[route]
        )
