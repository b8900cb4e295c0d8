"""No two trains meet: head on, at a crossing, at converging points, or from behind."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from wayside.plan.pieces import Edge
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.protection import Gap, in_a_sentence
from wayside.proof.requirements import lamps, requests, track
from wayside.proof.requirements.paths import circuits_under, is_headblock, starts_block
from wayside.proof.trains.harm import Harm
from wayside.proof.trains.points import is_lined
from wayside.proof.trains.traffic import Traffic
from wayside.proof.trains.train import Run
from wayside.rulebooks.model import SPEED_RANK


class Meeting(NamedTuple):
    """Where one run comes up against another."""

    kind: str
    edges: list[Edge]


def with_a_standing_train(run: Run) -> Iterator[Harm]:
    """Cars may be left anywhere, so only an aspect that says "look out" may lead toward them."""
    side, name = run.lineside, run.signal.name
    site = side.survey.sites[run.signal.at]
    fast = lamps.shows_any(site, run.signal, lambda each: SPEED_RANK[each.speed] > lamps.RESTRICTED)
    comes = site.all(fast, is_lined(site, run.path))
    own = side.territory.circuit_in_rear(run.signal) + run.path.circuits
    foul = [circuit for circuit in dict.fromkeys(_fouling(run)) if circuit not in own]
    for circuits, where in (run.circuits, "on"), (foul, "foul of its way, on"):
        if circuits:
            place = f"{where} {in_a_sentence(circuits, 'or')}"
            failure = f"a train that obeys signal {name} can strike one that stands {place}"
            broken = site.all(comes, -track.all_clear(site, circuits))
            yield Harm(name, failure, broken, (name,), as_heard=True)


def _fouling(run: Run) -> Iterator[str]:
    """A train between a plant and the signal that guards it has nothing to hold it back."""
    for edge in run.path.edges:
        yield from circuits_under(edge.crosses)
        ends = (edge.entry, edge.exit)
        branches = [way for way in edge.piece.edges if way.entry in ends and way.exit not in ends]
        for away in (*branches, *edge.crosses):
            plain = list(takewhile(_is_plain, away.straight_on()))
            guard = next(iter([away, *plain][-1].onward), None)
            if guard is None or not starts_block(guard.reverse):
                continue
            # Among plain automatic signals, a hand switch is the crew's affair.
            if edge.crosses or is_headblock(guard.piece) or is_headblock(run.path.start):
                yield from circuits_under(plain)


def _is_plain(edge: Edge) -> bool:
    return not (edge.position or edge.crosses or starts_block(edge) or starts_block(edge.reverse))


def with_a_moving_train(traffic: Traffic, later: Run) -> Iterator[Harm]:
    """A train accepts this signal while another still needs some of the same rails."""
    side = traffic.lineside
    site = side.survey.sites[later.signal.at]
    for earlier in map(traffic.runs.__getitem__, traffic.near(later.path)):
        meeting = _meeting(earlier, later)
        if meeting is None:
            continue
        last = max(earlier.stage[edge] for edge in meeting.edges)
        if _needs_points_thrown(earlier, later, last):
            continue
        homes = [run.signal.kind == "home" for run in (earlier, later)]
        head_on = meeting.kind == "head-on"
        overruns = all(homes) or (any(homes) and not head_on)
        first, second = map(traffic.overrunning if overruns else traffic.obedient, (earlier, later))
        # On a loop, the train in rear of one signal may be the very one that passed the other.
        same_train = side.territory.circuit_in_rear(later.signal)
        near = [circuit for circuit in earlier.approach if circuit not in same_train]
        is_coming = first.is_coming(None if homes[0] else near)
        needed = side.any(is_coming, first.needs(last, () if homes[0] else same_train))
        # The operator answers for it that what stands in the way is not moving (49 CFR 236.405).
        on_sight = requests.calls_on(site, later.signal)
        broken = side.all(second.accepts, needed, -on_sight)
        if not (last or any(homes)):
            # No detector shows the earlier train short of the place, so it drops no signal in time.
            broken = side.any(broken, side.all(_invites(earlier), _invites(later)))
        if broken != FALSE:
            one, other = earlier.signal.name, later.signal.name
            failure = f"trains that obey signals {one} and {other} can {_in_words(meeting)}"
            gap = None if overruns else _gap(meeting, earlier, later)
            trains = (first.journey, second.journey)
            yield Harm(other, failure, broken, (one, other), trains, gap)


def _invites(run: Run) -> Literal:
    """Its signal is at proceed, and a train may be standing at it."""
    side = run.lineside
    rear = side.territory.circuit_in_rear(run.signal)
    return side.all(run.offered, side.may_hold_a_train(rear) if rear else TRUE)


def _meeting(run: Run, other: Run) -> Meeting | None:
    opposed, crossed, joined = [], [], []
    for edge in run.path.edges:
        theirs = [way for way in edge.piece.edges if way in other.stage and way is not edge]
        if edge.piece.circuit and any(edge.exit is way.entry for way in theirs):
            opposed.append(edge)
        elif any(way in other.stage for way in edge.crosses):
            crossed.append(edge)
        elif edge.position and theirs:
            joined.append(edge)
    kind = "crossing" if crossed else "head-on" if opposed else "converging"
    edges = crossed + opposed + joined
    return Meeting(kind, edges) if edges else None


def _needs_points_thrown(earlier: Run, later: Run, stage: int) -> bool:
    """Before the earlier train, which is a harm of its own."""
    mine, theirs = earlier.path.positions, later.path.positions
    ahead = (name for name, at in earlier.switches.items() if at >= stage)
    return any(theirs.get(name, mine[name]) != mine[name] for name in ahead)


def _in_words(meeting: Meeting) -> str:
    if meeting.kind == "head-on":
        return f"meet head on in {in_a_sentence(sorted(circuits_under(meeting.edges)), 'or')}"
    return f"collide at {_place(meeting)}"


def _place(meeting: Meeting) -> str:
    if meeting.kind == "head-on":
        return in_a_sentence(sorted(circuits_under(meeting.edges)))
    edge = meeting.edges[0]
    names = sorted({edge.piece.name, *(other.piece.name for other in edge.crosses)})
    word = "the crossing of crossovers" if len(names) > 1 else edge.piece.element.word
    return f"{word} {in_a_sentence(names)}"


def _unmatched(run: Run, other: Run) -> Edge | None:
    """The signal at which a run ends, if the other has come some way when it passes its back."""
    end = run.path.exit
    return end if end and end.signal and other.stage.get(end.reverse) else None


def _gap(meeting: Meeting, *runs: Run) -> Gap:
    one, other = signals = tuple(sorted(run.signal.name for run in runs))
    crossing = [way for edge in meeting.edges for way in edge.crosses]
    pieces = [edge.piece for edge in (*meeting.edges, *crossing)]
    things = [] if meeting.kind == "head-on" else [piece.name for piece in pieces]
    places = tuple(sorted({*things, *(str(piece.circuit) for piece in pieces)}))
    automatic = sorted(run.signal.name for run in runs if run.signal.kind != "home")
    cure = f'Give {in_a_sentence(automatic, "or")} kind = "home"'
    if meeting.kind == "head-on" and (lacking := _unmatched(*runs) or _unmatched(*runs[::-1])):
        facing = lacking.reverse.direction
        cure = f"Add a signal facing {facing} at the same joint as signal {lacking.piece.name}"
    elif meeting.kind == "head-on" and all(run.signal.kind == "absolute" for run in runs):
        cure = "Add a signal each way between them, or give one of them overlap = true"
    elif meeting.kind == "head-on":
        cure += ", or put the track between absolute signals"
    elif all(run.signal.kind == "automatic" for run in runs):
        cure += ', and the other "home" or "absolute"'
    harm = "meet head on" if meeting.kind == "head-on" else "collide"
    danger = f"{_place(meeting)}: trains that pass signals {one} and {other} can {harm}"
    return Gap(meeting.kind, places, danger, cure, signals=signals)
