"""Wayside signal controller. `wayside flash` put this file here, and may replace it."""

from wayside_firmware.startup import main

main()
