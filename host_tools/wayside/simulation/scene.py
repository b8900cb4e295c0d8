"""What everyone on the railroad shares: the rails, the trains, the clock and the log."""

from collections.abc import Iterator, Sequence

from wayside.harness.railroad import Railroad
from wayside.harness.switches import Switch
from wayside.names import CALLS
from wayside.plan.elements import Signal
from wayside.plan.pieces import Edge
from wayside.rulebooks.model import Aspect
from wayside.simulation.at_rest import longest_wait_ms
from wayside.simulation.timeline import Entry
from wayside.simulation.timetable import Timetable
from wayside.simulation.trackwork import Trackwork, is_bumper
from wayside.simulation.trains import Sighting, Train

# For a rulebook that gives no figure.
USUAL_MPH = {
    "stop": 0.0,
    "restricted": 15.0,
    "slow": 15.0,
    "diverging": 20.0,
    "medium": 30.0,
    "limited": 45.0,
    "normal": 45.0,
}
PATIENCE_S = 300.0


class Scene:
    def __init__(self, railroad: Railroad) -> None:
        self.railroad = railroad
        self.plan = railroad.plan
        self.trackwork = Trackwork(self.plan)
        self.timetable = Timetable(self.trackwork, railroad.compiled.routes)
        self.trains: list[Train] = []
        self.timeline: list[Entry] = []
        self.logs_routine = True
        """Whether each request, and each signal passed at line speed, goes into the timeline."""
        self.in_hand: dict[str, Train] = {}
        """The switches that a crew is working, and whose crew it is."""
        self.mph = USUAL_MPH | self.plan.rulebook.speeds
        self.patience_s = PATIENCE_S + 2 * longest_wait_ms(railroad) / 1000
        """Longer than any wait that working equipment can impose."""
        self._seen: dict[str, tuple[int, tuple[str, Aspect]]] = {}
        self._readings: dict[tuple[str, tuple[str, ...]], tuple[str, Aspect]] = {}
        self._switches = {
            piece: railroad.switch(piece.name, piece.side)
            for piece in self.plan.graph.pieces()
            if piece.legs
        }

    def log(self, kind: str, text: str, routine: bool = False) -> None:
        if self.logs_routine or not routine:
            self.timeline.append(Entry(self.railroad.now, kind, text))

    def look_at(self, signal: Signal) -> tuple[str, Aspect]:
        """What its lamps are called, and what a crew obeys. It is kept until a pin changes."""
        changes = self.railroad.network.boards[signal.at].changes
        seen = self._seen.get(signal.name)
        if seen is None or seen[0] != changes:
            lamps = self.railroad.signal(signal.name)
            shown = signal.name, lamps.heads
            if shown not in self._readings:
                self._readings[shown] = lamps.aspect, lamps.reading
            seen = self._seen[signal.name] = changes, self._readings[shown]
        return seen[1]

    def says_stop(self, signal: Signal) -> bool:
        return self.look_at(signal)[1].speed == "stop"

    def switch_at(self, edge: Edge) -> Switch:
        return self._switches[edge.piece]

    def send(self, thing: str, verb: str) -> None:
        """Work a control. A power switch is called by its toggle, if it has one."""
        if verb not in CALLS:
            self.railroad.control(thing, verb)
        elif self.plan.switches[thing].has_toggle:
            self.railroad.switch(thing).set_toggle(CALLS[verb])
        else:
            self.railroad.switch(thing).call(CALLS[verb])

    def lies_wrong(self, edge: Edge) -> bool:
        """Whether there are points on an edge that a train cannot pass this way."""
        if not edge.position or edge.springs_open:
            return False
        return self._switches[edge.piece].position != edge.position

    def as_lined(self, ways: Sequence[Edge]) -> Edge:
        """The one of these ways through a piece that its points lie for."""
        return ways[len(ways) > 1 and self.switch_at(ways[0]).position == "reverse"]

    def ahead(self, train: Train, horizon: float) -> Iterator[Sighting]:
        """The edges that a train will come to: along its authority, or else once round at most."""
        feet, lead, onward = self.trackwork.feet, self.trackwork.lead, self.trackwork.onward
        authority = iter(train.orders.authority) if train.orders else None
        came = train.rails[-1] if authority else self._chosen(train, train.choices())
        start, passed = -train.head, set()
        if lead[came] and train.head <= lead[came]:
            yield Sighting(start, start + lead[came], came, came)
        while (start := start + feet[came]) <= horizon and (ways := onward(came)):
            edge = next(authority, None) if authority else self._chosen(train, ways)
            if edge is None or (not edge.onward and is_bumper(edge)):
                yield Sighting(start, start, came, ways[0], is_limit=True)
                return
            if not authority and edge in passed:
                return
            yield Sighting(start, start + lead[edge], came, edge)
            passed.add(came := edge)

    def _chosen(self, train: Train, ways: Sequence[Edge]) -> Edge:
        if len(ways) == 1:
            return ways[0]
        return ways[1] if train.takes and ways[0].piece.name in train.takes else self.as_lined(ways)

    def others(self, train: Train) -> Iterator[Train]:
        return (other for other in self.trains if other is not train)
