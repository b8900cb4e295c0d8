"""Holds a running railroad to the safety rules, at every instant at which a pin changes."""

from collections.abc import Iterable
from functools import partial

from wayside.faults.appliance_rules import ApplianceRules
from wayside.faults.lining import Lining
from wayside.faults.meters import Meters
from wayside.faults.opposition import Opposition
from wayside.faults.route_locking import RouteLocking
from wayside.faults.rules import Breach, Inspector, Rule
from wayside.faults.sent_meters import SentMeters
from wayside.faults.signal_rules import SignalRules
from wayside.faults.tumble_down import TumbleDown
from wayside.harness.railroad import Railroad


class Watcher:
    def __init__(self, railroad: Railroad) -> None:
        self.unsafe: list[tuple[int, str]] = []
        """The time and the words of each breach."""
        self.excused: set[str] = set()
        """The locations where a chip has held an output wrong, out of its board's reach."""
        self._network, plan = railroad.network, railroad.plan
        self.meters = Meters(railroad, self._moved)
        self._sent = SentMeters(railroad, self.meters)
        self._inspector = inspector = Inspector(plan, self.meters)
        self.without_program = inspector.without_program
        routes = railroad.compiled.routes
        lining = Lining(inspector, routes, railroad.compiled.logic.masts)
        signals, locking = SignalRules(inspector, lining), RouteLocking(inspector, lining)
        appliances, lines = ApplianceRules(inspector), TumbleDown(inspector, lining)
        homes = [signal for signal in plan.signals.values() if signal.kind == "home"]
        self._rules: list[Rule] = [Opposition(inspector, lining, homes).rule]
        self._rules += [partial(locking.rule, home) for home in homes]
        self._rules += [partial(lines.rule, headblock) for headblock in lines.headblocks]
        self._rules += [partial(signals.block, signal) for signal in plan.signals.values()]
        self._rules += [partial(appliances.road, road) for road in plan.roads.values()]
        for switch in plan.switches.values():
            kinds = [appliances.motor] if switch.powered else [appliances.wait_lamp]
            kinds += [appliances.lock] if switch.electrically_locked else []
            self._rules += [partial(kind, switch) for kind in kinds]
            ends = plan.graph.nodes[switch.name] if switch.indicator else []
            for end, other in zip(ends, reversed(ends), strict=True):
                self._rules.append(partial(appliances.indicator, end, routes.approaches(other)))
        self._stale: set[int] = set(range(len(self._rules)))
        self._standing: dict[int, Breach] = {}
        """Each rule's most urgent breach."""
        self._stale_since = self._network.now
        self._network.watch = self.look
        self.look()

    def _moved(self, readers: Iterable[int]) -> None:
        self._settle()
        self._stale.update(readers)

    def look(self) -> None:
        self._settle()
        self.meters.read_outputs()
        self._sent.read_motors()

    def _settle(self) -> None:
        """Judge the state that has stood from the last instant until now."""
        now = self._network.now
        if now == self._stale_since:
            return
        self._stale_since = now
        while self._stale:
            self._judge(self._stale.pop())
        for rule, breach in list(self._standing.items()):
            if breach.deadline < now:
                del self._standing[rule]
                chip = self.meters.beyond_reach[breach.output]
                if chip.value:
                    self.excused.add(chip.location)
                else:
                    self.unsafe.append((now, breach.text))

    def _judge(self, rule: int) -> None:
        self._inspector.rule = rule
        breaches = list(self._rules[rule]())
        for breach in breaches:
            self._inspector.read(self.meters.beyond_reach[breach.output])
        if breaches:
            self._standing[rule] = min(breaches)
        else:
            self._standing.pop(rule, None)
