"""Highway crossings (49 CFR 234.203, 234.223, 234.225).

Here safe means warning on: energy holds the lights dark and the gates up. A train on an approach
starts the warning, unless facing points turn it away. A directional stick lets a train that has
crossed leave by a far approach without keeping the road closed. Each circuit has its own, so a
train that stays on one hides none that comes by another. A home signal that is cleared for it to
come back ends the stick, and a circuit that loops back to the road has none.
"""

from collections.abc import Callable
from functools import partial

from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Contact, Expression, all_of, any_of, bit, was
from wayside.logic.program import Need
from wayside.names import Wire, approach_bit
from wayside.plan.elements import Road, Switch
from wayside.plan.pieces import Edge, Piece
from wayside.plan.route import circuits_along
from wayside.signalling import levers, pins, track_circuit
from wayside.signalling.design import Design
from wayside.signalling.road_approaches import Approach, Way, approaches
from wayside.signalling.switches import contacts

# The gates must not start within 3 s of the lights.
GATE_DELAY = 3_200
# A departing train that lingers this long may be coming back.
STICK_TIMEOUT = 300_000


def add(design: Design, road: Road) -> None:
    logic, name, at = design.logic, road.name, road.at
    tracks = [_track_quiet(design, road, node) for node in design.plan.graph.nodes[name]]
    quiet = logic.define(f"{name}.quiet", at, all_of(tracks))

    def output(word: Wire, purpose: str, need: Need = Need.NEEDED) -> Function:
        return Function.output(word, name, need, purpose)

    warning = Contact(f"{name}.quiet", front=False)
    pins.drive(design, output(Wire.LEFT, "left flasher"), at, ~quiet, warning)
    pins.drive(design, output(Wire.RIGHT, "right flasher"), at, ~quiet, warning, alternate=True)
    pins.drive(design, output(Wire.BELL, "crossing bell", Need.USUAL), at, ~quiet)
    levers.indicate(design, name, "warning", at, ~quiet, Need.USUAL)
    if road.gates:
        warned = logic.timer(f"{name}.gate delay", at, ~quiet, GATE_DELAY)
        stick = f"{name}.gates up"
        held_up = logic.define(stick, at, quiet | was(stick) & ~warned)
        pins.drive(design, output(Wire.GATES, "on to hold the gates up"), at, held_up)


def _track_quiet(design: Design, road: Road, node: Piece) -> Expression:
    assert node.circuit
    sides = approaches(design, node)
    conditions = [track_circuit.clear(design, node.circuit)]
    for direction, side in sides.items():
        came_from = [each.circuit for each in sides[design.plan.graph.opposite(direction)]]
        crossing = f"{road.name}.{direction} on {node.side}: crossing to there"
        arrived = track_circuit.just_entered(design, node.circuit)
        arrived &= track_circuit.any_train(design, came_from)
        held = was(crossing) & track_circuit.train(design, node.circuit)
        leaving = (
            {node.circuit: design.logic.define(crossing, road.at, arrived | held)} if side else {}
        )
        for approach in side:
            name = partial(approach_bit, road.name, direction, node.side, approach.circuit)
            watch = _Watch(design, road, node, approach, name)
            leaving[approach.circuit] = watch.leaving(leaving)
            conditions.append(watch.no_threat(leaving[approach.circuit]))
    return all_of(conditions)


class _Watch:
    """One approach circuit, on one side of the road."""

    def __init__(
        self,
        design: Design,
        road: Road,
        island: Piece,
        approach: Approach,
        name: Callable[[str], str],
    ) -> None:
        self._design, self._road, self._approach, self._name = design, road, approach, name
        self._circuit = approach.circuit
        # An approach that cannot be read is never taken for a harmless train.
        self._train = track_circuit.train(design, approach.circuit)
        self._island_clear = track_circuit.clear(design, str(island.circuit))
        # A signal that reads the island is linked to the road already, so this asks for no cable.
        self._not_sent_for = all_of(
            bit(design.down(route))
            for route in design.routes.over(island)
            if route.signal.kind == "home" and island.circuit in route.block
            if approach.circuit in design.routes.circuit_in_rear(route)
        )

    def _define(self, state: str, when: Expression) -> Expression:
        name = self._name(state)
        return self._design.logic.define(name, self._road.at, when, Meaning(self._circuit))

    def leaving(self, nearer: dict[str, Expression]) -> Expression:
        """Its train came from the road. `nearer` says the same of the circuits between."""
        if self._approach.leads_back:
            return NEVER
        followed = NEVER
        for way in self._approach.shortest:
            behind = [name for name in circuits_along(way) if name in nearer][-1]
            followed |= nearer[behind] & all_of(map(self._leads_out, way))
        stick, too_long = self._name("leaving"), self._name("lingered")
        entered = track_circuit.just_entered(self._design, self._circuit)
        held = was(stick) & self._train & ~was(too_long)
        self._define("leaving", (entered & followed | held) & self._not_sent_for)
        lingering = bit(stick) & self._island_clear
        self._design.logic.timer(too_long, self._road.at, lingering, STICK_TIMEOUT)
        return bit(stick)

    def no_threat(self, leaving: Expression) -> Expression:
        harmless = leaving | self._lined_away() & self._not_sent_for
        if timeout := self._road.timeout:
            waiting = self._train & self._island_clear & ~harmless
            timer = self._name("stopped short")
            harmless |= self._design.logic.timer(timer, self._road.at, waiting, timeout)
        clear = track_circuit.clear(self._design, self._circuit)
        return self._define("no threat", clear | harmless & self._train)

    def _lined_away(self) -> Expression:
        """A train that may already be past the points counts only if it found them so."""
        ways = self._approach.ways
        inner = {way[:-1] for way in ways}
        from_afar = self._diverted("turned away on entering", [w for w in ways if w not in inner])
        if from_afar == NEVER:
            return NEVER
        between = {name for way in ways for name in circuits_along(way)} - {self._circuit}
        found_so = track_circuit.was_clear(self._design, self._circuit) & self._island_clear
        found_so &= track_circuit.all_clear(self._design, sorted(filter(self._is_heard, between)))
        stick = self._define("found it so", from_afar & (found_so | was(self._name("found it so"))))
        return stick | self._diverted("turned away", ways)

    def _is_heard(self, name: str) -> bool:
        """It is one of the road's own circuits, so reading it asks for no new wire."""
        road = self._design.plan.graph.nodes[self._road.name]
        return any(isinstance(n.element, Road) and name in n.element.approach for n in road)

    def _diverted(self, state: str, ways: list[Way]) -> Expression:
        """On each of these ways, facing points lie against a move to the road."""
        each_way = dict.fromkeys(any_of(map(self._turns_away, way)) for way in ways)
        if not each_way or NEVER in each_way:
            return NEVER
        parts = (self._define(f"{state} {number}", when) for number, when in enumerate(each_way))
        return self._define(state, all_of(parts))

    def _turns_away(self, outward: Edge) -> Expression:
        design, switch = self._design, self._facing(outward.reverse)
        if switch is None:
            return NEVER
        away = contacts.other_position(str(outward.position))
        # With no reverse contact, a cut wire would pass for points that lie reverse.
        if away == "reverse" and not contacts.reports_reverse(design, switch):
            return NEVER
        return contacts.secure(design, switch, away)

    def _leads_out(self, outward: Edge) -> Expression:
        if (switch := self._facing(outward)) is None:
            return ALWAYS
        if outward.by_leg:
            return contacts.opened(self._design, switch)
        return contacts.detected(self._design, switch, "normal")

    def _facing(self, edge: Edge) -> Switch | None:
        """The switch at which a train has a choice here, if the road can hear how it lies."""
        plan, piece = self._design.plan, edge.piece
        if sum(way.entry is edge.entry for way in piece.edges) < 2:
            return None
        switch = plan.switches[piece.name]
        boards = {end.element.at for end in plan.graph.nodes[piece.name]}
        heard = boards <= {self._road.at, plan.circuits[self._circuit].at}
        return switch if heard and (switch.diverges or not piece.is_spur) else None
