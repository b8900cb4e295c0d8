"""A panel served from a thread, and a user's way round its page."""

import asyncio
import contextlib
import re
import signal
import subprocess
import sys
import threading
from types import SimpleNamespace

from playwright.sync_api import expect

from wayside.panel.railroads.emulated import Emulated
from wayside.panel.running import Panel, Stage
from wayside.panel.server import listen, serve

PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)

# A controlled siding with a board at each end. Short circuits keep its trains' runs short.
SIDING = """\
name = "Dunmore siding"
rulebook = "nickel-plate-1942"
lever_blocking = true

[tracks.main]
traffic = "both"
layout = [
  { circuit = "WA", length = "1500 ft", at = "west" },
  { signal = "2R", facing = "east", kind = "home" },
  { circuit = "1T" },
  { switch = "1", kind = "power" },
  { signal = "2LA", facing = "west", kind = "home" },
  { circuit = "MT" },
  { signal = "4RA", facing = "east", kind = "home", at = "east" },
  { circuit = "3T" },
  { switch = "3", kind = "power" },
  { signal = "4L", facing = "west", kind = "home" },
  { circuit = "EA", length = "1500 ft" },
]

[tracks.siding]
traffic = "both"
layout = [
  { switch = "1" },
  { signal = "2LB", facing = "west", kind = "home", at = "west" },
  { circuit = "ST" },
  { signal = "4RB", facing = "east", kind = "home", at = "east" },
  { switch = "3" },
]
"""

LINE = """\
name = "Quarry line"
rulebook = "ann-arbor-1960"

[tracks.main]
traffic = "east"
layout = [
  { signal = "2", at = "depot" },
  { circuit = "A" },
  { signal = "4" },
  { circuit = "B" },
  { circuit = "C", at = "quarry" },
  { switch = "stone", lock = "timed" },
  { signal = "6" },
  { circuit = "D" },
]
"""


def saved(folder, text, name="plan.toml"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def served(plan, connect=Emulated, token=None, paused=False):
    panel = Panel(plan, connect)
    panel.desk.paused = paused
    return staged(Stage(connect, panel), token)


@contextlib.contextmanager
def staged(stage, token=None, workshop=None):
    ready, running = threading.Event(), SimpleNamespace()

    async def run(listener):
        running.loop, running.task = asyncio.get_running_loop(), asyncio.current_task()
        with contextlib.suppress(asyncio.CancelledError):
            await serve(stage, listener, token, ready.set, workshop)

    def stop():
        if thread.is_alive():
            running.loop.call_soon_threadsafe(running.task.cancel)
            thread.join()

    with listen("127.0.0.1", 0) as listener:
        port = listener.getsockname()[1]
        thread = threading.Thread(target=lambda: asyncio.run(run(listener)), daemon=True)
        thread.start()
        assert ready.wait(PATIENCE_MS / 1000)
        try:
            url = f"http://127.0.0.1:{port}/"
            yield SimpleNamespace(url=url, port=port, stop=stop, workshop=workshop)
        finally:
            stop()
            stage.close()


@contextlib.contextmanager
def commanded(*arguments, folder=None):
    """`wayside panel` in a process of its own, until Ctrl-C. Its complaints are known after."""
    with subprocess.Popen(
        [sys.executable, "-m", "wayside", "panel", *arguments, "--port", "0", "--no-browser"],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            printed = re.search(r"http://127.0.0.1:(\d+)/(\S*)", process.stdout.readline())
            yield (site := SimpleNamespace(port=int(printed[1]), query=printed[2]))
            process.send_signal(signal.SIGINT)
            _, site.complaints = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 0


def replay(source):
    """Runs a test that the panel exported."""
    exec(source, recorded := {})
    recorded["test_recorded_on_the_panel"]()


class User:
    """Finds things as a screen reader would, by their roles and names."""

    def __init__(self, page):
        self.page = page
        self.card = page.get_by_role("region", name="Selected")
        self.log = page.get_by_role("log")

    def thing(self, title):
        name = re.compile("^" + re.escape(title).replace("/", r"\/") + ": ")
        return self.page.get_by_role("group", name="Track diagram").get_by_role("button", name=name)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, title):
        self.thing(title).click()
        expect(self.card.get_by_role("heading", name=title, exact=True)).to_be_visible()

    def work(self, title, *actions):
        self.click(title)
        for action in actions:
            self.button(action).click()

    def sees(self, title, state):
        """The state must begin the thing's name, and end at a comma or at the end."""
        name = re.compile(re.escape(f"{title}: {state}").replace("/", r"\/") + "(,|$)")
        expect(self.thing(title)).to_have_accessible_name(name)

    def exported_test(self):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name="Export test").click()
        assert download.value.suggested_filename.startswith("test_")
        return download.value.path().read_text(encoding="utf-8")

    def speed(self, times):
        self.page.get_by_label("Speed").select_option(f"{times}×")  # noqa: RUF001
