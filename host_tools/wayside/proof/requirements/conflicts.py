"""No signal proceeds against a route that is owed to another train (49 CFR 236.308, 236.405)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from wayside.plan.pieces import Edge
from wayside.proof.network import Literal
from wayside.proof.requirements import lamps, locking, switching_moves
from wayside.proof.requirements.paths import Path
from wayside.proof.requirements.site import Requirement, Site, Survey


class Conflicts:
    """For any path, the home signals' paths that it could bring a train up against."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._reach: dict[Path, dict[str, set[int]]] = {}
        self._reaching: defaultdict[str, list[Path]] = defaultdict(list)
        self._meetings: dict[Path, dict[Path, list[str]]] = {}
        self._owed: dict[tuple[Path, Literal], Literal] = {}
        for path in survey.territory.home_paths:
            self._reach[path] = _senses(locking.reach(survey.sites[path.at], path))
            for circuit in self._reach[path]:
                self._reaching[circuit].append(path)

    def of(self, path: Path) -> dict[Path, list[str]]:
        """Each conflicting path, with those of its circuits where the two would meet."""
        if path not in self._meetings:
            self._meetings[path] = dict(self._find_meetings(path))
        return self._meetings[path]

    def _find_meetings(self, path: Path) -> dict[Path, list[str]]:
        territory = self._survey.territory
        meetings: defaultdict[Path, list[str]] = defaultdict(list)
        for circuit, senses in (self._reach.get(path) or _senses(path.edges)).items():
            for rival in self._reaching.get(circuit, ()):
                locked = rival.sections + (path.sections if path in self._reach else [])
                shares_plant = (
                    circuit in locked and circuit in path.circuits and circuit in rival.circuits
                )
                shares_plant = shares_plant and not territory.in_line(path, rival, circuit)
                if shares_plant or len(senses | self._reach[rival][circuit]) > 1:
                    meetings[rival].append(circuit)
        for edge in path.crossed:
            for rival in territory.along[edge]:
                if rival in self._reach and edge.piece.circuit:
                    meetings[rival].append(edge.piece.circuit)
        meetings.pop(path, None)
        return meetings

    def none_owed(self, site: Site, path: Path) -> Literal:
        return site.all(*(self._released(site, path, rival) for rival in self.of(path)))

    def _released(self, site: Site, path: Path, rival: Path) -> Literal:
        return locking.released_in(site, rival, self.of(path)[rival], path in self._reach)

    def requirements(self, site: Site, path: Path) -> Iterator[Requirement]:
        name, signalled = path.signal.name, lamps.signalled(site, path)
        excused = switching_moves.is_returning(site, path)
        if path in self._reach:
            yield from switching_moves.requirements(site, path, self.of(path))
        remote = self.on_other_boards(path)
        for rival in self.of(path):
            other = rival.signal.name
            failure = f"signal {name} proceeds against a route of signal {other}"
            waived = site.all(excused, switching_moves.was_just_spent(site, rival))
            locked = site.all(signalled, -self._released(site, path, rival), -waived)
            yield Requirement(name, f"{failure} that is not released", locked, (name, other))
            if rival in remote:
                given, running = site.board.network.coming(self.owed(rival, path))
                both = site.any(
                    site.all(site.board.standing(site.all(signalled, -excused)), given),
                    site.all(site.board.standing(signalled), given, running),
                )
                failure += f" that {rival.at} has given to a train"
                yield Requirement(name, failure, both, (name, other))
                # One end's waiting would do, but then each would be trusting the other to wait.
                seen = site.seen_by(rival.at, locking.indicated(site, path, "set"))
                failure = f"proceeds before {rival.at} has seen its claim"
                yield site.never(path.signal, failure, signalled, -seen)

    def on_other_boards(self, path: Path) -> list[Path]:
        """The rivals with which a home signal's path must agree over a link."""
        remote = (rival for rival in self.of(path) if rival.at != path.at and path in self._reach)
        return [rival for rival in remote if path in self.of(rival)]

    def owed(self, path: Path, against: Path) -> tuple[Literal, Literal]:
        """Two latches: it is not released as far as the other; and its train may be running."""
        site = self._survey.sites[path.at]
        released = locking.traffic_released(site, path, self.of(against)[path], to_a_home=True)
        spent = switching_moves.is_spent(site, path)
        return self._still_owed(path, released), self._still_owed(path, spent)

    def _still_owed(self, path: Path, released: Literal) -> Literal:
        """As things truly stand, whatever any board has heard, and through any restart."""
        site = self._survey.sites[path.at]
        if (path, released) not in self._owed:
            network, latch = site.board.network, site.board.network.latch()
            owed = site.any(lamps.signalled(site, path), site.all(latch, -released))
            network.latches[latch] = network.choose(site.board.scans, owed, latch)
            self._owed[path, released] = latch
        return self._owed[path, released]


def _senses(edges: Iterable[Edge]) -> dict[str, set[int]]:
    """The ways in which each circuit is run through."""
    senses: dict[str, set[int]] = {}
    for edge in edges:
        if edge.piece.circuit:
            senses.setdefault(edge.piece.circuit, set()).add(edge.sense)
    return senses
