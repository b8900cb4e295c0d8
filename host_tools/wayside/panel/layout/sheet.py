"""Puts the rows on a sheet. A long railroad is folded into bands, as on a real model board."""

from bisect import bisect
from dataclasses import dataclass, field
from itertools import pairwise
from math import cos, dist, pi, sin, sqrt
from typing import NamedTuple

from wayside.panel.layout.arrange import arrange
from wayside.panel.layout.parts import CURVE, Kind, Link, Parts, Point, Slot

MARGIN = 36
LANE = 30
"""The height of one line of location names."""
BETWEEN_BANDS = 22
UNFOLDED_WIDTH = 1900
SHAPE = 3.2
"""The width of a folded sheet, as a multiple of its height."""
STUB = 26
"""How far a broken link rises before its letter."""


class Territory(NamedTuple):
    """The stretch of a band that is wired to one location."""

    location: str
    left: float
    right: float
    y: float


@dataclass
class Sheet:
    parts: Parts
    above: float
    below: float
    """The room in each row, on either side of its track."""
    width: float = 0
    height: float = 0
    slots: list[Slot] = field(default_factory=list)
    territories: list[Territory] = field(default_factory=list)
    continuations: list[tuple[Point, Point]] = field(default_factory=list)
    """Where a line stops, and where it goes on."""


def fold(sheet: Sheet, name_widths: dict[str, float]) -> None:
    """Give every slot its final x and y, and every piece its lines."""
    divisions = [(parts, arrange(parts)) for parts in sheet.parts.divisions()]
    pitch = sheet.above + sheet.below
    area = sum(
        (max(row[-1].x for row in rows)) * (len(rows) * pitch + LANE) for _, rows in divisions
    )
    sheet.height = MARGIN / 2
    for parts, rows in divisions:
        slots = [slot for row in rows for slot in row]
        sheet.slots += slots
        _fold(sheet, parts, slots, _edges(parts, slots, sqrt(area * SHAPE)), name_widths)
    sheet.width = max([sheet.width, *(territory.right for territory in sheet.territories)]) + MARGIN
    sheet.height += MARGIN / 4 - BETWEEN_BANDS


def _fold(
    sheet: Sheet, parts: Parts, slots: list[Slot], edges: list[float], name_widths: dict[str, float]
) -> None:
    band_of = {slot: bisect(edges, slot.x, 1, len(edges) - 1) - 1 for slot in slots}
    spans = [(run.slots[0], run.slots[-1]) for run in parts.runs]
    levels: dict[tuple[int, int], float] = {}
    for band, left in enumerate(edges[:-1]):
        here = [slot for slot in slots if band_of[slot] == band]
        for slot in here:
            slot.x += MARGIN - left
        _name_territories(sheet, here, name_widths)
        passing = {first.row for first, last in spans if band_of[first] <= band <= band_of[last]}
        for row in sorted(passing | {slot.row for slot in here}):
            levels[band, row] = sheet.height + sheet.above
            sheet.height += sheet.above + sheet.below
        sheet.height += BETWEEN_BANDS
        for slot in here:
            slot.y = levels[band, slot.row]
    widths = [right - left for left, right in pairwise(edges)]
    sheet.width = max(sheet.width, max(widths) + MARGIN)

    routes = {link: _route(sheet, link) for link in parts.links}
    for piece in parts.pieces:
        if piece.link:
            piece.lines = share(routes[piece.link], *piece.share)
            continue
        left_end, right_end = sorted((piece.start, piece.end), key=lambda s: (band_of[s], s.x))
        for band in range(band_of[left_end], band_of[right_end] + 1):
            level = levels[band, left_end.row]
            start = left_end.x if band == band_of[left_end] else MARGIN - 12
            end = right_end.x if band == band_of[right_end] else MARGIN + widths[band] + 12
            piece.lines.append([(start, level), (end, level)])
        sheet.continuations += [(one[-1], other[0]) for one, other in pairwise(piece.lines)]
        if left_end is not piece.start:
            piece.lines = [line[::-1] for line in reversed(piece.lines)]
    for link, lines in routes.items():
        if link.broken and link.is_track:
            sheet.continuations.append((lines[0][-1], lines[1][0]))


def _edges(parts: Parts, slots: list[Slot], best_width: float) -> list[float]:
    """Where the bands begin and end. A fold falls only on plain track, at a boundary if it can."""
    left = min(slot.x - slot.left for slot in slots)
    right = max(slot.x + slot.right for slot in slots)
    bands = round((right - left) / best_width) if right - left > UNFOLDED_WIDTH else 1
    taken = [(s.x - s.left, s.x + s.right) for s in slots if s.kind is not Kind.BOUNDARY]
    taken += [(link.start.x, link.end.x) for link in parts.links if not link.broken]
    boundaries = {slot.x for slot in slots if slot.kind is Kind.BOUNDARY}
    folds: dict[float, float] = {}
    reached = left
    for start, end in sorted(taken):
        if start >= reached - 0.01 and reached > left:
            at_boundary = next((x for x in boundaries if reached <= x <= start), None)
            folds[at_boundary or (reached + start) / 2] = 0 if at_boundary else 250
        reached = max(reached, end)
    edges = [left]
    for remaining in range(bands, 1, -1):
        width = (right - edges[-1]) / remaining
        ideal = edges[-1] + width
        near = [x for x in folds if abs(x - ideal) < width / 2]
        if near:
            edges.append(min((abs(x - ideal) + folds[x], x) for x in near)[1])
    return [*edges, right]


def _name_territories(sheet: Sheet, slots: list[Slot], widths: dict[str, float]) -> None:
    """Head a band with its locations, on as few lines as they fit."""
    lanes: list[float] = []
    spans: list[tuple[float, float, str]] = []
    for slot in sorted(slots, key=lambda slot: slot.x):
        if slot.location is None:
            continue
        left, right = slot.x - slot.left, slot.x + slot.right
        latest = next(
            (i for i in range(len(spans) - 1, -1, -1) if spans[i][2] == slot.location), -1
        )
        if latest < 0 or any(start > spans[latest][1] - 1 for start, _, _ in spans[latest + 1 :]):
            spans.append((left, right, slot.location))
        else:
            spans[latest] = min(spans[latest][0], left), max(spans[latest][1], right), slot.location
    for left, right, location in sorted(spans):
        right = max(right, left + widths[location])
        lane = next((lane for lane, end in enumerate(lanes) if end <= left + 1), len(lanes))
        lanes[lane : lane + 1] = [right]
        y = sheet.height + LANE * (lane + 0.5)
        sheet.territories.append(Territory(location, left, right, y))
    sheet.height += LANE * len(lanes)


def _route(sheet: Sheet, link: Link) -> list[list[Point]]:
    start, end = link.start, link.end
    slope = link.slant / (sheet.above + sheet.below)
    if link.broken:
        rise, fall = STUB * start.sides.get(1, -1), STUB * end.sides.get(-1, -1)
        return [
            [(start.x, start.y), (start.x + STUB * slope, start.y + rise)],
            [(end.x - STUB * slope, end.y + fall), (end.x, end.y)],
        ]
    if start.kind is Kind.TURN:
        down = 1 if end.y > start.y else -1
        return [_quarter(start, down) + _quarter(end, -down)[::-1]]
    line = [(slot.x, slot.y) for slot in (start, *link.passages)]
    x, y = line[-1]
    level = end.x - x - link.slant
    if level > 0.5:
        # The level stretch runs along the line between the two rows, where nothing stands.
        drop = sheet.below if end.y > y else -sheet.above
        line += [(x + abs(drop) * slope + shift, y + drop) for shift in (0, level)]
    return [[*line, (end.x, end.y)]]


def _quarter(turn: Slot, down: int) -> list[Point]:
    outward = 1 if turn.right > turn.left else -1
    angles = [pi / 2 * step / 10 for step in range(11)]
    return [
        (turn.x + outward * CURVE * sin(a), turn.y + down * CURVE * (1 - cos(a))) for a in angles
    ]


def length_of(lines: list[list[Point]]) -> float:
    return sum(dist(*step) for line in lines for step in pairwise(line))


def share(lines: list[list[Point]], start: float, end: float) -> list[list[Point]]:
    """The part of some lines between two fractions of their length."""
    total = length_of(lines)
    start, end, gone = start * total, end * total, 0.0
    parts = []
    for line in lines:
        part: list[Point] = []
        for one, other in pairwise(line):
            length = dist(one, other)
            low, high = max(start - gone, 0), min(end - gone, length)
            if high - low > 0.01:
                part += [_between(one, other, at / length) for at in (low, high)][bool(part) :]
            gone += length
        parts += [part] if part else []
    return parts


def _between(one: Point, other: Point, fraction: float) -> Point:
    return one[0] + (other[0] - one[0]) * fraction, one[1] + (other[1] - one[1]) * fraction
