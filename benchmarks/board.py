"""What a board does, in the emulated RP2040's own time."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from benchmarks import reaction
from benchmarks.figures import Figure, at_most
from benchmarks.plans import SPUR, largest_example
from benchmarks.rig import Rig
from wayside.compiler import compile_plan
from wayside.names import health_bit

# A second, so that every link has its heartbeat in it.
PERIODS = 200
WARMING_ROUNDS = 15


def figures() -> Iterator[Figure]:
    yield from spur()
    yield from largest()
    yield evaluation()
    with tempfile.TemporaryDirectory() as folder:
        yield from reaction.figures(Path(folder))


def spur() -> Iterator[Figure]:
    rig = Rig(compile_plan(SPUR), "main")
    rig.start(seconds=6)
    ours, _ = rig.periods(PERIODS)
    lamps = [rig.pico.level(gpio) for gpio in range(11)]
    yield Figure("Whole period, three signals and a lock", _times(ours))

    rig.pico.execute("import by_hand\nprobe.let_time_pass(by_hand.scan, 6)")
    theirs, _ = rig.periods(PERIODS, "by_hand.scan")
    assert lamps == [rig.pico.level(gpio) for gpio in range(11)]
    yield Figure("The same, written and tuned by hand", _times(theirs))
    ratio = mean(theirs) / mean(ours)
    yield Figure(
        "Wayside against that, by the mean", f"{ratio:.2f} times faster", "5 times", ratio >= 5
    )


def _times(took: list[float]) -> str:
    return f"mean {mean(took):.3g} ms, longest {max(took):.3g} ms"


def largest() -> Iterator[Figure]:
    compiled, location = largest_example()
    rig = Rig(compiled, location)
    program = compiled.programs[location]
    rig.start(seconds=6)
    rig.join_neighbours()
    for _ in range(WARMING_ROUNDS):
        rig.periods(30)
        if not (ailing := _ailing(rig)):
            break
    assert not ailing, ailing

    bus_ms = -sum(bus.busy_ms for bus in rig.buses)
    took, allocated = rig.periods(PERIODS)
    bus_ms += sum(bus.busy_ms for bus in rig.buses)
    yield Figure(
        "The largest example location",
        f"{location} in {compiled.plan.path.name}: {len(program.statements)} statements, "
        f"{len(rig.wiring.devices)} expanders, {len(program.exchanges)} links",
    )
    yield at_most("Its longest whole period", max(took), 3, "ms", f"mean {mean(took):.3g}")
    yield Figure("Its bus time alone, mean", f"{bus_ms / PERIODS:.3g} ms")
    for name, circuit in compiled.plan.circuits.items():
        if circuit.at == location:
            rig.railroad.circuit(name).occupy()
    rig.every(5, rig.copy_inputs)
    dropping, more = rig.periods(30)
    assert max(dropping) > mean(took)
    yield at_most(
        "Its longest period, as all its circuits are occupied at once", max(dropping), 5, "ms"
    )
    yield at_most("Allocated in all those periods", allocated + more, 0, "bytes")
    yield at_most("Its heap in use", rig.ask("probe.heap()") / 1024, 64, "KB")


def _ailing(rig: Rig) -> list[str]:
    """The links and expanders that are not yet working."""
    bits = rig.ask("bytes(supervisor.controller.bits)")
    links = [exchange.live for exchange in rig.wiring.program.exchanges]
    health = [*links, *map(health_bit, rig.wiring.devices)]
    return [name for name in health if not bits[rig.wiring.bits[name]]]


def evaluation() -> Figure:
    rig = Rig(compile_plan(SPUR), "main")
    rig.pico.execute("import probe")
    took = rig.ask("probe.time_in_series(500, 5)")
    return at_most("500 equations of five contacts, every one read", took / 1000, 1.5, "ms")
