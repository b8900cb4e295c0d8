"""Serves the scripts, style sheets and icon of a page, and no other file."""

from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def files_in(folder: Path) -> Handler:
    """For a route that has a {name}."""
    files = {file.name: file for file in folder.iterdir() if file.suffix in TYPES}

    async def serve(request: web.Request) -> web.Response:
        file = files.get(request.match_info["name"])
        if file is None:
            raise web.HTTPNotFound
        return web.Response(text=file.read_text(encoding="utf-8"), content_type=TYPES[file.suffix])

    return serve
