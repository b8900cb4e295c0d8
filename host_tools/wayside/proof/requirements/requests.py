"""A controlled signal proceeds only on a request that still stands, from someone who may ask."""

from collections.abc import Iterator
from functools import partial
from itertools import takewhile

from wayside.names import MOTOR_TO
from wayside.plan.elements import Signal, Switch
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.requirements import approaches, lamps, track
from wayside.proof.requirements.conflicts import Conflicts
from wayside.proof.requirements.levers import (
    KINDS_OF_REQUEST,
    asked_for,
    is_cancelled,
    newest_request_is,
    surely_slowed,
    surely_worked,
    unblocked,
    worked,
)
from wayside.proof.requirements.locking import (
    in_use,
    indicated,
    route_name,
    spent,
    taken,
    traffic_released,
)
from wayside.proof.requirements.paths import Path
from wayside.proof.requirements.power_switches import moving
from wayside.proof.requirements.site import Requirement, Site, fact
from wayside.proof.requirements.switching_moves import is_returning


@fact
def calls_on(site: Site, signal: Signal) -> Literal:
    """It shows an aspect of restricted speed, and the newest request was for a call-on."""
    if signal.kind != "home" or signal.manual_block == "absolute":
        return FALSE
    restricted = lamps.shows_any(site, signal, lambda aspect: aspect.speed == "restricted")
    return site.all(restricted, newest_request_is(site, signal, "call_on"))


def of_order_signal(site: Site, signal: Signal) -> Iterator[Requirement]:
    name = signal.name
    cleared = site.since(worked(site, name, "request"), -surely_worked(site, name, "cancel"))
    proceeds = lamps.proceeds(site, signal)
    yield site.never(signal, "is clear while orders may be waiting", proceeds, -cleared)


def of_home_signal(site: Site, signal: Signal, conflicts: Conflicts) -> Iterator[Requirement]:
    name, proceeds, never = signal.name, lamps.proceeds(site, signal), partial(site.never, signal)
    if not site.territory.automatic_diamond(signal):
        yield never("proceeds while its lever is blocked", proceeds, -unblocked(site, signal))
    if signal.consent or signal.manual_block:
        consent = _consent(site, signal)
        yield never("proceeds without the other operator's consent", proceeds, -consent)
    for path in site.territory.paths[name]:
        unasked = "with no request, or on one that was refused, cancelled or used"
        lapsed = -stands(site, path, conflicts)
        yield never(f"proceeds {unasked}", lamps.signalled(site, path), lapsed)
        held, seen_at = indicated(site, path, "set"), (name, (route_name(site, path), "set"))
        failure = f"signal {name} holds its route {unasked}"
        yield Requirement(name, failure, site.all(held, lapsed), seen_at)
    take_siding = lamps.shows_any(site, signal, lambda aspect: aspect.take_siding)
    told = newest_request_is(site, signal, "take_siding")
    yield never("tells a train to take siding unasked", take_siding, -told)
    at_speed = lamps.shows_any(
        site, signal, lambda a: a.speed != "restricted" and not a.take_siding
    )
    failure = "allows more than restricted speed on a call-on, or on an order to take siding"
    yield never(failure, at_speed, surely_slowed(site, signal))


@fact
def stands(site: Site, path: Path, conflicts: Conflicts) -> Literal:
    """A request for it could be granted when made, and has been neither cancelled nor used."""
    signal = path.signal
    if site.territory.automatic_diamond(signal):
        asked = approaches.train_asks(site, signal)
    else:
        asked = site.any(*(asked_for(site, signal, kind) for kind in KINDS_OF_REQUEST))
    available = [site.any(conflicts.none_owed(site, path), is_returning(site, path))]
    ended = [spent(site, signal), _gives_way(site, path, conflicts)]
    for name, position in path.positions.items():
        if (switch := site.plan.switches[name]).powered:
            lined, lined_away = _lining(site, switch, position)
            available += [lined, track.under_power(site, switch)]
            ended.append(lined_away)
    accepted = site.all(asked, *available)
    allowed = -is_cancelled(site, signal), _lever_free(site, signal), _consent(site, signal)
    return site.since(accepted, site.all(site.any(accepted, -site.any(*ended)), *allowed))


def _gives_way(site: Site, path: Path, conflicts: Conflicts) -> Literal:
    """When two boards ask at once, the request of the signal listed later is dropped."""
    signal = path.signal
    remote = [each for each in conflicts.of(path).items() if each[0].at != path.at]
    if signal.lamp_sensing or not remote:
        return FALSE
    earlier = set(takewhile(signal.name.__ne__, site.plan.signals))
    unclaimed = [
        traffic_released(site, rival, met, to_a_home=True)
        for rival, met in remote
        if rival.signal.name in earlier
    ]
    excused = is_returning(site, path)
    return site.all(-site.all(*unclaimed), -site.was(excused), -site.was(in_use(site, path)))


def _lining(site: Site, switch: Switch, position: str) -> tuple[Literal, Literal]:
    """It may be lined or moving this way; and it is surely lined or moving the other way."""
    other = track.OTHER_POSITION[position]
    towards, away = moving(site, switch, position), site.output(MOTOR_TO[other].of(switch.name))
    lined = site.any(towards, site.all(track.lies(site, switch, position), -away))
    return lined, site.any(away, site.all(track.lies(site, switch, other), -towards))


def _lever_free(site: Site, signal: Signal) -> Literal:
    return TRUE if site.territory.automatic_diamond(signal) else unblocked(site, signal)


@fact
def _consent(site: Site, signal: Signal) -> Literal:
    if not (signal.consent or signal.manual_block):
        return TRUE
    given = worked(site, signal.name, "consent")
    withdrawn = surely_worked(site, signal.name, "withdraw")
    uncancelled = site.any(given, -is_cancelled(site, signal))
    return site.since(given, site.all(uncancelled, -withdrawn, -taken(site, signal)))
