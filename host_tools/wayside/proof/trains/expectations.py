"""Where a board's memory is expected to rule a train out. It is only a hint to the solver."""

from wayside.names import Bit
from wayside.proof.requirements.expectations import Memory, claims_from
from wayside.proof.requirements.track import OTHER_POSITION
from wayside.proof.trains.train import Train


def suggest(train: Train) -> None:
    run, path, coming = train.run, train.run.path, train.was[0]
    site = run.lineside.survey.sites[path.at]
    bit = Memory.of_route(site, path)
    at_stop = -bit(Bit.PERMITTED)
    for first in run.circuits[:1]:
        bit.never(coming, Memory(site, first)(Bit.TRAIN_PROVED))
    bit.never(coming, at_stop, bit(Bit.ENTERED))
    order = path.circuits_as_left
    # It has yet to clear whichever of the circuits before it is the first to be left for good.
    hindmost = (min(run.circuits[stage:], key=order.index) for stage in range(len(run.circuits)))
    places = list(zip(train.was, [*order[:1], *hindmost], strict=False))
    for there, circuit in places:
        if circuit in path.sections:
            bit.never(there, bit(Bit.FREE_IN, circuit))
            bit.never(there, at_stop, bit(Bit.UNUSED))
    for there, circuit in places:
        for claim in claims_from(order[order.index(circuit) :]):
            bit.never(there, bit(Bit.NO_CLAIM, claim))
            bit.never(there, at_stop, bit(Bit.NO_TRAIN_SENT, claim))
    for name, last in run.switches.items():
        thrown = Memory(site, name)(Bit.MOVING, OTHER_POSITION[path.positions[name]])
        for there in train.was[: last + 1]:
            bit.never(there, thrown)
