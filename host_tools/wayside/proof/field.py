"""How the field's contacts lie on an empty railroad."""

GROUNDED_AT_REST = frozenset(
    ("clear", "normal", "padlock", "sealed", "bolt", "derailing", "motor", "closed", "track_power")
)


def grounded_at_rest(function: str) -> bool:
    part = function.rpartition(".")[2]
    return part in GROUNDED_AT_REST or part == "lit"
