"""Whether each thing's options suit it, each other and the rulebook."""

from wayside.errors import did_you_mean, listed
from wayside.plan.elements import Circuit, Diamond, Road, Signal, Switch
from wayside.plan.option_check import ThingCheck
from wayside.plan.switch_options import SwitchCheck
from wayside.rulebooks.model import COLOURS, HEAD_PREFIXES, Rulebook

HOME_OPTIONS = (
    "time_lock",
    "approach_locking",
    "blocking",
    "consent",
    "manual_block",
    "take_siding",
    "key",
    "emergency_box",
    "dcc",
)
SHORTEST_TIMEOUT = 1_000
ARM_POSITIONS = tuple(head + colour for head in HEAD_PREFIXES for colour in COLOURS)


class OptionCheck(ThingCheck):
    """The checks of one thing, over all its mentions."""

    def run(self, rulebook: Rulebook | None) -> None:
        match element := self.mentions[0].element:
            case Circuit():
                by_current = element.detector == "current"
                detected = element.detector != "none"
                self._needs(
                    ["clear_delay", "annunciate"], detected, 'detector = "current" or "eyes"'
                )
                self._needs(["track_power"], by_current, 'detector = "current"')
                self._needs(["timeout"], element.detector == "eyes", 'detector = "eyes"')
                self._timeout(element.timeout)
            case Signal():
                self._signal(element)
                if rulebook and not self._was_refused("kind"):
                    self._mast(element, rulebook)
            case Switch():
                SwitchCheck(self.document, self.mentions, self.things).run(element)
            case Diamond():
                self._diamond(element)
            case Road():
                self._road(element)

    def _signal(self, signal: Signal) -> None:
        self._needs(HOME_OPTIONS, signal.kind == "home", 'kind = "home"')
        self._needs(["overlap"], signal.kind in ("absolute", "home"), 'kind = "absolute" or "home"')
        self._needs(["advance"], signal.governs_block, 'kind = "automatic", "absolute" or "home"')
        arms = 'head = "upper-quadrant" or "lower-quadrant"'
        self._needs(["positions"], signal.is_semaphore, arms)
        self._positions(signal.positions, ARM_POSITIONS)
        if (box := signal.emergency_box) and box in self.things:
            self._complain(
                "emergency_box",
                f"{self.things[box][0].title} has the name of this box. One name means one thing: "
                "rename the box.",
            )

    def _mast(self, signal: Signal, rulebook: Rulebook) -> None:
        for option, aspect_name in ("advance", "Advance Approach"), ("take_siding", "Take Siding"):
            if getattr(signal, option) and not any(
                getattr(aspect, option) for aspect in rulebook.aspects.values()
            ):
                self._complain(
                    option,
                    f'the rulebook "{rulebook.name}" has no {aspect_name}. Remove {option} from '
                    f"{self.title}, or use a rulebook that has it.",
                )
        if signal.mast is None:
            suits = (
                signal.role in mast.kinds and not mast.dwarf for mast in rulebook.masts.values()
            )
            if not any(suits) and not self._was_refused("mast"):
                self._complain(
                    "kind",
                    f'the rulebook "{rulebook.name}" has no mast for {signal.role} signals. '
                    f"Give {self.title} mast = {listed(rulebook.masts)}.",
                )
            return
        spellings = (name for name in rulebook.masts if name.casefold() == signal.mast.casefold())
        mast = signal.mast if signal.mast in rulebook.masts else next(spellings, None)
        if mast is None:
            self._complain(
                "mast",
                f'the rulebook has no mast "{signal.mast}". It has {listed(rulebook.masts, "and")}.'
                + did_you_mean(signal.mast, rulebook.masts),
            )
            return
        self.mentions[0].update(mast=mast)
        worst = rulebook.most_restrictive(mast, signal.kind)
        must_stay = signal.kind in ("absolute", "home")
        if (signal.kind != "distant" and worst.speed != "stop") or (must_stay and worst.permissive):
            self._complain(
                "mast",
                f'mast "{mast}" shows nothing worse than {worst.name}, so it cannot hold a train '
                f"at {signal.kind} {self.title}. Choose another mast, or remove mast.",
            )

    def _diamond(self, diamond: Diamond) -> None:
        self._needs(["approach_timeout"], diamond.interlocking, 'interlocking = "automatic"')
        sides = [side.element for side in self.mentions if isinstance(side.element, Diamond)]
        if len(sides) != 2 or self._was_refused("target"):
            return
        first, second = sides
        if first.target == second.target is None:
            if first.rests or second.rests:
                self._complain("rests", f"{self.title} has no target to rest. Add target to both.")
        elif first.target == second.target or None in (first.target, second.target):
            self._complain(
                "target",
                f"the target of {self.title} needs a different position for each track. Give "
                'one target = "horizontal" and the other target = "vertical".',
            )
        elif first.rests and second.rests:
            self._complain("rests", f"the target of {self.title} rests one way. Remove one rests.")

    def _timeout(self, timeout: int | None) -> None:
        if timeout is not None and timeout < SHORTEST_TIMEOUT:
            message = f'the timeout of {self.title} must be at least "1 s".'
            self._complain("timeout", f"{message} For no timeout, remove it.")

    def _road(self, road: Road) -> None:
        self._timeout(road.timeout)
        sides = [side.element for side in self.mentions if isinstance(side.element, Road)]
        approached = any(s.approach or "approach" not in s.model_fields_set for s in sides)
        self._needs(["timeout"], approached, "approach to name a circuit")
        self._needs(["gate_drive"], road.gates, "gates = true")
        self._needs(["positions"], road.gate_drive == "servo", 'gate_drive = "servo"')
        self._positions(road.positions, ("up", "down"))
        for mention in self.mentions:
            assert isinstance(mention.element, Road)
            here = OptionCheck(self.document, [mention], self.things)
            named = [
                name for name in mention.element.approach if here._is_circuit("approach", name)
            ]
            for name in named:
                if name != mention.circuit and here._is_undetected(name):
                    message = f'circuit "{name}" has no detector, so it cannot start the warning.'
                    here._complain("approach", f"{message} Take it out of approach.")
            if here._is_undetected(mention.circuit):
                self.document.complain(
                    mention.key,
                    f'{self.title} lies in circuit "{mention.circuit}", which has no detector, so '
                    "its warning would end with a train on it. Give that circuit a detector.",
                )
