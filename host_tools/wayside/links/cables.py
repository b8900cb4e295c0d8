"""Which boards are cabled together, and by which pins."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from wayside.boards import BoardKind, load_board
from wayside.errors import PlanError, did_you_mean, listed
from wayside.files.outline import KeyPath
from wayside.logic.program import Program
from wayside.plan.links import LinkPins
from wayside.plan.model import Plan

NONE_FREE = "Move other functions off a UART's pins, or link the boards by Wi-Fi"


@dataclass(frozen=True)
class SerialPort:
    """One board's end of a cable. A virtual board needs no pins for it."""

    neighbour: str
    onward: bool
    """The neighbour comes after this board in the order of the cables."""
    uart: int
    pins: LinkPins | None
    defaulted: bool
    """The plan does not give its pins yet."""


@lru_cache(maxsize=4)
def _places(order: tuple[str, ...]) -> dict[str, int]:
    return {location: place for place, location in enumerate(order)}


def cable_order(plan: Plan) -> dict[str, int]:
    """Each location's place along the cables."""
    order = plan.settings.links.order or tuple(plan.locations)
    places = _places(order)
    if plan.settings.links.order and (
        len(order) != len(places) or places.keys() != plan.locations.keys()
    ):
        plan.refuse((("links", "order"), text) for text in _order_faults(plan))
    return places


def _order_faults(plan: Plan) -> list[str]:
    counts = Counter(plan.settings.links.order)
    faults = []
    for name, count in counts.items():
        if name not in plan.locations:
            faults.append(f'there is no location "{name}".{did_you_mean(name, plan.locations)}')
        elif count > 1:
            faults.append(f'"{name}" is in the order twice. The cables form a line, not a ring')
    if absent := [name for name in plan.locations if name not in counts]:
        faults.append(f"the order must name every location. Add {listed(absent, 'and')}")
    return faults


def neighbours(plan: Plan, programs: Mapping[str, Program], location: str) -> dict[str, bool]:
    """The boards that this one needs a cable to, and whether each comes after it."""
    if plan.settings.links.transport != "serial":
        return {}
    places = cable_order(plan)
    order, here = plan.settings.links.order or tuple(plan.locations), places[location]

    def crosses(program: Program, gap: int) -> bool:
        before = places[program.location] <= gap
        return any((places[exchange.peer] <= gap) != before for exchange in program.exchanges)

    return {
        order[there]: there > here
        for there, gap in ((here - 1, here - 1), (here + 1, here))
        if 0 <= there < len(order)
        and (
            crosses(programs[location], gap)
            or any(crosses(program, gap) for program in programs.values())
        )
    }


def serial_ports(plan: Plan, programs: Mapping[str, Program], location: str) -> list[SerialPort]:
    """Where the plan gives no pins, a cable gets the first UART whose pins are free."""
    table = plan.locations[location]
    board = load_board(table.board)
    needed = neighbours(plan, programs, location)
    _check_neighbours(plan, location)
    if board.virtual:
        return [
            SerialPort(neighbour, onward, int(onward), None, defaulted=False)
            for neighbour, onward in needed.items()
        ]
    given = {name: pins for name, pins in table.links.items() if name in needed}
    free = _FreePins(plan, location, board)
    uarts = {name: free.uart_for(pins, _key(location, name)) for name, pins in given.items()}
    ports = []
    for neighbour, onward in needed.items():
        _check_far_end(plan, location, neighbour)
        if neighbour in given:
            ports.append(SerialPort(neighbour, onward, uarts[neighbour], given[neighbour], False))
        else:
            ports.append(SerialPort(neighbour, onward, *free.take_uart(neighbour), True))
    return ports


def _key(location: str, neighbour: str) -> KeyPath:
    return ("locations", location, "links", neighbour)


def _refusal(plan: Plan, key: KeyPath, message: str) -> PlanError:
    return PlanError([plan.problem_at(key, message)])


def _check_neighbours(plan: Plan, location: str) -> None:
    for name in plan.locations[location].links:
        places = cable_order(plan)
        if plan.settings.links.transport != "serial":
            fault = "these boards are linked by Wi-Fi, and have no cables. Remove this table"
        elif name not in places:
            fault = f'there is no location "{name}".{did_you_mean(name, places)}'
        elif abs(places[name] - places[location]) != 1:
            fault = (
                f'"{name}" is not next to "{location}" along the cables, which run '
                f"{', '.join(places)}. Name a neighbour, or give the order under [links]"
            )
        else:
            continue
        raise _refusal(plan, _key(location, name), fault)


def _check_far_end(plan: Plan, location: str, neighbour: str) -> None:
    near = plan.locations[location].links.get(neighbour)
    far = plan.locations[neighbour].links.get(location)
    if near and near.enable and not (far and far.enable):
        raise _refusal(
            plan,
            (*_key(location, neighbour), "enable"),
            f'a two-wire cable needs an enable pin at both ends. Give "{neighbour}" a real board '
            f'and an enable pin for its link to "{location}", or remove this one',
        )


class _FreePins:
    """The UARTs and pins that a location's table leaves for its cables."""

    def __init__(self, plan: Plan, location: str, board: BoardKind) -> None:
        self._plan, self._location, self._board = plan, location, board
        table = plan.locations[location]
        named: list[str | None] = [*table.pins.values(), *table.bus_pins, table.fault_led]
        for pins in table.links.values():
            named += pins.tx, pins.rx, pins.enable
        for chip in table.devices.values():
            named += chip.sda, chip.scl, chip.data, chip.clock, chip.latch, chip.check, chip.enable
        self._uarts = [uart.id for uart in board.uarts]
        if table.cmri:
            named += table.cmri.pins.values()
            self._take(table.cmri.tx, table.cmri.rx)
        taken = set(map(board.number_of, named))
        self._pins = [pin for pin in board.plain_pins if pin.number not in taken]

    def _take(self, tx: str | None, rx: str | None) -> int | None:
        board = self._board
        for uart in board.uarts:
            if uart.id in self._uarts and uart.fits(board.number_of(tx), board.number_of(rx)):
                self._uarts.remove(uart.id)
                return uart.id
        return None

    def uart_for(self, pins: LinkPins, key: KeyPath) -> int:
        uart = self._take(pins.tx, pins.rx)
        if uart is not None:
            return uart
        pair = self._first_free()
        fix = f'Use tx = "{pair.tx}" and rx = "{pair.rx}"' if pair else NONE_FREE
        raise _refusal(
            self._plan,
            key,
            f'"{pins.tx}" and "{pins.rx}" are not the tx and rx of a spare UART on the '
            f"{self._board.title}. {fix}",
        )

    def _first_free(self) -> LinkPins | None:
        pairs = (
            LinkPins(tx=tx.name, rx=rx.name)
            for uart in self._board.uarts
            if uart.id in self._uarts
            for tx in self._pins
            for rx in self._pins
            if uart.fits(tx.number, rx.number) and rx.number > tx.number
        )
        return next(pairs, None)

    def take_uart(self, neighbour: str) -> tuple[int, LinkPins]:
        pair = self._first_free()
        if pair is None:
            raise _refusal(
                self._plan,
                ("locations", self._location),
                f'"{self._location}" has no UART left for its cable to "{neighbour}". ' + NONE_FREE,
            )
        self._pins = [pin for pin in self._pins if pin.name not in (pair.tx, pair.rx)]
        return self.uart_for(pair, ()), pair
