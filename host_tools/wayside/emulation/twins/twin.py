"""What every emulated device can do: lose power, reset, fail and hang."""

from collections.abc import Mapping

from wayside.emulation.pins import Pin, PinOwner
from wayside.wiring.chips import terminals
from wayside.wiring.model import FittedDevice


class Twin:
    """`wires` are the board's pins that it is connected to, and `pins` are its own."""

    def __init__(self, device: FittedDevice, wires: Mapping[str, Pin], board: PinOwner) -> None:
        self.device = device
        self.wires = wires
        self.pins = [Pin(terminal.name, board) for terminal in terminals(device)]
        self.powered = False
        self.failed = False
        self._board = board

    @property
    def working(self) -> bool:
        """Whether the board can reach it."""
        whole = all(wire.is_whole for wire in self.wires.values())
        return self.powered and not self.failed and whole

    def power(self, on: bool) -> None:
        self.powered = on
        self.restart()

    def restart(self) -> None:
        """Take the state that the datasheet gives for power-on, or let go of every pin if off."""
        raise NotImplementedError

    def reset(self) -> None:
        """A dip in its supply. The board is not told."""
        self._board.disturb(at_length=True)
        self.restart()

    def fail(self) -> None:
        """It stops answering, and its outputs stay as they are."""
        self._board.disturb(at_length=True)
        self.failed = True

    def hang(self) -> None:
        """It fails, and holds its bus if it has one."""
        self.fail()

    def mend(self) -> None:
        self._board.disturb(at_length=True)
        self.failed = False
