"""What befalls a model railroad: shorts, power-ups, blips, and a bridge that must open."""

from collections.abc import Callable
from random import Random

from wayside.simulation.at_rest import line_unknown_switches
from wayside.simulation.crews import GLANCE_S, Job
from wayside.simulation.lookout import is_anything_coming, is_close_by
from wayside.simulation.session import Session
from wayside.simulation.undispatched.operator import CarelessOperator

BLIP_S = 0.1
LONGEST_SHORT_S = 20.0
SWITCHED_OFF_S = 5.0
BRIDGE_OPEN_S = 40.0


class Upsets:
    def __init__(self, session: Session, operator: CarelessOperator, random: Random) -> None:
        self._session, self._scene, self._railroad = session, session.scene, session.railroad
        self._operator, self._random, self._plan = operator, random, session.scene.plan
        self.kinds: list[Callable[[], None]] = [self.blip] * 3 + [self.short] * 2
        self.kinds.append(self.power_up)
        if self._plan.drawbridges:
            self.kinds.append(lambda: session.start(self._open_a_bridge()))

    def blip(self) -> None:
        """The next circuits in front of a train read occupied for an instant."""
        scene, railroad = self._scene, self._railroad
        if not scene.trains:
            return
        ahead = scene.ahead(self._random.choice(scene.trains), 5000)
        names = dict.fromkeys(seen.edge.piece.circuit for seen in ahead if seen.edge.piece.circuit)
        sensed = [name for name in names if self._plan.circuits[name].detector == "current"]
        vacant = [name for name in sensed if not railroad.circuit(name).occupied][:2]
        if vacant:
            scene.log("upset", f"A blip shows on {' and '.join(vacant)}")
            for name in vacant:
                railroad.circuit(name).occupy()
            railroad.wait(BLIP_S)
            for name in vacant:
                railroad.circuit(name).vacate()

    def short(self) -> None:
        """Boards that cannot see track power have it back before they believe their detectors."""
        plan, railroad = self._plan, self._railroad
        districts, seconds = set(), self._random.uniform(1, LONGEST_SHORT_S)
        for circuit in plan.circuits.values():
            fed = circuit.track_power
            if circuit.detector != "current":
                continue
            if fed is not False:
                districts.add(fed if isinstance(fed, str) else circuit.at)
            if fed is None and not plan.locations[circuit.at].track_power:
                seconds = min(seconds, plan.clear_delay_of(circuit) / 1000 * 2 / 3)
        self._scene.log("upset", f"A short takes the track power off for {seconds:.0f} s")
        self._stop_every_train()
        for name in sorted(districts):
            railroad.track_power(name).off()
        railroad.wait(seconds / 2)
        self._operator.pull_any_lever()
        railroad.wait(seconds / 2)
        for name in sorted(districts):
            railroad.track_power(name).on()

    def power_up(self) -> None:
        self._scene.log("upset", "The railroad is switched off, and on again")
        self._stop_every_train()
        locations = [self._railroad.location(name) for name in self._plan.locations]
        for location in locations:
            location.power_off()
        self._railroad.wait(SWITCHED_OFF_S)
        for location in locations:
            location.power_on()
        self._session.start(self._line_switches_again())

    def _line_switches_again(self) -> Job:
        yield SWITCHED_OFF_S
        line_unknown_switches(self._railroad)

    def _stop_every_train(self) -> None:
        for train in self._scene.trains:
            train.velocity, train.expected = 0.0, "stop"

    def _open_a_bridge(self) -> Job:
        scene, name = self._scene, self._random.choice(list(self._plan.drawbridges))
        bridge, pieces = self._railroad.drawbridge(name), self._plan.graph.nodes[name]
        if bridge.is_open or is_close_by(scene, None, pieces):
            return
        if not is_anything_coming(scene, None, pieces):
            scene.log("crew", f"The tender opens {name}")
            bridge.open()
            yield BRIDGE_OPEN_S
            scene.log("crew", f"The tender closes {name}")
            bridge.close()
            yield GLANCE_S
