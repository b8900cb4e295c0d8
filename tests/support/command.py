"""Running the `wayside` command inside the test's own process."""

import io
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

import pytest

from wayside.cli import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


def wayside(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ending:
        main([str(argument) for argument in arguments])
    return Result(ending.value.code or 0, out.getvalue(), err.getvalue())
