"""One pin and the wire on it, with the ways that both can go wrong."""

from collections import deque
from collections.abc import Callable
from random import Random
from typing import Protocol

_HISTORY = 4096


class PinOwner(Protocol):
    """The board that a pin or a chip belongs to."""

    now: int
    noise: Random
    powered: bool
    outputs_changed: bool

    def disturb(self, at_length: bool) -> None: ...
    def catch_up(self) -> None: ...
    def wake(self) -> None: ...


class Pin:
    """The chip sets `driven` and `pull`. Whatever is at the far end of the wire sets `field`."""

    def __init__(self, name: str, board: PinOwner) -> None:
        self.name = name
        self.driven: float | None = None
        """The share of the time that the chip holds it high. None while it is not an output."""
        self.hertz = 0.0
        self.pull: int | None = None
        self.field: int | None = None
        self.is_contact = False
        """It is wired to a contact, so only the filter need look at a change."""
        self.is_cut = False
        self.listeners: list[Callable[[], None]] = []
        self._stuck: int | None = None
        self._board = board
        self._history: deque[tuple[int, float | None]] | None = None

    def set(self, level: float | None) -> None:
        """Drive it from the chip's side."""
        if level != self.driven:
            self.driven = level
            if self._history is None:
                self._history = deque(maxlen=_HISTORY)
            self._history.append((self._board.now, level))
            if self.listeners:
                self._tell_listeners()
            else:
                self._board.outputs_changed = True

    def _tell_listeners(self) -> None:
        for listener in self.listeners:
            listener()

    def sense(self) -> int:
        """What the chip reads. An input that nothing pulls either way floats."""
        if self._stuck is not None:
            return self._stuck
        if self.driven is not None:
            return round(self.driven)
        if self.field is not None and not self.is_cut:
            return self.field
        return self._board.noise.getrandbits(1) if self.pull is None else self.pull

    @property
    def delivered(self) -> float | None:
        """What reaches the far end of an output's wire."""
        if self._stuck is not None:
            return self._stuck
        return None if self.is_cut else self.driven

    @property
    def is_stuck(self) -> bool:
        return self._stuck is not None

    @property
    def is_whole(self) -> bool:
        return not self.is_cut and self._stuck is None

    @property
    def value(self) -> int:
        """What a meter on the pin shows. It pulls a floating pin down."""
        self._board.catch_up()
        connected = self.is_stuck or (self.field is not None and not self.is_cut)
        return self.sense() if connected or self.driven is not None or self.pull else 0

    @property
    def duty(self) -> float:
        self._board.catch_up()
        return self.driven or 0.0

    @property
    def pulse_us(self) -> float:
        """The length of its pulses. It is 0 if there are none."""
        return self.duty * 1e6 / self.hertz if self.hertz else 0.0

    @property
    def history(self) -> list[tuple[int, float | None]]:
        """The time and level of the latest changes in how it is driven."""
        return list(self._history or ())

    def drive(self, level: int) -> None:
        """Mend the wire, and hold its far end high or low."""
        self._change(field=int(bool(level)), cut=False, stuck=None)

    def release(self) -> None:
        self.contact(grounded=False)

    def contact(self, grounded: bool) -> None:
        """Close or open the contact at the far end. A fault in the wire stays."""
        self._change(0 if grounded else None, self.is_cut, self._stuck)

    def cut(self) -> None:
        self._change(self.field, cut=True, stuck=None)

    def stick(self, level: int) -> None:
        """Short it high or low, whatever the chip and the field do."""
        self._change(self.field, cut=False, stuck=int(bool(level)))

    def mend(self) -> None:
        self._change(self.field, cut=False, stuck=None)

    def _change(self, field: int | None, cut: bool, stuck: int | None) -> None:
        if (field, cut, stuck) != (self.field, self.is_cut, self._stuck):
            self._board.disturb(at_length=not self.is_contact)
            self.field, self.is_cut, self._stuck = field, cut, stuck
            self._tell_listeners()
