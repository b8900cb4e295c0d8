"""Measures speed and memory. `python -m benchmarks --help` tells how."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The emulated Pico is shared with the tests.
sys.path.append(str(ROOT / "tests"))
