"""`why` gives the true cause and its cure: doing what it says clears the signal."""

import random
from contextlib import suppress

import pytest

from support.layouts import (
    NICKEL_PLATE,
    OHIO,
    advance,
    clears,
    obeys,
    plan,
    railroad,
    restart,
    track,
)
from support.random_plans import fitted_plan, model_plan, random_plan
from support.random_plans.alterations import altered_plan
from support.random_plans.evenings import evening_plan
from support.small_railroads import PASSING_SIDING
from wayside import HarnessError, SwitchLocked

LONG_ENOUGH = 400
SLOW = ("wait", "time out", "give up", "take turn")
ROUNDS = 12


class Maintainer:
    """Does what an explanation says, in the order that it says, and nothing more."""

    def __init__(self, text):
        self.road = railroad(text)
        self.plan, self.routes = self.road.plan, self.road.compiled.routes

    def follow(self, explanation):
        for cure in explanation.cures:
            assert cure.words in explanation.sentence
            self.do(cure.action, cure.thing)
            self.road.wait(LONG_ENOUGH if cure.action in SLOW else 7)

    def do(self, action, thing):
        road = self.road
        match action:
            case "wait":
                pass
            case "vacate":
                road.circuit(thing).vacate()
            case "occupy":
                road.circuit(thing).occupy()
            case "time out":
                road.signal(thing).cancel()
            case "give up" | "take turn":
                if action == "give up" and "cancel" in road.controls(thing):
                    road.signal(thing).cancel()
                for name in self.plan.circuits:
                    road.circuit(name).vacate()
            case "approach":
                rear = self.routes.circuit_in_rear(self.routes.of_signal[thing][0])
                road.circuit(rear[0]).occupy()
            case "line normal" | "line reverse":
                self.line(thing, action.removeprefix("line "))
            case "relock":
                self.line(thing, "normal")
                road.switch(thing).replace_padlock()
            case "padlock":
                road.switch(thing).replace_padlock()
            case "bolt":
                self.line(thing, "normal")
                road.switch(thing).close_bolt()
            case "derailing":
                self.line(thing, "normal")
            case "free":
                road.switch(thing).free()
            case "motor":
                road.switch(thing).select("motor")
            case "reseal":
                road.switch(thing).reset_seal()
            case "close bridge":
                road.drawbridge(thing).close()
            case "reconnect":
                road.location(thing).power_on()
                for name in self.plan.locations:
                    road.location(name).power_on()
                    road.location(name).connect()
            case _:
                self.road.control(thing, action)

    def line(self, name, position):
        switch, element = self.road.switch(name), self.plan.switches[name]
        if element.has_toggle:
            switch.set_toggle(position)
        if element.has_motor:
            switch.call(position)
        if element.powered:
            return
        if position == "normal":
            switch.restore()
        else:
            if element.lock == "bolt":
                switch.open_bolt()
            elif element.lock:
                switch.remove_padlock()
                if element.lock == "controlled":
                    switch.release()
                self.road.wait(LONG_ENOUGH)
            switch.throw()

    def meddle(self, dice):
        road, plan = self.road, self.plan
        deeds = [road.circuit(name).occupy for name in plan.circuits]
        deeds += [road.drawbridge(name).open for name in plan.drawbridges]
        deeds += [road.location(dice.choice(list(plan.locations))).power_off]
        for name in plan.switches:
            switch = road.switch(name)
            deeds += [switch.throw, switch.remove_padlock, switch.open_bolt, switch.break_seal]
            deeds += [lambda s=switch: s.call("reverse"), lambda s=switch: s.select("hand")]
            deeds += [switch.jam] if plan.switches[name].powered else []
        for name in plan.signals:
            deeds += [road.signal(name).request] * 2 + [road.signal(name).block]
        for deed in dice.choices(deeds, k=12):
            with suppress(HarnessError, SwitchLocked):
                deed()
            road.wait(dice.choice([0.1, 4, 10]))


def does_what_it_is_told(make, seed):
    dice, maintainer = random.Random(seed), Maintainer(make(seed))
    maintainer.meddle(dice)
    road, told = maintainer.road, []
    at_stop = [name for name in maintainer.plan.signals if road.signal(name).reading == "Stop"]
    signal = road.signal(dice.choice(at_stop))
    while signal.reading == "Stop" and "unlit" not in signal.why:
        told.append(signal.why)
        assert signal.explanation.cures and len(told) <= ROUNDS, told
        maintainer.follow(signal.explanation)


@pytest.mark.parametrize("seed", range(4))
def test_doing_what_why_says_clears_the_signal(seed):
    does_what_it_is_told(random_plan, seed)


@pytest.mark.soak
@pytest.mark.parametrize("make", [random_plan, fitted_plan, model_plan])
@pytest.mark.parametrize("seed", range(20, 32))
def test_it_does_on_many_railroads(make, seed):
    does_what_it_is_told(make, seed)


@pytest.mark.soak
@pytest.mark.parametrize("seed", [25, 30, 33, 98, 104, 130])
def test_it_does_with_toggles_and_motors(seed):
    does_what_it_is_told(evening_plan, seed)


@pytest.mark.soak
def test_it_never_asks_for_cars_to_be_left():
    does_what_it_is_told(altered_plan, 292)


def test_it_speaks_of_the_route_for_which_the_switches_are_lined():
    main = """
        circuit a; signal E facing="east", kind="home"; circuit b; switch p kind="power"
        signal W1 facing="west", kind="home"; circuit c; signal E1 facing="east", kind="home"
        circuit d; switch q kind="power"; signal W facing="west", kind="home"; circuit e
    """
    loop = """switch p; signal W2 facing="west", kind="home"; circuit f
        signal E2 facing="east", kind="home"; switch q"""
    road = railroad(plan(NICKEL_PLATE, track("main", "both", main), track("loop", "both", loop)))
    assert obeys(road, "p", "reverse") and obeys(road, "q", "reverse")
    for name in "WE":
        road.signal(name).request()
        road.wait(1)
    assert set(road.signal("E").explanation.things) == {"E", "W"}
    assert "has not been requested" not in road.signal("E").why
    assert road.why_refused("E", "request").things == ("W",)


def test_it_says_that_a_lever_is_blocked():
    layout = 'circuit a; signal h kind="home", blocking=true; circuit b'
    road = railroad(plan(NICKEL_PLATE, track("main", "east", layout)))
    road.signal("h").block()
    road.wait(1)
    road.signal("h").request()
    road.wait(1)
    assert road.signal("h").why == (
        "Signal h shows Stop: the lever of h is blocked. "
        "To cure it, unblock the lever of h; then request signal h."
    )


def test_it_tells_a_train_that_wants_to_go_back_over_a_diamond_to_press_the_release():
    ours = """circuit a; signal E facing="east", kind="home"; circuit b
        diamond d interlocking="automatic"; signal W facing="west", kind="home"; circuit c"""
    theirs = 'circuit p; signal N kind="home"; circuit q; diamond d'
    road = railroad(plan(OHIO, track("ours", "both", ours), track("theirs", "east", theirs)))
    advance(road, "a b c")
    assert "press the release at signal W" in road.signal("W").why
    assert "requested" not in road.signal("W").why
    road.signal("W").release()
    road.wait(1)
    assert road.signal("W").aspect == "Approach"


def test_it_tells_a_request_from_a_train_and_from_time_as_what_locks_a_route():
    layout = 'circuit a; signal h kind="home"; circuit b; switch p kind="power"; circuit c'
    road = railroad(plan(NICKEL_PLATE, track("main", "east", layout)))

    def cure_after(deed):
        deed()
        road.wait(7)
        (cure,) = road.why_refused("p", "call_reverse").cures
        return cure.words

    assert cure_after(road.signal("h").request) == "cancel signal h, and let its time lock run"
    assert cure_after(road.circuit("b").occupy) == "clear circuit b"
    assert cure_after(road.circuit("b").vacate) == "wait"


def cures_of(explanation):
    return [cure.words for cure in explanation.cures]


def test_it_frees_a_switch_before_it_says_to_line_it():
    road = railroad(PASSING_SIDING)
    assert clears(road, "MW")
    assert cures_of(road.signal("SW").explanation) == [
        "cancel signal MW, and let its time lock run",
        "line switch west-switch reverse",
        "request signal SW",
    ]
    road = railroad(PASSING_SIDING)
    advance(road, "WT")
    assert cures_of(road.signal("SW").explanation)[0] == "clear circuit WT"


def test_it_offers_a_call_on_only_where_one_would_be_taken():
    road = railroad(PASSING_SIDING)
    assert clears(road, "WE")
    advance(road, "W WT M")
    assert "call on" not in road.signal("EW").why
    assert clears(road, "ME")
    advance(road, "ET E")
    assert road.signal("EW").why.endswith("call on signal EW.")
    assert clears(road, "EW", call_on=True)


def test_it_says_to_move_a_toggle_that_stands_against_a_call():
    layout = 'circuit a; switch p kind="power", lever="toggle"'
    road = railroad(plan(NICKEL_PLATE, track("main", "east", layout)))
    refusal = road.why_refused("p", "call_reverse")
    assert cures_of(refusal) == ["move the toggle of switch p to reverse"]


def test_it_says_that_points_have_stuck_and_lines_them_one_way_only():
    main = 'circuit a; signal h kind="home"; circuit b; switch p kind="power", lever="toggle"'
    leg = track("leg", "east", "switch p; circuit d")
    road = railroad(plan(NICKEL_PLATE, track("main", "east", f"{main}; circuit c"), leg))
    road.switch("p").jam()
    road.switch("p").set_toggle("reverse")
    road.wait(30)
    assert cures_of(road.signal("h").explanation) == [
        "free the points of switch p, and check its motor",
        "line switch p reverse",
        "request signal h",
    ]


def test_it_says_to_unlock_a_switch_that_must_be_opened():
    main = track("main", "east", 'signal 2; circuit b; switch p lock="timed"; circuit c')
    road = railroad(plan(NICKEL_PLATE, main, track("leg", "east", "circuit d; signal 4; switch p")))
    assert cures_of(road.signal("4").explanation) == ["unlock switch p, and line it reverse"]


def test_it_says_how_to_learn_where_a_decoder_has_put_its_points():
    main = track("main", "east", 'signal 2; circuit b; switch p dcc=5, contacts="none"')
    road = railroad(plan(NICKEL_PLATE, main, '[locations.main]\ndcc = { pin = "GP2" }'))
    assert cures_of(road.signal("2").explanation) == ["send switch p normal from a throttle"]
    road.dcc.off()
    road.wait(2)
    assert "turn the command station on" in road.signal("2").why
    (cure,) = cures_of(railroad(plan(NICKEL_PLATE, main)).signal("2").explanation)
    assert cure.startswith("give one location dcc =")


def test_it_names_a_train_in_the_way_of_a_signal_that_is_not_yet_requested_or_is_called_on():
    road = railroad(plan(NICKEL_PLATE, track("main", "east", 'signal h kind="home"; circuit b')))
    advance(road, "b")
    assert cures_of(road.signal("h").explanation) == ["clear circuit b", "request signal h"]
    assert clears(road, "h", call_on=True)
    assert "signal h has been called on" in road.signal("h").why
    assert cures_of(road.signal("h").explanation) == ["request signal h once its track is clear"]


@pytest.mark.parametrize("thrown", "pq")
def test_it_does_not_take_one_switch_from_each_of_two_routes(thrown):
    main = """circuit a; signal h kind="home"; circuit b; switch p kind="power"; circuit c
        switch q kind="power"; circuit d"""
    leg = track("leg", "east", "switch p; circuit s; switch q")
    road = railroad(plan(NICKEL_PLATE, track("main", "east", main), leg))
    assert obeys(road, thrown, "reverse")
    lining, _ = road.signal("h").explanation.cures
    assert obeys(road, lining.thing, lining.action.removeprefix("line "))
    assert clears(road, "h")


def test_it_says_to_wait_for_a_target_that_has_been_called():
    ours = 'circuit a; signal 1; circuit b; diamond d target="horizontal"'
    theirs = 'circuit p; signal 3; circuit q; diamond d target="vertical"'
    road = railroad(plan(OHIO, track("ours", "east", ours), track("theirs", "east", theirs)))
    advance(road, "a")
    assert cures_of(road.signal("3").explanation) == ["call the target at d vertical"]
    road.target("d").call("vertical")
    road.wait(5)
    assert cures_of(road.signal("3").explanation) == ["wait"]


def test_on_single_track_it_blames_the_line_and_never_the_want_of_a_train_to_follow():
    layout = """signal 2 facing="east", kind="absolute"; circuit a; signal 4 facing="east"
        circuit b; signal 5 facing="west", kind="absolute" """
    road = railroad(plan(OHIO, track("main", "both", layout)))
    restart(road)
    road.wait(1)
    assert cures_of(road.signal("2").explanation) == ["wait"]
