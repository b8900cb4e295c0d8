"""How an engineman runs a train.

He reads a signal's lamps once it is in sight, and until then trusts what the last one promised. He
watches for trains and switches only at restricted speed. At any other speed the signals are all
that keeps him safe, which is what makes a run a test of them.
"""

from collections.abc import Iterator
from math import inf, sqrt
from typing import NamedTuple

from wayside.plan.elements import Drawbridge, EndOfBlock, Signal
from wayside.rulebooks.model import SPEED_RANK, Aspect
from wayside.simulation.scene import Scene
from wayside.simulation.trackwork import Point, Segment, position_needed, springs_open
from wayside.simulation.trains import FEET_A_SECOND, STAND_OFF_FT, Sighting, Train

# Feet a second, each second.
ACCELERATION = 0.8
SERVICE_BRAKING = 1.3
EMERGENCY_BRAKING = 2.5

SIGHT_FT = 1000.0
CREEPING = 0.3
ARRIVED_FT = 5.0
STOP_AND_PROCEED_S = 5.0
END_OF_RUN = "at the end of its run"


class Target(NamedTuple):
    """A place that must be reached at no more than a speed, in feet a second."""

    distance: float
    velocity: float
    reason: str = ""
    signal: str | None = None


def stopping_place(scene: Scene, train: Train, sightings: list[Sighting]) -> float:
    """Where a train stands while its crew works the switch at the last of these points."""
    distance, came, point, _ = sightings[-1]
    assert point.switch
    if came.is_leg_at(point):
        return distance - came.length - STAND_OFF_FT
    place = distance - STAND_OFF_FT
    for earlier in reversed(sightings):
        if earlier.came.circuit and earlier.came.circuit == point.switch.release_circuit:
            return earlier.distance - min(STAND_OFF_FT, earlier.came.length / 2)
        signal = scene.trackwork.signal_facing(earlier.point, train.heading)
        if signal and signal.governs_block:
            from_signal = signal.diverging or point.switch.powered
            return earlier.distance - STAND_OFF_FT if from_signal else place
    return place


def is_for_the_crew(scene: Scene, train: Train, sighting: Sighting) -> bool:
    """Whether a train's orders take it over a switch that its crew has yet to throw."""
    _, came, point, going = sighting
    if not (train.orders and point.switch and going) or springs_open(came, point):
        return False
    if scene.in_hand.get(point.switch.name) is train:
        return False
    needed = position_needed(came, point, going)
    if point.switch.powered:
        by_hand = train.orders.journey.by_hand and point.switch.kind == "dual-control"
        return by_hand and needed == "reverse"
    return needed == "reverse" or (
        point.switch.name not in scene.in_hand and scene.switch_at(point).position == "reverse"
    )


def _clear_of(sightings: list[Sighting]) -> float:
    """How near a train may come to the last of these points without being in the way."""
    distance, came, point, _ = sightings[-1]
    if point.diamond or (point.switch and point.switch.powered):
        # A train on its circuit would keep the target or the motor from moving.
        for earlier in reversed(sightings):
            if earlier.came.circuit != came.circuit:
                return earlier.distance
    return distance - came.length if came.is_leg_at(point) else distance


def _block_speed(signal: Signal, aspect: Aspect) -> str:
    """A train that must be ready to stop at the next signal slows to medium speed at once."""
    if aspect.next != "stop" or signal.manual_block:
        return "normal"
    return min(aspect.speed, "medium", key=SPEED_RANK.__getitem__)


class Engineman:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    def set_speed(self, train: Train, seconds: float) -> None:
        """Choose the speed for the next few seconds."""
        allowed, cause = self.allowed(train, seconds)
        velocity = min(allowed, train.velocity + ACCELERATION * seconds)
        braking = EMERGENCY_BRAKING if cause else SERVICE_BRAKING
        velocity = max(velocity, train.velocity - braking * seconds, 0.0)
        if velocity > 0:
            train.state, train.held_by, train.standing_s = "running", None, 0.0
        else:
            self._stand(train, cause, seconds)
        train.velocity = velocity

    def allowed(self, train: Train, seconds: float) -> tuple[float, Target | None]:
        """The fastest that it may go now, and the target that limits it."""
        if train.working:
            return 0.0, None
        allowed, cause = self._speed_limit(train), None
        horizon = SIGHT_FT + (train.top_speed * FEET_A_SECOND) ** 2 / (2 * SERVICE_BRAKING)
        # A switch far ahead may have to be worked from the signal or circuit before it.
        sightings = list(self._scene.ahead(train, inf if train.orders else horizon))
        slowing = SERVICE_BRAKING * seconds
        for target in self._targets(train, sightings):
            room = 2 * SERVICE_BRAKING * max(target.distance, 0.0)
            velocity = max(sqrt(slowing**2 + target.velocity**2 + room) - slowing, target.velocity)
            if velocity < allowed:
                allowed, cause = velocity, target
        return (allowed if allowed >= CREEPING else 0.0), cause

    def _stand(self, train: Train, cause: Target | None, seconds: float) -> None:
        train.standing_s += seconds
        if cause is None:
            return
        train.held_by = cause.signal if cause.distance < ARRIVED_FT else None
        if train.state != f"stopped {cause.reason}":
            train.state = f"stopped {cause.reason}"
            if train.velocity > 0 and cause.reason != END_OF_RUN:
                self._scene.log("train", f"{train.name} stops {cause.reason}")
        waited = train.standing_s >= STOP_AND_PROCEED_S
        if (
            waited
            and train.held_by
            and self._scene.railroad.signal(train.held_by).reading.permissive
        ):
            train.may_pass = train.held_by

    def _speed_limit(self, train: Train) -> float:
        word = "restricted" if train.restricted else train.block_speed
        limit = min(train.top_speed, self._scene.mph[word]) * FEET_A_SECOND
        return min(limit, *(self._track_speed(segment) for segment in train.rails))

    def _track_speed(self, segment: Segment) -> float:
        mph = self._scene.plan.tracks[segment.track].speed or inf
        if segment.leg_of:
            mph = min(mph, self._scene.mph[segment.leg_of.speed])
        return mph * FEET_A_SECOND

    def _targets(self, train: Train, sightings: list[Sighting]) -> Iterator[Target]:
        scene = self._scene
        expected, on_sight = train.expected, train.restricted
        for index, sighting in enumerate(sightings):
            distance, came, point, going = sighting
            if signal := scene.trackwork.signal_facing(point, train.heading):
                target, expected = self._read(train, signal, distance, expected)
                yield target
            elif point.switch and is_for_the_crew(scene, train, sighting):
                place = stopping_place(scene, train, sightings[: index + 1])
                yield Target(place, 0.0, self._place_name(train, point))
            elif self._is_end_of_block(train, point):
                yield Target(distance, scene.mph["restricted"] * FEET_A_SECOND)
                on_sight, expected = True, "stop"
            if going is None:
                yield self._end_of_authority(train, sighting)
                continue
            if going.leg_of or going.track != came.track:
                yield Target(distance, self._track_speed(going))
            if danger := self._danger(train, sighting, on_sight and distance <= SIGHT_FT):
                yield Target(_clear_of(sightings[: index + 1]) - STAND_OFF_FT, 0.0, danger)
        if train.restricted or train.may_pass:
            yield from self._trains_in_sight(train, sightings)

    def _place_name(self, train: Train, point: Point) -> str:
        assert point.switch
        release = point.switch.release_circuit
        on_it = release and train.rails[-1].circuit == release
        return f"at {point.switch.name}" + (f", on releasing circuit {release}" if on_it else "")

    def _read(
        self, train: Train, signal: Signal, distance: float, expected: str
    ) -> tuple[Target, str]:
        """The speed at a signal, and what is then known of the next."""
        speed, following, reason = expected, "stop", f"at {signal.name}"
        if distance <= SIGHT_FT:
            seen = self._scene.railroad.signal(signal.name)
            aspect = seen.reading
            speed, following = aspect.speed, aspect.next
            if speed == "stop":
                reason += f", which shows {seen.aspect}"
        elif not signal.governs_block:
            speed = "normal"
        if speed == "stop" and train.may_pass == signal.name:
            speed = "restricted"
        place = distance - STAND_OFF_FT if speed == "stop" else distance
        target = Target(place, self._scene.mph[speed] * FEET_A_SECOND, reason, signal.name)
        return target, following if signal.governs_block else expected

    def _is_end_of_block(self, train: Train, point: Point) -> bool:
        return isinstance(point.element, EndOfBlock) and point.element.facing == train.direction

    def _end_of_authority(self, train: Train, sighting: Sighting) -> Target:
        if train.orders and train.orders.complete:
            short_by = max(STAND_OFF_FT, train.orders.journey.short_by)
            reason = "to reverse" if train.orders.journey.then else END_OF_RUN
            return Target(sighting.distance - short_by, 0.0, reason)
        return Target(sighting.distance - STAND_OFF_FT, 0.0, "to wait for another train")

    def _danger(self, train: Train, sighting: Sighting, looking: bool) -> str | None:
        """What he must stop short of at a point, if anything."""
        scene = self._scene
        _, came, point, going = sighting
        assert going
        diamond, switch, bridge = point.diamond, point.switch, point.element
        railroad = scene.railroad
        if diamond and diamond.target and railroad.target(diamond.name).position != diamond.target:
            return f"for the target at {diamond.name}"
        if not looking:
            return None
        if diamond and any(
            under.diamond and under.diamond.name == diamond.name
            for other in scene.others(train)
            for _, under, _ in other.straddles()
        ):
            return f"short of a train on {diamond.name}"
        if switch and scene.lies_wrong(came, point, going):
            return f"short of {switch.name}, which is not lined for it"
        if isinstance(bridge, Drawbridge) and railroad.drawbridge(bridge.name).is_open:
            return f"short of {bridge.name}, which is open"
        if going.circuit and going.circuit != came.circuit and self._obstructed(going.circuit):
            return f"short of something on {going.circuit}"
        return None

    def _obstructed(self, circuit: str) -> bool:
        """Whether a circuit has been occupied by hand, rather than by a train."""
        return self._scene.railroad.circuit(circuit).occupied and not any(
            segment.circuit == circuit for train in self._scene.trains for segment in train.rails
        )

    def _trains_in_sight(self, train: Train, sightings: list[Sighting]) -> Iterator[Target]:
        starts = {going: distance for distance, _, _, going in reversed(sightings) if going}
        starts[train.rails[-1]] = -train.head
        for other in self._scene.others(train):
            for segment, low, high in other.covers():
                if segment in starts:
                    gap = starts[segment] + (segment.length - high if train.heading else low)
                    if gap >= 0:
                        # Two trains that meet on sight must each stop in half the distance.
                        share = gap if other.heading == train.heading else gap / 2
                        yield Target(share - 2 * STAND_OFF_FT, 0.0, f"short of {other.name}")

    def pass_point(self, train: Train, point: Point) -> None:
        """Take note of a signal or a sign as the engine goes by."""
        scene = self._scene
        if self._is_end_of_block(train, point):
            train.restricted, train.expected = True, "stop"
            scene.log("train", f"{train.name} leaves the block system, and runs on sight")
        signal = scene.trackwork.signal_facing(point, train.heading)
        if signal is None:
            return
        seen = scene.railroad.signal(signal.name)
        aspect = seen.reading
        passing = f"{signal.name} at {seen.aspect}"
        if aspect.speed != "stop":
            text = f"{train.name} passes {passing}, {train.speed:.0f} mph"
            scene.log("train", text, routine=aspect.speed == aspect.next == "normal")
        elif train.may_pass == signal.name:
            scene.log("train", f"{train.name} passes {passing}, at restricted speed")
        else:
            scene.log("delay", f"{train.name} cannot stop in time for {passing}")
        train.may_pass = None
        if signal.governs_block or aspect.speed == "stop":
            train.restricted = aspect.speed in ("stop", "restricted")
            train.block_speed = _block_speed(signal, aspect)
            train.expected = aspect.next
