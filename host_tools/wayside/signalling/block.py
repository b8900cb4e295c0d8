"""Automatic block (Ann Arbor 506; 49 CFR 236.205).

A signal shows its most restrictive aspect while anything in its block is occupied, open, unlocked
or unknown. Otherwise the next signal decides. A home signal is the same, once its route is set.
"""

from collections import defaultdict
from collections.abc import Iterable

from wayside.logic.cures import Cure
from wayside.logic.equations import Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Expression, all_of, any_of, bit
from wayside.names import Bit, name_of
from wayside.plan.elements import MssPort, Signal
from wayside.plan.plants import fouling
from wayside.plan.route import Route
from wayside.rulebooks.model import SPEED_RANK, Aspect
from wayside.signalling import lamps, mss, oncoming, switching_moves, track_circuit, user_logic
from wayside.signalling.apb import SingleTrack
from wayside.signalling.aspect_choice import Candidate, Choice, Needs, promises_no_stop
from wayside.signalling.design import Design, governs
from wayside.signalling.home_signal import RequestKind
from wayside.signalling.route_locking import is_set
from wayside.signalling.switches import spring_switch
from wayside.signalling.track_safety import crossings_clear, track_secure
from wayside.signalling.traffic import Traffic

# How long Take Siding is waved before the arm clears.
WAVING = 6_000
# A signal that waits on more signals than this is taken as restrictive, which bounds the recursion.
LONGEST_CHAIN = 50


class BlockSignals:
    def __init__(
        self,
        design: Design,
        choices: dict[str, Choice],
        request_kinds: dict[str, RequestKind],
        traffic: Traffic,
    ) -> None:
        self._design = design
        self._choices = choices
        self._request_kinds = request_kinds
        self._traffic = traffic
        self._single_track = SingleTrack(design)
        self._deriving: set[str] = set()

    def add(self, signal: Signal) -> None:
        choice = self._choices[signal.name]
        request_kind = self._request_kinds.get(signal.name, RequestKind())
        earned: defaultdict[str, Expression] = defaultdict(lambda: NEVER)
        for route, candidates in choice.candidates.items():
            restricted = self._add_route(route, request_kind)
            for aspect, needs in candidates:
                earned[aspect.name] |= self._clear(route) & self._next_shows(route, needs)
            if restricted != NEVER:
                for aspect, when in self._restricted_aspects(route, request_kind, restricted):
                    earned[aspect.name] |= when
        lamps.show_best(self._design, signal, choice, earned)

    def _clear(self, route: Route) -> Expression:
        """It may be signalled with the best aspect that the next signal allows."""
        plain = self._request_kinds.get(route.signal.name, RequestKind()) == RequestKind()
        return governs(route) if plain else bit(Bit.CLEAR.of(route.name))

    def _add_route(self, route: Route, request_kind: RequestKind) -> Expression:
        """Define whether it is permitted. Returns whether that is at restricted speed only."""
        design, signal = self._design, route.signal
        logic, at = design.logic, signal.at
        safe, unoccupied = self._safe(route), self._unoccupied(route)
        if not self._choices[signal.name].candidates[route]:
            unoccupied = NEVER
        if request_kind == RequestKind():
            logic.define(Bit.PERMITTED.of(route.name), at, safe & unoccupied)
            return NEVER
        # A call-on waives occupancy by anything but an oncoming train, and nothing else.
        safe = logic.define(f"{route.name}.safe", at, safe)
        called_on = request_kind.call_on
        if called_on != NEVER:
            called_on &= switching_moves.nothing_coming(design, route)
        permitted = logic.define(Bit.PERMITTED.of(route.name), at, safe & (unoccupied | called_on))
        restricted = request_kind.call_on | request_kind.take_siding
        logic.define(Bit.CLEAR.of(route.name), at, permitted & ~restricted)
        return permitted & restricted

    def _safe(self, route: Route) -> Expression:
        design, signal = self._design, route.signal
        conditions = [
            track_secure(design, route, route.edges),
            user_logic.required_of_signal(design, signal),
        ]
        if signal.kind == "home":
            free = self._traffic.unopposed(route) | switching_moves.is_returning(design, route)
            conditions += [bit(is_set(route)), self._traffic.agreed(route), free]
        elif signal.governs_block:
            conditions.append(self._traffic.unopposed(route))
        if signal.governs_block:
            conditions += [crossings_clear(design, route), spring_switch.may_trail(design, route)]
            conditions.append(spring_switch.exits_held(design, route))
        return all_of(conditions)

    def _unoccupied(self, route: Route) -> Expression:
        if not route.signal.governs_block:
            return ALWAYS
        fouled = fouling(self._design.routes, route)
        result = track_circuit.all_clear(self._design, (*route.block, *fouled))
        if route.signal.kind == "home":
            result &= oncoming.overlaps_clear(self._design, route)
        if route.end and isinstance(route.end.element, MssPort):
            result &= mss.block_clear(self._design, route.end.element)
        return result & self._single_track.line_ahead(route)

    def _restricted_aspects(
        self, route: Route, request_kind: RequestKind, restricted: Expression
    ) -> list[tuple[Aspect, Expression]]:
        choice, signal = self._choices[route.signal.name], route.signal
        assert choice.call_on
        if not choice.take_siding:
            return [(choice.call_on, restricted)]
        # Ohio Division 606: wave the bottom arm, and then clear it.
        waving = restricted & request_kind.take_siding
        waved = self._design.logic.timer(f"{route.name}.waved enough", signal.at, waving, WAVING)
        return [
            (choice.take_siding, waving & ~waved),
            (choice.call_on, restricted & request_kind.call_on | waved),
        ]

    def _next_shows(self, route: Route, needs: Needs) -> Expression:
        if needs == Needs():
            return ALWAYS
        assert route.end
        following = route.end.element
        if isinstance(following, MssPort):
            return mss.next_shows(self._design, following, needs)
        assert isinstance(following, Signal)
        return self.signal_shows(following, needs)

    def signal_shows(self, signal: Signal, needs: Needs) -> Expression:
        result = self._passable(signal, needs.speed)
        return result & self._clear_beyond(signal) if needs.clear_beyond else result

    def _passable(self, signal: Signal, speed: int) -> Expression:
        """It is known to be lit, and to show an aspect that may be passed at this speed."""
        text = f"the next signal, {signal.name}, is more restrictive, dark or unknown"
        good = [
            a for a in self._design.plan.rulebook.aspects.values() if SPEED_RANK[a.speed] >= speed
        ]
        return self._report(signal, f"passable at speed {speed}", good, text)

    def _clear_beyond(self, signal: Signal) -> Expression:
        good = list(filter(promises_no_stop, self._design.plan.rulebook.aspects.values()))
        return self._report(
            signal, "clear beyond", good, f"the next signal, {signal.name}, warns of a stop"
        )

    def _report(self, signal: Signal, state: str, good: list[Aspect], text: str) -> Expression:
        """A line wire to the signal in rear.

        It is taken from what the aspects need, not from the lamps: Clear and Approach are both
        passable, so it need not wait on the signal beyond, and a loop of signals has no cycle.
        """
        design, name = self._design, name_of(signal.name, state)
        if name in self._deriving or len(self._deriving) > LONGEST_CHAIN:
            return NEVER
        if name not in design.logic:
            self._deriving.add(name)
            names = {aspect.name for aspect in good}
            shown = any_of(
                self._clear(route) & self._next_shows(route, needs)
                for route, candidates in self._choices[signal.name].candidates.items()
                for needs in _least_needs(c for c in candidates if c.aspect.name in names)
            )
            self._deriving.remove(name)
            cure = Cure("clear signal", signal.name, f"clear signal {signal.name}")
            lit = lamps.proved_lit(design, signal)
            design.logic.define(name, signal.at, shown & lit, Meaning(signal.name, text, cure=cure))
        return bit(name)


def _least_needs(candidates: Iterable[Candidate]) -> list[Needs]:
    needs = [candidate.needs for candidate in candidates]
    return [each for each in needs if not any(each != o and each.covers(o) for o in needs)]
