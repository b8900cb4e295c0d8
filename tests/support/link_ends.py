"""The firmware's link service by itself, on a UART that is a pair of buffers.

MicroPython imports this too.
"""

from wayside_firmware.links.service import Links

TIMEOUT = 2000
COUNT = 11
SENT = list(range(COUNT))
RECEIVED = list(range(COUNT, 2 * COUNT))
LIVE, CLAIM, ECHO = 2 * COUNT, 2 * COUNT + 1, 2 * COUNT + 2


class Uart:
    """It allocates nothing."""

    def __init__(self):
        self.incoming, self.outgoing = bytearray(4096), bytearray(512)
        self.start = self.end = self.written = 0

    def feed(self, data, length):
        if self.start == self.end:
            self.start = self.end = 0
        for index in range(length):
            self.incoming[self.end + index] = data[index]
        self.end += length

    def any(self):
        return self.end - self.start

    def readinto(self, buffer, count):
        for index in range(count):
            buffer[index] = self.incoming[self.start + index]
        self.start += count
        return count

    def write(self, buffer, count):
        for index in range(count):
            self.outgoing[index] = buffer[index]
        self.written = count

    def txdone(self):
        return True


class End:
    """One boot of one board: its own controller and its own hardware."""

    def __init__(self, address, peer, boot, fingerprint=77, sides=None):
        self.bits = bytearray(ECHO + 1)
        self.held, self.changed = False, True
        self.hardware = self
        self.boot = boot
        self.uarts = [Uart(), Uart()]
        onward = peer > address
        link = {"peer": f"board {peer}", "address": peer, "fingerprint": fingerprint}
        link.update(sent=SENT, received=RECEIVED, echoes=[[ECHO, CLAIM]], live=LIVE, onward=onward)
        cables = [
            {"neighbour": "next", "onward": side, "uart": side, "tx": 0, "rx": 1, "enable": None}
            for side in sides or [int(onward)]
        ]
        settings = {"address": address, "timeout": TIMEOUT, "retry": 40, "baud": 115200}
        settings.update(links=[link], cables=cables)
        self.service = Links(self, settings)
        self.port = self.uarts[onward]

    def random(self, bits):
        self.boot += 1000
        return self.boot

    def uart(self, number, tx, rx, baud, stop):
        return self.uarts[number]

    def receive(self, data=b"", elapsed=5):
        self.port.feed(data, len(data))
        return self.service.receive(elapsed)

    def transmit(self):
        self.service.transmit(5)
        written, self.port.written = self.port.written, 0
        return bytes(self.port.outgoing[:written])

    def scan(self, data=b"", elapsed=5):
        self.receive(data, elapsed)
        return self.transmit()

    def word(self):
        return [self.bits[number] for number in RECEIVED]


def converse(one, other, scans=10):
    """Run both on a sound cable, and return every frame that `one` sent."""
    said, reply = [], b""
    for _ in range(scans):
        frame = one.scan(reply)
        reply = other.scan(frame)
        if frame:
            said.append(frame)
    one.receive(reply)
    return said
