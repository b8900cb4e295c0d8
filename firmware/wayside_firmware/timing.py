"""The times that the firmware keeps."""

SCAN_MS = 5
WATCHDOG_MS = 2000
# Well inside the 6.2 days after which a difference of ticks becomes ambiguous.
IDLE_FOREVER = 3_600_000
# A module that is short of time has this as a constant of its own, which needs no looking up.
TICKS_MASK = 0x3FFFFFFF
