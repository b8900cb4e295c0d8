"""Random trains, crews, operators and faults, for trial runs of the model.

In each lane only some things are busy, so that signals have time to clear.
"""

import random
from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from itertools import count
from operator import and_, or_

from wayside.names import CALLS, Wire, owner_in, word_in
from wayside.plan.model import Plan
from wayside.proof.model import Model
from wayside.proof.network import Literal, Simulation
from wayside.proof.requirements.paths import Path, next_circuit, next_rails, paths_from

LANES = 4096
EVERY_LANE = (1 << LANES) - 1
PATTERN_BITS = 7
QUIET_STEPS = 8
CALLING_STEPS = 4
GROUNDED_AT_REST = (
    *(Wire.CLEAR, Wire.TRACK_POWER, Wire.LIT, Wire.CLOSED, Wire.UNCOVERED),
    *(Wire.NORMAL, Wire.PADLOCK, Wire.SEALED, Wire.BOLT, Wire.DERAILING, Wire.MOTOR),
)
GRANTING = ("request", "consent", "unblock", "key", "release")

Heading = tuple[str, int]
"""A circuit, and a sense in it."""

Driver = Iterator[int]
"""For each step, the lanes in which a choice is true."""


def grounded_at_rest(function: str) -> bool:
    """How an input lies on an empty railroad."""
    return word_in(function) in GROUNDED_AT_REST


class RandomEvents:
    def __init__(self, plan: Plan, model: Model) -> None:
        self._plan, self._model = plan, model
        self._random = random.Random(0)
        self._patterns = [
            [self._fresh(rarity) for _ in range(1 << PATTERN_BITS)] for rarity in range(8)
        ]
        self._busy = self._fresh(1)
        self._switching = self._fresh(2)
        """Lanes with cars left about, in which signals are called on and not requested."""
        self._restless = self._fresh(1)
        self._first_way = self._fresh(1)
        self._with_trains = (EVERY_LANE ^ self._busy) & (EVERY_LANE ^ self._fresh(2))
        self._trains = dict.fromkeys(plan.circuits, 0)
        self._with_switches = {n.circuit for name in plan.switches for n in plan.graph.nodes[name]}
        self._entered_from = _entered_from(plan)
        self._arriving = dict.fromkeys(self._entered_from, 0)
        self._headings: defaultdict[str, dict[Heading, int]] = defaultdict(dict)
        """Each way through a circuit, and the lanes in which trains turn up going that way."""
        for edge in plan.graph.edges():
            if circuit := edge.piece.circuit:
                first = edge.direction == plan.graph.directions[0]
                lanes = self._first_way if first else EVERY_LANE ^ self._first_way
                self._headings[circuit].setdefault((circuit, edge.sense), lanes)
        self._lined: defaultdict[tuple[str, str], int] = defaultdict(int)
        self._its_turn: defaultdict[str, int] = defaultdict(int)
        self._not_its_turn: defaultdict[str, int] = defaultdict(int)
        self._give_routes_their_turns()
        faulty = self._busy & self._fresh(1)
        self.sound_lanes = EVERY_LANE ^ faulty
        self._soundness = [[EVERY_LANE ^ faulty & p for p in each] for each in self._patterns]

    def steps(self) -> Iterator[Simulation]:
        simulation = Simulation(self._model.network, lanes=LANES)
        drivers = list(self._drivers())
        for step in count():
            self._move_trains(step)
            for choice, driver in drivers:
                simulation[choice] = next(driver)
            simulation.step()
            yield simulation

    def _move_trains(self, step: int) -> None:
        """Trains turn up once signals have had time to clear, and take every leg at once."""
        arriving, trains = {}, {}
        for name, lanes in self._trains.items():
            rarity = 7 if name in self._with_switches else 5
            new = self._lanes(rarity) & self._with_trains if step > QUIET_STEPS else 0
            trains[name] = lanes & self._lanes(1)
            for heading, this_way in self._headings[name].items():
                coming = map(self._arriving.__getitem__, self._entered_from[heading])
                entering = reduce(or_, coming, new & this_way)
                arriving[heading] = entering & ~lanes
                trains[name] |= entering | self._arriving[heading]
        self._arriving, self._trains = arriving, trains

    def _drivers(self) -> Iterator[tuple[Literal, Driver]]:
        thrown: dict[str, int] = {}
        thrown_often = self._fresh(1)
        lined = self._lined
        for name, switch in self._plan.switches.items():
            lanes = self._fresh(1) & (self._fresh(2) | (thrown_often if switch.powered else 0))
            lanes = lanes & ~lined[name, "normal"] | lined[name, "reverse"]
            for end in self._plan.graph.nodes[name]:
                thrown[Wire.NORMAL.of(end.end_name)] = thrown[Wire.REVERSE.of(end.end_name)] = lanes
            thrown[Wire.DERAILING.of(name)] = thrown[Wire.LEVER_REVERSE.of(name)] = lanes
        for board in self._model.boards.values():
            yield board.powered, self._sound(6)
            if board.program.exchanges:
                yield board.prompt, self._sound(2)
            for function, pin in board.pins.items():
                rest = EVERY_LANE if grounded_at_rest(function) else 0
                yield pin.low, self._contact(function, rest ^ thrown.get(function, 0))
                yield pin.readable, self._sound(7)
            for working in board.lamps_working.values():
                yield working, self._sound(5)
            for (thing, verb), control in board.controls.items():
                lying = thrown.get(Wire.LEVER_REVERSE.of(thing))
                if lying is not None and verb in CALLS and self._must_be_sent(thing):
                    yield control, self._sending(thing, verb, lying)
                else:
                    yield control, self._control(thing, verb)
            for timer in board.timers.values():
                yield timer.due, self._timer()
        for link in self._model.links.values():
            for choice in link.choices:
                yield choice, self._sound(2 if choice in (link.sends, link.arrives) else 5)

    def _give_routes_their_turns(self) -> None:
        """By chance alone, a route in a large plant would seldom be lined, set and used."""
        homes = (signal for signal in self._plan.signals.values() if signal.kind == "home")
        paths = [path for home in homes for path in paths_from(self._plan.graph.edge_of(home))]
        over: defaultdict[str, list[Path]] = defaultdict(list)
        for path in paths:
            for circuit in path.circuits:
                over[circuit].append(path)
        taken: defaultdict[str, int] = defaultdict(int)
        for path in paths:
            rivals = {other: None for circuit in path.circuits for other in over[circuit]}
            lanes = self._fresh(max(len(rivals).bit_length(), 3))
            for circuit in path.circuits:
                lanes &= ~taken[circuit]
            for circuit in path.circuits:
                taken[circuit] |= lanes
            for name, position in path.positions.items():
                self._lined[name, position] |= lanes
            self._its_turn[path.signal.name] |= lanes
            for name in {rival.signal.name for rival in rivals} - {path.signal.name}:
                self._not_its_turn[name] |= lanes
            beyond = next_circuit(path.exit) if path.exit else []
            for name in (*next_circuit(path.entrance.reverse), *path.circuits, *beyond):
                self._its_turn[name] |= lanes

    def _sound(self, rarity: int) -> Driver:
        while True:
            yield self._soundness[rarity][self._random.getrandbits(PATTERN_BITS)]

    def _timer(self) -> Driver:
        prompt = EVERY_LANE ^ self._fresh(2)
        while True:
            yield prompt | self._lanes(2)

    def _control(self, thing: str, verb: str) -> Driver:
        used, rarity = self._busy & self._fresh(2), 3
        if verb in GRANTING:
            used, rarity = EVERY_LANE ^ self._fresh(3), 1
        if verb not in CALLS:
            used |= self._fresh(4)
        if verb == "call_on":
            used, rarity = used & self._fresh(1) | self._switching, 2
        elif verb in ("request", "fleet", "cancel"):
            used &= ~self._switching | self._fresh(3)
        if thing in self._plan.signals and verb != "unblock":
            # In a quiet lane the operators all work for trains going the same way.
            first = self._plan.signals[thing].facing == self._plan.graph.directions[0]
            with_traffic = self._first_way if first else ~self._first_way
            used &= with_traffic | self._busy & self._fresh(1) | self._its_turn[thing]
            used &= ~self._not_its_turn[thing] | self._its_turn[thing] | self._fresh(3)
        for step in count():
            # Some operators then leave their levers alone, so that trains use up their requests.
            yield used & self._lanes(rarity) & (self._restless if step >= QUIET_STEPS else used)

    def _must_be_sent(self, switch: str) -> bool:
        """Its contacts alone do not tell where it lies."""
        element = self._plan.switches[switch]
        return element.lacks_contact("normal") or element.lacks_contact("reverse")

    def _sending(self, switch: str, verb: str, reversed_in: int) -> Driver:
        lanes = reversed_in if verb == "call_reverse" else EVERY_LANE ^ reversed_in
        careless = self._control(switch, verb)
        for step in count():
            # Another call would start another stroke.
            calling = lanes & self._lanes(0 if step < CALLING_STEPS else 4)
            yield calling | next(careless) & self._restless

    def _contact(self, function: str, rest: int) -> Driver:
        thing = owner_in(function)
        detector = thing in self._trains and word_in(function) in (Wire.CLEAR, Wire.OCCUPIED)
        moves = self._fresh(5) | self._busy & self._fresh(1 if detector else 3)
        away = 0
        left_about = self._switching & self._fresh(1) if detector else 0
        cars = left_about & self._fresh(1)
        left_about |= self._its_turn[thing] if detector else 0
        while True:
            cars ^= left_about & self._lanes(3)
            away ^= moves & self._lanes(3) | away & self._lanes(2)
            yield rest ^ (away | cars | self._trains[thing] if detector else away)

    def _fresh(self, rarity: int) -> int:
        """Some lanes, each with a chance of one in two to this power."""
        return reduce(and_, (self._random.getrandbits(LANES) for _ in range(rarity)), EVERY_LANE)

    def _lanes(self, rarity: int) -> int:
        """As `_fresh`, but drawn from a stock, which is quicker."""
        return self._patterns[rarity][self._random.getrandbits(PATTERN_BITS)]


def _entered_from(plan: Plan) -> dict[Heading, set[Heading]]:
    """For each way through a circuit, the ways through its neighbours that lead into it."""
    before: dict[Heading, set[Heading]] = {}
    for edge in plan.graph.edges():
        if circuit := edge.piece.circuit:
            before.setdefault((circuit, edge.sense), set()).update(
                (str(rear.piece.circuit), rear.reverse.sense)
                for rear in next_rails(edge.reverse)
                if rear.piece.circuit != circuit
            )
    return before
