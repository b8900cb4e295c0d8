"""Gives every slot its row and its x, and finds each link a way between the rows."""

from bisect import bisect
from itertools import pairwise

from wayside.panel.layout.columns import Columns, Rule, separation, tie
from wayside.panel.layout.parts import WING, Kind, Link, Parts, Slot
from wayside.panel.layout.rows import CLEARANCE, stack

ROAD_PASSAGE = 18
SQUEEZE = 330


def arrange(parts: Parts) -> list[list[Slot]]:
    """Returns each row's slots, from left to right."""
    rows = _arrange(parts, SQUEEZE)
    if any(link.broken for link in parts.links):
        rows = _arrange(parts, 0)
    return rows


def _arrange(parts: Parts, squeeze: float) -> list[list[Slot]]:
    # Rows depend on where runs begin and end, so place them once as if all were neighbours.
    draft = Columns(parts.runs)
    for link in parts.links:
        if any(map(draft.require, _ways(link, link.start, link.end))):
            draft.anchors |= {link.start, link.end}
    _align_boundaries(parts, draft)
    draft.settle()

    columns = Columns(parts.runs)
    rows = []
    for index, runs in enumerate(stack(parts, squeeze)):
        rows.append([slot for run in runs for slot in run.slots])
        for slot in rows[-1]:
            slot.row = index
        for one, other in pairwise(runs):
            last, first = one.slots[-1], other.slots[0]
            columns.require([(last, first, separation(last, first) + CLEARANCE)])
    for link in sorted(parts.links, key=lambda link: (not link.is_track, _hops(link))):
        link.broken = not _thread(link, rows, columns)
        if link.slant:
            drop = 1 if link.end.row > link.start.row else -1
            link.start.sides[1] = drop
            link.end.sides[-1] = -drop if _hops(link) else drop
    _align_boundaries(parts, columns)
    columns.settle()
    columns.spread(rows)
    return rows


def _hops(link: Link) -> int:
    return abs(link.end.row - link.start.row)


def _ways(link: Link, one: Slot, other: Slot) -> list[list[Rule]]:
    """How to get from one row to the next: straight, or failing that with a level stretch."""
    straight = tie(one, other, link.slant)
    return [straight, straight[:1]] if link.slant else [straight]


def _thread(link: Link, rows: list[list[Slot]], columns: Columns) -> bool:
    """Tie a link's ends together, through a passage in each row between them."""
    link.passages.clear()
    if not _hops(link):
        return False
    mark = columns.mark()
    step = 1 if link.end.row > link.start.row else -1
    room = WING if link.is_track else ROAD_PASSAGE
    last = link.start
    places = []
    for index in range(link.start.row + step, link.end.row, step):
        passage = Slot(Kind.PASSAGE, room, room, x=(link.start.x + link.end.x) / 2, row=index)
        place = _make_room(passage, rows[index], tie(last, passage, link.slant), columns)
        if place is None:
            break
        places.append((passage, place))
        last = passage
    else:
        if any(map(columns.require, _ways(link, last, link.end))):
            for passage, place in places:
                rows[passage.row].insert(place, passage)
                link.passages.append(passage)
            columns.anchors |= {link.start, link.end, *link.passages}
            return True
    columns.undo(mark)
    return False


def _make_room(passage: Slot, row: list[Slot], rules: list[Rule], columns: Columns) -> int | None:
    nearest = bisect(row, passage.x, key=lambda slot: slot.x)
    for place in sorted(range(len(row) + 1), key=lambda place: abs(place - nearest))[:7]:
        between = [*row[max(place - 1, 0) : place], passage, *row[place : place + 1]]
        if columns.require(rules + [(*pair, separation(*pair)) for pair in pairwise(between)]):
            return place
    return None


def _align_boundaries(parts: Parts, columns: Columns) -> None:
    for slots in parts.boundaries.values():
        for index, slot in enumerate(slots[1:], 1):
            for other in slots[:index]:
                if columns.require(tie(other, slot, 0)):
                    columns.anchors |= {other, slot}
                    break
