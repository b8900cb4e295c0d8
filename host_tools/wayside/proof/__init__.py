"""Proves that the programs which go onto the boards are safe, and that they work."""

from wayside.proof.verdict import Proof, ProofError, Report, prove

__all__ = ["Proof", "ProofError", "Report", "prove"]
