"""`wayside import-jmri`"""

import sys
from pathlib import Path
from typing import Annotated

import typer


def import_jmri(
    folder: Annotated[
        Path,
        typer.Argument(metavar="DIR", help="A folder under JMRI's xml/signals.", readable=False),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The rulebook file to write.")],
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Turn one of JMRI's signal systems into a rulebook file."""
    from wayside.jmri.importer import import_system
    from wayside.jmri.output import write_new
    from wayside.jmri.rulebook_file import rulebook_text
    from wayside.rulebooks.reader import read_rulebook

    system = import_system(folder)
    for warning in system.warnings:
        print(warning, file=sys.stderr)
    text = rulebook_text(system)
    if system.masts:
        read_rulebook(out, text)
    write_new({out: text.encode("utf-8")}, replace=force)
    print(f"Wrote {out}. Aspects: {len(system.aspects)}. Masts: {len(system.masts)}.")
    for name, mast in system.masts.items():
        print(f"  {name}: {', '.join(display.aspect.name for display in mast.displays)}")
    if any(mast.omissions for mast in system.masts.values()):
        print("Comments in the file say which appearances a mast does not show, and why.")
