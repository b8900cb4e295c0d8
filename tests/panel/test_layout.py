"""The automatic layout: its shapes, and that nothing overlaps as a browser really draws it."""

import random
from itertools import count, pairwise
from math import dist

import pytest
from playwright.sync_api import expect

from support.panel import SIDING, saved
from support.random_plans import (
    RULEBOOKS,
    jumbled_plan,
    long_line,
    model_plan,
    plan_text,
)
from support.shapes import SHAPES, shape_text
from wayside import PlanError
from wayside.logic.equations import Logic
from wayside.panel.diagram import Diagram
from wayside.panel.drawing.svg import Appearance, key_of, wrapped
from wayside.plan.reader import read_plan
from wayside.resources import example_plans

# Every word and lamp against every other thing's, against the track, and against the edges.
OVERLAPS = """() => {
  const svg = document.querySelector("svg"), edge = svg.getBoundingClientRect();
  const meet = (a, b, margin = 0) =>
    a.left - margin < b.right && b.left < a.right + margin &&
    a.top - margin < b.bottom && b.top < a.bottom + margin;
  const kinds = "text,.target,.plate,.sign,.padlock,.blade,.indicator,.pit";
  const parts = [...svg.querySelectorAll(kinds)]
    .filter((part) => part.tagName != "text" || part.textContent.trim())
    .filter((part) => part.getBoundingClientRect().width)
    .map((part) => {
      const owner = part.closest(".thing") ?? part;
      const name = owner.ariaLabel ?? owner.textContent;
      return { part, owner, name, box: part.getBoundingClientRect() };
    });
  const found = new Set();
  for (const [index, { owner, name, box }] of parts.entries()) {
    if (box.left < edge.left || box.right > edge.right || box.top < edge.top ||
        box.bottom > edge.bottom) found.add(`${name} is off the sheet`);
    for (const other of parts.slice(index + 1))
      if (owner != other.owner && meet(box, other.box)) found.add(`${name} is on ${other.name}`);
  }
  const solid = parts.filter(({ part }) => !part.matches(".continuation-letter, .pit"));
  for (const rail of svg.querySelectorAll(".rail, .spur, .roadway")) {
    const span = rail.getBoundingClientRect(), toScreen = rail.getScreenCTM();
    const near = solid.filter(({ box }) => meet(box, span, 3));
    for (let along = 0; near.length && along < rail.getTotalLength(); along += 5) {
      const { x, y } = rail.getPointAtLength(along).matrixTransform(toScreen);
      for (const { name, box } of near)
        if (meet(box, new DOMRect(x, y), 2)) found.add(`track runs through ${name}`);
    }
  }
  return [...found];
}"""


def drawn(path, choose=None, compact=False):
    """Each signal on a mast that suits it, with the longest words that anything can show."""
    plan, logic, shown = read_plan(path), Logic(), {}
    masts = plan.rulebook.masts
    for name, signal in plan.signals.items():
        suitable = [mast for mast in masts if signal.role in masts[mast].kinds]
        logic.masts[name] = mast = choose(list(masts)) if choose else suitable[-1]
        shown[f"signal {name}"] = Appearance("", caption=wrapped(max(masts[mast].shows, key=len)))
    for piece in plan.graph.pieces():
        shown.setdefault(key_of(piece), Appearance("", caption=("unlocked",)))
    return Diagram(plan, logic, compact), shown


def odd_plan(seed):
    """Tracks joined anyhow: in any order, across each other, and back on themselves."""
    chance, numbers = random.Random(seed), count(1)

    def name():
        return chance.choice(["", "", "T", "WWWWMMMM", "a rather long name ", "Öl-"]) + str(
            next(numbers)
        )

    def block():
        heads = ["colour-light", "rgb", "upper-quadrant", "lower-quadrant", "position-light"]
        signals = [
            {"signal": name(), "facing": way, "head": chance.choice(heads)}
            for way in ("east", "west")
            if chance.random() < 0.5
        ]
        circuit = {"circuit": name()} | (
            {"at": f"at{chance.randrange(4)}"} if chance.random() < 0.3 else {}
        )
        return [*signals, circuit]

    tracks = [[block() for _ in range(chance.randint(1, 4))] for _ in range(chance.randint(2, 5))]
    for _ in range(chance.randint(1, 7)):
        word = chance.choice(["crossover", "crossover", "diamond", "road", "switch", "drawbridge"])
        thing = {word: name()}
        extras = {"crossover": {"diverges": chance.choice(["east", "west"]), "indicator": True}}
        once = word in ("switch", "drawbridge")
        for index, track in enumerate(chance.sample(tracks, 1 if once else 2)):
            chance.choice(track).append(thing | (extras.get(word, {}) if index else {}))
    loops = {index for index in range(len(tracks)) if chance.random() < 0.15}
    ends = {}
    for index in sorted(set(range(1, len(tracks))) - loops):
        for end in (0, 1):
            if chance.random() < 0.45:
                ends[index, end] = [{"switch": name()}]
                chance.choice(tracks[chance.randrange(index)]).append(
                    ends[index, end][0] | {"lock": "timed"}
                )
    tables = {}
    for index, blocks in enumerate(tracks):
        layout = [element for each in blocks for element in each]
        layout = [*ends.get((index, 0), ()), *layout, *ends.get((index, 1), ())]
        tables[f"track{index}"] = {"traffic": "both", "loop": index in loops, "layout": layout}
    return plan_text(tables, rulebook=chance.choice(RULEBOOKS))


@pytest.fixture(scope="module")
def overlaps(chromium):
    page = chromium.new_page()

    def find(diagram, shown):
        page.set_content(diagram.file(shown).partition("?>")[2])
        return page.evaluate(OVERLAPS)

    return find


@pytest.mark.parametrize("compact", [False, pytest.param(True, marks=pytest.mark.soak)])
def test_nothing_overlaps_on_the_examples(overlaps, compact):
    for example in example_plans():
        assert overlaps(*drawn(example, compact=compact)) == [], example.stem


@pytest.mark.parametrize("compact", [False, True], ids=["masts", "compact"])
def test_nothing_overlaps_on_any_shape(tmp_path, overlaps, compact):
    for name, tracks in SHAPES.items():
        assert overlaps(*drawn(saved(tmp_path, shape_text(tracks)), compact=compact)) == [], name


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 120), marks=pytest.mark.soak)])
@pytest.mark.parametrize("generate", [odd_plan, model_plan, jumbled_plan])
def test_any_plan_is_drawn_whole_and_nothing_overlaps(tmp_path, overlaps, generate, seeds):
    tried = 0
    for seed in seeds:
        path = saved(tmp_path, generate(seed))
        try:
            diagram, shown = drawn(path, random.Random(seed).choice, compact=seed % 3 == 0)
        except PlanError:
            continue
        tried += 1
        assert overlaps(diagram, shown) == [], f"seed {seed}"
        assert_true_to_the_rails(diagram, read_plan(path))
    assert tried >= len(seeds) // 6


def assert_true_to_the_rails(diagram, plan):
    """Each thing is drawn once, and a train can follow every way without a break or a reversal."""
    sheet = diagram.sheet
    drawn_pieces = [piece for slot in sheet.places for piece in slot.pieces]
    assert sorted((p.track, p.index) for p in drawn_pieces) == sorted(
        (piece.track, piece.index) for piece in plan.graph.pieces()
    )
    for edge in (edge for piece in drawn_pieces if piece.circuit for edge in piece.edges):
        ports = (edge.piece, edge.entry), (edge.piece, edge.exit)
        if edge.by_leg and (edge.piece.is_spur or edge.piece.element.word == "slip"):
            continue
        behind, ahead = (sheet.leaving(port)[0] for port in ports)
        assert dist(behind[0], ahead[0]) < 0.01
        line = [*behind[::-1], *ahead]
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(line) if dist(a, b) > 0.01]
        for one, other in pairwise(steps):
            assert one[0] * other[0] + one[1] * other[1] > 0, f"a cusp at {edge.piece.name}"


def test_an_overlap_would_be_noticed(tmp_path, overlaps):
    diagram, shown = drawn(saved(tmp_path, SIDING))
    things = {thing.get("data-thing"): thing for thing in diagram.root.iterfind(".//*[@role]")}
    things["signal 2R"].set("transform", things["signal 4L"].get("transform"))
    things["circuit ST"].set("transform", things["switch 1"].get("transform"))
    found = overlaps(diagram, shown)
    assert "signal 2R is on signal 4L" in found
    assert "track runs through circuit ST" in found


def test_only_a_diamond_with_a_target_has_a_disc_behind_it(tmp_path, chromium):
    diagram, _ = drawn(saved(tmp_path, shape_text(SHAPES["crossing both mains"])))
    with chromium.new_page() as page:
        page.set_content(diagram.file({"diamond p": Appearance("target vertical")}))
        expect(page.locator('[aria-label="diamond p"] .frog')).not_to_have_css("fill", "none")
        expect(page.locator('[aria-label="diamond q"] .frog')).to_have_css("fill", "none")


def test_a_long_line_is_folded_into_lettered_bands(tmp_path, overlaps):
    diagram, shown = drawn(saved(tmp_path, long_line(60)))
    bands = {y for _, y in diagram.sheet.places.values()}
    assert len(diagram.sheet.continuations) == len(bands) - 1 > 1
    assert overlaps(diagram, shown) == []
