"""When a switch machine may start, and that it stops (49 CFR 236.302, 236.309)."""

from collections.abc import Iterator

from wayside.plan.elements import Switch
from wayside.proof.network import Literal
from wayside.proof.requirements import locking, track
from wayside.proof.requirements.levers import unblocked, worked
from wayside.proof.requirements.paths import circuits_in
from wayside.proof.requirements.site import Requirement, Site

POSITIONS = ("normal", "reverse")
LONGEST_RUN_ON = 1_000
LONGEST_COIL_PULSE = 250


def requirements(site: Site, switch: Switch) -> Iterator[Requirement]:
    name, ends = switch.name, site.plan.graph.nodes[switch.name]
    leads = tuple(f"{name}.motor_{position}" for position in POSITIONS)
    motors = [site.output(lead) for lead in leads]
    running, starts = site.any(*motors), site.any(*map(site.rises, motors))

    def never(failure: str, *when: Literal) -> Requirement:
        return Requirement(name, f"{switch.word} {name} {failure}", site.all(*when), leads)

    yield never("is driven both ways at once", *motors)
    yield never("is driven while in hand operation", running, -track.under_power(site, switch))
    yield never("starts to move while its lever is blocked", starts, -unblocked(site, switch))
    vacant = track.all_vacant(site, circuits_in(ends))
    yield never("starts to move while a train may be on it", starts, -vacant)
    waited = track.powered_for(site, site.crew_time(site.plan.settings.time_lock))
    yield never("starts to move within the time lock of a restart", starts, -waited)
    for end in ends:
        for path in site.territory.over[end]:
            released = locking.released_in(site, path, str(end.circuit))
            failure = f"starts to move in a locked route of signal {path.signal.name}"
            yield never(failure, starts, -released)
    longest = max(switch.motor_timeout, LONGEST_RUN_ON)
    timed = site.counting(LONGEST_COIL_PULSE if switch.motor == "twin-coil" else longest, name)
    for position, motor in zip(POSITIONS, motors, strict=True):
        called = worked(site, name, f"call_{position}")
        yield never(f"starts to move {position} with no call", site.rises(motor), -called)
        yield never(f"is driven {position} with no limit on the time", motor, -called, -timed)
