"""Every signal's paths, and the track from which a train can come to a place."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import takewhile

from wayside.plan.elements import Diamond, Signal, Switch
from wayside.plan.model import Plan
from wayside.plan.pieces import Edge, Piece
from wayside.proof.requirements.paths import (
    Path,
    circuits_in,
    circuits_under,
    is_headblock,
    is_junction,
    next_circuit,
    paths_from,
    starts_block,
    straight_on,
)


class Territory:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.graph = plan.graph
        self._lines: dict[Path, dict[Path, Sequence[Edge]]] = {}
        self.paths = {name: self._paths(signal) for name, signal in plan.signals.items()}
        self.all_paths = [path for paths in self.paths.values() for path in paths]
        self.block_paths = [path for path in self.all_paths if path.signal.governs_block]
        self.home_paths = [path for path in self.all_paths if path.signal.kind == "home"]
        self.over: defaultdict[Piece, list[Path]] = defaultdict(list)
        """The block signals' paths that pass each node."""
        self.along: defaultdict[Edge, list[Path]] = defaultdict(list)
        self.into: defaultdict[Piece | None, list[Path]] = defaultdict(list)
        for path in self.block_paths:
            self.into[path.end].append(path)
            for node in path.nodes:
                self.over[node].append(path)
            for edge in path.edges:
                self.along[edge].append(path)
        for path in self.all_paths:
            blind = self.stands_inside(path.signal)
            path.block = [c for c in path.circuits if self.has_detector(c) and c not in blind]
            path.sections = self._sections(path)

    def has_detector(self, circuit: str) -> bool:
        return self.plan.circuits[circuit].detector != "none"

    def stands_inside(self, signal: Signal) -> list[str]:
        """The circuit on both sides of it, unless that runs unbroken round an oval."""
        edge = self.graph.edge_of(signal)
        both_sides = [name for name in next_circuit(edge) if name in next_circuit(edge.reverse)]
        return [name for name in both_sides if not _runs_round(edge, name)]

    def in_line(self, one: Path, other: Path, circuit: str) -> bool:
        """One leads on to the other, past signals that stand inside this circuit."""
        for rear, advance in (one, other), (other, one):
            reached = [rear]
            for path in reached:
                if path.next_signal and circuit in self.stands_inside(path.next_signal):
                    reached += [p for p in self.paths[path.next_signal.name] if p not in reached]
            if advance in reached:
                return True
        return False

    def _sections(self, path: Path) -> list[str]:
        interlocked = {edge.piece.circuit for edge in path.edges if self._is_interlocked(edge)}
        places = (place for place, name in enumerate(path.circuits_as_left) if name in interlocked)
        return path.circuits_as_left[: max(places, default=0) + 1]

    def _is_interlocked(self, edge: Edge) -> bool:
        """A hand switch is so only where a home signal leads in over its other branch."""
        switch = edge.piece.element
        if edge.crosses or not (isinstance(switch, Switch) and switch.kind == "hand"):
            return bool(edge.crosses) or is_junction(edge.piece)
        converging = [way for way in edge.piece.edges if way.exit is edge.exit and way is not edge]
        return any(path.signal.kind == "home" for way in converging for path in self.along[way])

    def node(self, name: str) -> Piece:
        return self.graph.nodes[name][0]

    def other_side(self, node: Piece) -> Piece:
        """At a crossover or a diamond, the other track's node. Anywhere else, the node itself."""
        first, last = self.graph.nodes[node.name][0], self.graph.nodes[node.name][-1]
        return last if node is first else first

    def is_one_way(self, edge: Edge) -> bool:
        """Its track's traffic all runs this way."""
        return self.plan.tracks[edge.piece.track].traffic == edge.direction

    def automatic_diamond(self, signal: Signal) -> Diamond | None:
        """The automatic interlocking that a home signal guards, if any."""
        paths = self.paths[signal.name] if signal.kind == "home" else ()
        passed = (node.element for path in paths for node in path.nodes)
        return next((e for e in passed if isinstance(e, Diamond) and e.interlocking), None)

    def over_normal(self, switch: Switch) -> list[Path]:
        paths = (path for end in self.graph.nodes[switch.name] for path in self.over[end])
        return [path for path in dict.fromkeys(paths) if path.positions[switch.name] == "normal"]

    def circuit_in_rear(self, signal: Signal) -> list[str]:
        return next_circuit(self.graph.edge_of(signal).reverse)

    def block_in_rear(self, signal: Signal) -> list[str]:
        node = self.node(signal.name)
        signalled = [passed for path in self.into[node] for passed in path.nodes]
        return circuits_in(signalled) or _unsignalled(self.graph.edge_of(signal))

    def approach(self, signal: Signal) -> list[str]:
        """The block in rear, and the one circuit in rear of that."""
        rear = (path.signal for path in self.into[self.node(signal.name)])
        return self.block_in_rear(signal) + [c for s in rear for c in self.circuit_in_rear(s)]

    def warned(self, signal: Signal) -> list[str]:
        """Its approach, and the block of a signal that shows Advance Approach for it."""
        rear = (path.start for path in self.into[self.node(signal.name)])
        advance = (path for start in rear for path in self.into[start] if path.signal.advance)
        return self.approach(signal) + [circuit for path in advance for circuit in path.circuits]

    def neighbourhood(self, node: Piece, with_close_approach: bool = False) -> list[str]:
        """A place's block and the block in rear, in each direction of traffic."""
        circuits = self.approaching_by(self.over[node], with_close_approach)
        signalled = {edge.direction for edge in node.edges if self.along[edge]}
        for edge in map(node.heading, self.graph.directions):
            if edge.direction not in signalled and not self.is_one_way(edge.reverse):
                circuits += circuits_in([node]) + _unsignalled(edge)
        return circuits

    def approaching_by(self, paths: Iterable[Path], with_close_approach: bool) -> list[str]:
        rear = self.approach if with_close_approach else self.block_in_rear
        return [circuit for path in paths for circuit in path.circuits + rear(path.signal)]

    def onward(self, path: Path) -> dict[Path, Sequence[Edge]]:
        """The line onto which a path leads: each path along it, and its share of the line.

        An absolute signal is no control point, so between two home signals with no passing place
        the line runs on through it.
        """
        if path not in self._lines:
            to_a_home = self._follow(path, lambda each: self._next_uncontrolled(each, path))
            whole = {each: _short_of_a_home(each, path) for each in to_a_home}
            pieces = (edge.piece for edges in whole.values() for edge in edges)
            if any(map(_is_a_passing_place, pieces)) or all(
                edges == each.edges for each, edges in whole.items()
            ):
                whole = {each: each.line for each in self._follow(path, self.next_automatic)}
            self._lines[path] = dict(whole)
        return self._lines[path]

    def _follow(self, path: Path, next_signal: Callable[[Path], Signal | None]) -> list[Path]:
        """A move over a hand switch's leg is no part of a line. It yields to one."""
        waiting, seen = [path], set()
        for each in waiting:
            signal = next_signal(each)
            if signal and signal.name not in seen:
                seen.add(signal.name)
                waiting += [p for p in self.paths[signal.name] if not (signal.diverging and p.legs)]
        return waiting

    def _next_uncontrolled(self, path: Path, first: Path) -> Signal | None:
        signal = path.next_signal
        if signal is None or signal.kind == "home" or signal.name in self.loop_exits:
            return None
        return signal if _short_of_a_home(path, first) == path.edges else None

    def next_automatic(self, path: Path) -> Signal | None:
        """The automatic signal at which the same line goes on."""
        signal = path.next_signal
        if signal is None or path.leaves_the_line or signal.name in self.loop_exits:
            return None
        return signal if signal.kind == "automatic" else None

    def turns_back(self, path: Path) -> bool:
        """Its train will come back over the same rails: from a bumper, or out of a loop."""
        signal = path.next_signal
        return path.ends_at_a_bumper or (signal is not None and signal.name in self.loop_exits)

    @cached_property
    def loop_exits(self) -> set[str]:
        """The signals that would lead a train from a headblock against its own way in."""
        entrances = (path for path in self.all_paths if is_headblock(path.start))
        return {name for path in entrances for name in self._loop_exits_from(path)}

    def _loop_exits_from(self, entrance: Path) -> Iterator[str]:
        came_by: dict[Path, Path | None] = {entrance: None}
        passed = set(entrance.edges)
        waiting = [entrance]
        for path in waiting:
            signal = path.next_signal
            if signal is None or path.leaves_the_line:
                continue
            onward = [each for each in self.paths[signal.name] if each not in came_by]
            against = (
                way
                for each in onward
                for edge in each.edges
                for way in edge.piece.edges
                if way.direction != edge.direction
            )
            opposed = [way for way in against if way in passed]
            behind = path if opposed else None
            while behind and not any(edge in behind.edges for edge in opposed):
                behind = came_by[behind]
            came_by |= dict.fromkeys(onward, path)
            if behind:
                yield signal.name
            elif signal.kind == "automatic":
                waiting += onward
                passed.update(edge for each in onward for edge in each.edges)

    def _paths(self, signal: Signal) -> list[Path]:
        """No block signal can answer for a power switch that another board moves."""
        if signal.kind == "order":
            return []
        switches = self.plan.switches
        return [
            path
            for path in paths_from(self.graph.edge_of(signal))
            if not signal.governs_block
            or all(switches[n].at == signal.at or not switches[n].powered for n in path.positions)
        ]


def _is_a_passing_place(node: Piece) -> bool:
    return is_junction(node) and isinstance(node.element, Switch) and not node.element.powered


def _short_of_a_home(path: Path, first: Path) -> tuple[Edge, ...]:
    """As far as the back of an opposing home signal, other than those of the first one's throat."""
    for place in range(len(path.line) if path is first else 0, len(path.edges)):
        if (opposing := path.edges[place].reverse.signal) and opposing.kind == "home":
            return path.edges[:place]
    return path.edges


def _unsignalled(edge: Edge) -> list[str]:
    """The circuits back from a place until a block signal faces this way, or the track ends."""
    behind = straight_on(edge.reverse)
    return circuits_under(takewhile(lambda each: not starts_block(each.reverse), behind))


def _runs_round(signal: Edge, circuit: str) -> bool:
    """From this signal's joint, one circuit leads back to it, and passes no other joint."""
    ahead = [signal, *straight_on(signal)]
    rails = [place for place, edge in enumerate(ahead) if edge.piece.circuit]
    unbroken = all(edge.piece.circuit == circuit for edge in ahead[rails[0] : rails[-1] + 1])
    return unbroken and signal in ahead[-1].onward
