"""What a railroad must be able to do. Logic that held everything at Stop would be safe."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from wayside.names import MOTOR_TO, Wire
from wayside.plan.elements import Signal
from wayside.proof.network import Literal
from wayside.proof.requirements import lamps
from wayside.proof.requirements.site import Site, Survey

BLOCKS_TOLD_OF = 3


class Ability(NamedTuple):
    thing: str
    lack: str
    """What is wrong if it can never be done."""
    done: Literal
    cure: str = ""
    test: Sequence[str] = ()
    """Lines that try it in the harness. Without them, the lack is worth only a warning."""
    needs: Iterable[str] = ()
    """The other things whose controls may have to be worked."""


def abilities_of(survey: Survey, aspects: Mapping[str, Sequence[str]]) -> Iterator[Ability]:
    has_requires = any(signal.requires for signal in survey.plan.signals.values())
    for signal in survey.plan.signals.values():
        site = survey.sites[signal.at]
        needs = _ahead_of(site, signal)
        for ability in _of_signal(site, signal, aspects[signal.name], has_requires):
            yield ability._replace(needs=needs)
    for name, switch in survey.plan.switches.items():
        site, stand = survey.sites[switch.at], f"railroad.switch({name!r})"
        if switch.electrically_locked:
            lack = f"the lock on {switch.word} {name} can never release"
            release = [f"{stand}.release()"] if switch.lock == "controlled" else []
            test = [*release, f"{stand}.remove_padlock()", "railroad.wait(3600)"]
            test.append(f"assert {stand}.unlocked")
            unlocked = site.output(Wire.UNLOCK.of(name))
            yield Ability(name, lack, unlocked, _advice(switch.requires), test)
        for position in ("normal", "reverse") if switch.has_motor else ():
            lack = f"{switch.word} {name} can never be driven {position}"
            yield Ability(name, lack, site.output(MOTOR_TO[position].of(name)))
    for name, road in survey.plan.roads.items():
        quiet = -survey.sites[road.at].output(Wire.LEFT.of(name))
        yield Ability(name, f"the warning at road {name} can never end", quiet)


def _of_signal(
    site: Site, signal: Signal, aspects: Sequence[str], has_requires: bool
) -> Iterator[Ability]:
    name, mast = signal.name, f"railroad.signal({signal.name!r})"
    if len(aspects) > 1 or signal.kind != "distant":
        lack = f"signal {name} can never clear"
        asks = [f"{mast}.request()"] if (name, "request") in site.board.controls else []
        at_rest = (aspects[0], "Dark")
        test = [*asks, "railroad.wait(3600)", f"assert {mast}.aspect not in {at_rest!r}"]
        yield Ability(name, lack, lamps.proceeds(site, signal), _advice(signal.requires), test)
    # One that faces off the end of the plan has nothing to put it to Stop.
    guards_nothing = not any(path.block for path in site.territory.paths[name])
    doubles_back = _doubles_back(site, signal)
    for aspect in aspects[1:] if guards_nothing else aspects:
        if doubles_back and lamps.warns_of_no_stop(site.plan.rulebook.aspects[aspect]):
            continue
        lack = f"signal {name} can never show {aspect}"
        cure = _cure(site, signal, aspect, aspects, has_requires)
        yield Ability(name, lack, lamps.shows(site, signal, aspect), cure)


def _ahead_of(site: Site, signal: Signal) -> set[str]:
    """It, the signals that its aspects tell of, and the points on their ways."""
    things: set[str] = set()
    signals = {signal.name}
    for _ in range(BLOCKS_TOLD_OF):
        paths = [path for name in signals for path in site.territory.paths[name]]
        things.update(signals, *(path.positions for path in paths))
        signals = {path.next_signal.name for path in paths if path.next_signal}
    return things


def _doubles_back(site: Site, signal: Signal) -> bool:
    """Round a loop or a figure eight, the next signal may need the very plant that this one has."""
    paths = site.territory.paths
    return any(
        node.name == again.name and (node.legs or node.edges[0].crosses)
        for path in paths[signal.name]
        if path.next_signal and path.next_signal is not signal
        for onward in paths[path.next_signal.name]
        for node in path.nodes
        for again in onward.nodes
    )


def _cure(
    site: Site, signal: Signal, aspect: str, aspects: Sequence[str], has_requires: bool
) -> str:
    """For one aspect that never shows. Its lamps may be wired, so the mast is left as it is."""
    ahead = (path.next_signal for path in site.territory.paths[signal.name])
    turning = next((each for each in ahead if each and _doubles_back(site, each)), None)
    if signal.requires or (has_requires and not turning):
        return "that is safe, but look for a `requires`, here or ahead, that rules it out"
    if not turning:
        return "that is safe: the signals ahead never stand so as to call for it"
    cause = f"that is safe, and comes of signal {turning.name} leading round to its own junction"
    for name, mast in site.plan.rulebook.masts.items():
        if signal.role in mast.kinds and set(aspects) - mast.shows.keys() == {aspect}:
            return f'{cause}. To do without it, give signal {signal.name} mast = "{name}"'
    return f"{cause}. Nothing need be done"


def _advice(requires: str | None) -> str:
    if requires:
        return "see that its `requires` can be met at the same time as all else that it needs"
    return "look for a `requires` that holds it down, or a loop that needs an absolute signal"
