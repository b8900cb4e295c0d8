"""What the signals cannot answer for: places that they leave open, and things taken on trust."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from wayside.plan.pieces import Edge

MOST_NAMED = 8


@dataclass(frozen=True)
class Gap:
    """Trains that obey the signals can come to harm here, for want of a signal."""

    kind: str
    """One of "crossing", "switch", "drawbridge", "head-on" and "converging"."""
    places: tuple[str, ...]
    """The switches, diamonds, bridges and circuits at which the harm would be done."""
    danger: str
    cure: str
    unsignalled: tuple[Edge, ...] = field(default=(), compare=False, repr=False)
    """The ways into the place that need a signal in rear of them."""
    signals: tuple[str, ...] = ()
    """The signals that are there, and cannot keep the trains apart."""

    def __str__(self) -> str:
        return f"Not protected: {self.danger}. {self.cure}."


@dataclass(frozen=True)
class Trust:
    """One kind of thing that the plan relies on, and that the boards cannot see."""

    kind: str
    words: str
    """With {} where the things are named."""
    things: tuple[str, ...]

    @property
    def sentence(self) -> str:
        return f"{self.words.format(in_a_sentence(self.things))}."

    def __str__(self) -> str:
        return f"Trusted: {self.sentence}"


@dataclass(frozen=True)
class Protection:
    gaps: tuple[Gap, ...] = ()
    trusted: tuple[Trust, ...] = ()

    @property
    def open_places(self) -> frozenset[str]:
        return frozenset(place for gap in self.gaps for place in gap.places)

    def lines(self) -> Iterator[str]:
        return map(str, (*self.gaps, *self.trusted))


def in_a_sentence(names: Iterable[str], conjunction: str = "and") -> str:
    """Such as "A, B and C". A long list is cut short."""
    words = list(dict.fromkeys(names))
    if len(words) > MOST_NAMED + 1:
        words[MOST_NAMED:] = [f"{len(words) - MOST_NAMED} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
