import pytest

from support.lines import line_plan, on_a_pico
from support.pico import Pico, needs_pico
from wayside.compiler import compile_plan
from wayside.deploy.bundle import board_files

DETECTOR, RED, GREEN = 10, 11, 15
STEP_MS = 0.25


def run(picos, milliseconds, until=lambda: False):
    """Both chips keep within a quarter of a millisecond of each other."""
    end = picos[0].now_ms + milliseconds
    while picos[0].now_ms < end and not until():
        goal = max(pico.now_ms for pico in picos) + STEP_MS
        for pico in picos:
            pico.run(goal - pico.now_ms)


@pytest.mark.pico
@needs_pico
def test_a_restriction_crosses_a_cable_between_two_picos_in_30_ms(tmp_path):
    plan = line_plan(tmp_path, 2, 'clear_delay = "20 ms"', on_a_pico(1) + on_a_pico(2))
    compiled = compile_plan(plan)
    near, far = picos = [Pico(board_files(compiled, location)) for location in ("b1", "b2")]
    to_far = far.attach_uart(0, lambda byte: near.mcu.uart[0].feed_byte(byte))
    near.mcu.uart[0].on_byte = lambda byte: to_far([byte])
    for pico in picos:
        pico.drive(DETECTOR, 0)
        pico.run_until(lambda pico=pico: pico.level(RED) == 0, step_ms=20)

    for phase in range(5):
        far.drive(DETECTOR, 0)
        run(picos, 1500, until=lambda: near.level(GREEN))
        run(picos, 20 + phase)
        assert near.level(GREEN)
        far.cut(DETECTOR)
        run(picos, 15, until=lambda: far.level(RED))
        assert far.level(RED)
        run(picos, 30, until=lambda: not near.level(GREEN))
        assert not near.level(GREEN)
