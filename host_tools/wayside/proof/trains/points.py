"""No train runs through points that lie against it, and none move under or ahead of a train."""

from collections.abc import Iterator

from wayside.names import MOTOR_TO, Wire
from wayside.plan.elements import Drawbridge, Signal, Switch
from wayside.proof.network import FALSE, Literal
from wayside.proof.protection import Gap
from wayside.proof.requirements import lamps, track
from wayside.proof.requirements.paths import Path, circuits_in
from wayside.proof.requirements.site import Site
from wayside.proof.trains.harm import Harm
from wayside.proof.trains.lineside import Lineside, is_known_empty
from wayside.proof.trains.traffic import Traffic
from wayside.proof.trains.train import Run


def is_lined(site: Site, path: Path) -> Literal:
    """As far as the signal's board has heard, the rails lead this way, and are whole."""
    switches = site.plan.switches
    lying = [track.lies(site, switches[name], way) for name, way in path.positions.items()]
    bridges = (node.element for node in path.nodes if isinstance(node.element, Drawbridge))
    return site.all(*lying, *(track.bridge_is(site, bridge, "closed") for bridge in bridges))


def run_through(side: Lineside, signal: Signal) -> Iterator[Harm]:
    site, name = side.survey.sites[signal.at], signal.name
    paths, proceeds = side.territory.paths[name], lamps.proceeds(site, signal)
    failure = f"a train that obeys signal {name} can meet open points or an open bridge"
    lined = site.any(*(is_lined(site, path) for path in paths))
    yield Harm(name, failure, site.all(proceeds, -lined), (name,), as_heard=True)
    for path in paths:
        for edge in path.edges[-1:]:
            if edge.needs and edge.needs != path.positions[edge.piece.name]:
                switch = edge.piece.name
                danger = f"a train that obeys signal {name} comes round to switch {switch}, which "
                danger += "then lies against it"
                places, cure = (switch, str(edge.piece.circuit)), "Add a signal before it"
                gap = Gap("switch", places, danger, f"{cure}, where trains leave the loop", (edge,))
                broken = site.all(proceeds, is_lined(site, path))
                yield Harm(name, danger, broken, (name,), gap=gap, as_heard=True)


def moved_under_a_train(side: Lineside, switch: Switch) -> Iterator[Harm]:
    site, name = side.survey.sites[switch.at], switch.name
    leads = (Wire.MOTOR_NORMAL.of(name), Wire.MOTOR_REVERSE.of(name))
    starts = site.any(*(site.rises(site.output(lead)) for lead in leads))
    clear = site.all(*(is_known_empty(site, c) for c in circuits_in(side.plan.graph.nodes[name])))
    failure = f"{switch.word} {name} can move under a train"
    yield Harm(name, failure, site.all(starts, -clear), leads, as_heard=True)


def moved_ahead_of_a_train(traffic: Traffic, run: Run) -> Iterator[Harm]:
    side, signal = traffic.lineside, run.signal.name
    for name, stage in run.switches.items():
        switch, position = side.plan.switches[name], run.path.positions[name]
        train_words = f"in front of a train that has accepted signal {signal}"
        if switch.powered:
            train, lead = (
                traffic.overrunning(run),
                MOTOR_TO[track.OTHER_POSITION[position]].of(name),
            )
            needed = side.any(train.is_coming(), train.needs(stage))
            broken = side.all(side.output(switch.at, lead), needed)
            failure = f"{switch.word} {name} can move {train_words}"
            yield Harm(signal, failure, broken, (lead,), (train.journey,))
        elif switch.electrically_locked and position == "normal":
            train, lead = traffic.overrunning(run), Wire.UNLOCK.of(name)
            needed = side.any(train.is_coming(run.approach), train.needs(stage))
            unlocked = side.output(switch.at, lead)
            unlocks = side.all(unlocked, -side.before(unlocked))
            broken = side.all(unlocks, needed, -_has_waited(run, switch), -_is_own(run, switch))
            failure = f"{switch.word} {name} can be unlocked {train_words}"
            yield Harm(signal, failure, broken, (lead,), (train.journey,))


def _has_waited(run: Run, switch: Switch) -> Literal:
    """Any train that had accepted the signal has stopped, or the crew can see it."""
    time = run.lineside.survey.sites[switch.at].release_time(switch)
    return run.lineside.has_lasted(-run.offered, time, switch.at, switch.name)


def _is_own(run: Run, switch: Switch) -> Literal:
    """A train on the releasing circuit is the crew's own. It answers for its own track alone."""
    side, releasing = run.lineside, switch.release_circuit
    if releasing is None:
        return FALSE
    ends = side.plan.graph.nodes[switch.name]
    track_of = {piece.track for piece in side.plan.graph.nodes[releasing]}
    own_ends = [end for end in ends if end.track in track_of] or ends
    return side.may_hold_a_train([releasing] if set(own_ends) & set(run.path.nodes) else [])
