"""Meters for what has no contact: a padlock that is a DCC address, and points that are only sent.

They read the packets that reach a board's input, and the pins that drive a motor.
"""

from collections.abc import Mapping
from functools import partial

from wayside.emulation.board import Board
from wayside.emulation.twins.rails import Halves, half_bits
from wayside.faults.meters import Meter, Meters
from wayside.harness.command_station import accessory_packet
from wayside.harness.railroad import Railroad
from wayside.harness.switch_stand import SERVO_ARRIVED
from wayside.names import Wire
from wayside.office.dcc import command_of
from wayside.plan.dcc import Heard, heard
from wayside.plan.elements import Switch

BACKLOG_MS = 50
"""How long a packet may wait behind noise."""
END_OF_STROKE_MS = 500


class SentMeters:
    def __init__(self, railroad: Railroad, meters: Meters) -> None:
        self._plan, self._network, self._meters = railroad.plan, railroad.network, meters
        self._motors: list[Switch] = []
        now = self._network.now
        for name, switch in self._plan.switches.items():
            if switch.contacts == "none" and not switch.powered and switch.has_motor:
                opened = railroad.switch(name).position != "normal"
                lag = switch.travel + END_OF_STROKE_MS
                meters.sent_open[name] = Meter(switch.at, opened, now, lag=lag)
                self._motors.append(switch)
        for each in heard(self._plan):
            if each.at and each.kind == "padlock":
                padlocked = railroad.switch(each.thing).padlocked
                meters.levels[each.function] = self._listen(each, each.at, padlocked)
            elif each.at and each.word == "reverse" and self._plan.switches[each.thing].by_decoder:
                opened = railroad.switch(each.thing).position != "normal"
                meters.sent_open[each.thing] = self._listen(each, each.at, opened)

    def _listen(self, address: Heard, at: str, value: bool) -> Meter[bool]:
        table = self._plan.locations[at].dcc
        assert table
        near = self._plan.switches[address.thing].at == at
        missed = BACKLOG_MS + (0 if near else self._plan.settings.link_timeout)
        meter = Meter(at, value, self._network.now, lag=BACKLOG_MS, spike=missed)
        packets: dict[Halves, bool] = {
            tuple(half_bits(accessory_packet(command_of(table, address.address, thrown)))): (
                thrown == address.thrown
            )
            for thrown in (True, False)
        }
        # A board that starts afresh has its padlocks on, and has sent no points anywhere.
        packets[()] = address.kind == "padlock"
        self._network.boards[at].rails.listeners.append(partial(self._hear, meter, packets))
        return meter

    def _hear(self, meter: Meter[bool], packets: Mapping[Halves, bool], halves: Halves) -> None:
        self._meters.record(meter, packets.get(halves, meter.value))

    def read_motors(self) -> None:
        for switch in self._motors:
            sent = self._sent_open(switch, self._network.boards[switch.at])
            if sent is not None:
                self._meters.record(self._meters.sent_open[switch.name], sent)

    def _sent_open(self, switch: Switch, board: Board) -> bool | None:
        """None while nothing drives it. Where the pins cannot tell, it may be open."""
        name = switch.name
        drives = [Wire.MOTOR_REVERSE.of(name), Wire.MOTOR_NORMAL.of(name)]
        if switch.motor == "servo":
            drives = [Wire.SERVO.of(end.end_name) for end in self._plan.graph.nodes[name]]
        if not board.powered or any(self._meters.is_cut_off(each) for each in drives):
            return True
        if switch.motor == "servo":
            horn = board.servo(drives[0])
            return None if horn is None else horn > SERVO_ARRIVED
        reverse, normal = map(board.output, drives)
        return None if reverse == normal else reverse
