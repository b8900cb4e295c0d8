"""Looks for what must never happen. It judges by where trains and points really are."""

from collections.abc import Iterator
from itertools import combinations

from wayside.plan.elements import Drawbridge
from wayside.simulation.scene import Scene
from wayside.simulation.trackwork import Segment
from wayside.simulation.trains import Train

Accident = tuple[str, list[Train]]


def on_reaching(scene: Scene, train: Train, came: Segment, going: Segment) -> str | None:
    """What goes wrong as a train's head passes from one segment to the next, if anything."""
    point = came.far(train.heading)
    if scene.lies_wrong(came, point, going):
        assert point.switch
        return f"{train.name} runs into {point.switch.name}, which is not lined for it"
    bridge = point.element
    if isinstance(bridge, Drawbridge) and scene.railroad.drawbridge(bridge.name).is_open:
        return f"{train.name} runs off {bridge.name}, which is open"
    return None


def on_the_line(scene: Scene) -> Iterator[Accident]:
    """Switches that have moved under a train, and collisions."""
    for train in scene.trains:
        for came, point, going in train.straddles():
            if scene.lies_wrong(came, point, going):
                assert point.switch
                yield f"{point.switch.name} moves under {train.name}", [train]
    for one, other in combinations(scene.trains, 2):
        if place := _place_shared(one, other):
            yield f"{one.name} and {other.name} collide at {place}", [one, other]


def _place_shared(one: Train, other: Train) -> str | None:
    if shared := _frogs(one) & _frogs(other):
        return min(shared)
    if set(one.rails).isdisjoint(other.rails):
        return None
    covered = {segment: (low, high) for segment, low, high in one.covers()}
    for segment, low, high in other.covers():
        if segment in covered and max(low, covered[segment][0]) < min(high, covered[segment][1]):
            return segment.circuit or f"the end of {segment.track}"
    return None


def _frogs(train: Train) -> set[str]:
    """The diamonds and switch ends under a train, where different rails share the same ground."""
    return {
        point.node.end_name
        for _, point, _ in train.straddles()
        if point.node and (point.diamond or point.switch)
    }
