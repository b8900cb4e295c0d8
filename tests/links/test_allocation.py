import subprocess
from pathlib import Path

from support import tools
from wayside import resources

# Three boards in a line, so that the ends' frames are passed on. One restarts half way.
SCRIPT = """
import micropython
from support.link_ends import CLAIM, COUNT, ECHO, End

def carry(source, target, spoil):
    if spoil:
        source.outgoing[7] ^= 4
    target.feed(source.outgoing, source.written)
    source.written = 0

def run(west, middle, east, restarted):
    granted = echoes = 0
    micropython.heap_lock()
    for scan in range(6000):
        if scan == 3000:
            east = restarted
        west.bits[scan % COUNT] = scan // 50 & 1
        west.bits[CLAIM] = scan // 70 & 1
        west.held = 4000 < scan < 4100
        for end in range(3):
            service = (west if end == 0 else middle if end == 1 else east).service
            service.receive(5)
            service.transmit(5)
        spoil = 1000 < scan < 1600
        carry(west.uarts[1], middle.uarts[0], spoil)
        carry(middle.uarts[0], west.uarts[1], False)
        carry(middle.uarts[1], east.uarts[0], False)
        carry(east.uarts[0], middle.uarts[1], spoil)
        granted += east.bits[COUNT]
        echoes += west.bits[ECHO]
    micropython.heap_unlock()
    print(granted, echoes, middle.service.damaged)

def ends():
    big = (1 << 30) - 9999
    return End(1, big, big), End(2, 3, 5, sides=[0, 1]), End(big, 1, 6), End(big, 1, 7)
"""


def test_serial_links_allocate_nothing_and_agree_with_cpython():
    path = [str(resources.FIRMWARE), str(Path(__file__).parents[1])]
    script = f"import sys\nsys.path[:0] = {path}\n{SCRIPT}\nrun(*ends())"
    done = subprocess.run(
        [tools.micropython(), "-c", script], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stdout + done.stderr
    counts = [int(count) for count in done.stdout.split()]
    assert min(counts) > 10

    printed = []
    names = {"print": lambda *values: printed.extend(values)}
    exec("\n".join(line for line in SCRIPT.splitlines() if "micropython" not in line), names)
    names["run"](*names["ends"]())
    assert printed == counts
