"""The track beside a path that belongs to its plant, and the trains that may be coming over it."""

from collections.abc import Iterator
from itertools import takewhile

from wayside.plan.pieces import Edge
from wayside.proof.network import TRUE, Literal
from wayside.proof.requirements import hand_switches, lamps, requests, track
from wayside.proof.requirements.conflicts import Conflicts
from wayside.proof.requirements.paths import (
    Path,
    circuits_under,
    is_headblock,
    is_junction,
    starts_block,
    straight_on,
)
from wayside.proof.requirements.site import Requirement, Site


def requirements(site: Site, path: Path, conflicts: Conflicts) -> Iterator[Requirement]:
    signal, signalled = path.signal, lamps.signalled(site, path)
    elsewhere = [*path.circuits, *site.territory.circuit_in_rear(signal)]

    def clear(circuits: list[str]) -> Literal:
        return track.all_clear(site, (each for each in circuits if each not in elsewhere))

    beside = [circuit for edge in path.edges for circuit in _beside(path, edge)]
    fouled = -clear(beside), -requests.calls_on(site, signal)
    yield site.never(signal, "proceeds past a train that fouls it", signalled, *fouled)

    crossing = {
        other: circuits_under(other.edges[: other.edges.index(edge)])
        for edge in path.crossed
        for other in site.territory.along[edge]
        if other.signal.kind != "home" and other.signal is not signal
    }
    if crossing:
        coming = clear([circuit for circuits in crossing.values() for circuit in circuits])
        safe = site.all(coming, _had_time_to_stop(site, path, list(crossing), conflicts))
        failure = "leads across in front of a train that has accepted another signal"
        yield site.never(signal, failure, signalled, -safe)


def _had_time_to_stop(site: Site, path: Path, others: list[Path], conflicts: Conflicts) -> Literal:
    if path.signal.kind != "home":
        return TRUE
    own = site.territory.circuit_in_rear(path.signal)
    near = [c for other in others for c in site.territory.warned(other.signal) if c not in own]
    down = site.all(requests.stands(site, path, conflicts), hand_switches.are_down(site, others))
    waited = site.held_for(down, site.time_lock(), path.signal.name)
    return site.since(site.any(track.seen_vacant(site, near), waited), down)


def _beside(path: Path, edge: Edge) -> Iterator[str]:
    """From its points or its crossing along each other branch, to the signal that guards them."""
    branches = [
        way
        for way in edge.piece.edges
        if edge.position not in (None, way.position) and way.entry in (edge.entry, edge.exit)
    ]
    for away in (*branches, *edge.crosses):

        def is_plain(each: Edge, plant: str | None = away.piece.circuit) -> bool:
            return not each.by_leg and (each.piece.circuit == plant or not is_junction(each.piece))

        plain = list(takewhile(is_plain, straight_on(away)))
        guard = next((each for each in plain if starts_block(each.reverse)), None)
        if guard and (edge.crosses or is_headblock(path.start) or is_headblock(guard.piece)):
            yield from circuits_under(plain[: plain.index(guard)])
