"""Proves many random plans, and runs each with no dispatcher. It fails if any goes wrong."""

import argparse
import gc
import sys
import traceback
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from support.evenings import Outcome, evening_on
from support.random_plans.alterations import altered_plan
from support.random_plans.evenings import evening_plan


def attempt(make: Callable[[int], str], seed: int) -> Outcome:
    gc.set_threshold(50_000)  # As the command does.
    try:
        outcome: Outcome = evening_on(seed, make)
    except Exception:
        return Outcome([traceback.format_exc()], Counter(Tracebacks=1), [])
    return outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", type=int, nargs="?", default=5000, help="how many (5000)")
    parser.add_argument("--first", type=int, default=0, help="the first seed (0)")
    parser.add_argument("--altered", action="store_true", help="change each plan at random first")
    parser.add_argument("--jobs", type=int, help="how many processes (one for each core)")
    parser.add_argument("--keep", type=Path, help="a folder for each failure's plan and timeline")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.plans)
    make = altered_plan if arguments.altered else evening_plan
    totals: Counter[str] = Counter()
    failed = 0
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for seed, outcome in zip(seeds, pool.map(partial(attempt, make), seeds), strict=True):
            totals.update(outcome.counts)
            if not outcome.faults:
                continue
            failed += 1
            print(f"Seed {seed}: {outcome.faults[0]}", file=sys.stderr, flush=True)
            if folder := arguments.keep:
                folder.mkdir(parents=True, exist_ok=True)
                (folder / f"{seed}.toml").write_text(make(seed), encoding="utf-8")
                (folder / f"{seed}.txt").write_text("\n".join(outcome.timeline), encoding="utf-8")
    print("| | Count |\n|---|---|")
    for name, number in totals.items():
        print(f"| {name} | {number:,} |")
    sys.exit(f"{failed} of {len(seeds)} went wrong." if failed else 0)


if __name__ == "__main__":
    main()
