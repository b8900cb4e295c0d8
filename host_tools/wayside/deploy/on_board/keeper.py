# mypy: ignore-errors
"""Feeds the watchdog, which cannot be stopped, for as long as the host sets `patience` anew.

If the host goes away the watchdog restarts the board, which then runs its program again.
"""

import sys

import machine

watchdog = machine.WDT(timeout=8000)
patience = 60


def feed(_: object) -> None:
    global patience
    if patience:
        patience -= 1
        watchdog.feed()


# The ESP32 has only hardware timers, and the RP2 only virtual ones.
if "keeper" not in globals():
    keeper = machine.Timer(0 if sys.platform == "esp32" else -1)
keeper.init(period=1000, callback=feed)
