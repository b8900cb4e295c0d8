import shutil

import pytest

from support.tools import ROOT

PAIR = """
name = "Two towns"
rulebook = "ann-arbor-1960"

[tracks.main]
traffic = "east"
layout = [
  { signal = "1", at = "west town" },
  { circuit = "A" },
  { signal = "3", at = "east town", kind = "home", head = "upper-quadrant" },
  { circuit = "B" },
  { signal = "5" },
  { circuit = "C" },
  { switch = "mine", lock = "timed" },
]

[locations."west town"]
board = "pico"
links."east town" = { tx = "GP0", rx = "GP1" }

[locations."west town".pins]
A.clear = "GP2"
1.red = "GP10"
1.yellow = "GP11"
1.green = "GP12"

[locations."east town"]
board = "pico"
links."west town" = { tx = "GP0", rx = "GP1" }

[locations."east town".pins]
B.clear = "GP2"
C.clear = "GP3"
mine.normal = "GP4"
mine.padlock = "GP5"
mine.unlock = "GP6"
3.servo = "GP8"
3.second.servo = "GP9"
5.red = "GP10"
5.yellow = "GP11"
5.green = "GP12"
"""


@pytest.fixture
def spur(tmp_path):
    """One Pico, with three signals and an electric lock."""
    return tmp_path / shutil.copy(ROOT / "benchmarks" / "spur.toml", tmp_path)


@pytest.fixture
def pair(tmp_path):
    """Two Picos on a cable. The east one has a home signal with a semaphore arm."""
    path = tmp_path / "pair.toml"
    path.write_text(PAIR, encoding="utf-8")
    return path


@pytest.fixture
def edit():
    def replace(plan, old, new):
        text = plan.read_text(encoding="utf-8")
        assert old in text
        plan.write_text(text.replace(old, new), encoding="utf-8")

    return replace
