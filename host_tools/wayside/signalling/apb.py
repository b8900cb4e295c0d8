"""Absolute permissive block (49 CFR 236.204).

Between headblocks a signal needs the line clear all the way to the far end, so a train entering
there tumbles every opposing signal down. The exception is a train known to be going the same way:
the signal that it passed holds a directional stick, and a following train may come up to that
signal. An unknown train, an open switch or a restart sets no stick, and holds both headblocks.
"""

from collections.abc import Iterator

from wayside.logic.equations import Meaning
from wayside.logic.expressions import ALWAYS, Expression, all_of, any_of, bit, was
from wayside.plan.elements import Bumper, Signal
from wayside.plan.graph import rails_beyond
from wayside.plan.route import Route, is_headblock
from wayside.plan.routes import circuit_beyond
from wayside.signalling import levers, track_circuit
from wayside.signalling.design import Design
from wayside.signalling.track_safety import track_secure


class SingleTrack:
    def __init__(self, design: Design) -> None:
        self._design = design
        self._far_ends: dict[Route, list[Route]] = {}
        """For each headblock's route, the last routes of its section."""
        self._intermediates: dict[str, Signal] = {}
        for route in design.routes:
            if self._is_entrance(route):
                self._follow_section(route)
        for signal in self._intermediates.values():
            self._add_intermediate(signal)

    def line_ahead(self, route: Route) -> Expression:
        """Nothing opposes a train beyond this route's own block."""
        result = ALWAYS
        following = self._next_in_section(route)
        in_section = route in self._far_ends or route.signal.name in self._intermediates
        if in_section and following:
            result = bit(f"{following.name}.may be approached")
        if route.signal.overlap:
            result &= track_circuit.all_clear(self._design, self._overlap(route))
        return result

    def _is_entrance(self, route: Route) -> bool:
        """A headblock, either end of a loop, or where a train starts back from a bumper."""
        exits = self._design.routes.loop_exits
        if is_headblock(route.start) or route.signal.name in exits:
            return True
        if not route.signal.governs_block or self._design.routes.into(route.start):
            return False
        back = rails_beyond(route.entrance)[:1]
        opposite = (other for edge in back for other in self._design.routes.along(edge.reverse))
        if any(o.next_signal and o.next_signal.name in exits for o in opposite):
            return True
        behind = route.entrance.reverse.straight_on()
        return any(isinstance(edge.piece.element, Bumper) for edge in behind)

    def _next_in_section(self, route: Route) -> Signal | None:
        signal = self._design.routes.next_automatic(route)
        return signal if signal and self._is_two_way_beyond(route) else None

    def _is_two_way_beyond(self, route: Route) -> bool:
        assert route.exit
        beyond = next(iter(rails_beyond(route.exit)), route.exit)
        # Where a signal stands at a leg's end, the rails beyond it are the switch's.
        track = (route.exit if beyond.by_leg else beyond).piece.track
        return self._design.plan.tracks[track].traffic == "both"

    def _ends_the_line(self, route: Route) -> bool:
        """Opposing trains come from here. Track that runs off the plan is plain block."""
        if route.far_headblock or route.is_dead_end or (route.end and is_headblock(route.end)):
            return True
        if route.next_signal is None:
            return False
        # The points may be the very first thing beyond the signal.
        ways = (way for edge in (route.entrance, *route.edges) for way in edge.onward)
        parts = any(way.turns_out and way.onward for way in ways)
        return parts or route.next_signal.name in self._design.routes.loop_exits

    def _follow_section(self, entrance: Route) -> None:
        signals: dict[str, Signal] = {}
        chain, last = [entrance], []
        for route in chain:
            following = self._next_in_section(route)
            if following is None:
                if self._ends_the_line(route):
                    last.append(route)
            elif following.name not in signals:
                signals[following.name] = following
                chain += self._design.routes.of_signal[following.name]
        if last:
            self._far_ends[entrance] = last
            self._intermediates |= signals

    def _overlap(self, route: Route) -> Iterator[str]:
        """The approach to the far headblock, so that a train there claims the section early."""
        for last in self._far_ends.get(route, ()):
            if end := last.far_headblock or last.exit:
                yield from circuit_beyond(end)

    def _add_intermediate(self, signal: Signal) -> None:
        design, name, at = self._design, signal.name, signal.at
        routes = design.routes.of_signal[name]
        secure = {route: track_secure(design, route, route.line) for route in routes}
        line = any_of(
            track_circuit.all_clear(design, route.seen(route.line))
            & secure[route]
            & self.line_ahead(route)
            for route in routes
        )
        design.logic.define(f"{name}.line clear", at, line)

        # Approach, then advance: a failed circuit by itself cannot fake a direction.
        rear = design.routes.circuit_in_rear(routes[0])
        first = dict.fromkeys(circuit for route in routes for circuit in route.block[:1])
        passing = (
            was(f"{name}.line clear")
            & any_of(track_circuit.had_train(design, circuit) for circuit in rear)
            & any_of(track_circuit.no_mere_spike(design, circuit) for circuit in rear)
            & track_circuit.any_train(design, first)
            & all_of(was(f"{other}.no stick") for other in self._opposing(routes[0]))
        )
        stick = f"{name}.stick"
        in_block = any_of(
            secure[route] & track_circuit.any_train(design, route.seen(route.line))
            for route in routes
        )
        design.logic.define(
            stick, at, (passing | was(stick)) & in_block, Meaning(name, is_exception=True)
        )
        for route in routes:
            levers.indicate(design, route.name, "traffic", at, bit(stick))
        design.logic.define(f"{name}.no stick", at, ~bit(stick))
        approachable = bit(f"{name}.line clear") | bit(stick)
        design.logic.define(f"{name}.may be approached", at, approachable, Meaning(name))

    def _opposing(self, route: Route) -> list[str]:
        """The intermediates that a train in rear of the signal would have passed, going away."""
        edges = rails_beyond(route.entrance.reverse)
        names = (other.signal.name for edge in edges for other in self._design.routes.along(edge))
        return [name for name in names if name in self._intermediates]
