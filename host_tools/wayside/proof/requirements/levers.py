"""What operators and crews have asked for, by a control or by a button."""

from wayside.names import Wire, name_of
from wayside.plan.dcc import button_function
from wayside.plan.elements import Signal, Switch
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.requirements.site import Site, fact

KINDS_OF_REQUEST = ("request", "fleet", "call_on", "take_siding")


def worked(site: Site, thing: str, *verbs: str) -> Literal:
    """The board has word of one of these controls, in this scan. It may grant on this."""
    return _asked(site, thing, verbs, surely=False)


def surely_worked(site: Site, thing: str, *verbs: str) -> Literal:
    """As `worked`, and no link has had a chance to lose it. The board must obey this."""
    return _asked(site, thing, verbs, surely=True)


@fact
def unblocked(site: Site, lever: Signal | Switch) -> Literal:
    """A restart counts as a block, since the board cannot know that there was none."""
    if not (site.plan.settings.lever_blocking if lever.blocking is None else lever.blocking):
        return TRUE
    name = lever.name
    return site.since(worked(site, name, "unblock"), -surely_worked(site, name, "block"))


def asked_for(site: Site, signal: Signal, kind: str) -> Literal:
    name = signal.name
    if signal.key:
        return worked(site, name, "key") if kind == "request" else FALSE
    if signal.emergency_box is None:
        return worked(site, name, kind)
    door = site.pin(Wire.CLOSED.of(signal.emergency_box))
    by_operator = site.all(worked(site, name, kind), door.grounded)
    waited = site.held_for(door.open, site.time_lock(), signal.emergency_box)
    by_crew = site.all(worked(site, name, "emergency"), waited)
    return site.any(by_operator, by_crew) if kind == "call_on" else by_operator


def is_cancelled(site: Site, signal: Signal) -> Literal:
    """Opening an emergency box takes the plant from the operator."""
    cancelled = surely_worked(site, signal.name, "cancel")
    if signal.emergency_box is None:
        return cancelled
    closed = site.pin(Wire.CLOSED.of(signal.emergency_box)).grounded
    return site.any(cancelled, site.all(-closed, site.was(closed)))


@fact
def newest_request_is(site: Site, signal: Signal, kind: str) -> Literal:
    others = [other for other in KINDS_OF_REQUEST if other != kind and not signal.key]
    overruled = surely_worked(site, signal.name, *others)
    if signal.emergency_box:
        overruled = site.all(overruled, site.pin(Wire.CLOSED.of(signal.emergency_box)).grounded)
    return site.since(
        asked_for(site, signal, kind), site.all(-overruled, -is_cancelled(site, signal))
    )


def surely_slowed(site: Site, signal: Signal) -> Literal:
    """The newest request was beyond doubt for a move at restricted speed, as a crew's is."""
    box = signal.emergency_box
    slowed = [-site.pin(Wire.CLOSED.of(box)).grounded] if box else []
    for kind in ("call_on", "take_siding"):
        others = (other for other in KINDS_OF_REQUEST if other != kind)
        overruled = worked(site, signal.name, "key", "emergency", *others)
        slowed.append(site.since(surely_worked(site, signal.name, kind), -overruled))
    return site.any(*slowed)


def _asked(site: Site, thing: str, verbs: tuple[str, ...], surely: bool) -> Literal:
    ways = []
    for verb in verbs:
        ways.append(site.board.controls.get((thing, verb), FALSE))
        functions = (name_of(thing, verb), button_function(thing, verb))
        buttons = [(at, at.pin(f)) for f in functions for at in site.survey.wired_at.get(f, ())]
        for there, button in buttons:
            sound = site.misses_nothing if surely and there is not site else TRUE
            down, up = site.hears(there, button.grounded), site.hears(there, button.open)
            ways.append(site.all(down, sound, site.was(up)))
    return site.any(*ways)
