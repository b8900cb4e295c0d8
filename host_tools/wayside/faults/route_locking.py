"""The points of a home signal's route stay as they are, for as long as a train may need them."""

from collections.abc import Iterator
from typing import NamedTuple

from wayside.faults.lining import LinedRoute, Lining, sluggishness
from wayside.faults.meters import Meter
from wayside.faults.rules import ON_ONE_BOARD_MS, Breach, Inspector
from wayside.names import MOTOR_TO, Wire, name_of
from wayside.plan.elements import Signal
from wayside.plan.pieces import Edge
from wayside.plan.route import Route, circuits_along


class Clearance(NamedTuple):
    """A spell for which a home signal said proceed."""

    path: LinedRoute
    began: int
    ended: int | None = None


class RouteLocking:
    def __init__(self, inspector: Inspector, lining: Lining) -> None:
        self._see, self._meters, self._lining = inspector, inspector.meters, lining
        self._last_shown: dict[str, Clearance] = {}

    def rule(self, home: Signal) -> Iterator[Breach]:
        """The points of a route stay while it shows, in front of its train, and for its time."""
        clearance = self._follow(home)
        if clearance is None:
            return
        route = clearance.path.route
        for edge in route.edges:
            switch = route.switches.get(edge.piece.name)
            if not (switch and switch.powered):
                continue
            lying = route.positions[switch.name]
            name = MOTOR_TO["normal" if lying == "reverse" else "reverse"].of(switch.name)
            motor = self._see.found(name, True)
            if not (motor and self._see.found(name_of(edge.piece.end_name, lying), True)):
                continue
            chip = self._meters.beyond_reach[name]
            started_since = motor.since > max(clearance.began, clearance.path.known_by, chip.since)
            if started_since and not self._see.read(chip):
                for reason in self._holds(clearance, edge, motor.since):
                    yield Breach(0, name, f"{name} started {reason}")

    def _follow(self, home: Signal) -> Clearance | None:
        """Its present or last clearance, if the pins leave no doubt of the route."""
        lamps, last = self._meters.aspects[home.name], self._last_shown.pop(home.name, None)
        aspect, path = self._lining.proceed(home), self._lining.only_path(home)
        if self._see.read(self._meters.beyond_reach[home.name]) or sluggishness(home):
            return None
        if aspect:
            goes_on = last and last.ended is None and path and last.path.route is path.route
            last = (
                Clearance(path, last.began if last and goes_on else lamps.since) if path else None
            )
        elif last and last.ended is None:
            is_sure = max(last.path.known_by, last.began + ON_ONE_BOARD_MS) < lamps.since
            last = last._replace(ended=lamps.since) if is_sure else None
        if last:
            self._last_shown[home.name] = last
        return last

    def _holds(self, clearance: Clearance, points: Edge, started: int) -> Iterator[str]:
        route, plan = clearance.path.route, self._see.plan
        home = route.signal
        if home.approach_locking:
            return
        if clearance.ended is None:
            yield f"while signal {home.name} showed proceed"
            return
        in_rear = circuits_along(route.edges[: route.edges.index(points)])
        for circuit in filter(route.block.__contains__, in_rear):
            meter = self._detector(route, circuit)
            if meter and not meter.value and meter.since <= clearance.ended:
                yield f"in front of the train on {circuit} that signal {home.name} let in"
        time_lock = plan.time_lock_of(home)
        waited = started - clearance.ended
        first = self._detector(route, route.block[0]) if route.block else None
        no_train_came = first and first.value and first.since <= clearance.began
        if no_train_came and waited + ON_ONE_BOARD_MS < time_lock / plan.settings.fast_clock:
            yield f"only {waited / 1000:g} s after signal {home.name} was taken away"

    def _detector(self, route: Route, circuit: str) -> Meter[bool] | None:
        """True while clear. Only one on the signal's own board is read without delay."""
        meter = self._meters.levels.get(Wire.CLEAR.of(circuit))
        return meter if meter and meter.location == route.signal.at and not meter.lag else None
