"""A DCC command station, and the decoders that move switches by its packets."""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from operator import xor

from wayside.emulation.twins.rails import half_bits
from wayside.harness.errors import HarnessError
from wayside.harness.field import Field
from wayside.harness.sequence import FILTER_MS
from wayside.harness.switch_stand import NORMAL, REVERSE, SwitchStand
from wayside.office.dcc import command_of, powered_by_packets
from wayside.plan.buses import LAST_DCC_ADDRESS, DccInput
from wayside.plan.dcc import Heard, heard

SETTLING_MS = 2_000


def accessory_packet(command: int) -> bytes:
    """S-9.2.1's basic accessory packet, which turns an output on."""
    decoder = command >> 3
    body = (0x80 | decoder & 0x3F, 0x88 | (~decoder >> 6 & 7) << 4 | command & 7)
    return bytes((*body, reduce(xor, body)))


class CommandStation:
    """It sends idle packets whenever it has nothing else to send."""

    def __init__(self, field: Field) -> None:
        self._field = field
        locations = field.plan.locations
        self._inputs = {name: table.dcc for name, table in locations.items() if table.dcc}
        self._throttle = next(iter(self._inputs.values()), DccInput(pin="none"))
        self._is_on = True
        self._padlocks: list[Callable[[], None]] = []
        self._decoders: dict[str, tuple[SwitchStand, dict[float, bytes]]] = {}
        """The switches that other decoders move, with the packet for each position."""
        for location in self._inputs:
            for each in heard(field.plan):
                if each.at == location and each.kind == "padlock":
                    pin = field.boards[location].far_pin(each.function)
                    pin.contact(grounded=True)
                    self._padlocks.append(partial(self._padlock, location, each))
                    pin.listeners.append(self._padlocks[-1])
            for function in powered_by_packets(field.plan, location):
                pin = field.boards[location].far_pin(function)
                pin.listeners.append(partial(self._booster, location, function))

    def fit_decoders(self, stands: Mapping[str, SwitchStand]) -> None:
        for each in heard(self._field.plan):
            if each.at and each.kind == "position" and stands[each.thing].element.by_decoder:
                packets = {
                    travel: accessory_packet(command_of(self._inputs[each.at], each.address, way))
                    for travel, way in ((REVERSE, each.thrown), (NORMAL, not each.thrown))
                }
                self._decoders[each.thing] = stands[each.thing], packets

    def move(self, switch: str, travel: float) -> bool:
        """Send a decoder's switch one way. False if it is no such switch."""
        if switch in self._decoders:
            self.send(self._decoders[switch][1][travel])
        return switch in self._decoders

    def repeat(self) -> float:
        """Send every decoder's switch, and every padlock, as it stands. An owner does so at the
        start of a session. Returns the seconds until the signals can have followed."""
        for send in self._padlocks:
            send()
        longest = 0
        for name, (stand, _) in self._decoders.items():
            self.move(name, REVERSE if REVERSE in stand.travel.values() else NORMAL)
            longest = max(
                longest, stand.element.travel + SETTLING_MS + FILTER_MS * len(self._decoders)
            )
        return longest / 1000

    def _booster(self, location: str, function: str) -> None:
        board = self._field.boards[location]
        board.rails.power(function, board.far_pin(function).field == 0)

    def _padlock(self, location: str, padlock: Heard) -> None:
        """A crew works it from the throttle."""
        board = self._field.boards[location]
        off = board.far_pin(padlock.function).field != 0
        command = command_of(self._inputs[location], padlock.address, thrown=off)
        board.rails.feed(half_bits(accessory_packet(command)))

    def send(self, packet: bytes | bytearray | list[int] | tuple[int, ...]) -> None:
        """Put these bytes on the rails. The last should be their check byte."""
        try:
            packet = bytes(list(packet))
        except (TypeError, ValueError):
            example = "bytes([0x81, 0xF8, 0x79])"
            raise HarnessError(f"A packet is bytes, such as {example}, not {packet!r}.") from None
        if not self._inputs:
            advice = 'Add dcc = { pin = "..." } to one, naming a pin that is free.'
            raise HarnessError(f"No board listens to the rails. {advice}")
        for stand, packets in self._decoders.values() if self._is_on else ():
            for travel in (travel for travel, wanted in packets.items() if wanted == packet):
                stand.travel.update(dict.fromkeys(stand.travel, travel))
                stand.detect(by_hand=True)
        for location in self._inputs:
            feed = partial(self._field.boards[location].rails.feed, half_bits(packet))
            if packet and packet[0] & 0xC0 == 0x80:
                self._field.sequences[location].send_packet(feed)
            else:
                feed()

    def throw(self, address: int) -> None:
        """As the throttle that the plan describes would."""
        self._command(address, thrown=True)

    def close(self, address: int) -> None:
        self._command(address, thrown=False)

    def _command(self, address: int, thrown: bool) -> None:
        if not (isinstance(address, int) and 1 <= address <= LAST_DCC_ADDRESS):
            raise HarnessError(f"A DCC address is from 1 to {LAST_DCC_ADDRESS}, not {address!r}.")
        self.send(accessory_packet(command_of(self._throttle, address, thrown)))

    def off(self) -> None:
        """The packets stop."""
        self._turn(False)

    def on(self) -> None:
        self._turn(True)

    def _turn(self, on: bool) -> None:
        self._is_on = on
        for location in self._inputs:
            self._field.sequences[location].flush()
            self._field.boards[location].rails.power("command station", on)
