"""The MCP2515 CAN controller, from Microchip's datasheet (DS20001801), for extended data frames."""

from collections.abc import Callable

from wayside.emulation.lcc.bus import Bus, Frame
from wayside.emulation.pins import PinOwner

CANSTAT, CANCTRL, TEC, CNF3, CNF2, CNF1 = 0x0E, 0x0F, 0x1C, 0x28, 0x29, 0x2A
CANINTE, CANINTF, EFLG = 0x2B, 0x2C, 0x2D
TRANSMITTERS, RECEIVERS = (0x30, 0x40, 0x50), (0x60, 0x70)
MASKS, FILTERS = (0x20, 0x24), ((0x00, 0x04), (0x08, 0x10, 0x14, 0x18))
NORMAL, CONFIGURATION = 0x00, 0x80
TXREQ, EXIDE, BUKT, ANY_FRAME = 0x08, 0x08, 0x04, 0x60
WARNINGS, TXEP, TXBO, OVERFLOWS = 0x05, 0x10, 0x20, (0x40, 0x80)
ERROR_WARNING, ERROR_PASSIVE, BUS_OFF = 96, 128, 256
BIT_MODIFIABLE = (0x0C, 0x0D, *range(CNF3, EFLG + 1), *TRANSMITTERS, *RECEIVERS)
LCC_BITS_A_SECOND = 125_000


class Mcp2515:
    def __init__(self, board: PinOwner) -> None:
        self.on_interrupt: Callable[[object], object] | None = None
        """Called as INT falls."""
        self.overflows = 0
        self._board = board
        self._bus: Bus | None = None
        self._megahertz = 8
        self._fault = ""
        self._command = bytearray()
        self._restart()

    def fit(self, bus: Bus, megahertz: int) -> None:
        self._bus, self._megahertz = bus, megahertz
        bus.members.append(self)

    def _restart(self) -> None:
        # The filters are undefined after a reset. These take only standard frames.
        self.registers = bytearray(128)
        self.registers[CANSTAT], self.registers[CANCTRL] = CONFIGURATION, 0x87
        self._errors = 0

    # Faults

    def reset(self) -> None:
        """A dip in its supply. The board is not told."""
        self._board.disturb(at_length=False)
        self._restart()

    def fail(self) -> None:
        """It stops answering the board."""
        self._suffer("failed")

    def unplug(self) -> None:
        """Nothing acknowledges its frames, so it goes error-passive."""
        self._suffer("unplugged")

    def short(self) -> None:
        """Every frame that it sends is damaged, so it goes bus-off."""
        self._suffer("shorted")

    def mend(self) -> None:
        if self._errors >= BUS_OFF:  # It recovers by itself once the bus is quiet.
            self._count_errors(0)
        self._suffer("")

    def _suffer(self, fault: str) -> None:
        self._board.disturb(at_length=False)
        self._fault = fault
        self._stir()

    # The board's side

    def exchange(self, sent: bytes | bytearray, returned: bytearray) -> None:
        """One transfer, from the fall of CS to its rise."""
        returned[:] = bytes(map(self.shift, sent))
        self.deselect()

    def close(self) -> None:
        self.on_interrupt = None

    def shift(self, byte: int) -> int:
        if self._fault == "failed":
            return 0xFF
        command = self._command
        command.append(byte)
        instruction, place = command[0], len(command) - 1
        if instruction == 0x03 and place >= 2:
            return self._read((command[1] + place - 2) % 128)
        if instruction & 0xF9 == 0x90 and place:
            start = RECEIVERS[instruction >> 2 & 1] + (5 if instruction & 2 else 0)
            return self.registers[(start + place) % 128]
        if instruction == 0xA0 and place:
            return self._status()
        if instruction == 0x02 and place >= 2:
            self._write(command[1] + place - 2, byte)
        elif 0x40 <= instruction <= 0x45 and place:
            start = TRANSMITTERS[instruction >> 1 & 3] + (5 if instruction & 1 else 0)
            self._write(start + place, byte)
        elif instruction == 0x05 and place == 3:
            _, address, mask, _ = command
            if address not in BIT_MODIFIABLE and address & 15 != CANCTRL:
                mask = 0xFF
            self._write(address, self.registers[address % 128] & ~mask | byte & mask)
        return 0

    def deselect(self) -> None:
        instruction = self._command[0] if self._command else 0
        self._command.clear()
        if instruction == 0xC0:
            self._restart()
        elif instruction & 0xF9 == 0x90:
            self.registers[CANINTF] &= ~(1 << (instruction >> 2 & 1))
        elif instruction & 0xF8 == 0x80:
            for number, control in enumerate(TRANSMITTERS):
                self.registers[control] |= TXREQ * (instruction >> number & 1)
            self._stir()

    @property
    def interrupting(self) -> bool:
        return bool(self.registers[CANINTE] & self.registers[CANINTF])

    def _status(self) -> int:
        flags = self.registers[CANINTF]
        status = flags & 3
        for number, control in enumerate(TRANSMITTERS):
            pending = bool(self.registers[control] & TXREQ)
            status |= (pending | (flags >> 2 + number & 1) << 1) << 2 + 2 * number
        return status

    def _read(self, address: int) -> int:
        if address & 15 >= CANSTAT:  # These two end every row of the map.
            return self.registers[address & 15]
        is_filter = address < CNF3 and address & 15 < 12
        hidden = is_filter and self.registers[CANSTAT] != CONFIGURATION
        return 0 if hidden else self.registers[address]

    def _write(self, address: int, value: int) -> None:
        registers, address = self.registers, address % 128
        if address & 15 == CANCTRL:
            registers[CANCTRL], registers[CANSTAT] = value, value & 0xE0
        elif address == EFLG:
            registers[EFLG] &= value | 0x3F
        elif address > CNF1 or (registers[CANSTAT] == CONFIGURATION and address & 15 < 12):
            registers[address] = value

    # The bus's side

    def _stir(self) -> None:
        if self._bus:
            self._bus.stir()

    @property
    def _listening(self) -> bool:
        working = self._board.powered and self._fault != "failed"
        return working and self.registers[CANSTAT] == NORMAL and self._errors < BUS_OFF

    @property
    def _in_step(self) -> bool:
        cnf3, cnf2, cnf1 = self.registers[CNF3 : CNF1 + 1]
        first = (cnf2 >> 3 & 7) + 1
        quanta = 1 + (cnf2 & 7) + 1 + first + ((cnf3 & 7) + 1 if cnf2 & 0x80 else max(first, 2))
        return self._megahertz * 10**6 == 2 * ((cnf1 & 63) + 1) * quanta * LCC_BITS_A_SECOND

    def _next_transmitter(self) -> int | None:
        pending = [control for control in TRANSMITTERS if self.registers[control] & TXREQ]
        return max(pending, key=lambda each: (self.registers[each] & 3, each), default=None)

    def waiting(self) -> Frame | None:
        control = self._next_transmitter()
        if control is None or not self._listening:
            return None
        if self._fault or not self._in_step:
            # A missing acknowledgement stops counting once the chip is error-passive.
            if self._fault != "unplugged" or self._errors < ERROR_PASSIVE:
                self._count_errors(self._errors + 8)
                self._stir()
            return None
        length = min(self.registers[control + 5] & 15, 8)
        extended = self.registers[control + 2] & EXIDE
        data = bytes(self.registers[control + 6 :][:length])
        return Frame(self._header(control + 1), data) if extended else None

    def sent(self) -> None:
        control = self._next_transmitter()
        assert control
        self.registers[control] &= ~TXREQ
        self.registers[CANINTF] |= 4 << TRANSMITTERS.index(control)
        self._count_errors(max(self._errors - 1, 0))

    def _count_errors(self, errors: int) -> None:
        self._errors = errors
        self.registers[TEC] = min(errors, 255)
        state = TXEP * (errors >= ERROR_PASSIVE) | TXBO * (errors >= BUS_OFF)
        state |= WARNINGS * (errors >= ERROR_WARNING)
        self.registers[EFLG] = self.registers[EFLG] & ~(WARNINGS | TXEP | TXBO) | state

    def _header(self, at: int) -> int:
        high, low, eid8, eid0 = self.registers[at : at + 4]
        return high << 21 | low >> 5 << 18 | (low & 3) << 16 | eid8 << 8 | eid0

    def _takes(self, buffer: int, frame: Frame) -> bool:
        mask = self._header(MASKS[buffer])
        return self.registers[RECEIVERS[buffer]] & ANY_FRAME == ANY_FRAME or any(
            self.registers[at + 1] & EXIDE and not (self._header(at) ^ frame.header) & mask
            for at in FILTERS[buffer]
        )

    def hear(self, frame: Frame) -> None:
        if self._fault or not (self._listening and self._in_step):
            return
        registers = self.registers
        buffer = next((each for each in (0, 1) if self._takes(each, frame)), None)
        if buffer is None:
            return
        if buffer == 0 and registers[CANINTF] & 1 and registers[RECEIVERS[0]] & BUKT:
            buffer = 1
        if registers[CANINTF] >> buffer & 1:
            registers[EFLG] |= OVERFLOWS[buffer]
            self.overflows += 1
            return
        header, was_low = frame.header, self.interrupting
        low = (header >> 18 & 7) << 5 | EXIDE | header >> 16 & 3
        fields = bytes((header >> 21, low, header >> 8 & 255, header & 255, len(frame.data)))
        at = RECEIVERS[buffer] + 1
        registers[at : at + 5 + len(frame.data)] = fields + frame.data
        registers[CANINTF] |= 1 << buffer
        if self.interrupting and not was_low and self.on_interrupt:
            self.on_interrupt(None)
        self._board.wake()
