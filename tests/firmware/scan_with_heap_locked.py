"""Run by MicroPython: scans a program with the heap locked, on hardware that allocates nothing."""

import sys
from array import array

import micropython

from wayside_firmware.startup import Supervisor


class Part:
    """Any pin, bus or watchdog. As a bus, it is a set of chips that remember what they are told."""

    def __init__(self, board):
        self.board = board

    def value(self, level=None):
        return self.board.level

    def duty_u16(self, duty):
        self.board.writes[0] += 1

    def feed(self):
        pass

    def writeto(self, address, data):
        self.board.writes[1 if address == 0x20 else 2] += 1
        registers = self.board.registers[address]
        for at in range(1, len(data)):
            registers[data[0] + at - 1] = data[at]
        if address == 0x40:
            registers[0] &= 0x7F

    def readfrom_mem_into(self, address, register, buffer):
        registers = self.board.registers[address]
        if address == 0x20:
            registers[0x12], registers[0x13] = (0x01, 0) if self.board.level == 0 else (0xFE, 0xFF)
        for at in range(len(buffer)):
            buffer[at] = registers[(register + at) % 0x16]

    def write_readinto(self, sent, returned):
        self.board.writes[3] += 1
        for at in range(len(returned)):
            returned[at] = 0xFF * self.board.level
        returned[-1] = sent[0]


class Hardware:
    def __init__(self, chip):
        self.chip = chip
        self.bank = array("I", [0] * 16) if chip == "rp2040" else None
        self.now = (1 << 30) - 7000
        self.level = 1
        self.registers = {0x20: bytearray(256), 0x40: bytearray(256)}
        self.writes = [0] * 5
        self.part = Part(self)

    def ticks_ms(self):
        return self.now & 0x3FFFFFFF

    ticks_us = ticks_ms

    def sleep_us(self, microseconds):
        pass

    def pixels(self, pin, colours):
        self.writes[4] += 1

    def console_read(self):
        return -1

    def open(self, name):
        return open(name, "rb")

    def __getattr__(self, name):
        return lambda *arguments: self.part


def main():
    hardware = Hardware(sys.argv[1])
    supervisor = Supervisor(hardware)
    assert not supervisor.fault, supervisor.fault
    supervisor.step()
    controller = supervisor.controller
    changes = 0
    for at in range(len(hardware.writes)):
        hardware.writes[at] = 0
    micropython.heap_lock()
    for scan in range(6000):
        hardware.now += 5
        hardware.level = scan // 1500 & 1
        if hardware.bank:
            hardware.bank[1] = 0x3FFFFFFF * hardware.level
        controller.request(controller.logic.first_control)
        supervisor.step()
        changes += controller.changed
    micropython.heap_unlock()
    print(repr((changes, hardware.writes)))


main()
