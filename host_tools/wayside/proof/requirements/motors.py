"""What every switch motor must do, and when the motor of a hand switch may start."""

from collections.abc import Iterator

from wayside.names import MOTOR_TO, Bit, Wire, call_for
from wayside.plan.elements import Switch
from wayside.proof.network import FALSE, Literal
from wayside.proof.requirements import hand_switches, lamps, track
from wayside.proof.requirements.levers import surely_worked, worked
from wayside.proof.requirements.paths import circuits_in
from wayside.proof.requirements.power_switches import longest_stroke
from wayside.proof.requirements.site import Requirement, Site
from wayside.proof.requirements.track import OTHER_POSITION, POSITIONS

LONGEST_COIL_PULSE = 250


class Motor:
    def __init__(self, site: Site, switch: Switch) -> None:
        self.site, self.switch, self.name = site, switch, switch.name
        self.driven = {way: site.output(MOTOR_TO[way].of(self.name)) for way in POSITIONS}
        self.starts = site.any(*map(site.rises, self.driven.values()))

    def never(self, failure: str, *when: Literal) -> Requirement:
        leads = tuple(MOTOR_TO[position].of(self.name) for position in POSITIONS)
        text = f"{self.switch.word} {self.name} {failure}"
        return Requirement(self.name, text, self.site.all(*when), leads)

    def requirements(self) -> Iterator[Requirement]:
        site, switch = self.site, self.switch
        yield self.never("is driven both ways at once", *self.driven.values())
        longest = LONGEST_COIL_PULSE if switch.motor == "twin-coil" else longest_stroke(switch)
        timed = site.counting(longest, self.name)
        for position, driven in self.driven.items():
            called = worked(site, self.name, call_for(position)) if switch.powered else FALSE
            yield self.never(
                f"is driven {position} with no limit on the time", driven, -called, -timed
            )
            if switch.lacks_contact(position):
                yield from self._with_no_contact(position)
            if switch.frog:
                yield self._frog(position)
        if not switch.powered:
            yield from self._of_hand_switch()

    def _stroke(self, position: str) -> Literal:
        """A coil is on for only the start of its stroke, so there the board's own word is taken."""
        if self.switch.motor != "twin-coil":
            return self.driven[position]
        return self.site.board.bits.get(Bit.MOVING.of(self.name, position), FALSE)

    def _with_no_contact(self, position: str) -> Iterator[Requirement]:
        site, switch = self.site, self.switch
        stroke, driven_back = self._stroke(position), self.driven[OTHER_POSITION[position]]
        lies, under_power = track.lies(site, switch, position), track.under_power(site, switch)
        agrees = track.contacts_agree(site, switch, position)
        either_way = (site.all(stroke, agrees), site.all(stroke, -agrees))
        travelled = site.any(
            *(site.held_for(each, switch.travel, self.name) for each in either_way)
        )
        taken = f"is taken to lie {position}"
        yield self.never(f"{taken} while it moves", lies, site.any(*map(self._stroke, POSITIONS)))
        yield self.never(
            f"is taken to start {position} with its motor off",
            site.rises(stroke),
            -self.driven[position],
        )
        stops_short = site.was(stroke), -stroke, -site.was(travelled), -driven_back, under_power
        yield self.never(f"stops short of {position}", *stops_short)
        if switch.contacts == "none":
            sent = site.since(travelled, site.all(-driven_back, under_power))
            yield self.never(f"{taken} before it has been sent there and had its time", lies, -sent)

    def _frog(self, position: str) -> Requirement:
        site, switch = self.site, self.switch
        relay = site.output(Wire.FROG.of(self.name))
        fed = relay if position == "reverse" else -relay
        halfway = site.held_for(self._stroke(position), switch.travel // 2, self.name)
        changes = site.rises(relay) if position == "reverse" else site.all(site.was(relay), fed)
        failure = f"has its frog fed for {position} before the points are half way there"
        return self.never(failure, changes, -halfway, -track.lies(site, switch, position))

    def _of_hand_switch(self) -> Iterator[Requirement]:
        site, switch, name = self.site, self.switch, self.name
        for position, driven in self.driven.items():
            failure = f"starts to move {position} when that was not the last thing asked of it"
            yield self.never(failure, site.rises(driven), -self._asked(position))
        for path in (path for path in site.territory.all_paths if name in path.positions):
            signal, there = path.signal.name, site.survey.sites[path.at]
            down = hand_switches.are_down(site, [path])
            failure = f"starts to move before signal {signal} is at Stop"
            yield self.never(failure, self.starts, -down)
            running = site.board.standing(site.any(*self.driven.values()))
            proceeds = there.board.standing(lamps.signalled(there, path))
            yield self.never(f"moves while signal {signal} proceeds over it", running, proceeds)
        opens = site.rises(self.driven["reverse"])
        if switch.electrically_locked:
            yield self.never("opens while it is locked", opens, -site.output(Wire.UNLOCK.of(name)))
        if switch.lock == "bolt":
            yield self.never("opens while it is bolted", opens, -site.pin(Wire.BOLT.of(name)).open)
        if switch.detector_locking:
            vacant = track.all_vacant(site, circuits_in(site.plan.graph.nodes[name]))
            yield self.never("starts to move while a train may be on it", self.starts, -vacant)

    def _asked(self, position: str) -> Literal:
        site, other = self.site, OTHER_POSITION[position]
        asked = site.any(worked(site, self.name, call_for(position)), self._flipped(position))
        overruled = site.any(surely_worked(site, self.name, call_for(other)), self._flipped(other))
        return site.since(asked, -overruled)

    def _flipped(self, position: str) -> Literal:
        site, switch = self.site, self.switch
        there, away = (
            track.toggle_at(site, switch, way) for way in (position, OTHER_POSITION[position])
        )
        return site.all(there, -site.was(site.since(there, -away)))


def of_board(site: Site) -> Iterator[Requirement]:
    """Only an operator's call may start a motor together with another."""
    location, earlier = site.board.location, FALSE
    for switch in site.plan.switches.values():
        if switch.at == location and switch.has_motor and (switch.has_toggle or not switch.powered):
            motor = Motor(site, switch)
            called = worked(site, switch.name, "call_normal", "call_reverse")
            starts = site.all(motor.starts, -called) if switch.powered else motor.starts
            yield motor.never("starts to move together with another switch", starts, earlier)
            earlier = site.any(earlier, starts)
