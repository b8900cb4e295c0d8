"""When a power switch may start to move (49 CFR 236.302, 236.309)."""

from collections.abc import Iterator

from wayside.names import MOTOR_TO, Bit, call_for
from wayside.plan.elements import Switch
from wayside.proof.network import Literal
from wayside.proof.requirements import locking, track
from wayside.proof.requirements.levers import surely_worked, unblocked, worked
from wayside.proof.requirements.paths import circuits_in
from wayside.proof.requirements.site import Requirement, Site, fact
from wayside.proof.requirements.track import OTHER_POSITION, POSITIONS

LONGEST_RUN_ON = 1_000
LONGEST_MARGIN = 500


@fact
def moving(site: Site, switch: Switch, position: str) -> Literal:
    """The points may be on their way. A coil's pulse is over long before they have arrived."""
    name = switch.name
    driven = site.output(MOTOR_TO[position].of(name))
    if switch.motor != "twin-coil":
        return driven
    ends = (end.of(name) for end in (Bit.ARRIVED, Bit.STALLED))
    timed = [site.counting(longest_stroke(switch), end) for end in ends]
    lasts = site.any(driven, worked(site, name, call_for(position)), *timed)
    driven_back = site.output(MOTOR_TO[OTHER_POSITION[position]].of(name))
    return site.since(driven, site.all(lasts, -driven_back))


def longest_stroke(switch: Switch) -> int:
    by_the_clock = switch.travel + LONGEST_MARGIN if switch.contacts else 0
    return max(switch.motor_timeout, LONGEST_RUN_ON, by_the_clock)


def requirements(site: Site, switch: Switch) -> Iterator[Requirement]:
    name, ends = switch.name, site.plan.graph.nodes[switch.name]
    leads = tuple(MOTOR_TO[position].of(name) for position in POSITIONS)
    motors = [site.output(lead) for lead in leads]
    running, starts = site.any(*motors), site.any(*map(site.rises, motors))

    def never(failure: str, *when: Literal) -> Requirement:
        return Requirement(name, f"{switch.word} {name} {failure}", site.all(*when), leads)

    yield never("is driven while in hand operation", running, -track.under_power(site, switch))
    yield never("starts to move while its lever is blocked", starts, -unblocked(site, switch))
    vacant = track.all_vacant(site, circuits_in(ends))
    yield never("starts to move while a train may be on it", starts, -vacant)
    waited = track.powered_for(site, site.time_lock())
    yield never("starts to move within the time lock of a restart", starts, -waited)
    for end in ends:
        for path in site.territory.over[end]:
            released = locking.released_in(site, path, circuits_in([end]))
            failure = f"starts to move in a locked route of signal {path.signal.name}"
            yield never(failure, starts, -released)
    for position, motor in zip(POSITIONS, motors, strict=True):
        other, begins = OTHER_POSITION[position], site.rises(motor)
        if switch.has_toggle:
            failure = f"starts to move {position} against its toggle"
            yield never(failure, begins, -track.toggle_at(site, switch, position))
        else:
            called = worked(site, name, call_for(position))
            yield never(f"starts to move {position} with no call", begins, -called)
            called_away = surely_worked(site, name, call_for(other))
            yield never(
                f"starts to move {position} while it is called {other}", begins, called_away
            )
        if not switch.lacks_contact(position):
            needless = track.lies(site, switch, position), -site.was(moving(site, switch, other))
            yield never(f"starts to move {position} when it already lies so", begins, *needless)
