"""What each DCC address means, and which board listens for it."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from wayside.names import Wire, by_dcc, name_of
from wayside.plan.elements import Switch
from wayside.plan.model import Plan

InputKind = Literal["button", "position", "padlock"]
"""A button is grounded for a moment. The others stay so until the opposite command. Before any
command a position is unknown, and a padlock is in place."""


class Heard(NamedTuple):
    """An input that a DCC address works."""

    thing: str
    word: str
    """A control's verb, or what the input is named for."""
    address: int
    thrown: bool
    """Whether thrown grounds it, rather than closed."""
    kind: InputKind
    at: str | None
    """The location that listens."""

    @property
    def function(self) -> str:
        return name_of(self.thing, self.function_word)

    @property
    def function_word(self) -> str:
        return Wire.PADLOCK if self.kind == "padlock" else by_dcc(self.word)


def button_function(thing: str, verb: str) -> str:
    return name_of(thing, by_dcc(verb))


def packets_function(location: str) -> str:
    """The input that is grounded while packets arrive."""
    return Wire.DCC_PACKETS.of(location)


def listener(plan: Plan, at: str) -> str | None:
    """The location that hears commands for the things at this one."""
    listeners = [name for name, location in plan.locations.items() if location.dcc]
    return at if at in listeners else next(iter(listeners), None)


def heard(plan: Plan) -> Iterator[Heard]:
    for name in plan.with_dcc_addresses:
        yield from heard_for(plan, name).values()


def heard_for(plan: Plan, name: str) -> dict[str, Heard]:
    """By word."""
    thing = plan.switches.get(name) or plan.signals.get(name)
    rows: list[tuple[str, int | None, bool, InputKind]] = []
    if isinstance(thing, Switch):
        reverse_is_thrown = not thing.dcc_inverted
        rows = [
            ("call_reverse", thing.dcc, reverse_is_thrown, "button"),
            ("call_normal", thing.dcc, not reverse_is_thrown, "button"),
            ("reverse", thing.dcc, reverse_is_thrown, "position"),
            ("padlock", thing.dcc_padlock, False, "padlock"),
            ("release", thing.dcc_release, True, "button"),
            ("withdraw", thing.dcc_release, False, "button"),
        ]
    elif thing:
        rows = [("request", thing.dcc, False, "button"), ("cancel", thing.dcc, True, "button")]
    return {
        word: Heard(name, word, address, thrown, kind, listener(plan, thing.at))
        for word, address, thrown, kind in rows
        if thing and address
    }
