"""Wayside signal controller. `wayside flash` put this file here, and may replace it."""

from wayside_firmware.hardware import Machine
from wayside_firmware.startup import run

run(Machine())
