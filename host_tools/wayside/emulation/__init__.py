"""Boards on a host: the unchanged firmware, on emulated pins, chips and clocks."""
