"""Each wrong plan gets exactly its own errors, at their lines, with nothing that follows on."""

import pytest

from support.marked import assert_errors_as_marked
from wayside.errors import PlanError
from wayside.plan.reader import read_plan

BOOK = 'rulebook = "nyc-ohio"\n'
A, B, C, D = ('{ circuit = "' + name + '" }' for name in "ABCD")


def track(*lines, name="main", traffic="east", more=""):
    elements = "".join(
        f"  {element.strip()}, {mark}{comment}\n"
        for element, mark, comment in (line.partition("#") for line in lines)
    )
    return f'[tracks.{name}]\ntraffic = "{traffic}"\n{more}layout = [\n{elements}]\n'


ELEMENTS = {
    "unknown key": ['{ signal = "1", facng = "east" } # ! "facng" & Did you mean "facing"?', A],
    "key like no other": ['{ circuit = "A", zzz = 1 } # ! unknown key & "clear_delay"'],
    "unknown element": ['{ singal = "1" } # ! Did you mean "signal"?', A],
    "a modeller's words": [
        '{ block = "A" } # ! Did you mean "circuit"?',
        '{ turnout = "1" } # ! Did you mean "switch"?',
    ],
    "misspelt leg": [A, '{ switch = "L" }', B, "{ signal = 1 }", '{ switch = "l" } # ! mean "L"?'],
    "eyes lacking": [
        '{ eye = "e1" }',
        '{ circuit = "A", detector = "eyes" } # ! circuit "B" & "e2"',
        '{ circuit = "B", detector = "eyes" } # ! the end of the track & "e3"',
    ],
    "element like no other": [A, '{ zzz = "1" } # ! unknown element & "drawbridge"'],
    "two elements in one": ['{ signal = "1", circuit = "A" } # ! its own braces'],
    "bare name": [A, '"B" # ! not an element'],
    "key in two cases": [A, '{ switch = "s", kind = "hand", KIND = "spring" } # ! given twice'],
    "misspelt word": ['{ signal = 1, kind = "hom", key = true } # ! Did you mean "home"?', A],
    "word like no other": ['{ signal = 1, kind = "zzz", key = true } # ! "absolute"', A],
    "two on one line": [
        A,
        '{ switch = "s", lock = "timed", release_time = 180, release_circuit = "a" } '
        '# ! a number and a unit ! Did you mean "A"?',
    ],
    "empty name": ['{ circuit = "" } # ! cannot be empty'],
    "name that is not text": ["{ circuit = true } # ! text in quotes"],
    "name with a new line": ['{ circuit = "A\\nB" } # ! control character U+000A'],
    "name twice": [A, B, A + " # ! already named on line 5"],
    "name across kinds": [A, '{ signal = "A" } # ! One name means one thing'],
    "number and text are one name": ["{ signal = 1 }", A, '{ signal = "1" } # ! already named'],
    "wrong direction": ['{ signal = "1", facing = "eats" } # ! Did you mean "east"?', A],
    "switch before a circuit": ['{ switch = "s" } # ! lies in no circuit', A],
    "signal inside a circuit": [A, '{ signal = "1" } # ! middle of circuit "A"', "{ road = 2 }", B],
    "two signals one way": [A, "{ signal = 1 }", "{ signal = 2 } # ! both face east", B],
    "lone crossover": [A, '{ crossover = "x", diverges = "east" } # ! only one track'],
    "lone diamond": [A, '{ diamond = "d" } # ! only one track'],
    "loop that does not say how": [A, "{ switch = 1 } # ! Add diverges", B, "{ switch = 1 }"],
    "switch twice in a track": [A, "{ switch = 1 }", B, "{ switch = 1 } # ! reversing loop", C],
    "lone join": [A, '{ join = "J" } # ! only one track'],
    "bumper inside a track": [A, '{ bumper = "end" } # ! first or last', B],
    "signal at a bumper": [A, "{ signal = 1 } # ! no track to govern", '{ bumper = "end" }'],
    "delay with no detector": ['{ circuit = 1, detector = "none", clear_delay = "1 s" } # ! needs'],
    "locked power switch": [A, '{ switch = 1, kind = "power", lock = "timed" } # ! only a hand'],
    "release without a lock": [A, '{ switch = 1, release_circuit = "A" } # ! needs lock'],
    "release from a bolt": [A, '{ switch = 1, lock = "bolt", release_circuit = "A" } # ! "timed"'],
    "release by a switch": [A, '{ switch = 1, lock = "timed", release_circuit = 1 } # ! a circuit'],
    "home option": ['{ signal = 1, time_lock = "0 s" } # ! needs kind = "home"', A],
    "overlap on a permissive": ["{ signal = 1, overlap = true } # ! needs kind", A],
    "unknown mast": ['{ signal = 1, mast = "two head" } # ! Did you mean "two-head"?', A],
    "mast with no red": ['{ signal = 1, mast = "distant" } # ! cannot hold a train', A],
    "positions of lamps": ["{ signal = 1, positions = { red = 900 } } # ! needs head", A],
    "unknown position": [
        '{ signal = 1, head = "upper-quadrant", positions = { gren = 900 } } # ! mean "green"',
        A,
    ],
    "servo past its stop": [
        '{ signal = 1, head = "upper-quadrant", positions = { red = 90 } } # ! 500',
        A,
    ],
    "box named as a circuit": ['{ signal = 1, kind = "home", emergency_box = "A" } # ! box', A],
    "port inside a track": [A, '{ mss = "p" } # ! open end', B],
    "unknown approach": [A, '{ road = "r", approach = ["Z"] } # ! no such circuit'],
    "drive without gates": [A, '{ road = "r", gate_drive = "servo" } # ! needs gates'],
    "negative length": ['{ circuit = "A", length = -5 } # ! more than 0'],
    "bad condition": ['{ signal = 1, requires = "A.free" } # ! "A.clear" or "A.occupied"', A],
}

CROSSOVER = '{ crossover = "x", diverges = "east" }'
TWO_TRACKS = {
    "no diverges": ([A, '{ crossover = "x" } # ! Add diverges'], [B, '{ crossover = "x" }']),
    "two signals one way at a join": (
        [A, "{ signal = 1 }", '{ join = "J" }'],
        ['{ join = "J" }', "{ signal = 2 } # ! one joint", B],
    ),
    "one name for two tracks' circuits": ([A], [A + " # ! do not touch"]),
    "wrong diverges": (
        [A, '{ crossover = "x", diverges = "up" } # ! "east" or "west"'],
        [B, '{ crossover = "x" }'],
    ),
    "option on the far end": (
        [A, CROSSOVER],
        [B, '{ crossover = "x", release_time = "1 min" } # ! needs lock'],
    ),
    "power crossover on two boards": (
        [A, CROSSOVER],
        [B, '{ crossover = "x", kind = "power", at = "far" } # ! one board'],
    ),
    "servo of an unknown end": (
        [A, CROSSOVER],
        [
            B,
            '{ crossover = "x", kind = "power", motor = "servo", positions = '
            '{ other.Normal = 900, mian.normal = 900 } } # ! mean "main.normal"',
        ],
    ),
    "options that disagree": (
        [A, '{ switch = 1, speed = "slow" }', C],
        ['{ switch = 1, speed = "medium" } # ! different speed', B],
    ),
    "switch inside both": ([A, "{ switch = 1 }", C], [B, "{ switch = 1 } # ! a crossover", D]),
    "either could be the leg": ([A, "{ switch = 1 }"], [B, "{ switch = 1 } # ! both end with"]),
    "both begin with it": (["{ switch = 1 } # ! no circuit", A], ["{ switch = 1 }", B]),
    "leg with no circuit beyond its signal": (
        [A, "{ switch = 1 }"],
        ["{ switch = 1 }", "{ signal = 9 }", "{ switch = 2 } # ! no circuit", B],
    ),
    "target on one side": (
        [A, '{ diamond = "d", target = "vertical" } # ! different position'],
        [B, '{ diamond = "d" }'],
    ),
    "target the same": (
        [A, '{ diamond = "d", target = "vertical" } # ! different position'],
        [B, '{ diamond = "d", target = "vertical" }'],
    ),
}

MAIN = track(A)
PLANS = {
    "empty": "# ! needs a rulebook ! no tracks",
    "unknown rulebook": 'rulebook = "nyc-ohoi" # ! Did you mean "nyc-ohio"?\n' + MAIN,
    "rulebook with an escape": 'rulebook = "\\u001b[2J" # ! "\\x1b[2J"\n' + MAIN,
    "later format": "format = 2 # ! Upgrade\nfuture = 1",
    "later format in capitals": "Format = 2 # ! Upgrade\nfuture = 1",
    "misspelt section": BOOK + MAIN.replace("tracks.main]", 'track.main] # ! mean "tracks"'),
    "settings": BOOK
    + 'clear_delay = "3" # ! a unit\n'
    + 'time_lock = "2 weeks" # ! a unit\n'
    + 'link_timeout = "1 ms" # ! at least "200 ms"\n'
    + "fast_clock = 0 # ! 1\n"
    + MAIN,
    "endless clock": BOOK + "fast_clock = inf # ! a number\n" + MAIN,
    "one direction": BOOK + 'directions = ["up"] # ! too short\n' + track(A, traffic="up"),
    "same directions": BOOK + 'directions = ["up", "Up"] # ! different\n' + MAIN,
    "no traffic": BOOK + "[tracks.a] # ! Add traffic\nlayout = [{ signal = 1 }, { circuit = 2 }]",
    "no layout": BOOK + '[tracks.a] # ! needs a list\ntraffic = "east"',
    "no circuit": BOOK + '[tracks.a]\ntraffic = "east"\nlayout = [] # ! has no circuit',
    "unnamed track": BOOK + '[tracks]\ntraffic = "east" # ! [tracks.NAME]',
    "no facing": BOOK + track("{ signal = 1 } # ! Add facing", A, traffic="both"),
    "both sides of a loop's joint": BOOK
    + track("{ signal = 1 }", A, "{ signal = 2 } # ! one joint", more="loop = true\n"),
    "leg that is a loop": BOOK
    + track(A, "{ switch = 1 }", C)
    + track(B, "{ switch = 1 } # ! not be a loop", name="b", more="loop = true\n"),
    "advance with no such aspect": 'rulebook = "ann-arbor-1960"\n'
    + track("{ signal = 1, advance = true } # ! no Advance Approach", A),
    "location with nothing": BOOK + MAIN + '[locations.mian] # ! mean "main"\nboard = "pico"',
    "locations alike": BOOK + track(A, '{ circuit = "B", at = "Main" } # ! letter case'),
    "unknown board": BOOK + MAIN + '[locations.main]\nboard = "piko" # ! mean "pico"',
    "lever for nothing": BOOK + MAIN + '[locations.main]\nlevers = ["Z"] # ! no "Z"',
    "pins": BOOK
    + MAIN
    + '[locations.main.pins]\nA.clear = "GP1"\n"A.CLEAR" = "GP2" # ! twice\nA.bell = [] # ! a pin',
    "pins, with another mistake": BOOK
    + track(A, B, C, '{ circuit = "D", lenght = 1 } # ! mean "length"')
    + '[locations.main]\nboard = "pico"\n[locations.main.pins]\nA.clear = "GP1"\n'
    + 'B.clear = "gp1" # ! already used for A.clear\nC.clear = "GP99" # ! no such pin\n'
    + 'D.clear = "GP25" # ! LED\nZ.clear = "GP2" # ! no "Z"',
    "lines added under the wrong header": BOOK
    + "track_power = false # ! Move it under [locations.NAME]\n"
    + MAIN
    + "fast_clock = 12 # ! under [tracks.main] & Move it above the first [table]\n"
    + '[locations.main.devices]\nclear_delay = "1 s" # ! Move it above\n'
    + '[locations.main.pins]\nboard.track_power = "GP2"\nfast_clock = 12 # ! Move it above\n'
    + "track_power = false # ! Move it under [locations.NAME]\n"
    + 'dcc = { pin = "GP15" } # ! Move it under [locations.NAME]\n'
    + "loop = true # ! Move it under [tracks.NAME]",
    "pin of a renamed thing, with another mistake": BOOK
    + track('{ circuit = "East", lenght = 1 } # ! mean "length"')
    + '[locations.main.pins]\nEast.clear = "GP1"\nEast2.clear = "GP2" # ! remove this line',
    "table within a location": BOOK
    + MAIN
    + '[locations.main.devices.x1]\nchip = "mcp23017"\nadress = 32 # ! mean "address"',
    "input named as a circuit": BOOK + MAIN + "[inputs.A] # ! already a circuit",
    "output without when": BOOK + MAIN + '[outputs.horn] # ! "when" is missing',
    "output of nothing": BOOK + MAIN + '[outputs.horn]\nwhen = "Z.clear" # ! no "Z"',
}
PLANS |= {name: BOOK + track(*lines) for name, lines in ELEMENTS.items()}
PLANS |= {
    name: BOOK + track(*first) + track(*second, name="other")
    for name, (first, second) in TWO_TRACKS.items()
}


@pytest.mark.parametrize("name", PLANS)
def test_mistake_is_named_at_its_line(name, tmp_path):
    assert_errors_as_marked(read_plan, tmp_path / "plan.toml", PLANS[name])


def test_mistakes_in_the_plan_and_its_rulebook_come_together(tmp_path):
    (tmp_path / "book.toml").write_text('name = "Mine"\ncolors = ""\n')
    (tmp_path / "plan.toml").write_text('rulebook = "book.toml"\nfast = 2\n' + MAIN)
    with pytest.raises(PlanError) as caught:
        read_plan(tmp_path / "plan.toml")
    assert f"{tmp_path / 'book.toml'}:2: unknown key" in str(caught.value)
    assert f"{tmp_path / 'plan.toml'}:2: unknown key" in str(caught.value)


def test_a_flood_of_mistakes_is_cut_short():
    with pytest.raises(PlanError, match="stopped after 500 mistakes") as caught:
        read_plan("plan.toml", BOOK + track(A, *['{ drawbridge = "A" }'] * 2000))
    assert len(caught.value.problems) == 501
