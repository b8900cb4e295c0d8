"""How a plan is begun, who may edit it, and which files that touches."""

import asyncio
import contextlib
import json
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from unittest.mock import Mock

import pytest
from aiohttp import web
from aiohttp.test_utils import make_mocked_request

from support.command import wayside
from support.editor import Drawing, served
from support.panel import LINE, commanded, saved
from wayside.console import port
from wayside.errors import WaysideError
from wayside.panel.editor import routes
from wayside.panel.editor.workshop import Workshop
from wayside.plan.reader import read_plan
from wayside.resources import STARTER_PLAN

START = json.dumps({"do": "start", "from": "blank", "name": "mine"})
DRAWING = b"""<layout-config><LayoutEditor name="Shelf">
<positionablepoint ident="EB1" type="END_BUMPER" x="0" y="0" connect1name="T1"/>
<positionablepoint ident="EB2" type="END_BUMPER" x="90" y="0" connect1name="T1"/>
<tracksegment ident="T1" blockname="Dock" connect1name="EB1" type1="POS_POINT"
  connect2name="EB2" type2="POS_POINT"/>
</LayoutEditor></layout-config>"""


def ask(port, path, body=None, **headers):
    with contextlib.closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("POST" if body else "GET", path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


def post(port, path, body):
    return json.loads(ask(port, path, body, Origin=f"http://127.0.0.1:{port}")[1])


def test_another_site_cannot_edit(tmp_path):
    with served(folder=tmp_path) as site:
        for path in "/edit/do", "/edit/import?name=mine":
            assert ask(site.port, path, START)[0] == 403
            assert ask(site.port, path, START, Origin="http://elsewhere.test")[0] == 403
        assert ask(site.port, "/edit/news", Host="elsewhere.test")[0] == 403
        assert not list(tmp_path.iterdir())
        assert "said" in post(site.port, "/edit/do", START)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.toml"]


def test_a_tablet_is_offered_no_editor(tmp_path):
    with served(saved(tmp_path, LINE), token="word") as site:
        assert '"editable": false' in ask(site.port, "/?token=word")[1]
        for path in "", "news", "wiring", "ports":
            assert ask(site.port, f"/edit/{path}?token=word")[0] == 404
        own = f"http://127.0.0.1:{site.port}"
        assert ask(site.port, "/edit/do?token=word", START, Origin=own)[0] == 404


def test_another_computer_cannot_edit():
    transport = Mock(get_extra_info={"peername": ("192.0.2.7", 5)}.get)
    with ThreadPoolExecutor() as elsewhere, pytest.raises(web.HTTPForbidden):
        request = make_mocked_request("GET", "/edit/news", transport=transport)
        elsewhere.submit(asyncio.run, routes._only_from_here(request, None)).result()


def test_nonsense_is_refused_and_changes_nothing(tmp_path):
    plan = saved(tmp_path, LINE)
    with served(plan) as site:
        version = site.workshop.overview().version
        requests = [
            {"do": ["add"]},
            {"do": "start", "from": "blank", "name": "other"},
            {"do": "open", "name": "plan.toml"},
            {"do": "add", "tool": "spur", "place": ["main", -7]},
            {"do": "add", "tool": "spur", "place": ["main", 1], "fields": {"layout": "x"}},
            {"do": "change", "place": ["main", 1], "name": "\ud800"},
            {"do": "keep positions", "positions": {"stone": [None]}},
            {"do": "flash", "location": "nowhere", "device": ""},
        ]
        for body in "[" * 5000, *(json.dumps(each | {"version": version}) for each in requests):
            assert post(site.port, "/edit/do", body)["refused"], body
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == [LINE]


def test_only_a_serial_port_is_flashed(tmp_path, monkeypatch):
    monkeypatch.setattr(port, "comports", list)
    drawing = Drawing(tmp_path / "plan.toml", STARTER_PLAN.read_bytes())
    for device in str(drawing.path), "loop://", "":
        with pytest.raises(WaysideError, match="No board is on that port"):
            drawing.do("flash", location="main", device=device)


def test_a_new_plan_stays_in_its_folder_and_replaces_nothing(tmp_path):
    folder = tmp_path / "plans"
    Workshop(None, folder).take({"do": "start", "from": "home", "name": "../out"})
    [plan] = tmp_path.rglob("*.toml")
    assert plan.parent == folder
    with pytest.raises(WaysideError, match="already exists"):
        Workshop(None, folder).take({"do": "start", "from": "blank", "name": "../out"})
    assert read_plan(plan).name == "My home layout"


def test_a_railroad_keeps_a_name_that_no_file_could_have(tmp_path):
    Workshop(None, tmp_path).take({"do": "start", "from": "blank", "name": 'St. Paul / "Soo"'})
    assert read_plan(tmp_path / "St Paul Soo.toml").name == 'St. Paul / "Soo"'


def test_a_jmri_drawing_is_imported(tmp_path):
    with served(folder=tmp_path) as site:
        assert "Line 1" in post(site.port, "/edit/import?name=shelf", b"no XML")["refused"][0]
        assert "said" in post(site.port, "/edit/import?name=shelf", DRAWING)
    assert list(read_plan(tmp_path / "shelf.toml").circuits) == ["Dock"]


def test_a_wrong_plan_says_how_to_open_it_and_a_tablet_needs_a_plan(tmp_path):
    plan = saved(tmp_path, LINE.replace('"timed"', '"timd"'))
    assert "--edit" in wayside("panel", plan, "--no-browser").err
    assert wayside("panel", "--host", "127.0.0.1", "--no-browser").status == 2


@pytest.mark.parametrize(
    "name", [(), pytest.param(("mine",), marks=pytest.mark.soak)], ids=["no plan", "a new name"]
)
def test_the_command_starts_with_no_plan(tmp_path, name):
    with commanded(*name, folder=tmp_path) as site:
        assert ask(site.port, "/")[0] == 302
        assert not list(tmp_path.iterdir())
        post(site.port, "/edit/do", START)
        assert "Track diagram of mine" in ask(site.port, "/")[1]
    assert "Traceback" not in site.complaints
