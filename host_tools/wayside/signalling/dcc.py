"""Commands from a DCC throttle.

A command is a button that is pressed for a moment, on whichever board hears the rails. So it is
only a request, and crosses a link as any button does. Where a decoder moves the points, the last
command is all that is known of them, and nothing is known while a command could pass unheard.
"""

from wayside.logic import cures
from wayside.logic.cures import Cure
from wayside.logic.equations import Function, Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Expression, was
from wayside.logic.program import Need
from wayside.names import Wire
from wayside.plan.buses import DCC_PIN
from wayside.plan.dcc import Heard, heard_for
from wayside.plan.dcc import heard as everything_heard
from wayside.plan.elements import Switch
from wayside.signalling import pins
from wayside.signalling.design import Design
from wayside_firmware.dcc.decoder import SILENCE_MS

_ADD_AN_INPUT = 'give one location dcc = { pin = "..." }, naming a pin that is free'


def pressed(design: Design, thing: str, verb: str) -> Expression:
    """True for one scan at each command for this control, however often it is repeated."""
    heard = heard_for(design.plan, thing).get(verb)
    if heard is None or heard.at is None:
        return NEVER
    purpose = f"{'thrown' if heard.thrown else 'closed'} on the throttle: {verb.replace('_', ' ')}"
    button = _read(design, heard, heard.at, purpose)
    return button.grounded & was(pins.open_bit(heard.function, heard.at))


def sent(design: Design, switch: Switch, position: str) -> Expression:
    """The last command to a decoder's switch was for this position."""
    heard, name = heard_for(design.plan, switch.name)["reverse"], f"{switch.word} {switch.name}"
    # Where no board listens yet, these inputs stay unknown.
    at = heard.at or switch.at
    reverse, normal = _read(design, heard, at, "tells where a decoder has put it")
    last, live = reverse if position == "reverse" else normal, _live(design, at)
    commanded = f"{switch.name}.commanded {position}"
    if not heard.at:
        cure = Cure("listen", switch.name, _ADD_AN_INPUT)
        meaning = Meaning(switch.name, f"no board hears DCC for {name}", cure=cure)
        return design.logic.define(commanded, switch.at, last & live, meaning)
    cure = cures.send(switch.word, switch.name, position)
    meaning = Meaning(switch.name, f"{name} has not been sent {position} by DCC", cure=cure)
    return design.logic.define(commanded, switch.at, last, meaning) & live


def padlock_audible(design: Design, switch: Switch) -> Expression:
    """A command to put its padlock back could not pass unheard."""
    heard = heard_for(design.plan, switch.name).get("padlock")
    return _live(design, heard.at) if heard and heard.at else ALWAYS


def _live(design: Design, at: str) -> Expression:
    packets = Function.input(Wire.DCC_PACKETS, at, Need.NEEDED, "while packets arrive")
    cure = Cure("dcc on", at, f"turn the command station on, and check the DCC input of {at}")
    return pins.read(design, packets, at, (f"no DCC packets reach {at}", ""), (cure, None)).grounded


def bring_padlock(design: Design, switch: Switch) -> None:
    """Make a padlock that another board hears read as if it were wired to the switch's own."""
    heard, at = heard_for(design.plan, switch.name).get("padlock"), switch.at
    if not (heard and heard.at) or heard.at == at:
        return
    faults = (f"{switch.word} {switch.name} has its padlock off", "")
    function = Function.input(
        Wire.PADLOCK, switch.name, Need.NEEDED, "while the padlock is in place"
    )
    reading = pins.read(design, function, heard.at, faults)
    for bit_of, value in zip((pins.grounded_bit, pins.open_bit), reading, strict=True):
        if (name := bit_of(heard.function, at)) not in design.logic:
            design.logic.define(name, at, value, Meaning(switch.name))


def _read(design: Design, heard: Heard, at: str, purpose: str) -> pins.Reading:
    function = Function(
        heard.function, heard.thing, True, Need.NEEDED, purpose, word=heard.function_word
    )
    return pins.read(design, function, at, ("", ""))


def check(design: Design) -> None:
    plan = design.plan
    first = next(everything_heard(plan), None)
    if first and first.at is None:
        text = f"no board listens to the rails, so DCC addresses do nothing yet; {_ADD_AN_INPUT}"
        design.warn(first.thing, text)
    for name, switch in plan.switches.items():
        if switch.dcc and not (switch.has_motor or switch.by_decoder):
            text = (
                f"{switch.word} {name} has contacts and no motor, so its DCC address does nothing"
            )
            design.warn(name, f'{text}; give it a motor, or contacts = "none"')
    users: dict[int, Heard] = {}
    for heard in everything_heard(plan):
        if heard.word in ("reverse", "padlock", "release", "request"):
            earlier = users.setdefault(heard.address, heard)
            # Two switches may share a decoder's output.
            if {earlier.word, heard.word} != {"reverse"} and earlier is not heard:
                design.warn(
                    heard.thing,
                    f"DCC address {heard.address} works both {_words(earlier)} and "
                    f"{_words(heard)}; give one another, unless that is meant",
                )
    for name, circuit in plan.circuits.items():
        if plan.clear_delay_of(circuit) <= SILENCE_MS and _powered_by_packets(design, name):
            design.refuse(
                name,
                f"circuit {name} could clear before DCC packets were missed; make its clear_delay "
                f"longer than {SILENCE_MS} ms, or give the track power a pin",
            )


def _words(heard: Heard) -> str:
    return heard.thing if heard.word in ("reverse", "request") else f"{heard.thing}'s {heard.word}"


def _powered_by_packets(design: Design, name: str) -> bool:
    circuit = design.plan.circuits[name]
    district = circuit.track_power if isinstance(circuit.track_power, str) else circuit.at
    pin = design.plan.locations[circuit.at].pins.get(Wire.TRACK_POWER.of(district), "")
    return circuit.track_power is not False and pin.lower() == DCC_PIN
