"""The track itself: its pieces, joints, circuit names, ends and location boundaries."""

from itertools import count, product
from string import ascii_uppercase
from xml.etree.ElementTree import Element

from wayside.panel.drawing import svg
from wayside.panel.drawing.svg import add
from wayside.panel.layout.parts import Kind, Link, Piece, Point, Slot
from wayside.panel.layout.sheet import Sheet, length_of, share

ARROW_ROOM = 13
JOINT_GAP = 5.5


def circuit_half_width(name: str) -> float:
    return svg.width(name) / 2 + ARROW_ROOM + 3


def territory_width(name: str) -> float:
    return svg.width(name.upper(), 14) + 50


def draw_pieces(layer: Element, sheet: Sheet) -> None:
    for index, piece in enumerate(sheet.parts.pieces):
        group = add(
            layer, "g", "piece" if piece.circuit else "piece beyond", data_mark=f"piece {index}"
        )
        if piece.circuit:
            group.set("data-thing", f"circuit {piece.circuit}")
        for style in ("reach", "rail", "ties"):
            add(group, "path", style, d=svg.path(_rails(piece)))


def _rails(piece: Piece) -> list[list[Point]]:
    """A piece stops short of an insulated joint. A crossover has one half way."""
    halved = piece.link is not None and not piece.link.riders
    at_start = piece.start.kind is Kind.JOINT or (halved and piece.share[0] > 0)
    at_end = piece.end.kind is Kind.JOINT or (halved and piece.share[1] < 1)
    gap = min(JOINT_GAP / max(length_of(piece.lines), 1), 0.45)
    return share(piece.lines, gap * at_start, 1 - gap * at_end)


def draw_circuit(layer: Element, slot: Slot, x: float, y: float, reach: float = 0) -> None:
    """Its name, between arrows for the direction of traffic. `reach` takes in the track below."""
    name = slot.nodes[0].name
    half = circuit_half_width(name)
    thing = svg.add_thing(layer, f"circuit {name}", "circuit", x, y)
    svg.add_halo(thing, -half, -14, half, 5 + reach)
    svg.write(thing, name, "name", 0, 0)
    for style, way in (("forward", 1), ("backward", -1)):
        base = way * (half - ARROW_ROOM + 1)
        outline = [(base, -9), (base + way * 8, -4.3), (base, 0.4)]
        add(thing, "path", f"arrow {style}", d=svg.path([outline]) + "Z")


def rider_label_place(link: Link, name: str) -> tuple[float, float]:
    """Under the diagonal, in the room above its lower end."""
    lower, way = (link.end, -1) if link.end.y >= link.start.y else (link.start, 1)
    return lower.x + way * (circuit_half_width(name) + 34), lower.y - 30


def draw_end(layer: Element, slot: Slot) -> None:
    if slot.kind is Kind.TURN:
        svg.write(layer, slot.label, "track-name before", slot.x - 14, slot.y - 11)
    elif slot.left:
        svg.write(layer, slot.label, "track-name before", slot.x - 9, slot.y + 4)
    else:
        svg.write(layer, slot.label, "track-name after", slot.x + 9, slot.y + 4)


def draw_boundary(layer: Element, slot: Slot, sheet: Sheet) -> None:
    line = [(slot.x, slot.y - sheet.above), (slot.x, slot.y + sheet.below)]
    add(layer, "path", "boundary", d=svg.path([line]))


def draw_territories(layer: Element, sheet: Sheet) -> None:
    for location, left, right, y in sheet.territories:
        half, reach = territory_width(location) / 2 - 6, (right - left) / 2 - 4
        thing = svg.add_thing(layer, f"location {location}", "location", (left + right) / 2, y)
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
