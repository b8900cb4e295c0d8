"""Walks a person through a board's wiring: its lamps, inputs, servos and switch motors."""

import contextlib
import json
import threading
import time
from collections.abc import Iterator, Mapping

from wayside.console.person import Person, Question
from wayside.errors import WaysideError
from wayside.logic.explain import why_refused
from wayside.monitoring.live import LiveBoard
from wayside.monitoring.pixel_order import PRIMARIES, orders_that_explain
from wayside.monitoring.programs import Running
from wayside.names import call_for, name_of
from wayside.program.monitor import lamp_bits, lamps, servos
from wayside.rulebooks.model import COLOURS
from wayside.wiring.model import Lead, output_bit, servo_duty
from wayside.wiring.servos import LONGEST_PULSE, SHORTEST_PULSE

_NUDGE_US = 10
_SERVO_STEP_US = 25
_POLL_S = 0.1
_YES_OR_NO = {"Yes": "", "No": "n"}
_NUDGES = {"Keep it": "", "-50": "-----", "-10": "-", "+10": "+", "+50": "+++++"}


class GuidedTest:
    def __init__(self, board: LiveBoard, person: Person | None = None) -> None:
        self._person = person or Person()
        self._board, self._wiring, self._planned = board, board.wiring, board.running.planned
        self._colours: dict[str, list[tuple[str, str]]] = {}
        if board.running.is_earlier and not _has_the_same_lamps(board.running):
            raise WaysideError(
                f"An earlier release flashed the board of {board.location}, and gave it other "
                "lamps or servos than this plan now has. Flash it, and test it then."
            )
        self._talking = threading.Lock()
        self._over = threading.Event()
        self._touched: set[str] = set()
        self._wrong: list[str] = []
        self.trimmed: dict[str, dict[str, int]] = {}
        """The servo positions that were settled on, by thing."""

    def run(self) -> None:
        self._person.tell(
            f"The signals at {self._board.location} stop working, and may show anything."
        )
        try:
            self._wait("Stop every train and keep them off the switches.")
            with self._holding():
                self._test_lamps()
                self._test_inputs()
                for lead in servos(self._wiring):
                    self._trim(lead)
            self._test_motors()
        except (EOFError, KeyboardInterrupt):
            self._person.tell("")
        finally:
            self._report()

    def _wait(self, instruction: str) -> None:
        self._person.ask(Question(instruction, {"Done": ""}, "Then press Enter."))

    def _is_right(self, statement: str) -> bool:
        return not self._person.ask(Question(statement, _YES_OR_NO)).lower().startswith("n")

    @contextlib.contextmanager
    def _holding(self) -> Iterator[None]:
        inputs = self._board.poll().inputs
        watcher = threading.Thread(target=self._name_inputs, args=[inputs], daemon=True)
        try:
            if not self._board.act("test"):
                self._person.tell("Waiting until the neighbours have stopped trusting this board.")
                while not self._board.act("test"):
                    time.sleep(_POLL_S)
            watcher.start()
            yield
        finally:
            self._over.set()
            if watcher.is_alive():
                watcher.join()
            # Should this not arrive, the board ends the test by itself.
            with contextlib.suppress(WaysideError):
                self._board.act("end")

    def _act(self, verb: str, *numbers: int) -> None:
        with self._talking:
            if not self._board.act(verb, *numbers):
                raise WaysideError("The board has left the guided test. Start it again.")

    def _name_inputs(self, before: Mapping[str, str]) -> None:
        """Also keeps the test alive while the person is under the layout."""
        with contextlib.suppress(WaysideError):
            while not self._over.wait(_POLL_S):
                self._act("stay")
                with self._talking:
                    inputs = self._board.poll().inputs
                for name, level in inputs.items():
                    if level != before[name] and "unknown" not in (level, before[name]):
                        self._touched.add(name)
                        self._person.tell(f"\n  {_named(self._wiring.leads[name])} is {level}")
                before = inputs

    def _test_lamps(self) -> None:
        leads = lamps(self._wiring)
        self._person.tell("\nLamps.", keys="Press Enter if it is right, or type n if it is not.")
        for lead in leads:
            others = {bit for each in leads if each.thing == lead.thing for bit in lamp_bits(each)}
            for colour, bit in _ways_to_light(lead):
                for other in sorted(others - {bit}):
                    self._act("lamp", self._wiring.bits[other], 0)
                self._act("lamp", self._wiring.bits[bit], 1)
                in_colour = f", {colour}" if colour else ""
                right = self._is_right(f"{_named(lead)} is on{in_colour}.")
                if lead.pin and colour in PRIMARIES:
                    right = self._note_colour(lead.pin.device, colour, right)
                if not right:
                    self._wrong.append(_named(lead) + in_colour)
                self._act("rest")

    def _note_colour(self, string: str, sent: str, right: bool) -> bool:
        """False if the pixel was wrong in a way that no order of colours explains."""
        answers = {"None of these": ""} | {colour.title(): colour for colour in PRIMARIES}
        keys = "Type red, green or blue if it shows that, or press Enter."
        seen = sent if right else self._person.ask(Question("What colour?", answers, keys)).lower()
        if seen in PRIMARIES:
            self._colours.setdefault(string, []).append((sent, seen))
        return seen in PRIMARIES

    def _report_orders(self) -> None:
        for string, seen in self._colours.items():
            planned = self._planned.devices[string].order
            orders = orders_that_explain(planned, seen)
            if not orders:
                self._person.tell(
                    f"The pixels of {string} are not all of one kind. Give each kind a string."
                )
            elif planned not in orders:
                # A string that showed only red fits two orders, and the commoner is offered.
                order = min(orders, key=lambda each: each[-1] != "b")
                self._person.tell(
                    f'Give the device {string} order = "{order}" in the plan, and flash the board.'
                )

    def _test_inputs(self) -> None:
        self._wait("\nInputs. Work each detector and contact, and it is named.")
        leads = (self._wiring.leads[name] for name in self._wiring.inputs)
        if idle := [_named(lead) for lead in leads if lead.name not in self._touched]:
            self._person.tell("These never changed: " + ", ".join(idle))

    def _test_motors(self) -> None:
        """The logic runs again and times each stroke, so that no coil can be left on.

        Only an eye can tell that points with no contacts, or a frog, go the right way.
        """
        plan, at = self._board.compiled.plan, self._board.location
        here = (switch for switch in plan.switches.values() if switch.at == at and switch.has_motor)
        switches = [each for each in here if each.has_toggle or each.contacts or each.frog]
        if switches:
            self._person.tell(
                "\nSwitch motors. The signals work again, and so do locks and time locks."
            )
        for switch in switches:
            if switch.lock:
                self._wait(f"Unlock {switch.name} as a crew would, and wait until it is released.")
            for position, track in ("reverse", "diverging"), ("normal", "straight"):
                if switch.has_toggle:
                    self._wait(f"Put the toggle of {switch.name} to {position}.")
                else:
                    self._call(switch.name, position)
                frog = ", and the frog is fed to match" if switch.frog else ""
                if not self._is_right(f"{switch.name} lies for the {track} route{frog}."):
                    self._wrong.append(f"the motor of {switch.name}, going {position}")
            if switch.lock:
                self._wait(f"Lock {switch.name} again.")

    def _call(self, name: str, position: str) -> None:
        verb = call_for(position)
        while refusal := why_refused(self._board.compiled, name, verb, self._board.poll().read):
            keys = "Press Enter to try again, or type s to skip."
            if self._person.ask(Question(refusal.sentence, {"Try again": "", "Skip": "s"}, keys)):
                return
        self._board.control(name, verb)

    def _trim(self, lead: Lead) -> None:
        keys = "Type + or - (or +++), or a pulse. Enter alone keeps it."
        self._person.tell(f"\n{_named(lead)}.", keys)
        # What is printed replaces the plan's table, so it is whole even if the test ends early.
        trimmed = self.trimmed.setdefault(lead.thing, {})
        for each in servos(self._wiring):
            if each.thing == lead.thing:
                for position, planned in each.positions.items():
                    trimmed.setdefault(_key(each, position), planned)
        at = next(iter(lead.positions.values()))
        for position, planned in lead.positions.items():
            pulse, answer = planned, "go"
            while answer:
                at = self._move(lead, at, pulse)
                words = f"{lead.thing} at {_key(lead, position)}: {pulse} microseconds."
                answer = self._person.ask(Question(words, _NUDGES, takes_a_number=True))
                if (wanted := _adjusted(pulse, answer)) is None:
                    self._person.tell(
                        f"Type + or -, or a pulse from {SHORTEST_PULSE} to {LONGEST_PULSE}."
                    )
                pulse = wanted or pulse
                trimmed[_key(lead, position)] = pulse
        self._act("rest")

    def _move(self, lead: Lead, start: int, end: int) -> int:
        step = _SERVO_STEP_US if end > start else -_SERVO_STEP_US
        for pulse in [*range(start, end, step)[1:], end]:
            self._act("servo", self._wiring.levels[lead.name], servo_duty(pulse))
        return end

    def _report(self) -> None:
        self._person.tell("\nThe guided test is over.")
        if self._wrong:
            self._person.tell("Check the wiring of: " + ", ".join(self._wrong))
        self._report_orders()
        if self.trimmed:
            self._person.tell("Put these in the plan, each in its element, and flash the board:")
        for thing, positions in self.trimmed.items():
            pairs = (f"{json.dumps(key)} = {pulse}" for key, pulse in positions.items())
            self._person.tell(f"  {thing}:  positions = {{ {', '.join(pairs)} }}")


def _has_the_same_lamps(running: Running) -> bool:
    planned = running.planned
    bits = {bit for lead in lamps(planned) for bit in lamp_bits(lead)}
    channels = [planned.levels[lead.name] for lead in servos(planned)]
    inputs = running.wiring.inputs.keys() <= planned.leads.keys()
    return inputs and bits <= running.wiring.bits.keys() and channels == running.servos


def _named(lead: Lead) -> str:
    mark = "!" if lead.inverted and lead.kind == "input" else ""
    return f"{lead.name} ({mark}{lead.pin.name})" if lead.pin else lead.name


def _key(servo: Lead, position: str) -> str:
    """A position's name in the plan, such as "second.red"."""
    return servo.part + position


def _ways_to_light(lead: Lead) -> list[tuple[str, str]]:
    """The bit that lights a lead, or for a pixel, the bit for each of its colours."""
    if lead.kind != "pixel":
        return [("", lead.bit)]
    bits = {colour: output_bit(name_of(lead.thing, lead.part + colour)) for colour in COLOURS}
    return [(colour, bit) for colour, bit in bits.items() if bit in lamp_bits(lead)]


def _adjusted(pulse: int, answer: str) -> int | None:
    if answer.isdecimal() and len(answer) < 6:
        wanted = int(answer)
    elif not answer.strip("+-"):
        wanted = pulse + _NUDGE_US * (answer.count("+") - answer.count("-"))
    else:
        return None
    return wanted if SHORTEST_PULSE <= wanted <= LONGEST_PULSE else None
