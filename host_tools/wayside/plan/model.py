"""A plan that has been read and found sound."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from wayside.errors import PlanError, Problem
from wayside.files.outline import KeyPath
from wayside.plan.elements import (
    Bumper,
    Circuit,
    Diamond,
    Drawbridge,
    Element,
    Eye,
    MssPort,
    Road,
    Signal,
    Switch,
)
from wayside.plan.graph import TrackGraph
from wayside.plan.tables import VIRTUAL_BOARD, ExtraInput, ExtraOutput, Location, Settings, Track
from wayside.rulebooks.model import Rulebook

Kind = TypeVar("Kind", bound=Element)
Fault = tuple[KeyPath, str]
"""A key of the plan, and what is wrong there."""


@dataclass(frozen=True)
class Plan:
    """The railroad as it is on the ground.

    Every element's `at` and `facing` are filled in. Every mention of a thing that is named
    twice carries the options of all its mentions, except those that belong to one track:
    `length`, `target`, `rests`, `approach`, a crossover's `diverges`, and `at` on all but a switch
    or a circuit.
    """

    path: Path
    settings: Settings
    rulebook: Rulebook
    rulebook_path: Path
    tracks: Mapping[str, Track]
    locations: Mapping[str, Location]
    """Every location, declared or not, in order of first appearance along the tracks."""
    graph: TrackGraph
    line_of: Callable[[KeyPath], int]
    """The line of a key such as ("tracks", "main", "layout", 3), or of its nearest parent."""
    inputs: Mapping[str, ExtraInput] = field(default_factory=dict)
    outputs: Mapping[str, ExtraOutput] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.settings.name or self.path.stem

    @cached_property
    def circuits(self) -> dict[str, Circuit]:
        return self._all(Circuit)

    @cached_property
    def eyes(self) -> dict[str, Eye]:
        return self._all(Eye)

    @cached_property
    def signals(self) -> dict[str, Signal]:
        return self._all(Signal)

    @cached_property
    def switches(self) -> dict[str, Switch]:
        """Switches, crossovers and slips. A crossover is given by the end that says `diverges`."""
        return self._all(Switch)

    @cached_property
    def with_dcc_addresses(self) -> list[str]:
        """Every location asks, so a long railroad must not be searched each time."""
        switches = (n for n, s in self.switches.items() if s.dcc or s.dcc_padlock or s.dcc_release)
        return [*switches, *(name for name, signal in self.signals.items() if signal.dcc)]

    @cached_property
    def diamonds(self) -> dict[str, Diamond]:
        return self._all(Diamond)

    @cached_property
    def drawbridges(self) -> dict[str, Drawbridge]:
        return self._all(Drawbridge)

    @cached_property
    def roads(self) -> dict[str, Road]:
        return self._all(Road)

    @cached_property
    def ports(self) -> dict[str, MssPort]:
        return self._all(MssPort)

    @cached_property
    def bumpers(self) -> dict[str, Bumper]:
        """Bumpers and turntables."""
        return self._all(Bumper)

    def _all(self, kind: type[Kind]) -> dict[str, Kind]:
        first_mentions = (nodes[0].element for nodes in self.graph.nodes.values())
        return {element.name: element for element in first_mentions if isinstance(element, kind)}

    def is_wired(self, location: str, function: str) -> bool:
        """Whether an optional function is in use. On the virtual board they all are."""
        table = self.locations[location]
        return table.board == VIRTUAL_BOARD or function in table.pins

    def power_district_of(self, circuit: Circuit) -> str | None:
        """The name of the track-power input that watches its rails, if one does."""
        district = circuit.track_power
        if district is None:
            district = self.locations[circuit.at].track_power
        if district is False:
            return None
        return circuit.at if district is True else district

    def clear_delay_of(self, circuit: Circuit) -> int:
        return self.settings.clear_delay if circuit.clear_delay is None else circuit.clear_delay

    def time_lock_of(self, signal: Signal) -> int:
        return self.settings.time_lock if signal.time_lock is None else signal.time_lock

    def crew_must_wait_at(self, switch: Switch) -> bool:
        """Rule 513. Whoever flips a toggle or uses a throttle waits only if the plan asks."""
        if not (switch.has_motor or switch.by_decoder) or switch.rule_513 is not None:
            return switch.rule_513 is not False
        after_unlock = switch.electrically_locked and self.settings.wait_after_unlock
        return bool(switch.lock == "bolt" or after_unlock or self.settings.hand_switch_wait)

    def blind_without_power(self) -> list[Circuit]:
        """Current detectors for which the plan neither has a track-power input nor declines one."""
        return [
            circuit
            for circuit in self.circuits.values()
            if circuit.detector == "current" and circuit.track_power is None
            if "track_power" not in self.locations[circuit.at].model_fields_set
        ]

    def problem_at(self, key: KeyPath, message: str) -> Problem:
        return Problem(str(self.path), self.line_of(key), message)

    def problem(self, name: str, message: str) -> Problem:
        """A problem at the line that names an element."""
        return self.problem_at(self.graph.nodes[name][0].key, message)

    def refuse(self, faults: Iterable[Fault]) -> None:
        """Raise PlanError, if there are any."""
        if problems := [self.problem_at(key, message) for key, message in faults]:
            raise PlanError(problems)
