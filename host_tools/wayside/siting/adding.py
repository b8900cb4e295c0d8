"""Adding the signals that a plan lacks, to its own text."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path

from wayside.files.text import SavedText
from wayside.plan.editing import PlanEditor
from wayside.plan.model import Plan
from wayside.plan.reader import read_plan
from wayside.siting.cuts import advise
from wayside.siting.joints import Joint
from wayside.siting.kinds import Options
from wayside.siting.settling import settle
from wayside.siting.sites import choose_sites, why_passed_over


@dataclass(frozen=True)
class Signalled:
    text: str
    reasons: dict[str, str]
    """For each new signal: where it stands, why, and on what mast."""
    advice: list[str]
    """Where to cut a joint or add a detector."""


def add_signals(text: str, path: Path = Path("plan.toml")) -> Signalled:
    """Nothing is written. `path` finds the rulebook, and names the plan in a PlanError."""
    saved = SavedText(text, "utf-8")
    plain = SavedText(saved.text, "utf-8")
    plan = read_plan(path, saved.text)
    sites = _named(plan, choose_sites(plan))

    def write(signals: dict[str, Options], into: SavedText = plain) -> str:
        editor = PlanEditor(into.original, into.line_end)
        _insert(editor, plan, {name: sites[name] for name in signals}, signals)
        return editor.result()

    settled = settle(write, sites, path)
    result = settled.text if text == saved.text else write(settled.options, saved)
    reasons = {
        name: f"{_place(sites[name])}. {reason}. Mast: {settled.logic.masts[name]}."
        for name, reason in settled.reasons.items()
    }
    refusals = [
        f"No signal can stand {_place(sites[name])}, until a joint is cut beyond it: "
        f"{message.rstrip('.')}."
        for name, message in settled.refused.items()
    ]
    return Signalled(result, reasons, [*refusals, *why_passed_over(plan), *advise(settled.plan)])


def _place(joint: Joint) -> str:
    rear = f"from {joint.leaves}" if joint.leaves else "from off the plan"
    return f"facing {joint.facing}, {rear} into {joint.enters}"


def _named(plan: Plan, sites: list[Joint]) -> dict[str, Joint]:
    """Even numbers along the tracks. The two signals at a joint share one: 4E and 4W."""
    initials = {way: way[0].upper() for way in plan.settings.directions}
    if len(set(initials.values())) == 1:
        initials = dict(zip(initials, "AB", strict=True))
    taken = {*plan.graph.nodes, *plan.inputs, *plan.outputs}
    taken |= {element.name for track in plan.tracks.values() for element in track.layout}
    free = (n for n in count(2, 2) if not any(f"{n}{each}" in taken for each in initials.values()))
    order = {track: number for number, track in enumerate(plan.tracks)}
    numbers: dict[object, int] = {}
    named: dict[str, Joint] = {}
    for joint in sorted(sites, key=lambda joint: (order[joint.track], joint.index)):
        place = frozenset([joint.rear and joint.rear.piece, joint.ahead[0].piece])
        if place not in numbers or f"{numbers[place]}{initials[joint.facing]}" in named:
            numbers[place] = next(free)
        named[f"{numbers[place]}{initials[joint.facing]}"] = joint
    return named


def _insert(
    editor: PlanEditor, plan: Plan, sites: dict[str, Joint], options: dict[str, Options]
) -> None:
    """Last first, so that no index moves. At a joint, the signal for the track behind is first."""
    forward = plan.settings.directions[0]
    places: dict[tuple[str, int], list[str]] = {}
    for name in sorted(sites, key=lambda name: sites[name].facing == forward):
        places.setdefault((sites[name].track, sites[name].index), []).append(name)
    for (track, index), names in sorted(places.items(), reverse=True):
        layout = plan.tracks[track].layout
        # What follows a signal is wired where it is, unless it says otherwise.
        at = options[names[-1]].get("at")
        follows = index < len(layout) and (track, index) not in plan.graph.legs
        if at and follows and layout[index].at != at:
            editor.change_element(track, index, {"at": layout[index].at})
        for name in reversed(names):
            element: Options = {"signal": name}
            if plan.tracks[track].traffic != sites[name].facing:
                element["facing"] = sites[name].facing
            element |= options[name]
            editor.insert_element(track, index, element)
