"""A careless operator. He mostly helps the trains along, and may pull any lever at any time."""

from itertools import islice
from random import Random

from wayside.names import CALLS, call_for
from wayside.plan.elements import Diamond, Signal
from wayside.plan.route import Route
from wayside.simulation.eyes import Resetter
from wayside.simulation.scene import Scene
from wayside.simulation.trackwork import switch_of
from wayside.simulation.trains import Sighting, Train

LOOK_AHEAD_FT = 5000.0
CALL_ON_AFTER_S = 15.0
RELEASE_AFTER_S = 60.0
# The chances, each time that he looks at a train.
ATTENTION = 0.6
SLIP = 0.04
CHANGE_OF_MIND = 0.1
FLEETING = 0.1


class CarelessOperator:
    def __init__(self, scene: Scene, random: Random) -> None:
        self._scene, self._railroad, self._random = scene, scene.railroad, random
        self._verbs = {thing: self._railroad.controls(thing) for thing in scene.plan.graph.nodes}
        self._controls = [(thing, verb) for thing, verbs in self._verbs.items() for verb in verbs]
        # The verdict trusts people not to reset a circuit, or throw a hand switch, under a train.
        self._any_lever = [
            (thing, verb)
            for thing, verb in self._controls
            if verb != "reset" and not (verb in CALLS and not scene.plan.switches[thing].powered)
        ]
        self._resetter = Resetter(scene)
        self._meant: dict[str, Route] = {}
        """The route that he is lining from each signal."""

    def attend(self) -> None:
        random = self._random
        for train in self._scene.trains:
            if train.is_cars:
                continue
            ahead = list(self._scene.ahead(train, LOOK_AHEAD_FT))
            self._help(train, ahead)
            if random.random() < SLIP:
                self._meddle(train, ahead)
        if random.random() < SLIP:
            self.pull_any_lever()
        self._resetter.attend()

    def pull_any_lever(self) -> None:
        if self._any_lever:
            self._send(*self._random.choice(self._any_lever))

    def _meddle(self, train: Train, ahead: list[Sighting]) -> None:
        """Take a train's signal away, or call the points under it and in front of it."""
        edges = [*train.rails, *(seen.edge for seen in ahead)]
        homes = [seen.edge.piece.name for seen in ahead if _is_home(seen.edge.signal)]
        if homes and self._random.random() < 0.3:
            self._send(homes[0], "cancel")
            return
        powered = (edge for edge in edges if (switch := switch_of(edge)) and switch.powered)
        for edge in islice(powered, 3):
            self._send(edge.piece.name, "call_normal" if edge.by_leg else "call_reverse", False)

    def _help(self, train: Train, ahead: list[Sighting]) -> None:
        railroad, is_first = self._railroad, True
        for sighting in ahead:
            signal, thing = sighting.edge.signal, sighting.edge.piece.element
            if isinstance(thing, Diamond) and thing.target and is_first:
                if railroad.target(thing.name).position != thing.target:
                    self._send(thing.name, call_for(thing.target), False)
            elif signal and signal.kind in ("home", "order"):
                if not railroad.indication(signal.name, "proceed"):
                    if self._random.random() < ATTENTION:
                        self._clear(train, signal)
                    return
                is_first = False

    def _clear(self, train: Train, signal: Signal) -> None:
        name, random, railroad = signal.name, self._random, self._railroad
        waited = train.standing_s if train.held_by == name else 0.0
        if waited < CALL_ON_AFTER_S and railroad.indication(name, "requested"):
            return
        if signal.kind == "home" and not self._line(signal, waited):
            return
        self._unblock(name)
        self._send(name, "consent", False)
        verbs = ["request", "key", "release"] if waited > RELEASE_AFTER_S else ["request", "key"]
        if waited > CALL_ON_AFTER_S:
            verbs = ["call_on", *verbs] if random.random() < 0.7 else verbs
        elif random.random() < FLEETING:
            verbs.insert(0, random.choice(["fleet", "take_siding"]))
        if verb := next((verb for verb in verbs if verb in self._verbs[name]), ""):
            self._send(name, verb, not waited)

    def _line(self, signal: Signal, waited: float) -> bool:
        """Call the switches of one of its routes, whichever he fancies. True once they lie so."""
        railroad, random, name = self._railroad, self._random, signal.name
        if name not in self._meant or random.random() < CHANGE_OF_MIND:
            self._meant[name] = random.choice(railroad.compiled.routes.of_signal[name])
        route, lined = self._meant[name], True
        for switch, position in route.positions.items():
            if route.switches[switch].powered and self._is_to_call(switch, position):
                self._unblock(switch)
                if route.switches[switch].has_toggle or not railroad.indication(switch, "locked"):
                    self._send(switch, call_for(position), False)
                lined = False
        for piece in route.nodes:
            if isinstance(piece.element, Diamond) and piece.element.target:
                self._send(piece.name, call_for(piece.element.target), False)
        if waited > RELEASE_AFTER_S and random.random() < CHANGE_OF_MIND:
            self._take_back_a_signal_that_nobody_is_using()
        return lined

    def _is_to_call(self, name: str, position: str) -> bool:
        switch = self._railroad.switch(name)
        has_toggle = self._scene.plan.switches[name].has_toggle
        is_shown = self._railroad.indication(name, position)
        return not is_shown or (has_toggle and switch.toggle != position)

    def _unblock(self, thing: str) -> None:
        if "unblock" in self._verbs[thing] and self._railroad.indication(thing, "blocked"):
            self._send(thing, "unblock")

    def _take_back_a_signal_that_nobody_is_using(self) -> None:
        scene = self._scene
        ahead = (seen for train in scene.trains for seen in scene.ahead(train, LOOK_AHEAD_FT))
        wanted = {seen.edge.signal.name for seen in ahead if seen.edge.signal}
        for name, signal in scene.plan.signals.items():
            is_idle = _is_home(signal) and name not in wanted
            if is_idle and self._railroad.indication(name, "requested"):
                self._send(name, "cancel")

    def _send(self, thing: str, verb: str, worth_telling: bool = True) -> None:
        if verb in CALLS or verb in self._verbs[thing]:
            self._scene.send(thing, verb)
            text = f'The operator sends "{verb.replace("_", " ")}" to {thing}'
            if worth_telling and not any(each.text == text for each in self._scene.timeline[-9:]):
                self._scene.log("operator", text)

    def put_levers_back(self) -> None:
        """He takes back only what he still has standing. The rest must come back by itself."""
        for name in self._scene.plan.signals:
            if "cancel" in self._verbs[name] and self._railroad.indication(name, "requested"):
                self._send(name, "cancel")
        for thing, verb in self._controls:
            if verb in ("unblock", "withdraw", "acknowledge", "reset"):
                self._send(thing, verb, False)


def _is_home(signal: Signal | None) -> bool:
    return bool(signal and signal.kind == "home")
