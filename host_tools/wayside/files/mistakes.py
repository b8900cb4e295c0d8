"""Putting what validation finds into a user's words."""

import json
import re
from collections.abc import Collection
from typing import NamedTuple, get_args

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from wayside.errors import listed, nearest
from wayside.files.outline import KeyPath
from wayside.values import DURATION, duration_text, keywords

BOUNDS = {"greater_than_equal": "at least", "less_than_equal": "at most"}
EXPECTED = {
    "bool": "true or false, without quotes",
    "int": "a whole number",
    "float": "a number",
    "finite_number": "a number",
    "string": "text in quotes",
    "tuple": "a list in square brackets",
    "list": "a list in square brackets",
    "dict": "a table, as in { key = value }",
    "model": "a table, as in { key = value }",
}
# What modellers and other programs call things.
OTHER_WORDS = {
    **dict.fromkeys(("turnout", "point", "points"), "switch"),
    **dict.fromkeys(("block", "section", "track_circuit"), "circuit"),
    **dict.fromkeys(("buffer", "buffers", "buffer_stop"), "bumper"),
    **dict.fromkeys(("crossing", "grade_crossing", "level_crossing"), "road"),
}
UNION_MEMBER = re.compile(r"bool|int|str|float|.*\[.*\]")


class Mistake(NamedTuple):
    key: KeyPath
    message: str
    meant_key: str | None = None
    meant_value: str | None = None
    is_stray: bool = False
    """Its key may be sound, and belong in another table."""


def shown(value: object) -> str:
    """A value much as it was typed, cut short if it is long."""
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else text[:57] + "..."


def key_meant(word: str, known: Collection[str]) -> str | None:
    ours = OTHER_WORDS.get(word.lower())
    return ours if ours in known else nearest(word, known)


def unknown_key(key: KeyPath, known: Collection[str]) -> Mistake:
    word = str(key[-1])
    if word.lower() in known:
        return Mistake(key, f'"{word.lower()}" is given twice, in different case. Remove one.')
    meant = key_meant(word, known)
    advice = f'Did you mean "{meant}"?' if meant else f"The keys here are {listed(known, 'and')}."
    return Mistake(key, f"unknown key {shown(word)}. {advice}", meant_key=meant, is_stray=True)


def describe(error: ErrorDetails, model: type[BaseModel]) -> Mistake:
    kind, key, value = error["type"], error["loc"], error["input"]
    if kind == "extra_forbidden":
        return unknown_key(key, keywords(_table_at(model, key[:-1])))
    while len(key) > 1 and UNION_MEMBER.fullmatch(str(key[-1])):
        key = key[:-1]
    word = next((part for part in reversed(key) if isinstance(part, str)), "")
    if kind == "missing" and key[-1] == word:
        return Mistake(key, f'"{word}" is missing. Add it.')
    subject = f"{word} = {shown(value)}: " if word else ""
    if kind == "literal_error":
        expected = error["ctx"]["expected"].replace("'", '"')
        meant = nearest(str(value), re.findall(r'"(.*?)"', expected))
        advice = f' Did you mean "{meant}"?' if meant else ""
        if isinstance(value, str) and '"' not in expected:
            advice = " Write it without quotes."
        return Mistake(key, f"{subject}it must be {expected}.{advice}", meant_value=meant)
    if kind == "value_error":
        reason = str(error["ctx"]["error"])
    elif kind in BOUNDS:
        (bound,) = error["ctx"].values()
        field = _table_at(model, key[:-1]).model_fields.get(word)
        if field and DURATION in field.metadata:
            subject, bound = f"{word}: ", shown(duration_text(bound))
        reason = f"it must be {BOUNDS[kind]} {bound}"
    elif kind == "missing":
        reason = "the list is too short"
    elif wanted := EXPECTED.get(kind.removesuffix("_type").removesuffix("_parsing")):
        reason = f"it must be {wanted}"
    else:
        reason = error["msg"].replace("Input should", "it must").replace("Tuple", "the list")
    message = subject + reason + ("" if reason.endswith((".", "?")) else ".")
    return Mistake(key, message, is_stray=kind == "model_type")


def _table_at(model: type[BaseModel], key: KeyPath) -> type[BaseModel]:
    """The table that lies at this path inside a model."""
    for part in key:
        if field := model.model_fields.get(str(part)):
            model = _table_in(field.annotation) or model
    return model


def _table_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)
