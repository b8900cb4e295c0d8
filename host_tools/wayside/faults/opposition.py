"""Two home signals never lead trains towards each other, or across each other."""

from collections.abc import Iterator
from typing import NamedTuple

from wayside.faults.lining import Lining, sluggishness
from wayside.faults.rules import ON_ONE_BOARD_MS, Breach, Inspector
from wayside.plan.elements import Signal
from wayside.plan.lines import find_line
from wayside.plan.pieces import Edge


class Claim(NamedTuple):
    """A home signal leads a train to some place."""

    home: Signal
    way: int | str
    """Two claims on one place agree only if this is the same."""
    known_by: int
    """When its board must have learnt that the switches lead there."""
    grace: int
    """How long it may go on doing so once another signal has cleared."""


class Opposition:
    def __init__(self, inspector: Inspector, lining: Lining, homes: list[Signal]) -> None:
        self._see, self._lining, self._homes = inspector, lining, homes
        routes = (route for home in homes for route in lining.routes.of_signal[home.name])
        self._lines = {route: find_line(lining.routes, route) for route in routes}

    def rule(self) -> Iterator[Breach]:
        claimed: dict[str, Claim] = {}
        for home in filter(self._lets_trains_by, self._homes):
            for place, claim in self._reach(home):
                other = claimed.setdefault(place, claim)
                if other.way != claim.way and other.home is not home:
                    lamps = (self._see.meters.aspects[each.name] for each in (home, other.home))
                    began = max(claim.known_by, other.known_by, *(each.since for each in lamps))
                    text = f"signals {other.home.name} and {home.name} both lead to {place}"
                    yield Breach(began + max(claim.grace, other.grace), home.name, text)

    def _lets_trains_by(self, signal: Signal) -> bool:
        chip = self._see.meters.beyond_reach[signal.name]
        return bool(self._lining.proceed(signal)) and not self._see.read(chip)

    def _reach(self, home: Signal) -> Iterator[tuple[str, Claim]]:
        """Its line to the next place to meet, and on from there while automatics say proceed."""
        link_timeout = self._see.plan.settings.link_timeout
        signal, passed, lined = home, set[Edge](), 0
        while path := self._lining.only_path(signal):
            route = path.route
            if signal is home:
                line = self._lines[route] | {route: route.edges}
            # A contact that has only just changed may point a cleared signal the wrong way.
            crossing = 0 if signal.at == home.at else link_timeout
            lined = max(lined, path.known_by + crossing if path.known_by else 0)
            if any(edge in passed or edge.reverse in passed for edge in route.edges):
                return
            passed.update(route.edges)
            for edge in route.edges:
                grace = sluggishness(home)
                if edge not in line.get(route, ()):
                    if not self._lets_trains_by(signal):
                        return
                    grace = max(grace, ON_ONE_BOARD_MS + link_timeout + sluggishness(signal))
                for other in edge.crosses if signal is home else ():
                    names = sorted({edge.piece.name, other.piece.name})
                    yield " and ".join(names), Claim(home, home.name, lined, grace)
                if edge.piece.circuit:
                    yield edge.piece.circuit, Claim(home, edge.sense, lined, grace)
            ahead = route.next_signal
            if not ahead or ahead.kind != "automatic" or not route.edges:
                return
            signal = ahead
