"""Modular Signal System ports: what the neighbouring module says, and what it is told."""

from collections.abc import Iterator

from wayside.plan.elements import MssPort, Signal
from wayside.proof.network import FALSE, Literal
from wayside.proof.requirements import lamps, track
from wayside.proof.requirements.paths import circuits_in, starts_block, straight_on
from wayside.proof.requirements.site import Requirement, Site, fact
from wayside.rulebooks.model import SPEED_RANK

MEDIUM, NORMAL = SPEED_RANK["medium"], SPEED_RANK["normal"]


@fact
def line_is_high(site: Site, port: MssPort, line: str) -> Literal:
    return site.pin(f"{port.name}.{line}_in").open


@fact
def passable(site: Site, port: MssPort, speed: int) -> Literal:
    pin = site.pin(f"{port.name}.diverging_in")
    diverging = pin.open if port.version == 2 else pin.grounded
    return site.any(line_is_high(site, port, "approach"), diverging if speed <= MEDIUM else FALSE)


def requirements(site: Site, port: MssPort) -> Iterator[Requirement]:
    name, node = port.name, site.territory.node(port.name)
    inward = max(node.ways, key=lambda direction: len(node.ways[direction]))
    share, first = [], None
    for each in straight_on(node, inward):
        if starts_block(each, inward) and isinstance(each.element, Signal):
            first = each.element
            break
        share.append(each)

    def released(line: str) -> Literal:
        return -site.output(f"{name}.{line}_out")

    def never(claim: str, line: str, *when: Literal) -> Requirement:
        failure = f"port {name} wrongly tells the next module that {claim}"
        return Requirement(name, failure, site.all(*when), (f"{name}.{line}_out",))

    secure = track.secure(site, share, {each.name: "normal" for each in share})
    clear = site.all(secure, track.all_clear(site, circuits_in(share)))
    yield never("its block is clear", "occupied", released("occupied"), -clear)
    at_speed = lamps.passable(site, first, NORMAL) if first else FALSE
    yield never("its first signal is clear", "approach", released("approach"), -at_speed)
    beyond = lamps.clear_beyond(site, first) if first else FALSE
    both = released("approach"), released("advance")
    yield never("its second signal is clear", "advance", *both, -beyond)
    diverging = released("diverging") if port.version == 2 else -released("diverging")
    at_medium = lamps.passable(site, first, MEDIUM) if first else FALSE
    yield never("a diverging route is signalled", "diverging", diverging, -at_medium)
