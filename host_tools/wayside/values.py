"""The kinds of value that plans and rulebooks share."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

LONGEST_NAME = 100
LONGEST_DURATION = 24 * 3_600_000
FROM_A_FILE = "from a file"
"""The validation context of what a user typed. Code may give durations as plain numbers."""


def _units(spellings: dict[str, str]) -> dict[str, Fraction]:
    return {word: Fraction(size) for words, size in spellings.items() for word in words.split()}


MILLISECONDS_IN = _units(
    {
        "ms msec millisecond milliseconds": "1",
        "s sec secs second seconds": "1000",
        "min mins minute minutes": "60000",
        "h hr hrs hour hours": "3600000",
    }
)
FEET_IN = _units(
    {
        "ft foot feet": "1",
        "mi mile miles": "5280",
        "m metre metres meter meters": "10000/3048",
        "km": "10000000/3048",
    }
)
MPH_IN = _units({"mph": "1", "km/h kph kmh": "1000000/1609344"})
AMOUNT = re.compile(r"\s*([0-9]{1,12}(?:\.[0-9]{0,12})?|\.[0-9]{1,12})\s*([a-z/]+)\.?\s*")


class WrittenFloat(float):
    """A number that remembers its spelling, so that signal 12.10 is not signal 12.1."""

    text: str

    def __init__(self, text: str) -> None:
        self.text = text


def _text(value: object) -> str:
    if isinstance(value, WrittenFloat):
        return value.text
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError("it must be text in quotes")
    text = str(value)
    if not text.isprintable():
        for letter in text:
            if unicodedata.category(letter) in ("Cc", "Zl", "Zp"):
                raise ValueError(f"it holds the control character U+{ord(letter):04X}. Remove it")
    return text


def parse_name(value: object) -> str:
    name = _text(value)
    if not name.strip():
        raise ValueError("a name cannot be empty")
    if name != name.strip():
        raise ValueError("a name cannot begin or end with a space. Remove it")
    if len(name) > LONGEST_NAME:
        raise ValueError(f"a name may have at most {LONGEST_NAME} characters. Shorten it")
    return name


def _amount(value: object, units: Mapping[str, Fraction], example: str) -> Fraction:
    text = str(value).lower()
    if re.search(r"[0-9],[0-9]", text):
        raise ValueError(f"a comma in a number is ambiguous. Write it as in {example}")
    if text.lstrip().startswith("-"):
        raise ValueError("it cannot be negative")
    match = AMOUNT.fullmatch(text) if len(text) < LONGEST_NAME else None
    if not match or match[2] not in units:
        raise ValueError(f"it needs a number and a unit, as in {example}")
    return Fraction(match[1]) * units[match[2]]


def parse_duration(value: object) -> int:
    """Milliseconds, rounded up so that no timer runs short."""
    if isinstance(value, str) and re.fullmatch(r"[0-9. ]+m", value.lower()):
        raise ValueError('the unit "m" is ambiguous. Write "min" for minutes, or "ms"')
    milliseconds = math.ceil(_amount(value, MILLISECONDS_IN, '"3 s", "2.5 min" or "500 ms"'))
    if milliseconds > LONGEST_DURATION:
        raise ValueError('the longest duration is "24 h". Check its unit')
    return milliseconds


def duration_text(milliseconds: int) -> str:
    """A duration as a user would write it."""
    if milliseconds and milliseconds % 60_000 == 0:
        return f"{milliseconds // 60_000} min"
    if milliseconds % 1000 == 0:
        return f"{milliseconds // 1000} s"
    return f"{milliseconds / 1000} s" if milliseconds > 1000 else f"{milliseconds} ms"


def _duration(value: object, info: ValidationInfo) -> int:
    if isinstance(value, int) and info.context != FROM_A_FILE:
        return value
    return parse_duration(value)


def _measure(units: Mapping[str, Fraction], example: str, most: int, unit: str) -> BeforeValidator:
    def measure(value: object) -> float:
        if isinstance(value, str) and re.fullmatch(r"[0-9.]+", value):
            value += unit
        if isinstance(value, int | float) and not isinstance(value, bool):
            amount: float | Fraction = value
        else:
            amount = _amount(value, units, example)
        if not 0 < amount <= most:
            raise ValueError(f"it must be more than 0 and at most {most} {unit}")
        return float(amount)

    return BeforeValidator(measure)


DURATION = BeforeValidator(_duration)
NUMBER_OR_TEXT = WithJsonSchema({"type": ["string", "number"]})
Text = Annotated[str, BeforeValidator(_text), NUMBER_OR_TEXT]
Name = Annotated[str, BeforeValidator(parse_name), NUMBER_OR_TEXT]
Milliseconds = Annotated[
    int,
    DURATION,
    WithJsonSchema({"type": "string", "pattern": r"^\s*[0-9.]+\s*[A-Za-z]+\.?\s*$"}),
]
Feet = Annotated[
    float, _measure(FEET_IN, '"2000 ft", "600 m" or "1.5 mi"', 1_000_000, "ft"), NUMBER_OR_TEXT
]
MilesPerHour = Annotated[
    float, _measure(MPH_IN, '"45 mph" or "70 km/h"', 400, "mph"), NUMBER_OR_TEXT
]


def _choices(annotation: object) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def plain(word: str) -> str:
    """A keyword, without the differences of spelling that do not matter."""
    return word.strip().lower().replace("_", "-").replace(" ", "-").replace("color", "colour")


@cache
def keywords(table: type[BaseModel]) -> dict[str, dict[str, str]]:
    """Each key of a table, and the words that it takes, by their plain spelling."""
    return {
        field.alias or name: {plain(choice): choice for choice in _choices(field.annotation)}
        for name, field in table.model_fields.items()
    }


def with_plain_keys(table: Mapping[str, Any], known: Mapping[str, object]) -> dict[str, Any]:
    """Known keys in lower case. One that is given twice keeps its spelling, and is refused."""
    result = {}
    for key, value in table.items():
        lower = key.lower()
        taken = lower in table or lower in result
        result[lower if lower in known and not taken else key] = value
    return result


def flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    """Each value of a table by its whole dotted key, however TOML nested it."""
    for word, value in table.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{word}.")
        else:
            yield prefix + word, value


def _respelled(value: object, choices: Mapping[str, str]) -> object:
    if isinstance(value, list):
        return [_respelled(item, choices) for item in value]
    if isinstance(value, dict):
        return {_respelled(key, choices): item for key, item in value.items()}
    return choices.get(plain(value), value) if isinstance(value, str) else value


class Table(BaseModel):
    """A TOML table. It never changes, and it refuses keys that it does not know."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )

    @model_validator(mode="before")
    @classmethod
    def _in_any_letter_case(cls, table: object) -> object:
        if not isinstance(table, dict):
            return table
        known = keywords(cls)
        return {
            key: _respelled(value, known[key]) if known.get(key) else value
            for key, value in with_plain_keys(table, known).items()
        }
