"""The `wayside` command."""

import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence

import typer

from wayside import commands
from wayside.errors import WaysideError

app = typer.Typer(
    help="Railroad signalling for MicroPython boards, derived from a track plan and proved safe.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for module in pkgutil.iter_modules(commands.__path__):
    try:
        app.command()(
            getattr(importlib.import_module(f"wayside.commands.{module.name}"), module.name)
        )
    except Exception as error:
        print(f"command {module.name} is not available: {error!r}", file=sys.stderr)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"wayside {version('wayside')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in sys.stdout, sys.stderr:
        # A legacy console cannot show every letter that a name may hold.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="wayside")
    except WaysideError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
    except OSError as error:
        print(f"{error.filename or 'wayside'}: {error.strerror or error}.", file=sys.stderr)
        sys.exit(1)
