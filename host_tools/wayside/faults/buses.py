"""The faults of the DCC input and the LCC network."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from random import Random

from wayside.emulation.lcc.bus import Frame, Station, frame_of
from wayside.emulation.lcc.detector import ALIAS_DEFINED, EVENT, VERIFY
from wayside.emulation.twins.rails import half_bits
from wayside.harness.command_station import accessory_packet
from wayside.harness.lcc_tool import TOOL_ALIAS
from wayside.harness.railroad import Railroad
from wayside.office.dcc import command_of
from wayside.plan.dcc import heard

Choices = list[tuple[object, Callable[[], AbstractContextManager[str]]]]
CAN_FAULTS = {
    "short": "is shorted",
    "unplug": "is unplugged",
    "fail": "stops answering",
    "reset": "resets",
}
NOISE_US = (3, 25, 58, 58, 100, 100, 5_000)


class BusMishaps:
    def __init__(self, railroad: Railroad, random: Random) -> None:
        self._railroad, self._random, self._lcc = railroad, random, railroad.network.lcc
        self._boards, locations = railroad.network.boards, railroad.plan.locations
        inputs = [name for name, table in locations.items() if table.dcc]
        nodes = [table.lcc for table in locations.values() if table.lcc]
        self._aliases: dict[int, None] = {}
        if nodes:
            self._stranger = Station(self._lcc.bus, self._note_alias)
            self._stranger.send(frame_of(VERIFY, TOOL_ALIAS))
        self.kinds: dict[str, Choices] = {
            "DCC input cut": [(("dcc", at), partial(self._cut_rails, at)) for at in inputs],
            "DCC noise": [(("noise", at), partial(self._noise, at)) for at in inputs],
            "CAN fault": [(("can", at), partial(self._can, at)) for at in self._lcc.chips],
            "LCC flood": [("flood", self._flood) for _ in nodes],
            "LCC alias clash": [("alias", self._clash) for _ in nodes],
            "LCC hub lost": [("hub", self._hub) for node in nodes if node.hub],
            "LCC node silent": [(id_, partial(self._silent, id_)) for id_ in self._lcc.detectors],
        }

    @contextmanager
    def _cut_rails(self, location: str) -> Iterator[str]:
        table = self._railroad.plan.locations[location].dcc
        assert table
        pin = self._boards[location].pin(table.pin)
        pin.cut()
        yield f"the DCC input at {location} is cut"
        pin.mend()

    @contextmanager
    def _noise(self, location: str) -> Iterator[str]:
        """Sparks, and the plan's own commands with a bit turned over."""
        random, plan, rails = self._random, self._railroad.plan, self._boards[location].rails
        table = plan.locations[location].dcc
        assert table
        rails.feed(random.choices(NOISE_US, k=200))
        addresses = [each.address for each in heard(plan)]
        for address in random.sample(addresses, min(len(addresses), 4)):
            packet = bytearray(accessory_packet(command_of(table, address, random.random() < 0.5)))
            packet[random.randrange(3)] ^= 1 << random.randrange(8)
            rails.feed(half_bits(bytes(packet)))
        yield f"noise and damaged packets reach {location}"

    @contextmanager
    def _can(self, location: str) -> Iterator[str]:
        chip, fault = self._lcc.chips[location], self._random.choice(list(CAN_FAULTS))
        getattr(chip, fault)()
        yield f"the MCP2515 at {location} {CAN_FAULTS[fault]}"
        chip.mend()

    @contextmanager
    def _flood(self) -> Iterator[str]:
        random = self._random
        count, alias = random.choice((20, 200, 2_000)), random.choice((0x001, 0xFFF))
        self._stranger.send(*(frame_of(EVENT, alias, random.randbytes(8)) for _ in range(count)))
        yield f"{count} frames flood the LCC bus"
        self._stranger.outbox.clear()

    def _note_alias(self, frame: Frame) -> None:
        if all(frame.source != other.alias for other in self._lcc.detectors.values()):
            self._aliases.pop(frame.source, None)
            self._aliases[frame.source] = None

    @contextmanager
    def _clash(self) -> Iterator[str]:
        alias = next(reversed(self._aliases), TOOL_ALIAS)
        self._stranger.send(frame_of(ALIAS_DEFINED, alias, self._random.randbytes(6)))
        yield f"another node takes the alias {alias:03X}"

    @contextmanager
    def _hub(self) -> Iterator[str]:
        self._lcc.hub.vanish()
        yield "the LCC hub vanishes"
        self._lcc.hub.restart()

    @contextmanager
    def _silent(self, node: str) -> Iterator[str]:
        self._lcc.detectors[node].power_off()
        yield f"LCC node {node} loses its power"
        self._lcc.detectors[node].power_on()
