"""Working the railroad from the page, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from support.panel import LINE, SIDING, replay, saved, served
from support.random_plans import plan_text
from wayside.resources import EXAMPLES


def lit_lamps(user, title):
    """The colour of each lamp that the browser paints as lit, from the top down."""
    return user.thing(title).evaluate(
        """(mast) => [...mast.querySelectorAll(".lamp")]
             .filter((lamp) => getComputedStyle(lamp).stroke != "none")
             .map((lamp) => lamp.classList[1])"""
    )


def seconds_of(user, text):
    line = user.log.get_by_role("listitem").filter(has_text=text).last
    hours, minutes, seconds = map(int, line.inner_text().split()[0].split(":"))
    return hours * 3600 + minutes * 60 + seconds


def test_the_wye_lock_from_padlock_to_release(visit):
    wye = "Switch southwest-wye"
    with served(EXAMPLES / "ann_arbor_1960.toml", paused=True) as site:
        user = visit(site.url)
        user.button("Masts").click()
        user.sees("Signal 26", "Approach")
        assert lit_lamps(user, "Signal 26") == ["yellow"]

        user.work(wye, "Remove padlock")
        user.sees("Signal 26", "Stop and Proceed")
        assert lit_lamps(user, "Signal 26") == ["red"]
        expect(user.thing(wye)).to_contain_text("3:00")
        user.button("Step").click()
        expect(user.thing(wye)).to_contain_text("2:59")
        user.button("Throw").click()
        expect(user.card.get_by_role("status")).to_contain_text("is locked")

        user.click("Signal 26")
        expect(user.card).to_contain_text("Rule 291")
        expect(user.card).to_contain_text("restricted speed")
        expect(user.card).to_contain_text("southwest-wye has its padlock off")
        expect(user.thing(wye)).to_have_class(re.compile("cause"))

        user.speed(60)
        user.button("Resume").click()
        user.sees(wye, "normal, padlock off, unlocked")
        user.button("Pause").click()
        assert seconds_of(user, "off, unlocked") - seconds_of(user, "padlock off") in (180, 181)
        user.work(wye, "Throw")
        user.sees(wye, "reverse")
        user.work(wye, "Restore", "Replace padlock", "Resume")
        user.sees(wye, "normal, locked")
        user.sees("Signal 26", "Approach")


@pytest.mark.soak
def test_a_meet_at_a_controlled_siding_and_its_exported_test(visit, tmp_path):
    with served(saved(tmp_path, SIDING)) as site:
        user = visit(site.url)
        trains = user.page.get_by_role("region", name="Trains")
        user.speed(60)
        user.work("Switch 1", "Call reverse")
        user.sees("Switch 1", "reverse")
        user.work("Signal 2R", "Request")
        user.sees("Signal 2R", "Medium Approach")
        user.sees("Circuit ST", "clear, route lined, traffic east")
        user.sees("Circuit MT", "clear")

        user.work("Switch 1", "Call normal")
        expect(user.card.get_by_role("status")).to_contain_text(re.compile("Refused.*2R"))
        expect(user.thing("Signal 2R")).to_have_class(re.compile("cause"))
        user.work("Signal 4L", "Request")
        user.sees("Circuit MT", "clear, route lined, traffic west")

        for entrance in "main, heading east", "main, heading west":
            trains.get_by_role("combobox").select_option(entrance)
            user.button("Run a train").click()
        expect(trains).to_contain_text("stopped at 4RB")
        expect(trains).to_contain_text("stopped at 2LA")
        user.sees("Circuit ST", "occupied")
        user.sees("Circuit MT", "occupied")
        engines = user.page.locator(".trains > g")
        assert engines.nth(0).bounding_box()["y"] > engines.nth(1).bounding_box()["y"] + 50

        for switch, position, signal in ("1", "normal", "2LA"), ("3", "reverse", "4RB"):
            expect(user.thing(f"Switch {switch}")).not_to_have_accessible_name(re.compile("locked"))
            user.work(f"Switch {switch}", f"Call {position}")
            user.sees(f"Switch {switch}", position)
            user.work(f"Signal {signal}", "Request")
        expect(trains.get_by_role("listitem")).to_have_count(0)
        expect(user.log).to_contain_text("Circuit WA: occupied")
        source = user.exported_test()

    replay(source)
    assert 'assert railroad.signal("2R").aspect == "Medium Approach"' in source
    with pytest.raises(AssertionError):
        replay(source.replace('railroad.control("1", "call_reverse")', ""))


def test_a_board_a_link_and_a_wire_fail_safe(visit, tmp_path):
    with served(saved(tmp_path, LINE)) as site:
        user = visit(site.url)
        user.speed(10)
        user.sees("Signal 4", "Clear")

        user.work("Board quarry", "Switch off")
        user.sees("Signal 6", "Dark")
        assert lit_lamps(user, "Signal 6") == []
        user.sees("Circuit D", "no data")
        user.sees("Signal 4", "Stop and Proceed")
        user.click("Signal 4")
        expect(user.card).to_contain_text("quarry")
        expect(user.thing("Board quarry")).to_have_class(re.compile("cause"))
        user.work("Board quarry", "Switch on")
        user.sees("Signal 4", "Clear")

        user.button("Pull link to depot").click()
        user.sees("Board depot", "the link to quarry is down")
        user.sees("Signal 4", "Stop and Proceed")
        user.sees("Signal 6", "Approach")
        user.button("Mend link to depot").click()
        user.sees("Signal 4", "Clear")

        row = user.page.get_by_role("table", name="Pins").get_by_role("row")
        expect(row.filter(has_text="6.yellow")).to_contain_text("high")
        user.button("Cut wire D.clear").click()
        user.sees("Circuit D", "occupied")
        expect(row.filter(has_text="6.yellow")).to_contain_text("low")
        expect(row.filter(has_text="6.red")).to_contain_text("high")
        user.work("Circuit D", "Mend wire")
        user.sees("Signal 6", "Approach")
        expect(user.log).to_contain_text("Board quarry: switched off")
        source = user.exported_test()
    replay(source)


def test_fleeting_cancelling_and_blocking(visit, tmp_path):
    with served(saved(tmp_path, SIDING), paused=True) as site:
        user = visit(site.url)
        user.work("Signal 2LA", "Block lever", "Request")
        user.sees("Signal 2LA", "Stop, lever blocked")
        expect(user.card.get_by_role("status")).to_contain_text(re.compile("Refused.*blocked"))
        user.work("Signal 2LA", "Unblock lever", "Fleet", "Step")
        user.sees("Signal 2LA", "Approach, requested, fleeted")
        user.button("Cancel").click()
        user.sees("Signal 2LA", "Stop, running time")
        expect(user.thing("Signal 2LA")).to_contain_text("2:00")
        user.sees("Circuit 1T", "clear, route locked")
        user.button("Start again").click()
        expect(user.thing("Circuit 1T")).to_have_accessible_name("Circuit 1T: clear")


def test_single_track_shows_which_way_a_train_took_it(visit, tmp_path):
    layout = [{"circuit": "W"}]
    for number, kinds in enumerate(
        [("absolute", "automatic"), ("automatic",) * 2, ("automatic", "absolute")]
    ):
        for facing, kind in zip(("east", "west"), kinds, strict=True):
            layout.append({"signal": f"{number}{facing}", "facing": facing, "kind": kind})
        layout.append({"circuit": f"T{number}"})
    text = plan_text({"main": {"traffic": "both", "layout": layout}}, rulebook="nyc-ohio")
    with served(saved(tmp_path, text), paused=True) as site:
        user = visit(site.url)
        for circuit in "W", "T0", "T1":
            user.work(f"Circuit {circuit}", "Step")
        user.sees("Circuit T1", "occupied, traffic east")
        expect(user.thing("Circuit T1").locator(".forward")).not_to_have_css("fill", "none")
        expect(user.thing("Circuit T1").locator(".backward")).to_have_css("fill", "none")


def test_a_dark_signal_gives_the_indication_that_a_crew_must_obey(visit):
    with served(EXAMPLES / "oval.toml") as site:
        user = visit(site.url)
        user.work("Board main", "Switch off")
        user.click("Signal 2")
        expect(user.card).to_contain_text(re.compile(r"Indication\s*Obey it"))
