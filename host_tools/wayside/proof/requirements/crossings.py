"""Highway crossings (49 CFR 234.203, 234.223) and the targets of railroad crossings."""

from collections.abc import Iterator

from wayside.names import Wire, call_for, name_of
from wayside.plan.elements import Diamond, Road
from wayside.plan.pieces import Piece
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.requirements import road_approaches, track
from wayside.proof.requirements.levers import surely_worked, worked
from wayside.proof.requirements.paths import circuits_in
from wayside.proof.requirements.site import Requirement, Site

LEAST_GATE_DELAY, LONGEST_GATE_DELAY = 3_000, 5_000


def of_road(site: Site, road: Road) -> Iterator[Requirement]:
    name = road.name
    lights = (Wire.LEFT.of(name), Wire.RIGHT.of(name))
    flashing = [site.board.flashing.get(light, FALSE) for light in lights]
    warning = site.all(*flashing, site.output(Wire.BELL.of(name)))
    quiet = site.all(*(road_approaches.quiet(site, node) for node in site.plan.graph.nodes[name]))
    failure = f"road {name} gives no warning while a train may be on it or approaching"
    yield Requirement(name, failure, site.all(-warning, -quiet), (Wire.BELL.of(name),))
    if road.gates:
        up = site.output(Wire.GATES.of(name))

        def never(failure: str, *when: Literal) -> Requirement:
            text = f"the gates of road {name} {failure}"
            return Requirement(
                name, text, site.all(*when), (Wire.GATES.of(name), Wire.BELL.of(name))
            )

        warned = site.held_for(warning, LEAST_GATE_DELAY, name)
        yield never("start down within 3 s of the lights", site.was(up), -up, -warned)
        yield never("rise during the warning", site.rises(up), warning)
        yield never("stay up", up, warning, -site.counting(LONGEST_GATE_DELAY, name))


def has_right_of_way(site: Site, side: Piece) -> Literal:
    """The crossing has no target, or it stands in this track's favour."""
    if (position := _target(side)) is None:
        return TRUE
    there = site.survey.sites[site.plan.diamonds[side.name].at]
    return site.hears(there, there.output(name_of(side.name, position)))


def of_target(site: Site, diamond: Diamond) -> Iterator[Requirement]:
    name, sides = diamond.name, site.plan.graph.nodes[diamond.name]
    functions = tuple(name_of(name, str(_target(side))) for side in sides)
    shown = [site.output(function) for function in functions]

    def never(failure: str, *when: Literal) -> Requirement:
        return Requirement(name, f"the target at {name} {failure}", site.all(*when), functions)

    yield never("gives both tracks the right of way", *shown)
    neither = site.all(*(-site.was(position) for position in shown))
    waited = site.held_for(neither, site.time_lock(), name)
    vacant = track.all_vacant(site, circuits_in(sides))
    for side, position in zip(sides, shown, strict=True):
        rival = site.territory.other_side(side)
        unapproached = track.all_vacant(site, site.territory.neighbourhood(rival))
        changes = f"turns {_target(side)}"
        yield never(f"{changes} while a train may be on the diamond", site.rises(position), -vacant)
        yield never(f"{changes} with no pause between", site.rises(position), -neither)
        too_soon = site.rises(position), -waited, -unapproached
        yield never(f"{changes} in the face of a train on the other track", *too_soon)
        mine, theirs = (call_for(_target(each)) for each in (side, rival))
        called, called_away = worked(site, name, mine), surely_worked(site, name, theirs)
        refused = site.since(site.all(called_away, -called), -called)
        yield never(f"stays {_target(side)} when it is called away", position, refused)
        if side is not max(sides, key=_rests):
            wanted = site.since(called, -called_away)
            yield never(f"stands {_target(side)} with no call", position, -wanted)


def _rests(side: Piece) -> bool:
    return isinstance(side.element, Diamond) and side.element.rests


def _target(side: Piece) -> str | None:
    return side.element.target if isinstance(side.element, Diamond) else None
