"""Proves that the programs which go onto the boards are safe, and that they work."""

from wayside.proof.verdict import ProofError, Report, prove

__all__ = ["ProofError", "Report", "prove"]
