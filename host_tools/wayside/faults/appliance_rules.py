"""What locks, wait lamps, switch motors and road crossings may do."""

from collections.abc import Iterator

from wayside.faults.meters import Meter
from wayside.faults.rules import Breach, Inspector
from wayside.names import MOTOR_TO, Wire, name_of
from wayside.plan.elements import Road, Switch
from wayside.plan.pieces import Piece
from wayside.plan.routes import Approaches

GATE_DELAY_MS = 4_000
"""The flashers must work for three seconds before the gates start down."""


class ApplianceRules:
    def __init__(self, inspector: Inspector) -> None:
        self._see, self._plan = inspector, inspector.plan
        self._earned: set[str] = set()
        """The coils that came on rightly, and may stay on until their switch is put back."""

    def lock(self, switch: Switch) -> Iterator[Breach]:
        """A lock releases only after its time, or for a train on its releasing circuit."""
        see, waits = self._see, self._plan.rulebook.waits
        padlock = see.found(Wire.PADLOCK.of(switch.name), False)
        wait = waits.electric_lock if switch.release_time is None else switch.release_time
        releasing = switch.release_circuit
        circuit = see.meters.levels.get(Wire.CLEAR.of(releasing)) if releasing else None
        if padlock and circuit:
            left_lately = see.known_by(circuit, padlock.location) >= padlock.steady_since
            wait = 0 if not see.read(circuit) or left_lately else wait
        opened = self._openings(switch)
        if opened or switch.lock == "automatic":
            wait = 0
        yield from self._waited(switch, Wire.UNLOCK, [padlock, *opened], wait)

    def wait_lamp(self, switch: Switch) -> Iterator[Breach]:
        """Rule 513: the lamp lights only once the switch or its bolt has stood open long enough."""
        causes = [self._see.found(Wire.BOLT.of(switch.name), False), *self._openings(switch)]
        yield from self._waited(switch, Wire.WAIT_OVER, causes, self._crew_wait(switch))

    def _crew_wait(self, switch: Switch) -> int:
        waits, settings = self._plan.rulebook.waits, self._plan.settings
        if switch.lock == "bolt":
            return waits.bolt_lock if switch.release_time is None else switch.release_time
        asked = settings.wait_after_unlock
        if switch.electrically_locked and not (waits.after_unlock if asked is None else asked):
            return 0
        return waits.hand_switch if settings.hand_switch_wait is None else settings.hand_switch_wait

    def _openings(self, switch: Switch) -> list[Meter[bool] | None]:
        ends = self._plan.graph.nodes[switch.name]
        found = [self._see.found(Wire.NORMAL.of(end.end_name), False) for end in ends]
        found += [self._see.found(Wire.REVERSE.of(end.end_name), True) for end in ends]
        found.append(self._see.found(Wire.DERAILING.of(switch.name), False))
        if (sent := self._see.meters.sent_open.get(switch.name)) and self._see.read(sent):
            found.append(sent)
        return [meter for meter in found if meter]

    def _waited(
        self, switch: Switch, word: Wire, causes: list[Meter[bool] | None], wait: int
    ) -> Iterator[Breach]:
        name, see = word.of(switch.name), self._see
        coil, standing = see.found(name, True), [cause for cause in causes if cause]
        if not standing:
            if coil:
                yield from self._put_back(switch, name, coil, sticks=word == Wire.UNLOCK)
            else:
                self._earned.discard(name)
        elif coil and name not in self._earned and not see.read(see.meters.beyond_reach[name]):
            waited = coil.since - min(cause.steady_since for cause in standing)
            if waited < wait / self._plan.settings.fast_clock and wait:
                yield Breach(0, name, f"{name} came on after only {waited / 1000:g} s")
            else:
                self._earned.add(name)

    def _put_back(
        self, switch: Switch, name: str, coil: Meter[bool], sticks: bool
    ) -> Iterator[Breach]:
        """A lock stays released until its board can see the switch put back. A lamp does not."""
        see, meters = self._see, self._see.meters
        own = {function for function, thing in meters.thing_of.items() if thing == switch.name}
        contacts = [m for f, m in meters.levels.items() if f in own and m is not coil]
        contacts += filter(None, [meters.sent_open.get(switch.name)])
        deadline = max((see.known_by(each, coil.location) for each in contacts), default=0)
        if sticks and coil.since <= deadline:
            chips = [chip for f, chip in meters.cut_off.items() if f in own]
            afar = any(m.on_another_node or m.location != coil.location for m in contacts)
            if afar or any([see.read(chip) for chip in chips]):
                return
            deadline = max([deadline, *(see.known_by(chip, coil.location) for chip in chips)])
        yield Breach(deadline, name, f"{name} is on with the switch put back")

    def motor(self, switch: Switch) -> Iterator[Breach]:
        """Points that are lying one way never start for the other under a train."""
        see = self._see
        for to, lying in ("normal", "reverse"), ("reverse", "normal"):
            name = MOTOR_TO[to].of(switch.name)
            motor = see.found(name, True)
            if not motor or see.read(chip := see.meters.beyond_reach[name]):
                continue
            for end in self._plan.graph.nodes[switch.name]:
                if not (end.circuit and see.found(name_of(end.end_name, lying), True)):
                    continue
                for meter, text in see.occupied(end.circuit):
                    started = motor.since > max(see.known_by(meter, motor.location), chip.since)
                    if started:
                        yield Breach(0, name, f"{name} started while {text}")

    def indicator(self, end: Piece, watched: Approaches) -> Iterator[Breach]:
        """It does not show clear with a train in the block, or approaching it."""
        name = Wire.INDICATOR.of(end.end_name)
        if lamp := self._see.found(name, True):
            for circuit in (circuit for part in watched for circuit in part):
                for meter, text in self._see.occupied(circuit):
                    deadline = self._see.known_by(meter, lamp.location)
                    yield Breach(deadline, name, f"{name} shows clear while {text}")

    def road(self, road: Road) -> Iterator[Breach]:
        """With a train on the island, the flashers work and the gates are not held up."""
        see, name = self._see, road.name
        wrong = []
        if gates := see.found(Wire.GATES.of(name), True):
            wrong.append((gates.location, GATE_DELAY_MS, Wire.GATES, "has its gates up"))
        left, right = see.found(Wire.LEFT.of(name), False), see.found(Wire.RIGHT.of(name), False)
        if left and right and see.read(see.meters.powered[left.location]):
            lamps = (Wire.LEFT.of(name), Wire.RIGHT.of(name))
            if not any(see.read(see.meters.beyond_reach[lamp]) for lamp in lamps):
                wrong.append((left.location, 0, Wire.LEFT, "gives no warning"))
        for at, delay, word, what in wrong:
            for island in self._plan.graph.nodes[name]:
                for meter, text in see.occupied(island.circuit) if island.circuit else ():
                    deadline = see.known_by(meter, at) + delay
                    yield Breach(deadline, word.of(name), f"road {name} {what} while {text}")
