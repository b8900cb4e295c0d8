"""Which train gets which track next, so that trains meet and never block each other for good.

A train is given track as far as the next place where it can wait. The gift must leave an order in
which every train could finish its run alone while the rest stand still: the banker's algorithm.
Opposing and converging trains are kept apart here, as train orders would. Following trains, and
trains at an interlocked diamond, are left to the signals.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from math import inf
from random import Random

from wayside.simulation.scene import Scene
from wayside.simulation.trackwork import Segment, Step
from wayside.simulation.trains import STAND_OFF_FT, Orders, Train

LOOK_AHEAD_FT = 7000.0
MOST_LEGS_AT_ONCE = 3
MOST_CHOICES = 24

Claim = str | Segment
"""A circuit or a diamond by its name, or a segment that is off stage."""


def claims(segments: Iterable[Segment], heading: int) -> set[Claim]:
    found: set[Claim] = set()
    for segment in segments:
        if segment.circuit or segment.off_stage:
            found.add(segment.circuit or segment)
        if diamond := segment.far(heading).diamond:
            found.add(diamond.name)
    return found


def _reach(train: Train) -> list[Segment]:
    """Everything from its tail to the end of its authority."""
    return [*train.rails, *(train.orders.authority if train.orders else ())]


class Dispatcher:
    def __init__(self, scene: Scene, random: Random) -> None:
        self._scene = scene
        self._timetable = scene.timetable
        self._random = random
        self.whim = 0.0
        """How often a train is sent by some other way than the best."""

    def admit(self, train: Train) -> bool:
        """Give a new train its first authority, if there is room for it."""
        assert train.orders
        standing = claims(train.rails, train.heading)
        for other in self._scene.trains:
            if not standing.isdisjoint(claims(_reach(other), other.heading)):
                return False
        return self.extend(train)

    def wants_more(self, train: Train) -> bool:
        orders = train.orders
        if not orders or orders.complete:
            return False
        *_, limit = self._scene.ahead(train, inf)
        # A train cannot be given what lies beyond the one that it is following.
        return limit.distance < LOOK_AHEAD_FT and not self._is_following(train, orders)

    def _is_following(self, train: Train, orders: Orders) -> bool:
        ahead = {train.rails[-1], *orders.authority}
        return any(
            not ahead.isdisjoint(other.rails) and not other.is_behind(train)
            for other in self._scene.others(train)
        )

    def extend(self, train: Train) -> bool:
        """Give a train more track, if that is safe."""
        orders = train.orders
        assert orders
        choices: list[list[Segment]] = [[]]
        for _ in range(MOST_LEGS_AT_ONCE):
            longer = (more for path in choices for more in self._extensions(train, orders, path))
            choices = list(islice(longer, MOST_CHOICES))
            for path in self._best_first(train, orders, choices):
                orders.authority.extend(path)
                orders.complete = path[-1] is orders.journey.goal
                if self._all_can_finish(train):
                    return True
                orders.complete = False
                for _ in path:
                    orders.authority.pop()
        return False

    def _extensions(
        self, train: Train, orders: Orders, given: list[Segment]
    ) -> Iterator[list[Segment]]:
        """Each free way on to the next waiting place."""
        journey, heading = orders.journey, train.heading
        if given and given[-1] is journey.goal:
            return
        last = given[-1] if given else _reach(train)[-1]
        paths = [[way] for way in last.onward(heading)]
        while paths:
            path = paths.pop()
            while path[-1] in journey.allowed:
                end = path[-1]
                if end is journey.goal or self._timetable.is_waiting_place(end, heading):
                    if self._is_free(train, given + path):
                        yield given + path
                    break
                ways = end.onward(heading)
                if not ways or (end.far(heading).switch and end in path[:-1]):
                    break
                paths += ([*path, way] for way in ways[1:])
                path.append(ways[0])

    def _best_first(
        self, train: Train, orders: Orders, choices: list[list[Segment]]
    ) -> list[list[Segment]]:
        journey, costs = orders.journey, []
        for path in choices:
            rest: list[Segment] | None = []
            if path[-1] is not journey.goal:
                start = Step(path[-1], train.heading)
                rest = self._timetable.path(start, journey.goal, journey.allowed)
            if rest is not None:
                costs.append((self._timetable.cost(path + rest, train.heading), path))
        costs.sort(key=lambda choice: choice[0])
        if len(costs) > 1 and self._random.random() < self.whim:
            self._random.shuffle(costs)
        return [path for _, path in costs]

    def _is_free(self, train: Train, path: list[Segment]) -> bool:
        """Whether a path meets no other train's authority, except by following its tail."""
        wanted = claims(path, train.heading) - self._timetable.interlocked
        for other in self._scene.others(train):
            reach = _reach(other)
            if wanted.isdisjoint(claims(reach, other.heading)):
                continue
            theirs = set(reach)
            joins = next((segment for segment in path if segment in theirs), None)
            if other.heading != train.heading or joins is not other.rails[0]:
                return False
            if any(map(self._unlocking_drops_the_stretch, reach)):
                return False
        return True

    def _unlocking_drops_the_stretch(self, segment: Segment) -> bool:
        """On two-way track, a padlock taken off can put a signal to Stop in a follower's face."""
        two_way = self._scene.plan.tracks[segment.track].traffic == "both"
        return bool(two_way and segment.leg_of and segment.leg_of.lock)

    def _all_can_finish(self, newcomer: Train) -> bool:
        trains = [*self._scene.others(newcomer), newcomer]
        held = self._where_they_will_stand([train for train in trains if train.orders])
        while held:
            leaver = next((train for train in held if self._can_finish(train, held)), None)
            if leaver is None:
                return False
            del held[leaver]
        return True

    def _where_they_will_stand(self, trains: list[Train]) -> dict[Train, set[Claim]]:
        """What each holds once all have run as far as they can on their present authority."""
        held = {train: self._berth(train) for train in trains}
        moving = list(trains)
        while queued := [train for train in moving if self._is_held_up(train, held)]:
            for train in queued:
                moving.remove(train)
                held[train] = claims(_reach(train), train.heading)
        return held

    def _berth(self, train: Train) -> set[Claim]:
        assert train.orders
        if train.orders.complete:
            return set()
        under, length = [], 0.0
        for segment in reversed(_reach(train)):
            under.append(segment)
            length += segment.length
            if length >= train.length + 2 * STAND_OFF_FT:
                break
        return claims(under, train.heading)

    def _is_held_up(self, train: Train, held: dict[Train, set[Claim]]) -> bool:
        """Whether another train will stand on track that this one has been given."""
        assert train.orders
        mine = claims([train.rails[-1], *train.orders.authority], train.heading)
        return any(
            not mine.isdisjoint(held[other]) and not other.is_behind(train)
            for other in held
            if other is not train
        )

    def _can_finish(self, train: Train, held: dict[Train, set[Claim]]) -> bool:
        orders = train.orders
        assert orders
        if self._is_held_up(train, held):
            return False
        if orders.complete:
            return True
        taken = set().union(*(held[other] for other in held if other is not train))
        seen, ends = set(), [_reach(train)[-1]]
        while ends:
            for way in ends.pop().onward(train.heading):
                if way in seen or way not in orders.journey.allowed:
                    continue
                seen.add(way)
                if taken.isdisjoint(claims([way], train.heading)):
                    if way is orders.journey.goal:
                        return True
                    ends.append(way)
        return False
