"""How many damaged programs the proof catches, and what the rest turn out to be.

Each mutant drops a term, drops or inverts a contact, or halves a timer. Give a number to try a
seeded sample of that many from each plan, and not all of them, and then the plans' names.
"""

import random
import sys
from collections import Counter
from pathlib import Path

from wayside.compiler import compile_plan

TESTS = Path(__file__).parent.parent / "tests"
sys.path.insert(0, str(TESTS))

from support.mutants import PERMITS_MORE, UNDECIDED, VERDICTS, mutants_of, verdict_on  # noqa: E402


def main(most: int, *names: str) -> None:
    print(f"| Plan | Mutants | Tried | {' | '.join(map(str.capitalize, VERDICTS))} |")
    print("|---" * (3 + len(VERDICTS)) + "|")
    for plan in sorted((TESTS / "proof" / "plans").glob("*.toml")):
        if names and plan.stem not in names:
            continue
        compiled = compile_plan(plan)
        mutants = mutants_of(compiled)
        verdicts: Counter[str] = Counter()
        for mutant in random.Random(0).sample(mutants, min(most, len(mutants))):
            verdict = verdict_on(compiled, mutant)
            verdicts[verdict] += 1
            if verdict in (PERMITS_MORE, UNDECIDED):
                print(f"{plan.name}: {verdict}: {mutant.change}", file=sys.stderr)
        figures = (len(mutants), verdicts.total(), *(verdicts[each] for each in VERDICTS))
        print(f"| `{plan.name}` | {' | '.join(map(str, figures))} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else sys.maxsize, *sys.argv[2:])
