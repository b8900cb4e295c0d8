"""The principles that stand at a switch: its contacts, motor, lock, indicator and crew wait."""
