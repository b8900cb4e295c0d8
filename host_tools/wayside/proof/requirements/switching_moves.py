"""When a call-on may go against a route that is not released (the exception in 49 CFR 236.405).

A board says of each route whether it is spent, and whether it was granted to an engine returning to
its cars. Here those words are checked, so that the other requirements can lean on them.
"""

from collections.abc import Iterator, Mapping
from functools import partial

from wayside.names import Bit
from wayside.proof.network import FALSE, Literal
from wayside.proof.requirements import lamps, locking, track
from wayside.proof.requirements.levers import asked_for
from wayside.proof.requirements.paths import Path, circuits_under
from wayside.proof.requirements.site import Requirement, Site, fact


@fact
def _says(site: Site, path: Path, word: Bit) -> Literal:
    return site.board.bits.get(word.of(locking.route_name(site, path)), FALSE)


def is_spent(site: Site, path: Path) -> Literal:
    return _says(site, path, Bit.SPENT)


def is_returning(site: Site, path: Path) -> Literal:
    return _says(site, path, Bit.RETURNING)


def was_just_spent(site: Site, path: Path) -> Literal:
    """On one board, a route may be judged as the last scan left it, if it is still at Stop."""
    spent = is_spent(site, path)
    if path.at != site.board.location or spent == FALSE:
        return spent
    return site.all(site.any(spent, site.was(spent)), -lamps.signalled(site, path))


def of_its_words(site: Site, path: Path) -> Iterator[Requirement]:
    never = partial(site.never, path.signal)
    if (spent := is_spent(site, path)) != FALSE:
        failure = "lets another be called on against it while its train may be running"
        yield never(failure, spent, -locking.holds_only_cars(site, path))
    if (cars := _says(site, path, Bit.CARS_LEFT)) != FALSE:
        yield never("takes a train for cars left", cars, -cars_left(site, path))
    line = circuits_under(locking.reach(site, path))
    if (cars := _says(site, path, Bit.CARS_ON_THE_LINE)) != FALSE:
        still_there = site.since(cars_left(site, path), track.any_train(site, line))
        yield never("takes a train for cars left", cars, -still_there)
    if (alone := _says(site, path, Bit.SENT_ONE)) != FALSE:
        clear = track.all_clear(site, line)
        sent_another = site.was(site.all(lamps.signalled(site, path), -clear))
        none_followed = site.since(clear, site.any(clear, -sent_another))
        yield never("forgets a following train", alone, -none_followed)
    if (unused := _says(site, path, Bit.SENT_NOTHING)) != FALSE:
        sent_none = _sent_no_train(site, path, tuple(line))
        yield never("forgets a train that it has sent", unused, -sent_none)


def requirements(site: Site, path: Path, rivals: Mapping[Path, list[str]]) -> Iterator[Requirement]:
    never, returning = partial(site.never, path.signal), is_returning(site, path)
    if returning == FALSE:
        return
    granted, called_on = site.rises(returning), asked_for(site, path.signal, "call_on")
    yield never("goes against a locked route without a call-on", granted, -called_on)
    fast = lamps.shows_any(site, path.signal, lambda aspect: aspect.speed != "restricted")
    shown = lamps.signalled(site, path)
    yield never("allows more than restricted speed against a locked route", returning, shown, fast)

    def heard(rival: Path, *words: Literal) -> Literal:
        return site.any(*words, *(site.was(word) for word in words if rival.at == path.at))

    claims = {r: circuits for r, circuits in rivals.items() if not set(circuits) <= set(r.sections)}
    in_this_block = (rival for rival in claims if set(rival.block[-1:]) & set(path.block))
    backed_out = [heard(rival, _says(site, rival, Bit.CARS_LEFT)) for rival in in_this_block]
    cars_here = site.any(_says(site, path, Bit.CARS_LEFT), *backed_out)
    for rival, circuits in claims.items():
        released = locking.traffic_released(site, rival, circuits, to_a_home=True)
        no_train = heard(rival, released, _says(site, rival, Bit.SENT_NOTHING))
        alone = heard(rival, _says(site, rival, Bit.SENT_ONE))
        cars_beyond = site.all(_says(site, path, Bit.CARS_ON_THE_LINE), alone)
        failure = f"is called on against the traffic of {rival.signal.name}, with no cars left"
        yield never(failure, granted, -no_train, -cars_here, -cars_beyond)


@fact
def _sent_no_train(site: Site, path: Path, at_stake: tuple[str, ...]) -> Literal:
    released = locking.traffic_released(site, path, at_stake, to_a_home=True)
    return site.any(released, -site.was(site.since(lamps.signalled(site, path))))


@fact
def cars_left(site: Site, path: Path) -> Literal:
    """A train came out past an opposing home, and the block behind it has held cars ever since."""
    for place, edge in enumerate(path.edges):
        signal = edge.reverse.signal
        if signal and signal.kind == "home" and signal.at == path.at:
            ways_out = site.territory.paths[signal.name]
            offered = site.any(*(locking.was_offered(site, way) for way in ways_out))
            first = sorted({name for way in ways_out for name in way.block[:1]})
            comes = [site.rises(track.any_train(site, [name])) for name in first]
            goes = [track.left(site, name) for name in site.territory.circuit_in_rear(signal)]
            came_out = site.was(site.all(offered, site.any(*comes, *goes)))
            return site.since(came_out, track.any_train(site, path.seen_under(path.edges[place:])))
    return FALSE
