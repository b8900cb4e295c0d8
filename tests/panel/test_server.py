"""The commands, and whom the server will talk to."""

import asyncio
import contextlib
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from xml.etree import ElementTree

import aiohttp
import pytest

from support.command import wayside
from support.panel import LINE, commanded, saved, served

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}
PATHS = "/", "/main.js", "/live", "/export/test.py", "/export/diagram.svg"


def status(port, path, **headers):
    with contextlib.closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", path, headers=headers | (UPGRADE if "/live" in path else {}))
        return connection.getresponse().status


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with served(saved(tmp_path_factory.mktemp("panel"), LINE), paused=True) as site:
        yield site


@pytest.mark.parametrize("path", PATHS)
def test_a_foreign_host_or_origin_is_refused(site, path):
    port = site.port
    for name in "127.0.0.1", "localhost":
        own = f"{name}:{port}"
        assert status(port, path, Host=own, Origin=f"http://{own}") in (200, 101)
    for host in "elsewhere.test", f"elsewhere.test:{port}", f"127.0.0.1.elsewhere.test:{port}":
        assert status(port, path, Host=host) == 403
        assert status(port, path, Host=host, Origin=f"http://{host}") == 403
    for origin in "http://elsewhere.test", "null", "", f"http://127.0.0.1:{port + 1}":
        assert status(port, path, Origin=origin) == 403


@pytest.mark.parametrize("path", ["/../server.py", "/%2e%2e%2fserver.py", "/plan.toml"])
def test_only_the_page_s_own_files_are_served(site, path):
    assert status(site.port, path) == 404


def test_nonsense_is_answered_and_changes_nothing(site):
    requests = [
        "not JSON",
        "[" * 5000,
        '{"do": ["click"], "thing": {}}',
        '{"do": "speed", "speed": 1e999}',
        '{"do": "speed", "speed": 100000}',
        '{"do": "click", "thing": "rail 0"}',
        '{"do": "act", "thing": "circuit A", "action": "__class__"}',
        '{"do": "add train", "entrance": -1, "dispatched": false}',
        '{"do": "remove", "train": "Train 9"}',
    ]

    async def talk():
        async with aiohttp.ClientSession() as client, client.ws_connect(site.url + "live") as line:
            shown = {}
            for count, request in enumerate(requests, 1):
                await line.send_str(request)
                while shown.get("answered") != count:
                    shown |= await line.receive_json(timeout=60)
                assert shown["choice"]["notice"], request
            return shown

    with ThreadPoolExecutor() as elsewhere:
        shown = elsewhere.submit(asyncio.run, talk()).result()
    assert "indications" not in shown
    assert shown["clock"] == {"time": "0:00:00", "paused": True, "speed": 1}


@pytest.mark.parametrize("options", [(), ("--host", "127.0.0.1")], ids=["plain", "with a token"])
def test_the_command_prints_its_address_and_ends_on_ctrl_c(tmp_path, options):
    with commanded(saved(tmp_path, LINE), *options) as site:
        port, query = site.port, site.query
        assert status(port, "/" + query) == 200
        for path in PATHS if options else ():
            assert status(port, path) == status(port, path + "?token=wr%C3%B6ng") == 403
            assert status(port, path + query) in (200, 101)
            assert status(port, path + query, Origin="http://elsewhere.test") == 403
    assert site.complaints == ""


def test_a_busy_port_is_a_clear_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = wayside("panel", saved(tmp_path, LINE), "--port", port, "--no-browser")
    assert result.status == 1
    assert f"port {port}" in result.err
    assert "--port" in result.err


@pytest.mark.parametrize("command", [("panel", "--no-browser"), ("diagram", "--out", "x.svg")])
def test_a_wrong_plan_is_reported_at_its_line(tmp_path, command):
    plan = saved(tmp_path, LINE.replace('"timed"', '"timd"'))
    result = wayside(command[0], plan, *command[1:])
    assert result.status == 1
    assert result.err.startswith(f"{plan}:12:")


def test_diagram_writes_a_picture_that_stands_alone(tmp_path):
    plan, out = saved(tmp_path, LINE), tmp_path / "line.svg"
    assert wayside("diagram", plan, "--out", out).status == 0
    words = {text.strip() for text in ElementTree.parse(out).getroot().itertext()}
    assert {"2", "A", "stone", "depot", "Clear", "Approach"} <= words
    by_day = out.read_text(encoding="utf-8")
    assert not re.search(r"var\(|href|url\(|<script", by_day)
    assert wayside("diagram", plan, "--out", out, "--dark").status == 0
    assert out.read_text(encoding="utf-8") != by_day
    assert wayside("diagram", plan, "--out", plan).status == 2
    assert plan.read_text(encoding="utf-8") == LINE
