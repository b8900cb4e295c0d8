"""All of a railroad's emulated boards, and the real bytes between them, in one simulated time."""

from collections.abc import Callable, Mapping
from heapq import heappop, heappush
from itertools import count
from random import Random

from wayside.emulation.board import Board
from wayside.emulation.lcc.network import LccNetwork
from wayside.emulation.network.broker import Broker
from wayside.emulation.network.cables import lay_cables
from wayside.emulation.network.faults import Conditions, LinkFaults
from wayside.emulation.network.radio import Radio
from wayside.links.secrets import Secrets, needs_secrets, read_secrets, secrets_path
from wayside.logic.program import Program
from wayside.plan.model import Plan
from wayside_firmware.links.wifi import SECRETS_FILE

EMULATED_SECRETS = Secrets(key="the key of an emulated railroad", wifi_name="emulated")


class Network:
    """Make it before the boards are switched on. From then on it alone advances their time."""

    def __init__(
        self,
        boards: Mapping[str, Board],
        plan: Plan,
        programs: Mapping[str, Program],
        seed: int = 0,
    ) -> None:
        self.boards = boards
        self.now = max((board.now for board in boards.values()), default=0)
        self.watch: Callable[[], None] | None = None
        """Called after each instant at which a board has scanned."""
        self.skip_heartbeats = False
        """Leave out the frames that tell of no change, for as long as every board and link is
        whole. They are nearly all of the work. Frames may then come a few milliseconds sooner."""
        self._skipping = False
        self._plan = plan
        self._events: list[tuple[int, int, Board | None, Callable[[], None]]] = []
        self._order = count()
        self._conditions = Conditions(Random(seed))
        self.broker = Broker(self, self._conditions)
        self.cables = lay_cables(self, self._conditions, plan, programs)
        """The pairs of boards that a cable joins, or that talk to each other by Wi-Fi."""
        self.lcc = LccNetwork(self, boards, plan)
        self._radios = {
            name: Radio(self, self._conditions, name, self.broker, self.lcc.hub)
            for name in boards
            if needs_secrets(plan, name)
        }
        for name, radio in self._radios.items():
            if (node := plan.locations[name].lcc) and node.hub:
                radio.hub = (node.hub, node.port)
            boards[name].network = radio
            boards[name].files.setdefault(SECRETS_FILE, EMULATED_SECRETS.for_board())
        if plan.settings.links.transport == "wifi":
            pairs = ((name, link.peer) for name in boards for link in programs[name].exchanges)
            self.cables = [(one, other) for one, other in pairs if one < other]

    @property
    def faults(self) -> LinkFaults:
        return self._conditions.faults

    @faults.setter
    def faults(self, faults: LinkFaults) -> None:
        self._conditions.faults = faults

    def call_at(self, time: int, action: Callable[[], None], board: Board | None = None) -> None:
        """Act after the scans at that time. Naming the only board that it touches is quicker."""
        heappush(self._events, (max(time, self.now), next(self._order), board, action))

    def advance(self, milliseconds: int) -> None:
        end = self.now + milliseconds
        boards, events = list(self.boards.values()), self._events
        self._choose_heartbeats()
        while True:
            due = min([board.due for board in boards])
            while events and events[0][0] < due and events[0][0] <= end:
                self.now, _, touched, action = heappop(events)
                if touched is None:
                    self._catch_up()
                    action()
                    self._choose_heartbeats()
                    due = min([board.due for board in boards])
                else:
                    touched.advance_to(self.now)
                    action()
                    due = min(due, touched.due)
            if due > end:
                break
            self.now = due
            for board in boards:
                if board.due == due:
                    board.advance_to(due)
            if self.watch:
                self._catch_up()
                self.watch()
        self.now = end
        self._catch_up()

    def _choose_heartbeats(self) -> None:
        if not (self.skip_heartbeats or self._skipping):
            return
        boards = self.boards.values()
        whole = self._conditions.sound and self.broker.running and all(b.running for b in boards)
        if self._skipping != (self.skip_heartbeats and whole):
            self._skipping = not self._skipping
            for board in boards:
                board.send_heartbeats(not self._skipping)

    def _catch_up(self) -> None:
        for board in self.boards.values():
            board.advance_to(self.now)

    def disconnect(self, location: str) -> None:
        """Pull a board's cables out, or take it out of the Wi-Fi's range."""
        self._conditions.disconnected.add(location)

    def connect(self, location: str) -> None:
        self._conditions.disconnected.discard(location)

    def cut(self, one: str, other: str) -> None:
        self._conditions.cut |= {(one, other), (other, one)}

    def mend(self, one: str, other: str) -> None:
        self._conditions.cut -= {(one, other), (other, one)}

    def use_broker(self, host: str, port: int) -> None:
        """Restart the boards on a real broker, with the plan's own secrets if it has any.

        Advance time in step with the wall clock from then on.
        """
        exists = secrets_path(self._plan).exists()
        secrets = read_secrets(self._plan) if exists else EMULATED_SECRETS
        for name, radio in self._radios.items():
            radio.real_broker = (host, port)
            board = self.boards[name]
            board.files[SECRETS_FILE] = secrets.for_board()
            if board.powered:
                board.power_off()
                board.power_on()
