"""The page itself: reloading, keyboard, touch, themes, exports and awkward names."""

import json
import re
from xml.etree import ElementTree

from playwright.sync_api import expect

from support.panel import LINE, replay, saved, served
from wayside.rulebooks.reader import built_in_path


def test_saving_reloads_and_a_mistake_leaves_the_last_good_railroad_up(visit, tmp_path):
    rules = built_in_path("ann-arbor-1960").read_text(encoding="utf-8")
    saved(tmp_path, rules, "rules.toml")
    text = LINE.replace("ann-arbor-1960", "rules.toml")
    with served(saved(tmp_path, text)) as site:
        user = visit(site.url)
        saved(tmp_path, text.replace('circuit = "B"', 'circiut = "B"'))
        expect(user.page.get_by_role("alert")).to_contain_text("plan.toml:10:")
        user.click("Circuit A")
        user.sees("Signal 2", "Stop and Proceed")

        saved(tmp_path, text.replace('"B"', '"Birch"'))
        user.sees("Circuit Birch", "clear")
        user.sees("Signal 2", "Clear")
        expect(user.page.get_by_role("alert")).to_have_count(0)

        saved(tmp_path, "nonsense\n" + rules, "rules.toml")
        expect(user.page.get_by_role("alert")).to_contain_text("rules.toml:1:")

        site.stop()
        expect(user.page.get_by_role("alert").first).to_contain_text("stale")
        expect(user.page.get_by_role("main")).to_have_css("filter", "grayscale(1)")


def test_by_keyboard_alone(visit, tmp_path):
    with served(saved(tmp_path, LINE)) as site:
        user = visit(site.url)
        keyboard, focused = user.page.keyboard, user.page.locator(":focus")
        user.page.get_by_role("link", name="Skip the diagram").focus()
        keyboard.press("Tab")
        expect(user.thing("Signal 2")).to_be_focused()
        keyboard.press("ArrowRight")
        keyboard.press("Space")
        expect(focused).to_have_accessible_name("Circuit A: occupied")
        user.sees("Signal 2", "Stop and Proceed")

        for key in ["ArrowRight"] * 4 + ["Enter"]:
            keyboard.press(key)
        expect(user.button("Remove padlock")).to_be_visible()
        for key in "a", "Tab", "Enter":
            keyboard.press(key)
        expect(focused).to_have_text("Replace padlock")
        keyboard.press("Escape")
        expect(user.thing("Switch stone")).to_be_focused()
        keyboard.press("p")
        expect(user.button("Resume")).to_be_visible()


def test_by_touch_on_a_tablet(visit, tmp_path):
    with served(saved(tmp_path, LINE), token="sesame") as site:
        size = {"width": 768, "height": 1024}
        user = visit(site.url + "?token=sesame", viewport=size, has_touch=True, is_mobile=True)
        user.thing("Circuit B").tap()
        user.sees("Signal 4", "Stop and Proceed")
        assert "sesame" not in user.page.url
        assert user.button("Vacate").bounding_box()["height"] >= 40
        assert user.page.evaluate("document.documentElement.scrollWidth") == size["width"]

        screen = user.page.context.new_cdp_session(user.page)

        def slide(*moments):
            for index, fingers in enumerate([*moments, []]):
                kind = "touchStart" if index == 0 else "touchMove" if fingers else "touchEnd"
                points = [{"x": x, "y": 330} for x in fingers]
                screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

        before = user.thing("Signal 4").bounding_box()
        slide(*([380 - spread, 380 + spread] for spread in range(40, 200, 30)))
        zoomed = user.thing("Signal 4").bounding_box()
        assert zoomed["width"] > 1.5 * before["width"]
        left = user.page.evaluate("document.getElementById('board').scrollLeft")
        slide(*([x] for x in range(500, 300, -40)))
        user.page.wait_for_function(
            "left => document.getElementById('board').scrollLeft > left", arg=left
        )


def test_pan_zoom_themes_and_the_exported_picture(visit, tmp_path):
    with served(saved(tmp_path, LINE)) as site:
        user = visit(site.url, color_scheme="dark")
        page, circuit = user.page, user.thing("Circuit B")
        fitted = circuit.bounding_box()
        for _ in range(3):
            user.button("Zoom in").click()
        zoomed = circuit.bounding_box()
        assert zoomed["width"] > 1.8 * fitted["width"]
        expect(page.get_by_role("group", name="Overview")).to_be_visible()
        circuit.hover()
        page.mouse.down()
        page.mouse.move(zoomed["x"] - 200, zoomed["y"], steps=4)
        page.mouse.up()
        assert circuit.bounding_box()["x"] < zoomed["x"] - 150
        user.button("Fit").click()
        assert circuit.bounding_box() == fitted
        expect(page.get_by_role("group", name="Overview")).to_be_hidden()

        user.click("Circuit A")
        expect(circuit).to_have_accessible_name("Circuit B: clear")
        face = page.locator(".face")
        expect(face).to_have_css("fill", re.compile(r"rgb\(\d\d, \d\d, \d\d\)"))
        user.button("Change between light and dark").click()
        expect(face).to_have_css("fill", re.compile(r"rgb\(2\d\d, 2\d\d, 2\d\d\)"))

        with page.expect_download() as download:
            page.get_by_role("link", name="Export SVG").click()
        picture = ElementTree.parse(download.value.path())
        assert picture.find(".//*[@aria-label='Signal 2: Stop and Proceed']") is not None


def test_names_stay_text(visit, tmp_path):
    names = {
        "Quarry line": "</script><script>alert(1)</script>",
        "A": "<img src=x onerror=alert(2)>",
        "2": "\"'); import os #\\",
        "stone": "&amp; ]]> {x} %s",
        "quarry": "<b>q: r</b>",
    }
    text = LINE
    for plain, awkward in names.items():
        text = text.replace(json.dumps(plain), json.dumps(awkward))
    with served(saved(tmp_path, text, "it's \u00e9.toml")) as site:
        user = visit(site.url)
        expect(user.page.get_by_role("heading", level=1)).to_have_text(names["Quarry line"])
        diagram = user.page.get_by_role("group", name="Track diagram")
        for name in list(names.values())[1:]:
            expect(diagram.get_by_text(name, exact=True)).to_be_visible()
        diagram.get_by_text(names["A"]).click()
        expect(user.log).to_contain_text(f"Signal {names['2']}: Stop and Proceed")
        user.work(f"Switch {names['stone']}", "Remove padlock")
        user.work(f"Board {names['quarry']}", "Switch off")
        expect(user.button("Switch on")).to_be_visible()
        assert user.page.locator("main img, main script, svg b").count() == 0

        picture = ElementTree.fromstring(
            user.page.request.get(site.url + "export/diagram.svg").body()
        )
        assert set(names.values()) - set(picture.itertext()) == {names["Quarry line"]}
        replay(user.exported_test())
