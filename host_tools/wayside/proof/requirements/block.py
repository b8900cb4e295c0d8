"""What every signal owes to its block and to the next signal (49 CFR 236.205)."""

from collections.abc import Callable, Iterator
from functools import partial

from wayside.plan.elements import Crossover, MssPort, Signal
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.requirements import conditions, crossings, lamps, ports, requests, speeds, track
from wayside.proof.requirements.paths import Path, circuits_under
from wayside.proof.requirements.site import Requirement, Site
from wayside.rulebooks.model import SPEED_RANK, Aspect


def requirements(site: Site, signal: Signal) -> Iterator[Requirement]:
    never, paths = partial(site.never, signal), site.territory.paths[signal.name]
    proceeds = lamps.proceeds(site, signal)

    def on_a_path_without(needed: Callable[[Path], Literal]) -> Literal:
        return site.any(*(site.all(lamps.signalled(site, path), -needed(path)) for path in paths))

    if signal.requires:
        met = conditions.met(site, signal.requires)
        yield never(f"proceeds without {signal.requires}", proceeds, -met)
    if signal.kind == "order":
        return
    lined = site.any(*(track.secure(site, path.nodes, path.positions) for path in paths))
    yield never("proceeds over a switch or bridge that is open or unlocked", proceeds, -lined)
    if signal.governs_block:
        occupied = on_a_path_without(lambda path: _block_clear(site, path))
        yield never(
            "proceeds into a block that is not clear", occupied, -requests.calls_on(site, signal)
        )
        fouled = on_a_path_without(lambda path: _diamonds_clear(site, path))
        yield never("proceeds over a diamond that is occupied, or set against it", fouled)
        crossed = on_a_path_without(lambda path: _scissors_parted(site, path))
        yield never("proceeds through a scissors whose other crossover is open", crossed)
    for aspect in lamps.better_aspects(site, signal):
        too_good = on_a_path_without(partial(_allows, site, aspect))
        failure = f"shows {aspect.name}, which its route or the next signal does not allow"
        yield never(failure, lamps.shows(site, signal, aspect.name), too_good)


def _block_clear(site: Site, path: Path) -> Literal:
    clear = track.all_clear(site, path.block)
    if path.end and isinstance(path.end.element, MssPort):
        return site.all(clear, ports.block_clear(site, path.end.element))
    return clear


def _diamonds_clear(site: Site, path: Path) -> Literal:
    targets = (crossings.has_right_of_way(site, node) for node in path.nodes)
    own = site.territory.circuit_in_rear(path.signal)
    crossed = (name for name in circuits_under(path.crossed) if name not in own)
    return site.all(track.all_clear(site, crossed), *targets)


def _scissors_parted(site: Site, path: Path) -> Literal:
    """Unless route locking parts the two moves, the other crossover must lie normal."""
    unlocked = [
        edge.piece
        for edge in path.crossed
        if type(edge.piece.element) is Crossover
        and any(each.signal.kind != "home" for each in (path, *site.territory.along[edge]))
    ]
    return track.secure(site, unlocked, {piece.name: "normal" for piece in unlocked})


def _allows(site: Site, aspect: Aspect, path: Path) -> Literal:
    """Whether the promises that an aspect makes are kept."""
    if path.signal.kind == "switch":
        return TRUE
    if not speeds.suits(site, aspect, path) and aspect != speeds.makeshift(site, path):
        return FALSE
    if not lamps.warns_of_no_stop(aspect):
        return TRUE
    speed = min(SPEED_RANK[aspect.next], path.speed_at_end)
    if aspect.speed == "diverging" and path.speed_at_end < SPEED_RANK["normal"]:
        speed = min(speed, SPEED_RANK["diverging"])
    two_blocks = path.signal.advance and aspect.next == "normal" and not aspect.advance
    match path.end and path.end.element:
        case Signal() as ahead:
            beyond = lamps.clear_beyond(site, ahead) if two_blocks else TRUE
            return site.all(lamps.passable(site, ahead, speed), beyond)
        case MssPort() as port:
            beyond = ports.clear_beyond(site, port) if two_blocks else TRUE
            return site.all(ports.passable(site, port, speed), beyond)
    return FALSE
