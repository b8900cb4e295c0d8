"""An evening's running: trains are put on at random, and nobody plans their meets."""

from collections.abc import Iterator

from wayside.harness.errors import HarnessError
from wayside.harness.railroad import Railroad
from wayside.plan.pieces import Edge
from wayside.simulation.at_rest import AtRest, line_unknown_switches, longest_wait_ms
from wayside.simulation.crews import Job
from wayside.simulation.lookout import is_anything_coming, is_close_by
from wayside.simulation.session import LOCAL_FT, SHORTEST_FT, Session
from wayside.simulation.timetable import Entrance
from wayside.simulation.trackwork import is_off_stage, switch_of
from wayside.simulation.trains import Train
from wayside.simulation.undispatched.engineman import EnginemanWithoutOrders
from wayside.simulation.undispatched.operator import CarelessOperator
from wayside.simulation.undispatched.switching import Switching
from wayside.simulation.undispatched.upsets import Upsets

ROUND_S = 4.0
CIRCUITS_TO_A_TRAIN = 3
FEWEST_TRAINS, MOST_TRAINS = 2, 8
LONG_TRAIN = 2.5
"""Times the length that fits the shortest siding."""
TAKES_A_LEG = 0.25
# The mean seconds between one train's switching moves, and between upsets.
MOVE_S = 150.0
UPSET_S = 120.0
CARS_STAND_S = 400.0
STUCK_S = 45.0
"""How long a train stands, beyond the longest wait, before it is lifted off."""
SPARE_S = 30.0


class Evening:
    def __init__(self, railroad: Railroad, seed: int = 0) -> None:
        self.railroad = railroad
        self.session = Session(railroad, seed, operator=False, engineman=EnginemanWithoutOrders)
        self.held: str | None = None
        """What had not come back on the emptied railroad, once its time had run."""
        self.trains_run = 0
        self._scene, self._random = self.session.scene, self.session.random
        self._operator = CarelessOperator(self._scene, self._random)
        self._switching = Switching(self.session, self._random)
        self._upsets = Upsets(self.session, self._operator, self._random)
        self._busy: set[Train] = set()
        self._longest_wait_s = longest_wait_ms(railroad) / 1000
        plan, timetable = railroad.plan, self._scene.timetable
        room = len(plan.circuits) // CIRCUITS_TO_A_TRAIN
        self._most_trains = min(max(room, FEWEST_TRAINS), MOST_TRAINS)
        berths = (Entrance.at(edge) for edge in plan.graph.edges() if self._is_a_berth(edge))
        self._entrances = [*(way for way in timetable.entrances if is_off_stage(way.edge)), *berths]

    def run(self, seconds: float) -> Iterator[None]:
        """Run for so long, then empty the railroad and see that it comes back. It yields often."""
        railroad, random = self.railroad, self._random
        self.session.close_users_contacts()
        line_unknown_switches(railroad)
        railroad.wait(SPARE_S)
        at_rest, closing = AtRest(railroad), railroad.now + seconds
        targets = {name: railroad.target(name).position for name in self._targets()}
        while railroad.now < closing:
            if len(self._scene.trains) < self._most_trains and self._entrances:
                self._put_a_train_on()
            for train in list(self._scene.trains):
                if not train.is_cars:
                    self._give_work(train)
                elif random.random() < ROUND_S / CARS_STAND_S:
                    self._switching.lift_off(train)
            if random.random() < ROUND_S / UPSET_S:
                random.choice(self._upsets.kinds)()
            self._operator.attend()
            self.session.step(ROUND_S)
            yield
        self._empty(targets)
        self.held = at_rest.difference()
        if self.held:
            self._scene.log("delay", f"On the empty railroad, {self.held}")
        yield

    def _targets(self) -> list[str]:
        return [name for name, diamond in self.railroad.plan.diamonds.items() if diamond.target]

    def _is_a_berth(self, edge: Edge) -> bool:
        """Plain rail before a signal. On two-way track, one that holds trains."""
        graph = self.railroad.plan.graph
        if edge.piece.circuit is None or edge.position or edge.crosses:
            return False
        one_way = not graph.with_traffic(edge.reverse)
        return graph.with_traffic(edge) and self._scene.timetable.is_held(edge, by_any=one_way)

    def _put_a_train_on(self) -> None:
        scene, random = self._scene, self._random
        entrance, usual = random.choice(self._entrances), self.session.usual_length
        longest = min(usual, LOCAL_FT) if entrance.spur else usual * random.choice((1, LONG_TRAIN))
        length = random.choice(
            (SHORTEST_FT, *[round(random.uniform(SHORTEST_FT, longest), -1)] * 3)
        )
        try:
            train = self.session.make(
                entrance, length, scene.mph["normal"] * random.uniform(0.5, 1)
            )
        except HarnessError:
            return
        if self._is_in_the_way(train) or not self.session.put_on(train, entrance):
            return
        self.trains_run += 1
        by_hand = (name for name, switch in scene.plan.switches.items() if not switch.powered)
        train.takes = {name for name in by_hand if random.random() < TAKES_A_LEG}

    def _is_in_the_way(self, train: Train) -> bool:
        """Nobody rails a train in a plant, in a circuit with another, or in front of one."""
        scene, graph = self._scene, self.railroad.plan.graph
        circuits = {edge.piece.circuit for edge in train.rails if edge.piece.circuit}
        if any(self.railroad.circuit(name).occupied for name in circuits):
            return True
        pieces = {piece for piece in graph.pieces() if piece.circuit in circuits} | train.pieces
        for edge in (piece.edges[-1] for piece in pieces):
            if edge.crosses or ((switch := switch_of(edge)) and switch.powered):
                return True
        return is_close_by(scene, None, pieces) or is_anything_coming(scene, None, pieces)

    def _give_work(self, train: Train) -> None:
        switching, random = self._switching, self._random
        if not train.working and train.standing_s > self._longest_wait_s + STUCK_S:
            if train not in self._scene.in_hand.values() or train.held_by:
                switching.lift_off(train)
        elif train in self._busy or train.working:
            return
        elif not train.velocity and train.standing_s > STUCK_S / 4 and not train.held_by:
            self._start(train, switching.turn_back(train))
        elif random.random() < ROUND_S / MOVE_S:
            moves = (switching.halt, switching.turn_back, switching.back_out, switching.leave_cars)
            if random.random() < 0.1:
                switching.lift_off(train)
            else:
                self._start(train, random.choices(moves, (2, 1, 2, 3))[0](train))

    def _start(self, train: Train, move: Job) -> None:
        def while_on_the_rails() -> Job:
            while train in self._scene.trains and (pause := next(move, None)) is not None:
                yield pause
            self._busy.remove(train)

        self._busy.add(train)
        self.session.start(while_on_the_rails())

    def _empty(self, targets: dict[str, str | None]) -> None:
        railroad = self.railroad
        self._scene.log("heading", "Every train is lifted off, and the levers are put back")
        for train in list(self._scene.trains):
            self.session.remove_train(train)
        while self.session.busy:
            self.session.step(ROUND_S)
        self._operator.put_levers_back()
        # An automatic interlocking runs its approach timeout, and then its time lock.
        waits = 2 if any(each.interlocking for each in railroad.plan.diamonds.values()) else 1
        railroad.wait(waits * self._longest_wait_s + SPARE_S)
        line_unknown_switches(railroad)
        railroad.wait(SPARE_S)
        for name, switch in railroad.plan.switches.items():
            if switch.powered:
                self._scene.send(name, "call_normal")
        for name, position in targets.items():
            if position:
                railroad.target(name).call(position)
        railroad.wait(SPARE_S + (self._longest_wait_s if targets else 0))
