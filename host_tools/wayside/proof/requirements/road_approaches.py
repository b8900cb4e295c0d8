"""When a train near a road crossing need not be warned of."""

from collections import defaultdict

from wayside.names import Wire, approach_bit
from wayside.plan.elements import Crossover, Road
from wayside.plan.pieces import Edge, Piece
from wayside.proof.network import Literal
from wayside.proof.requirements import track
from wayside.proof.requirements.site import Site

LONGEST_DEPARTURE = 300_000

Way = list[Edge]
"""A train's passage from the road to some place."""
Side = dict[str, list[Way]]
"""The approach circuits, the nearest first, with the shortest ways to each place in them."""


def quiet(site: Site, road: Piece) -> Literal:
    """The island is clear, and no approach has a train that is coming."""
    island, sides = str(road.circuit), circuits(site, road)
    island_clear = track.all_clear(site, [island])
    timeout = site.plan.roads[road.name].timeout
    conditions = [island_clear]
    for direction, side in sides.items():
        came_from = track.any_train(site, sides[site.plan.graph.opposite(direction)])
        arrives = site.all(track.entered(site, island), came_from)
        going = {island: site.since(arrives, track.any_train(site, [island]))}
        for circuit, ways in side.items():
            timers = approach_bit(road.name, direction, road.side, circuit)
            train = track.any_train(site, [circuit])
            follows = site.any(*(_follows(way, going) for way in ways))
            departs = site.all(track.entered(site, circuit), follows)
            lingered = site.held_for(island_clear, LONGEST_DEPARTURE, timers)
            stays = site.any(departs, -site.was(lingered))
            going[circuit] = site.since(departs, site.all(train, stays))
            harmless = [
                site.all(going[circuit], site.counting(LONGEST_DEPARTURE, timers)),
                _lined_away(site, circuit, ways),
            ]
            if timeout:
                harmless.append(site.held_for(site.all(train, island_clear), timeout, timers))
            excused = site.all(train, site.any(*harmless))
            conditions.append(site.any(track.all_clear(site, [circuit]), excused))
    return site.all(*conditions)


def _follows(way: Way, going: dict[str, Literal]) -> Literal:
    """The last watched circuit on this way holds a train that is going away."""
    return [going[edge.piece.circuit] for edge in way if edge.piece.circuit in going][-1]


def _lined_away(site: Site, circuit: str, ways: list[Way]) -> Literal:
    """Facing points bar the road to it wherever it is, or have done since before it came."""

    def barred(way: Way) -> Literal:
        facing = (edge for edge in way if _is_facing(edge.reverse))
        lies = ((edge.piece, "normal" if edge.by_leg else "reverse") for edge in facing)
        return site.any(*(track.secure(site, [piece], {piece.name: lie}) for piece, lie in lies))

    inner = {tuple(way[:-1]) for way in ways}
    from_afar = site.all(*(barred(way) for way in ways if tuple(way) not in inner))
    before_it_came = site.since(site.was(track.all_clear(site, [circuit])), from_afar)
    return site.any(before_it_came, site.all(*map(barred, ways)))


def _is_facing(edge: Edge) -> bool:
    piece = edge.piece
    if piece.is_spur and len(piece.legs) > 1:
        return False
    return any(other is not edge and other.entry is edge.entry for other in piece.edges)


def circuits(site: Site, road: Piece) -> dict[str, Side]:
    """On a loop, a circuit that the plan names belongs to the nearer side."""
    assert isinstance(road.element, Road)
    is_written = "approach" in road.element.model_fields_set
    named = set(road.element.approach) - {road.circuit}
    found = {edge.direction: _outward(edge, named if is_written else None) for edge in road.edges}
    sides: dict[str, Side] = {}
    for direction, rings in found.items():
        other_side = found[site.plan.graph.opposite(direction)]
        sides[direction] = {
            circuit: ways
            for joints, ring in enumerate(rings)
            for circuit, ways in ring.items()
            if not any(circuit in nearer for nearer in other_side[:joints])
            if (circuit in named if is_written else _serves_by_default(site, circuit, ways))
        }
    return sides


def _serves_by_default(site: Site, name: str, ways: list[Way]) -> bool:
    """It has a detector. Across a crossover, that must be one that the road's board reads."""
    circuit = site.plan.circuits[name]
    across = (
        any(edge.turns_out and isinstance(edge.piece.element, Crossover) for edge in way[:-1])
        for way in ways
    )
    if circuit.detector == "none" or not all(across):
        return circuit.detector != "none"
    wired = (
        site.plan.is_wired(circuit.at, sense.of(name)) for sense in (Wire.CLEAR, Wire.OCCUPIED)
    )
    return circuit.at == site.board.location and (circuit.detector == "eyes" or any(wired))


def _outward(island: Edge, sought: set[str] | None) -> list[Side]:
    """The circuits one joint away, then two, until those sought are found."""
    rings: list[Side] = []
    known = {island.piece.circuit}
    ways = _through_circuit([[island]])
    while ways and (not rings if sought is None else not sought <= known):
        entering = [[*way, edge] for way in ways for edge in way[-1].onward if edge.piece.circuit]
        ways = _through_circuit([way for way in entering if way[-1].piece.circuit not in known])
        ring: Side = defaultdict(list)
        for way in ways:
            if circuit := way[-1].piece.circuit:
                ring[circuit].append(way)
        rings.append(ring)
        known.update(ring)
    return rings


def _through_circuit(entering: list[Way]) -> list[Way]:
    """These ways, and each of them carried on as far as the next circuit."""
    ways = [(way, way[-1].piece.circuit) for way in entering]
    for way, circuit in ways:
        onward = (edge for edge in way[-1].onward if edge.piece.circuit in (None, circuit))
        ways += [([*way, edge], circuit) for edge in onward if edge not in way]
    return [way for way, _ in ways]
