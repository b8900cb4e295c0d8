"""Which C/MRI bit carries each of a board's indications and requests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any, TypeVar

from wayside.boards import load_board
from wayside.errors import PlanError, Problem, did_you_mean, listed
from wayside.logic.program import Program
from wayside.office.points import Request, Telltale, requests, telltales
from wayside.plan.model import Plan
from wayside.plan.office import CmriNode

Point = TypeVar("Point", Telltale, Request)

LETTERS = {"smini": "M", "cpnode": "C"}
SMINI_BYTES = (3, 6)
CPNODE_OWN_BYTES = 2
"""Each way."""
CPNODE_MOST_BYTES = 20
"""Both ways together: its own, and sixteen on expanders."""
USUAL_STATES = (
    *("occupied", "normal", "reverse", "unlocked", "proceed", "time_locked", "blocked"),
    *("closed", "warning", "horizontal", "vertical", "diagonal"),
)
VIRTUAL_UART = 99
# Of the requests that come in one frame, those that restrict go first, and signals after switches.
FIRST_VERBS = ("block", "cancel", "withdraw", "unblock", "call", "consent")


@dataclass(frozen=True)
class CodeLine:
    """One node's bits, numbered from 1 as JMRI numbers them."""

    location: str
    node: CmriNode
    inputs: dict[int, Telltale]
    outputs: dict[int, Request]
    input_bytes: int
    output_bytes: int


def code_line(plan: Plan, program: Program, node: CmriNode) -> CodeLine:
    location = program.location
    problems: list[Problem] = []

    def numbered(key: str, names: Sequence[str], offered: Sequence[Point]) -> dict[int, Point]:
        known = {point.name: point for point in offered}
        for name in dict.fromkeys(names):
            if name and name not in known:
                advice = did_you_mean(name, known) or f" It has {listed(known, 'and')}."
                message = f'"{name}" is not one of the {key} of location "{location}".{advice}'
                problems.append(plan.problem_at(("locations", location, "cmri", key), message))
        return {number: known[name] for number, name in enumerate(names, 1) if name in known}

    told, asked = telltales(plan, program), requests(plan, program)
    indications, controls = node.indications, node.controls
    if indications is None:
        indications = _along_the_track(plan, [each for each in told if each.state in USUAL_STATES])
    if controls is None:
        controls = _along_the_track(plan, asked)
    inputs = numbered("indications", indications, told)
    outputs = numbered("controls", controls, asked)

    needed = [ceil(len(names) / 8) for names in (indications, controls)]
    if node.node == "smini":
        sizes = list(SMINI_BYTES)
        fits = needed[0] <= sizes[0] and needed[1] <= sizes[1]
        limit = 'an SMINI has 24 inputs and 48 outputs. Use node = "cpnode", or list'
    else:
        sizes = [max(size, CPNODE_OWN_BYTES) for size in needed]
        fits = sum(sizes) <= CPNODE_MOST_BYTES
        limit = f"a cpNode has {CPNODE_MOST_BYTES} bytes in all. List"
    if not fits:
        message = (
            f'"{location}" has {len(indications)} indications and {len(controls)} controls, and '
            f'{limit} fewer, as in indications = ["A.occupied"]'
        )
        problems.append(plan.problem_at(("locations", location, "cmri"), message))
    if problems:
        raise PlanError(problems)
    return CodeLine(location, node, inputs, outputs, *sizes)


def _along_the_track(plan: Plan, points: Sequence[Point]) -> tuple[str, ...]:
    """An order that follows from the plan alone, so that no new release moves a bit."""
    places = {name: place for place, name in enumerate(plan.graph.nodes)}
    ordered = sorted(points, key=lambda each: (places.get(each.thing, len(places)), each.name))
    return tuple(each.name for each in ordered)


def serial_line(plan: Plan, location: str, node: CmriNode) -> list[int | None]:
    """The UART, its tx, rx and enable pins, and its speed."""
    board = load_board(plan.locations[location].board)
    if board.virtual:
        return [VIRTUAL_UART, -1, -1, None, node.baud]
    tx, rx, enable = map(board.number_of, (node.tx, node.rx, node.enable))
    uart = None if tx is None or rx is None else board.uart_of(tx, rx)
    if uart is None:
        usable = {pin.number: pin.name for pin in board.plain_pins}
        last = board.uarts[-1]
        sender = next(number for number in last.first if number in usable)
        receiver = next(number for number in last.second if number in usable and number != sender)
        message = (
            f'"{node.tx}" and "{node.rx}" are not the tx and rx of one UART on the {board.title}. '
            f'Try tx = "{usable[sender]}" and rx = "{usable[receiver]}"'
        )
        raise PlanError([plan.problem_at(("locations", location, "cmri", "tx"), message)])
    return [uart, tx, rx, enable, node.baud]


def cmri_settings(plan: Plan, line: CodeLine, bits: Mapping[str, int]) -> dict[str, Any]:
    """What the board's service is given. Its places on the line count from 0."""
    node = line.node
    edges = []
    for number, request in sorted(line.outputs.items(), key=lambda each: _turn(each[1])):
        edges.append([number - 1, 1, bits[request.on]])
        if request.off:
            edges.append([number - 1, 0, bits[request.off]])
    return {
        "address": node.address,
        "letter": ord(LETTERS[node.node]),
        "timeout": node.timeout,
        "input_bytes": line.input_bytes,
        "output_bytes": line.output_bytes,
        "inputs": [
            [number - 1, bits[telltale.bit], int(not telltale.inverted)]
            for number, telltale in line.inputs.items()
        ],
        "outputs": edges,
    } | ({"port": node.port} if node.port else {"serial": serial_line(plan, line.location, node)})


def _turn(request: Request) -> int:
    return FIRST_VERBS.index(request.verb) if request.verb in FIRST_VERBS else len(FIRST_VERBS)
