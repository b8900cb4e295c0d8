"""What a person can do about each thing that holds a signal down, or refuses a control."""

from collections.abc import Iterable
from typing import NamedTuple

from wayside.names import CALLS

LININGS = {f"line {position}": call for call, position in CALLS.items()}
"""Each with the control that does it, where the switch has a motor."""
VACATE = "vacate"


class Cure(NamedTuple):
    action: str
    """A control's verb, or what to do on the ground."""
    thing: str
    words: str


def without_repeats(steps: Iterable[Cure]) -> tuple[Cure, ...]:
    """The first of any that do the same, or that say the same."""
    kept: list[Cure] = []
    for step in steps:
        if not any(step.words == each.words or step[:2] == each[:2] for each in kept):
            kept.append(step)
    return tuple(kept)


def wait(thing: str) -> Cure:
    return Cure("wait", thing, "wait")


def vacate(circuit: str) -> Cure:
    return Cure(VACATE, circuit, f"clear circuit {circuit}")


def line(word: str, switch: str, position: str) -> Cure:
    return Cure(f"line {position}", switch, f"line {word} {switch} {position}")


def flip(word: str, switch: str, position: str) -> Cure:
    words = f"move the toggle of {word} {switch} to {position}"
    return line(word, switch, position)._replace(words=words)


def unlock_and_open(word: str, switch: str) -> Cure:
    words = f"unlock {word} {switch}, and line it reverse"
    return line(word, switch, "reverse")._replace(words=words)


def send(word: str, switch: str, position: str) -> Cure:
    words = f"send {word} {switch} {position} from a throttle"
    return line(word, switch, position)._replace(words=words)


def free(word: str, switch: str) -> Cure:
    return Cure("free", switch, f"free the points of {word} {switch}, and check its motor")


def time_out(signal: str) -> Cure:
    return Cure("time out", signal, f"cancel signal {signal}, and let its time lock run")


def take_turn(signal: str) -> Cure:
    words = (
        f"let the train at signal {signal} go through, or press another signal's release and wait"
    )
    return Cure("take turn", signal, words)


def give_up(signal: str) -> Cure:
    words = f"cancel signal {signal}, clear the track that it holds, and let its time lock run"
    return Cure("give up", signal, words)


def reconnect(location: str) -> Cure:
    return Cure("reconnect", location, f"check the power and the links of location {location}")


def rewire(thing: str) -> Cure:
    return Cure("rewire", thing, f"check the wiring of {thing}, and the chip or node that reads it")
