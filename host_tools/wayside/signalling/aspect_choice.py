"""Which aspects each signal can show, in the rulebook's own terms, and on which mast.

An aspect promises a speed past this signal and a speed at the next. A signal shows the best one
whose promises the route and the next signal keep. Where the book or the mast lacks it, the next
safe one shows.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from wayside.names import Wire
from wayside.plan.elements import MssPort, Signal
from wayside.plan.route import Route
from wayside.rulebooks.model import DARK, SPEED_RANK, Aspect, Mast
from wayside.signalling.design import Design

RESTRICTED, MEDIUM, NORMAL = (SPEED_RANK[speed] for speed in ("restricted", "medium", "normal"))
WITHOUT_LUNAR = ("two-lead", "three-lead", "upper-quadrant", "lower-quadrant")
# A book with no mast for a role lends the nearest one.
STAND_INS = {
    "manual-block": "home",
    "home": "absolute",
    "absolute": "home",
    "automatic": "absolute",
}


class Needs(NamedTuple):
    """What an aspect asks of the next signal."""

    speed: int = 0
    """The rank of the speed at which it must be passable. 0 asks nothing."""
    clear_beyond: bool = False
    """It must not be warning of a stop."""

    def covers(self, other: "Needs") -> bool:
        return self.speed >= other.speed and self.clear_beyond >= other.clear_beyond


class Candidate(NamedTuple):
    aspect: Aspect
    needs: Needs


class Outlook(NamedTuple):
    """What the signal in rear can hope to find at a signal."""

    speeds: frozenset[int] = frozenset()
    clear_beyond: bool = False


@dataclass
class Choice:
    mast: str
    most_restrictive: Aspect
    candidates: dict[Route, list[Candidate]] = field(default_factory=dict)
    """For each route, best first."""
    call_on: Aspect | None = None
    take_siding: Aspect | None = None

    def outlook(self) -> Outlook:
        aspects = [each.aspect for listed in self.candidates.values() for each in listed]
        speeds = {SPEED_RANK[aspect.speed] for aspect in aspects}
        beyond = any(map(promises_no_stop, aspects))
        return Outlook(frozenset(speed for speed in speeds if speed > RESTRICTED), beyond)


def promises_no_stop(aspect: Aspect) -> bool:
    return min(SPEED_RANK[aspect.speed], SPEED_RANK[aspect.next]) > RESTRICTED


def choose_aspects(design: Design) -> dict[str, Choice]:
    """A signal's aspects depend on the next one's, round any loop, so repeat until they settle."""
    chooser = _Chooser(design)
    warns_of: dict[str, set[str]] = {name: set() for name in design.plan.signals}
    for route in design.routes:
        if route.next_signal:
            warns_of[route.next_signal.name].add(route.signal.name)
    choices: dict[str, Choice] = {}
    pending = dict.fromkeys(name for name in warns_of if chooser.masts(design.plan.signals[name]))
    while pending:
        name, _ = pending.popitem()
        choices[name] = chooser.choose(design.plan.signals[name])
        old, new = chooser.outlooks.get(name, Outlook()), choices[name].outlook()
        merged = Outlook(old.speeds | new.speeds, old.clear_beyond or new.clear_beyond)
        if merged != old:
            chooser.outlooks[name] = merged
            rear = (other for other in sorted(warns_of[name]) if other in choices)
            pending.update(dict.fromkeys(rear))
    return choices


class _Chooser:
    def __init__(self, design: Design) -> None:
        self._design = design
        self._book = design.plan.rulebook
        self._aspects = {name: self._best_first([name]) for name in self._book.masts}
        self.outlooks: dict[str, Outlook] = {}

    def masts(self, signal: Signal) -> list[str]:
        """The masts that it may stand on."""
        if signal.mast:
            return [signal.mast]
        for role in (signal.role, STAND_INS.get(signal.role)):
            names = [
                name
                for name, mast in self._book.masts.items()
                if role in mast.kinds and not mast.dwarf and _can_be_built(signal, mast)
            ]
            if names:
                return names
        message = (
            f"rulebook {self._book.name} has no {signal.role} mast for the {signal.head} heads of "
            f"signal {signal.name}; name one of {', '.join(self._book.masts)} with `mast`"
        )
        self._design.refuse(signal.name, message)
        return []

    def choose(self, signal: Signal) -> Choice:
        names = self.masts(signal)
        mast = names[0]
        if len(names) > 1:
            ideal = self._with_aspects(signal, mast, self._best_first(names))
            mast = min(names, key=lambda name: _shortfall(ideal, self._book.masts[name]))
        return self._with_aspects(signal, mast, self._aspects[mast])

    def _best_first(self, masts: Iterable[str]) -> list[Aspect]:
        shown = {name for mast in masts for name in self._book.masts[mast].shows}
        aspects = [aspect for name, aspect in self._book.aspects.items() if name in shown]
        moving = (aspect for aspect in aspects if aspect.speed != "stop")
        # Of two that promise the same, the one that names its route says more.
        return sorted(moving, key=lambda each: (each.rank, each.route != "any"), reverse=True)

    def _with_aspects(self, signal: Signal, mast: str, aspects: list[Aspect]) -> Choice:
        choice = Choice(mast, self._book.most_restrictive(mast, signal.kind))
        aspects = [aspect for aspect in aspects if aspect.rank > choice.most_restrictive.rank]
        ordinary = [aspect for aspect in aspects if not aspect.take_siding]
        for route in self._design.routes.of_signal[signal.name]:
            choice.candidates[route] = self._candidates(route, ordinary)
        if signal.kind == "home" and signal.manual_block != "absolute":
            restricting = [each for each in ordinary if each.speed == "restricted"]
            choice.call_on = min(restricting, key=lambda each: each.route != "any", default=None)
        if signal.take_siding:
            choice.take_siding = next((each for each in aspects if each.take_siding), None)
        return choice

    def _candidates(self, route: Route, aspects: list[Aspect]) -> list[Candidate]:
        signal = route.signal
        if signal.kind == "switch":
            return [Candidate(aspect, Needs()) for aspect in aspects[:1]]
        limit = SPEED_RANK[route.speed]
        against_current = route.next_signal is None and self._design.routes.against_current(route)
        circuits = self._design.plan.circuits
        ends_unseen = signal.governs_block and any(
            circuits[name].detector == "none" for name in route.last_circuit
        )
        if against_current or route.enters_spur or ends_unseen:
            limit = RESTRICTED
        wrong_route = "straight" if route.legs else "diverging"
        outlook = self._outlook(route)
        found: list[Candidate] = []
        for aspect in aspects:
            if SPEED_RANK[aspect.speed] > limit or aspect.route == wrong_route:
                continue
            needs = _needs(route, aspect, outlook)
            if needs is None:
                continue
            if not any(needs.covers(better.needs) for better in found):
                found.append(Candidate(aspect, needs))
            if needs == Needs():
                break
        if found or against_current or not (route.legs or ends_unseen):
            return found
        # The mast cannot say how slowly to go, so it shows the least that it can.
        for aspect in reversed(aspects):
            if (needs := _needs(route, aspect, outlook)) is not None:
                return [Candidate(aspect, needs)]
        return []

    def _outlook(self, route: Route) -> Outlook:
        if route.end and isinstance(route.end.element, MssPort):
            # Approach Diverging takes a second head, so it must be asked for, by pin or by mast.
            at, pin = route.end.element.at, Wire.DIVERGING_IN.of(route.end.name)
            asked = route.signal.mast or self._design.is_pinned(at, pin)
            speeds = {NORMAL, MEDIUM} if asked and self._design.plan.is_wired(at, pin) else {NORMAL}
            return Outlook(frozenset(speeds), clear_beyond=True)
        following = route.next_signal
        return self.outlooks.get(following.name, Outlook()) if following else Outlook()


def _needs(route: Route, aspect: Aspect, outlook: Outlook) -> Needs | None:
    """What the next signal must show, or None if it never can."""
    advance = route.signal.advance
    if aspect.advance and not advance:
        return None
    # A signal at Restricting counts as at Stop, so nothing can vouch for Approach Restricting.
    if aspect.next == "restricted" and aspect.speed != "restricted":
        return None
    if not promises_no_stop(aspect):
        return Needs()
    arrival = route.arrival_speed
    if arrival != "normal" and aspect.speed == "diverging":
        arrival = aspect.speed
    speed = min(SPEED_RANK[aspect.next], SPEED_RANK[arrival])
    fast_enough = [each for each in outlook.speeds if each >= speed]
    beyond = advance and not aspect.advance and aspect.next == "normal"
    if not fast_enough or (beyond and not outlook.clear_beyond):
        return None
    return Needs(min(fast_enough), beyond)


def _can_be_built(signal: Signal, mast: Mast) -> bool:
    lunar = any("lunar" in head for heads in mast.shows.values() for head in heads)
    return not (lunar and signal.head in WITHOUT_LUNAR)


def _shortfall(ideal: Choice, mast: Mast) -> tuple[int, ...]:
    """Sorts masts by the aspects that they lack, the gravest first, and then by size."""
    lists = ideal.candidates.values()
    wanted = (
        {listed[-1].aspect.name for listed in lists if listed},
        {each.aspect.name for listed in lists for each in listed},
        {aspect.name for aspect in (ideal.call_on, ideal.take_siding) if aspect},
    )
    lamps = {lamp for heads in mast.shows.values() for lamp in enumerate(heads) if lamp[1] != DARK}
    return (*(len(names - mast.shows.keys()) for names in wanted), mast.heads, len(lamps))
