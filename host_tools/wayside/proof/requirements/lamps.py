"""A signal's aspect, read from its lamps as a crew would read it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from wayside.names import Wire, aspect_state, name_of, owner_in
from wayside.plan.elements import MssPort, Signal
from wayside.proof.network import FALSE, Literal
from wayside.proof.requirements import crossings, track
from wayside.proof.requirements.levers import worked
from wayside.proof.requirements.paths import Path, circuits_in, next_rails, pieces_of
from wayside.proof.requirements.site import Requirement, Site, fact
from wayside.rulebooks.model import COLOURS, FLASHING, HEAD_PREFIXES, SPEED_RANK, Aspect

RESTRICTED = SPEED_RANK["restricted"]
LONGEST_SENSING = 50
LONGEST_FLASH = 1_000
SENSOR_LAG = 20


def worst_aspect(site: Site, signal: Signal) -> Aspect:
    return site.plan.rulebook.most_restrictive(site.survey.masts[signal.name], signal.kind)


def better_aspects(site: Site, signal: Signal) -> list[Aspect]:
    """Those of its mast's aspects that a crew can tell from its most restrictive."""
    appearances = _appearances(site, signal)
    worst = appearances[worst_aspect(site, signal).name]
    return [site.plan.rulebook.aspects[name] for name in appearances if appearances[name] != worst]


def warns_of_no_stop(aspect: Aspect) -> bool:
    return SPEED_RANK[aspect.speed] > RESTRICTED and SPEED_RANK[aspect.next] > RESTRICTED


@fact
def shows(site: Site, signal: Signal, aspect: str) -> Literal:
    """A signal that is dark for want of a train counts as what it indicates that it would show."""
    lit = _lit_as(site, signal, _appearances(site, signal)[aspect])
    if not signal.approach_lit:
        return lit
    return site.any(lit, site.all(is_dark(site, signal), _indicates(site, signal, aspect)))


def is_dark(site: Site, signal: Signal) -> Literal:
    return _lit_as(site, signal, ())


def shows_any(site: Site, signal: Signal, test: Callable[[Aspect], bool]) -> Literal:
    aspects = filter(test, better_aspects(site, signal))
    return site.any(*(shows(site, signal, aspect.name) for aspect in aspects))


@fact
def proceeds(site: Site, signal: Signal) -> Literal:
    return shows_any(site, signal, lambda aspect: True)


@fact
def signalled(site: Site, path: Path) -> Literal:
    """Its signal shows a proceed aspect, and for this path."""
    proceed = proceeds(site, path.signal)
    if len(site.territory.paths[path.signal.name]) == 1:
        return proceed
    return site.all(proceed, track.secure(site, path.nodes, path.positions))


@fact
def passable(site: Site, signal: Signal, speed: int) -> Literal:
    fast_enough = shows_any(site, signal, lambda aspect: SPEED_RANK[aspect.speed] >= speed)
    return site.all(fast_enough, _trusted(site, signal))


@fact
def clear_beyond(site: Site, signal: Signal) -> Literal:
    return site.all(shows_any(site, signal, warns_of_no_stop), _trusted(site, signal))


def requirements(site: Site, signal: Signal) -> Iterator[Requirement]:
    name, appearances, never = signal.name, _appearances(site, signal), partial(site.never, signal)
    lawful = [_lit_as(site, signal, heads) for heads in appearances.values()]
    dark = is_dark(site, signal) if signal.approach_lit else FALSE
    yield never("shows lamps that are no aspect in the rulebook", -site.any(dark, *lawful))
    if signal.approach_lit:
        approach = track.all_clear(site, site.territory.block_in_rear(signal))
        yield never("is dark while a train may be approaching", dark, -approach)
        differences = [
            site.board.network.differ(shows(site, signal, a.name), _indicates(site, signal, a.name))
            for a in better_aspects(site, signal)
        ]
        yield never("shows one aspect and indicates another", site.any(*differences))
    if signal.lamp_sensing:
        out = [
            site.all(site.output(name_of(name, lamp)), _burnt_out(site, signal, lamp))
            for lamp in _lamps(appearances.values())
        ]
        yield never("proceeds with a lamp burnt out", proceeds(site, signal), site.any(*out))


def longest_sensing(site: Site, signal: Signal) -> int:
    """How long a failed lamp may go unnoticed."""
    appearances = _appearances(site, signal).values()
    flashes = any(FLASHING in head for heads in appearances for head in heads)
    return LONGEST_SENSING + signal.fade + (LONGEST_FLASH if flashes else 0)


def _appearances(site: Site, signal: Signal) -> dict[str, tuple[str, ...]]:
    """What each head of its mast shows, by aspect."""
    return site.plan.rulebook.masts[site.survey.masts[signal.name]].shows


def _lamps(appearances: Iterable[tuple[str, ...]]) -> list[str]:
    heads = (pair for heads in appearances for pair in zip(HEAD_PREFIXES, heads, strict=False))
    lamps = ((prefix, look.removeprefix(FLASHING)) for prefix, look in heads)
    return sorted({prefix + colour for prefix, colour in lamps if colour in COLOURS})


@fact
def _lit_as(site: Site, signal: Signal, heads: tuple[str, ...]) -> Literal:
    conditions = []
    for place, prefix in enumerate(HEAD_PREFIXES):
        look = heads[place] if place < len(heads) else ""
        for colour in COLOURS:
            function = name_of(signal.name, prefix + colour)
            on, flashing = site.output(function), site.board.flashing.get(function, FALSE)
            if look == colour:
                conditions += [on, -flashing]
            else:
                conditions.append(flashing if look == FLASHING + colour else -on)
    if site.plan.rulebook.masts[site.survey.masts[signal.name]].marker:
        marker = site.output(Wire.MARKER.of(signal.name))
        conditions.append(marker if heads else -marker)
    return site.all(*conditions)


def _indicates(site: Site, signal: Signal, aspect: str) -> Literal:
    return site.board.indications.get((signal.name, aspect_state(aspect)), FALSE)


def _trusted(site: Site, signal: Signal) -> Literal:
    """Its lamps' drivers answer, and no lamp is known to be out."""
    lamps = _lamps(_appearances(site, signal).values()) if signal.lamp_sensing else []
    driven = site.board.lamps_working.get(signal.name, FALSE)
    return site.all(driven, *(-_burnt_out(site, signal, lamp) for lamp in lamps))


@fact
def _burnt_out(site: Site, signal: Signal, lamp: str) -> Literal:
    """Its head drew no current for too long, and nothing since has given cause to try it again."""
    function = name_of(signal.name, lamp)
    on = site.was(site.output(function))
    lit = site.pin(Wire.LIT.of(owner_in(function))).grounded
    overdue = site.all(on, -lit, -site.counting(longest_sensing(site, signal), function))
    went_out = site.any(overdue, site.held_for(site.all(on, -lit), 1, function))
    mended = site.held_for(site.all(on, lit), SENSOR_LAG, function)
    retried = site.any(mended, worked(site, signal.name, "relamp"))
    if lamp not in _lamps([_appearances(site, signal)[worst_aspect(site, signal).name]]):
        between_trains = site.all(-proceeds(site, signal), -_nothing_against(site, signal))
        retried = site.any(retried, between_trains)
    return site.since(went_out, site.any(went_out, -retried))


def _nothing_against(site: Site, signal: Signal) -> Literal:
    """It answers to its own block alone, and that is clear: only a lamp can be holding it down."""
    territory, paths = site.territory, site.territory.paths[signal.name]
    if signal.kind != "automatic" or signal.requires or signal.overlap or len(paths) != 1:
        return FALSE
    path = paths[0]
    nodes = pieces_of([*path.edges, *path.crossed])
    ends = [path.exit, *next_rails(path.exit)[:1]] if path.exit else []
    plain = (
        all(other is path for node in nodes for other in territory.over[node])
        and all(len(site.plan.graph.nodes[circuit]) == 1 for circuit in path.circuits)
        and all(map(territory.is_one_way, [*path.edges, *ends]))
        and all(node.element.at == signal.at for node in nodes)
        and track.is_local(site, circuits_in(nodes))
        and not (path.positions or (path.end and isinstance(path.end.element, MssPort)))
    )
    if not plain:
        return FALSE
    targets = (crossings.has_right_of_way(site, node) for node in path.nodes)
    clear = track.all_clear(site, circuits_in(nodes))
    return site.all(clear, track.secure(site, path.nodes, path.positions), *targets)
