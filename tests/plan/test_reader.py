"""What a sound plan is read as."""

import pytest

from wayside.plan.names import folder_name
from wayside.plan.reader import read_plan

JUNCTION = """
rulebook = "nickel-plate-1942"

[tracks.spur]
traffic = "both"
layout = [{ switch = "5" }, { circuit = "P" }]

[tracks.siding]
traffic = "both"
layout = [
  { switch = "1", speed = "slow" },
  { circuit = "S" },
  { switch = "5" },
  { signal = "4B", facing = "east", at = "far" },
  { switch = "3" },
]

[tracks.main]
traffic = "east"
layout = [
  { signal = 12.10 },
  { circuit = "A", at = "near", length = "1 mi" },
  { switch = "1", kind = "spring" },
  { signal = 14, facing = "west" },
  { circuit = "B", at = "far" },
  { switch = "3" },
]

[locations.tower]
levers = ["1"]

[locations.main.pins]
12.10.red = "GP1"
"12.10".second.red = "GP2"
"12.10.green" = "GP3"
"""


@pytest.fixture(scope="module")
def plan():
    return read_plan("Mill Creek.toml", JUNCTION)


def test_defaults(plan):
    settings = plan.settings
    assert plan.name == "Mill Creek"
    assert settings.directions == ("east", "west")
    assert (settings.clear_delay, settings.time_lock, settings.link_timeout) == (3000, 120000, 2000)
    assert plan.locations["near"].board == "virtual"


def test_a_number_is_a_name_as_it_was_written(plan):
    assert {"12.10", "14"} <= plan.signals.keys()


def test_a_signal_faces_with_the_traffic_unless_it_says_otherwise(plan):
    assert plan.signals["12.10"].facing == "east"
    assert plan.signals["14"].facing == "west"


def test_the_leg_begins_with_the_switch_or_has_a_signal_just_before_it(plan):
    assert plan.graph.legs == {("spur", 0), ("siding", 0), ("siding", 4)}


def test_an_element_is_where_the_one_before_it_is_even_across_legs(plan):
    assert plan.signals["12.10"].at == "main"
    assert [plan.circuits[name].at for name in "ASPB"] == ["near", "near", "near", "far"]
    assert [plan.switches[name].at for name in "153"] == ["near", "near", "far"]
    assert list(plan.locations) == ["near", "far", "main", "tower"]


def test_options_from_both_tracks_hold(plan):
    assert (plan.switches["1"].kind, plan.switches["1"].speed) == ("spring", "slow")


def test_a_pin_is_found_however_its_key_is_quoted(plan):
    pins = {"12.10.red": "GP1", "12.10.second.red": "GP2", "12.10.green": "GP3"}
    assert plan.locations["main"].pins == pins
    assert [plan.line_of(("locations", "main", "pins", name)) for name in pins] == [33, 34, 35]


def test_a_layout_may_be_written_as_tables():
    text = 'rulebook = "nyc-ohio"\n[tracks.a]\ntraffic = "east"\n'
    text += "".join(f'[[tracks.a.layout]]\ncircuit = "{name}"\n' for name in "ABC")
    assert read_plan("plan.toml", text).problem("C", "").line == 8


def test_a_long_chain_of_legs_is_placed():
    text = 'rulebook = "nyc-ohio"\n'
    for number in range(1200, 0, -1):
        start = f"{{ switch = {number - 1} }}" if number > 1 else '{ signal = "S", at = "yard" }'
        layout = f'{start}, {{ circuit = "T{number}" }}, {{ switch = {number} }}'
        text += f'[tracks.{number}]\ntraffic = "east"\nlayout = [{layout}]\n'
    assert list(read_plan("plan.toml", text).locations) == ["yard"]


@pytest.mark.parametrize(
    ("name", "folder"),
    [
        ("west-end", "west-end"),
        ("Côte St. Luc", "Côte St. Luc"),
        ("..", "%2E%2E"),
        ("../up", "%2E.%2Fup"),
        ("C:\\x", "C%3A%5Cx"),
        ("50%", "50%25"),
        ("aux", "%61ux"),
    ],
)
def test_a_location_is_one_folder_on_any_system(name, folder):
    assert folder_name(name) == folder
