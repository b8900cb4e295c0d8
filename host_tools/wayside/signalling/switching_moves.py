"""Calling an engine on, back to its cars (the exception in 49 CFR 236.405).

Standing cars keep the route or the traffic that brought them locked. A call-on may go against that
locking only when no train can still be running on it: the cars were left by a train that came out
of that stretch, or they were there at power-up. The route then gives Restricting and no better.
"""

from wayside.logic.cures import time_out
from wayside.logic.equations import Meaning
from wayside.logic.expressions import ALWAYS, NEVER, Expression, all_of, any_of, bit, was
from wayside.names import Bit
from wayside.plan.elements import Signal
from wayside.plan.route import Route
from wayside.signalling import oncoming, route_locking, track_circuit
from wayside.signalling.design import Design, governs, was_signalled
from wayside.signalling.route_locking import is_set, taken
from wayside.signalling.traffic import Traffic


def may_return(design: Design, traffic: Traffic, route: Route) -> Expression:
    """A call-on may be taken though conflicting routes are not released."""
    rivals = traffic.conflicts(route)
    if not rivals:
        return NEVER
    each_spent = (traffic.read(route, rival, _spent(design, traffic, rival)) for rival in rivals)
    spent = design.logic.define(_rivals_spent(route), route.signal.at, all_of(each_spent))
    claims = traffic.claims_against(route)
    if not claims:
        return spent
    unclaimed = all_of(traffic.read(route, rival, claim) for rival, claim in claims.items())
    unused = all_of(traffic.read(route, rival, _unused(design, traffic, rival)) for rival in claims)
    since_power_up = ~was(_known(design, traffic, route)) & unused
    cars = _cars_left(design, route) | _cars_left_at_the_far_end(design, traffic, route)
    standing = design.logic.define(
        f"{route.name}.only cars beyond",
        route.signal.at,
        unclaimed | since_power_up | cars | _cars_left_further_back(design, traffic, route),
        Meaning(route.signal.name),
    )
    return spent & standing


def nothing_coming(design: Design, route: Route) -> Expression:
    """No train is running this way on an automatic's or an absolute's word, as far as the plant."""
    opposing = oncoming.opposing(design, route)
    cars = _cars_left(design, route) if opposing else NEVER
    # With no home signal to come out by, the operator answers for what shows in the block.
    standing = ALWAYS if cars == NEVER else cars
    none_in_view, conditions = [], []
    for other in opposing:
        if oncoming.overlap(route, other):
            shared = [name for name in other.block if name in route.block]
            gone_by = track_circuit.all_clear(design, shared) | standing
            left = _came_into_view(design, route, other, shared) & gone_by
            name = f"{route.name}.none coming from {other.name}"
            none = oncoming.admitted_no_train(design, other) | left
            conditions.append(design.logic.define(name, route.signal.at, none))
        elif cars != NEVER:
            none_in_view.append(oncoming.admitted_no_train(design, other))
    return all_of(conditions) & (all_of(none_in_view) | cars)


def _came_into_view(design: Design, route: Route, other: Route, shared: list[str]) -> Expression:
    """The other's train has reached this route's block. What stays behind it there is cars."""
    stick = f"{route.name}.reached from {other.name}"
    reached = any_of(track_circuit.proved(design, name) for name in shared) | was(stick)
    return design.logic.define(stick, route.signal.at, reached & oncoming.admitted(design, other))


def add(design: Design, route: Route, granted: Expression, overruled: Expression) -> Expression:
    """Remember how the route was granted. Returns whether it may still be held that way."""
    stick, name = _returning(route), route.signal.name
    meaning = Meaning(name, f"signal {name} has not been called on", last_resort=True)
    held = was(stick) & ~overruled
    design.logic.define(stick, route.signal.at, bit(is_set(route)) & (granted | held), meaning)
    return held & bit(_rivals_spent(route))


def was_returning(route: Route) -> Expression:
    return was(_returning(route))


def is_returning(design: Design, route: Route) -> Expression:
    if _returning(route) not in design.logic:
        return NEVER
    return bit(_returning(route)) & bit(_rivals_spent(route))


def _returning(route: Route) -> str:
    return Bit.RETURNING.of(route.name)


def _rivals_spent(route: Route) -> str:
    return f"{route.name}.rivals spent"


def _spent(design: Design, traffic: Traffic, route: Route) -> str:
    """It is free, or it is cancelled and timed, and held only by what stands in it."""
    name = Bit.SPENT.of(route.name)
    if name not in design.logic:
        no_train_inside = route_locking.gone_through(route) | ~bit(_known(design, traffic, route))
        timed = route_locking.time_has_run(route) & no_train_inside
        text = f"the route of signal {route.signal.name} is locked"
        meaning = Meaning(
            route.signal.name,
            text,
            cure=time_out(route.signal.name),
            cases=(route_locking.timing(route, text),),
        )
        spent = bit(route_locking.all_free(route)) | timed
        design.logic.define(name, route.signal.at, spent, meaning)
    return name


def _known(design: Design, traffic: Traffic, route: Route) -> str:
    """False while its locking is only what a board assumes at power-up."""
    stick = Bit.KNOWN.of(route.name)
    if stick not in design.logic:
        learned = bit(traffic.no_claim(route)) | was_signalled(route)
        design.logic.define(stick, route.signal.at, learned | was(stick))
    return stick


def _unused(design: Design, traffic: Traffic, route: Route) -> str:
    """Whatever holds its stretch, it has sent no train there."""
    name = Bit.SENT_NOTHING.of(route.name)
    if name not in design.logic:
        unused = bit(traffic.no_claim(route)) | ~bit(_known(design, traffic, route))
        design.logic.define(name, route.signal.at, unused)
    return name


def _cars_left(design: Design, route: Route) -> Expression:
    """A train came out, and the block that it came from has not been clear since.

    Nothing can have followed it into that block at more than restricted speed.
    """
    stick = Bit.CARS_LEFT.of(route.name)
    leaving, behind = _way_out(design, route)
    if leaving is None:
        return NEVER
    if stick not in design.logic:
        standing = track_circuit.any_train(design, behind)
        left = (was(_came_out(design, leaving)) | was(stick)) & standing
        design.logic.define(stick, route.signal.at, left, _waiver(route))
    return bit(stick)


def _waiver(route: Route) -> Meaning:
    """Nobody is told to leave cars so that a signal will clear."""
    return Meaning(route.signal.name, is_exception=True)


def _way_out(design: Design, route: Route) -> tuple[Signal | None, list[str]]:
    """The home signal by which trains come the other way, and the block in rear of it."""
    for edge in route.edges:
        leaving = edge.reverse.signal
        if leaving and leaving.kind == "home" and leaving.at == route.signal.at:
            into = design.routes.into(edge.piece)
            block = [name for name in route.block if all(name in each.block for each in into)]
            return leaving, [name for name in block if name in route.beyond(edge)]
    return None, []


def _cars_left_at_the_far_end(design: Design, traffic: Traffic, route: Route) -> Expression:
    """The engine backed out the way that it came, from a block that lies between both plants."""
    _, behind = _way_out(design, route)
    return any_of(
        traffic.read(route, rival, Bit.CARS_LEFT.of(rival.name))
        for rival in traffic.claims_against(route)
        if behind and set(behind) == set(_way_out(design, rival)[1])
        if rival.block[-1] in behind and _cars_left(design, rival) != NEVER
    )


def _cars_left_further_back(design: Design, traffic: Traffic, route: Route) -> Expression:
    """The only train that was sent this way has come out, and the line has not been clear since."""
    line, rivals = traffic.reach(route), traffic.claims_against(route)
    if set(line) <= set(route.circuits) or (near := _cars_left(design, route)) == NEVER:
        return NEVER
    stick = Bit.CARS_ON_THE_LINE.of(route.name)
    stands = track_circuit.any_train(design, (name for name in line if name not in route.sections))
    cars = design.logic.define(stick, route.signal.at, (near | was(stick)) & stands, _waiver(route))
    alone = (traffic.read(route, rival, _sent_one(design, traffic, rival)) for rival in rivals)
    return cars & all_of(alone)


def _sent_one(design: Design, traffic: Traffic, route: Route) -> str:
    """Since its line was last clear, it has shown for no train to follow another."""
    stick, line = Bit.SENT_ONE.of(route.name), traffic.reach(route)
    if stick not in design.logic:
        was_clear = all_of(track_circuit.was_clear(design, name) for name in line)
        alone = was(stick) & (~was_signalled(route) | was_clear)
        design.logic.define(stick, route.signal.at, track_circuit.all_clear(design, line) | alone)
    return stick


def _came_out(design: Design, signal: Signal) -> str:
    """A train passes it. One that a burnt-out lamp has kept at Stop let no train out."""
    if not signal.lamp_sensing:
        return taken(signal)
    logic, name = design.logic, f"{signal.name}.came out"
    if name not in logic:
        has_shown = NEVER
        for route in design.routes.of_signal[signal.name]:
            stick = f"{route.name}.has shown"
            shows = governs(route) & bit(Bit.PROCEED.of(signal.name))
            logic.define(stick, signal.at, shows | was(stick) & bit(is_set(route)))
            has_shown |= was(stick)
        logic.define(name, signal.at, bit(taken(signal)) & has_shown)
    return name
