"""The verdict's `Trusted:` lines: one for each kind of thing that the boards cannot see."""

from collections.abc import Callable, Iterable, Iterator

from wayside.plan.buses import LCC_PIN
from wayside.plan.elements import Crossover, Diamond, Element, EndOfBlock, Switch
from wayside.plan.pieces import Edge
from wayside.proof.protection import Trust
from wayside.proof.requirements import road_approaches
from wayside.proof.requirements.paths import Path, next_rails
from wayside.proof.requirements.site import Survey
from wayside.proof.requirements.speeds import routes_left_to_crews

Finder = Callable[[Survey], Iterable[str]]
KINDS: list[tuple[str, Finder]] = []


def trusts(words: str) -> Callable[[Finder], Finder]:
    """Adds a kind. Its function names the things of that kind, which go in place of the {}."""

    def add(find: Finder) -> Finder:
        KINDS.append((words, find))
        return find

    return add


def trusted_in(survey: Survey) -> Iterator[Trust]:
    for words, find in KINDS:
        if things := tuple(dict.fromkeys(find(survey))):
            yield Trust(find.__name__, words, things)


@trusts("crews do not throw a switch by hand, or come out over it, in front of a train: {}")
def hand_switches(survey: Survey) -> Iterator[str]:
    for name, switch in survey.plan.switches.items():
        if switch.kind != "power" and not switch.electrically_locked:
            yield name


@trusts(
    "no train is on a hand switch when its motor is worked, or follows its toggle at power-up "
    "(detector_locking = true would hold it): {}"
)
def hand_motors(survey: Survey) -> Iterator[str]:
    for name, switch in survey.plan.switches.items():
        if switch.has_motor and not (switch.powered or switch.detector_locking):
            yield name


@trusts("the tender does not open a bridge in front of a train: {}")
def drawbridges(survey: Survey) -> Iterable[str]:
    return survey.plan.drawbridges


@trusts("crews stop short of a crossing target that is against them: {}")
def targets(survey: Survey) -> Iterator[str]:
    return (name for name, diamond in survey.plan.diamonds.items() if diamond.target)


@trusts(
    "a crew that passes a red automatic signal stops short of a diamond or spring switch beyond "
    'it, until nothing is coming (kind = "absolute" would hold the train instead): {}'
)
def permissive_signals_at_plants(survey: Survey) -> Iterator[str]:
    for path in survey.territory.block_paths:
        rivals = [edge for edge in path.crossed if not edge.by_leg] + _sprung_rivals(path)
        if path.signal.kind == "automatic" and _kinds_along(survey, rivals):
            yield path.signal.name


@trusts("a train can stop short of a spring switch if its signal drops as it comes up: {}")
def spring_exits(survey: Survey) -> Iterator[str]:
    """A home signal on either track would run time for it."""
    for path in survey.territory.block_paths:
        main = _kinds_along(survey, _sprung_rivals(path))
        if path.trailed_springs and path.signal.kind != "home" and main - {"home"}:
            yield path.signal.name


@trusts(
    "two trains that enter single track from both ends at once can stop at the only signals "
    "between them, which drop with no warning: {}"
)
def lone_intermediates(survey: Survey) -> Iterator[str]:
    for path in survey.territory.block_paths:
        in_rear = {other.signal.kind for other in survey.territory.into[path.start]}
        opposing = _kinds_along(survey, (edge.reverse for edge in path.edges))
        if path.signal.kind == "automatic" and "absolute" in in_rear & opposing:
            yield path.signal.name


@trusts(
    "no train is about to come onto the plan at a signal with no circuit in rear of it, when a "
    "lock, target or spring switch beyond it is used (a circuit there would show the train): {}"
)
def signals_at_the_edge(survey: Survey) -> Iterator[str]:
    for path in survey.territory.block_paths:
        is_first = not survey.territory.block_in_rear(path.signal)
        if is_first and any(_looks_for_trains(node.element) for node in path.nodes):
            yield path.signal.name


@trusts("trains keep clear of each other where no signal governs them: {}")
def unsignalled_track(survey: Survey) -> Iterator[str]:
    """Track that is merely the approach to the first signal is left out, unless it is two-way."""
    graph, along = survey.plan.graph, survey.territory.along
    for edge in filter(graph.with_traffic, graph.edges()):
        piece = edge.piece
        if along.get(edge) or _begins_against_traffic(survey, edge):
            continue
        if edge.entry in piece.legs:
            if piece.is_spur and survey.plan.switches[piece.name].powered:
                yield f"the spur at {piece.name}"
        elif piece.circuit == piece.name and (graph.with_traffic(edge.reverse) or _is_dark(edge)):
            yield piece.name


@trusts("crews know the speed of a turnout that the signal has no aspect for: {}")
def diverging_speeds(survey: Survey) -> Iterator[str]:
    return (path.full_name for path, _ in routes_left_to_crews(survey))


@trusts(
    "on track that has no detector, no train follows or meets another, no car is left, and no "
    "train stays until a time lock has freed its route: {}"
)
def undetected_track(survey: Survey) -> Iterator[str]:
    return (name for name in survey.plan.circuits if not survey.territory.has_detector(name))


@trusts("no train stands beyond a signal, in the circuit that the signal is inside: {}")
def signals_inside_circuits(survey: Survey) -> Iterator[str]:
    for path in survey.territory.block_paths:
        for circuit in path.circuits:
            if circuit not in path.block and survey.territory.has_detector(circuit):
                yield f"{path.signal.name} in {circuit}"


@trusts("a train on a releasing circuit is the crew's own, and the only one near on its track: {}")
def releasing_circuits(survey: Survey) -> Iterator[str]:
    return (name for name, switch in survey.plan.switches.items() if switch.release_circuit)


@trusts("every train is shorter than the loop on which it crosses its own track: {}")
def loops_across_themselves(survey: Survey) -> Iterator[str]:
    for path in survey.territory.all_paths:
        # The curve of a slip is made of both its tracks, and so seems to cross itself.
        again = (edge for edge in path.crossed if edge in path.edges and not edge.by_leg)
        yield from (edge.piece.name for edge in again)


@trusts("the next module tells the truth about its track: {}")
def modules(survey: Survey) -> Iterable[str]:
    return survey.plan.ports


@trusts("points with no contacts go where they are sent, in their travel time, and stay there: {}")
def points_without_contacts(survey: Survey) -> Iterator[str]:
    for name, switch in survey.plan.switches.items():
        if switch.contacts == "none" and switch.has_motor:
            yield name


@trusts("a decoder puts its points where DCC sends them, and no command passes unheard: {}")
def points_on_decoders(survey: Survey) -> Iterator[str]:
    return (name for name, switch in survey.plan.switches.items() if switch.by_decoder)


@trusts("other LCC nodes tell the truth, and no change is lost for longer than the timeout: {}")
def lcc_inputs(survey: Survey) -> Iterator[str]:
    for location in survey.plan.locations.values():
        yield from (name for name, pin in location.pins.items() if pin.lower().startswith(LCC_PIN))


@trusts("points lie fully the other way while their one contact is open, and its wire is whole: {}")
def points_with_one_contact(survey: Survey) -> Iterator[str]:
    for name, switch in survey.plan.switches.items():
        if switch.contacts in ("normal", "reverse"):
            yield name


@trusts(
    "trains go through between eyes one at a time and whole, and none is there at power-up, a "
    "reset or a timeout: {}"
)
def eyes(survey: Survey) -> Iterator[str]:
    return (name for name, circuit in survey.plan.circuits.items() if circuit.detector == "eyes")


@trusts("a train that has waited out a crossing's timeout creeps onto the road: {}")
def road_timeouts(survey: Survey) -> Iterator[str]:
    return (name for name, road in survey.plan.roads.items() if road.timeout)


@trusts("trains creep onto a road from a side that has no approach circuit: {}")
def roads_without_approach(survey: Survey) -> Iterator[str]:
    for name, road in survey.plan.roads.items():
        for island in survey.plan.graph.nodes[name]:
            sides = road_approaches.circuits(survey.sites[road.at], island)
            coming = (edge for edge in island.edges if survey.plan.graph.with_traffic(edge.reverse))
            if not all(sides[edge.direction] for edge in coming):
                yield name


def _looks_for_trains(element: Element) -> bool:
    """It runs no time while its approaches are vacant."""
    if isinstance(element, Switch):
        is_quick = isinstance(element, Crossover) and bool(element.release_circuit)
        return is_quick or element.lock == "automatic" or element.kind == "spring"
    return isinstance(element, Diamond) and bool(element.target)


def _kinds_along(survey: Survey, edges: Iterable[Edge]) -> set[str]:
    """Of the signals that send trains over these rails."""
    return {path.signal.kind for edge in edges for path in survey.territory.along.get(edge, ())}


def _sprung_rivals(path: Path) -> list[Edge]:
    """The other ways into each spring switch that it trails."""
    return [
        way
        for edge in path.edges
        for way in edge.piece.edges
        if way.exit is edge.exit and way is not edge and (way.springs_open or edge.springs_open)
    ]


def _begins_against_traffic(survey: Survey, edge: Edge) -> bool:
    """One-way track lies just behind it and leads away, so no train comes from there."""
    behind = next_rails(edge.reverse)
    return bool(behind) and not any(survey.plan.graph.with_traffic(e.reverse) for e in behind)


def _is_dark(edge: Edge) -> bool:
    """It is not simply the way from the end of the plan to a signal."""
    if not any(each.signal for each in edge.straight_on()):
        return True
    behind = (each.piece for each in edge.reverse.straight_on())
    return any(piece.legs or isinstance(piece.element, EndOfBlock) for piece in behind)
