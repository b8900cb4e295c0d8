"""A whole railroad on emulated boards."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Self, TypeVar

from wayside.compiler import Compiled, compile_plan
from wayside.emulation.runtimes import RUNTIMES
from wayside.harness.command_station import CommandStation
from wayside.harness.directory import indications_of
from wayside.harness.errors import HarnessError, one_of
from wayside.harness.field import Event, Field
from wayside.harness.lcc_tool import LccTool
from wayside.harness.locations import Location
from wayside.harness.roads import GATE_TRAVEL_MS, Road
from wayside.harness.signals import Signal
from wayside.harness.switch_stand import SwitchStand
from wayside.harness.switches import Switch
from wayside.harness.track import Circuit, Door, Eye, Input, Output, Port, Target, TrackPower
from wayside.logic.explain import Explanation, why_refused
from wayside.logic.program import Timer
from wayside.plan.model import Plan

LINKS_UP_MS = 1000
MOST_SETTLING_ROUNDS = 10

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class RunningTimer:
    """A wait that someone is sitting through."""

    location: str
    bit: str
    thing: str
    text: str
    remaining_s: float
    total_s: float


class Railroad:
    """The unchanged firmware on emulated pins, and everything that is wired to them.

    It starts powered and empty, with every start-up timer run out. With `settle=False` it stops at
    the instant of power-up instead. `images` replaces the program of the locations that it names.
    """

    def __init__(
        self,
        plan: str | PathLike[str] | Plan | Compiled,
        runtime: str = "cpython",
        *,
        images: Mapping[str, bytes] | None = None,
        settle: bool = True,
        seed: int = 0,
    ) -> None:
        one_of(runtime, RUNTIMES, "runtime", "The harness")
        if not isinstance(plan, Compiled):
            plan = compile_plan(plan if isinstance(plan, Plan) else Path(plan))
        self.compiled = plan
        self.plan = plan.plan
        for location in images or ():
            one_of(location, self.plan.locations, "location")
        self._field = Field(plan, runtime, images or {}, seed)
        self.network = self._field.network
        """The links between the boards, where faults can be set."""
        self.dcc = CommandStation(self._field)
        self._closed = False
        self._owed_ms = 0.0
        self._lay_out()
        try:
            for name in self._field.boards:
                self._field.sequences[name].flush()
                self._field.boards[name].power_on()
            if settle:
                self._settle()
        except BaseException:
            self.close()
            raise

    def _lay_out(self) -> None:
        field, plan = self._field, self.plan

        def each(kind: Callable[[Field, str], Kind], names: Iterable[str]) -> dict[str, Kind]:
            return {name: kind(field, name) for name in names}

        self._circuits = each(Circuit, plan.circuits)
        self._eyes = each(Eye, plan.eyes)
        self._signals = each(Signal, plan.signals)
        self._stands = {name: SwitchStand(field, switch) for name, switch in plan.switches.items()}
        self.dcc.fit_decoders(self._stands)
        self._drawbridges = each(Door, plan.drawbridges)
        self._roads = each(Road, plan.roads)
        self._targets = each(Target, (name for name, d in plan.diamonds.items() if d.target))
        self._boxes = each(Door, filter(None, (s.emergency_box for s in plan.signals.values())))
        self._inputs = each(Input, plan.inputs)
        self._outputs = each(Output, plan.outputs)
        self._ports = each(Port, plan.ports)
        self._locations = each(Location, field.boards)
        districts: dict[str, list[Circuit]] = {}
        for name, circuit in plan.circuits.items():
            if circuit.track_power is not False:
                named = circuit.track_power if isinstance(circuit.track_power, str) else None
                districts.setdefault(named or circuit.at, []).append(self._circuits[name])
        self._districts = {name: TrackPower(field, name, fed) for name, fed in districts.items()}
        self._indications = indications_of(self.compiled)

    def _settle(self) -> None:
        self.network.advance(LINKS_UP_MS)
        for thing in self.plan.graph.nodes:
            if "unblock" in self._field.verbs(thing):
                self.control(thing, "unblock")
        self.network.skip_heartbeats = True
        # One timer running out can start another, on this board or the next.
        toggles = sum(switch.has_toggle for switch in self.plan.switches.values())
        for _ in range(MOST_SETTLING_ROUNDS + toggles):
            longest = max((left for _, _, left in self._running_timers()), default=0)
            self.network.advance(longest + LINKS_UP_MS)
            if not longest:
                break
        self.network.skip_heartbeats = False
        self.network.advance(GATE_TRAVEL_MS)
        self._field.epoch = self.network.now
        self._field.events.clear()

    def close(self) -> None:
        """End any MicroPython processes."""
        self._closed = True
        for board in self._field.boards.values():
            board.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Time

    @property
    def now(self) -> float:
        """Seconds waited so far."""
        return self._field.now

    def wait(self, seconds: float) -> None:
        """Let simulated time pass, to the nearest millisecond. Nothing else moves it."""
        if self._closed:
            raise HarnessError("This railroad has been closed. Use it inside its `with` block.")
        if not isinstance(seconds, int | float) or not isfinite(seconds) or seconds < 0:
            raise HarnessError(f"wait() takes a number of seconds, 0 or more, not {seconds!r}.")
        # What is rounded off is carried over, so that many short waits add up.
        self._owed_ms += seconds * 1000
        whole = max(round(self._owed_ms), 0)
        self._owed_ms -= whole
        self.network.advance(whole)
        for location in self._field.boards:
            self._field.note_alarms(location)

    def wait_until(
        self, condition: Callable[[], object], timeout: float = 600, step: float = 0.1
    ) -> float:
        """Wait until the condition holds, and return the seconds that it took."""
        if step < 0.001:
            raise HarnessError("wait_until() needs a step of at least 0.001 s.")
        start = self.network.now
        while not condition():
            if self.network.now - start >= timeout * 1000:
                raise HarnessError(f"The condition was still false after {timeout:g} s.")
            self.wait(step)
        return (self.network.now - start) / 1000

    # Things

    def circuit(self, name: str | int) -> Circuit:
        return self._find(name, self._circuits, "circuit")

    def eye(self, name: str | int) -> Eye:
        return self._find(name, self._eyes, "eye")

    def signal(self, name: str | int) -> Signal:
        return self._find(name, self._signals, "signal")

    def switch(self, name: str | int, track: str | int | None = None) -> Switch:
        """A switch or crossover. `track` picks one end of a crossover."""
        stand = self._find(name, self._stands, "switch")
        return Switch(self._field, stand, None if track is None else str(track), self.dcc)

    def drawbridge(self, name: str | int) -> Door:
        return self._find(name, self._drawbridges, "drawbridge")

    def road(self, name: str | int) -> Road:
        return self._find(name, self._roads, "road")

    def target(self, diamond: str | int) -> Target:
        return self._find(diamond, self._targets, "diamond with a target called")

    def box(self, name: str | int) -> Door:
        return self._find(name, self._boxes, "emergency control box")

    def track_power(self, district: str | int = "main") -> TrackPower:
        return self._find(district, self._districts, "power district")

    def input(self, name: str | int) -> Input:
        return self._find(name, self._inputs, "input")

    def output(self, name: str | int) -> Output:
        return self._find(name, self._outputs, "output")

    def port(self, name: str | int) -> Port:
        return self._find(name, self._ports, "MSS port")

    def location(self, name: str | int) -> Location:
        return self._find(name, self._locations, "location")

    @cached_property
    def lcc(self) -> LccTool:
        return LccTool(self._field)

    def _find(self, name: object, things: Mapping[str, Kind], kind: str) -> Kind:
        if str(name) not in things and str(name) in self.plan.graph.nodes:
            word = self.plan.graph.nodes[str(name)][0].element.word
            if word not in kind and kind != "location":
                raise HarnessError(f'This railroad has no {kind} "{name}". That is a {word}.')
        return things[one_of(name, things, kind)]

    # The operator's view

    def aspects(self) -> dict[str, str]:
        return {name: signal.aspect for name, signal in self._signals.items()}

    def control(self, thing: str | int, verb: str) -> None:
        """Send any control, such as ("2E", "request"), to the board that takes it."""
        self._field.control(str(thing), verb)

    def controls(self, thing: str | int) -> tuple[str, ...]:
        """The verbs that control() takes for a thing."""
        return tuple(self._field.verbs(str(thing)))

    def why_refused(self, thing: str | int, verb: str) -> Explanation | None:
        """Why a control would be dropped if it were sent now, or None if it would be taken."""
        return why_refused(self.compiled, str(thing), verb, self.read)

    def indication(self, thing: str | int, state: str) -> bool | None:
        """What the logic tells an operator, such as ("1", "locked"). None if the board is off."""
        key = (str(thing), state)
        if key not in self._indications:
            name = one_of(thing, {name for name, _ in self._indications}, "indications for")
            states = [state for owner, state in self._indications if owner == name]
            one_of(state, states, "indication", f'"{name}"')
        return self.read(*self._indications[key])

    def indications(self) -> dict[tuple[str, str], bool | None]:
        return {key: self.read(*place) for key, place in self._indications.items()}

    def read(self, location: str, bit: str) -> bool | None:
        """One bit of a board's program, or None while the board is off."""
        return self.location(location).board.bit(bit)

    def timers(self) -> list[RunningTimer]:
        """The waits that are running now."""
        meanings = self.compiled.logic.meanings
        return [
            RunningTimer(
                location,
                timer.bit,
                meanings[timer.bit].thing,
                meanings[timer.bit].when_false,
                left / 1000,
                timer.milliseconds / 1000,
            )
            for location, timer, left in self._running_timers()
            if timer.bit in meanings
        ]

    def _running_timers(self) -> Iterator[tuple[str, Timer, int]]:
        for location, board in self._field.boards.items():
            for statement in self.compiled.programs[location].statements:
                if isinstance(statement, Timer) and (left := board.timer_left(statement.bit)):
                    yield location, statement, left

    @property
    def events(self) -> list[Event]:
        """Every alarm raised so far, and every board switched or unplugged."""
        return self._field.events
