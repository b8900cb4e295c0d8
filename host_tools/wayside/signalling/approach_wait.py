"""Time for a train that has accepted an automatic signal, which no route locking protects.

A home signal that leads across or into such a train's path first drops that signal. It clears at
once if nothing is approaching, and otherwise when the train has had time to stop or to arrive.
"""

from wayside.logic.equations import Meaning
from wayside.logic.expressions import NEVER, Expression, was
from wayside.plan.route import Route, circuits_along
from wayside.signalling import track_circuit
from wayside.signalling.design import Design
from wayside.signalling.route_locking import is_set


def after_waiting(
    design: Design, route: Route, place: str, others: list[Route], empty: Expression, time: int
) -> Expression:
    logic, at = design.logic, route.signal.at
    stick = f"{route.name}.may pass {place}"
    down = logic.define(f"{stick}: others down", at, design.proved_down(others, is_set(route)))
    text = f"signal {route.signal.name} is running time for a train approaching {place}"
    meaning = Meaning(route.signal.name, text)
    waited = logic.timer(f"{stick}: time", at, down, design.crew_time(time), meaning)
    return logic.define(stick, at, down & (waited | empty | was(stick)))


def own_approach(design: Design, route: Route, others: list[Route]) -> set[str]:
    """The circuit in rear, unless a train may be running through it towards one of the others."""
    own = set(design.routes.circuit_in_rear(route))
    is_shared = any(own < set(design.routes.braking_blocks(other)) for other in others)
    return set() if is_shared else own


def time_to_stop(design: Design, route: Route, place: str, others: list[Route]) -> Expression:
    """The time lock runs, unless no train has been told that their signals are at proceed."""
    approaches = [design.routes.warned(other) for other in others]
    own = own_approach(design, route, others)
    circuits = (name for approach in approaches for name in approach if name not in own)
    can_tell = all(approaches) and not any(_may_hide(design, other, route) for other in others)
    empty = track_circuit.wired_and_vacant(design, circuits) if can_tell else NEVER
    return after_waiting(design, route, place, others, empty, design.plan.settings.time_lock)


def _may_hide(design: Design, other: Route, route: Route) -> bool:
    """Its train runs over track with no detector before it is clear of this route."""
    met = {edge.piece for edge in route.crossed} | {p for p in route.nodes if p.legs}
    last = max((place for place, edge in enumerate(other.edges) if edge.piece in met), default=-1)
    before = circuits_along(other.edges[: last + 1])
    return not all(track_circuit.has_detector(design, name) for name in before)
