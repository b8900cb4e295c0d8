"""What can be done to each thing: the operator's controls, and the work of a crew."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from wayside.harness.entrance_exit import Lining
from wayside.names import MSS_IN, MSS_LINES, Wire
from wayside.panel.railroads.boards import Boards
from wayside.panel.railroads.emulated import Emulated
from wayside.panel.railroads.script import RAILROAD, Call
from wayside.plan.elements import Circuit, Crossover, Drawbridge, Eye, MssPort, Signal, Switch
from wayside.plan.itineraries import itineraries_from
from wayside.plan.pieces import Piece
from wayside.plan.routes import Routes
from wayside.signalling.switches.contacts import other_position

OPERATOR, ROUTES, CREW, FAULTS = "Operator", "Route", "Crew", "Faults"
CONTROL_LABELS = {
    "request": "Request",
    "fleet": "Fleet",
    "call_on": "Call on",
    "take_siding": "Take siding",
    "cancel": "Cancel",
    "call_normal": "Call normal",
    "call_reverse": "Call reverse",
    "release": "Release",
    "consent": "Consent",
    "withdraw": "Withdraw",
    "block": "Block lever",
    "unblock": "Unblock lever",
    "key": "Turn switch key",
    "emergency": "Emergency request",
}
BY_A_CLICK = ("occupy", "vacate", "cover", "uncover")
FIRST_CONTACTS = (Wire.CLEAR, Wire.OCCUPIED, Wire.COVERED, Wire.UNCOVERED, Wire.NORMAL, Wire.CLOSED)
"""A thing has one of these at most. Its wire can be cut from the thing's own card."""
WORKED_ON_THE_GROUND = ("key", "emergency", "relamp")


class Action(NamedTuple):
    group: str
    label: str
    do: Callable[[], Lining | None]
    control: tuple[str, str] | None = None
    """The thing and verb, if the boards may refuse it."""
    exit: Piece | None = None
    """Where it lines a route to."""
    method: str | int = ""
    """The harness's method that does it, if it is done on the ground."""


class Offer(NamedTuple):
    """Something that can be done on the emulated railroad."""

    group: str
    label: str
    call: Call

    def on(self, boards: Emulated) -> Action:
        method, _ = self.call.steps[-1]
        return Action(self.group, self.label, partial(boards.perform, self.call), method=method)


@lru_cache(maxsize=32)
def _exits(routes: Routes, entrance: str) -> list[Piece]:
    return list({piece.name: piece for piece in itineraries_from(routes, entrance)}.values())


def actions_for(boards: Boards, piece: Piece) -> list[Action]:
    verbs = boards.controls.get(piece.name, {})
    ordered = [verb for verb in CONTROL_LABELS if verb in verbs]
    ordered += [verb for verb in verbs if verb not in CONTROL_LABELS]
    actions = []
    for verb in ordered:
        on_the_ground = verb in WORKED_ON_THE_GROUND
        if not on_the_ground or (isinstance(boards, Emulated) and verb != "relamp"):
            label = CONTROL_LABELS.get(verb, verb.replace("_", " ").capitalize())
            send = partial(boards.control, piece.name, verb)
            actions.append(
                Action(CREW if on_the_ground else OPERATOR, label, send, (piece.name, verb))
            )
    if "request" in verbs and not boards.indication(piece.name, "requested"):
        for exit in _exits(boards.compiled.routes, piece.name):
            line = partial(boards.line, piece.name, exit.name)
            actions.append(Action(ROUTES, f"To {exit.name}", line, exit=exit))
    if isinstance(boards, Emulated):
        actions += [offer.on(boards) for offer in _on_the_ground(boards, piece)]
        for direction in boards.plan.graph.directions if isinstance(piece.element, Circuit) else ():
            place = partial(boards.put_on_train, "place_train", piece.name, direction, None)
            actions.append(Action(CREW, f"Place a train heading {direction}", place))
    return actions


def by_a_click(actions: list[Action]) -> Action | None:
    """A click works a detector, unless its wire is waiting to be mended."""
    if any(action.method == "mend" for action in actions):
        return None
    return next((action for action in actions if action.method in BY_A_CLICK), None)


def actions_for_board(boards: Boards, name: str) -> list[Action]:
    if not isinstance(boards, Emulated):
        return []
    railroad, plan = boards.railroad, boards.plan
    location, call = railroad.location(name), RAILROAD.then("location", name)
    offers = [
        _either(
            FAULTS, call, location.powered, ("Switch off", "power_off"), ("Switch on", "power_on")
        )
    ]
    if len(plan.locations) > 1:
        labels = ("Pull all links", "disconnect"), ("Plug links in", "connect")
        offers.append(_either(FAULTS, call, location.connected, *labels))
    for function in boards.compiled.logic.shares[name].functions.values():
        thing = function.thing
        if function.word == Wire.TRACK_POWER:
            labels = (f"Track power off: {thing}", "off"), (f"Track power on: {thing}", "on")
            on = railroad.track_power(thing).is_on
            offers.append(_either(FAULTS, RAILROAD.then("track_power", thing), on, *labels))
        elif function.word == Wire.ON and thing in plan.inputs:
            labels = (f"Turn off {thing}", "off"), (f"Turn on {thing}", "on")
            offers.append(
                _either(CREW, RAILROAD.then("input", thing), railroad.input(thing).is_on, *labels)
            )
    actions = [offer.on(boards) for offer in offers]
    for cable in railroad.network.cables:
        if name in cable:
            pulled, other = cable in boards.pulled, cable[cable[0] == name]
            label = f"{'Mend' if pulled else 'Pull'} link to {other}"
            actions.append(Action(FAULTS, label, partial(boards.set_cable, cable, not pulled)))
    return actions


def wire_action(boards: Emulated, location: str, function: str) -> Action:
    return _wire(boards, location, function, f"wire {function}").on(boards)


def _either(
    group: str, thing: Call, state: bool, if_so: tuple[str, str], if_not: tuple[str, str]
) -> Offer:
    """One of two opposite actions. Each is a label, and the harness's method that does it."""
    label, method = if_so if state else if_not
    return Offer(group, label, thing.then(method))


def _wire(boards: Emulated, location: str, function: str, words: str) -> Offer:
    cut = boards.railroad.location(location).pin(function).is_cut
    pin = RAILROAD.then("location", location).then("pin", function)
    return _either(FAULTS, pin, cut, (f"Mend {words}", "mend"), (f"Cut {words}", "cut"))


def _on_the_ground(boards: Emulated, piece: Piece) -> Iterator[Offer]:
    railroad, element, name = boards.railroad, piece.element, piece.name
    leads = boards.compiled.wirings[element.at].leads
    wired = [contact.of(piece.end_name) for contact in FIRST_CONTACTS]
    if isinstance(element, Circuit) and element.detector == "current":
        labels = ("Vacate", "vacate"), ("Occupy", "occupy")
        yield _either(
            CREW, RAILROAD.then("circuit", name), railroad.circuit(name).occupied, *labels
        )
    elif isinstance(element, Eye):
        labels = ("Uncover", "uncover"), ("Cover", "cover")
        yield _either(CREW, RAILROAD.then("eye", name), railroad.eye(name).covered, *labels)
    elif isinstance(element, Switch):
        yield from _at_a_switch(boards, element, piece)
    elif isinstance(element, Drawbridge):
        labels = ("Close bridge", "close"), ("Open bridge", "open")
        yield _either(
            CREW, RAILROAD.then("drawbridge", name), railroad.drawbridge(name).is_open, *labels
        )
    elif isinstance(element, Signal):
        if box := element.emergency_box:
            labels = ("Close emergency box", "close"), ("Open emergency box", "open")
            yield _either(CREW, RAILROAD.then("box", box), railroad.box(box).is_open, *labels)
        if element.head == "colour-light" or element.lamp_sensing:
            yield Offer(FAULTS, "Burn out top head", RAILROAD.then("signal", name).then("burn_out"))
            yield Offer(FAULTS, "Replace lamps", RAILROAD.then("signal", name).then("relamp"))
    elif isinstance(element, MssPort):
        for line in MSS_LINES:
            low = boards.grounded(function := MSS_IN[line].of(name))
            if low is not None:
                call = RAILROAD.then("location", element.at).then("ground", function, not low)
                yield Offer(CREW, f"Neighbour {'ends' if low else 'sends'} {line}", call)
    for function in wired:
        if function in leads and leads[function].pin:
            yield _wire(boards, element.at, function, "wire")


def _at_a_switch(boards: Emulated, element: Switch, piece: Piece) -> Iterator[Offer]:
    switch, call = boards.railroad.switch(piece.name), RAILROAD.then("switch", piece.name)
    if element.electrically_locked:
        labels = ("Remove padlock", "remove_padlock"), ("Replace padlock", "replace_padlock")
        yield _either(CREW, call, switch.padlocked, *labels)
    if element.lock == "bolt":
        yield _either(
            CREW, call, switch.bolted, ("Open bolt", "open_bolt"), ("Close bolt", "close_bolt")
        )
    if element.kind == "dual-control":
        other = "hand" if switch.selector == "motor" else "motor"
        yield Offer(CREW, f"Select {other}", call.then("select", other))
    if element.has_toggle:
        other = other_position(switch.toggle)
        yield Offer(CREW, f"Move toggle to {other}", call.then("set_toggle", other))
    if not element.has_motor or (element.powered and switch.selector == "hand"):
        yield _either(
            CREW, call, switch.position == "normal", ("Throw", "throw"), ("Restore", "restore")
        )
        if type(element) is Crossover:
            labels = ("Throw this end only", "throw"), ("Restore this end only", "restore")
            end = RAILROAD.then("switch", piece.name, piece.side)
            yield _either(CREW, end, boards.position(piece) == "normal", *labels)
    if element.electrically_locked:
        yield _either(
            CREW, call, switch.sealed, ("Break seal", "break_seal"), ("Reset seal", "reset_seal")
        )
