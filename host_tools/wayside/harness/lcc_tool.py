"""A tool on the LCC network, such as JMRI."""

from wayside.emulation.lcc.bus import Frame, Station, frame_from_text, frame_of
from wayside.emulation.lcc.detector import EVENT
from wayside.harness.errors import HarnessError, one_of
from wayside.harness.field import Field
from wayside.office.lcc.events import node_events

TOOL_ALIAS = 0xAAA


def _frame(given: Frame | str) -> Frame:
    if frame := frame_from_text(str(given)):
        return frame
    raise HarnessError(f'An LCC frame is written as in ":X19490AAAN;", not {given!r}.')


class LccTool:
    """It hears every frame from when it is first asked for."""

    def __init__(self, field: Field) -> None:
        self.heard: list[Frame] = []
        self.numbers: dict[str, bytes] = {}
        """Every board's events, by name."""
        compiled = field.compiled
        for location, table in field.plan.locations.items():
            if table.lcc:
                program, aspects = compiled.programs[location], compiled.logic.aspects
                events = node_events(field.plan, program, table.lcc, aspects)
                self.numbers |= {e.name: e.number for e in (*events.produced, *events.controls)}
        self._station = Station(field.network.lcc.bus, self.heard.append)

    def send(self, *frames: Frame | str) -> None:
        """Each is a frame that was heard, or text such as ":X19490AAAN;"."""
        self._station.send(*map(_frame, frames))

    def produce(self, event: str) -> None:
        """Send an event, such as "2E.request"."""
        number = self.numbers[one_of(event, self.numbers, "LCC event")]
        self.send(frame_of(EVENT, TOOL_ALIAS, number))

    @property
    def events(self) -> list[str]:
        """The names of the boards' events that it has heard, in order."""
        names = {number: name for name, number in self.numbers.items()}
        return [
            names[each.data] for each in self.heard if each.kind == EVENT and each.data in names
        ]
