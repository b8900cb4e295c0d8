"""How things truly stand beside the track, read at each thing's own pins."""

from collections.abc import Iterable

from wayside.plan.elements import Signal
from wayside.proof.network import FALSE, Literal
from wayside.proof.requirements import lamps, track
from wayside.proof.requirements.site import Site, Survey

LONGEST_BLIP = 500


class Lineside:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.plan = survey.plan
        self.territory = survey.territory
        self.is_detected = survey.territory.has_detector
        self.network = survey.model.network
        self.all, self.any = self.network.all, self.network.any

    def is_empty(self, circuit: str) -> Literal:
        """No train can be on it. Short of that, one may be, on dirty wheels or unseen."""
        if not self.is_detected(circuit):
            return FALSE
        site = self.survey.sites[self.plan.circuits[circuit].at]
        return self.all(site.board.scans, is_known_empty(site, circuit))

    def may_hold_a_train(self, circuits: Iterable[str]) -> Literal:
        return self.any(*(-self.is_empty(circuit) for circuit in circuits))

    def is_no_blip(self, circuit: str) -> Literal:
        """It has been shunted for so long that a train must be on it."""
        element = self.plan.circuits[circuit]
        shunted = track.shunted(self.survey.sites[element.at], element)
        return self.has_lasted(shunted, LONGEST_BLIP, element.at, circuit)

    def has_lasted(self, condition: Literal, milliseconds: int, at: str, thing: str) -> Literal:
        """Time is told by a thing's own timers. Where it has none that long, no time passes."""
        site = self.survey.sites[at]
        return self.all(site.board.scans, site.held_for(condition, milliseconds, thing))

    def output(self, at: str, function: str) -> Literal:
        site = self.survey.sites[at]
        return self.all(site.board.scans, site.output(function))

    def before(self, value: Literal) -> Literal:
        """As it was in the last step. Unlike a board's memory, this outlasts a loss of power."""
        latch = self.network.latch()
        self.network.latches[latch] = value
        return latch

    def proceeds(self, signal: Signal) -> Literal:
        site = self.survey.sites[signal.at]
        return self.all(site.board.scans, lamps.proceeds(site, signal))

    def lies(self, name: str, position: str) -> Literal:
        switch = self.plan.switches[name]
        return track.lies(self.survey.sites[switch.at], switch, position)

    def is_thrown_from(self, name: str, position: str) -> Literal:
        switch = self.plan.switches[name]
        if position == "normal" and not switch.powered:
            return track.stands_open(self.survey.sites[switch.at], switch)
        return self.lies(name, track.OTHER_POSITION[position])


def is_known_empty(site: Site, circuit: str) -> Literal:
    """Timers that start apart may end in either order here, so the longer one counts too."""
    return site.any(track.all_clear(site, [circuit]), track.all_vacant(site, [circuit]))
