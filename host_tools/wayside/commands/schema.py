"""`wayside schema`: the JSON Schema that lets an editor complete and check a plan."""

from pathlib import Path
from typing import Annotated

import typer

from wayside.files.text import write_atomically
from wayside.resources import PLAN_SCHEMA


def schema(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it here instead of printing it.")
    ] = None,
) -> None:
    """Print the JSON Schema of a plan, for your editor."""
    text = PLAN_SCHEMA.read_text(encoding="utf-8")
    if out is None:
        print(text, end="")
        return
    if out.suffix.lower() != ".json":
        raise typer.BadParameter("its name must end in .json", param_hint="--out")
    write_atomically(out, text.encode())
    print(f"Wrote {out}. Begin your plan with the line: #:schema {out.as_posix()}")
