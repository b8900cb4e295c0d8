"""Whether a location's program fits its board."""

from wayside.program.wiring_model import Wiring


def why_too_large(wiring: Wiring) -> str:
    return ""
