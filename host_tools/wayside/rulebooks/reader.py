"""Reading a rulebook file."""

from pathlib import Path

from wayside.errors import did_you_mean
from wayside.files.document import Document
from wayside.resources import RULEBOOKS
from wayside.rulebooks.checks import mast_faults
from wayside.rulebooks.model import Aspect, Mast, Rulebook, Waits
from wayside.values import keywords

BUILT_IN = ("ann-arbor-1960", "nyc-ri-1927", "nickel-plate-1942", "nyc-ohio")
INTERMEDIATE_MPH = 25.0


def built_in_path(name: str) -> Path:
    return RULEBOOKS / f"{name}.toml"


def read_rulebook(path: Path, text: str | None = None) -> Rulebook:
    """Raises PlanError with everything that is wrong. `text` stands in for what the file holds."""
    document = Document(path, text)
    document.require_format(1)
    table = document.table(document.data, (), keywords(Rulebook))
    aspect_tables = document.named_tables(table.get("aspects", {}), ("aspects",))
    aspects = {
        name: aspect
        for name, keys in aspect_tables.items()
        if (aspect := document.validate(Aspect, keys | {"name": name}, ("aspects", name)))
    }
    mast_tables = document.named_tables(table.get("masts", {}), ("masts",))
    if not mast_tables:
        document.complain(("masts",), "the rulebook has no masts. Add a [masts.NAME] table.")
    spellings = {name.casefold(): name for name in aspect_tables}

    def spelt(typed: str) -> str | None:
        return typed if typed in aspect_tables else spellings.get(typed.casefold())

    masts = {}
    for name, keys in mast_tables.items():
        if not (mast := document.validate(Mast, keys, ("masts", name))):
            continue
        shows = {}
        for typed, heads in mast.shows.items():
            aspect_name = spelt(typed)
            key = ("masts", name, "shows", typed)
            if aspect_name is None:
                advice = did_you_mean(typed, aspect_tables) or " Add it under [aspects]."
                document.complain(key, f'mast "{name}" shows an unknown aspect, "{typed}".{advice}')
            elif aspect_name in shows:
                document.complain(key, f'mast "{name}" shows "{aspect_name}" twice. Remove one.')
            else:
                shows[aspect_name] = tuple(" ".join(head.lower().split()) for head in heads)
        indications = {spelt(typed) or typed: words for typed, words in mast.indications.items()}
        masts[name] = mast.model_copy(update={"shows": shows, "indications": indications})
        if len(shows) == len(mast.shows) and shows.keys() <= aspects.keys():
            for fault in mast_faults(masts[name], aspects):
                key = ("masts", name, "shows", fault.aspect)
                document.complain(key, f'mast "{name}": {fault}')
    waits = document.validate(
        Waits, document.table(table.get("waits", {}), ("waits",), keywords(Waits)), ("waits",)
    )
    # With stand-in waits, the other top-level keys are still checked.
    parts = {"waits": waits or Waits(electric_lock=0, bolt_lock=0), "aspects": aspects}
    rulebook = document.validate(
        Rulebook, {"name": path.stem} | table | parts | {"masts": masts}, ()
    )
    document.raise_problems()
    assert rulebook
    return _with_its_own_diverging_speed(rulebook)


def _with_its_own_diverging_speed(book: Rulebook) -> Rulebook:
    """Where slow has aspects of its own and "diverging" is faster, it serves no slow turnout."""
    figure = book.speeds.get("diverging", 0)
    is_faster = figure > book.speeds.get("slow", figure)
    says_so = any("diverging speed" in each.indication.lower() for each in book.aspects.values())
    aspects = book.aspects
    if (is_faster or says_so) and any(each.speed == "slow" for each in aspects.values()):
        aspects = {name: aspects[name].reworded("diverging", "intermediate") for name in aspects}
    if all("intermediate" not in (each.speed, each.next) for each in aspects.values()):
        return book
    speeds = {"intermediate": figure if is_faster else INTERMEDIATE_MPH, **book.speeds}
    return book.model_copy(update={"aspects": aspects, "speeds": speeds})
