"""Which signals say proceed, and over which of the plan's routes, as the pins tell it."""

from collections.abc import Iterator
from typing import NamedTuple

from wayside.faults.rules import Inspector
from wayside.names import Wire
from wayside.plan.elements import Signal
from wayside.plan.routes import Route, Routes
from wayside.rulebooks.model import Aspect

ARM_TRAVEL_MS = 5_000


class LinedRoute(NamedTuple):
    route: Route
    known_by: int
    """When the signal's board must have learnt that the switches lead this way."""


def sluggishness(signal: Signal) -> int:
    """How long its arm or its fading lamps may go on showing an aspect that has been taken away."""
    return ARM_TRAVEL_MS if signal.is_semaphore else signal.fade


class Lining:
    def __init__(self, inspector: Inspector, routes: Routes, masts: dict[str, str]) -> None:
        self._see, self.routes, self.masts = inspector, routes, masts
        self._worst = {
            name: inspector.plan.rulebook.most_restrictive(masts[name], signal.kind)
            for name, signal in inspector.plan.signals.items()
        }

    def proceed(self, signal: Signal) -> Aspect | None:
        aspect = self._see.read(self._see.meters.aspects[signal.name])
        is_proceed = aspect and aspect.speed != "stop" and aspect != self._worst[signal.name]
        return aspect if is_proceed else None

    def paths(self, signal: Signal) -> list[LinedRoute]:
        """The route that its facing points pick out. Points with no contacts leave several."""
        return list(self._narrowed(self.routes.of_signal[signal.name], 0, 0))

    def only_path(self, signal: Signal) -> LinedRoute | None:
        paths = self.paths(signal)
        return paths[0] if len(paths) == 1 else None

    def _narrowed(self, routes: list[Route], place: int, known_by: int) -> Iterator[LinedRoute]:
        """These routes agree as far as this place among their edges."""
        if len(routes) <= 1:
            yield from (LinedRoute(route, known_by) for route in routes)
            return
        while len({route.edges[place] for route in routes}) == 1:
            place += 1
        see, end = self._see, routes[0].edges[place].piece.end_name
        lies = [False, True]
        for contact, means_reverse in (Wire.REVERSE, True), (Wire.NORMAL, False):
            if meter := see.meters.levels.get(contact.of(end)):
                lies = [see.read(meter) == means_reverse]
                known_by = max(known_by, see.known_by(meter, routes[0].signal.at))
                break
        for by_leg in lies:
            chosen = [route for route in routes if route.edges[place].by_leg == by_leg]
            yield from self._narrowed(chosen, place + 1, known_by)
