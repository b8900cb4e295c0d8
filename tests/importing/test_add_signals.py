"""`wayside add-signals`: where signals go, of what kind, and that the result is safe."""

import re

import pytest

from support.command import wayside
from support.layouts import NICKEL_PLATE, OHIO, aspects, compiled, plan, railroad, track
from support.random_plans import model_plan
from support.random_plans.rewriting import rewritten
from support.tools import ROOT
from wayside.plan.graph import rails_beyond
from wayside.proof import protection_of
from wayside.siting.adding import add_signals

POWER = 'kind="power"'


def passing_siding(switch):
    main = f"""
        circuit W1; circuit W2; circuit 1T; switch 1 {switch}; circuit M
        circuit 3T; switch 3 {switch}; circuit E1; circuit E2
    """
    return track("main", "both", main), track("siding", "both", "switch 1; circuit S; switch 3")


HEADBLOCKS = (
    "->W1 absolute, W1>W2 automatic, W2>W1 automatic, W2>1T automatic, M>1T absolute, "
    "S>1T absolute, ->E2 absolute, E2>E1 automatic, E1>E2 automatic, E1>3T automatic, "
    "M>3T absolute, S>3T absolute"
)
# Each is its tracks, and the signals that it needs: from which circuit, into which, and what kind.
RAILROADS = {
    "plain line": (
        [track("main", "east", "circuit A; circuit B; switch mill; circuit C")],
        "->A automatic, A>B automatic, B>C automatic",
    ),
    "single track": (
        [track("main", "both", "circuit A; circuit B")],
        "->A absolute, A>B automatic, B>A automatic, ->B absolute",
    ),
    "single track with no joint": ([track("main", "both", "circuit A")], "->A home, ->A home"),
    "controlled siding": (
        passing_siding(POWER),
        "->W1 absolute, W1>W2 automatic, W2>W1 automatic, W2>1T home, M>1T home, S>1T home, "
        "->E2 absolute, E2>E1 automatic, E1>E2 automatic, E1>3T home, M>3T home, S>3T home",
    ),
    "hand siding": (passing_siding(""), HEADBLOCKS),
    "spring siding": (passing_siding('kind="spring"'), HEADBLOCKS),
    "road on single track": (
        [track("main", "both", "circuit A; circuit X; road R; circuit B")],
        "->A absolute, A>X automatic, X>A automatic, ->B absolute",
    ),
    "a stretch of double track": (
        [
            track("west", "both", f"circuit 1T; switch 1 {POWER}; join J"),
            track("eastward", "east", "join J; circuit E; join K"),
            track("westward", "west", "switch 1; circuit W; switch 3"),
            track("east", "both", f"join K; circuit 3T; switch 3 {POWER}; circuit 3T"),
        ],
        "->1T home, W>1T home, E>1T home, ->3T home, E>3T home, W>3T home",
    ),
    "one-way loop with a crossover": (
        [
            track(
                "out", "east", f'circuit X; crossover x {POWER}, diverges="east"; circuit A; join J'
            ),
            track("back", "west", "circuit Y; crossover x; circuit B; join J"),
        ],
        "->X home, A>X home, A>B automatic, B>Y home",
    ),
    "one block before a plant": (
        [track("main", "both", f"circuit A; circuit 1T; switch 1 {POWER}")],
        "->A home, A>1T home, ->1T home",
    ),
    "diamond": (
        [
            track("main", "east", "circuit A; circuit X; diamond D; circuit B"),
            track("other", "west", "circuit C; circuit Y; diamond D; circuit E"),
        ],
        "->A automatic, A>X home, ->E automatic, E>Y home",
    ),
    "two junction circuits": (
        [
            track(
                "main",
                "east",
                f"circuit 1T; switch 1 {POWER}; circuit 3T; switch 3 {POWER}; circuit A",
            ),
            track("one", "east", "switch 1; circuit B"),
            track("two", "east", "switch 3; circuit C"),
        ],
        "->1T home",
    ),
    "reversing loop": (
        [
            track(
                "main",
                "both",
                f'circuit 1T; switch 1 {POWER}, diverges="east"; circuit L; switch 1',
            )
        ],
        "->1T home, L>1T home, L>1T home",
    ),
    "road, bridge and sign": (
        [
            track(
                "main",
                "east",
                "circuit A; circuit X; road R; circuit B; circuit C; drawbridge D; circuit E; "
                "end_of_block end; circuit F; circuit G",
            )
        ],
        "->A automatic, A>X automatic, B>C absolute, C>E automatic",
    ),
}


def sited(text):
    graph = compiled(text).plan.graph

    def circuit(edge):
        return next((each.piece.circuit for each in rails_beyond(edge)), "-")

    return sorted(
        f"{circuit(edge.reverse)}>{circuit(edge)} {edge.signal.kind}"
        for edge in graph.edges()
        if edge.signal
    )


def proves(text, tmp_path):
    (tmp_path / "plan.toml").write_text(text, encoding="utf-8")
    result = wayside("prove", tmp_path / "plan.toml", "--strict")
    assert result.status == 0, result.out + result.err


@pytest.mark.parametrize("name", RAILROADS)
def test_signals_stand_where_they_should_and_once_is_enough(name):
    tracks, expected = RAILROADS[name]
    result = add_signals(plan(NICKEL_PLATE, *tracks))
    assert sited(result.text) == sorted(expected.split(", "))
    assert (len(result.reasons), result.advice) == (expected.count(">"), [])
    again = add_signals(result.text)
    assert (again.text, again.reasons) == (result.text, {})


@pytest.mark.soak
@pytest.mark.parametrize("name", RAILROADS)
def test_with_the_joints_there_nothing_is_left_unprotected(name, tmp_path):
    proves(add_signals(plan(NICKEL_PLATE, *RAILROADS[name][0])).text, tmp_path)


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(12))
def test_a_generated_railroad_is_protected_again_after_its_signals_are_stripped(seed):
    def strip(tracks, _):
        for each in tracks.values():
            each["layout"] = [
                {key: value for key, value in element.items() if key != "at"}
                for element in each["layout"]
                if "signal" not in element
            ]

    result = add_signals(rewritten(model_plan(seed), strip))
    assert result.advice or not protection_of(compiled(result.text)).gaps


def test_trains_meet_at_a_hand_siding_with_no_operator(tmp_path):
    result = add_signals(plan(NICKEL_PLATE, *passing_siding("")))
    proves(result.text, tmp_path)
    named = {why.split(", from ")[1].split(".")[0]: name for name, why in result.reasons.items()}
    signals = " ".join(named[place] for place in ("W2 into 1T", "E1 into 3T", "M into 3T"))
    road = railroad(result.text)
    assert aspects(road, signals) == ["Clear"] * 3
    road.circuit("E1").occupy()
    road.wait(1)
    assert aspects(road, signals) == ["Stop and Proceed", "Clear", "Stop"]


def test_the_mast_can_show_the_diverging_route():
    result = add_signals(plan(NICKEL_PLATE, *passing_siding(POWER)))
    entering = next(name for name, why in result.reasons.items() if "from W2 into 1T" in why)
    assert "must lock switch 1" in result.reasons[entering]
    road = railroad(result.text)
    road.switch("1").call("reverse")
    road.wait(6)
    road.signal(entering).request()
    road.wait(1)
    assert aspects(road, entering) == ["Medium Approach"]


def test_the_owners_signals_comments_and_line_ends_stay(tmp_path):
    text = plan(
        OHIO, track("main", "east", 'circuit A; signal 2E kind="absolute"; circuit B; circuit C')
    )
    text = text.replace('  { circuit = "C" },', '  # Café curve\n  { circuit = "C" }, # sharp')
    path = tmp_path / "plan.toml"
    path.write_bytes(text.replace("\n", "\r\n").encode("windows-1252"))
    result = wayside("add-signals", path)
    assert re.findall(r"(?m)^(\w+): facing east", result.out) == ["4E", "6E"]
    text = text.replace("[\n", '[\n  { signal = "4E" },\n')
    text = text.replace("  # Café", '  { signal = "6E" },\n  # Café')
    assert path.read_bytes() == text.replace("\n", "\r\n").encode("windows-1252")


def test_a_home_signal_goes_on_its_switchs_board_and_moves_nothing_else():
    main = f'circuit A at="west"; circuit 1T; switch 1 {POWER}, at="east"; circuit B'
    signalled = compiled(add_signals(plan(OHIO, track("main", "east", main))).text).plan
    at = {name: pieces[0].element.at for name, pieces in signalled.graph.nodes.items()}
    assert at == {"2E": "west", "A": "west", "4E": "east", "1T": "west", "1": "east", "B": "east"}


@pytest.mark.parametrize(
    ("tracks", "advice"),
    [
        (
            [
                track("main", "both", f"circuit A; switch 1 {POWER}; circuit B"),
                track("mill", "both", "switch 1; circuit A; bumper end"),
            ],
            "Cut a joint in track mill, just clear of switch 1.",
        ),
        (
            [
                track("main", "both", f"circuit A; switch 1 {POWER}; switch 3 {POWER}; circuit B"),
                track("siding", "both", "switch 1; circuit A; switch 3"),
            ],
            "Cut joints in tracks main and siding, just clear of switch 1 and switch 3.",
        ),
        (
            [
                track(
                    "main",
                    "both",
                    f'circuit A; circuit B; switch 1 {POWER}, diverges="east"; switch 1',
                )
            ],
            "Circuit B comes round to it again",
        ),
        ([track("main", "east", "circuit A", "loop = true")], "Cut circuit A into three or more."),
        (
            [
                track("main", "both", f"circuit A; switch 1 {POWER}", "loop = true"),
                track("branch", "both", "switch 1; circuit B"),
            ],
            "Cut circuit A into three or more.",
        ),
        (
            [
                track(
                    "main",
                    "both",
                    'circuit A; circuit B; switch 1 diverges="east"; diamond D; diamond D; '
                    "switch 1",
                )
            ],
            "just clear of switch 1, on each side. Circuit B comes round to it again",
        ),
        (
            [track("main", "both", "circuit A; circuit B; drawbridge D; bumper end")],
            "Cut a joint in track main, just clear of drawbridge D.",
        ),
        ([track("main", "east", "circuit A; signal 2; circuit A")], "Cut a joint at signal 2,"),
        (
            [track("main", "east", f'circuit A; circuit B detector="none"; switch 1 {POWER}')],
            "Give circuit B a detector.",
        ),
    ],
    ids=[
        *("stub", "siding", "reversing loop", "oval", "oval with a branch", "loop that crosses"),
        *("bridge", "inside a circuit", "no detector"),
    ],
)
def test_it_says_where_a_joint_is_missing(tracks, advice):
    result = add_signals(plan(NICKEL_PLATE, *tracks))
    assert advice in "\n".join(result.advice)
    compiled(result.text)


def test_a_home_that_cannot_read_its_own_circuit_is_opposed_by_a_home():
    main = (
        'circuit A; circuit B; signal 1 facing="east", kind="home"; circuit B; circuit C; circuit D'
    )
    assert "C>B home" in sited(add_signals(plan(NICKEL_PLATE, track("main", "both", main))).text)


def test_two_ways_round_a_loop_over_the_same_leg_are_two_routes():
    dogbone = (
        'switch 1; circuit A; switch 1 kind="spring", diverges="west"; circuit B; '
        'switch 3 diverges="east"; circuit C; switch 3'
    )
    routes = compiled(add_signals(plan(OHIO, track("main", "both", dogbone))).text).routes
    assert len({route.name for route in routes}) == len(list(routes))


def test_a_cutoff_that_turns_trains_against_the_traffic_is_signalled_both_ways():
    main = f'circuit A; switch J {POWER}; circuit B; circuit C; switch K {POWER}, diverges="east"'
    oval = track("main", "east", f"{main}; circuit D", "loop = true")
    text = plan(NICKEL_PLATE, oval, track("cutoff", "both", "switch J; circuit E; switch K"))
    result = add_signals(text)
    assert not result.advice
    assert not protection_of(compiled(result.text)).gaps


def test_a_wrong_plan_is_left_as_it_was(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text(text := plan(OHIO, track("main", "east", "switch 1; circuit A")), "utf-8")
    result = wayside("add-signals", path)
    assert (result.status, path.read_text("utf-8")) == (1, text)
    assert "plan.toml:7: " in result.err


def test_the_cookbook_shows_what_it_writes():
    page = (ROOT / "docs" / "cookbook" / "adding-signals.md").read_text(encoding="utf-8")
    before, after = re.findall(r"(?s)```toml\n# \w+\.toml\n(.*?)```", page)
    assert add_signals(before).text == after


@pytest.mark.parametrize(
    ("lengths", "signals", "short"),
    [
        ((6, 5, 6, 5), 4, None),
        ((None, 3, None, None), 4, None),
        ((6, 1, 6, 5), 3, "333 ft at full size"),
        ((900, 300, 900, 900), 3, "300 ft"),
    ],
)
def test_a_model_is_scaled_up_and_a_short_circuit_is_named(lengths, signals, short):
    options = (f'length="{feet} ft"' if feet else "" for feet in lengths)
    layout = "; ".join(f"circuit {name} {each}" for name, each in zip("ABCD", options, strict=True))
    result = add_signals(plan(NICKEL_PLATE, track("main", "east", layout)))
    assert len(result.reasons) == signals
    expected = [f"Circuit B is too short to be a block: {short}"] if short else []
    assert [line.partition(",")[0] for line in result.advice] == expected
