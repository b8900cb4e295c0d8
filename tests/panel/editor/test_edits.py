"""Each edit gives the railroad that was asked for, and a small change to the text."""

import pytest

from support.editor import Drawing
from support.panel import LINE
from wayside import Railroad
from wayside.errors import WaysideError
from wayside.panel.editor.laying import TOOLS
from wayside.plan.layouts import KINDS
from wayside.resources import STARTER_PLAN

STARTER = STARTER_PLAN.read_text(encoding="utf-8")


@pytest.fixture
def blank(tmp_path):
    return Drawing(tmp_path / "mine.toml")


@pytest.fixture
def starter(tmp_path):
    return Drawing(tmp_path / "first.toml", STARTER)


def names(drawing, track="main"):
    return [element.name for element in drawing.plan.tracks[track].layout]


def test_every_element_has_a_tool_and_every_field_a_line_of_help(blank):
    assert {tool.form or word for word, tool in TOOLS.items()} == KINDS.keys() - {"join"}
    forms = blank.page["railroad"]["forms"]
    assert all(field["help"] for form in forms.values() for field in form)
    assert [field["key"] for field in forms["switch"][:2]] == ["kind", "lock"]


def test_a_form_offers_numbers_as_it_shows_its_default(blank):
    fields = {field["key"]: field for field in blank.page["railroad"]["forms"]["location"]}
    assert fields["lcc.crystal"]["default"] == "8"
    assert fields["lcc.crystal"]["choices"] == ["8", "12", "16", "20"]


def test_what_add_signals_leaves_undone_is_said_first(blank):
    blank.do("change track", track="main", fields={"traffic": "both"})
    blank.add("siding", "A", kind="power")
    blank.do("add", tool="bumper", name="stop", place=["main", -1])
    gist, *_ = blank.do("add signals")
    assert "Left for you to do: Cut a joint" in gist


@pytest.mark.parametrize("tool", TOOLS)
def test_each_tool_leaves_a_sound_plan_with_nothing_filled_in(blank, tool):
    at_an_end = KINDS[TOOLS[tool].form or tool].ends_a_track
    blank.add(tool, "C" if at_an_end else "B", "new")
    assert blank.page["sound"], blank.page["remarks"]
    assert "new" in {*blank.plan.graph.nodes, *blank.plan.tracks}


def test_a_signal_inside_a_circuit_cuts_it_and_a_switch_by_a_signal_goes_beyond(starter):
    starter.add("signal", "B", "new")
    assert names(starter)[3:7] == ["B", "new", "D", "spur"]
    starter.add("spur", "2", "mill")
    assert starter.plan.graph.nodes["mill"][0].circuit == "B"


@pytest.mark.parametrize("circuit", ["A", "C"])
def test_a_signal_in_a_block_makes_two_of_it_even_where_an_oval_closes(starter, circuit):
    starter.do("join ends", place=["main", -1], other=starter.last("main"))
    starter.add("signal", circuit, "new")
    assert names(starter)[starter.at(circuit)[1] :][:3] == [circuit, "new", "D"]
    assert starter.page["sound"]


def test_joined_ends_make_an_oval(blank):
    blank.do("join ends", place=["main", -1], other=blank.last("main"))
    assert blank.plan.tracks["main"].loop
    assert not blank.plan.graph.turns_trains


@pytest.mark.parametrize("end", [-1, 3])
def test_an_end_joined_to_its_own_switch_makes_a_reversing_loop(blank, end):
    blank.add("spur", "B", "neck")
    blank.do("join to track", place=["main", end], other=blank.at("neck"), turns=False)
    assert blank.plan.graph.turns_trains
    assert blank.plan.graph.nodes["neck"][0].points_face == ("west" if end < 0 else "east")


@pytest.mark.parametrize("turns", [True, False])
def test_a_branch_joined_to_another_makes_a_wye_if_it_turns_trains(blank, turns):
    blank.add("branch", "A", "tail")
    blank.add("circuit", blank.last("tail"), "point")
    blank.add("circuit", "point")
    blank.add("branch", "C", "leg", diverges="west")
    blank.do("join to track", place=["leg", -1], other=blank.at("point"), turns=turns)
    assert blank.plan.graph.turns_trains == turns


def test_the_wye_tool_turns_trains(blank):
    blank.add("wye", "B")
    assert blank.plan.graph.turns_trains


def test_a_renamed_thing_keeps_its_pins_and_nothing_else_changes(starter):
    starter.change("spur", "mill")
    assert starter.text == STARTER.replace('"spur"', '"mill"').replace("\nspur.", "\nmill.")


@pytest.mark.parametrize(
    "pins",
    [
        '[locations.main.pins]\n"B.clear" = "GP3"\nA.clear = "GP2"',
        '[locations.main.pins.B]\nclear = "GP3"\n[locations.main.pins.A]\nclear = "GP2"',
        'pins = { B = { clear = "GP3" }, A.clear = "GP2" }',
        'pins.B.clear = "GP3"\npins.A.clear = "GP2"',
    ],
)
def test_pins_follow_however_they_are_written(tmp_path, pins):
    drawing = Drawing(tmp_path / "plan.toml", STARTER.partition("# After")[0] + pins)
    drawing.change("B", "12.5 east")
    assert drawing.plan.locations["main"].pins == {"12.5 east.clear": "GP3", "A.clear": "GP2"}
    drawing.do("remove", place=drawing.at("spur"))
    drawing.do("remove", place=drawing.at("2"))
    drawing.do("remove", place=drawing.at("12.5 east"))
    assert drawing.plan.locations["main"].pins == {"A.clear": "GP2"}


def test_whatever_names_a_thing_follows_its_new_name(starter):
    starter.change("spur", release_circuit="A", requires="A.clear and not C.occupied")
    starter.add("road", "B", "Elm", approach="A, C")
    starter.do("change location", location="main", fields={"levers": "A"})
    starter.change("A", "west end")
    plan = starter.plan
    assert plan.switches["spur"].release_circuit == "west end"
    assert plan.switches["spur"].requires == "'west end'.clear and not C.occupied"
    assert plan.roads["Elm"].approach == ("west end", "C")
    assert plan.locations["main"].levers == ("west end",)


def test_a_renamed_track_keeps_the_pins_of_its_crossover(blank):
    blank.add("crossover", "B", "X")
    blank.wire()
    pin = blank.plan.locations["main"].pins["X.main.normal"]
    blank.do("change track", track="main", name="up")
    assert blank.page["sound"]
    assert blank.plan.locations["main"].pins["X.up.normal"] == pin


@pytest.mark.parametrize(("other", "new"), [("down", "main-2"), ("main-2", "up")])
def test_a_renamed_track_keeps_its_crossovers_servo_positions_and_no_others(blank, other, new):
    blank.add("crossover", "B", "X", motor="servo")
    blank.do("change track", track="track1", name=other)
    blank.change("X", positions=f"main.normal 1200, {other}.normal 1300")
    blank.wire()
    pins = blank.plan.locations["main"].pins
    blank.do("change track", track="main", name=new)
    assert blank.plan.switches["X"].positions == {f"{new}.normal": 1200, f"{other}.normal": 1300}
    renamed = {name.replace("X.main.", f"X.{new}."): pin for name, pin in pins.items()}
    assert blank.plan.locations["main"].pins == renamed


def test_signals_face_as_they_did_when_their_track_becomes_two_way(starter):
    starter.do("change track", track="main", fields={"traffic": "both"})
    assert {signal.facing for signal in starter.plan.signals.values()} == {"east"}


def test_what_follows_a_removed_thing_stays_on_its_board(tmp_path):
    line = Drawing(tmp_path / "line.toml", LINE)
    line.do("remove", place=line.at("2"))
    assert line.plan.circuits["A"].at == "depot"


def test_a_removed_siding_leaves_its_switches_as_spurs(blank):
    blank.add("siding", "A", "loop")
    blank.do("remove track", track="loop")
    assert [blank.plan.graph.nodes[name][0].is_spur for name in blank.plan.switches] == [True] * 2


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (lambda plan: plan.change("A", "B"), "taken"),
        (lambda plan: plan.change("spur", release_time="soon"), "release_time"),
        (lambda plan: plan.do("remove", place=plan.at("B")), "spur lies in circuit B"),
        (lambda plan: plan.add("bumper", "B"), "open end"),
        (lambda plan: plan.do("remove track", track="main"), "only track"),
        (lambda plan: plan.do("remove", place=["main", 99]), "Choose"),
        (lambda plan: plan.wire("esp32"), "GP"),
    ],
)
def test_an_edit_that_would_spoil_the_plan_is_refused_with_its_reason(starter, edit, reason):
    with pytest.raises(WaysideError, match=reason):
        edit(starter)
    assert starter.text == STARTER


def test_pins_that_an_edit_leaves_with_no_use_are_marked_and_can_be_freed(starter):
    starter.change("spur", lock="")
    remarks = starter.page["remarks"]
    assert {name for remark in remarks for name in remark["names"]} == {"spur"}
    starter.do("free pins", pins=[list(pin) for remark in remarks for pin in remark["pins"]])
    assert starter.page["sound"]
    assert starter.plan.locations["main"].pins["spur.normal"] == "GP5"


def test_an_unprotected_place_is_marked_until_signals_are_added(blank):
    blank.add("diamond", "B", "junction")
    gaps = [each for each in blank.workshop.verdict()["remarks"] if each["kind"] == "unprotected"]
    assert "junction" in gaps[0]["names"]
    blank.do("add signals")
    assert "unprotected" not in [each["kind"] for each in blank.workshop.verdict()["remarks"]]


def test_a_lock_chosen_in_the_form_holds_the_switch(blank):
    blank.add("spur", "B", "mill", lock="timed", release_time="10 s")
    blank.do("add signals")
    with Railroad(blank.path) as railroad:
        railroad.switch("mill").remove_padlock()
        railroad.wait(9)
        assert not railroad.switch("mill").unlocked
        railroad.wait(2)
        assert railroad.switch("mill").unlocked


def test_eyes_come_and_go_with_the_circuits_that_they_watch(blank):
    blank.change("B", detector="eyes")
    assert names(blank) == ["A", "eye1", "B", "eye2", "C"]
    blank.add("branch", "B", "yard")
    assert names(blank, "yard") == ["T1", "eye3", "D"]
    blank.wire()
    blank.change("B", detector="")
    assert blank.page["sound"]
    assert not blank.plan.eyes


def test_a_railroad_that_has_only_eyes_gets_no_current_detector(blank):
    for circuit in "ABC":
        blank.change(circuit, detector="eyes")
    blank.add("siding", "B")
    assert [circuit.detector for circuit in blank.plan.circuits.values()] == ["eyes"] * 6
    assert blank.page["sound"]


def test_a_crossing_target_is_given_to_both_tracks_at_once(blank):
    blank.add("diamond", "B", "X")
    blank.change("X", target="vertical")
    assert [piece.element.target for piece in blank.plan.graph.nodes["X"]] == [
        "vertical",
        "horizontal",
    ]


def test_a_pin_is_moved_or_inverted_unless_another_has_it(starter):
    starter.do("move pins", location="main", fields={"spur.padlock": "!GP7"})
    assert starter.text == STARTER.replace('"GP6"', '"!GP7"')
    with pytest.raises(WaysideError, match="already used"):
        starter.do("move pins", location="main", fields={"A.clear": "GP3"})
    assert starter.page["sound"]


def test_a_table_within_a_location_comes_and_goes_with_its_fields(starter):
    starter.do("change location", location="main", fields={"dcc.pin": "GP22"})
    assert starter.plan.locations["main"].dcc.pin == "GP22"
    assert starter.page["railroad"]["locations"][0]["values"]["dcc.pin"] == "GP22"
    starter.do("change location", location="main", fields={"dcc.pin": ""})
    assert starter.plan.locations["main"].dcc is None


def test_a_comment_outlasts_the_track_that_it_stood_in(tmp_path):
    yard = '[tracks.yard]\ntraffic = "both"\nlayout = [\n  # from Dad\n  { circuit = "Y" },\n]\n'
    drawing = Drawing(tmp_path / "first.toml", f"{STARTER}\n{yard}")
    drawing.do("remove track", track="yard")
    assert "yard" not in drawing.plan.tracks
    assert "# from Dad" in drawing.page["text"]
