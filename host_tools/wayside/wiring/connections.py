"""Connects each location's functions to the pins that its plan gives, and checks them."""

from collections.abc import Mapping

from wayside.boards import BoardKind
from wayside.errors import did_you_mean, listed, nearest
from wayside.files.outline import KeyPath
from wayside.logic.equations import Logic
from wayside.logic.expressions import Contact
from wayside.logic.program import Equation, Need, Program
from wayside.names import health_bit, possible_things_in, word_in
from wayside.plan.buses import DCC_PIN, LCC_PIN
from wayside.plan.devices import LONGEST_CHAIN, Device
from wayside.plan.model import Plan
from wayside.plan.office import SENSOR_PIN
from wayside.wiring.capacity import why_too_large
from wayside.wiring.chips import CHIPS, ROLES, terminals
from wayside.wiring.leads import Leads
from wayside.wiring.model import (
    Claim,
    FittedDevice,
    Lead,
    LeadKind,
    Terminal,
    Wiring,
)
from wayside.wiring.period import why_slow
from wayside.wiring.pins import PinBook, UnfitPin

REMOTE = tuple(prefix.removesuffix(".") for prefix in (SENSOR_PIN, LCC_PIN))


class Wirer:
    def __init__(self, plan: Plan, logic: Logic, program: Program, board: BoardKind) -> None:
        leads = Leads(plan, logic, program)
        self.problems = leads.problems
        self._plan = plan
        self._table = plan.locations[program.location]
        self._key: KeyPath = ("locations", program.location)
        self._wiring = Wiring(
            program.location,
            board,
            program,
            leads.leads,
            leads.heads,
            logic.aspects,
            leads.drives.equations,
        )
        self._book = PinBook(board, self._wiring.devices)
        self._unfit: list[tuple[KeyPath, str, LeadKind, str, bool]] = []

    def wire(self, claims: tuple[Claim, ...], supplied: Mapping[str, str]) -> Wiring:
        """`supplied` gives the source of each input that needs no line in the plan's pins."""
        wiring = self._wiring
        wiring.remote = {name: source for name, source in supplied.items() if name in wiring.leads}
        wiring.claims = claims
        for claim in claims:
            if claim.pin:
                kind: LeadKind = "input" if claim.is_input else "output"
                self._take(claim.pin, kind, claim.purpose, claim.key, on_board=True)
        for name, device in self._table.devices.items():
            self._fit(name, device)
        self._connect_all()
        # Advice is given last, so that the pin it offers is not one that a later line takes.
        for key, text, kind, near, on_board in self._unfit:
            self._complain(key, f"{text}. {self._book.advice(kind, near, on_board)}")
        self._lend_spares()
        self._share_out_pwm()
        # A device sets its own bit. With a copy, the scan reports a change as it does any other.
        for name in wiring.devices:
            wiring.drives.append(Equation(f"<{name} working>", ((Contact(health_bit(name)),),)))
        if not self.problems and (reason := why_too_large(wiring)):
            self._complain(self._key, reason)
        elif not self.problems and (reason := why_slow(wiring)):
            self._warn(self._key, reason)
        return wiring

    def _complain(self, key: KeyPath, message: str) -> None:
        self.problems.append(self._plan.problem_at(key, message))

    def _warn(self, key: KeyPath, message: str) -> None:
        self._wiring.warnings.append(self._plan.problem_at(key, message))

    def _take(
        self, text: str, kind: LeadKind, user: str, key: KeyPath, on_board: bool = False
    ) -> Terminal | None:
        try:
            if on_board and "." in text:
                raise UnfitPin("it must be one of the board's own pins")
            terminal = self._book.take(text, kind, user)
        except UnfitPin as reason:
            self._unfit.append(
                (key, f'{user} cannot be on "{text}": {reason}', kind, text, on_board)
            )
            return None
        if not terminal.device and (caution := self._book.board_pin(terminal).caution):
            self._warn(key, f"{user} is on {terminal.name}, which {caution}. Prefer another pin.")
        return terminal

    def _fit(self, name: str, table: Device) -> None:
        key = (*self._key, "devices", name)
        chip = CHIPS[table.chip]
        if name.lower() in REMOTE or "." in name:
            self._complain(key, f'A device cannot be called "{name}". Use a name such as "x1".')
        allowed = {"chip", "address" if chip.addresses else "count", *chip.needs, *chip.may_have}
        for extra in sorted(table.model_fields_set - allowed):
            self._complain((*key, extra), f'A {chip.title} has no "{extra}". Take it out.')
        if absent := [role for role in chip.needs if getattr(table, role) is None]:
            self._complain(key, f"The {chip.title} {name} needs a pin for {listed(absent, 'and')}.")
        device = FittedDevice(name, table.chip, table.count, order=table.order)
        if chip.addresses and not absent:
            self._join_bus(device, table, key)
        elif not absent:
            for role in ROLES:
                if role in allowed and (text := getattr(table, role)) is not None:
                    self._take_for(device, role, text, key)
        self._wiring.devices[name] = device
        if table.chip == "74hc595" and table.enable is None:
            self._warn(
                key,
                f"The 74HC595 {name} lights lamps at random until the board has started. Pull its "
                '/OE up, and wire it to a pin given as enable = "...".',
            )

    def _take_for(self, device: FittedDevice, role: str, text: str, key: KeyPath) -> None:
        is_read = (device.chip, role) in (("74hc165", "data"), ("74hc595", "check"))
        kind: LeadKind = "input" if is_read else "output"
        if terminal := self._take(text, kind, f"{device.name}'s {role}", (*key, role), True):
            device.pins[role] = self._book.board_pin(terminal)

    def _join_bus(self, device: FittedDevice, table: Device, key: KeyPath) -> None:
        board, chip = self._wiring.board, CHIPS[device.chip]
        first, last = chip.addresses[0], chip.addresses[-1]
        device.address = first if table.address is None else table.address
        if device.address not in chip.addresses:
            message = f"A {chip.title}'s address is from {first:#04x} to {last:#04x}."
            self._complain((*key, "address"), message)
        wanted = {"sda": board.pin(table.sda or ""), "scl": board.pin(table.scl or "")}
        on_buses = [other for other in self._wiring.devices.values() if len(other.pins) == 2]
        if neighbours := [other for other in on_buses if other.pins == wanted]:
            device.pins, device.bus = neighbours[0].pins, neighbours[0].bus
            used = {other.address: other.name for other in neighbours}
            if device.address in used:
                free = next((f"{a:#04x}" for a in chip.addresses if a not in used), "another bus")
                message = f"{device.name} has the same address as {used[device.address]}."
                self._complain(key, f"{message} Use {free}.")
            return
        self._take_for(device, "sda", table.sda or "", key)
        self._take_for(device, "scl", table.scl or "", key)
        if len(device.pins) == 2:
            self._choose_bus(device, {other.bus for other in on_buses}, key)

    def _choose_bus(self, device: FittedDevice, taken: set[int], key: KeyPath) -> None:
        board = self._wiring.board
        sda, scl = device.pins["sda"], device.pins["scl"]
        free = (bus for bus in board.i2c if bus.id not in taken)
        fitting = [bus.id for bus in free if bus.fits(sda.number, scl.number)]
        if board.virtual or fitting:
            device.bus = fitting[0] if fitting else len(taken)
            return
        pair = self._book.free_i2c_pins(taken, also_free=(sda.number, scl.number))
        advice = (
            f'Use sda = "{pair[1].name}", scl = "{pair[2].name}".'
            if pair
            else "Give it the same sda and scl as another device."
        )
        message = f"The {board.title} has no free I2C bus with SDA on {sda.name} and SCL on"
        self._complain(key, f"{message} {scl.name}. {advice}")

    def _connect_all(self) -> None:
        leads = self._wiring.leads
        other_names = {lead.alternative: name for name, lead in leads.items() if lead.alternative}
        for function, text in self._table.pins.items():
            key = (*self._key, "pins", function)
            if function in leads:
                self._connect(leads[function], text, key)
            elif function in other_names:
                both = f"{function} and {other_names[function]}"
                self._complain(key, f"{both} are one input, wired opposite ways. Keep one.")
            else:
                self._complain(key, self._unknown(function, [*leads, *other_names]))

    def _unknown(self, function: str, names: list[str]) -> str:
        location = self._wiring.location
        thing = next(iter(possible_things_in(function)), function)
        nodes = self._plan.graph.nodes.get(thing)
        pins, leads = self._table.pins, self._wiring.leads.values()
        wired = {*pins, *(lead.alternative for lead in leads if lead.name in pins)}
        own = [name for name in names if thing in possible_things_in(name)]
        free = [name for name in own or names if name not in wired]
        if not own and nodes and nodes[0].element.at != location:
            hint = f" {thing} is at {nodes[0].element.at}, so give it a pin there."
        elif nearest(function, own or names) in wired or not free:
            # Most likely it is left over from a thing that was renamed, or from a larger mast.
            alike = [name for name in free if word_in(name) == word_in(function)]
            hint = f" Nothing uses {pins[function]} now, so delete this line or rename it."
            hint += did_you_mean(function, alike)
        else:
            others = f" Use {listed(free)}." if own else " `wayside wire` lists them all."
            hint = did_you_mean(function, free) or others
        return f'Location {location} has no input or output called "{function}".{hint}'

    def _connect(self, lead: Lead, text: str, key: KeyPath) -> None:
        if source := self._wiring.remote.get(lead.name):
            self._complain(key, f"{lead.name} is worked by {source}, and needs no pin. Remove one.")
            return
        if self._table.is_inverted(lead.name):
            lead.inverted = not lead.inverted
            if lead.kind == "pixel":
                self._complain(
                    key, f'{lead.name} is a pixel, which cannot be inverted. Remove "!".'
                )
        source, dot, _ = text.lower().partition(".")
        if (source in REMOTE if dot else source == DCC_PIN) and lead.kind == "input":
            if lead.name in self._wiring.inputs or source != "lcc":
                self._wiring.remote[lead.name] = text
            else:
                self._complain(key, f"Nothing reads {lead.name}. Remove this line.")
            return
        if dot and source == "lcc":
            return  # The node's own check says what can be read from it.
        lead.pin = pin = self._take(text, lead.kind, lead.name, key)
        if pin and not pin.device and lead.kind == "servo":
            self._wiring.pwm[lead.name] = self._book.take_pwm(pin, lead.kind)
        chip = self._book.devices[pin.device].chip if pin and pin.device else ""
        if pin and chip == "pca9685" and lead.inverted and lead.kind != "servo":
            self._warn(
                (*self._key, "devices", pin.device),
                "A PCA9685 holds its pins low until it is set up, so every common-anode lamp and "
                f"inverted output on {pin.device} is on at power-up. Prefer an MCP23017 for those.",
            )

    def _lend_spares(self) -> None:
        """Give emulated pins to each thing that is not fully wired, so that it can be tried."""
        wiring = self._wiring
        leads = wiring.leads.values()
        unwired = [lead for lead in leads if not lead.pin and lead.name not in wiring.remote]
        if not wiring.board.virtual:
            needed = [lead for lead in unwired if lead.need is Need.NEEDED]
            wiring.missing = tuple(lead.name for lead in needed)
            things = {lead.thing for lead in needed}
            unwired = [lead for lead in unwired if lead.thing in things and lead.need != Need.EXTRA]
        pixels: list[Terminal] = []
        for lead in unwired:
            if lead.kind != "pixel":
                lead.pin = self._book.spare(lead.name)
                continue
            if not pixels:
                name = f"spare pixels {len(wiring.devices)}"
                data = self._book.board_pin(self._book.spare(name))
                wiring.devices[name] = FittedDevice(
                    name, "ws2812", LONGEST_CHAIN, pins={"data": data}, spare=True
                )
                pixels = terminals(wiring.devices[name])
            lead.pin = pixels.pop(0)._replace(spare=True)

    def _share_out_pwm(self) -> None:
        """Servos have had their pick. A lamp that finds no channel left is simply on or off."""
        wiring = self._wiring
        for lead in wiring.leads.values():
            pin = lead.pin
            if lead.kind in ("dimmed", "servo") and pin and not pin.device:
                if lead.name in wiring.pwm:
                    continue
                if self._book.has_pwm(pin, lead.kind):
                    wiring.pwm[lead.name] = self._book.take_pwm(pin, lead.kind)
                else:
                    self._warn(
                        (*self._key, "pins", lead.name),
                        f"{lead.name} will not dim, because {pin.name} has no PWM channel left. "
                        "Move it to a PCA9685.",
                    )
