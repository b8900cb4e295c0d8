"""An engineman with no orders. Where no signal gives him the track, a flagman goes ahead."""

from collections.abc import Iterator
from itertools import takewhile
from math import inf

from wayside.plan.pieces import Edge
from wayside.simulation.driving import EMERGENCY_BRAKING, Engineman
from wayside.simulation.lookout import is_anything_coming
from wayside.simulation.scene import Scene
from wayside.simulation.stops import Target
from wayside.simulation.trains import FEET_A_SECOND, STAND_OFF_FT, Sighting, Train

FLAGGING_FT = 300.0
GLANCES_APART_S = 3
SHARE_OF_THE_TIME_LOCK = 1 / 3
"""How long he may take to learn that a signal has been taken away, and as long again to stop."""


class EnginemanWithoutOrders(Engineman):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        settings, circuits = scene.plan.settings, scene.plan.circuits
        self._with_eyes = {name for name in circuits if circuits[name].detector == "eyes"}
        self._undetected = {name for name in circuits if circuits[name].detector == "none"}
        each_signals = map(scene.plan.time_lock_of, scene.plan.signals.values())
        time_lock = min([settings.time_lock, *each_signals])
        self._reaction_s = SHARE_OF_THE_TIME_LOCK * time_lock / settings.fast_clock / 1000
        # A short time lock is for model trains, which stop quickly.
        stopping = scene.mph["normal"] * FEET_A_SECOND / max(self._reaction_s, 0.1)
        self._braking = max(EMERGENCY_BRAKING, stopping)

    def set_speed(self, train: Train, seconds: float) -> None:
        train.misled |= self._is_lost(train)
        if train.flagged and train.velocity:
            self._flag_down_standing_trains(train)
        # Most trains are standing at any time, and need not look every second.
        if train.velocity or round(train.standing_s) % GLANCES_APART_S == 0:
            super().set_speed(train, seconds)
        else:
            train.standing_s += seconds

    def hardest_braking(self, train: Train) -> float:
        return inf if train.flagged and train.restricted else self._braking

    def targets(self, train: Train, sightings: list[Sighting]) -> Iterator[Target]:
        self._listen_for_a_signal_taken_away(train, sightings)
        yield from super().targets(train, sightings)
        if not (train.restricted or train.may_pass):
            return
        scene, flagged = self._scene, train.flagged
        under = {edge.piece.circuit for edge in train.rails}
        for sighting in takewhile(lambda seen: seen.start < FLAGGING_FT, sightings):
            edge = sighting.edge
            if edge.signal and edge.signal.governs_block:
                flagged = train.may_pass == edge.signal.name
            elif edge.piece.circuit and edge.piece.circuit not in under:
                wrong_way = not scene.plan.graph.with_traffic(edge)
                if (flagged or wrong_way) and self._must_wait(train, edge):
                    yield Target(sighting.start - STAND_OFF_FT, 0.0, "for a train that is coming")
                    return

    def pass_by(self, train: Train, edge: Edge) -> None:
        super().pass_by(train, edge)
        if edge.signal and edge.signal.governs_block:
            scene = self._scene
            routes = scene.railroad.compiled.routes.of_signal[edge.signal.name]
            hidden = {
                piece
                for route in routes
                for piece in route.nodes
                if piece.circuit in route.unseen or piece.circuit in self._with_eyes
            }
            train.last_signal = edge.signal.name
            crossed = {str(way.piece.circuit) for route in routes for way in route.crossed}
            train.misled = any(
                (piece in hidden and other is not train)
                or piece.circuit in crossed & self._undetected
                for other in scene.trains
                for piece in other.pieces
            )

    def _is_lost(self, train: Train) -> bool:
        """No detector sees it, and its route is freed or a signal has cleared against it."""
        under = {edge.piece.circuit for edge in train.rails} - {None}
        if not under or not under <= self._undetected:
            return False
        scene, routes = self._scene, self._scene.railroad.compiled.routes
        if any(not scene.says_stop(each.signal) for each in routes.along(train.rails[-1].reverse)):
            return True
        taken = routes.of_signal[train.last_signal] if train.last_signal else []
        homes = [route for route in taken if route.signal.kind == "home"]
        return bool(homes) and not any(
            scene.railroad.indication(route.name, "locked") for route in homes
        )

    def _flag_down_standing_trains(self, train: Train) -> None:
        """One that has halted here, facing this way, would otherwise start again at speed."""
        for other in self._scene.others(train):
            if other.rails[-1] is train.rails[-1].reverse and not other.velocity:
                other.restricted = True

    def _must_wait(self, train: Train, first: Edge) -> bool:
        circuit = first.piece.circuit
        rails = [first, *takewhile(lambda way: way.piece.circuit == circuit, first.straight_on())]
        pieces = {way.piece for rail in rails for way in (rail, *rail.crosses)}
        return is_anything_coming(self._scene, train, pieces)

    def _listen_for_a_signal_taken_away(self, train: Train, sightings: list[Sighting]) -> None:
        """On a long block he might not see it before the time lock had run, so he is told."""
        if train.expected == "stop":
            train.unwarned_since = None
            return
        railroad, signals = self._scene.railroad, (seen.edge.signal for seen in sightings)
        signal = next((each for each in signals if each and each.governs_block), None)
        if signal is None or not self._scene.says_stop(signal):
            train.unwarned_since = None
        elif train.unwarned_since is None:
            train.unwarned_since = railroad.now
        elif railroad.now - train.unwarned_since >= self._reaction_s:
            train.expected = "stop"
