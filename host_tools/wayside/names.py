"""How functions, bits and indications are named. No other module spells or takes apart a name.

A name is a thing and a word, such as "12.red". Plans, JMRI and flashed boards all hold these names,
so a word never changes. A bit that only one file knows of is spelled there instead.
"""

from collections.abc import Iterable
from enum import StrEnum

MSS_LINES = ("occupied", "approach", "advance", "diverging")
_SHOWS = "shows "
_LAMP = "_lamp"


def name_of(thing: str, word: str) -> str:
    return f"{thing}.{word}"


class Wire(StrEnum):
    """The word of a function: something that can be given a pin."""

    # Detectors.
    CLEAR = "clear"
    OCCUPIED = "occupied"
    COVERED = "covered"
    UNCOVERED = "uncovered"
    TRACK_POWER = "track_power"
    # What a switch reports.
    NORMAL = "normal"
    REVERSE = "reverse"
    LEVER_REVERSE = "lever_reverse"
    MOTOR = "motor"
    PADLOCK = "padlock"
    SEALED = "sealed"
    BOLT = "bolt"
    DERAILING = "derailing"
    # What is worked at a switch.
    MOTOR_NORMAL = "motor_normal"
    MOTOR_REVERSE = "motor_reverse"
    SERVO = "servo"
    FROG = "frog"
    UNLOCK = "unlock"
    WAIT_OVER = "wait_over"
    INDICATOR = "indicator"
    BANNER = "banner"
    # Signals and targets. The rulebook names the colours.
    MARKER = "marker"
    LIT = "lit"
    HORIZONTAL = "horizontal"
    VERTICAL = "vertical"
    DIAGONAL = "diagonal"
    # Roads.
    LEFT = "left"
    RIGHT = "right"
    BELL = "bell"
    GATES = "gates"
    # A drawbridge or an emergency box, a user's own input or output, and a board that hears DCC.
    CLOSED = "closed"
    ON = "on"
    DCC_PACKETS = "dcc_packets"
    # The lines of an MSS port.
    OCCUPIED_IN = "occupied_in"
    APPROACH_IN = "approach_in"
    ADVANCE_IN = "advance_in"
    DIVERGING_IN = "diverging_in"
    OCCUPIED_OUT = "occupied_out"
    APPROACH_OUT = "approach_out"
    ADVANCE_OUT = "advance_out"
    DIVERGING_OUT = "diverging_out"

    def of(self, thing: str) -> str:
        return f"{thing}.{self}"


MOTOR_TO = {"normal": Wire.MOTOR_NORMAL, "reverse": Wire.MOTOR_REVERSE}
MSS_IN = {line: Wire(f"{line}_in") for line in MSS_LINES}
MSS_OUT = {line: Wire(f"{line}_out") for line in MSS_LINES}


class Bit(StrEnum):
    """The word of a bit that more than one file knows of."""

    # Circuits.
    CLEAR = "clear"
    TRAIN = "train"
    TRAIN_PROVED = "train proved"
    NO_TRAIN = "no train"
    BETWEEN_THE_EYES = "train between the eyes"
    TIMED_OUT = "timed out"
    # Signals.
    PROCEED = "proceed"
    SHOWS = "shows"
    UNLIT = "unlit"
    CANCELLING = "cancelling"
    CALLED_ON = "called on"
    FLEETED = "fleeted"
    APPROACH_TIMEOUT = "approach timeout"
    # Routes.
    SET = "set"
    OFFERED = "offered"
    IN_USE = "in use"
    UNUSED = "unused"
    ENTERED = "entered"
    PASSED = "passed"
    FREE_IN = "free in"
    NO_CLAIM = "no claim"
    NO_TRAIN_SENT = "no train sent"
    KNOWN = "known"
    PERMITTED = "permitted"
    DOWN = "down"
    FREE = "free"
    TIME_LOCK = "time lock"
    RETURNING = "returning"
    SPENT = "spent"
    CARS_LEFT = "cars left"
    CARS_ON_THE_LINE = "cars left on the line"
    SENT_NOTHING = "sent nothing"
    SENT_ONE = "sent one train"
    # Switches.
    UNLOCKED = "unlocked"
    RELEASE_TIME = "release time"
    WAIT_OVER = "wait over"
    AT_REST = "at rest"
    STILL = "still"
    DUE = "due"
    SENT = "sent"
    MOVING = "moving"
    ARRIVED = "arrived"
    STALLED = "stalled"

    def of(self, thing: str, which: str = "") -> str:
        """`which` is the aspect or the position, where the thing has such a bit for each."""
        return f"{thing}.{self} {which}" if which else f"{thing}.{self}"


def route_via(signal: str, legs: Iterable[str]) -> str:
    """One of a signal's several routes, by the switches whose diverging legs it takes."""
    return f"{signal} via {', '.join(legs)}"


def through(circuit: str) -> str:
    """Which of a route's claims it is: the one that ends with this circuit."""
    return f"through {circuit}"


def approach_bit(road: str, direction: str, track: str, circuit: str, state: str = "") -> str:
    """Of one approach circuit of a road. With no state, what all of its bits begin with."""
    return f"{road}.{direction} on {track} in {circuit}: {state}".rstrip()


def call_for(position: str | None) -> str:
    """The control that sends a switch or a target to a position."""
    return f"call_{position}"


CALLS = {call_for(position): position for position in MOTOR_TO}


def asked_bit(thing: str, verb: str) -> str:
    """True for the one scan that takes a control from the office or the panel."""
    return f"{thing}.{verb} asked"


def health_bit(device: str) -> str:
    return f"device {device} working"


def indication_bit(thing: str, state: str) -> str:
    """Only an indication that is not simply some other bit has one."""
    return f"{thing}.{state} indication"


def aspect_state(aspect: str) -> str:
    """The state in which a signal's indication tells of an aspect."""
    return _SHOWS + aspect


def lamp_for(state: str) -> str:
    """The word of an indication lamp."""
    return state + _LAMP


def by_dcc(verb: str) -> str:
    """The word of the button that a throttle presses."""
    return f"dcc_{verb}"


# Names that come as bare text, from a plan's pins or from a board of any release, are read here.


def word_in(name: str) -> str:
    return name.rpartition(".")[2]


def owner_in(name: str) -> str:
    """A thing, one end of a crossover, or one of a signal's lower heads."""
    return name.rpartition(".")[0]


def possible_things_in(name: str) -> list[str]:
    """The shortest first. There can be several, since a thing's own name may hold dots."""
    return [name[:end] for end, letter in enumerate(name) if letter == "."]


def aspect_in(state: str) -> str | None:
    return state.removeprefix(_SHOWS) if state.startswith(_SHOWS) else None


def device_of(bit: str) -> str:
    """The device whose health a bit tells, if it tells of any."""
    name = bit.removeprefix("device ").removesuffix(" working")
    return name if health_bit(name) == bit else ""


def lit_by(lamp: str) -> str | None:
    """The indication that a lamp shows, if this is the name or the word of an indication lamp."""
    return lamp.removesuffix(_LAMP) if lamp.endswith(_LAMP) else None
