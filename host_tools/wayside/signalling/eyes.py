"""Optical detectors: a circuit that remembers a train between its eyes.

A train is counted in at one eye, and out when another has been covered and then uncovered for the
clear delay, which bridges the gaps between cars. An eye cannot tell which way a train moves. So
where there is doubt the train is counted in, and `reset` or a timeout puts that right.

A train that may have come by a crossover is counted in both circuits. If both have eyes they share
it, and it is counted out of both at once.
"""

from wayside.logic.cures import Cure
from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import NEVER, Expression, all_of, any_of, bit, was
from wayside.logic.program import Need
from wayside.names import Bit, Wire, name_of
from wayside.plan.elements import Circuit
from wayside.plan.eyes import crossovers_of, ends_of, eyes_ahead
from wayside.signalling import levers, pins
from wayside.signalling.design import DETECTOR_WARM_UP, Design


def reading(design: Design, circuit: Circuit) -> pins.Reading:
    """As from a detector that is grounded while clear. Its clear delay has already run."""
    empty, occupied = Bit.NO_TRAIN.of(circuit.name), Bit.BETWEEN_THE_EYES.of(circuit.name)
    if empty not in design.logic:
        _Section(design, circuit).define(empty, occupied)
    return pins.Reading(bit(empty), bit(occupied))


def may_hold_a_train(circuit: str) -> Expression:
    return bit(f"{circuit}.may hold a train")


def open_to(circuit: str, beyond: str) -> str:
    """A crossover between the two may be open. crossing_over.py defines it."""
    return f"{circuit}.open to {beyond}"


def may_cross(circuit: str, beyond: str) -> str:
    """A train may be coming by a crossover from `beyond`. crossing_over.py defines it."""
    return f"{circuit}.train may cross from {beyond}"


def _eye(design: Design, name: str) -> pins.Reading:
    when = "while a train covers the eye"
    function = Function.input(Wire.COVERED, name, Need.NEEDED, when)
    function = function.or_wired_as(Wire.UNCOVERED, "while no train covers the eye")
    faults = (f"eye {name} is uncovered", f"eye {name} is covered")
    at = design.plan.eyes[name].at
    is_new = pins.grounded_bit(function.name, at) not in design.logic
    result = pins.read(
        design, function, at, faults, (None, Cure("uncover", name, f"uncover eye {name}"))
    )
    if is_new:
        levers.indicate(design, name, "covered", at, result.grounded)
    return result


def _came_by(circuit: str, eye: str) -> str:
    return f"{circuit}.train in by {eye}"


def _came_over(circuit: str, beyond: str) -> str:
    return f"{circuit}.train over from {beyond}"


def _shared(circuit: str, beyond: str) -> str:
    """Its only train is the one that `beyond` holds."""
    return f"{circuit}.shares the train of {beyond}"


def _in_doubt(circuit: str) -> str:
    """Its train may really be on the other side of the eye that it came by."""
    return f"{circuit}.train in doubt"


class _Section:
    def __init__(self, design: Design, circuit: Circuit) -> None:
        self._design, self._circuit, self._name = design, circuit, circuit.name
        self._ends = {end.eye: end for end in ends_of(design.plan.graph, circuit.name)}
        self._eyes = {eye: _eye(design, eye) for eye in self._ends}
        self._across = list(crossovers_of(design.plan.graph, circuit.name))
        circuits = design.plan.circuits
        self._partners = [name for name in self._across if circuits[name].detector == "eyes"]
        self._clear: dict[str, Expression] = {}
        self._passing: dict[str, Expression] = {}
        self._arrives: dict[str, Expression] = {}
        for eye in self._ends:
            self._watch(eye, design.plan.clear_delay_of(circuit))

    def _define(self, state: str, when: Expression, meaning: Meaning | None = None) -> Expression:
        return self._design.logic.define(
            name_of(self._name, state), self._circuit.at, when, meaning
        )

    def _was(self, state: str) -> Expression:
        return was(name_of(self._name, state))

    def _watch(self, eye: str, delay: int) -> None:
        design, name, at = self._design, self._name, self._circuit.at
        covered, uncovered = self._eyes[eye]
        warm = design.powered_for(at, DETECTOR_WARM_UP)
        meaning = Meaning(name, f"circuit {name} is waiting out its clear delay")
        self._clear[eye] = design.logic.timer(f"{name}.{eye} clear", at, uncovered, delay, meaning)
        was_passing = self._was(f"{eye} passing")
        passing = self._define(f"{eye} passing", covered & warm | was_passing & ~self._clear[eye])
        self._passing[eye] = passing
        self._arrives[eye] = self._define(f"{eye} reached", passing & ~was_passing)

    def define(self, empty: str, occupied: str) -> None:
        logic, name, at = self._design.logic, self._name, self._circuit.at
        leaves = {eye: self._define(f"leaves by {eye}", self._leaves(eye)) for eye in self._ends}
        enters = {
            eye: self._define(f"enters by {eye}", self._may_enter(eye) & ~leaves[eye])
            for eye in self._ends
        }
        entered = self._define("counts a train in", any_of(enters.values()))
        forgotten = self._forgotten()
        comes_over = {beyond: self._comes_over(beyond, forgotten) for beyond in self._across}
        # What was leaving before is not the train that comes over now.
        fresh = entered | any_of(comes_over.values()) & ~self._was("holds a train")
        gone = NEVER
        for eye, clear in self._clear.items():
            was_leaving = self._was(f"leaving by {eye}")
            self._define(f"leaving by {eye}", (leaves[eye] | was_leaving & ~clear) & ~fresh)
            gone |= was_leaving & clear
        gone = self._define("counts a train out", gone)
        out = self._out_of_either() if self._partners else gone
        reset = Cure(
            "reset", name, f"run the train out of circuit {name}, or reset it if it is empty"
        )
        meaning = Meaning(name, when_true=f"circuit {name} is occupied", cure_when_true=reset)
        for eye, clear in self._clear.items():
            # A second train that is still coming in is not the one that has just gone out.
            kept = was(_came_by(name, eye)) & ~entered & ~(out & clear) & ~forgotten
            logic.define(_came_by(name, eye), at, enters[eye] | kept, meaning)
        for beyond, comes in comes_over.items():
            kept = was(_came_over(name, beyond)) & ~entered & ~out & ~forgotten
            text = f"a train may have crossed over from {beyond} into circuit {name}"
            crossed = Meaning(name, when_true=text, cure_when_true=reset)
            logic.define(_came_over(name, beyond), at, comes | kept, crossed)
        seen = any_of(bit(_came_by(name, eye)) for eye in self._ends)
        unseen = any_of(bit(_came_over(name, beyond)) for beyond in self._across)
        holds = self._define("holds a train", seen | unseen)
        both_sides = any_of(
            bit(_came_by(name, eye)) & bit(_came_by(neighbour, eye))
            for eye in self._ends
            if (neighbour := self._neighbour(eye))
        )
        logic.define(_in_doubt(name), at, both_sides | was(_in_doubt(name)) & holds & ~entered)

        known = self._define(
            "eyes readable",
            all_of(self._define(f"{eye} readable", any_of(pin)) for eye, pin in self._eyes.items()),
        )
        text = f"a train may have entered circuit {name} while an eye could not be read"
        # A lone eye counts in and out by turns, so one missed train spoils every later count.
        put_right = forgotten | gone if len(self._ends) > 1 else forgotten
        blind = self._was("eyes readable") & ~known | self._was("was blind") & ~put_right
        blind = self._define(
            "was blind", blind, Meaning(name, when_true=text, cure_when_true=reset)
        )
        quiet = all_of(self._clear.values()) & self._design.powered_for(at, DETECTOR_WARM_UP)
        if self._circuit.timeout:
            logic.timer(Bit.TIMED_OUT.of(name), at, (holds | blind) & quiet, self._circuit.timeout)
        near = any_of(bit(may_cross(name, beyond)) for beyond in self._across)
        logic.define(empty, at, ~holds & ~blind & quiet & ~near, Meaning(name))
        passing = any_of(self._passing.values())
        logic.define(occupied, at, known & (seen | passing), Meaning(name))
        if self._partners:
            self._define("may hold a train", holds | blind | passing)
        for beyond in self._partners:
            self._share(beyond, comes_over[beyond])

    def _comes_over(self, beyond: str, forgotten: Expression) -> Expression:
        near = may_cross(self._name, beyond)
        if beyond not in self._partners:
            return bit(near)
        # A reset must stand while the crossover is open, or each would keep the other occupied.
        reset = f"reset beside {beyond}"
        self._define(reset, (forgotten | self._was(reset)) & bit(near))
        stands = forgotten | self._was(reset) & was(open_to(self._name, beyond))
        comes = was(near) & ~self._was("holds a train") & ~stands
        return self._define(f"comes over from {beyond}", comes)

    def _share(self, beyond: str, comes_over: Expression) -> None:
        """Until there may be a second train in either."""
        graph, pair = self._design.plan.graph, (self._name, beyond)
        alone = all_of(
            bit(f"{each}.holds a train")
            & ~bit(f"{each}.counts a train in")
            & ~bit(f"{each}.was blind")
            & all_of(
                ~bit(may_cross(each, third)) & ~was(may_cross(each, third))
                for third in crossovers_of(graph, each)
                if third not in pair
            )
            for each in pair
        )
        stick = _shared(*pair)
        self._design.logic.define(stick, self._circuit.at, (comes_over | was(stick)) & alone)

    def _out_of_either(self) -> Expression:
        out = bit(f"{self._name}.counts a train out")
        for beyond in self._partners:
            shared = was(_shared(self._name, beyond)) | was(_shared(beyond, self._name))
            out |= shared & bit(f"{beyond}.counts a train out")
        return self._define("train has left", out)

    def _forgotten(self) -> Expression:
        reset = levers.control(self._design, self._name, "reset", self._circuit.at, Need.USUAL)
        uncovered = all_of(pin.open for pin in self._eyes.values())
        self._design.logic.permits[self._name, "reset"] = uncovered
        timed_out = self._was(Bit.TIMED_OUT) if self._circuit.timeout else NEVER
        return self._define("forgets its train", (reset | timed_out) & uncovered)

    def _neighbour(self, eye: str) -> str | None:
        """The circuit beyond this eye, if the same board counts its trains too."""
        beyond = self._design.plan.circuits.get(self._ends[eye].beyond or "")
        alike = beyond and (beyond.detector, beyond.at) == ("eyes", self._circuit.at)
        return beyond.name if beyond and alike else None

    def _heading_for(self, circuit: str, eye: str) -> Expression:
        """It holds a train that came by another eye. A dead end is left by the way in."""
        graph = self._design.plan.graph
        others = [end.eye for end in ends_of(graph, circuit) if end.eye != eye] or [eye]
        return any_of(was(_came_by(circuit, other)) for other in others) | any_of(
            was(_came_over(circuit, beyond)) & ~was(_came_by(circuit, eye))
            for beyond, ends in crossovers_of(graph, circuit).items()
            if any(eye in eyes_ahead(graph, circuit, end) for end in ends)
        )

    def _leaves(self, eye: str) -> Expression:
        graph, end, beyond = self._design.plan.graph, self._ends[eye], self._neighbour(eye)
        if not end.is_way_out(graph) and len(self._ends) > 1:
            return NEVER
        if not end.is_way_in(graph):
            return self._arrives[eye] & self._was("holds a train")
        leaves = self._arrives[eye] & self._heading_for(self._name, eye)
        if beyond:
            # With a train coming from each side, only one that is sure is taken to be this one.
            sure = ~was(_in_doubt(self._name)) & was(_in_doubt(beyond))
            leaves &= ~self._heading_for(beyond, eye) | sure
        return leaves

    def _may_enter(self, eye: str) -> Expression:
        """On one-way track, a train that nobody had counted is taken to run with the traffic."""
        beyond = self._neighbour(eye)
        if beyond and not self._ends[eye].is_way_in(self._design.plan.graph):
            return self._arrives[eye] & was(f"{beyond}.holds a train")
        return self._arrives[eye]
