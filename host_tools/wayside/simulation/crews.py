"""How a crew works each kind of switch. A job yields the seconds until its next step."""

from collections.abc import Callable, Generator
from math import inf

from wayside.names import Wire
from wayside.plan.elements import Crossover
from wayside.simulation.driving import ARRIVED_FT
from wayside.simulation.lookout import is_anything_coming, is_close_by
from wayside.simulation.scene import Scene
from wayside.simulation.stops import is_for_the_crew, stopping_place
from wayside.simulation.timeline import lapse
from wayside.simulation.trackwork import switch_of
from wayside.simulation.trains import STAND_OFF_FT, Sighting, Train

Job = Generator[float, None, None]

WALK_S = 10.0
GLANCE_S = 1.0
SIGNALS_SETTLE_S = 5.0
AT_ONCE_S = 4.0
PRESS_AGAIN_S = 10.0


def next_job(scene: Scene, train: Train) -> Job | None:
    """The work that a standing train has stopped for, if it can begin."""
    if train.velocity or train.working or not (train.orders or train.takes is not None):
        return None
    sightings: list[Sighting] = []
    for sighting in scene.ahead(train, inf):
        sightings.append(sighting)
        signal = sighting.edge.signal
        if signal and signal.governs_block and sighting.distance > STAND_OFF_FT + ARRIVED_FT:
            break
        if sighting.edge.position and is_for_the_crew(scene, train, sighting):
            rails = {train.rails[-1].piece, *(seen.edge.piece for seen in sightings)}
            ahead = (other for other in scene.others(train) if not other.is_behind(train))
            if (
                stopping_place(scene, sightings) > ARRIVED_FT
                or sighting.edge.piece.name in scene.in_hand
                or any(not rails.isdisjoint(other.pieces) for other in ahead)
            ):
                return None
            return Crew(scene, train, sightings).work()
    return None


class Crew:
    def __init__(self, scene: Scene, train: Train, sightings: list[Sighting]) -> None:
        edge = sightings[-1].edge
        element = switch_of(edge)
        assert element
        self._scene = scene
        self._train = train
        self._element = element
        self._name = element.name
        self._switch = scene.railroad.switch(self._name)
        self._end = scene.switch_at(edge)
        self._wanted = edge.position
        self._distance = sightings[-1].distance
        self._enters_main = edge.entry in edge.piece.legs or isinstance(element, Crossover)
        self._home = next((seen.edge.signal.name for seen in sightings if seen.edge.signal), None)
        scene.in_hand[self._name] = train
        train.working = True
        train.state = f"working {self._name}"

    def work(self) -> Job:
        yield WALK_S
        if self._wanted == "reverse":
            yield from self._open()
            # No signal that it has passed spoke of this way.
            self._train.restricted = self._train.flagged = True
            self._train.working = False
            yield from self._let_the_train_by()
            if self._train.takes:
                self._train.takes.discard(self._name)
        yield from self._look_out()
        yield from self._close()
        if self._wanted == "normal":
            self._train.working = False
        del self._scene.in_hand[self._name]

    def _let_the_train_by(self) -> Job:
        train = self._train

        def is_on_the_points() -> bool:
            return any(edge.piece.name == self._name for edge in train.on_works())

        came_to = train.odometer + self._distance
        while train in self._scene.trains and (train.odometer <= came_to or is_on_the_points()):
            yield GLANCE_S

    def _look_out(self, trusts_the_lock: bool = False) -> Job:
        """Without a dispatcher's word, a crew waits until no other train is coming."""
        scene, train = self._scene, self._train
        ends = scene.plan.graph.nodes[self._name]
        ends = [*ends, *(other.piece for end in ends for other in end.edges[-1].crosses)]
        while train.takes is not None and (
            is_close_by(scene, train, ends)
            or (not trusts_the_lock and is_anything_coming(scene, train, ends))
        ):
            yield 3 * GLANCE_S

    def _open(self) -> Job:
        element, switch, began = self._element, self._switch, self._scene.railroad.now
        if element.indicator:
            self._say(f"finds the indicator at {self._name} showing {self._end.indicator}")
        if element.powered:
            yield from self._do(
                lambda: switch.select("hand"), f"puts {self._name}'s selector to Hand"
            )
        elif element.electrically_locked:
            yield from self._unlock()
        elif element.lock == "bolt":
            started = self._scene.railroad.now
            yield from self._do(switch.open_bolt, f"works the bolt lock at {self._name}")
            yield from self._sit_out_the_wait(started)
        # A lock that lets go at once has vouched for the track.
        at_once = element.electrically_locked and self._scene.railroad.now - began < AT_ONCE_S
        yield from self._look_out(trusts_the_lock=at_once)
        if self._train not in self._scene.trains:
            return
        if element.electrically_locked and not switch.unlocked:
            # The power failed while it looked out, so the time starts again.
            yield from self._open()
            return
        started = self._scene.railroad.now
        yield from self._do(switch.throw, f"throws {self._name}")
        yield from self._watch_the_motor("reverse")
        if element.detector_locking and self._switch.position == "reverse":
            # It has had to wait outside the signal that its own toggle put down.
            self._train.may_pass = self._home
        if element.powered:
            self._train.may_pass = self._home
            self._say("gives a hand signal to come ahead")
        elif self._enters_main and element.lock != "bolt":
            yield from self._sit_out_the_wait(started)

    def _watch_the_motor(self, position: str) -> Job:
        railroad = self._scene.railroad
        giving_up = railroad.now + self._scene.patience_s
        pressed = railroad.now
        while self._switch.position != position and railroad.now < giving_up:
            yield GLANCE_S
            # A button that is pressed while the points are held does nothing.
            if self._element.has_motor and railroad.now - pressed > PRESS_AGAIN_S:
                pressed = railroad.now
                (self._switch.throw if position == "reverse" else self._switch.restore)()

    def _unlock(self) -> Job:
        railroad, switch = self._scene.railroad, self._switch
        started = railroad.now
        yield from self._do(switch.remove_padlock, f"takes the padlock off {self._name}")
        if self._element.lock == "controlled":
            self._scene.log("operator", f"The operator releases {self._name}")
        while not switch.unlocked:
            if self._element.lock == "controlled" and not railroad.indication(
                self._name, "released"
            ):
                switch.release()
            if self._train not in self._scene.trains:
                return
            if railroad.now - started > self._scene.patience_s:
                self._scene.log("delay", f"The lock at {self._name} will not release")
                yield from self._do(switch.break_seal, "breaks the seal on the emergency release")
                return
            yield GLANCE_S
        self._scene.log("signal", f"{self._name} unlocks {self._came_on(Wire.UNLOCK, started)}")

    def _sit_out_the_wait(self, started: float) -> Job:
        railroad = self._scene.railroad
        if not self._scene.plan.crew_must_wait_at(self._element) or self._switch.wait_over:
            return
        while not self._switch.wait_over:
            if self._train not in self._scene.trains:
                return
            if railroad.now - started > self._scene.patience_s:
                self._say("has waited long enough by the watch, though the wait lamp is dark")
                return
            yield GLANCE_S
        waited = self._came_on(Wire.WAIT_OVER, started)
        self._scene.log("signal", f"The wait lamp at {self._name} lights {waited} (Rule 513)")

    def _close(self) -> Job:
        element, switch = self._element, self._switch
        if element.has_motor and not element.powered:
            switch.restore()
            yield from self._watch_the_motor("normal")

        def secure() -> None:
            switch.restore()
            if element.powered:
                switch.select("motor")
            elif element.electrically_locked:
                switch.replace_padlock()
                switch.reset_seal()
            elif element.lock == "bolt":
                switch.close_bolt()

        also = " and locks it" if element.lock else " and its selector" if element.powered else ""
        yield from self._do(secure, f"restores {self._name}{also}", SIGNALS_SETTLE_S)

    def _do(self, action: Callable[[], None], text: str, settle_s: float = GLANCE_S) -> Job:
        """Do one thing, and report what the signals over the switch make of it."""
        scene = self._scene
        guards = [scene.railroad.signal(name) for name in scene.timetable.guards[self._name]]
        before = [signal.aspect for signal in guards]
        action()
        self._say(text)
        yield settle_s
        for signal, aspect in zip(guards, before, strict=True):
            if signal.aspect != aspect:
                scene.log("signal", f"{signal.name} goes from {aspect} to {signal.aspect}")

    def _came_on(self, lamp: Wire, started: float) -> str:
        """How long a lamp stayed dark. It lit since the last glance, and its pin knows when."""
        railroad, function = self._scene.railroad, lamp.of(self._name)
        board = railroad.location(self._element.at).board
        changes = board.pin(function).history if board.has(function) else []
        lit_for = (board.now - changes[-1][0]) / 1000 if changes else GLANCE_S
        dark = railroad.now - started - lit_for
        return f"after {lapse(dark)}" if dark >= 1 else "at once"

    def _say(self, text: str) -> None:
        self._scene.log("crew", f"{self._train.name}'s crew {text}")
