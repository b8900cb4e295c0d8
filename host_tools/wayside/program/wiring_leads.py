"""Turns the logic's functions into leads: each style of head, and whatever a servo moves."""

from collections.abc import Iterable, Mapping

from wayside.errors import Problem, did_you_mean
from wayside.plan.elements import Road, Signal, Switch
from wayside.plan.model import Plan
from wayside.program.expressions import Contact, Term
from wayside.program.logic import Function, Logic
from wayside.program.model import Equation, Need, Program
from wayside.program.wiring_model import (
    ALWAYS,
    FLASH,
    FULL_DUTY,
    SHIMMER,
    Choice,
    Head,
    Lead,
    output_bit,
    servo_duty,
)
from wayside.rulebooks.model import COLOURS, HEAD_PREFIXES
from wayside_firmware.timing import FLASH_MS, SCAN_MS

# For each lead of a head, how brightly it is lit for each colour. Without PWM it is on or off.
MIXES: dict[str, dict[str, dict[str, float]]] = {
    "colour-light": {colour: {colour: 1} for colour in COLOURS},
    "two-lead": {"red": {"red": 1, "yellow": 1}, "green": {"green": 1, "yellow": 1}},
    "three-lead": {"red": {"red": 1, "yellow": 1}, "green": {"green": 1, "yellow": 1}},
    "rgb": {
        "red": {"red": 1, "yellow": 1, "lunar": 0.7},
        "green": {"green": 1, "yellow": 0.5, "lunar": 0.8},
        "blue": {"lunar": 1},
    },
    "position-light": {
        "horizontal": {"red": 1},
        "diagonal": {"yellow": 1},
        "vertical": {"green": 1},
        "restricting": {"lunar": 1},
    },
}
ARM_POSITIONS = {
    "upper-quadrant": {"red": 1000, "yellow": 1450, "green": 1900},
    "lower-quadrant": {"red": 1900, "yellow": 1600, "green": 1300},
}
SWITCH_POSITIONS = {"normal": 1300, "reverse": 1700}
GATE_POSITIONS = {"down": 1000, "up": 1900}
SHORTEST_PULSE, LONGEST_PULSE = 500, 2500
ARM_TRAVEL_MS, SWITCH_TRAVEL_MS, GATE_TRAVEL_MS = 1500, 2000, 6000
WAVE_TRAVEL_MS = FLASH_MS * 2 // 5
_NEEDS = (Need.NEEDED, Need.USUAL, Need.EXTRA)


class Leads:
    """The leads of one location, in the order of the logic's functions."""

    def __init__(self, plan: Plan, logic: Logic, program: Program) -> None:
        self.leads: dict[str, Lead] = {}
        self.heads: dict[str, tuple[Head, ...]] = {}
        self.drives = [Equation(ALWAYS, ((),))]
        self.problems: list[Problem] = []
        self._plan = plan
        self._functions = logic.shares[program.location].functions
        self._outputs = {output.function: output for output in program.outputs}
        self._replaced: set[str] = set()
        wired_as = {each.function for each in program.inputs}
        for function in self._functions.values():
            thing = function.thing
            signal = plan.signals.get(thing)
            if function.is_input:
                self._add_input(function, wired_as)
                continue
            if signal and signal.at == program.location and thing not in self.heads:
                self._add_signal(signal, plan.rulebook.masts[logic.masts[thing]].heads)
            elif function.name in self._replaced:
                continue
            elif (
                function.name.startswith(f"{thing}.motor_")
                and plan.switches[thing].motor == "servo"
            ):
                self._add_switch_servos(plan.switches[thing])
            elif function.name == f"{thing}.gates" and plan.roads[thing].gate_drive == "servo":
                self._add_gate_servo(plan.roads[thing])
            if function.name not in self._replaced:
                self._add_output(function, signal if function.name == f"{thing}.marker" else None)

    def _add_input(self, function: Function, wired_as: set[str]) -> None:
        name, other, purpose = function.name, function.alternative, function.purpose
        if other in wired_as and other is not None:
            name, other, purpose = other, name, f"the opposite of {name} ({purpose})"
        lead = Lead(name, function.thing, "input", function.need, purpose, alternative=other)
        self.leads[name] = lead

    def _add_output(self, function: Function, marker_of: Signal | None) -> None:
        bit = self._any_of(function.name, self._terms([function.name]))
        lead = Lead(function.name, function.thing, "output", function.need, function.purpose)
        lead.bit, lead.channels = bit, ((Choice(bit, FULL_DUTY),),)
        if marker_of:
            lead.inverted = marker_of.common == "anode"
            lead.channels = ((_glow(bit, 1, marker_of),),)
            lead.kind = "dimmed" if marker_of.brightness < 100 else "output"
        self.leads[function.name] = lead

    def _terms(self, functions: Iterable[str]) -> list[Term]:
        return [(Contact(output_bit(name)),) for name in functions if name in self._outputs]

    def _any_of(self, lead: str, terms: list[Term]) -> str:
        """A bit that is true while any of the terms is."""
        if terms == [(Contact(output_bit(lead)),)]:
            return output_bit(lead)
        self.drives.append(Equation(f"<lead {lead}>", tuple(terms)))
        return f"<lead {lead}>"

    def _add_signal(self, signal: Signal, count: int) -> None:
        heads = []
        known = [head + colour for head in HEAD_PREFIXES[:count] for colour in COLOURS]
        self._check_positions(signal, known if signal.head in ARM_POSITIONS else [])
        for head in HEAD_PREFIXES[:count]:
            prefix = f"{signal.name}.{head}"
            lamps = {
                c: self._functions[prefix + c] for c in COLOURS if prefix + c in self._functions
            }
            self._replaced.update(lamp.name for lamp in lamps.values())
            if signal.head in ARM_POSITIONS:
                leads = self._arm(signal, head, lamps)
            elif signal.head == "pixel":
                leads = [self._pixel(signal, prefix, lamps)]
            else:
                leads = self._lamps(signal, prefix, lamps)
            self.leads.update((lead.name, lead) for lead in leads)
            heads.append(Head(prefix, signal.head, tuple(lead.name for lead in leads)))
        self.heads[signal.name] = tuple(heads)

    def _lamps(self, signal: Signal, prefix: str, lamps: dict[str, Function]) -> list[Lead]:
        style = signal.head
        if style in ("two-lead", "three-lead") and _need(lamps, ["lunar"]) is Need.NEEDED:
            self._complain(signal, f'shows lunar, which a {style} LED cannot. Use head = "rgb".')
        leads = []
        for word, mix in MIXES[style].items():
            if style in ("colour-light", "position-light") and not lamps.keys() & mix.keys():
                continue
            lead = self._lamp(signal, prefix, word, mix, lamps)
            if style == "colour-light":
                lead.purpose = lamps[word].purpose
            elif style == "two-lead":
                # Current flows from one lead to the other, so each is always needed.
                lead.kind, lead.inverted, lead.need = "output", False, _need(lamps, COLOURS)
                lead.channels = ((Choice(lead.bit, FULL_DUTY),),)
            leads.append(lead)
        if style == "position-light":
            leads.append(self._common_lamp(signal, prefix, "centre", lamps))
        return leads

    def _lamp(
        self,
        signal: Signal,
        prefix: str,
        word: str,
        mix: Mapping[str, float],
        lamps: dict[str, Function],
    ) -> Lead:
        terms = []
        for colour in mix:
            for term in self._terms([prefix + colour]):
                alternates = signal.head == "two-lead" and colour == "yellow"
                terms.append((*term, Contact(SHIMMER, word == "red")) if alternates else term)
        bit = self._any_of(prefix + word, terms)
        dimmed = signal.brightness < 100 or signal.fade or signal.head == "rgb"
        return Lead(
            prefix + word,
            signal.name,
            "dimmed" if dimmed else "output",
            _need(lamps, mix),
            f"the {word} lead of the {signal.head} head",
            inverted=signal.common == "anode",
            bit=bit,
            channels=(self._channel(signal, prefix, mix, bit),),
        )

    def _common_lamp(
        self, signal: Signal, prefix: str, word: str, lamps: dict[str, Function]
    ) -> Lead:
        lead = self._lamp(signal, prefix, word, dict.fromkeys(COLOURS, 1), lamps)
        lead.need, lead.purpose = Need.EXTRA, "the lamp that is lit for every aspect"
        lead.channels = ((_glow(lead.bit, 1, signal),),)
        return lead

    def _channel(
        self, signal: Signal, prefix: str, mix: Mapping[str, float], bit: str
    ) -> tuple[Choice, ...]:
        """Each colour's share of a lead. The lead's own bit comes last, for the lamp test."""
        shares = {
            output_bit(prefix + colour): mix.get(colour, 0)
            for colour in (COLOURS if signal.head == "pixel" else mix)
            if prefix + colour in self._outputs
        }
        shares.setdefault(bit, 1)
        return tuple(_glow(name, share, signal) for name, share in shares.items())

    def _pixel(self, signal: Signal, prefix: str, lamps: dict[str, Function]) -> Lead:
        name = prefix + "pixel"
        bit = self._any_of(name, self._terms(lamp.name for lamp in lamps.values()))
        channels = tuple(self._channel(signal, prefix, mix, bit) for mix in MIXES["rgb"].values())
        need = _need(lamps, COLOURS)
        return Lead(name, signal.name, "pixel", need, "the head's pixel", False, bit, channels)

    def _arm(self, signal: Signal, head: str, lamps: dict[str, Function]) -> list[Lead]:
        prefix = f"{signal.name}.{head}"
        positions = _positions(ARM_POSITIONS[signal.head], signal.positions, head, COLOURS)
        if "lunar" not in positions and _need(lamps, ["lunar"]) is Need.NEEDED:
            self._complain(signal, f'shows lunar, so its arm needs positions."{head}lunar".')
        red, yellow, green = (positions[colour] for colour in ("red", "yellow", "green"))
        if red in (yellow, green) or not min(red, green) <= yellow <= max(red, green):
            self._complain(signal, "needs its yellow position to lie between its red and green.")
        choices = []
        for colour, pulse in positions.items():
            output = self._outputs.get(prefix + colour)
            if output and output.flashing and colour != "red":
                # A lamp that would flash waves the arm instead, between its position and rest.
                for up, end in ((True, pulse), (False, red)):
                    term = (output.on, output.flashing, Contact(FLASH, up))
                    bit = self._any_of(f"{prefix}{colour} waving {up}", [term])
                    choices.append(_travel(bit, end, abs(pulse - red), WAVE_TRAVEL_MS))
            if output and colour != "red":
                bit = output_bit(output.function)
                choices.append(_travel(bit, pulse, abs(green - red), ARM_TRAVEL_MS))
        choices.append(_travel(ALWAYS, red, abs(green - red), ARM_TRAVEL_MS))
        arm = _servo(prefix, signal.name, "the arm's servo", positions, choices)
        arm.need = _need(lamps, COLOURS)
        return [arm, self._common_lamp(signal, prefix, "lamp", lamps)]

    def _add_switch_servos(self, switch: Switch) -> None:
        nodes = self._plan.graph.nodes[switch.name]
        ends = {f"{node.track}." if len(nodes) > 1 else "": node.end_name for node in nodes}
        known = [end + word for end in {"", *ends} for word in SWITCH_POSITIONS]
        self._check_positions(switch, known)
        shared = _positions(SWITCH_POSITIONS, switch.positions, "", SWITCH_POSITIONS)
        motors = {word: f"{switch.name}.motor_{word}" for word in SWITCH_POSITIONS}
        self._replaced.update(motors.values())
        for end, name in ends.items():
            positions = _positions(shared, switch.positions, end, SWITCH_POSITIONS)
            span = self._span(switch, positions)
            choices = [
                _travel(output_bit(motors[word]), pulse, span, SWITCH_TRAVEL_MS)
                for word, pulse in positions.items()
            ]
            lead = _servo(f"{name}.", switch.name, "the points' servo", positions, choices)
            self.leads[lead.name] = lead

    def _add_gate_servo(self, road: Road) -> None:
        self._check_positions(road, list(GATE_POSITIONS))
        positions = _positions(GATE_POSITIONS, road.positions, "", GATE_POSITIONS)
        span = self._span(road, positions)
        self._replaced.add(f"{road.name}.gates")
        choices = [
            _travel(output_bit(f"{road.name}.gates"), positions["up"], span, GATE_TRAVEL_MS),
            _travel(ALWAYS, positions["down"], span, GATE_TRAVEL_MS),
        ]
        lead = _servo(f"{road.name}.", road.name, "the gates' servo", positions, choices)
        self.leads[lead.name] = lead

    def _span(self, element: Switch | Road, positions: dict[str, int]) -> int:
        first, second = positions.values()
        if first == second:
            self._complain(element, f"has both its positions at {first}. Move one of them.")
        return abs(first - second)

    def _check_positions(self, element: Signal | Switch | Road, known: list[str]) -> None:
        for key, pulse in element.positions.items():
            if key.lower() not in map(str.lower, known):
                hint = did_you_mean(key, known) or " Take it out."
                self._complain(element, f'has no servo position called "{key}".{hint}')
            elif not SHORTEST_PULSE <= pulse <= LONGEST_PULSE:
                self._complain(
                    element,
                    f'has position "{key}" at {pulse}, beyond a servo\'s travel. Give a pulse '
                    f"from {SHORTEST_PULSE} to {LONGEST_PULSE} microseconds.",
                )

    def _complain(self, element: Signal | Switch | Road, text: str) -> None:
        message = f"{element.word.capitalize()} {element.name} {text}"
        self.problems.append(self._plan.problem(element.name, message))


def _need(lamps: dict[str, Function], colours: Iterable[str]) -> Need:
    needs = [lamps[colour].need for colour in colours if colour in lamps]
    return min(needs, key=_NEEDS.index, default=Need.EXTRA)


def _positions(
    defaults: dict[str, int], given: dict[str, int], prefix: str, words: Iterable[str]
) -> dict[str, int]:
    folded = {key.lower(): pulse for key, pulse in given.items()}
    keys = {word: (prefix + word).lower() for word in words}
    return defaults | {word: folded[key] for word, key in keys.items() if key in folded}


def _glow(bit: str, share: float, signal: Signal) -> Choice:
    duty = round(FULL_DUTY * share * signal.brightness / 100)
    return Choice(bit, duty, duty * SCAN_MS / signal.fade if signal.fade > SCAN_MS else 0)


def _travel(bit: str, pulse: int, span: int, milliseconds: int) -> Choice:
    return Choice(bit, servo_duty(pulse), servo_duty(span) * SCAN_MS / milliseconds)


def _servo(
    prefix: str, thing: str, purpose: str, positions: dict[str, int], choices: list[Choice]
) -> Lead:
    name = prefix + "servo"
    return Lead(
        name, thing, "servo", Need.NEEDED, purpose, channels=(tuple(choices),), positions=positions
    )
