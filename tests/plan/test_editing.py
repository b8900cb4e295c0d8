import tomllib

import pytest

from wayside.plan.editing import PlanEditor

PLAN = """rulebook = "nyc-ohio"

[Tracks.main]
traffic = "east"
Layout = [ # the old line
  { circuit = 12.10 }, # by the door
  # The mill has a lock.
  { circuit = "B", annunciate = TRUE },
  { switch = "mill", LOCK = "timed" },  # sticks
]

# The boards.
[locations.main]
"""
SIGNAL = {"signal": 'a "1"', "kind": "home"}
WRITTEN = '{ signal = "a \\"1\\"", kind = "home" }'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=["LF", "CRLF", "CR"])
def test_an_element_goes_above_the_comment_on_the_next(line_end):
    editor = PlanEditor(PLAN.replace("\n", line_end), line_end)
    editor.insert_element("main", 1, SIGNAL)
    expected = PLAN.replace("  # The mill", f"  {WRITTEN},\n  # The mill")
    assert editor.result() == expected.replace("\n", line_end)


def test_mixed_line_ends_stay_as_they_were():
    text = PLAN.replace("door\n", "door\r\n")
    editor = PlanEditor(text)
    editor.insert_element("main", 3, SIGNAL)
    assert editor.result() == text.replace("sticks\n", f"sticks\n  {WRITTEN},\n")


def test_a_changed_element_keeps_its_comment_and_its_digits():
    editor = PlanEditor(PLAN)
    editor.change_element("main", 0, {"length": "1 mi"})
    editor.change_element("main", 2, {"lock": None, "kind": "power"})
    expected = PLAN.replace("12.10", '12.10, length = "1 mi"')
    assert editor.result() == expected.replace('LOCK = "timed"', 'kind = "power"')


def test_a_removed_element_takes_only_its_own_line():
    editor = PlanEditor(PLAN)
    editor.remove_element("main", 0)
    assert editor.result() == PLAN.replace("  { circuit = 12.10 }, # by the door\n", "")


def test_a_new_track_follows_the_others_and_can_be_removed():
    editor = PlanEditor(PLAN)
    editor.add_track("mill lead", "both", [{"switch": "mill"}, {"circuit": "C"}])
    track = '[Tracks."mill lead"]\ntraffic = "both"\n'
    track += 'layout = [{ switch = "mill" }, { circuit = "C" }]\n\n'
    assert editor.result() == PLAN.replace("# The boards", f"{track}# The boards")
    editor = PlanEditor(editor.result())
    editor.remove_track("mill lead")
    assert editor.result() == PLAN


@pytest.mark.parametrize(
    ("gap", "table", "key", "old", "new"),
    [
        ("", ("tracks", "a"), "traffic", '"east"', '"both"'),
        ("\n", ("locations", "main"), "board", '"pico"', '"esp32"'),
    ],
    ids=["above", "below"],
)
@pytest.mark.parametrize("as_a_key", [False, True])
def test_a_change_beside_a_removed_track_moves_no_comment(gap, table, key, old, new, as_a_key):
    above = f'[tracks.a]\ntraffic = "east"\n{gap}'
    below = '# The boards.\n[locations.main]\nboard = "pico"\n'
    editor = PlanEditor(f"{above}[tracks.b]\nloop = true\n{gap}{below}")
    editor.change(("tracks",), {"b": None}) if as_a_key else editor.remove_track("b")
    editor.change(table, {key: new.strip('"')})
    assert editor.result() == (above + below).replace(old, new)


@pytest.mark.parametrize(
    "text",
    [
        '[tracks.main]\nlayout = [{ circuit = "A" }, { circuit = "B" }]',
        'tracks = { main = { layout = [{ circuit = "A" }, { circuit = "B" }] } }\n',
        'tracks.main.layout = [{ circuit = "A" },\n{ circuit = "B" }]\ntracks.main.loop = true\n',
        '[[tracks.main.layout]]\ncircuit = "A"\n[[tracks.main.layout]]\ncircuit = "B"\n',
        '[tracks.main]\nlayout = [{circuit="A"}, {circuit="B"}]\n[inputs.a]\n[tracks.other]\n',
    ],
)
def test_every_way_to_write_a_layout_can_be_edited(text):
    editor = PlanEditor(text)
    for index in 2, 1, 0:
        editor.insert_element("main", index, SIGNAL)
    editor.change_element("main", 1, {"length": 5})
    editor.remove_element("main", 3)
    layout = tomllib.loads(editor.result())["tracks"]["main"]["layout"]
    assert layout == [SIGNAL, {"circuit": "A", "length": 5}, SIGNAL, SIGNAL]
