"""Trains on loops, wyes, stubs, slips and scissors."""

import pytest

from support.layouts import NICKEL_PLATE, plan, railroad, track
from wayside.simulation.demonstration import show
from wayside.simulation.session import Session

EAST, WEST = 'facing="east", kind="home"', 'facing="west", kind="home"'
POWER = 'kind="power"'


def balloon(name, switch):
    return (
        f'signal {name}1 {EAST}; circuit {name}T; switch {switch} {POWER}, diverges="east"; '
        f"signal {name}2 {WEST}; circuit {name}L; signal {name}3 {EAST}; switch {switch}"
    )


LOOP = plan(NICKEL_PLATE, track("main", "both", f"circuit A; {balloon('e', 'P')}"))
DOGBONE = plan(
    NICKEL_PLATE,
    track("one", "both", f"join J; circuit A; {balloon('e', 'P')}"),
    track("other", "both", f"join J; circuit B; {balloon('w', 'Q')}"),
)
WYE = plan(
    NICKEL_PLATE,
    track(
        "main",
        "both",
        f"circuit A; signal a {EAST}; circuit PT; switch P {POWER}; signal b {WEST}; circuit B; "
        f'signal c {EAST}; circuit QT; switch Q {POWER}, diverges="west"; signal d {WEST}; '
        "circuit C",
    ),
    track(
        "north",
        "both",
        f"switch P; signal e {WEST}; circuit D; signal f {EAST}; circuit RT; switch R {POWER}; "
        f"signal g {WEST}; circuit tail; bumper stop",
    ),
    track("south", "both", f"switch Q; signal h {WEST}; circuit E; signal i {EAST}; switch R"),
)
STUBS = plan(
    NICKEL_PLATE,
    track(
        "main",
        "both",
        f"bumper here; circuit A; signal 2 {EAST}; circuit B; signal 3 {WEST}; circuit C; "
        "bumper there",
    ),
)
SLIP = plan(
    NICKEL_PLATE,
    track("one", "east", f"circuit A; signal 2 {EAST}; circuit X; slip 7 {POWER}; circuit B"),
    track("other", "east", f"circuit C; signal 4 {EAST}; circuit Y; slip 7; circuit D"),
)
SCISSORS = plan(
    NICKEL_PLATE,
    track(
        "one",
        "east",
        'signal 2; circuit A; crossover x diverges="east"; crossover y diverges="west"; circuit B',
    ),
    track("other", "east", "signal 4; circuit C; crossover y; crossover x; circuit D"),
)
TWICE = plan(
    NICKEL_PLATE,
    track(
        "main",
        "east",
        'signal 2; circuit A; crossover x diverges="east"; circuit B; circuit C; crossover x; '
        "circuit D",
    ),
)


def run(session, train, seconds=900):
    """The circuits that its head enters, each with the direction that it is heading."""
    seen = []
    for _ in range(seconds):
        session.step(1)
        if train not in session.trains:
            break
        place = train.rails[-1].piece.circuit, train.direction
        if place[0] and place not in seen[-1:]:
            seen.append(place)
    assert not session.accidents
    return ", ".join(map(" ".join, seen))


def test_a_train_turns_on_a_reversing_loop():
    session = Session(railroad(LOOP))
    way = run(session, session.add_train("main", "east"))
    assert way == "A east, eT east, eL east, eT west, A west"
    assert (session.arrived, session.delays) == (1, [])


def test_a_train_turns_on_a_loop_whose_signals_stand_inside_its_switchs_circuit():
    layout = (
        f"circuit A; signal 1 {EAST}; circuit T; signal 2 {EAST}; circuit T; "
        f'switch P {POWER}, diverges="east"; signal 3 {WEST}; circuit K; signal 4 {EAST}; '
        f"circuit L; signal 5 {EAST}; circuit T; signal 6 {EAST}; switch P"
    )
    session = Session(railroad(plan(NICKEL_PLATE, track("main", "both", layout))))
    way = run(session, session.add_train("main", "east"), 1500)
    assert way == "A east, T east, K east, L east, T east, T west, A west"
    assert (session.arrived, session.delays) == (1, [])


@pytest.mark.parametrize(("loop", "turns"), [("circuit T", True), ("", False)])
def test_a_loop_with_no_signal_turns_a_train_only_if_it_has_room(loop, turns):
    main = f"""
        circuit A; signal 1 {EAST}; circuit T detector="none"; switch P {POWER}
        switch Q {POWER}, diverges="east"; circuit B
    """
    leg = "; ".join(filter(None, ["switch P", loop, "switch Q"]))
    session = Session(
        railroad(plan(NICKEL_PLATE, track("main", "both", main), track("leg", "both", leg)))
    )
    list(show(session))
    assert any(entry.text == "Turning a train" for entry in session.timeline) == turns
    assert (session.accidents, session.stranded) == ([], 0)


def test_no_train_is_sent_after_another_past_a_signal_that_cannot_see_it():
    layout = 'circuit A; signal 2; circuit B; signal 4; circuit B; signal 6 kind="order"; circuit C'
    session = Session(railroad(plan(NICKEL_PLATE, track("main", "east", layout))))
    first = session.add_train("main", "east", length=300, speed=5)
    while not any(edge.piece.circuit == "B" for edge in list(first.rails)[:1]):
        session.step(1)
    second = session.offer(session.entrances[0], session.best_journey(session.entrances[0]))
    assert second is None or "B" not in {edge.piece.circuit for edge in second.reach}


def test_a_crew_throws_a_loops_hand_switch_only_once_its_train_is_inside():
    layout = 'circuit A; signal 2 facing="east"; circuit T; switch s diverges="east"; circuit L'
    session = Session(railroad(plan(NICKEL_PLATE, track("main", "both", f"{layout}; switch s"))))
    way = run(session, session.add_train("main", "east"), 1500)
    assert way == "A east, T east, L east, T west, A west"
    assert (session.arrived, session.delays) == (1, [])


def test_a_train_is_railed_on_a_dogbone_and_goes_round_both_ends():
    session = Session(railroad(DOGBONE))
    (entrance,) = session.entrances
    way = run(session, session.add_train(entrance.track, entrance.direction))
    assert all(place in way for place in ("eL east", "wL east", "A west", "B west"))
    assert (session.arrived, session.delays) == (1, [])


def test_a_train_goes_up_one_side_of_a_wye_and_comes_down_the_other():
    session = Session(railroad(WYE))
    list(show(session, "north"))
    story = " ".join(entry.text for entry in session.timeline)
    up, down = story.split("stops at the bumper stop")
    assert ("passes f" in up, "passes h" in down, "leaves by main" in down) == (True, True, True)
    assert (session.accidents, session.delays) == ([], [])


def test_a_train_without_orders_stops_at_a_bumper_and_can_come_back_out():
    line = railroad(STUBS)
    session = Session(line, operator=False)
    train = session.place_train("A", "east")
    line.signal("2").request()
    assert run(session, train, 400) == "A east, B east, C east"
    assert train.state == "stopped at the bumper there"
    train.reverse()
    line.signal("3").request()
    assert run(session, train, 400) == "C west, B west, A west"
    assert train.state == "stopped at the bumper here"


@pytest.mark.parametrize(
    ("position", "expected"),
    [("normal", "A east, X east, B east"), ("reverse", "A east, X east, Y east, D east")],
)
def test_a_slip_leads_straight_across_or_onto_the_other_track(position, expected):
    line = railroad(SLIP)
    line.switch("7").call(position)
    line.wait(5)
    line.signal("2").request()
    session = Session(line, operator=False)
    assert run(session, session.add_train("one", "east")) == expected


def test_each_end_of_a_crossover_in_one_track_has_its_own_points():
    line = railroad(TWICE)
    line.switch("x", "main-2").throw()
    assert line.switch("x", "main").position == "normal"
    line.switch("x").throw()
    session = Session(line, operator=False)
    assert run(session, session.add_train("main", "east")) == "A east, C east, D east"


def test_trains_collide_in_the_middle_of_a_scissors():
    line = railroad(SCISSORS)
    session = Session(line, operator=False)
    trains = [session.add_train(name, "east") for name in ("one", "other")]
    while not all(train.extent() for train in trains):
        session.step(1)
    for name in "xy":
        line.switch(name).throw()
    session.step(120)
    (accident,) = session.accidents
    assert "Train 1 and Train 2 collide at x" in accident.text


def test_a_place_is_told_along_edges_from_tail_to_head():
    session = Session(railroad(STUBS), operator=False)
    train = session.place_train("B", "west", length=2470)
    told = [(each.edge.piece.name, each.start, each.end) for each in train.place()]
    assert told == [("C", 0.75, 1), ("B", 0, pytest.approx(0.985))]


def test_points_beyond_a_signal_in_the_same_circuit_are_lined_before_the_train_comes_onto_it():
    main = f"circuit A; circuit B; signal 2 {EAST}; circuit B; switch 1 {POWER}; circuit C"
    text = plan(
        NICKEL_PLATE, track("main", "east", main), track("leg", "east", "switch 1; circuit D")
    )
    session = Session(railroad(text))
    list(show(session))
    assert (session.arrived, session.accidents, session.delays) == (2, [], [])


def test_the_operator_puts_back_a_signal_that_could_not_see_its_train():
    dark = 'detector="none"'
    main = f"circuit A {dark}; signal 2 {EAST}; circuit B {dark}; switch 1 {POWER}"
    text = plan(
        NICKEL_PLATE,
        track("main", "east", main),
        track("leg", "east", f"switch 1; circuit D {dark}"),
    )
    session = Session(railroad(text))
    list(show(session))
    assert (session.arrived, session.accidents, session.delays) == (2, [], [])


def test_trains_cover_the_eyes_that_they_pass():
    blocks = (f'signal {n}; eye e{n}; circuit T{n} detector="eyes"' for n in (1, 2))
    line = railroad(plan(NICKEL_PLATE, track("main", "east", f"{'; '.join(blocks)}; eye e3")))
    session = Session(line)
    train = session.add_train("main", "east", length=300)
    while [span.circuit for span in train.extent()] != ["T2"]:
        session.step(1)
    session.step(10)
    assert [line.signal(name).aspect for name in "12"] == ["Approach", "Stop and Proceed"]


@pytest.mark.parametrize("word", ["switch", "crossover"])
def test_a_crew_keeps_its_train_off_a_circuit_that_would_lock_the_points(word):
    points = f'{word} x diverges="west", motor="servo", detector_locking=true'
    tracks = [track("north", "east", f"circuit W; signal 2; circuit N; {points}; circuit E")]
    if word == "crossover":
        tracks.append(track("south", "west", "circuit S; crossover x; signal 3; circuit U"))
    session = Session(railroad(plan(NICKEL_PLATE, *tracks)))
    list(show(session))
    assert (session.accidents, session.delays) == ([], [])
    assert session.arrived > len(tracks)


def test_a_crew_works_a_switch_by_its_toggle():
    main = 'signal 2; circuit A; switch mill motor="servo", contacts="none", lock="timed"'
    session = Session(railroad(plan(NICKEL_PLATE, track("main", "east", main))))
    list(show(session))
    assert (session.arrived, session.accidents, session.delays) == (3, [], [])
