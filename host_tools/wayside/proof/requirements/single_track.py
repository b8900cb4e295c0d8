"""Absolute permissive block (49 CFR 236.204).

Between headblocks a signal may proceed only if the line is clear to the far end, or clear as far
as a train that was seen to pass a signal the same way. An opposing train is no such train, and nor
is one that a board finds there when it starts.
"""

from collections.abc import Iterator

from wayside.plan.elements import Bumper, Signal
from wayside.proof.network import TRUE, Literal
from wayside.proof.requirements import lamps, requests, track
from wayside.proof.requirements.paths import (
    Path,
    is_headblock,
    next_circuit,
    next_rails,
    pieces_of,
    straight_on,
)
from wayside.proof.requirements.site import Requirement, Site, Survey, fact


def requirements(survey: Survey) -> Iterator[Requirement]:
    protected: dict[Path, None] = {}
    for entrance in survey.territory.all_paths:
        site = survey.sites[entrance.at]
        section = _section(site, entrance) if _begins_a_line(site, entrance) else []
        if far_ends := [path for path in section if _ends_the_line(site, path)]:
            # From the far end back, so that a long line needs no deep recursion.
            protected.update(dict.fromkeys(reversed(section)))
            if entrance.signal.overlap:
                yield _overlap(site, entrance, far_ends)
    for path in protected:
        site = survey.sites[path.at]
        yield site.never(
            path.signal,
            "proceeds towards an opposing train, or one of unknown direction",
            lamps.signalled(site, path),
            -requests.calls_on(site, path.signal),
            -_unopposed_beyond(site, path),
        )
        if path.signal.kind == "automatic":
            yield from _keeps_direction(site, path)


def _keeps_direction(site: Site, path: Path) -> Iterator[Requirement]:
    """A direction that is missed or forgotten would let its train be taken for one coming back."""
    signal = path.signal
    indicated = _direction_shown(site, path)
    if indicated is None:
        return
    came_up = [_came_up(site, signal, rear) for rear in site.territory.circuit_in_rear(signal)]
    passes = site.all(
        site.was(site.all(lamps.proceeds(site, signal), site.hears_everything)),
        site.any(*came_up),
        track.any_train(site, path.block[:1]),
    )
    known = site.all(site.any(passes, site.was(indicated)), _train_on_line(site, path))
    failure = f"signal {signal.name} loses the direction of a train that passed it"
    lost = site.all(known, site.hears_everything, -indicated)
    yield Requirement(signal.name, failure, lost, (signal.name, (signal.name, "traffic")))


def _train_on_line(site: Site, path: Path) -> Literal:
    return site.all(_line_secure(site, path), track.any_train(site, path.seen_under(path.line)))


def _line_secure(site: Site, path: Path) -> Literal:
    return track.secure(site, pieces_of(path.line), path.positions)


def _direction_shown(site: Site, path: Path) -> Literal | None:
    indications = site.board.indications
    return indications.get((path.name_in(lambda name: (name, "traffic") in indications), "traffic"))


def _begins_a_line(site: Site, path: Path) -> bool:
    """At a headblock, or where a train starts back: out of a loop, or away from a bumper."""
    territory = site.territory
    if is_headblock(path.start) or path.signal.name in territory.loop_exits:
        return True
    if territory.into[path.start] or not path.signal.governs_block:
        return False
    return any(isinstance(e.piece.element, Bumper) for e in straight_on(path.entrance.reverse))


def _intermediate_after(site: Site, path: Path) -> Signal | None:
    signal = site.territory.next_automatic(path)
    if not (signal and path.exit):
        return None
    # A signal at the very end of a leg is on that leg, though the rails beyond are the switch's.
    beyond = next((edge for edge in next_rails(path.exit)[:1] if not edge.by_leg), path.exit)
    return signal if site.plan.tracks[beyond.piece.track].traffic == "both" else None


def _section(site: Site, entrance: Path) -> list[Path]:
    section, seen = [entrance], set()
    for path in section:
        if (signal := _intermediate_after(site, path)) and signal.name not in seen:
            seen.add(signal.name)
            section += site.territory.paths[signal.name]
    return section


def _ends_the_line(site: Site, path: Path) -> bool:
    """Opposing trains start from here: a headblock, a bumper, a loop or the end of double track."""
    if path.leaves_the_line or site.territory.turns_back(path):
        return True
    if not (path.end and path.next_signal) or _intermediate_after(site, path):
        return False
    ways = (way for edge in (path.entrance, *path.edges) for way in edge.onward)
    return is_headblock(path.end) or any(way.turns_out and way.onward for way in ways)


def _overlap(site: Site, entrance: Path, far_ends: list[Path]) -> Requirement:
    signal = entrance.signal
    headblocks = [
        path.edges[len(path.line)] if path.leaves_the_line else path.exit for path in far_ends
    ]
    beyond = [circuit for edge in headblocks if edge for circuit in next_circuit(edge)]
    return site.never(
        signal,
        "proceeds while a train approaches the far headblock",
        lamps.signalled(site, entrance),
        -requests.calls_on(site, signal),
        -track.all_clear(site, beyond),
    )


def _unopposed_beyond(site: Site, path: Path) -> Literal:
    signal = _intermediate_after(site, path)
    return _may_be_approached(site, signal) if signal else TRUE


@fact
def _may_be_approached(site: Site, signal: Signal) -> Literal:
    paths = site.territory.paths[signal.name]
    line_clear = []
    for path in paths:
        secure, circuits = _line_secure(site, path), path.seen_under(path.line)
        beyond = _unopposed_beyond(site, path)
        line_clear.append(site.all(secure, track.all_clear(site, circuits), beyond))
    clear = site.any(*line_clear)
    came_up = [_came_up(site, signal, rear) for rear in site.territory.circuit_in_rear(signal)]
    beyond_signal = track.any_train(site, [name for path in paths for name in path.block[:1]])
    passes = site.all(site.was(clear), site.any(*came_up), beyond_signal)
    in_block = site.any(*(_train_on_line(site, path) for path in paths))
    return site.any(clear, site.since(passes, in_block))


def _came_up(site: Site, signal: Signal, rear: str) -> Literal:
    """A real train is in rear, and no board is indicating that it is going the other way."""
    conditions = [
        site.was(track.any_train(site, [rear])),
        track.more_than_a_spike(site, site.plan.circuits[rear]),
    ]
    behind = next_rails(site.plan.graph.edge_of(signal).reverse)
    for path in (path for edge in behind for path in site.territory.along[edge]):
        there = site.survey.sites[path.at]
        receding = _direction_shown(there, path)
        if receding and path.signal.kind == "automatic":
            conditions.append(site.was(site.hears(there, -receding)))
    return site.all(*conditions)
