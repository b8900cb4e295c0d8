"""What lies in a circuit: switches, slips, diamonds, roads and drawbridges."""

from xml.etree.ElementTree import Element

from wayside.panel.drawing import svg
from wayside.panel.drawing.svg import add
from wayside.panel.layout.geometry import Lines, length_of, stretch
from wayside.panel.layout.lines import toe
from wayside.panel.layout.parts import DOWN, RIGHT, Room, Scale, Shape, Slot
from wayside.panel.layout.sheet import Sheet
from wayside.plan.elements import Diamond, Road, Slip, Switch
from wayside.plan.pieces import Piece

CAPTION_WIDTH = 64
ROAD_HALF = 11
SPUR = (3.0, 5.0), (18.0, 30.0), (54.0, 30.0)
GAP = 8.5, 21.0
"""Between these distances from the points, the way that they are not set for is parted."""


def _size(scale: Scale) -> float:
    """Of what is drawn, as against what is written."""
    return 0.5 if scale.compact else 1


def room(slot: Slot, scale: Scale) -> Room:
    piece, (x, _), half = slot.pieces[0], _name_place(slot, scale), _half_width(slot, scale)
    left, right = max(half - x, 0) + 4, max(half + x, 0) + 4
    own = {Road: 36, Slip: 50}.get(type(piece.element), 26) * _size(scale)
    spur = (SPUR[-1][0] + 10) * _size(scale) * piece.is_spur
    left, right = (
        max(own, spur * (slot.outward == way), side) for way, side in ((-1, left), (1, right))
    )
    return Room(
        left,
        right,
        max(scale.above, 56 * _size(scale) * isinstance(piece.element, Road)),
        scale.below,
    )


def _half_width(slot: Slot, scale: Scale) -> float:
    element = slot.pieces[0].element
    if scale.compact:
        return svg.width(element.name) / 2 + 3
    badges = isinstance(element, Switch) and (_has_lock(element) or element.indicator)
    return max(svg.width(element.name) + 8 + 32 * badges, CAPTION_WIDTH) / 2


def _name_place(slot: Slot, scale: Scale) -> tuple[float, float]:
    way, rise = slot.corner or (0, DOWN)
    beside = _half_width(slot, scale) + (13 if isinstance(slot.pieces[0].element, Slip) else 5)
    if isinstance(slot.pieces[0].element, Road):
        way, beside = RIGHT, beside + ROAD_HALF * _size(scale) + 3
    below, above = (19, -11) if scale.compact else (25, -27)
    return way * beside, below if rise == DOWN else above


def _has_lock(switch: Switch) -> bool:
    return bool(switch.lock) or switch.powered


def draw_fitting(things: Element, marks: Element, slot: Slot, sheet: Sheet) -> None:
    piece, scale = slot.pieces[0], sheet.scale
    element = piece.element
    word = "switch" if isinstance(element, Switch) else element.word
    thing = svg.add_piece(things, piece, word, *sheet.places[slot])
    (x, y), half, size = _name_place(slot, scale), _half_width(slot, scale), _size(scale)
    x += sheet.setbacks.get(slot, 0)
    reach = 0 if isinstance(element, Switch) else 14 * size
    top = min(y - 14, -54 * size if isinstance(element, Road) else -8)
    svg.add_halo(
        thing, min(x - half, -reach), top, max(x + half, reach), max(y + 5 + 12 * (size == 1), 8)
    )
    shapes = add(thing, "g", transform="scale(.5)") if scale.compact else thing
    if isinstance(element, Switch):
        _draw_points(marks, slot, sheet)
        if not scale.compact:
            _draw_badges(thing, element, x, y)
    elif isinstance(element, Diamond):
        add(shapes, "circle", "frog", r=9)
        if any(getattr(each.element, "target", None) for each in slot.pieces):
            add(shapes, "path", "target-blade", d="M-7 0H7")
    elif isinstance(element, Road):
        _draw_crossing(shapes, element)
    else:
        _draw_bridge(shapes)
    svg.write(thing, element.name, "name", x, y)
    if not scale.compact:
        svg.add_caption(thing, x, y + 13)


def draw_roadways(layer: Element, sheet: Sheet) -> None:
    """Roads go under the track, so they are drawn first."""
    size = _size(sheet.scale)
    lines = [
        [(x, y - 52 * size), (x, y + 42 * size)]
        for slot, (x, y) in sheet.places.items()
        if slot.pieces and isinstance(slot.pieces[0].element, Road)
    ]
    for link in sheet.parts.links:
        if link.shape is Shape.ROAD:
            lines.append([sheet.places[link.start], sheet.places[link.end]])
    for line in lines:
        add(layer, "path", "roadway", d=svg.path([line]), stroke_width=2 * ROAD_HALF * size)
        add(layer, "path", "centre-line", d=svg.path([line]))


def _draw_points(marks: Element, slot: Slot, sheet: Sheet) -> None:
    """The way that the points are not set for is parted from them."""
    piece, (x, y), size = slot.pieces[0], sheet.places[slot], _size(sheet.scale)
    points = add(marks, "g", "points", data_mark=svg.key_of(piece), data_thing=svg.key_of(piece))
    svg.set_place(points, piece.track, piece.index)
    if isinstance(piece.element, Slip):
        add(points, "circle", "gap straight", cx=x, cy=y, r=3 * size)
        return
    gap = GAP[0], GAP[1] * (1 + size) / 2
    if piece.is_spur:
        leg = [[(x + slot.outward * along * size, y + slot.rise * up * size) for along, up in SPUR]]
        add(points, "path", "spur", d=svg.path(leg))
        leg = stretch(leg, 3, 15 * size)
        straight = [[(x + slot.outward * along, y) for along in gap]]
    else:
        leg, straight = (stretch(_way(sheet, piece, by_leg), *gap) for by_leg in (True, False))
    add(points, "path", "gap leg", d=svg.path(leg))
    add(points, "path", "gap straight", d=svg.path(straight))


def _way(sheet: Sheet, piece: Piece, by_leg: bool) -> Lines:
    entry = toe(piece, piece.legs[0])
    edge = next(edge for edge in piece.edges if edge.entry is entry and edge.by_leg == by_leg)
    lines = sheet.leaving((piece, edge.exit))
    if length_of(lines) < GAP[0] and edge.onward:
        # The other switch of a three-way stands at the same point.
        lines = sheet.leaving((edge.onward[0].piece, edge.onward[0].exit))
    return lines


def _draw_badges(thing: Element, switch: Switch, x: float, y: float) -> None:
    beside = svg.width(switch.name) / 2 + 10
    if _has_lock(switch):
        lock = add(thing, "g", "padlock", transform=svg.at(x - beside, y - 3))
        add(lock, "path", "shackle", d="M-3 -2v-3a3 3 0 0 1 6 0v3")
        add(lock, "rect", x=-4.5, y=-2, width=9, height=7, rx=1.2)
    if switch.indicator:
        indicator = add(thing, "g", "indicator", transform=svg.at(x + beside + 1, y - 4))
        add(indicator, "circle", r=6.5)
        add(indicator, "path", d="M-4.5 0H4.5")


def _draw_bridge(thing: Element) -> None:
    add(thing, "path", "gap", d="M-24 0H24")
    add(thing, "path", "water", d="M-22 9q5.5 -5 11 0t11 0t11 0t11 0")
    truss = "M0 0H46L38 -13H8ZM8 -13L15.5 0L23 -13L30.5 0L38 -13"
    add(add(thing, "g", transform="translate(-23 0)"), "path", "span", d=truss)


def _draw_crossing(thing: Element, road: Road) -> None:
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
