"""Aspects, masts, speeds and waits, one data file a rulebook."""
