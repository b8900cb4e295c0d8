"""Equations, their division among boards, and the bytes that a board runs."""
