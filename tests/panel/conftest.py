import pytest
from playwright.sync_api import sync_playwright

from support import tools
from support.panel import PATIENCE_MS, User


# Playwright keeps an event loop running in this thread, so it must not outlive these tests.
@pytest.fixture(scope="module")
def chromium():
    program = tools.chromium()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """Opens a page. It must raise no error, show no dialog, and ask nothing of another server."""
    contexts, mishaps = [], []

    def open_page(url, **options):
        context = chromium.new_context(**{"viewport": {"width": 1280, "height": 800}} | options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        origin = "/".join(url.split("/")[:3]) + "/"
        page.on("pageerror", mishaps.append)
        page.on("dialog", mishaps.append)
        page.on("request", lambda asked: asked.url.startswith(origin) or mishaps.append(asked.url))
        page.goto(url)
        return User(page)

    yield open_page
    for context in contexts:
        context.close()
    assert not mishaps
