"""A plan's track diagram."""

from collections.abc import Mapping
from copy import deepcopy
from xml.etree.ElementTree import Element

from wayside.logic.equations import Logic
from wayside.panel.drawing import fittings, svg, track
from wayside.panel.drawing.masts import Masts
from wayside.panel.drawing.picture import stand_alone
from wayside.panel.drawing.svg import Appearance, add
from wayside.panel.drawing.symbols import Symbols
from wayside.panel.layout.parts import COMPACT, FULL, Kind, Room, Slot
from wayside.panel.layout.schematic import Schematic
from wayside.panel.layout.sheet import Sheet
from wayside.plan.model import Plan


class Diagram:
    """With masts, or in a dispatcher's compact symbols. Both can share one schematic."""

    def __init__(
        self, plan: Plan, logic: Logic, compact: bool = False, schematic: Schematic | None = None
    ) -> None:
        self._plan, self._scale = plan, COMPACT if compact else FULL
        self.schematic = schematic or Schematic(plan)
        self._masts = (Symbols if compact else Masts)(plan, logic, self.schematic.parts.headings)
        widths = {name: track.territory_width(name) for name in plan.locations}
        self.sheet = Sheet(self.schematic, self._scale, self._room, widths)
        self.root = self._draw()

    def markup(self, indications: Mapping[str, Appearance]) -> str:
        """The drawing for the page, which has the style sheets already."""
        return svg.markup(self._painted(indications))

    def file(self, indications: Mapping[str, Appearance], dark: bool = False) -> str:
        """An SVG file that stands alone."""
        return stand_alone(self._painted(indications), dark)

    def _painted(self, indications: Mapping[str, Appearance]) -> Element:
        root = deepcopy(self.root)
        svg.paint(root, indications)
        return root

    def _room(self, slot: Slot, slope: float) -> Room:
        if slot.kind is Kind.JOINT:
            return self._masts.room(slot, slope)
        if slot.kind is Kind.FITTING:
            return fittings.room(slot, self._scale)
        if slot.kind is Kind.CIRCUIT:
            return track.circuit_room(slot, slope)
        if slot.kind is Kind.END:
            return track.end_room(slot, self._scale)
        least = self._scale.clearance * (1.3 if slot.kind is Kind.PASSAGE else 0.8)
        return Room(*(least + svg.width(slot.label), least)[:: slot.outward or 1])

    def _draw(self) -> Element:
        sheet, plan = self.sheet, self._plan
        width, height = svg.number(sheet.width), svg.number(sheet.height)
        root = Element("svg", xmlns="http://www.w3.org/2000/svg", role="group")
        root.set("class", "diagram compact" if self._scale.compact else "diagram")
        root.set("aria-label", f"Track diagram of {plan.name}")
        root.attrib |= {"width": width, "height": height, "viewBox": f"0 0 {width} {height}"}
        add(root, "rect", "face", width=width, height=height)
        ground, rails, marks = (add(root, "g", aria_hidden="true") for _ in range(3))
        things = add(root, "g")
        fittings.draw_roadways(ground, sheet)
        track.draw_rails(rails, sheet, plan)
        track.draw_continuations(marks, sheet)
        ridden = {rider: link for link in sheet.parts.links for rider in link.riders}
        for slot, (x, y) in sorted(sheet.places.items(), key=lambda item: item[1][::-1]):
            if slot.kind is Kind.JOINT:
                self._masts.draw(things, slot, (x, y), sheet.slopes.get(slot, 0))
            elif slot.kind is Kind.CIRCUIT:
                track.draw_circuit(things, slot, sheet, plan, ridden.get(slot))
            elif slot.kind is Kind.FITTING:
                fittings.draw_fitting(things, marks, slot, sheet)
            elif slot.kind is Kind.BOUNDARY:
                track.draw_boundary(ground, slot, sheet)
            elif slot.kind is Kind.END:
                track.draw_end(things, marks, slot, sheet)
            elif slot.label:
                anchor = "before" if slot.outward > 0 else "after"
                svg.write(marks, slot.label, f"track-name {anchor}", x - 4 * slot.outward, y - 10)
        track.draw_territories(things, sheet)
        return root
