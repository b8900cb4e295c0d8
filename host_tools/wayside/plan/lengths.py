"""Lengths are the prototype's, but people also measure the model."""

from wayside.plan.model import Plan

CIRCUIT_FT = 2000.0
PLANT_FT = 400.0


def scale_of(plan: Plan) -> float:
    """Prototype feet to a foot as written. On a model, the longest is an ordinary circuit."""
    given = (getattr(piece.element, "length", None) or 0 for piece in plan.graph.pieces())
    longest = max(given, default=0)
    return CIRCUIT_FT / longest if 0 < longest < PLANT_FT else 1
