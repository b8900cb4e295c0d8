"""The switch indicators of 1927.

An indicator advises a crew, and locks nothing. It shows occupied while a train is in its block, in
the block in rear, or closely approaching that. At a crossover each end shows the other track.
"""

from wayside.logic.equations import Function
from wayside.logic.program import Need
from wayside.names import Wire
from wayside.plan.elements import Switch
from wayside.signalling import pins, track_circuit
from wayside.signalling.design import Design


def add(design: Design, switch: Switch) -> None:
    ends = design.plan.graph.nodes[switch.name]
    for end, reported in zip(ends, reversed(ends), strict=True):
        circuits = [name for part in design.routes.approaches(reported) for name in part]
        purpose = f"switch indicator: on while track {reported.track} is clear"
        function = Function.output(Wire.INDICATOR, switch.name, Need.NEEDED, purpose, end.end_name)
        pins.drive(design, function, end.element.at, track_circuit.all_clear(design, circuits))
