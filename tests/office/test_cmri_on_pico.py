"""The node's machine code, on an emulated RP2040's own UART."""

import pytest

from support.office import frame, packed
from support.pico import Pico, needs_pico
from wayside.compiler import compile_plan
from wayside.deploy.bundle import board_files

PLAN = """
rulebook = "nyc-ohio"
clear_delay = "50 ms"
[tracks.main]
traffic = "east"
layout = [
  { signal = "10" }, { circuit = "A" },
  { switch = "mill", lock = "controlled", release_time = "50 ms" },
]
[locations.main]
board = "pico"
[locations.main.cmri]
address = 0
tx = "GP4"
rx = "GP5"
indications = ["A.occupied", "mill.normal", "mill.unlocked"]
controls = ["mill.release"]
[locations.main.pins]
A.clear = "GP6"
mill = { normal = "GP7", padlock = "GP8", unlock = "GP9" }
10 = { red = "GP10", yellow = "GP11", green = "GP12" }
"""


@pytest.mark.pico
@needs_pico
def test_a_pico_answers_polls_and_takes_a_request(tmp_path):
    (tmp_path / "mill.toml").write_text(PLAN, encoding="utf-8")
    pico = Pico(board_files(compile_plan(tmp_path / "mill.toml"), "main"))
    for pin in (6, 7, 8):
        pico.drive(pin, 0)
    heard = bytearray()
    send = pico.attach_uart(1, heard.append)

    def polled(*outputs):
        heard.clear()
        send(frame(0, "T", packed(outputs, 6)))
        pico.run(120)
        send(frame(0, "P"))
        pico.run(25)
        return bytes(heard)

    pico.run_until(lambda: pico.level(11) == 1, limit_ms=2000, step_ms=10)
    pico.cut(8)
    assert polled() == frame(0, "R", packed([2], 3))
    assert pico.level(9) == 0
    assert polled(1) == frame(0, "R", packed([2, 3], 3))
    assert pico.level(9) == 1
