"""Something that must never happen to a train."""

from dataclasses import dataclass

from wayside.proof.network import Literal
from wayside.proof.protection import Gap
from wayside.proof.requirements.site import Requirement

Journey = tuple[tuple[Literal, str], ...]
"""The places at which a train may be, in the order that it reaches them, each in words."""


@dataclass(frozen=True)
class Harm(Requirement):
    trains: tuple[Journey, ...] = ()
    gap: Gap | None = None
    """What the plan lacks if it can happen. Without this, it would be the logic's fault."""
    as_heard: bool = False
    """It is judged by what one board has heard, so it holds however late the links are."""
