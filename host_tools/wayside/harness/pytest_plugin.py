"""The `railroad` fixture, which pytest finds wherever Wayside is installed."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from os import PathLike
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from wayside.harness.railroad import Railroad


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("wayside").addoption(
        "--wayside-runtime",
        choices=("cpython", "micropython"),
        default="cpython",
        help="what runs the firmware in the railroad fixture",
    )


@pytest.fixture
def railroad(request: pytest.FixtureRequest) -> Iterator[Callable[..., "Railroad"]]:
    """Opens a plan, found from the test file's folder, and closes it when the test ends."""
    from wayside.harness.railroad import Railroad

    with ExitStack() as opened:

        def open_railroad(plan: str | PathLike[str], **options: Any) -> Railroad:  # noqa: ANN401
            options.setdefault("runtime", request.config.getoption("wayside_runtime"))
            return opened.enter_context(Railroad(request.path.parent / plan, **options))

        yield open_railroad
