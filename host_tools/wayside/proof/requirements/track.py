"""What the detectors and contacts say of the track."""

from collections.abc import Iterable

from wayside.names import MOTOR_TO, Bit, Wire, name_of
from wayside.plan.dcc import heard_for, packets_function
from wayside.plan.elements import Circuit, Drawbridge, Switch
from wayside.plan.pieces import Piece
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.requirements.site import Site, fact

POSITIONS = ("normal", "reverse")
OTHER_POSITION = {"normal": "reverse", "reverse": "normal"}
LONGEST_LOSS_OF_SHUNT = 5_000
DETECTOR_WARM_UP = 500
CONTACT_SETTLING = 1_000
LONGEST_SPIKE = 500


def all_clear(site: Site, circuits: Iterable[str]) -> Literal:
    """Each has read clear, with track power on, for its whole clear delay."""
    return site.all(*(_clear(site, each) for each in _detected(site, circuits)))


def all_vacant(site: Site, circuits: Iterable[str]) -> Literal:
    """As clear, and for longer than a train can lose its shunt."""
    return site.all(*(_vacant(site, each) for each in _detected(site, circuits)))


def any_train(site: Site, circuits: Iterable[str]) -> Literal:
    """One has been shunted, and has been neither clear nor unreadable since."""
    return site.any(*(_train(site, each) for each in _detected(site, circuits)))


def seen_vacant(site: Site, circuits: list[str]) -> Literal:
    """Enough to cut a wait short, which track with no detector never is."""
    return all_vacant(site, circuits) if all(map(site.territory.has_detector, circuits)) else FALSE


def _detected(site: Site, circuits: Iterable[str]) -> list[Circuit]:
    return [site.plan.circuits[name] for name in circuits if site.territory.has_detector(name)]


def entered(site: Site, circuit: str) -> Literal:
    return site.all(any_train(site, [circuit]), site.was(all_clear(site, [circuit])))


def left(site: Site, circuit: str) -> Literal:
    return site.all(all_clear(site, [circuit]), site.was(any_train(site, [circuit])))


def is_local(site: Site, circuits: Iterable[str]) -> bool:
    return all(site.plan.circuits[name].at == site.board.location for name in circuits)


def in_view(site: Site, circuits: Iterable[str]) -> Literal:
    """A board can be blamed for missing an event only if no link could have lost it."""
    boards = {site.plan.circuits[name].at for name in circuits} - {site.board.location}
    # Until a board's first frame has come, nothing is known of how things were before.
    had_word = (site.was(site.hears(site.survey.sites[at], TRUE)) for at in sorted(boards))
    return site.all(site.misses_nothing, *had_word) if boards else TRUE


@fact
def shunted(site: Site, circuit: Circuit) -> Literal:
    return _reads(site, circuit, "occupied") if _detected(site, [circuit.name]) else FALSE


@fact
def more_than_a_spike(site: Site, circuit: Circuit) -> Literal:
    return site.any(shunted(site, circuit), lasting(site, circuit))


@fact
def lasting(site: Site, circuit: Circuit) -> Literal:
    """Its train has shunted it for longer than a spike lasts."""
    lasted = site.held_for(shunted(site, circuit), LONGEST_SPIKE, circuit.name)
    return site.since(lasted, any_train(site, [circuit.name]))


def leaving(site: Site, circuit: str) -> Literal:
    """Its train has been gone for longer than a spike lasts, or for its whole clear delay."""
    gaps = (_gap(site, each) for each in _detected(site, [circuit]))
    return site.any(
        left(site, circuit), site.all(site.any(*gaps), site.was(any_train(site, [circuit])))
    )


@fact
def _gap(site: Site, circuit: Circuit) -> Literal:
    return site.held_for(_reads(site, circuit, "clear"), LONGEST_SPIKE, circuit.name)


@fact
def train_standing(site: Site, circuit: Circuit) -> Literal:
    """Shunted now, and seen clear since power-up, so that it is not a broken wire."""
    return site.all(_reads(site, circuit, "occupied"), site.since(_clear(site, circuit)))


@fact
def _clear(site: Site, circuit: Circuit) -> Literal:
    reads_clear, delay = _reads(site, circuit, "clear"), _clear_delay(site, circuit)
    if delay < DETECTOR_WARM_UP and circuit.detector != "eyes":
        reads_clear = site.all(reads_clear, powered_for(site, DETECTOR_WARM_UP))
    return site.held_for(reads_clear, delay, circuit.name)


@fact
def _vacant(site: Site, circuit: Circuit) -> Literal:
    time = max(_clear_delay(site, circuit), LONGEST_LOSS_OF_SHUNT + 1)
    if circuit.detector == "eyes":
        time = max(time - site.plan.clear_delay_of(circuit), 0)
    return site.held_for(_reads(site, circuit, "clear"), time, circuit.name)


@fact
def _train(site: Site, circuit: Circuit) -> Literal:
    occupied, clear = _detector(site, circuit, "occupied"), _detector(site, circuit, "clear")
    not_gone = site.any(occupied, site.all(clear, -_clear(site, circuit)))
    return site.since(_reads(site, circuit, "occupied"), not_gone)


def powered_for(site: Site, milliseconds: int) -> Literal:
    return site.held_for(TRUE, milliseconds, "")


def _clear_delay(site: Site, circuit: Circuit) -> int:
    return 0 if circuit.detector == "eyes" else site.plan.clear_delay_of(circuit)


def eyes_say(site: Site, circuit: Circuit, state: str) -> Literal:
    """The board's own word, with the clear delay already run. eyes.py holds it to the pins."""
    word = Bit.NO_TRAIN if state == "clear" else Bit.BETWEEN_THE_EYES
    return site.board.bits.get(word.of(circuit.name), FALSE)


def _detector(site: Site, circuit: Circuit, state: str) -> Literal:
    if circuit.detector == "eyes":
        return eyes_say(site, circuit, state)
    wired_as = Wire.OCCUPIED if site.is_pinned(Wire.OCCUPIED.of(circuit.name)) else Wire.CLEAR
    pin = site.pin(wired_as.of(circuit.name))
    return pin.grounded if state == wired_as else pin.open


def _reads(site: Site, circuit: Circuit, state: str) -> Literal:
    """A detector's word counts only while its rails have power."""
    # Not `Plan.power_district_of`, so that a mistake there cannot pass the proof.
    district = circuit.track_power
    if district is None:
        district = site.plan.locations[circuit.at].track_power
    power = TRUE
    if district is not False and circuit.detector != "eyes":
        power = site.pin(Wire.TRACK_POWER.of(circuit.at if district is True else district)).grounded
    return site.all(_detector(site, circuit, state), power)


def lies(site: Site, switch: Switch, position: str) -> Literal:
    """The contacts of every end report this position, and not the other."""
    ends = site.plan.graph.nodes[switch.name]
    return site.all(*(_end_lies(site, end, position) for end in ends))


def contacts_agree(site: Site, switch: Switch, position: str) -> Literal:
    """Of a switch with a motor: such contacts as it has, whether or not it is moving."""
    ends = site.plan.graph.nodes[switch.name] if switch.contacts != "none" else []
    return site.all(*(_end_reports(site, end, position) for end in ends))


def stands_open(site: Site, switch: Switch) -> Literal:
    return site.all(*(_end_open(site, end) for end in site.plan.graph.nodes[switch.name]))


def secure(site: Site, nodes: Iterable[Piece], positions: dict[str, str]) -> Literal:
    """A train may be signalled over these switches and drawbridges."""
    conditions = []
    for node in nodes:
        if isinstance(node.element, Drawbridge):
            conditions.append(_bridge_secure(site, node.element))
        elif isinstance(node.element, Switch):
            for end in site.plan.graph.nodes[node.name]:
                conditions.append(_end_secure(site, end, positions[node.name]))
    return site.all(*conditions)


@fact
def bridge_is(site: Site, bridge: Drawbridge, state: str) -> Literal:
    pin = site.pin(Wire.CLOSED.of(bridge.name))
    return pin.grounded if state == "closed" else pin.open


def toggle_at(site: Site, switch: Switch, position: str) -> Literal:
    if not switch.has_toggle:
        return FALSE
    toggle = site.pin(Wire.LEVER_REVERSE.of(switch.name))
    return toggle.grounded if position == "reverse" else toggle.open


def under_power(site: Site, switch: Switch) -> Literal:
    return site.pin(Wire.MOTOR.of(switch.name)).grounded if switch.kind == "dual-control" else TRUE


@fact
def _bridge_secure(site: Site, bridge: Drawbridge) -> Literal:
    return _settled(site, bridge_is(site, bridge, "closed"), bridge.name)


@fact
def _end_lies(site: Site, end: Piece, position: str) -> Literal:
    """Where no contact can tell, the board's word is taken. motors.py holds it to the motor."""
    switch, bits = site.plan.switches[end.name], site.board.bits
    if switch.by_decoder:
        return _commanded(site, switch, position)
    if switch.contacts == "none":
        return bits.get(Bit.SENT.of(end.name, position), FALSE)
    reported = _end_reports(site, end, position)
    if switch.has_motor and (switch.lacks_contact(position) or not switch.powered):
        return site.all(reported, bits.get(Bit.STILL.of(end.name), FALSE))
    return reported


@fact
def _commanded(site: Site, switch: Switch, position: str) -> Literal:
    """Its decoder was sent this way a travel time ago, and every packet since could be heard."""
    function = heard_for(site.plan, switch.name)["reverse"].function
    for there in site.survey.wired_at.get(function, ()):
        command, packets = there.pin(function), there.pin(packets_function(there.board.location))
        sent = site.hears(there, command.grounded if position == "reverse" else command.open)
        heard = site.all(sent, site.hears(there, packets.grounded))
        return site.held_for(heard, switch.travel, switch.name)
    return FALSE


def _end_reports(site: Site, end: Piece, position: str) -> Literal:
    switch = site.plan.switches[end.name]
    if switch.contacts in ("normal", "reverse"):
        lone = site.pin(name_of(end.end_name, switch.contacts))
        return lone.grounded if position == switch.contacts else lone.open
    normal, reverse = Wire.NORMAL.of(end.end_name), Wire.REVERSE.of(end.end_name)
    if position == "reverse":
        return site.all(site.pin(reverse).grounded, site.pin(normal).open)
    both_wired = switch.contacts or switch.has_motor or site.is_wired(reverse)
    return site.all(site.pin(normal).grounded, site.pin(reverse).open if both_wired else TRUE)


@fact
def _end_open(site: Site, end: Piece) -> Literal:
    switch = site.plan.switches[end.name]
    if switch.contacts or switch.has_motor or site.is_wired(Wire.REVERSE.of(end.end_name)):
        return _end_lies(site, end, "reverse")
    return site.pin(Wire.NORMAL.of(end.end_name)).open


@fact
def _end_secure(site: Site, end: Piece, position: str) -> Literal:
    switch, name = site.plan.switches[end.name], end.name
    contacts, at_rest = [_end_lies(site, end, position)], []
    if end is site.territory.node(name):
        normal = position == "normal"
        if switch.derail:
            derail = site.pin(Wire.DERAILING.of(name))
            contacts.append(derail.grounded if normal else derail.open)
        if switch.electrically_locked and site.is_wired(Wire.SEALED.of(name)):
            contacts.append(site.pin(Wire.SEALED.of(name)).grounded)
        if switch.electrically_locked and normal:
            contacts += [
                site.pin(Wire.PADLOCK.of(name)).grounded,
                -site.output(Wire.UNLOCK.of(name)),
            ]
        if switch.lock == "bolt" and normal:
            contacts.append(site.pin(Wire.BOLT.of(name)).grounded)
        at_rest = [-site.output(MOTOR_TO[way].of(name)) for way in POSITIONS]
        at_rest.append(under_power(site, switch))
        if switch.has_motor and not switch.powered:
            # Its signals go to Stop before the motor starts.
            at_rest.append(site.board.bits.get(Bit.STILL.of(name), FALSE))
    return site.all(_settled(site, site.all(*contacts), end.end_name), *at_rest)


def _settled(site: Site, contacts: Literal, thing: str) -> Literal:
    """A contact that is still bouncing must not clear a signal."""
    time = min(CONTACT_SETTLING, site.plan.settings.clear_delay // 2)
    return site.held_for(contacts, time, thing)
