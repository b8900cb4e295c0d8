"""The short Boolean expressions that users write in `requires` and `when`."""

from dataclasses import dataclass

STATES = {
    "circuit": ("clear", "occupied"),
    "switch": ("normal", "reverse"),
    "crossover": ("normal", "reverse"),
    "signal": ("proceed", "stop"),
    "drawbridge": ("closed", "open"),
    "input": ("on", "off"),
}
"""The two states that a condition can name for each kind of thing."""


@dataclass(frozen=True)
class State:
    """True only while the thing is known to be in this state."""

    thing: str
    state: str


@dataclass(frozen=True)
class AllOf:
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Condition", ...]


# There is no Not: `not A.clear` is read as `A.occupied`, so that unknown satisfies neither.
Condition = State | AllOf | AnyOf
