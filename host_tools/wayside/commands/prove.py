"""`wayside prove`: can the boards' programs ever do anything unsafe?"""

import re
from pathlib import Path
from typing import Annotated

import typer

from wayside.commands import NO_SIGNALS, PlanArgument, Strict, warn
from wayside.errors import WaysideError
from wayside.files.text import write_atomically

Aiger = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write the model as binary AIGER, for another checker."),
]
Test = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Where a failure's test goes. Default: beside the plan."),
]
TimeLimit = Annotated[
    float, typer.Option(metavar="SECONDS", min=0, help="How long one requirement may take.")
]


def prove(
    plan: PlanArgument,
    aiger: Aiger = None,
    test: Test = None,
    time_limit: TimeLimit = 120,
    strict: Strict = False,
) -> None:
    """Prove that the compiled logic is safe, and that it works."""
    from wayside.compiler import compile_plan
    from wayside.deploy.approval import insist_on_safety
    from wayside.proof import Proof, ProofError
    from wayside.proof.display import progress_bar

    compiled = compile_plan(plan)
    if aiger and aiger.exists() and aiger.stat().st_size and not _begins(aiger, b"aig "):
        raise WaysideError(f"{aiger} is not an AIGER file, so it was left alone. Name another.")
    proof = Proof(compiled, time_limit=time_limit)
    try:
        with progress_bar() as progress:
            report = proof.run(progress)
    except ProofError as failure:
        if failure.test is None:
            raise
        stem = re.sub(r"\W", "_", plan.stem)
        note = _save(failure.test, test or plan.with_name(f"test_{stem}_counterexample.py"))
        raise WaysideError(f"{failure}\n{note}") from None
    finally:
        if aiger:
            write_atomically(aiger, proof.aiger())
    warn(report.warnings)
    print(report.verdict)
    print(f"Shown to work: {report.abilities} aspects, releases and moves.")
    if not compiled.plan.signals:
        print(NO_SIGNALS)
    if strict:
        insist_on_safety(compiled, report.verdict)


def _save(test: str, path: Path) -> str:
    source = test.encode("utf-8")
    if path.exists() and path.stat().st_size and not _begins(path, source.splitlines()[0]):
        return f"No test was written, as {path} is someone's own file. Name another with --test."
    try:
        write_atomically(path, source)
    except WaysideError as refusal:
        return f"No test was written: {refusal}"
    return f"To see it in the harness, run: pytest {path}"


def _begins(path: Path, heading: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(heading)) == heading
