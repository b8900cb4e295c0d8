"""The editor's addresses. They exist only for a browser on this computer."""

import asyncio
import json
import threading
from collections.abc import Callable
from concurrent.futures import Future
from ipaddress import ip_address
from typing import TypeVar

from aiohttp import web
from aiohttp.typedefs import Handler

from wayside.errors import PlanError, WaysideError
from wayside.jmri.layout.importer import LARGEST_LAYOUT
from wayside.panel.drawing.picture import PAGE
from wayside.panel.editor.workshop import Workshop
from wayside.panel.page_files import files_in
from wayside.wiring.sheet.page import page_of

Result = TypeVar("Result")
FILES = PAGE / "editor"
SHEET_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'"


def editor_app(workshop: Workshop) -> web.Application:
    async def page(request: web.Request) -> web.Response:
        text = (FILES / "index.html").read_text(encoding="utf-8")
        return web.Response(text=text, content_type="text/html")

    async def news(request: web.Request) -> web.Response:
        return web.json_response(await _aside(lambda: workshop.news(request.query.get("seen"))))

    async def verdict(request: web.Request) -> web.Response:
        return web.json_response(await _aside(workshop.verdict))

    async def ports(request: web.Request) -> web.Response:
        return web.json_response(await _aside(workshop.ports))

    async def wiring(request: web.Request) -> web.Response:
        text = await _aside(lambda: page_of(workshop.compiled()))
        headers = {"Content-Security-Policy": SHEET_POLICY}
        return web.Response(text=text, content_type="text/html", headers=headers)

    async def take(request: web.Request) -> web.Response:
        try:
            wanted = json.loads(await request.read())
        except (ValueError, RecursionError):
            wanted = None
        said = await _aside(lambda: workshop.take(wanted if isinstance(wanted, dict) else {}))
        return web.json_response({"said": said})

    async def drawing(request: web.Request) -> web.Response:
        if (request.content_length or LARGEST_LAYOUT + 1) > LARGEST_LAYOUT:
            raise WaysideError(f"Choose a JMRI panel file of under {LARGEST_LAYOUT // 10**6} MB.")
        data, name = await request.content.read(), request.query.get("name")
        return web.json_response(
            {"said": await _aside(lambda: workshop.import_drawing(name, data))}
        )

    async def close(app: web.Application) -> None:
        await _aside(workshop.close)

    app = web.Application(middlewares=[_only_from_here])
    for name, handler in {"": page, "news": news, "verdict": verdict, "ports": ports}.items():
        app.router.add_get(f"/{name}", handler)
    app.router.add_get("/wiring", wiring)
    app.router.add_get("/{name}", files_in(FILES))
    app.router.add_post("/do", take)
    app.router.add_post("/import", drawing)
    app.on_shutdown.append(close)
    return app


@web.middleware
async def _only_from_here(request: web.Request, handler: Handler) -> web.StreamResponse:
    """The panel's guard has refused any Origin but its own. A change must also show one."""
    if not (request.remote and ip_address(request.remote).is_loopback):
        raise web.HTTPForbidden(text="A plan is edited only on the computer that holds it.")
    if request.method == "POST" and "Origin" not in request.headers:
        raise web.HTTPForbidden(text="A plan is edited only from the panel's own page.")
    try:
        return await handler(request)
    except PlanError as error:
        reasons = [problem.message for problem in error.problems]
    except (WaysideError, OSError) as error:
        reasons = [str(error)]
    return web.json_response({"refused": list(dict.fromkeys(reasons))})


async def _aside(work: Callable[[], Result]) -> Result:
    """In a thread that Ctrl-C need not wait for, as it would for a long proof in asyncio's own."""
    outcome: Future[Result] = Future()

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(outcome)
