"""Entrance and exit, and a board that can be read, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from support.panel import SIDING, replay, saved, served
from support.random_plans import double_ended_yard, long_line

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "is_mobile": True}
SMALLEST_NAME = """() => Math.min(...[...document.querySelectorAll("#board .name")].map(
  (name) => parseFloat(getComputedStyle(name).fontSize) * name.getScreenCTM().a))"""


def exits(user):
    return user.page.locator("#board .thing.exit")


def test_two_clicks_line_a_yard_and_a_refusal_says_why(visit, tmp_path):
    with served(saved(tmp_path, double_ended_yard(6))) as site:
        user = visit(site.url, **LAPTOP)
        user.speed(10)
        before = user.thing("Signal E5").locator(".name").bounding_box()
        user.click("Signal IN")
        expect(exits(user)).to_have_count(7)
        assert user.thing("Signal E5").locator(".name").bounding_box() == before
        user.thing("Signal E5").click()
        user.sees("Circuit Y5", "clear, route lined, traffic east")
        user.sees("Switch a5", "normal, locked")
        user.sees("Switch a4", "reverse, locked")
        expect(exits(user)).to_have_count(0)

        user.click("Signal W2")
        user.thing("Circuit West").click()
        expect(user.card.get_by_role("status")).to_contain_text(re.compile("refused.*signal IN"))
        expect(user.thing("Signal IN")).to_have_class(re.compile("cause"))
        user.sees("Circuit West", "clear")
        source = user.exported_test()
    assert 'railroad.signal("IN").request(to="E5")' in source
    replay(source)


def test_the_keyboard_lines_a_route_through_two_plants_on_two_boards(visit, tmp_path):
    with served(saved(tmp_path, SIDING)) as site:
        user = visit(site.url)
        keyboard = user.page.keyboard
        user.speed(10)
        user.work("Switch 3", "Call reverse")
        user.thing("Signal 2R").focus()
        keyboard.press("Enter")
        expect(exits(user)).to_have_count(3)
        keyboard.press("Escape")
        expect(exits(user)).to_have_count(0)
        keyboard.press("Enter")
        expect(exits(user)).to_have_count(3)
        for _ in range(3):
            keyboard.press("x")
        expect(user.thing("Circuit EA")).to_be_focused()
        expect(user.thing("Circuit EA")).to_have_accessible_description(re.compile("exit"))
        keyboard.press("Enter")
        user.sees("Signal 4RA", "Approach")
        user.sees("Signal 2R", "Clear")


def test_a_long_refusal_leaves_the_controls_in_view(visit, tmp_path):
    with served(saved(tmp_path, SIDING), paused=True) as site:
        user = visit(site.url, **LAPTOP)
        user.work("Signal 2R", "Request")
        user.work("Signal 2LB", "Block lever", "Request")
        refusal = user.card.get_by_role("status")
        expect(refusal).to_contain_text("To cure it")
        for part in refusal, *(user.card.get_by_label(name) for name in ("Operator", "Route")):
            expect(part).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("screen", [LAPTOP, TABLET], ids=["laptop", "tablet"])
def test_a_yard_fits_with_readable_names_and_an_idle_desk_is_small(visit, tmp_path, screen):
    with served(saved(tmp_path, double_ended_yard(6)), paused=True) as site:
        user = visit(site.url, **screen)
        page = user.page
        user.button("Fit").click()
        assert page.evaluate(SMALLEST_NAME) >= 9
        expect(page.get_by_role("group", name="Overview")).to_be_hidden()
        assert page.locator(".desk").bounding_box()["height"] < screen["viewport"]["height"] / 5

        user.click("Circuit Y3")
        while user.button("Masts").get_attribute("aria-pressed") == "false":
            user.button("Zoom in").click()
        expect(user.thing("Signal IN")).to_contain_text("Stop")
        user.sees("Circuit Y3", "occupied")


def test_the_overview_steers_along_a_long_railroad(visit, tmp_path):
    with served(saved(tmp_path, long_line(60)), paused=True) as site:
        user = visit(site.url, viewport={"width": 900, "height": 600})
        overview = user.page.get_by_role("group", name="Overview")
        things = user.page.locator("#board .thing.signal")
        places = things.evaluate_all("all => all.map((each) => each.getBoundingClientRect().x)")
        rightmost = things.nth(places.index(max(places)))
        assert user.page.evaluate(SMALLEST_NAME) >= 9
        assert rightmost.bounding_box()["x"] > 900
        overview.click(position={"x": overview.bounding_box()["width"] - 2, "y": 10})
        at_the_end = rightmost.bounding_box()["x"]
        assert at_the_end < 900
        overview.press("ArrowLeft")
        assert rightmost.bounding_box()["x"] > at_the_end + 200
