"""Storms of overlapping faults, each followed by a check that the railroad is as it was."""

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from random import Random

from wayside.compiler import Compiled
from wayside.faults.mishaps import Mishaps
from wayside.faults.watcher import Watcher
from wayside.faults.workings import Workings
from wayside.harness.railroad import Railroad

STORM_SIZES = (1, 3, 10, 30, 60)
PAUSES_MS = (5, 30, 100, 300, 1_000, 4_000)
LONG_WAIT_MS = 360_000
"""Now and then a storm lasts long enough for a lock or a wait lamp to run its time."""
SPARE_RECOVERY_S = 600
RESTRICTIVE = ("stop", "restricted")


@dataclass(frozen=True)
class Failure:
    kind: str
    """Either "unsafe" or "not recovered"."""
    text: str
    story: tuple[str, ...]
    """The storm that led to it."""


@dataclass
class Tally:
    faults: Counter[str] = field(default_factory=Counter)
    unseen: Counter[str] = field(default_factory=Counter)
    at_proceed: int = 0
    """The faults that struck while some signal was showing a proceed aspect."""
    failures: list[Failure] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        self.faults.update(other.faults)
        self.unseen.update(other.unseen)
        self.at_proceed += other.at_proceed
        self.failures += other.failures


def run_campaign(
    compiled: Compiled,
    count: int,
    seed: int = 0,
    *,
    images: Mapping[str, bytes] | None = None,
    progress: Callable[[int], object] = lambda faults: None,
) -> Tally:
    """It ends at the first storm that goes wrong. `images` replaces locations' programs."""
    with Railroad(compiled, images=images, seed=seed) as railroad:
        campaign = Campaign(railroad, Random(seed))
        tally = campaign.tally
        while (left := count - tally.faults.total()) > 0 and not tally.failures:
            progress(campaign.storm(left))
        return tally


class Campaign:
    def __init__(self, railroad: Railroad, random: Random) -> None:
        self._railroad, self._random, self._network = railroad, random, railroad.network
        self._watcher = Watcher(railroad)
        self._mishaps = Mishaps(railroad, self._watcher, random)
        self._workings = Workings(railroad, random)
        self.tally = Tally(unseen=self._mishaps.unseen)
        self._story: list[str] = []
        self._at_rest = self._state()

    def storm(self, most: int) -> int:
        """Returns the number of faults in it."""
        random = self._random
        size = min(random.choice(STORM_SIZES), most)
        self._story.clear()
        for _ in range(random.randrange(8)):
            self._workings.move()
            self._pause()
        standing: dict[object, ExitStack] = {}
        long_wait_at = random.randrange(8 * size)
        for number in range(size):
            self._strike(standing)
            for _ in range(2):
                self._workings.move()
                self._pause()
            if number == long_wait_at:
                self._wait(random.randrange(LONG_WAIT_MS))
            for victim in [victim for victim in standing if random.random() < 0.7]:
                standing.pop(victim).close()
            self._pause()
        for fault in standing.values():
            fault.close()
        self._recover()
        for time, text in self._watcher.unsafe[:1]:
            self._fail("unsafe", f"{text}, at {time / 1000:.3f} s")
        return size

    def _strike(self, standing: dict[object, ExitStack]) -> None:
        kind = self._random.choice(list(self._mishaps.kinds))
        victim, mishap = self._random.choice(self._mishaps.kinds[kind])
        fault = standing.setdefault(victim, ExitStack())
        fault.close()
        shown = (meter.value for meter in self._watcher.meters.aspects.values())
        self.tally.at_proceed += any(each and each.speed not in RESTRICTIVE for each in shown)
        self.tally.faults[kind] += 1
        text = fault.enter_context(mishap())
        self._note(text)
        fault.callback(self._note, f"mended: {text}")

    def _note(self, text: str) -> None:
        self._story.append(f"{self._network.now / 1000:10.3f} s  {text}")

    def _fail(self, kind: str, text: str) -> None:
        self.tally.failures.append(Failure(kind, text, tuple(self._story)))

    def _pause(self) -> None:
        self._wait(self._random.randint(1, self._random.choice(PAUSES_MS)))

    def _wait(self, milliseconds: int) -> None:
        self._watcher.look()
        self._network.advance(milliseconds)
        self._watcher.look()

    def _state(self) -> dict[str, object]:
        state: dict[str, object] = {
            f"the aspect of {name}": aspect for name, aspect in self._railroad.aspects().items()
        }
        for (thing, what), shown in self._railroad.indications().items():
            state[f'the indication "{thing} {what}"'] = shown
        return state

    def _recover(self) -> None:
        self._workings.go_home()
        deadline = self._network.now + 1000 * SPARE_RECOVERY_S + self._longest_wait()
        step = 1000
        while True:
            self._workings.put_levers_back()
            self._wait(step)
            state = self._state()
            if state == self._at_rest:
                return
            if self._network.now > deadline:
                what = next(what for what in state if state[what] != self._at_rest[what])
                self._fail("not recovered", f"{what} is {state[what]}, not {self._at_rest[what]}")
                return
            step = min(2 * step, 16_000)

    def _longest_wait(self) -> int:
        programs = self._railroad.compiled.programs.values()
        statements = (statement for program in programs for statement in program.statements)
        return max((getattr(statement, "milliseconds", 0) for statement in statements), default=0)
