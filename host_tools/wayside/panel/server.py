"""Serves the page, and tells each open copy of it what has changed."""

import asyncio
import json
import os
import re
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from aiohttp import WSMsgType, web

from wayside.errors import WaysideError
from wayside.panel.desk import Desk, Seat
from wayside.panel.drawing.picture import PAGE
from wayside.panel.drawing.svg import Appearance
from wayside.panel.editor.routes import editor_app
from wayside.panel.editor.workshop import Workshop
from wayside.panel.guard import guard
from wayside.panel.page_files import files_in
from wayside.panel.running import Panel, Stage

USUAL_PORT = 8513
LARGEST_REQUEST = 16_384
HEARTBEAT_S = 1.0
EDITOR = "/edit/"


class Feed:
    """What one page has been sent, so that only changes need follow."""

    def __init__(self, panel: Panel) -> None:
        self.seat = Seat()
        self._panel = panel
        self._desk: Desk | None = None
        self._indications: dict[str, Appearance] = {}
        self._frame: dict[str, Any] = {}
        self._logged = -1

    def news(self) -> dict[str, Any]:
        desk = self._panel.desk
        news: dict[str, Any] = {}
        if desk is not self._desk:
            self._desk, self._indications = desk, desk.indications
            self._frame, self._logged = {}, -1
            self.seat.notice, self.seat.blamed = "", []
            news["railroad"] = desk.railroad()
        if indications := {
            key: shown for key, shown in desk.indications.items() if self._indications[key] != shown
        }:
            news["indications"] = indications
        if entries := [entry for entry in desk.boards.log if entry.number > self._logged]:
            news["log"], self._logged = entries, entries[-1].number
        frame = desk.frame(self.seat) | {"problems": self._panel.problems}
        news |= {part: value for part, value in frame.items() if self._frame.get(part) != value}
        self._indications, self._frame = desk.indications, frame
        return news


class Site:
    def __init__(self, stage: Stage, token: str | None, workshop: Workshop | None) -> None:
        # A token is for a tablet, and whoever has it must not be able to edit or flash.
        self._stage, self._workshop = stage, None if token else workshop
        self._sockets: set[web.WebSocketResponse] = set()
        self.app = web.Application(middlewares=[guard(token)])
        self.app.router.add_get("/", self._page)
        self.app.router.add_get("/live", self._live)
        self.app.router.add_get("/export/diagram.svg", self._diagram)
        self.app.router.add_get("/export/test.py", self._test)
        if self._workshop:
            self.app.add_subapp(EDITOR, editor_app(self._workshop))
        self.app.router.add_get(r"/{name:[\w-]+\.\w+}", files_in(PAGE))
        self.app.on_shutdown.append(self._hang_up)

    @property
    def _panel(self) -> Panel:
        if self._stage.panel is None:
            raise web.HTTPFound(EDITOR)
        return self._stage.panel

    async def _page(self, request: web.Request) -> web.Response:
        if self._workshop and self._workshop.history:
            await self._stage.set(self._workshop.history.path)
        # The first news comes with the page, so that it never opens empty.
        first = Feed(self._panel).news() | {"editable": self._workshop is not None}
        news = json.dumps(first).replace("<", "\\u003c")
        page = (PAGE / "index.html").read_text(encoding="utf-8").replace('"first news"', news)
        return web.Response(text=page, content_type="text/html")

    async def _diagram(self, request: web.Request) -> web.Response:
        desk = self._panel.desk
        drawing = desk.diagram.file(desk.indications, dark="dark" in request.query)
        return self._download(drawing, "image/svg+xml", "{}.svg")

    async def _test(self, request: web.Request) -> web.Response:
        emulated = self._panel.desk.emulated
        if emulated is None:
            raise web.HTTPNotFound(text="Only work on emulated boards can be replayed as a test.")
        return self._download(emulated.test_source(), "text/plain", "test_{}_recorded.py")

    def _download(self, text: str, content_type: str, name: str) -> web.Response:
        stem = re.sub("[^A-Za-z0-9]+", "_", self._panel.desk.boards.plan.path.stem)
        headers = {"Content-Disposition": f'attachment; filename="{name.format(stem)}"'}
        return web.Response(text=text, content_type=content_type, headers=headers)

    async def _live(self, request: web.Request) -> web.WebSocketResponse:
        page = web.WebSocketResponse(max_msg_size=LARGEST_REQUEST, compress=False, timeout=1)
        feed, wake = Feed(self._panel), asyncio.Event()
        await page.prepare(request)
        wake.set()
        self._sockets.add(page)
        self._panel.listeners.add(wake)
        sender = asyncio.create_task(self._keep_informed(page, feed, wake))
        try:
            async for message in page:
                wanted = _parsed(message.data) if message.type is WSMsgType.TEXT else {}
                if wanted.get("do") == "restart" and self._panel.desk.emulated:
                    feed.seat.answered += 1
                    await self._panel.restart()
                else:
                    self._panel.desk.take(feed.seat, wanted)
                self._panel.announce()
        finally:
            sender.cancel()
            self._sockets.discard(page)
            self._panel.listeners.discard(wake)
        return page

    async def _keep_informed(
        self, page: web.WebSocketResponse, feed: Feed, wake: asyncio.Event
    ) -> None:
        """Silence tells the page that it is stale, so something is sent every second."""
        loop = asyncio.get_running_loop()
        sent_at = 0.0
        with suppress(ConnectionError):
            while await wake.wait():
                wake.clear()
                news = feed.news()
                if news or loop.time() - sent_at > HEARTBEAT_S:
                    sent_at = loop.time()
                    await page.send_json(news)

    async def _hang_up(self, app: web.Application) -> None:
        await asyncio.gather(*(page.close() for page in self._sockets))


def _parsed(text: str) -> dict[str, Any]:
    try:
        request = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return request if isinstance(request, dict) else {}


def listen(address: str, port: int | None) -> socket.socket:
    """On the given port, or else on the usual one, or else on any that is free."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    if port is None:
        with suppress(OSError):
            return socket.create_server((address, USUAL_PORT), family=family)
    try:
        return socket.create_server((address, port or 0), family=family)
    except OSError as error:
        reason = os.strerror(error.errno).lower() if error.errno else str(error)
        fix = "Choose another --port, or stop the program that has it."
        if "in use" not in reason and address != "127.0.0.1":
            fix = "Give --host one of this computer's own addresses, or 0.0.0.0 for all of them."
        raise WaysideError(
            f"Cannot serve on {address} port {port or USUAL_PORT}: {reason}. {fix}"
        ) from None


async def serve(
    panel: Panel | Stage,
    listener: socket.socket,
    token: str | None,
    ready: Callable[[], None],
    workshop: Workshop | None = None,
) -> None:
    """Until cancelled, as Ctrl-C does."""
    stage = panel if isinstance(panel, Stage) else Stage(panel.connect, panel)
    runner = web.AppRunner(Site(stage, token, workshop).app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        ready()
        await stage.run()
    finally:
        await runner.cleanup()
