"""A controlled signal proceeds only on a request that still stands, from someone who may ask."""

from collections.abc import Iterator

from wayside.plan.elements import Diamond, Signal
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.requirements import lamps, track
from wayside.proof.requirements.conflicts import Conflicts
from wayside.proof.requirements.levers import surely_worked, unblocked, worked
from wayside.proof.requirements.site import Requirement, Site, fact

KINDS_OF_REQUEST = ("request", "fleet", "call_on", "take_siding")


@fact
def calls_on(site: Site, signal: Signal) -> Literal:
    """It shows an aspect of restricted speed, and the newest request was for a call-on."""
    if signal.kind != "home" or signal.manual_block == "absolute":
        return FALSE
    restricted = lamps.shows_any(site, signal, lambda aspect: aspect.speed == "restricted")
    return site.all(restricted, _newest_request_is(site, signal, "call_on"))


def of_order_signal(site: Site, signal: Signal) -> Iterator[Requirement]:
    name = signal.name
    cleared = site.since(worked(site, name, "request"), -surely_worked(site, name, "cancel"))
    unsafe = site.all(lamps.proceeds(site, signal), -cleared)
    yield Requirement(name, f"signal {name} is clear while orders may be waiting", unsafe, (name,))


def of_home_signal(site: Site, signal: Signal, conflicts: Conflicts) -> Iterator[Requirement]:
    name, proceeds = signal.name, lamps.proceeds(site, signal)

    def never(failure: str, *when: Literal) -> Requirement:
        return Requirement(name, f"signal {name} {failure}", site.all(*when), (name,))

    paths = site.territory.paths[name]
    nodes = (node.element for path in paths for node in path.nodes)
    automatic = any(isinstance(each, Diamond) and each.interlocking for each in nodes)
    taken, cancelled = _taken(site, signal), _cancelled(site, signal)
    may_clear = TRUE
    if automatic:
        asked = _train_asks(site, signal)
    else:
        asked = site.any(*(_asked(site, signal, kind) for kind in KINDS_OF_REQUEST))
        may_clear = unblocked(site, signal)
        yield never("proceeds while its lever is blocked", proceeds, -may_clear)
    if signal.consent or signal.manual_block:
        given, withdrawn = worked(site, name, "consent"), surely_worked(site, name, "withdraw")
        consent = site.since(given, site.all(site.any(given, -cancelled), -withdrawn, -taken))
        may_clear = site.all(may_clear, consent)
        yield never("proceeds without the other operator's consent", proceeds, -consent)
    spent = site.all(taken, -site.was(_newest_request_is(site, signal, "fleet")))
    for path in paths:
        switches = (site.plan.switches[each] for each in path.positions)
        worked_from_here = [track.under_power(site, switch) for switch in switches]
        accepted = site.all(asked, conflicts.none_owed(site, path), *worked_from_here)
        stands = site.since(accepted, site.all(site.any(accepted, -spent), -cancelled, may_clear))
        failure = "proceeds with no request, or on one that was refused, cancelled or used"
        yield never(failure, lamps.signalled(site, path), -stands)
    waving = lamps.shows_any(site, signal, lambda aspect: aspect.take_siding)
    told = _newest_request_is(site, signal, "take_siding")
    yield never("tells a train to take siding unasked", waving, -told)


def _asked(site: Site, signal: Signal, kind: str) -> Literal:
    name = signal.name
    if signal.key:
        return worked(site, name, "key") if kind == "request" else FALSE
    if signal.emergency_box is None:
        return worked(site, name, kind)
    door = site.pin(f"{signal.emergency_box}.closed")
    by_operator = site.all(worked(site, name, kind), door.grounded)
    time = site.crew_time(site.plan.settings.time_lock)
    waited = site.held_for(door.open, time, signal.emergency_box)
    by_crew = site.all(worked(site, name, "emergency"), waited)
    return site.any(by_operator, by_crew) if kind == "call_on" else by_operator


def _cancelled(site: Site, signal: Signal) -> Literal:
    """Opening an emergency box takes the plant from the operator."""
    cancelled = surely_worked(site, signal.name, "cancel")
    if signal.emergency_box is None:
        return cancelled
    closed = site.pin(f"{signal.emergency_box}.closed").grounded
    return site.any(cancelled, site.all(-closed, site.was(closed)))


@fact
def _newest_request_is(site: Site, signal: Signal, kind: str) -> Literal:
    others = [other for other in KINDS_OF_REQUEST if other != kind and not signal.key]
    overruled = surely_worked(site, signal.name, *others)
    if signal.emergency_box:
        overruled = site.all(overruled, site.pin(f"{signal.emergency_box}.closed").grounded)
    return site.since(_asked(site, signal, kind), site.all(-overruled, -_cancelled(site, signal)))


def _taken(site: Site, signal: Signal) -> Literal:
    """A train passes it at proceed."""
    first = site.territory.paths[signal.name][0].circuits[:1]
    passing = [track.entered(site, circuit) for circuit in first if track.is_local(site, first)]
    return site.all(site.was(lamps.proceeds(site, signal)), site.any(*passing))


def _train_asks(site: Site, signal: Signal) -> Literal:
    """At an automatic interlocking: a train is on the approach, and is not leaving the plant."""
    territory = site.territory
    rear, first = territory.circuit_in_rear(signal), territory.paths[signal.name][0].circuits[:1]
    approach = (
        territory.block_in_rear(signal) if territory.into[territory.node(signal.name)] else rear
    )
    shunted = site.any(*(track.shunted(site, site.plan.circuits[name]) for name in approach))
    lasted = site.held_for(shunted, track.LONGEST_SPIKE, signal.name)
    gone = track.all_vacant(site, approach) if track.is_local(site, approach) else FALSE
    train = site.all(track.any_train(site, approach), site.since(lasted, site.any(lasted, -gone)))
    if not track.is_local(site, [*approach, *first]):
        return train
    came_out = site.all(
        track.any_train(site, first),
        site.any(*(track.entered(site, circuit) for circuit in rear)),
        -site.since(lamps.proceeds(site, signal)),
    )
    lingers = site.all(-track.all_vacant(site, approach), -worked(site, signal.name, "release"))
    return site.all(train, -site.since(came_out, lingers))
