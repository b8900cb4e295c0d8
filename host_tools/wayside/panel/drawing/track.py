"""The track itself: its rails, joints, circuit names, ends and location boundaries."""

from itertools import count, product
from string import ascii_uppercase
from xml.etree.ElementTree import Element

from wayside.panel.drawing import svg
from wayside.panel.drawing.svg import add
from wayside.panel.layout.geometry import length_of, share
from wayside.panel.layout.parts import DOWN, LEFT, RIGHT, Link, Point, Rail, Room, Scale, Slot
from wayside.panel.layout.sheet import Sheet
from wayside.plan.elements import Circuit, Turntable
from wayside.plan.model import Plan
from wayside.plan.pieces import Port

ARROW_ROOM = 11
JOINT_GAP = 5.5


def circuit_room(slot: Slot, slope: float) -> Room:
    half = _half_width(slot) + 2
    return Room(half, half, 24 + 2 * slope * half, slope * half)


def _half_width(slot: Slot) -> float:
    return svg.width(slot.pieces[0].name) / 2 + ARROW_ROOM + 1


def _pit(scale: Scale) -> float:
    """A turntable's radius."""
    return 16 if scale.compact else 34


def end_room(slot: Slot, scale: Scale) -> Room:
    """Its name stands beyond it."""
    name = slot.pieces[0].name if slot.pieces else slot.label
    outer, inner = svg.width(name) + 12 * bool(name), scale.clearance * (1 + bool(slot.pieces))
    if slot.pieces and isinstance(slot.pieces[0].element, Turntable):
        outer += 2 * _pit(scale)
    return Room(*(inner, outer)[:: slot.outward])


def territory_width(name: str) -> float:
    return svg.width(name.upper(), 14) + 50


def draw_rails(layer: Element, sheet: Sheet, plan: Plan) -> None:
    for index, rail in enumerate(sheet.parts.rails):
        group = add(layer, "g", "piece", data_mark=svg.rail_key(index))
        svg.set_place(group, *_place_of(rail, plan))
        if not rail.circuit:
            group.set("class", "piece beyond")
        else:
            group.set("data-thing", svg.key_of(plan.graph.nodes[rail.circuit][0]))
            if plan.circuits[rail.circuit].detector == "none":
                group.set("class", "piece undetected")
        # A rail stops short of an insulated joint.
        gap = min(JOINT_GAP / max(length_of(sheet.lines[rail]), 1), 0.45)
        first, last = (gap * slot.insulated for slot in (rail.slots[0], rail.slots[-1]))
        path = svg.path(share(sheet.lines[rail], first, 1 - last))
        for style in ("reach", "rail", "ties"):
            add(group, "path", style, d=path)


def _place_of(rail: Rail, plan: Plan) -> tuple[str, int]:
    """The entry of a layout that a rail follows, or else the first that it comes before."""
    ends = [end for end in rail.ends if end]
    for piece, port in ends:
        if port is Port.END:
            return piece.track, piece.index
    piece, port = min(ends, key=lambda end: end[1] is not Port.START)
    if port is Port.START:
        return piece.track, max(piece.index - (not isinstance(piece.element, Circuit)), 0)
    for track, index in sorted(plan.graph.legs):
        if plan.tracks[track].layout[index].name == piece.name:
            return track, max(index - 1, 0)
    return piece.track, piece.index


def draw_circuit(layer: Element, slot: Slot, sheet: Sheet, plan: Plan, link: Link | None) -> None:
    """Its name, between arrows for the direction of traffic."""
    piece, half = slot.pieces[0], _half_width(slot)
    x, y = _under(link, half, sheet) if link else sheet.places[slot]
    height = (10 if sheet.scale.compact else 13) + abs(sheet.slopes.get(slot, 0)) * half
    hangs = slot.corner == (0, DOWN)
    height = -height - 9 if hangs else height
    undetected = plan.circuits[piece.name].detector == "none"
    thing = svg.add_piece(layer, piece, "circuit" + " undetected" * undetected, x, y - height)
    svg.add_halo(
        thing, -half, height - 10 if hangs else -13, half, 4 if link or hangs else height + 10
    )
    svg.write(thing, piece.name, "name", 0, 0)
    forward = plan.graph.nodes[piece.name][0].edges[0].sense
    for edge, way in zip(piece.edges, (RIGHT, LEFT), strict=True):
        way *= sheet.parts.headings[piece]
        style = "arrow forward" if edge.sense == forward else "arrow backward"
        style += " current" * (plan.tracks[piece.track].traffic == edge.direction)
        base = way * (half - ARROW_ROOM + 2)
        outline = [(base, -9), (base + way * 8, -4.3), (base, 0.4)]
        add(thing, "path", style, d=svg.path([outline]) + "Z")


def _under(link: Link, half: float, sheet: Sheet) -> Point:
    """Under a diagonal, in the room above its lower end."""
    lower, way = (link.end, LEFT) if link.end.row > link.start.row else (link.start, RIGHT)
    (x, y), scale = sheet.places[lower], sheet.scale
    return x + way * (half + scale.slant * scale.above + 4), y - (scale.above - 23) * 0.7


def draw_end(things: Element, marks: Element, slot: Slot, sheet: Sheet) -> None:
    (x, y), way = sheet.places[slot], slot.outward
    anchor = "after" if way == RIGHT else "before"
    if not slot.pieces:
        svg.write(marks, slot.label, f"track-name {anchor}", x + 9 * way, y + 4)
        return
    piece, size = slot.pieces[0], 0.0
    thing = svg.add_piece(things, piece, "end", x, y)
    if isinstance(piece.element, Turntable):
        size = 2 * _pit(sheet.scale)
    sides = sorted((-10 * way, way * (size + svg.width(piece.name) + 11)))
    svg.add_halo(thing, sides[0], -max(size / 2, 14), sides[1], max(size / 2, 14))
    if size:
        add(thing, "circle", "pit", cx=way * size / 2, r=size / 2)
        bridge = [(way * size * 0.09, size * 0.2), (way * size * 0.91, -size * 0.2)]
        add(thing, "path", "bumper", d=svg.path([bridge]))
    else:
        add(thing, "path", "bumper", d=f"M{-5 * way} -9H0V9H{-5 * way}")
    svg.write(thing, piece.name, f"track-name {anchor}", way * (size + 8), 4)


def draw_boundary(layer: Element, slot: Slot, sheet: Sheet) -> None:
    x, _ = sheet.places[slot]
    add(layer, "path", "boundary", d=svg.path([[(x, y) for y in sheet.rows[slot]]]))


def draw_territories(layer: Element, sheet: Sheet) -> None:
    for location, left, right, y in sheet.territories:
        half, reach = territory_width(location) / 2 - 6, (right - left) / 2 - 4
        thing = svg.add_thing(layer, svg.location_key(location), "location", (left + right) / 2, y)
        for way in (-1, 1):
            bracket = [(way * half, 0), (way * reach, 0), (way * reach, 7)]
            add(thing, "path", "bracket", d=svg.path([bracket]))
        svg.add_halo(thing, -half - 2, -14, half + 2, 14)
        add(thing, "rect", "plate", x=-half, y=-11, width=2 * half, height=22, rx=3)
        add(thing, "circle", "pilot", cx=12 - half, r=4)
        add(thing, "path", "cross", d="M-4 -4l8 8m0 -8l-8 8", transform=svg.at(12 - half, 0))
        svg.write(thing, location, "name", 8, 4.5)


def draw_continuations(layer: Element, sheet: Sheet) -> None:
    letters = ("".join(word) for size in count(1) for word in product(ascii_uppercase, repeat=size))
    for letter, ends in zip(
        letters, sorted(sheet.continuations, key=lambda ends: ends[0][1]), strict=False
    ):
        for x, y in ends:
            add(layer, "circle", "continuation", cx=x, cy=y, r=8)
            svg.write(layer, letter, "continuation-letter", x, y + 3.3)
