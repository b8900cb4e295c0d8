"""What a person waits for at the computer."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Figure, at_most
from benchmarks.plans import SPUR
from support.random_plans import long_line
from wayside import Railroad

WEEK_S = 7 * 24 * 3600
BLOCKS = 50
SECONDS_A_BLOCK = 36
# Ten times the signals may cost this many times as much, and still count as about linear.
LINEAR = 13


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield from checking(Path(folder) / "line.toml")
        yield at_most("A week's wait on one board, in the harness", a_week(), 2, "s")
        took = an_hour(Path(folder) / "ten.toml")
        yield at_most("An hour on ten linked boards, with two trains", took, 20, "s")


def check(plan: Path, signals: int) -> tuple[float, float]:
    """The processor seconds and megabytes that the whole command takes."""
    plan.write_text(long_line(signals), encoding="utf-8")
    command = [sys.executable, "-m", "wayside", "check", str(plan)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"wayside check failed on {signals} signals")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return usage.ru_utime + usage.ru_stime, megabytes


def checking(plan: Path) -> Iterator[Figure]:
    small, middle, large = (check(plan, signals) for signals in (100, 1_000, 10_000))
    yield Figure("`wayside check`, 100 signals", f"{small[0]:.3g} s ({small[1]:.0f} MB)")
    yield at_most("`wayside check`, 1,000 signals", middle[0], 3, "s", f"{middle[1]:.0f} MB")
    yield Figure("`wayside check`, 10,000 signals", f"{large[0]:.3g} s ({large[1]:.0f} MB)")
    for index, cost in enumerate(("time", "memory")):
        growth = large[index] / middle[index]
        yield at_most(f"Its {cost}, 10,000 signals against 1,000", growth, LINEAR, "times")


def a_week() -> float:
    with Railroad(SPUR) as railroad:
        railroad.switch("quarry").remove_padlock()
        started = time.process_time()
        railroad.wait(WEEK_S)
        took = time.process_time() - started
        assert railroad.switch("quarry").unlocked
    return took


def an_hour(plan: Path) -> float:
    plan.write_text(long_line(BLOCKS, signals_a_board=BLOCKS // 10), encoding="utf-8")
    with Railroad(plan) as railroad:
        started = time.process_time()
        for step in range(3600 // SECONDS_A_BLOCK):
            railroad.circuit(f"T{step % BLOCKS}").occupy()
            railroad.circuit(f"T{(step - 1) % BLOCKS}").vacate()
            railroad.wait(SECONDS_A_BLOCK)
        took = time.process_time() - started
        assert railroad.signal("S0").aspect == "Clear"
    return took
