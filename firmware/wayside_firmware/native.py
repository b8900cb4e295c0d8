"""Stand-ins that let CPython run MicroPython's viper code.

MicroPython's compiler knows these names itself, and never looks them up here. A viper pointer is
not checked against its buffer, so every table is verified once, when it is loaded. Viper
has no `-> None`: a function with nothing to return gives `None` as an `object`.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeVar

    Same = TypeVar("Same")


def const(value: "Same") -> "Same":
    return value


class micropython:
    viper = native = staticmethod(const)


ptr8: "Any" = const
ptr16: "Any" = const
ptr32: "Any" = const
