"""From a click on the panel to its result on the screen, in Chromium, on the largest example."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from statistics import median, quantiles

from playwright.sync_api import Page, sync_playwright

from benchmarks.figures import Figure, at_most, table
from wayside.plan.reader import read_plan
from wayside.resources import example_plans

CLICKS = 60
TARGET_MS = 100
TRAINS = 4

# The browser times it: from the click until the frame that shows the circuit changed is drawn.
STOPWATCH = """(circuit) => {
  window.took = new Promise((resolve) => {
    circuit.addEventListener("click", (click) => {
      const stop = () => resolve(performance.now() - click.timeStamp);
      const watcher = new MutationObserver(() => {
        watcher.disconnect();
        requestAnimationFrame(() => setTimeout(stop));
      });
      watcher.observe(circuit, { attributeFilter: ["data-look"] });
    }, { once: true });
  });
}"""


def clicks(page: Page, what: str) -> Figure:
    circuits = page.locator('.circuit[data-look~="clear"]').element_handles()
    times = []
    for circuit in circuits[: CLICKS // 2]:
        for _ in "occupy", "vacate":
            circuit.evaluate(STOPWATCH)
            circuit.click()
            times.append(page.evaluate("window.took"))
    note = f"95th percentile of {len(times)} clicks; median {median(times):.0f} ms"
    return at_most(what, quantiles(times, n=20)[-1], TARGET_MS, "ms", note)


def figures() -> Iterator[Figure]:
    plan = max(map(read_plan, example_plans()), key=lambda plan: len(plan.graph.nodes))
    what = f"Click to result on the panel, {plan.path.name} ({len(plan.signals)} signals)"
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        yield Figure(what, "not measured: Chromium is not installed")
        return
    command = [sys.executable, "-m", "wayside", "panel", str(plan.path), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            assert server.stdout
            with sync_playwright() as playwright:
                page = playwright.chromium.launch(executable_path=program).new_page()
                page.goto(server.stdout.readline().split()[-1])
                yield clicks(page, what)
                page.get_by_label("Line its routes").check()
                for entrance in range(TRAINS):
                    page.get_by_label("Where the train comes on").select_option(index=entrance)
                    page.get_by_role("button", name="Run a train").click()
                page.get_by_label("Speed").select_option("10")
                page.wait_for_timeout(5000)
                trains = page.locator("#trains li").count()
                yield clicks(page, f"The same, with {trains} trains at 10 times real speed")
        finally:
            server.terminate()


if __name__ == "__main__":
    print("\n".join(table(figures())))
