"""Moves trains along the rails, and tells the track circuits where they are."""

from wayside.plan.elements import Road
from wayside.simulation import accidents
from wayside.simulation.driving import ARRIVED_FT, Engineman
from wayside.simulation.scene import Scene
from wayside.simulation.timeline import lapse
from wayside.simulation.trackwork import Point, springs_open
from wayside.simulation.trains import STAND_OFF_FT, Orders, Train


class Movement:
    def __init__(self, scene: Scene, engineman: Engineman) -> None:
        self._scene = scene
        self._railroad = scene.railroad
        self._engineman = engineman
        self.arrived = 0
        self.last_move = scene.railroad.now
        self._shunted: set[str] = set()
        self._trailed: set[str] = set()
        self._warning_since: dict[str, float] = {}

    def move(self, train: Train, feet: float) -> None:
        if not feet:
            self._finish_if_due(train)
            return
        self.last_move = self._railroad.now
        train.head += feet
        while train.head > train.rails[-1].length:
            came = train.rails[-1]
            if train.orders and not train.orders.authority:
                self._scene.log("delay", f"{train.name} overruns its authority")
                train.orders = None
            orders = train.orders
            going = (
                orders.authority.popleft() if orders else self._scene.way_set(came, train.heading)
            )
            assert going, "off-stage track is longer than any run"
            if accident := accidents.on_reaching(self._scene, train, came, going):
                self._wreck(accident, [train])
                return
            self._engineman.pass_point(train, came.far(train.heading))
            self._cross_road(train, came.far(train.heading))
            train.head -= came.length
            train.rails.append(going)
        train.draw_up_tail()
        self._finish_if_due(train)

    def _cross_road(self, train: Train, point: Point) -> None:
        if isinstance(point.element, Road):
            name = point.element.name
            since = self._warning_since.get(name)
            warning = (
                "no warning" if since is None else f"{lapse(self._railroad.now - since)} of warning"
            )
            gates = f", gates {self._railroad.road(name).gates}" if point.element.gates else ""
            self._scene.log("road", f"{train.name} reaches {name} with {warning}{gates}")

    def _finish_if_due(self, train: Train) -> None:
        orders, last = train.orders, train.rails[-1]
        leaving = last.off_stage and not last.onward(train.heading) and len(train.rails) == 1
        if orders and orders.complete and not orders.authority and not train.velocity:
            journey = orders.journey
            if last.length - train.head <= max(STAND_OFF_FT, journey.short_by) + ARRIVED_FT:
                if journey.then:
                    train.reverse()
                    train.orders = Orders(journey.then)
                    return
                self._arrive(train, "has finished its run, and is taken off")
        elif leaving and not (orders and orders.journey.then):
            self._arrive(
                train, f"is in the clear at {last.spur}" if last.spur else f"leaves by {last.track}"
            )

    def _arrive(self, train: Train, how: str) -> None:
        self._scene.log("train", f"{train.name} {how}")
        self.arrived += 1
        self._scene.trains.remove(train)

    def _wreck(self, text: str, trains: list[Train]) -> None:
        self._scene.log("accident", text)
        for train in trains:
            train.state = "wrecked"
            if train in self._scene.trains:
                self._scene.trains.remove(train)

    def press_on_rails(self) -> None:
        """Shunt the circuits under trains, and push open the spring switches that they trail."""
        railroad = self._railroad
        shunted = {
            rail.circuit for train in self._scene.trains for rail in train.rails if rail.circuit
        }
        for circuit in sorted(shunted ^ self._shunted):
            railroad.circuit(circuit).shunt(circuit in shunted)
        trailed = {
            point.switch.name
            for train in self._scene.trains
            for came, point, _ in train.straddles()
            if point.switch and springs_open(came, point)
        }
        for name in sorted(trailed - self._trailed):
            railroad.switch(name).trail()
        for name in sorted(self._trailed - trailed):
            railroad.switch(name).untrail()
        self._shunted, self._trailed = shunted, trailed

    def look_around(self) -> None:
        """Clear away any accident, and note when each road's warning began."""
        for text, trains in list(accidents.on_the_line(self._scene)):
            self._wreck(text, trains)
        for name in self._scene.plan.roads:
            if self._railroad.road(name).warning:
                self._warning_since.setdefault(name, self._railroad.now)
            else:
                self._warning_since.pop(name, None)
