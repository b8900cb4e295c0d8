"""What a requirement is, and the standpoint from which it speaks: one board of the railroad."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Concatenate, ParamSpec, TypeVar

from wayside.names import Wire, word_in
from wayside.plan.elements import Element, Signal, Switch
from wayside.plan.model import Plan
from wayside.plan.pieces import Piece
from wayside.proof.board import Board, Pin
from wayside.proof.model import Model
from wayside.proof.network import FALSE, Literal
from wayside.proof.requirements.paths import Path
from wayside.proof.requirements.territory import Territory
from wayside.proof.stopwatch import Stopwatch


@dataclass(frozen=True)
class Requirement:
    """Something that must never happen."""

    thing: str
    failure: str
    """It happening, in words."""
    broken: Literal
    seen_at: tuple[str | tuple[str, str], ...]
    """The signals, outputs and indications at which it would be seen."""


class Survey:
    """A plan, beside the model of the programs that claim to signal it."""

    def __init__(self, plan: Plan, masts: Mapping[str, str], model: Model) -> None:
        self.plan = plan
        self.masts = masts
        self.model = model
        self.territory = Territory(plan)
        self.sites = {location: Site(self, board) for location, board in model.boards.items()}
        self.wired_at: defaultdict[str, list[Site]] = defaultdict(list)
        """Where each input is read."""
        for site in self.sites.values():
            for function in site.board.pins:
                self.wired_at[function].append(site)


class Site:
    """One board: its own pins and memory, and what it has heard of the other boards'."""

    def __init__(self, survey: Survey, board: Board) -> None:
        self.survey = survey
        self.plan = survey.plan
        self.territory = survey.territory
        self.board = board
        self.all, self.any = board.network.all, board.network.any
        self.was, self.since, self.stick = board.was, board.since, board.stick
        stopwatch = Stopwatch(board)
        self.held_for, self.counting = stopwatch.held_for, stopwatch.counting
        self.facts: dict[Hashable, Literal] = {}
        self._pinned = {name.casefold() for name in self.plan.locations[board.location].pins}

    def pin(self, function: str) -> Pin:
        """A padlock that is worked by DCC may be heard on another board. Its link then stands
        where a wire would, and leaves it unreadable as a failed expander does."""
        if word_in(function) == Wire.PADLOCK and function not in self.board.pins:
            for there in self.survey.wired_at.get(function, ()):
                read = next(
                    each for each in there.board.program.inputs if each.function == function
                )
                low, high = (self.board.bits.get(bit, FALSE) for bit in (read.grounded, read.open))
                return Pin(low, high, low, self.any(low, high))
        return self.board.pin(function)

    def is_pinned(self, function: str) -> bool:
        return function.casefold() in self._pinned

    def is_wired(self, function: str) -> bool:
        """Whether an optional input is fitted."""
        fitted = self.plan.is_wired(self.board.location, function) or self.is_pinned(function)
        return fitted or function in self.board.pins

    def output(self, function: str) -> Literal:
        return self.board.outputs.get(function, FALSE)

    def rises(self, value: Literal) -> Literal:
        return self.all(value, -self.was(value))

    def hears(self, there: "Site", value: Literal) -> Literal:
        """True as of the newest word from there. Without a live link, nothing is true."""
        if there is self:
            return value
        link = self.survey.model.links.get((there.board.location, self.board.location))
        return link.carry(value) if link else FALSE

    def seen_by(self, peer: str, claim: Literal) -> Literal:
        """That board has echoed a frame built since the claim rose."""
        bits, exchanges = self.board.bits, self.board.program.exchanges
        echoes = (echo for each in exchanges if each.peer == peer for echo in each.echoes)
        return self.any(*(bits[echo.bit] for echo in echoes if bits.get(echo.claim) == claim))

    @cached_property
    def hears_everything(self) -> Literal:
        """No link to this board is down, late or withholding a bit in this scan."""
        board, links = self.board, self.survey.model.links
        inward = (links.get((each.peer, board.location)) for each in board.program.exchanges)
        return self.all(*(choice for link in inward if link for choice in link.choices))

    @cached_property
    def misses_nothing(self) -> Literal:
        """It heard everything in this scan and the last, so no change elsewhere was lost on it."""
        return self.all(self.hears_everything, self.was(self.hears_everything))

    def crew_time(self, milliseconds: int) -> int:
        return math.ceil(milliseconds / self.plan.settings.fast_clock)

    def time_lock(self, signal: Signal | None = None) -> int:
        """That of a signal, or else the plan's."""
        plan = self.plan
        return self.crew_time(plan.time_lock_of(signal) if signal else plan.settings.time_lock)

    def release_time(self, switch: Switch) -> int:
        """That of its electric lock."""
        time = switch.release_time
        return self.crew_time(self.plan.rulebook.waits.electric_lock if time is None else time)

    def never(self, signal: Signal, failure: str, *when: Literal) -> Requirement:
        """A requirement of one signal, which is broken when all these are true."""
        name = signal.name
        return Requirement(name, f"signal {name} {failure}", self.all(*when), (name,))


Thing = TypeVar("Thing", bound=Element | Piece | Path)
Details = ParamSpec("Details")


def fact(
    work_out: Callable[Concatenate[Site, Thing, Details], Literal],
) -> Callable[Concatenate[Site, Thing, Details], Literal]:
    """Something that is settled at a thing's own board, and that others can only hear of."""

    @wraps(work_out)
    def known(site: Site, thing: Thing, /, *more: Details.args, **named: Details.kwargs) -> Literal:
        there = site.survey.sites[thing.element.at if isinstance(thing, Piece) else thing.at]
        key = (work_out, thing.name if isinstance(thing, Element) else thing, *more, *named.items())
        if key not in there.facts:
            # A fact that rests on itself is never established.
            there.facts[key] = FALSE
            there.facts[key] = work_out(there, thing, *more, **named)
        return site.hears(there, there.facts[key])

    return known
