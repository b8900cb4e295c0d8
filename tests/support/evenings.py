"""The proof of a random plan, one evening on it with no dispatcher, and what came of them."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from support.random_plans.evenings import evening_plan, kinds_in
from wayside import PlanError, Railroad
from wayside.compiler import compile_plan
from wayside.plan.reader import read_plan
from wayside.proof.report import ProofError
from wayside.proof.verdict import prove
from wayside.simulation.undispatched.blame import excuses
from wayside.simulation.undispatched.evening import Evening

EVENING_S = 480
HAPPENINGS = {
    "Signals passed": " passes ",
    "Of those, at Restricting": " at Restricting",
    "Hand switches thrown": "crew throws",
    "Reversals": " reverses",
    "Trains that backed out": "backs out",
    "Cuts of cars left": "leaves its cars",
    "Couplings": "couples onto",
    "Trains and cars lifted off": "is lifted off",
    "Shorts": "A short",
    "Power-ups": "and on again",
    "Blips": "A blip",
}


class Outcome(NamedTuple):
    faults: list[str]
    counts: Counter[str]
    timeline: list[str]


def evening_on(seed, make=evening_plan):
    text = make(seed)
    try:
        compiled = compile_plan(read_plan(Path(f"{seed}.toml"), text))
        report = prove(compiled)
    except (PlanError, ProofError) as refusal:
        faults = [str(refusal)] if re.search("[Pp]lease report|not proved", str(refusal)) else []
        return Outcome(faults, Counter({"Plans refused, with a line and a fix": 1}), [])
    with Railroad(compiled) as railroad:
        railroad.network.skip_heartbeats = True
        evening = Evening(railroad, seed)
        list(evening.run(EVENING_S))
    wrecks, timeline = evening.session.wrecks, list(map(str, evening.session.timeline))
    excused = excuses(wrecks, compiled)
    faults = [wreck.text for wreck, excuse in zip(wrecks, excused, strict=True) if not excuse]
    counts = Counter({"Plans run": 1, "Trains": evening.trains_run})
    counts["Plans proved safe" if report.is_safe else "Plans proved only in part"] = 1
    for name, words in HAPPENINGS.items():
        counts[name] = sum(words in line for line in timeline)
    counts.update(f"Accidents {excuse}" for excuse in excused if excuse)
    counts.update(f"Plans with: {kind}" for kind in kinds_in(text))
    counts["Accidents at protected places"] = len(faults)
    counts["Railroads that stayed held"] = int(bool(evening.held))
    return Outcome([*faults, *report.unproved, *filter(None, [evening.held])], counts, timeline)
