"""The operator at the levers, who lines each train's route and asks for its signals."""

from collections.abc import Iterator
from math import inf
from random import Random

from wayside.names import call_for
from wayside.plan.elements import Diamond, Signal
from wayside.plan.route import Route
from wayside.simulation.eyes import Resetter
from wayside.simulation.scene import Scene
from wayside.simulation.stops import is_for_the_crew
from wayside.simulation.trackwork import switch_of
from wayside.simulation.trains import Sighting, Train

PUZZLED_S = 30.0


class Operator:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._railroad = scene.railroad
        self._told: set[tuple[Train, str]] = set()
        self._held_since: dict[Train, float] = {}
        self._resetter = Resetter(scene)
        self._blind = [
            route
            for route in scene.railroad.compiled.routes
            if route.unseen and "cancel" in scene.railroad.controls(route.signal.name)
        ]
        """The routes whose signals may not notice a train."""
        self._all_still_since = scene.railroad.now
        self._locked_since: dict[str, float] = {}
        self._order_signals: dict[str, Train] = {}

    def attend(self) -> None:
        """Look at every train once. A control that the field drops is sent again next time."""
        self._held_since = {
            train: self._held_since.get(train, self._railroad.now)
            for train in self._scene.trains
            if train.held_by
            and train.orders
            and self._scene.trackwork.length(train.orders.authority)
        }
        if any(train.velocity or train.working for train in self._scene.trains):
            self._all_still_since = self._railroad.now
        wanted: set[Route] = set()
        for train in self._scene.trains:
            if train.orders:
                for signal, route in self._stretches(train):
                    self._serve(train, signal, route)
                    wanted.update(self._routes_along(signal, route) if signal else ())
                self._flag_past_a_failed_signal(train)
        self._put_back_signals_that_saw_no_train(wanted)
        self._cancel_routes_left_locked(wanted)
        self._put_back_order_signals()
        self._resetter.attend()
        self._told = {told for told in self._told if told[0] in self._scene.trains}

    def _stretches(self, train: Train) -> Iterator[tuple[Signal | None, list[Sighting]]]:
        """Its authority, cut at each block signal, as far as the next train ahead."""
        scene = self._scene
        taken = {piece for other in scene.others(train) for piece in other.pieces}
        used = {edge.piece.name for edge in train.on_works()}
        entrance: Signal | None = None
        route: list[Sighting] = []
        behind_another = False
        circuits = [train.rails[-1].piece.circuit]
        for sighting in scene.ahead(train, inf):
            signal, piece = sighting.edge.signal, sighting.edge.piece
            if sighting.is_limit:
                break
            if signal and signal.governs_block:
                yield entrance, route
                if behind_another:
                    return
                used.update(seen.edge.piece.name for seen in route)
                entrance, route = signal, []
            elif piece.name in used and (piece.legs or sighting.edge.crosses):
                return  # It comes round to this place again, and must first get clear of it.
            elif piece.legs and any(seen.edge.piece is piece for seen in route):
                break  # The same, with no signal on the way: it goes that far, and waits.
            if piece.circuit not in (None, circuits[-1]):
                if piece.circuit in circuits and piece.circuit in scene.timetable.divided:
                    return  # A route into it would hold the signals that stand inside it.
                circuits.append(piece.circuit)
            route.append(sighting)
            behind_another |= piece in taken
        yield entrance, route

    def _routes_along(self, signal: Signal, way: list[Sighting]) -> Iterator[Route]:
        lies = {seen.edge.piece: seen.edge for seen in reversed(way)}
        for route in self._railroad.compiled.routes.of_signal[signal.name]:
            if all(lies.get(edge.piece, edge) is edge for edge in route.lies.values()):
                yield route

    def _serve(self, train: Train, home: Signal | None, route: list[Sighting]) -> None:
        lined, diverges, railroad = True, False, self._railroad
        for sighting in route:
            edge = sighting.edge
            name, element = edge.piece.name, edge.piece.element
            if (switch := switch_of(edge)) and switch.powered:
                diverges |= edge.by_leg
                if name in self._scene.in_hand or is_for_the_crew(self._scene, train, sighting):
                    lined = False
                elif railroad.switch(name).position != edge.position:
                    self._send(
                        train, name, call_for(edge.position), f"calls {name} {edge.position}"
                    )
                    lined = False
            elif isinstance(element, Diamond) and (position := element.target):
                if railroad.target(name).position != position:
                    self._send(train, name, call_for(position), f"sets {name}'s target {position}")
            elif (signal := edge.signal) and signal.kind == "order" and self._is_at_stop(name):
                self._order_signals[signal.name] = train
                self._send(train, signal.name, "request", f"clears {signal.name}, having no orders")
        if any(seen.edge.crosses for seen in route):
            # The train ahead may need this crossing, on a figure eight, before it can move up.
            pieces = {seen.edge.piece for seen in route}
            lined &= all(pieces.isdisjoint(other.pieces) for other in self._scene.others(train))
        if home and home.kind == "home" and lined and self._is_at_stop(home.name):
            self._request(train, home, diverges)

    def _request(self, train: Train, home: Signal, diverges: bool) -> None:
        name, verbs = home.name, self._railroad.controls(home.name)
        if self._railroad.indication(name, "requested"):
            return
        if "consent" in verbs:
            self._send(train, name, "consent", f"gets the far end's consent to {name}")
        if home.key:
            if train.held_by == name:
                self._send(train, name, "key", f"works the key at {name}", by_crew=True)
        elif "request" not in verbs:
            if train.held_by == name and self._held_s(train) > self._scene.patience_s / 2:
                self._send(train, name, "release", f"presses the release at {name}", by_crew=True)
        elif not (diverges and "take_siding" in verbs):
            self._send(train, name, "request", f"requests {name}")
        elif train.held_by == name:
            self._send(train, name, "take_siding", f"waves Take Siding at {name}")

    def _held_s(self, train: Train) -> float:
        """How long it has stood at a signal, with the right to the track beyond."""
        return self._railroad.now - self._held_since.get(train, self._railroad.now)

    def _is_at_stop(self, signal: str) -> bool:
        return not self._railroad.indication(signal, "proceed")

    def _send(self, train: Train, thing: str, verb: str, text: str, by_crew: bool = False) -> None:
        self._scene.send(thing, verb)
        if (train, text) not in self._told:
            self._told.add((train, text))
            if by_crew:
                self._scene.log("crew", f"{train.name}'s crew {text}")
            else:
                self._scene.log("operator", f"The operator {text} for {train.name}", routine=True)

    def _flag_past_a_failed_signal(self, train: Train) -> None:
        """Authorise a train past a signal that will not clear, though no train is in its way."""
        scene, name = self._scene, train.held_by
        if not name or train.may_pass or self._held_s(train) < scene.patience_s:
            return
        if self._railroad.now - self._all_still_since < PUZZLED_S:
            return
        train.may_pass = name
        scene.log(
            "delay", f"{self._railroad.signal(name).why} {train.name} is authorised to pass it"
        )
        if "cancel" in self._railroad.controls(name):
            self._railroad.control(name, "cancel")

    def _put_back_signals_that_saw_no_train(self, wanted: set[Route]) -> None:
        for route in self._blind:
            if route not in wanted and self._railroad.indication(route.name, "set"):
                self._railroad.control(route.signal.name, "cancel")
                self._scene.log("operator", f"The operator puts {route.signal.name} back", True)

    def _cancel_routes_left_locked(self, wanted: set[Route]) -> None:
        """A route stays locked if its train was not seen to go right through. Run the time."""
        railroad = self._railroad
        is_detected = self._scene.timetable.is_detected
        waiting = any(train.orders and not train.velocity for train in self._scene.trains)
        self._locked_since = {
            route.signal.name: self._locked_since.get(route.signal.name, railroad.now)
            for route in (railroad.compiled.routes if waiting else ())
            if route.sections
            and "cancel" in railroad.controls(route.signal.name)
            and railroad.indication(route.name, "locked")
            and not (route in wanted and railroad.indication(route.name, "set"))
            and not railroad.indication(route.signal.name, "time_locked")
            and not any(
                railroad.circuit(name).occupied for name in filter(is_detected, route.sections)
            )
        }
        for name, since in self._locked_since.items():
            if railroad.now - since > PUZZLED_S:
                railroad.control(name, "cancel")
                self._scene.log("operator", f"The operator cancels {name}, which stayed locked")

    def _put_back_order_signals(self) -> None:
        for name, train in list(self._order_signals.items()):
            to_pass = any(edge.piece.name == name for edge in train.reach)
            if train not in self._scene.trains or not to_pass:
                self._railroad.control(name, "cancel")
                del self._order_signals[name]

    def fumble(self, random: Random) -> None:
        """Pull the lever of a power switch that a train is on. The interlocking must refuse."""
        under = [
            edge
            for train in self._scene.trains
            for edge in train.on_works()
            if (element := switch_of(edge)) and element.powered
            if self._scene.timetable.is_detected(edge.piece.circuit)
        ]
        if under:
            switch = self._scene.switch_at(random.choice(under))
            switch.call("reverse" if switch.position == "normal" else "normal")
