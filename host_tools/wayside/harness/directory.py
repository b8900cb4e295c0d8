"""Which board takes each of an operator's controls, and which gives each indication."""

from wayside.compiler import Compiled


def controls_of(compiled: Compiled) -> dict[str, dict[str, str]]:
    """Each thing's verbs, and the location that takes each."""
    controls: dict[str, dict[str, str]] = {}
    for location, program in compiled.programs.items():
        for control in program.controls:
            controls.setdefault(control.thing, {})[control.verb] = location
    return controls


def indications_of(compiled: Compiled) -> dict[tuple[str, str], tuple[str, str]]:
    """The location and the bit for each thing and state."""
    return {
        (shown.thing, shown.state): (location, shown.bit)
        for location, program in compiled.programs.items()
        for shown in program.indications
    }
