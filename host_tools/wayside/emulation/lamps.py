"""Reads signal heads and servos back from their pins."""

from collections.abc import Callable

from wayside.emulation.bench import Bench
from wayside.emulation.twins.chained import Ws2812
from wayside.logic.expressions import Contact
from wayside.names import Wire
from wayside.rulebooks.model import COLOURS, DARK, FLASHING
from wayside.wiring.heads import MIXES, ONE_LAMP_A_COLOUR
from wayside.wiring.model import FLASH, Head, output_bit
from wayside.wiring.servos import ARM_POSITIONS

# A PCA9685 sets a pulse to within one count of 4.9 microseconds.
_PULSE_TOLERANCE_US = 8
# The colour that a searchlight shows, by whether its red, green and blue are lit.
_BLENDS = {
    (True, False, False): "red",
    (False, True, False): "green",
    (True, True, False): "yellow",
    (True, True, True): "lunar",
}


class Lamps:
    """An instant at the pins cannot tell a flash from a steady lamp, nor a two-lead LED's yellow
    from its red and green. So `bit` is asked what the firmware is alternating, and that is
    believed only while the pins are whole and agree with it."""

    def __init__(self, bench: Bench, bit: Callable[[str], bool | None]) -> None:
        self.burnt_out: set[str] = set()
        self._bench = bench
        self._bit = bit
        wiring = bench.wiring
        leads = wiring.leads.items()
        self._wired = {name: (lead, bench.pin_at(lead.pin)) for name, lead in leads if lead.pin}.get
        self._flashers = {each.function: each for each in wiring.program.outputs if each.flashing}
        self.sensed = [
            (head, bench.pin(head.function(Wire.LIT)))
            for heads in wiring.heads.values()
            for head in heads
            if bench.has(head.function(Wire.LIT))
        ]

    def _level(self, name: str) -> float | None:
        wired = self._wired(name)
        if not wired or not self._bench.powered:
            return None
        level = wired[1].delivered
        return 1 - level if wired[0].inverted and level is not None else level

    def is_lit(self, name: str) -> bool:
        return bool(self._level(name))

    def pulse(self, name: str) -> float | None:
        """The pulses that reach a servo."""
        wired = self._wired(name)
        if not wired or not wired[1].is_whole or not wired[1].hertz:
            return None
        lead, pin = wired
        return (1 - pin.duty if lead.inverted else pin.duty) * 1e6 / pin.hertz or None

    def travel(self, name: str) -> float | None:
        """How far a servo has gone, from 0 at its first position to 1 at its second."""
        pulse = self.pulse(name)
        if pulse is None:
            return None
        first, second, *_ = self._bench.wiring.leads[name].positions.values()
        for end, position in ((0.0, first), (1.0, second)):
            if abs(pulse - position) <= _PULSE_TOLERANCE_US:
                return end
        return min(max((pulse - first) / (second - first), 0.0), 1.0)

    def colours(self, head: Head) -> list[str]:
        """What a head shows at this instant."""
        if head.style in ARM_POSITIONS:
            return self._arm(head)
        if head.style == "two-lead":
            lit = self._two_lead(head)
        elif head.style in ONE_LAMP_A_COLOUR:
            mixes = MIXES[head.style].items()
            lit = [each for word, mix in mixes if self.is_lit(head.function(word)) for each in mix]
        else:
            red, green, blue = self._primaries(head)
            lit = [_BLENDS.get((red, green, blue), "blue")] if red or green or blue else []
        return [colour for colour in lit if head.function(colour) not in self.burnt_out]

    def _primaries(self, head: Head) -> list[bool]:
        if head.style != "pixel":
            return [self.is_lit(head.function(word)) for word in ("red", "green", "blue")]
        terminal = self._bench.wiring.leads[head.leads[0]].pin
        if terminal is None or self._level(head.leads[0]) is None:
            return [False] * 3
        string = self._bench.twins[terminal.device]
        assert isinstance(string, Ws2812)
        return [level > 0 for level in string.colours[terminal.number]]

    def _two_lead(self, head: Head) -> list[str]:
        red, green = map(self._level, head.leads)
        if red is None or green is None or red == green:
            return []
        alternating = self._bit(output_bit(head.function("yellow")))
        if alternating and all(map(self._follows, head.leads)):
            return ["yellow"]
        return ["red" if red > green else "green"]

    def _arm(self, head: Head) -> list[str]:
        """An arm between two positions reads as the one nearer to Stop."""
        pulse = self.pulse(head.leads[0])
        if pulse is None:
            return []
        positions = self._bench.wiring.leads[head.leads[0]].positions
        way = 1 if positions["green"] > positions["red"] else -1
        passed = [c for c in positions if way * (pulse - positions[c]) >= -_PULSE_TOLERANCE_US]
        colour = max(passed, key=lambda c: way * positions[c], default="red")
        return [] if colour == "red" and self._is_unlit(head) else [colour]

    def _is_unlit(self, head: Head) -> bool:
        """An arm cannot go dark, so it rests where the rulebook would have no lamp lit."""
        if self._bit(output_bit(head.function("red"))):
            return False
        wanted = [self._bit(output_bit(head.function(each))) for each in COLOURS]
        return not any(wanted) and False in wanted and not self._flashing(head)

    def _follows(self, name: str) -> bool:
        """Whether a lead would do what the firmware tells it."""
        wired = self._wired(name)
        if not wired or not wired[1].is_whole or wired[1].driven is None:
            return False
        terminal = wired[0].pin
        return not (terminal and terminal.device) or self._bench.twins[terminal.device].working

    def _conducts(self, contact: Contact | None) -> bool:
        return contact is not None and self._bit(contact.bit) == contact.front

    def _flashing(self, head: Head) -> list[tuple[str, bool]]:
        """Each colour that the firmware is flashing, and whether it should be lit just now."""
        return [
            (colour, self._bit(FLASH) != output.alternate)
            for colour in COLOURS
            if (output := self._flashers.get(head.function(colour)))
            and self._conducts(output.on)
            and self._conducts(output.flashing)
        ]

    def shows(self, head: Head) -> str:
        """A head in a rulebook's words."""
        lit = self.colours(head)
        for colour, due_lit in self._flashing(head) if self._flashers else ():
            if head.style in ARM_POSITIONS:
                if self._follows(head.leads[0]) and lit:
                    return FLASHING + colour
                continue
            mixes = MIXES.get(head.style, {"pixel": dict.fromkeys(COLOURS, 1)})
            leads = (head.function(word) for word, mix in mixes.items() if colour in mix)
            able = all(map(self._follows, leads))
            if able and (colour in lit) == due_lit and head.function(colour) not in self.burnt_out:
                lit = [each for each in lit if each != colour] + [FLASHING + colour]
        return "+".join(lit) or DARK

    def sense(self) -> None:
        """Close the current sensor of each head that is drawing current."""
        for head, pin in self.sensed:
            lit = self.colours(head)
            if head.style in ARM_POSITIONS:
                lit = [colour for colour in lit if head.function(colour) not in self.burnt_out]
            inverted = self._bench.wiring.leads[head.function(Wire.LIT)].inverted
            pin.field = 0 if bool(lit) != inverted else None
