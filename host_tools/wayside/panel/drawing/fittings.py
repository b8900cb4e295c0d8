"""What lies in a circuit: switches, diamonds, roads and drawbridges."""

from math import hypot
from xml.etree.ElementTree import Element

from wayside.panel.drawing import svg
from wayside.panel.drawing.svg import add
from wayside.panel.layout.parts import SLANT, Kind, Slot
from wayside.panel.layout.sheet import Sheet
from wayside.plan.elements import Diamond, Road, Switch

CAPTION_WIDTH = 64
ROAD_HALF = 11
SPUR = (2.5, -4.0), (19.0, -30.0), (54.0, -30.0)


def room(slot: Slot) -> tuple[float, float]:
    node = slot.nodes[0]
    label = _label_width(slot)
    if isinstance(node.element, Switch):
        return label / 2 + 4, max(label / 2 + 4, 0 if node.points_face else SPUR[-1][0] + 8)
    if isinstance(node.element, Diamond):
        return label + 10, label + 10
    if isinstance(node.element, Road):
        return ROAD_HALF + 12, ROAD_HALF + 12 + label
    return label / 2 + 4, label / 2 + 4


def _label_width(slot: Slot) -> float:
    element = slot.nodes[0].element
    badges = _has_lock(element) + element.indicator if isinstance(element, Switch) else 0
    return max(svg.width(element.name) + 8 + 32 * bool(badges), CAPTION_WIDTH)


def _has_lock(switch: Switch) -> bool:
    return bool(switch.lock) or switch.powered


def draw_fitting(layer: Element, slot: Slot, sheet: Sheet) -> None:
    node = slot.nodes[0]
    element = node.element
    word = "switch" if isinstance(element, Switch) else element.word
    thing = svg.add_thing(layer, svg.key_of(node), word, slot.x, slot.y)
    half = _label_width(slot) / 2
    if isinstance(element, Switch):
        _draw_switch(thing, slot, element, half, SLANT / (sheet.above + sheet.below))
    elif isinstance(element, Diamond):
        _draw_diamond(thing, slot, half, any(getattr(n.element, "target", 0) for n in slot.nodes))
    elif isinstance(element, Road):
        _draw_crossing(thing, element, half)
    else:
        svg.add_halo(thing, -half, -30, half, 40)
        add(thing, "path", "gap", d="M-24 0H24")
        add(thing, "path", "water", d="M-22 9q5.5 -5 11 0t11 0t11 0t11 0")
        add(
            add(thing, "g", transform="translate(-23 0)"),
            "path",
            "span",
            d="M0 0H46L38 -13H8ZM8 -13L15.5 0L23 -13L30.5 0L38 -13",
        )
        _label(thing, element.name, 0, 25)


def draw_roadways(layer: Element, sheet: Sheet) -> None:
    """Roads go under the track, so they are drawn first."""
    roads = [
        s for s in sheet.slots if s.kind is Kind.FITTING and isinstance(s.nodes[0].element, Road)
    ]
    lines = [[(slot.x, slot.y - 52), (slot.x, slot.y + 42)] for slot in roads]
    for link in sheet.parts.links:
        if not link.is_track and not link.broken:
            lines.append([(link.start.x, link.start.y), (link.end.x, link.end.y)])
    for line in lines:
        add(layer, "path", "roadway", d=svg.path([line]), stroke_width=2 * ROAD_HALF)
        add(layer, "path", "centre-line", d=svg.path([line]))


def _label(thing: Element, name: str, x: float, y: float) -> None:
    svg.write(thing, name, "name", x, y)
    svg.add_caption(thing, x, y + 13)


def _draw_switch(thing: Element, slot: Slot, switch: Switch, half: float, slope: float) -> None:
    # An unsignalled leg is drawn up and to the right.
    way, rise = next(iter(slot.sides.items()), (1, -1))
    y = 24 if rise < 0 else -27
    if not slot.sides:
        add(thing, "path", "spur", d=svg.path([SPUR]))
        slope = SPUR[1][0] / -SPUR[1][1]
    # The leg that the points are not set for is parted from them.
    along = hypot(slope, 1)
    leg = [(way * slope * length / along, rise * length / along) for length in (8.5, 21)]
    add(thing, "path", "gap leg", d=svg.path([leg]))
    add(thing, "path", "gap straight", d=svg.path([[(way * 8, 0), (way * 21, 0)]]))
    svg.add_halo(thing, -half, min(y - 15, -16), half, max(y + 18, 16))
    _label(thing, switch.name, 0, y)
    beside = svg.width(switch.name) / 2 + 10
    if _has_lock(switch):
        lock = add(thing, "g", "padlock", transform=svg.at(-beside, y - 3))
        add(lock, "path", "shackle", d="M-3 -2v-3a3 3 0 0 1 6 0v3")
        add(lock, "rect", x=-4.5, y=-2, width=9, height=7, rx=1.2)
    if switch.indicator:
        indicator = add(thing, "g", "indicator", transform=svg.at(beside + 1, y - 4))
        add(indicator, "circle", r=6.5)
        add(indicator, "path", d="M-4.5 0H4.5")


def _draw_diamond(thing: Element, slot: Slot, half: float, has_target: bool) -> None:
    # The name goes in a corner that the slanting track leaves free.
    below = [way for way in (-1, 1) if slot.sides.get(way) != 1]
    x, y = (below[0] * (half + 2), 24) if below else (0, -27)
    svg.add_halo(thing, min(x - half, -14), min(y - 15, -14), max(x + half, 14), max(y + 18, 14))
    add(thing, "circle", "frog", r=9)
    if has_target:
        add(thing, "path", "target-blade", d="M-7 0H7")
    _label(thing, slot.nodes[0].name, x, y)


def _draw_crossing(thing: Element, road: Road, half: float) -> None:
    x = ROAD_HALF + 8 + half
    svg.add_halo(thing, -ROAD_HALF - 8, -54, x + half, 42)
    crossbuck = add(thing, "g", transform=svg.at(ROAD_HALF + 22, 0))
    add(crossbuck, "path", "post", d="M0 -7V-42M-6 -7H6M-8 -24H8")
    add(crossbuck, "path", "crossbuck", d="M-10 -49L10 -35M10 -49L-10 -35")
    for side, offset in (("left", -8), ("right", 8)):
        add(crossbuck, "circle", "target", cx=offset, cy=-24, r=5.5)
        add(crossbuck, "circle", f"flasher {side}", cx=offset, cy=-24, r=3.6)
    if road.gates:
        for turn in (0, 180):
            hinge = add(thing, "g", transform=f"rotate({turn}) translate({-ROAD_HALF - 4} -15)")
            gate = add(hinge, "g", "gate")
            add(gate, "path", "boom", d="M0 0H26")
            add(gate, "path", "boom-stripes", d="M0 0H26")
    _label(thing, road.name, x, 24)
