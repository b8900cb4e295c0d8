"""`wayside rulebook`: a copy of a built-in rulebook, to read or to change."""

from pathlib import Path
from typing import Annotated

import typer

from wayside.errors import did_you_mean, listed
from wayside.files.text import write_new


def rulebook(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Which rulebook.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it here instead of printing it.")
    ] = None,
) -> None:
    """List the built-in rulebooks, or copy one to change."""
    from wayside.rulebooks.reader import BUILT_IN, built_in_path, read_rulebook

    if name is None and out is None:
        for built_in in BUILT_IN:
            book = read_rulebook(built_in_path(built_in))
            print(f"{built_in:<19}{book.name}\n{'':<19}masts: {', '.join(book.masts)}")
        return
    if name is None or name.lower() not in BUILT_IN:
        advice = did_you_mean(name or "", BUILT_IN)
        raise typer.BadParameter(f"use {listed(BUILT_IN)}.{advice}", param_hint="NAME")
    text = built_in_path(name.lower()).read_text(encoding="utf-8")
    if out is None:
        print(text, end="")
    else:
        write_new(out, text)
        print(f'Wrote {out}. To use it, put rulebook = "{out.name}" in a plan beside it.')
