"""How a board's memory is expected to stand to the requirements' own, said outright.

The solver would guess all this in the end, but slowly, and badly where trial runs seldom go. None
of it is required or assumed: a wrong or missing line can cost time, and can never make a proof.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement, pairwise

from wayside.names import Bit, through
from wayside.plan.elements import Circuit
from wayside.proof.network import Literal
from wayside.proof.requirements import lamps, levers, locking, requests, switching_moves, track
from wayside.proof.requirements.conflicts import Conflicts
from wayside.proof.requirements.paths import Path, circuits_under
from wayside.proof.requirements.site import Site, Survey


def suggest(survey: Survey, conflicts: Conflicts) -> None:
    """Those that others rest on come first."""
    plan, sites = survey.plan, survey.sites
    for circuit in plan.circuits.values():
        _of_circuit(Memory(sites[circuit.at], circuit.name), circuit)
    for switch in plan.switches.values():
        _of_switch(Memory(sites[switch.at], switch.name))
    routes = {path: Memory.of_route(sites[path.at], path) for path in survey.territory.home_paths}
    for path, route in routes.items():
        _of_showing(route, path)
        _of_release(route, path)
        _of_traffic(route, path)
    for path, route in routes.items():
        _of_request(route, path, conflicts)
        _of_handshake(route, path, conflicts)
    for path, route in routes.items():
        _of_rivals(route, path, conflicts)


class Memory:
    """The latches in which a board keeps one thing's bits."""

    def __init__(self, site: Site, name: str) -> None:
        self.site, self.name = site, name
        self.kept, self.never = site.board.memory_of, site.board.network.expect_never

    @classmethod
    def of_route(cls, site: Site, path: Path) -> "Memory":
        return cls(site, locking.route_name(site, path))

    def __call__(self, word: Bit, which: str = "") -> Literal:
        return self.kept(self.value(word, which))

    def value(self, word: Bit, which: str = "") -> Literal:
        return self.site.board.bits.get(word.of(self.name, which), 0)

    def implies(self, state: Literal, value: Literal) -> None:
        self.never(state, -self.kept(value))

    def agrees(self, state: Literal, value: Literal) -> None:
        self.implies(state, value)
        self.never(-state, self.kept(value))


def claims_from(circuits: Sequence[str]) -> list[str]:
    """A claim is for the whole stretch, or runs through one circuit."""
    return ["", *map(through, circuits)]


def _of_circuit(bit: Memory, circuit: Circuit) -> None:
    if train := bit(Bit.TRAIN):
        bit.agrees(train, track.any_train(bit.site, [circuit.name]))
    if proved := bit(Bit.TRAIN_PROVED):
        bit.agrees(proved, track.lasting(bit.site, circuit))


def _of_switch(bit: Memory) -> None:
    for one in track.OTHER_POSITION:
        bit.never(bit(Bit.ARRIVED, one), -bit(Bit.MOVING, one))
        bit.never(bit(Bit.SENT, one), bit(Bit.MOVING, one))
    for words in combinations_with_replacement((Bit.MOVING, Bit.ARRIVED, Bit.SENT), 2):
        for one, other in track.OTHER_POSITION.items():
            bit.never(bit(words[0], one), bit(words[1], other))


def _of_showing(bit: Memory, path: Path) -> None:
    site, permitted, offered = bit.site, bit(Bit.PERMITTED), bit(Bit.OFFERED)
    shown = lamps.signalled(site, path)
    bit.agrees(permitted, shown)
    bit.agrees(offered, site.since(shown, locking.indicated(site, path, "set")))
    bit.never(permitted, -bit(Bit.SET))
    bit.never(permitted, -offered)
    bit.never(offered, -bit(Bit.SET))
    for used in permitted, bit(Bit.IN_USE):
        bit.implies(used, locking.has_proceeded(site, path.signal))


def _of_release(bit: Memory, path: Path) -> None:
    site, at_stop = bit.site, -bit(Bit.PERMITTED)
    if path.block:
        bit.implies(bit(Bit.ENTERED), locking.passed_signal(site, path))
    for place, circuit in enumerate(path.sections):
        bit.implies(bit(Bit.PASSED, circuit), locking.gone_through(site, path, place))
    for rear, advance in pairwise(path.sections):
        bit.never(bit(Bit.FREE_IN, advance), -bit(Bit.FREE_IN, rear))
    for place, circuit in enumerate(path.sections):
        free, released = bit(Bit.FREE_IN, circuit), locking.section_released(site, path, place)
        bit.never(free, bit(Bit.SET))
        bit.implies(free, released)
        bit.never(bit(Bit.UNUSED), at_stop, -bit.kept(released))
    for circuit in path.sections[-1:]:
        bit.never(bit(Bit.FREE_IN, circuit), -bit(Bit.SPENT))
    bit.never(bit(Bit.SPENT), bit(Bit.SET))
    bit.never(bit.kept(site.since(lamps.signalled(site, path))), at_stop, -bit(Bit.KNOWN))


def _of_traffic(bit: Memory, path: Path) -> None:
    site, at_stop = bit.site, -bit(Bit.PERMITTED)
    stretch = [c for c in circuits_under(locking.reach(site, path)) if c not in path.sections]
    route_released = locking.route_released(site, path)
    for count, claim in enumerate(claims_from(stretch)):
        if no_claim := bit(Bit.NO_CLAIM, claim):
            bit.never(no_claim, bit(Bit.SET))
            for section in path.sections[-1:]:
                bit.never(no_claim, -bit(Bit.FREE_IN, section))
            at_stake = tuple(stretch[: count or None])
            for released in route_released, locking.stretch_released(site, path, at_stake):
                bit.implies(no_claim, released)
                bit.never(bit(Bit.NO_TRAIN_SENT, claim), at_stop, -bit.kept(released))


def _of_request(bit: Memory, path: Path, conflicts: Conflicts) -> None:
    site, signal = bit.site, path.signal
    lever = Memory(site, signal.name)
    called_on, first_is_clear = lever(Bit.CALLED_ON), track.all_clear(site, path.block[:1])
    bit.implies(called_on, levers.newest_request_is(site, signal, "call_on"))
    bit.implies(lever(Bit.FLEETED), levers.newest_request_is(site, signal, "fleet"))
    bit.never(bit(Bit.RETURNING), -called_on)
    bit.never(bit(Bit.SET), -called_on, bit.kept(levers.surely_slowed(site, signal)))
    bit.never(bit(Bit.PERMITTED), -called_on, -bit.kept(first_is_clear))
    if cars_left := bit(Bit.CARS_LEFT):
        bit.implies(cars_left, switching_moves.cars_left(site, path))
    bit.implies(bit(Bit.SET), requests.stands(site, path, conflicts))


def _of_handshake(bit: Memory, path: Path, conflicts: Conflicts) -> None:
    """Once a claim has been echoed, no frame is left that says that the route is free."""
    site, model = bit.site, bit.site.survey.model
    claims = claims_from(circuits_under(locking.reach(site, path)))
    frees = [bit.value(Bit.NO_CLAIM, claim) for claim in claims]
    frees += [bit.value(Bit.SPENT), *(bit.value(Bit.FREE_IN, c) for c in path.sections[-1:])]
    for rival in conflicts.on_other_boards(path):
        if link := model.links.get((path.at, rival.at)):
            marks = model.echoes.get((link, Bit.SET.of(bit.name)), [])
            given = [bit(Bit.PERMITTED), _unexcused(bit, path), *conflicts.owed(path, rival)]
            for free in frees:
                for age, place in enumerate(link.places_of(free)):
                    for other in (*marks[age:], *given):
                        bit.never(place, other)


def _of_rivals(bit: Memory, path: Path, conflicts: Conflicts) -> None:
    for rival in conflicts.on_other_boards(path):
        given, running = conflicts.owed(rival, path)
        bit.never(_unexcused(bit, path), given)
        bit.never(bit(Bit.PERMITTED), running)


def _unexcused(bit: Memory, path: Path) -> Literal:
    excused = switching_moves.is_returning(bit.site, path)
    return bit.kept(bit.site.all(lamps.signalled(bit.site, path), -excused))
