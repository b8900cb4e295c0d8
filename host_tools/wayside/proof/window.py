"""The SAT solver, shown only as much of the network as its questions turn out to need.

A gate that has not been loaded is free to take either value. That can only make "impossible"
harder to show, so such an answer holds for the whole network. An answer of "possible" is traced
back to latches and choices, and is asked again if it leaned on a free gate.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Container, Iterable, Mapping, Sequence

from pysat.solvers import Minisat22

from wayside.proof.causes import Cause, cause_of
from wayside.proof.network import TRUE, Cube, Literal, Network

GATES_AT_A_TIME = 60
GATES_A_PART = 4
WIDE = 12
"""A gate that joins more than this is likely to bring in a whole plant."""
ROOMY = 600
"""So few variables that a fresh solver would be no quicker."""
ANSWERS_A_LOADING = 30
"""An answer costs time for every variable. So many cost as much as loading it."""


class Window:
    """One solver. It numbers its variables afresh, so that an answer costs only what is loaded."""

    def __init__(
        self,
        network: Network,
        unreachable: Mapping[int, Sequence[Cube]],
        fixed: Container[Literal] = (),
    ) -> None:
        self.network = network
        self._unreachable = unreachable
        self._fixed = fixed
        self._supposed: defaultdict[int, dict[Cube, None]] = defaultdict(dict)
        """The cubes that are taken to be unreachable for now, by each of their latches."""
        self._start_afresh()

    def tidy(self) -> None:
        """Unload everything, if what earlier questions left has been slowing the answers."""
        if self.size > ROOMY and self._effort > ANSWERS_A_LOADING * self.size:
            self._start_afresh()

    def new_variable(self) -> int:
        self.size += 1
        return self.size

    def variable(self, literal: Literal) -> int:
        """The solver's number for a literal. A gate met for the first time stays free."""
        if literal not in self.variables:
            node, variable = abs(literal), self.new_variable()
            self.variables[node], self.variables[-node] = variable, -variable
            if node in self.network.gates:
                self._free_gates.add(node)
            elif node in self.network.latches:
                self.solver.add_clause([-variable, -self.power_up])
            elif node in self._fixed:
                self.solver.add_clause([variable])
            self._meet(node)
        return self.variables[literal]

    def load(self, literal: Literal) -> int:
        """As `variable`, but with the nearest gates behind it."""
        variable = self.variable(literal)
        if abs(literal) in self._free_gates:
            self._load_behind([abs(literal)], GATES_AT_A_TIME)
        return variable

    def ask(
        self,
        wanted: Sequence[Literal],
        given: Iterable[int] = (),
        is_enough: Callable[[Cube], bool] | None = None,
    ) -> Cause | None:
        """A cause of all these literals at once, or None if there can be none.

        After one look behind the wide gates, it stops at them if `is_enough` accepts the states.
        """
        assumptions, room = [*given, *map(self.load, wanted)], GATES_AT_A_TIME
        has_looked_further = False
        while self._solve(assumptions):
            is_false = self.last_answer()
            free, gates = self._free_gates, self.network.gates
            cause = cause_of(self.network, wanted, is_false, free, WIDE if is_enough else None)
            if is_enough and cause.free_gates:
                narrow = [gate for gate in cause.free_gates if len(gates[gate]) <= WIDE]
                if narrow or not has_looked_further:
                    has_looked_further |= not narrow
                    self._load_behind(narrow or cause.free_gates, GATES_AT_A_TIME)
                    continue
                if is_enough(cause.state):
                    return cause
                cause = cause_of(self.network, wanted, is_false, free)
            if not cause.free_gates:
                return cause
            self._load_behind(cause.free_gates, room)
            room += room // 2
        return None

    def allows(self, wanted: Sequence[Literal]) -> bool:
        """Quicker than `ask`, but a yes may lean on gates that have not been loaded."""
        return self._solve(list(map(self.load, wanted)))

    def last_answer(self) -> Callable[[Literal], bool]:
        """Whether a literal that has a variable was false in the last answer of "possible"."""
        model, variables = self.solver.get_model(), self.variables
        return lambda literal: model[abs(variables[literal]) - 1] != variables[literal]

    def exclude(self, cube: Cube, *guards: int) -> None:
        """Rule out these states, whenever all these variables are given as true."""
        self.solver.add_clause([-each for each in (*map(self.variable, cube), *guards)])

    def learn(self, cubes: Iterable[Cube]) -> None:
        """These have just been added to what is unreachable."""
        for cube in cubes:
            if all(map(self.variables.__contains__, cube)):
                self.exclude(cube)

    def suppose(self, cube: Cube) -> None:
        """Rule out these states until they are withdrawn."""
        for literal in cube:
            self._supposed[abs(literal)][cube] = None
        if all(map(self.variables.__contains__, cube)):
            self._exclude_for_now(cube)

    def is_supposed(self, cube: Cube) -> bool:
        return cube in self._supposed[abs(cube[0])]

    def withdraw(self, cube: Cube) -> None:
        for literal in cube:
            self._supposed[abs(literal)].pop(cube, None)
        if guard := self._guards.pop(cube, None):
            self.solver.add_clause([-guard])

    def to_blame(self) -> set[int]:
        """The variables behind the last answer of "impossible"."""
        return set(self.solver.get_core() or ())

    def suppositions_to_blame(self) -> list[Cube]:
        blamed = self.to_blame()
        return [cube for cube, guard in self._guards.items() if guard in blamed]

    def part_to_blame(self, cube: Cube) -> Cube:
        """As much of a cube as it took to show, in the last answer, that it cannot be entered."""
        blamed, pairs = self.to_blame(), zip(cube, self.network.coming(cube), strict=True)
        return tuple(now for now, then in pairs if self.variables[then] in blamed)

    def _start_afresh(self) -> None:
        self.solver = Minisat22()
        self.variables = {TRUE: 1, -TRUE: -1}
        self.size = 1
        self._free_gates: set[int] = set()
        self._guards: dict[Cube, int] = {}
        self._effort = 0
        self.solver.add_clause([1])
        self.power_up = self.new_variable()
        """Given as true, it makes every latch false."""

    def _solve(self, assumptions: list[int]) -> bool:
        given = [*self._guards.values(), *assumptions]
        self._effort += self.size
        return bool(self.solver.solve_limited(given, expect_interrupt=True))

    def _load_behind(self, first: Collection[int], room: int) -> None:
        """These gates, and then the nearest that are not wide."""
        free, gates, add_clause = self._free_gates, self.network.gates, self.solver.add_clause
        known, variable = self.variables.get, self.variable
        waiting, asked_for = deque(first), set(first)
        room += sum(1 + GATES_A_PART * max(len(gates[gate]) - 2, 0) for gate in first)
        while waiting and room > 0:
            gate = waiting.popleft()
            if gate in free and (len(parts := gates[gate]) <= WIDE or gate in asked_for):
                free.remove(gate)
                room -= 1
                output, inputs = variable(gate), [known(part) or variable(part) for part in parts]
                for each in inputs:
                    add_clause([-output, each])
                add_clause([output, *[-each for each in inputs]])
                waiting.extend(map(abs, parts))

    def _exclude_for_now(self, cube: Cube) -> None:
        if cube not in self._guards:
            self._guards[cube] = self.new_variable()
            self.exclude(cube, self._guards[cube])

    def _meet(self, node: int) -> None:
        if node in self._unreachable:
            self.learn(self._unreachable[node])
        for cube in self._supposed.get(node, ()):
            if all(map(self.variables.__contains__, cube)):
                self._exclude_for_now(cube)
