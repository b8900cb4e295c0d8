"""From aspects to lamps, with approach lighting and lamp sensing (49 CFR 236.23).

The lamps of the most restrictive aspect are lit through back contacts, so they burn whenever
nothing says otherwise. Where heads are sensed, an aspect with a failed lamp is not shown, and the
signal in rear takes this one as dark.
"""

from collections.abc import Mapping
from typing import NamedTuple

from wayside.logic.cures import Cure
from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import NEVER, Contact, Expression, all_of, any_of, bit, was
from wayside.logic.program import LampHealth, Need
from wayside.names import Bit, Wire, aspect_state, name_of, owner_in
from wayside.plan.elements import Signal
from wayside.rulebooks.model import DARK, FLASHING, HEAD_PREFIXES, Mast
from wayside.signalling import levers, pins, track_circuit
from wayside.signalling.aspect_choice import WITHOUT_LUNAR, Choice
from wayside.signalling.design import Design, governs

# Long enough for the sensor to follow a lamp that has just lit, or one in the dark of a flash.
SENSING_TIME = 25
FLASH_GAP = 1_000
STOP_AND_LUNAR_LEADS = {
    "colour-light": ("red", "lunar"),
    "position-light": ("horizontal", "restricting"),
}


class Lamp(NamedTuple):
    head: int
    colour: str

    def function(self, signal: Signal) -> str:
        return name_of(signal.name, HEAD_PREFIXES[self.head] + self.colour)

    def owner(self, signal: Signal) -> str:
        """Its head, as that head's functions begin."""
        return owner_in(self.function(signal))


def lamps_of(heads: tuple[str, ...]) -> dict[Lamp, bool]:
    """An aspect's lit lamps, and whether each flashes."""
    return {
        Lamp(head, colour.removeprefix(FLASHING)): colour.startswith(FLASHING)
        for head, colour in enumerate(heads)
        if colour != DARK
    }


def has_call_on(design: Design, signal: Signal, choice: Choice) -> bool:
    """A signal that is built or wired without its lunar does without call-on."""
    if choice.call_on is None:
        return False
    if not _lunar_is_optional(design, signal, choice):
        return True
    heads = design.plan.rulebook.masts[choice.mast].shows[choice.call_on.name]
    prefixes = [HEAD_PREFIXES[lamp.head] for lamp in lamps_of(heads) if lamp.colour == "lunar"]
    if signal.head in WITHOUT_LUNAR:
        return all(f"{prefix}lunar" in signal.positions for prefix in prefixes)
    if signal.head not in STOP_AND_LUNAR_LEADS:
        return True
    stop, lunar = (
        [design.is_pinned(signal.at, name_of(signal.name, prefix + lead)) for prefix in prefixes]
        for lead in STOP_AND_LUNAR_LEADS[signal.head]
    )
    return all(lunar) or not any(stop)


def proved_lit(design: Design, signal: Signal) -> Expression:
    """Its lamps can be trusted to show what the logic says."""
    name = f"{signal.name}.driven"
    if name not in design.logic:
        design.logic.source(name, signal.at, Meaning(signal.name))
        design.logic.shares[signal.at].lamp_health.append(LampHealth(name, signal.name))
    return bit(name) & bit(f"{signal.name}.lamps good") if signal.lamp_sensing else bit(name)


def show_best(
    design: Design, signal: Signal, choice: Choice, earned: Mapping[str, Expression]
) -> None:
    """Show the best aspect that has been earned, or else the most restrictive."""
    logic, name, at, book = design.logic, signal.name, signal.at, design.plan.rulebook
    mast = book.masts[choice.mast]
    best_first = sorted(earned, key=lambda aspect: book.aspects[aspect].rank, reverse=True)
    shown: dict[str, Expression] = {}
    for aspect in best_first:
        when = earned[aspect] & all_of(~better for better in shown.values())
        if signal.lamp_sensing:
            when &= all_of(~_failed(signal, lamp) for lamp in lamps_of(mast.shows[aspect]))
        shown[aspect] = logic.define(Bit.SHOWS.of(name, aspect), at, when)
        levers.indicate(design, name, aspect_state(aspect), at, shown[aspect])
    proceed = logic.define(Bit.PROCEED.of(name), at, any_of(shown.values()))
    levers.indicate(design, name, "proceed", at, proceed, Need.USUAL)
    logic.masts[name] = choice.mast
    logic.aspects[name] = (choice.most_restrictive.name, *reversed(best_first))
    _drive_lamps(design, signal, choice, shown)


def _drive_lamps(
    design: Design, signal: Signal, choice: Choice, shown: dict[str, Expression]
) -> None:
    logic, at = design.logic, signal.at
    mast = design.plan.rulebook.masts[choice.mast]
    aspects = {aspect: lamps_of(heads) for aspect, heads in mast.shows.items()}
    at_rest = aspects[choice.most_restrictive.name]
    dark = _approach_dark(design, signal)
    driven: dict[Lamp, Contact] = {}
    for lamp in sorted({lamp for lamps in aspects.values() for lamp in lamps}):
        name = lamp.function(signal)
        using = [aspect for aspect in shown if lamp in aspects[aspect]]
        others = [when for aspect, when in shown.items() if aspect not in using]
        flashes = any_of(shown[aspect] for aspect in using if aspects[aspect][lamp])
        if lamp in at_rest:
            off = any_of(others) if using else bit(Bit.PROCEED.of(signal.name))
            driven[lamp] = _contact(design, f"{name} off", at, off | dark).opposite()
            if at_rest[lamp]:
                flashes |= ~bit(Bit.PROCEED.of(signal.name))
        else:
            driven[lamp] = _contact(
                design, f"{name} lit", at, any_of(shown[a] for a in using) & ~dark
            )
        flashing = None if flashes == NEVER else logic.contact(f"{name} flashing", at, flashes)
        need = _need(design, signal, choice, lamp, bool(using) or lamp in at_rest)
        function = Function.output(
            lamp.colour, signal.name, need, f"{lamp.colour} lamp", lamp.owner(signal)
        )
        pins.drive(design, function, at, Expression(((driven[lamp],),)), flashing)
    if mast.marker:
        marker = Function.output(Wire.MARKER, signal.name, Need.EXTRA, f"{mast.marker} marker")
        pins.drive(design, marker, at, ~(design.constant(at, False) if dark == NEVER else dark))
    if signal.lamp_sensing:
        _sense(design, signal, mast, driven, at_rest)


def _contact(design: Design, name: str, at: str, when: Expression) -> Contact:
    """A front contact, so that the lamp's state at power-up is the one that its caller chose."""
    return design.logic.contact(name, at, design.constant(at, False) if when == NEVER else when)


def _need(design: Design, signal: Signal, choice: Choice, lamp: Lamp, ever_lit: bool) -> Need:
    if lamp.colour == "lunar" and _lunar_is_optional(design, signal, choice):
        return Need.USUAL if signal.kind == "home" else Need.EXTRA
    if ever_lit:
        return Need.NEEDED
    return Need.USUAL if lamp.head == 0 else Need.EXTRA


def _lunar_is_optional(design: Design, signal: Signal, choice: Choice) -> bool:
    """Nothing but a call-on would light it."""
    shows = design.plan.rulebook.masts[choice.mast].shows
    aspects = [each.aspect for listed in choice.candidates.values() for each in listed]
    lit = (
        lamp
        for aspect in (*aspects, choice.most_restrictive)
        for lamp in lamps_of(shows[aspect.name])
    )
    used = any(lamp.colour == "lunar" for lamp in lit)
    for_call_on = choice.call_on and any("lunar" in head for head in shows[choice.call_on.name])
    return not used and not signal.take_siding and (signal.kind != "home" or bool(for_call_on))


def _approach_dark(design: Design, signal: Signal) -> Expression:
    """Dark is a permission too: an approach that cannot be read lights the signal."""
    routes = design.routes.of_signal[signal.name]
    if not signal.approach_lit or not routes or signal.is_semaphore:
        return NEVER
    approach = design.routes.block_in_rear(routes[0])
    if not approach or not all(track_circuit.has_detector(design, name) for name in approach):
        return NEVER
    name = Bit.UNLIT.of(signal.name)
    dark = design.logic.define(name, signal.at, track_circuit.all_clear(design, approach))
    levers.indicate(design, signal.name, "unlit", signal.at, dark)
    return dark


def _failed(signal: Signal, lamp: Lamp) -> Expression:
    return bit(f"{lamp.function(signal)} failed")


def _sense(
    design: Design,
    signal: Signal,
    mast: Mast,
    driven: dict[Lamp, Contact],
    at_rest: dict[Lamp, bool],
) -> None:
    logic, at = design.logic, signal.at
    flashing = {lamp for heads in mast.shows.values() for lamp, on in lamps_of(heads).items() if on}
    relamped = levers.control(design, signal.name, "relamp", at)
    routes = design.routes.of_signal[signal.name]
    # A proceed lamp is tried again each time that the signal clears.
    between_trains = all_of(~governs(route) for route in routes) if routes else NEVER
    for lamp, contact in driven.items():
        name = lamp.function(signal)
        when = "while the head draws current"
        sensor = Function.input(Wire.LIT, signal.name, Need.NEEDED, when, lamp.owner(signal))
        lit = pins.read(design, sensor, at, ("", "")).grounded
        on = was(contact.bit) if contact.front else ~was(contact.bit)
        time = SENSING_TIME + signal.fade + (FLASH_GAP if lamp in flashing else 0)
        out = logic.timer(f"{name} out", at, on & ~lit, time)
        # The sensor lags, so only a lamp that has been on for the whole time proves itself.
        good = logic.timer(f"{name} proved", at, on & lit, SENSING_TIME)
        retry = good | relamped | (NEVER if lamp in at_rest else between_trains)
        text = f"lamp {name} is out"
        logic.define(
            f"{name} failed",
            at,
            out | was(f"{name} failed") & ~retry,
            Meaning(
                signal.name,
                when_true=text,
                cure_when_true=Cure("relamp", signal.name, f"replace lamp {name}"),
            ),
        )
        logic.alarm(f"{name} failed", "fault", text)
    logic.define(f"{signal.name}.lamps good", at, all_of(~_failed(signal, lamp) for lamp in driven))
