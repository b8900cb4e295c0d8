"""Trains, crews and an operator who do things at random, so that faults meet a busy railroad."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from random import Random

from wayside.harness.errors import SwitchLocked
from wayside.harness.railroad import Railroad
from wayside.names import call_for, name_of
from wayside.plan.dcc import heard
from wayside.plan.elements import Switch
from wayside.simulation.at_rest import line_unknown_switches

MOST_OCCUPIED = 3
LINING_S = 15
PUTTING_BACK = ("unblock", "cancel", "withdraw", "relamp", "acknowledge", "reset", "call_normal")


class Activity:
    """Nobody here obeys a signal. The rules must hold whatever the track does."""

    def __init__(self, railroad: Railroad, random: Random) -> None:
        self._railroad, self._random, self._plan = railroad, random, railroad.plan
        self._occupied: list[str] = []
        self._circuits = list(self._plan.circuits)
        self._most_occupied = min(MOST_OCCUPIED, len(self._circuits) // 4 or 1)
        things = self._plan.graph.nodes
        self._controls = [(thing, verb) for thing in things for verb in railroad.controls(thing)]
        self.requests = [control for control in self._controls if control[1] == "request"]
        self._targets = {
            name: railroad.target(name).position
            for name, diamond in self._plan.diamonds.items()
            if diamond.target
        }
        self._hand_switches = [s for s in self._plan.switches.values() if not s.powered]
        crews: list[Callable[[], None]] = [partial(self._crew, s) for s in self._hand_switches]
        crews += [partial(self._bridge, name) for name in self._plan.drawbridges]
        wishes = [control for control in self._controls if control[1] != "block"]
        operator: list[Callable[[], None]] = [
            partial(railroad.control, *control) for control in wishes + 3 * self.requests
        ]
        trains: list[Callable[[], None]] = [self._train] if self._circuits else []
        line_unknown_switches(railroad)
        railroad.wait(LINING_S)
        operator += self._over_the_buses(wishes)
        trains += [partial(self._eye, name) for name in self._plan.eyes]
        switches = self._plan.switches.values()
        self._toggles = [switch.name for switch in switches if switch.powered and switch.has_toggle]
        operator += [partial(self._flip, name) for name in self._toggles]
        self._powered = [switch.name for switch in switches if switch.powered]
        operator += [self._try_the_points] * (len(operator) // 4 if self._powered else 0)
        self._parties = [party for party in (trains, trains, crews, operator, operator) if party]

    def _over_the_buses(self, wishes: list[tuple[str, str]]) -> Iterator[Callable[[], None]]:
        railroad = self._railroad
        for each in heard(self._plan):
            if each.at and (each.thing, each.word) in wishes:
                yield partial(
                    railroad.dcc.throw if each.thrown else railroad.dcc.close, each.address
                )
        if any(table.lcc for table in self._plan.locations.values()):
            for event in (name_of(thing, verb) for thing, verb in wishes):
                if event in railroad.lcc.numbers:
                    yield partial(railroad.lcc.produce, event)

    def move(self) -> None:
        if self._parties:
            self._random.choice(self._random.choice(self._parties))()

    def _train(self) -> None:
        random, occupied = self._random, self._occupied
        if random.randrange(self._most_occupied) < len(occupied):
            self._railroad.circuit(occupied.pop(0)).shunt(False)
            return
        # Circuits that are listed together mostly adjoin, so this often makes a train move on.
        place = random.randrange(len(self._circuits))
        if occupied and random.random() < 0.6:
            place = self._circuits.index(occupied[-1]) + random.choice((-1, 1))
        circuit = self._circuits[place % len(self._circuits)]
        if circuit not in occupied:
            occupied.append(circuit)
            self._railroad.circuit(circuit).shunt(True)

    def _crew(self, element: Switch) -> None:
        switch = self._railroad.switch(element.name)
        if self._random.random() < 0.4:
            self._close_up(element)
        elif element.electrically_locked and switch.padlocked:
            switch.remove_padlock()
        elif element.lock == "bolt" and switch.bolted:
            switch.open_bolt()
        else:
            with suppress(SwitchLocked):
                switch.throw()

    def _close_up(self, element: Switch) -> None:
        switch = self._railroad.switch(element.name)
        switch.restore()
        if element.electrically_locked:
            switch.replace_padlock()
        if element.lock == "bolt":
            switch.close_bolt()

    def _eye(self, name: str) -> None:
        eye = self._railroad.eye(name)
        eye.shade(not eye.covered)

    def _try_the_points(self) -> None:
        """Take a signal away, if there is one, and call a switch that it may have locked."""
        railroad, random = self._railroad, self._random
        standing = [name for name, _ in self.requests if railroad.indication(name, "requested")]
        for name in random.sample(standing, min(len(standing), 1)):
            railroad.control(name, "cancel")
        name = random.choice(self._powered)
        lying = railroad.switch(name).position
        railroad.control(name, "call_reverse" if lying == "normal" else "call_normal")

    def _flip(self, name: str) -> None:
        self._railroad.switch(name).set_toggle(self._random.choice(("normal", "reverse")))

    def _bridge(self, name: str) -> None:
        bridge = self._railroad.drawbridge(name)
        bridge.close() if bridge.is_open else bridge.open()

    def go_home(self) -> None:
        """The trains leave, and the crews put everything back."""
        while self._occupied:
            self._railroad.circuit(self._occupied.pop()).shunt(False)
        for name in self._plan.eyes:
            self._railroad.eye(name).shade(False)
        for name in self._toggles:
            self._railroad.switch(name).set_toggle("normal")
        for element in self._hand_switches:
            self._close_up(element)
        for name in self._plan.drawbridges:
            self._railroad.drawbridge(name).close()

    def put_levers_back(self) -> None:
        """Only what an operator or a crew can do: no board is restarted."""
        self._railroad.dcc.repeat()
        for thing, verb in self._controls:
            # An automatic interlocking has no levers: its release button frees a stranded route.
            button = verb == "release" and thing in self._plan.signals
            if button or verb in PUTTING_BACK or verb == call_for(self._targets.get(thing)):
                self._railroad.control(thing, verb)
