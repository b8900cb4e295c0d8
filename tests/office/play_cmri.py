"""Plays bytes to a serial C/MRI node with the heap locked, under CPython or MicroPython.

Its argument is a JSON file of the node's settings and the line's bytes, one string a scan.
It prints the controls that were asked for, and the replies.
"""

import json
import sys
from binascii import hexlify, unhexlify

from wayside_firmware.office import cmri

if sys.implementation.name == "micropython":
    from micropython import heap_lock, heap_unlock
else:
    heap_lock = heap_unlock = int


class Board:
    """The controller, its hardware and its UART. Everything is recorded in place."""

    def __init__(self, bits):
        self.bits = bytearray(bits)
        self.hardware = self
        self.arriving = b""
        self.asked, self.asked_count = bytearray(100_000), 0
        self.said, self.said_count = bytearray(100_000), 0

    def request(self, bit):
        self.asked[self.asked_count] = bit
        self.asked_count += 1
        return True

    def console_offer(self, byte):
        pass

    def uart(self, *settings):
        return self

    def any(self):
        return len(self.arriving)

    def readinto(self, buffer, count):
        for index in range(count):
            buffer[index] = self.arriving[index]
        return count

    def write(self, buffer, count):
        for index in range(count):
            self.said[self.said_count + index] = buffer[index]
        self.said_count += count

    def txdone(self):
        return True


def main():
    with open(sys.argv[1], encoding="utf-8") as file:
        script = json.load(file)
    board = Board(script["bits"])
    node = cmri.start(board, json.dumps(script["settings"]).encode())
    for chunk in script["chunks"]:
        board.arriving = unhexlify(chunk)
        heap_lock()
        node.transmit(5)
        heap_unlock()
    said = hexlify(board.said[: board.said_count]).decode()
    print(json.dumps([list(board.asked[: board.asked_count]), said]))


main()
