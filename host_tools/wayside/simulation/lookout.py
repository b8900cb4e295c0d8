"""What a crew on the ground finds out before it opens a switch or fouls a track."""

from collections.abc import Collection
from math import inf

from wayside.plan.pieces import Piece
from wayside.simulation.scene import Scene
from wayside.simulation.trains import Train

LOOK_FT = 8000.0
CLOSE_BY_FT = 300.0
SIGNALS_OF_WARNING = 2
"""A train this many signals away will be warned in good time."""


def is_close_by(scene: Scene, mine: Train | None, pieces: Collection[Piece]) -> bool:
    """Whether another train is on these points or this bridge, or is rolling up to them."""
    for other in scene.trains:
        near = other.on_works()
        if other.velocity and other is not mine:
            ahead = scene.ahead(other, CLOSE_BY_FT)
            near += [seen.edge for seen in ahead if seen.distance < CLOSE_BY_FT]
        if any(edge.piece in pieces for edge in near):
            return True
    return False


def is_anything_coming(scene: Scene, mine: Train | None, pieces: Collection[Piece]) -> bool:
    """Whether signals are sending another train onto these pieces, too soon for it to be warned."""
    trains = (other for other in scene.trains if other is not mine and not other.is_cars)
    return any(_is_bound_for(scene, other, pieces) for other in trains)


def _is_bound_for(scene: Scene, train: Train, pieces: Collection[Piece]) -> bool:
    on_signals, signals = not train.restricted, 0
    if on_signals and train.rails[-1].piece in pieces and train.velocity:
        return True
    under_others = {piece for other in scene.others(train) for piece in other.pieces}
    for sighting in scene.ahead(train, inf):
        edge = sighting.edge
        if on_signals and edge.piece in pieces:
            return True
        if edge.piece in under_others or (signals and sighting.start > LOOK_FT):
            return False
        if edge.signal and edge.signal.governs_block:
            signals += 1
            is_red = scene.says_stop(edge.signal)
            is_ready = not (on_signals and train.velocity) or train.expected == "stop"
            if signals > SIGNALS_OF_WARNING or (is_red and is_ready):
                return False
            on_signals = True
    return False
