"""The form of a safety rule.

A rule yields each thing that is wrong at present, with the time by which it must have ended. That
time runs from when the danger arose, so even a glimpse of green over a standing train is caught.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from wayside.faults.meters import Meter, Meters
from wayside.names import Wire
from wayside.plan.eyes import ends_of
from wayside.plan.model import Plan

ON_ONE_BOARD_MS = 50

Value = TypeVar("Value")


class Breach(NamedTuple):
    deadline: int
    output: str
    """The signal or coil that is wrong."""
    text: str


Rule = Callable[[], Iterator[Breach]]


class Inspector:
    """Reads meters for a rule, which is then judged again whenever one of them moves."""

    def __init__(self, plan: Plan, meters: Meters) -> None:
        self.plan, self.meters = plan, meters
        self.rule = 0
        self._eyes = {
            name: [end.eye for end in ends_of(plan.graph, name)]
            for name, circuit in plan.circuits.items()
            if circuit.detector == "eyes"
        }
        self.without_program: set[str] = set()

    def read(self, meter: Meter[Value]) -> Value:
        meter.readers.add(self.rule)
        return meter.value

    def found(self, function: str, value: bool) -> Meter[bool] | None:
        """The meter, if the function is wired and reads so."""
        meter = self.meters.levels.get(function)
        return meter if meter and self.read(meter) == value else None

    def known_by(self, meter: Meter[Value], at: str) -> int:
        """When a board must have acted on a reading, however bad its links are."""
        crossing = 0 if meter.location == at else self.plan.settings.link_timeout
        return meter.since + meter.lag + ON_ONE_BOARD_MS + crossing

    def occupied(self, circuit: str) -> Iterator[tuple[Meter[bool], str]]:
        if meter := self.found(Wire.CLEAR.of(circuit), False):
            yield meter, f"{circuit} is occupied"
        if (power := self.track_power(circuit)) and not self.read(power):
            yield power, f"{circuit} has no track power"
        for eye in self._eyes.get(circuit, ()):
            if meter := self.found(Wire.COVERED.of(eye), True):
                yield meter, f"{eye}, at an end of {circuit}, is covered"

    def track_power(self, circuit: str) -> Meter[bool] | None:
        element = self.plan.circuits[circuit]
        district = self.plan.power_district_of(element)
        if district is None or element.detector != "current":
            return None
        return self.meters.track_power.get((element.at, district))
