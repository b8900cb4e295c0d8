"""Puts the rows on a sheet. A long railroad is folded into bands, as on a real model board."""

from bisect import bisect
from itertools import pairwise
from math import sqrt
from typing import NamedTuple

from wayside.panel.layout.geometry import Lines, backward, between, quarter, stretch
from wayside.panel.layout.lines import toe
from wayside.panel.layout.parts import DOWN, Kind, Link, Point, Rail, Scale, Shape, Slot
from wayside.panel.layout.schematic import Schematic
from wayside.panel.layout.spacing import Measure, Spacing
from wayside.plan.graph import Terminal

MARGIN = 24
LANE = 30
"""The height of one line of location names."""
BETWEEN_BANDS = 22
UNFOLDED_WIDTH = 1900
SHAPE = 3.2
"""The width of a folded sheet, as a multiple of its height."""
MOST_TRACKS_FOLDED = 4
SLIP_CURVE = 0.7
"""Of a row's least room below: how far from its middle a slip's curves begin."""


class Territory(NamedTuple):
    """The stretch of a band that is wired to one location."""

    location: str
    left: float
    right: float
    y: float


class Sheet:
    def __init__(
        self, schematic: Schematic, scale: Scale, measure: Measure, name_widths: dict[str, float]
    ) -> None:
        self.parts, self.scale, self._name_widths = schematic.parts, scale, name_widths
        self.width, self.height = 0.0, MARGIN / 2
        self.places: dict[Slot, Point] = {}
        self.slopes: dict[Slot, float] = {}
        self.rows: dict[Slot, tuple[float, float]] = {}
        """The top and bottom of each slot's row."""
        self.territories: list[Territory] = []
        self.continuations: list[tuple[Point, Point]] = []
        """Where a line stops, and where it goes on."""
        self._steps: dict[tuple[Slot, Slot], Lines] = {}
        divisions = [Spacing(schematic, runs, scale, measure) for runs in schematic.divisions]
        area = sum(
            (max(each.x.values()) - min(each.x.values())) * (sum(each.above + each.below) + LANE)
            for each in divisions
        )
        for spacing in divisions:
            self._fold(spacing, _edges(spacing, sqrt(area * SHAPE)))
        self.width = max([self.width, *(each.right for each in self.territories)]) + MARGIN
        self.height += MARGIN / 2 - BETWEEN_BANDS
        self.setbacks: dict[Slot, float] = {}
        """Where a three-way could not be closed up, its second name stays behind the first leg."""
        for pair in schematic.snug:
            first, second = pair[:: pair[0].outward or 1]
            if first.pieces and second.pieces:
                self.setbacks[second] = self.places[first][0] - self.places[second][0]
        self.lines = {rail: self._lines(rail) for rail in self.parts.rails if len(rail.slots) > 1}
        self.rail_at = {end: rail for rail in self.parts.rails for end in rail.ends if end}
        for rail in self.parts.rails:
            if len(rail.slots) == 1:
                self.lines[rail] = self._slip_curve(rail.ports[0])

    def leaving(self, port: Terminal) -> Lines:
        """The rail that leaves a piece by a port, going away from it."""
        rail = self.rail_at[port]
        return self.lines[rail] if rail.ends[0] == port else backward(self.lines[rail])

    def _fold(self, spacing: Spacing, edges: list[float]) -> None:
        band_of = {s: bisect(edges, x, 1, len(edges) - 1) - 1 for s, x in spacing.x.items()}
        spans = [(run.slots[0], run.slots[-1]) for run in spacing.runs]
        levels: dict[tuple[int, int], float] = {}
        for band, left in enumerate(edges[:-1]):
            here = {s: x + MARGIN - left for s, x in spacing.x.items() if band_of[s] == band}
            self._name_territories(here, spacing)
            passing = {one.row for one, other in spans if band_of[one] <= band <= band_of[other]}
            for row in sorted(passing | {slot.row for slot in here}):
                levels[band, row] = self.height + spacing.above[row]
                self.height += spacing.above[row] + spacing.below[row]
            self.height += BETWEEN_BANDS
            for slot, x in here.items():
                self.places[slot] = x, (y := levels[band, slot.row])
                self.rows[slot] = y - spacing.above[slot.row], y + spacing.below[slot.row]
        widths = [right - left for left, right in pairwise(edges)]
        self.width = max(self.width, max(widths) + MARGIN)
        for point, sides in spacing.inclines.items():
            self._incline(point, sides, point.rise * spacing.depth[point])
        for link in spacing.links:
            self._route(link)
        for one, other in (pair for run in spacing.runs for pair in pairwise(run.slots)):
            bands = range(band_of[one], band_of[other] + 1)
            if len(bands) > 1:
                ends = [(MARGIN - 12, MARGIN + widths[b] + 12, levels[b, one.row]) for b in bands]
                lines = self._steps[one, other] = [[(a, y), (b, y)] for a, b, y in ends]
                lines[0][0], lines[-1][-1] = self.places[one], self.places[other]
                self.continuations += [(a[-1], b[0]) for a, b in pairwise(lines)]

    def _incline(self, point: Slot, sides: list[list[Slot]], depth: float) -> None:
        tip, level = self.places[point]
        self.places[point] = tip, level + depth
        for *slots, brow in sides:
            top = self.places[brow][0]
            for slot in slots:
                x, self.slopes[slot] = self.places[slot][0], depth / (tip - top)
                self.places[slot] = x, level + (x - top) * self.slopes[slot]

    def _route(self, link: Link) -> None:
        start, end = self.places[link.start], self.places[link.end]
        rise, outward = link.rise_from(link.start), link.start.outward
        height = abs(end[1] - start[1])
        if link.shape is Shape.TURN:
            radius = min(self.scale.radius, height / 2)
            line = (
                quarter(start, radius, outward, rise) + quarter(end, radius, outward, -rise)[::-1]
            )
            self._steps[link.start, link.end] = [line]
        elif link.shape is Shape.STEM:
            radius = min(self.scale.radius, height)
            curve = quarter((start[0] + outward * radius, end[1]), radius, -outward, -rise)
            self._steps[link.start, link.end] = [[start, *curve[::-1], end]]
        # Riders keep below the last row that the link passes, clear of any track that it crosses.
        if link.passages:
            passed = self.places[link.passages[-(rise == DOWN)]]
            start, end = (passed, end) if rise == DOWN else (start, passed)
        for index, rider in enumerate(link.riders, 1):
            self.places[rider] = between(start, end, index / (len(link.riders) + 1))

    def _lines(self, rail: Rail) -> Lines:
        lines: Lines = [[self.places[rail.slots[0]]]]
        for one, other in pairwise(rail.slots):
            step = self._steps.get((one, other)) or backward(self._steps.get((other, one), []))
            first, *rest = step or [[self.places[one], self.places[other]]]
            lines[-1] += first[1:]
            lines += map(list, rest)
        return lines

    def _slip_curve(self, leg: Terminal) -> Lines:
        """The half of it that belongs to one track."""
        reach = SLIP_CURVE * self.scale.below
        here, there = (
            stretch(self.leaving((piece, toe(piece, port))), 0, reach)[0][-1]
            for piece, port in (leg, leg[0].rails[leg[1]])
        )
        return [[here, between(here, there, 0.5)]]

    def _name_territories(self, slots: dict[Slot, float], spacing: Spacing) -> None:
        """Head a band with its locations, on as few lines as they fit."""
        lanes: list[float] = []
        spans: list[tuple[float, float, str]] = []
        for slot, x in sorted(slots.items(), key=lambda item: item[1]):
            if (location := slot.location) is None:
                continue
            left, right = x - spacing.room[slot].left, x + spacing.room[slot].right
            last = max((i for i, span in enumerate(spans) if span[2] == location), default=-1)
            if last < 0 or any(start > spans[last][1] - 1 for start, _, _ in spans[last + 1 :]):
                spans.append((left, right, location))
            else:
                spans[last] = min(spans[last][0], left), max(spans[last][1], right), location
        for left, right, location in sorted(spans):
            right = max(right, left + self._name_widths[location])
            lane = next((lane for lane, end in enumerate(lanes) if end <= left + 1), len(lanes))
            lanes[lane : lane + 1] = [right]
            y = self.height + LANE * (lane + 0.5)
            self.territories.append(Territory(location, left, right, y))
        self.height += LANE * len(lanes)


def _edges(spacing: Spacing, best_width: float) -> list[float]:
    """Where the bands begin and end. A fold falls only on plain track, at a boundary if it can."""
    x, room = spacing.x, spacing.room
    taken = [(x[s] - room[s].left, x[s] + room[s].right) for s in x if s.kind is not Kind.BOUNDARY]
    left, right = min(start for start, _ in taken), max(end for _, end in taken)
    # A folded loop no longer looks like one.
    loops = any(link.shape is Shape.TURN for link in spacing.links)
    bands = round((right - left) / best_width) if right - left > UNFOLDED_WIDTH * (1 + loops) else 1
    whole = [(link.start, link.end) for link in spacing.links] + spacing.snug
    whole += [(point, side[-1]) for point, sides in spacing.inclines.items() for side in sides]
    taken += [(min(x[one], x[other]), max(x[one], x[other])) for one, other in whole]
    boundaries = [x[slot] for slot in x if slot.kind is Kind.BOUNDARY]
    folds: dict[float, float] = {}
    reached = left
    for start, end in sorted(taken) if bands > 1 else ():
        if start >= reached - 0.01 and reached > left:
            at_boundary = next((at for at in boundaries if reached <= at <= start), None)
            at = at_boundary or (reached + start) / 2
            tracks = sum(x[run.slots[0]] < at < x[run.slots[-1]] for run in spacing.runs)
            if tracks <= MOST_TRACKS_FOLDED:
                folds[at] = 0 if at_boundary else 250
        reached = max(reached, end)
    edges = [left]
    for remaining in range(bands, 1, -1):
        width = (right - edges[-1]) / remaining
        ideal = edges[-1] + width
        near = [at for at in folds if abs(at - ideal) < width / 2]
        if near:
            edges.append(min((abs(at - ideal) + folds[at], at) for at in near)[1])
    return [*edges, right]
