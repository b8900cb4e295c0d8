"""What a circuit with optical detectors may conclude from them.

Every other requirement takes the board's word for such a circuit, as it takes a detector's. These
hold that word to the eyes' own pins.
"""

from collections.abc import Iterator

from wayside.names import Bit, Wire, name_of
from wayside.plan.elements import Circuit, Eye
from wayside.plan.eyes import crossovers_of, ends_of
from wayside.proof.network import FALSE, Literal
from wayside.proof.requirements import track
from wayside.proof.requirements.levers import worked
from wayside.proof.requirements.site import Requirement, Site, fact


@fact
def _eye_is(site: Site, eye: Eye, state: str) -> Literal:
    wired_as = "uncovered" if site.is_pinned(Wire.UNCOVERED.of(eye.name)) else "covered"
    pin = site.pin(name_of(eye.name, wired_as))
    return pin.grounded if state == wired_as else pin.open


def _quiet(site: Site, circuit: Circuit) -> dict[str, Literal]:
    """Each of its eyes, if it has any, has been uncovered for the clear delay."""
    plan, name = site.plan, circuit.name
    delay = plan.clear_delay_of(circuit)
    eyes = [end.eye for end in ends_of(plan.graph, name)] if circuit.detector == "eyes" else []
    return {
        eye: site.held_for(_eye_is(site, plan.eyes[eye], "uncovered"), delay, name_of(name, eye))
        for eye in eyes
    }


def requirements(site: Site, circuit: Circuit) -> Iterator[Requirement]:
    name, plan = circuit.name, site.plan
    ends = {end.eye: end for end in ends_of(plan.graph, name)}
    covered = {eye: _eye_is(site, plan.eyes[eye], "covered") for eye in ends}
    uncovered = {eye: _eye_is(site, plan.eyes[eye], "uncovered") for eye in ends}
    empty, occupied = (track.eyes_say(site, circuit, state) for state in ("clear", "occupied"))

    def never(failure: str, *when: Literal) -> Requirement:
        return Requirement(name, f"circuit {name} {failure}", site.all(*when), ((name, "clear"),))

    quiet = _quiet(site, circuit)
    excused = worked(site, name, "reset")
    if circuit.timeout:
        unseen = site.held_for(
            site.all(*uncovered.values()), circuit.timeout, Bit.TIMED_OUT.of(name)
        )
        excused = site.any(excused, site.was(unseen))
    crossing, leaves_beyond = {}, FALSE
    for beyond, crossovers in crossovers_of(plan.graph, name).items():
        other = plan.circuits[beyond]
        switches = [plan.switches[end.out.piece.name] for end in crossovers]
        lies_open = site.was(site.any(*(track.stands_open(site, each) for each in switches)))
        crossing[beyond] = site.all(lies_open, track.shunted(site, other))
        normal = site.all(*(track.lies(site, each, "normal") for each in switches))
        was_opened = site.since(site.was(-normal), site.was(-site.all(normal, empty)))
        passes_there = site.was(-site.all(*_quiet(site, other).values()))
        leaves_beyond = site.any(leaves_beyond, site.all(was_opened, passes_there))
    for beyond, crosses in crossing.items():
        yield never(f"counts as clear while a train may be crossing from {beyond}", empty, crosses)
        stays = -site.any(leaves_beyond, excused, *covered.values())
        came_over = site.since(site.all(crosses, site.was(empty)), stays)
        yield never(f"counts as clear before the train from {beyond} has left", empty, came_over)
    for eye, end in ends.items():
        yield never(f"counts as clear while a train may be passing eye {eye}", empty, -quiet[eye])
        others = [covered[other] for other in ends if other != eye]
        goes_out = site.any(*others) if others else site.all(covered[eye], site.was(quiet[eye]))
        goes_out = site.any(goes_out, leaves_beyond)
        first = site.all(covered[eye], site.was(empty), -site.any(*others))
        comes_in = first if end.is_way_in(plan.graph) else FALSE
        inside = site.since(comes_in, site.any(comes_in, site.all(-goes_out, -excused)))
        yield never(f"counts as clear before the train from eye {eye} has left", empty, inside)
    readable = site.all(*(site.any(covered[eye], uncovered[eye]) for eye in ends))
    seen = site.any(*covered.values())
    missed = site.since(site.all(site.was(empty), -readable), site.all(-seen, -excused))
    yield never("counts as clear though an eye may have missed a train", empty, missed)
    evidence = site.all(readable, site.since(seen, -empty))
    yield never("counts a train that no eye has seen", occupied, -evidence)
