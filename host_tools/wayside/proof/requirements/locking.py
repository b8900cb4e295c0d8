"""When a home signal's route has ceased to be owed to a train (49 CFR 236.302, .305, .405).

A route that has been signalled is owed until its train has gone through, or until the time lock
has run with the signal at Stop. A board that starts owes every route, for it cannot know better.
"""

from collections.abc import Iterator, Sequence

from wayside.names import Bit
from wayside.plan.elements import Signal
from wayside.plan.pieces import Edge
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.requirements import lamps, track
from wayside.proof.requirements.levers import (
    KINDS_OF_REQUEST,
    is_cancelled,
    newest_request_is,
    worked,
)
from wayside.proof.requirements.paths import Path, circuits_under, next_circuit
from wayside.proof.requirements.site import Requirement, Site, fact


def reach(site: Site, path: Path) -> list[Edge]:
    """What a train may run over before it meets another controlled signal, or turns back."""
    return [
        *path.edges,
        *(edge for edges in site.territory.onward(path).values() for edge in edges),
    ]


def taken(site: Site, signal: Signal) -> Literal:
    """A train passes it at proceed, or after it has dropped with its route still set."""
    rear, passing = site.territory.circuit_in_rear(signal), []
    for path in site.territory.paths[signal.name]:
        first, shown = path.block[:1], lamps.signalled(site, path)
        comes = site.rises(track.any_train(site, first))
        passing.append(site.all(was_offered(site, path), comes, track.in_view(site, first)))
        if not (site.territory.automatic_diamond(signal) and first):
            # Called on to an occupied circuit, a train has passed once it leaves the rear.
            unseen = site.all(site.was(shown), -site.was(track.all_clear(site, first)))
            unseen = unseen if first else was_offered(site, path)
            in_view = site.all(unseen, track.in_view(site, first + rear))
            passing += [site.all(in_view, track.left(site, circuit)) for circuit in rear]
    return site.any(*passing)


@fact
def was_offered(site: Site, path: Path) -> Literal:
    """As the last scan left things, it had shown, and had been set ever since."""
    return site.was(site.since(lamps.signalled(site, path), indicated(site, path, "set")))


def spent(site: Site, signal: Signal) -> Literal:
    """A train uses up a request that was for one train only."""
    return site.all(taken(site, signal), -site.was(newest_request_is(site, signal, "fleet")))


def released_in(
    site: Site, path: Path, circuits: Sequence[str], to_a_home: bool = False
) -> Literal:
    places = (place for place, circuit in enumerate(path.sections) if circuit in circuits)
    released = [section_released(site, path, place) for place in places]
    if any(circuit not in path.sections for circuit in circuits):
        released.append(traffic_released(site, path, circuits, to_a_home))
    return site.all(*released)


def traffic_released(site: Site, path: Path, at_stake: Sequence[str], to_a_home: bool) -> Literal:
    """The route is released, and the track beyond it has been vacant since.

    A train that must come back is owed nothing that it has left behind it, or it could never leave.
    """
    stretch = [name for name in circuits_under(reach(site, path)) if name not in path.sections]
    if to_a_home or any(map(site.territory.turns_back, site.territory.onward(path))):
        while stretch and stretch[-1] not in at_stake:
            stretch.pop()
    return stretch_released(site, path, tuple(stretch))


@fact
def stretch_released(site: Site, path: Path, stretch: tuple[str, ...]) -> Literal:
    route = route_released(site, path)
    return site.since(track.all_vacant(site, stretch), route) if stretch else route


def route_released(site: Site, path: Path) -> Literal:
    return section_released(site, path, max(len(path.sections) - 1, 0))


@fact
def section_released(site: Site, path: Path, place: int) -> Literal:
    in_rear = section_released(site, path, place - 1) if place else TRUE
    passed = site.all(gone_through(site, path, place), _tail_is_clear(site, path, place))
    earned = site.any(passed, _time_has_run(site, path))
    vacant = track.all_vacant(site, path.sections[place : place + 1])
    return site.since(site.all(in_rear, vacant, earned), -lamps.signalled(site, path))


def requirements(site: Site, path: Path) -> Iterator[Requirement]:
    name = path.signal.name
    failure = f"the route of signal {name} is given up while it is still owed to a train"
    early = site.all(-indicated(site, path, "locked"), -route_released(site, path))
    yield Requirement(name, failure, early, (name, (route_name(site, path), "locked")))


@fact
def holds_only_cars(site: Site, path: Path) -> Literal:
    """It is released, or its time has run with its train gone through or never admitted."""
    last = len(path.sections) - 1
    no_train = site.any(gone_through(site, path, last), -site.since(lamps.signalled(site, path)))
    return site.any(route_released(site, path), site.all(_waited(site, path), no_train))


@fact
def _waited(site: Site, path: Path) -> Literal:
    """Looking at the time lock of this route alone keeps the proof of a large plant quick."""
    timer = Bit.TIME_LOCK.of(route_name(site, path))
    return site.held_for(-lamps.signalled(site, path), site.time_lock(path.signal), timer)


def route_name(site: Site, path: Path) -> str:
    return path.name_in(lambda name: (name, "locked") in site.board.indications)


def indicated(site: Site, path: Path, state: str) -> Literal:
    return site.board.indications.get((route_name(site, path), state), FALSE)


def in_use(site: Site, path: Path) -> Literal:
    """It has been signalled, and the board has indicated it as locked ever since."""
    shown = lamps.signalled(site, path)
    return site.since(shown, site.any(shown, indicated(site, path, "locked")))


@fact
def _time_has_run(site: Site, path: Path) -> Literal:
    signal, waited = path.signal, _waited(site, path)
    approach = site.territory.warned(signal)
    sees_it_enter = all(map(site.territory.has_detector, path.circuits[:1]))
    if not (signal.approach_locking and approach and sees_it_enter):
        return waited
    cancelled = site.all(has_proceeded(site, signal), -_awaits_train(site, path))
    return site.any(waited, site.all(cancelled, track.seen_vacant(site, approach)))


@fact
def _awaits_train(site: Site, path: Path) -> Literal:
    """A train took the signal, and nobody has touched it since."""
    signal = path.signal
    if site.territory.automatic_diamond(signal):
        return FALSE
    took = site.all(spent(site, signal), site.was(lamps.signalled(site, path)))
    touched = worked(site, signal.name, "cancel", "key", "emergency", *KINDS_OF_REQUEST)
    return site.since(
        took, site.all(-touched, -is_cancelled(site, signal), indicated(site, path, "locked"))
    )


@fact
def has_proceeded(site: Site, signal: Signal) -> Literal:
    """Approach locking cannot shorten the time that runs after a restart."""
    return TRUE if signal.lamp_sensing else site.since(lamps.proceeds(site, signal))


@fact
def gone_through(site: Site, path: Path, place: int) -> Literal:
    """Since the signal last showed, a train has passed it, and been proved beyond each section."""
    if not (path.sections and path.block):
        return FALSE
    reached = gone_through(site, path, place - 1) if place else passed_signal(site, path)
    section = path.sections[place]
    if _is_short_of_detection(site, path, section):
        return reached
    after = _circuits_after(path, section)
    seen = [name for name in after if site.territory.has_detector(name)][:1]
    beyond = [track.lasting(site, site.plan.circuits[name]) for name in seen]
    if site.territory.has_detector(section) and seen == after[:1]:
        spans = site.all(track.any_train(site, [section]), *beyond)
    else:
        spans = site.any(*map(site.rises, beyond))
    shown = site.was(lamps.signalled(site, path))
    return site.since(spans, site.all(reached, site.any(spans, -shown)))


def _tail_is_clear(site: Site, path: Path, place: int) -> Literal:
    """With no detector of its own, a section is held while the train is on both sides of it."""
    if not (path.sections and _is_short_of_detection(site, path, path.sections[place])):
        return TRUE
    sides = [*site.territory.circuit_in_rear(path.signal), path.block[0]]
    return site.any(*(track.seen_vacant(site, [side]) for side in sides))


def _is_short_of_detection(site: Site, path: Path, section: str) -> bool:
    unseen = path.circuits[: path.circuits.index(path.block[0])] if path.block else []
    return section in unseen and not site.territory.has_detector(section)


@fact
def passed_signal(site: Site, path: Path) -> Literal:
    """A blip is no train: the first circuit's shunt must last, and come in a train's order."""
    first = path.block[0]
    lasting = track.lasting(site, site.plan.circuits[first])
    # With cars standing beyond, a flicker of the first circuit would look like a whole move.
    beyond = [name for name in _circuits_after(path, first) if site.territory.has_detector(name)]
    head_end = site.all(site.rises(lasting), site.was(track.all_clear(site, beyond[:1])))
    rear = [track.leaving(site, circuit) for circuit in site.territory.circuit_in_rear(path.signal)]
    rear_end = site.all(site.any(*rear), lasting)
    shown = site.was(lamps.signalled(site, path))
    passing = site.all(site.any(head_end, rear_end), has_proceeded(site, path.signal))
    return site.stick(lambda before: site.any(passing, site.all(before, -shown)))


def _circuits_after(path: Path, circuit: str) -> list[str]:
    """What a train meets when it has left a circuit for good, to just beyond the path."""
    further = circuits_under(path.edges[path.last_in[circuit] + 1 :])
    further += next_circuit(path.exit) if path.exit else []
    return [name for name in further if name != circuit]
