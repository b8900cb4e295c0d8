"""Times the rails' half-bits on an RP2, with no help from the processor.

A PIO state machine counts, and DMA carries each count into a ring. The ring holds a tenth of a
second, so a slow scan or a collection of garbage loses nothing.
"""

# The assembler lends `_program` its names.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, call-overload, untyped-decorator"

import rp2
from machine import Pin
from uctypes import addressof

from wayside_firmware.dcc.packets import COUNT_FROM, COUNT_US
from wayside_firmware.native import const, micropython, ptr8

_RING_BITS = const(11)
_RING = const(1 << _RING_BITS)
# PIO 0's first state machine, its queue and its request to DMA. A Pico W's radio uses another PIO.
_MACHINE = const(0)
_QUEUE = 0x50200020
_DATA_REQUEST = const(4)


@rp2.asm_pio(autopush=True, push_thresh=8, fifo_join=rp2.PIO.JOIN_RX)
def _program(count_from: int = COUNT_FROM) -> None:
    """Two instructions a count. One that runs out leaves all ones, and waits for the edge."""
    set(x, count_from)
    label("low")
    jmp(pin, "rose")
    jmp(x_dec, "low")
    wait(1, pin, 0)
    label("rose")
    in_(x, 8)
    set(x, count_from)
    label("high")
    jmp(pin, "still high")
    jmp("fell")
    label("still high")
    jmp(x_dec, "high")
    wait(0, pin, 0)
    label("fell")
    in_(x, 8)


class Receiver:
    def __init__(self, number: int) -> None:
        # DMA wraps only at a multiple of the ring's size.
        self._memory = bytearray(2 * _RING)
        address = addressof(self._memory)
        self._start = -address % _RING
        self._next = 0
        pin = Pin(number, Pin.IN, Pin.PULL_UP)
        hertz = 2_000_000 // COUNT_US
        self._machine = rp2.StateMachine(_MACHINE, _program, hertz, in_base=pin, jmp_pin=pin)
        self._carrier, self._restarter = carrier, restarter = rp2.DMA(), rp2.DMA()
        # A channel stops when its count runs out, so a second one does nothing but start it again.
        self._spare = spare = bytearray(4)  # Kept, or DMA would write to memory that was freed.
        control = restarter.pack_ctrl(inc_read=False, inc_write=False, chain_to=carrier.channel)
        restarter.config(read=spare, write=spare, count=1, ctrl=control)
        control = carrier.pack_ctrl(
            size=0,
            inc_read=False,
            ring_sel=True,
            ring_size=_RING_BITS,
            treq_sel=_DATA_REQUEST,
            chain_to=restarter.channel,
        )
        ring = address + self._start
        carrier.config(read=_QUEUE, write=ring, count=_RING, ctrl=control, trigger=True)
        self._machine.active(1)

    @micropython.viper
    def readinto(self, buffer: object) -> int:
        ring = ptr8(self._memory)
        halves = ptr8(buffer)
        room = int(len(buffer))  # type: ignore[arg-type]  # noqa: RUF046
        start = int(self._start)
        at = int(self._next)
        end = int(self._carrier.write) & (_RING - 1)
        count = 0
        while at != end and count < room:
            halves[count] = ring[start + at]
            at = (at + 1) & (_RING - 1)
            count += 1
        self._next = at
        return count

    def close(self) -> None:
        self._machine.active(0)
        self._restarter.close()
        self._carrier.close()
