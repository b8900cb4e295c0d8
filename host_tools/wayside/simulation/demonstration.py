"""The default run: a train over each track, a meet, a turn, and one switch of each kind."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from wayside.plan.elements import Crossover, Switch
from wayside.plan.pieces import Edge
from wayside.plan.route import circuits_along
from wayside.simulation.session import LOCAL_FT, SHORTEST_FT, Session
from wayside.simulation.timetable import Entrance, Journey
from wayside.simulation.trackwork import spur_of
from wayside.simulation.trains import STAND_OFF_FT

ROUND_S = 5.0
BETWEEN_ACTS_S = 15.0
REVERSAL_COST = 1e6
MOST_BUMPERS = 3


class Run(NamedTuple):
    entrance: Entrance
    journey: Journey
    length: float | None = None


class Act(NamedTuple):
    heading: str
    runs: list[Run]
    """They run together if they can meet, and otherwise in turn."""
    brief: bool = False
    """Only the work at a switch is of interest, and not the run to it."""


def show(session: Session, track: str | None = None) -> Iterator[None]:
    """Play every act, or those of one track. It yields as time goes by."""
    for act in Script(session, track).acts():
        session.scene.log("heading", act.heading)
        session.scene.logs_routine = not act.brief
        refused = [run for run in act.runs if not session.offer(*run)]
        yield from _play_out(session)
        for run in refused:
            if session.offer(*run):
                yield from _play_out(session)


def _play_out(session: Session) -> Iterator[None]:
    while session.busy:
        session.step(ROUND_S)
        yield
    session.step(BETWEEN_ACTS_S)


def _describe(switch: Switch) -> str:
    noun = "crossover" if isinstance(switch, Crossover) else "switch"
    article = "an" if switch.lock == "automatic" else "a"
    lock = f" with {article} {switch.lock} lock" if switch.lock else ""
    return f"a {switch.kind} {noun}{lock}"


class Script:
    def __init__(self, session: Session, track: str | None) -> None:
        self._session = session
        self._plan = session.scene.plan
        self._timetable = session.scene.timetable
        self._trackwork = session.scene.trackwork
        self._whole_railroad = track is None
        self._tracks = [track] if track else list(self._plan.tracks)

    def acts(self) -> Iterator[Act]:
        for track in self._tracks:
            yield from self._through_trains(track)
        yield from islice(self._turns(), 1)
        yield from islice(self._stubs(), MOST_BUMPERS)
        shown = set()
        for name, switch in self._plan.switches.items():
            on_track = any(node.track in self._tracks for node in self._plan.graph.nodes[name])
            if self._whole_railroad or (on_track and switch.kind != "power"):
                kind = (_describe(switch), switch.indicator, bool(switch.release_circuit))
                if kind not in shown and (acts := list(self._switch_acts(switch))):
                    shown.add(kind)
                    yield from acts

    def _through_trains(self, track: str) -> Iterator[Act]:
        runs = [
            Run(entrance, journey)
            for entrance in self._session.entrances
            if entrance.track == track and (journey := self._session.best_journey(entrance))
        ]
        if runs:
            yield Act(f"Track {track}", runs)

    def _turns(self) -> Iterator[Act]:
        """Runs that go round a loop and leave by the way that they came."""
        for entrance in self._session.entrances:
            goal, usual = entrance.edge.reverse, self._session.best_journey(entrance)
            shown = entrance.track not in self._tracks or (usual and usual.goal is goal)
            if not shown and goal in self._timetable.goals(entrance.edge):
                yield Act("Turning a train", [Run(entrance, self._timetable.journey(goal))])

    def _stubs(self) -> Iterator[Act]:
        """Runs to a bumper, which come out by another way if there is one, as on a wye."""
        for name, bumper in self._plan.bumpers.items():
            piece = self._plan.graph.nodes[name][0]
            goals = [goal for edge in piece.edges for goal in edge.behind]
            for goal in goals[:1] if piece.track in self._tracks else ():
                if approach := self._approach(goal):
                    came = approach[0].edge.reverse
                    then = min(
                        self._timetable.ways_back(goal),
                        key=lambda way: (bool(spur_of(way)), way is came),
                        default=None,
                    )
                    run = Run(approach[0], self._timetable.journey(goal, then))
                    yield Act(f"To the {bumper.word} {name}", [run])

    def _switch_acts(self, switch: Switch) -> Iterator[Act]:
        name, what, ends = switch.name, _describe(switch), self._plan.graph.nodes[switch.name]
        legs = [edge for end in ends for edge in end.edges if edge.by_leg]
        entering = [edge for edge in legs if edge.turns_out]
        leaving = [edge for edge in legs if not edge.turns_out]
        if ends[0].is_spur:
            ways = {f"Into the spur at {name}": entering, f"Out of the spur at {name}": leaving}
        elif isinstance(switch, Crossover):
            ways = {f"Over {name}": entering}
        else:
            ways = {f"Over {name}": leaving if switch.kind == "spring" else legs}
        for title, choices in ways.items():
            found = filter(None, (self._run_over(leg, switch) for leg in choices))
            if best := min(found, key=lambda choice: choice[0], default=None):
                run = best[1]
                if switch.kind == "dual-control":
                    title += " by hand"
                    run = run._replace(journey=replace(run.journey, by_hand=True))
                yield Act(f"{title}, {what}", [run], brief=switch.kind != "power")

    def _run_over(self, leg: Edge, switch: Switch) -> tuple[float, Run] | None:
        """The cheapest run that takes this leg, and its cost."""
        length = min(LOCAL_FT, self._session.usual_length)
        approach, departure = self._approach(leg), self._departure(leg)
        if isinstance(switch, Crossover) and not switch.powered:
            length = SHORTEST_FT
            if approach is None:
                return self._back_over(leg)
            if departure is None:
                return self._cross_and_turn_back(leg, *approach)
        if approach is None or departure is None:
            return None
        entrance, path = approach
        path = path + departure
        cost = self._timetable.cost(path)
        if switch.release_circuit and switch.release_circuit not in circuits_along(path):
            cost += REVERSAL_COST
        entrance, path = self._start_near(entrance, path, leg, length)
        path = self._end_soon(path, length)
        return cost, Run(entrance, Journey(path[-1], set(path)), length)

    def _berths(self, path: list[Edge], length: float) -> Iterator[int]:
        """The places along a path where a train can stand at a block signal, clear of switches."""
        rail = None
        for place, edge in enumerate(path):
            rail = place if edge.piece.circuit else rail
            if edge.signal and edge.signal.governs_block and rail is not None:
                berth = path[rail]
                one_way = self._plan.tracks[berth.piece.track].traffic != "both"
                room = self._trackwork.feet[berth] - self._trackwork.works[berth.piece]
                fits = room > length + 2 * STAND_OFF_FT and not self._trackwork.lead[berth]
                fits &= berth.piece.circuit not in self._timetable.divided
                if fits and (one_way or edge.signal.kind != "automatic"):
                    yield rail

    def _start_near(
        self, entrance: Entrance, path: list[Edge], edge: Edge, length: float
    ) -> tuple[Entrance, list[Edge]]:
        """Begin at the last signal before an edge, to keep the showing short."""
        start = max(self._berths(path[: path.index(edge)], length), default=-1)
        return (entrance, path) if start < 0 else (Entrance.at(path[start]), path[start + 1 :])

    def _end_soon(self, path: list[Edge], length: float) -> list[Edge]:
        """End at the first signal after the last turnout."""
        last = max(place for place, edge in enumerate(path) if edge.by_leg)
        berths = (place for place in self._berths(path, length) if place >= last)
        return path[: next(berths, len(path)) + 1]

    def _approach(self, edge: Edge) -> tuple[Entrance, list[Edge]] | None:
        """The best lawful way to an edge. It starts in a spur only if it must."""
        timetable = self._timetable
        found = [
            (entrance, path)
            for entrance in timetable.entrances
            if not entrance.spur or edge in entrance.edge.onward
            if (path := timetable.path(entrance.edge, edge, timetable.lawful))
        ]
        return min(found, key=lambda way: timetable.cost(way[1]), default=None)

    def _departure(self, edge: Edge) -> list[Edge] | None:
        """The best lawful way on to the end of a run. It ends in a spur only if it must."""
        timetable = self._timetable
        paths = [timetable.path(edge, to, timetable.lawful) or [] for to in timetable.goals(edge)]
        return min(
            paths, key=lambda path: (bool(spur_of(path[-1])), timetable.cost(path)), default=None
        )

    def _back_over(self, leg: Edge) -> tuple[float, Run] | None:
        """An engine runs past a trailing crossover, backs through it, and carries on that way."""
        past, far_half = leg.piece.heading(leg.reverse.direction), leg.onward[0]
        approach, departure = self._approach(past), self._departure(far_half)
        if approach is None or departure is None:
            return None
        entrance, path = self._start_near(*approach, past, SHORTEST_FT)
        departure = self._end_soon([leg, far_half, *departure], SHORTEST_FT)
        return self._with_reversal(entrance, path, departure)

    def _cross_and_turn_back(
        self, leg: Edge, entrance: Entrance, path: list[Edge]
    ) -> tuple[float, Run] | None:
        """An engine takes a facing crossover, and then reverses to run with the current."""
        far_half = leg.onward[0]
        back = far_half.piece.heading(far_half.reverse.direction)
        departure = self._departure(back)
        if departure is None:
            return None
        entrance, path = self._start_near(entrance, path, leg, SHORTEST_FT)
        return self._with_reversal(entrance, [*path, far_half], [back, *departure])

    def _with_reversal(
        self, entrance: Entrance, out: list[Edge], back: list[Edge]
    ) -> tuple[float, Run] | None:
        """The engine goes just clear of the points that `out` ends on, and leaves by `back`."""
        trackwork, points, beyond = self._trackwork, out[-1], []
        spare = trackwork.feet[points] - trackwork.lead[points] - trackwork.works[points.piece]
        spare -= SHORTEST_FT + 2 * STAND_OFF_FT
        # With detector locking it must be clear of their circuit too.
        switch = self._plan.switches[points.piece.name]
        locking = points.piece.circuit if switch.detector_locking else ""
        if locking:
            spare = -SHORTEST_FT - 2 * STAND_OFF_FT
        for edge in trackwork.straight_on(points):
            if spare >= STAND_OFF_FT:
                break
            beyond.append(edge)
            spare += 0 if edge.piece.circuit == locking else trackwork.feet[edge]
        if spare < STAND_OFF_FT:
            return None
        then = Journey(back[-1], {*(edge.reverse for edge in beyond), *back})
        journey = Journey([points, *beyond][-1], {*out, *beyond}, spare, then)
        return REVERSAL_COST, Run(entrance, journey, SHORTEST_FT)
