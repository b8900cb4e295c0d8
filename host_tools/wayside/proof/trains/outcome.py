"""Settles each harm in turn, for as long as the time lasts."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from wayside.proof.protection import Gap
from wayside.proof.prover import Advance
from wayside.proof.questions import Questions
from wayside.proof.reachability import OutOfTimeError
from wayside.proof.trains.harm import Harm


@dataclass
class Outcome:
    proved: int = 0
    """How many harms were ruled out."""
    gaps: list[Gap] = field(default_factory=list)
    harm: Harm | None = None
    """One that the logic should have prevented. Nothing more is searched for once one is found."""
    unsettled: list[Harm] = field(default_factory=list)


def settle(
    harms: Sequence[Harm],
    questions: Questions,
    seconds: float,
    advance: Advance = lambda done: None,
) -> Outcome:
    """Searches that come to nothing share the seconds, so each may have half of what is left."""
    outcome = Outcome()
    seen_first = sorted(harms, key=lambda harm: (not harm.gap, not questions.was_seen(harm.broken)))
    for done, harm in enumerate(seen_first, start=1):
        began = time.process_time()
        try:
            if outcome.harm:
                outcome.unsettled.append(harm)
            elif harm.gap and harm.gap in outcome.gaps:
                pass
            elif not questions.can(harm.broken, seconds / 2):
                outcome.proved += 1
            elif harm.gap:
                outcome.gaps.append(harm.gap)
            else:
                outcome.harm = harm
        except OutOfTimeError:
            outcome.unsettled.append(harm)
            seconds -= time.process_time() - began
        advance(done)
    return outcome
