"""Turns what the boards report into the indication of everything on the diagram."""

from math import ceil

from wayside.harness.signals import read_heads
from wayside.harness.track import TARGET_POSITIONS
from wayside.names import Wire, name_of
from wayside.panel.drawing import svg
from wayside.panel.drawing.svg import Appearance, wrapped
from wayside.panel.layout.parts import Rail
from wayside.panel.layout.sheet import Sheet
from wayside.panel.paths import rails_of, traffic_of
from wayside.panel.railroads.boards import Boards
from wayside.panel.railroads.emulated import Emulated
from wayside.plan.elements import (
    Bumper,
    Circuit,
    Crossover,
    Diamond,
    Drawbridge,
    Eye,
    MssPort,
    Road,
    Signal,
    Switch,
)
from wayside.plan.pieces import Piece
from wayside.rulebooks.model import DARK, FLASHING, Aspect
from wayside.signalling.switches.contacts import POSITIONS

NO_DATA = "no data"
SIGNAL_STATES = {
    "unlit": "lit only on approach",
    "requested": "requested",
    "fleeted": "fleeted",
    "time_locked": "running time",
    "consented": "consent given",
    "blocked": "lever blocked",
}
SWITCH_STATES = {
    "padlock_off": "padlock off",
    "released": "released by the operator",
    "timing": "running time",
    "unlocked": "unlocked",
    "locked": "locked",
    "hand": "in hand",
    "blocked": "lever blocked",
}
CAPTIONS = {"unlocked": "unlocked", "timing": "timing", "blocked": "blocked", "hand": "in hand"}
"""A switch with nothing else to say shows the first of these that holds."""


def countdown(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(ceil(seconds), 60))


def title_of(piece: Piece) -> str:
    if isinstance(piece.element, Crossover):
        return f"{piece.element.word.capitalize()} {piece.name} on track {piece.side}"
    word = "MSS port" if isinstance(piece.element, MssPort) else piece.element.word.capitalize()
    return f"{word.replace('_', ' ')} {piece.name}"


def read_signal(
    boards: Boards, name: str, heads: tuple[str, ...] | None
) -> tuple[str, Aspect | None]:
    """What a signal shows, and the rulebook's entry for it if there is one."""
    if heads is None:
        return NO_DATA.capitalize(), None
    return read_heads(boards.compiled, name, heads)


def _symbol(heads: tuple[str, ...], aspect: Aspect | None) -> str:
    """One colour for a whole mast. Whatever is not a proper aspect is shown as a stop."""
    colours = {head.removeprefix(FLASHING) for head in heads}
    if aspect is None or aspect.speed == "stop":
        return "red" if colours - {DARK} else DARK
    return next((c for c in ("lunar", "yellow", "green") if c in colours), "lunar") + " proceed"


class Indications:
    def __init__(self, boards: Boards, sheet: Sheet) -> None:
        self._boards = boards
        self._plan = boards.plan
        self._rails = sheet.parts.rails
        routes = boards.compiled.routes
        self._routes = [(r, rails_of(sheet, r), traffic_of(routes, r)) for r in routes]
        self.pieces: dict[str, Piece] = {}
        """Everything on a track, by its key on the diagram."""
        for pieces in self._plan.graph.nodes.values():
            self.pieces |= {svg.key_of(piece): piece for piece in reversed(pieces)}

    def now(self) -> dict[str, Appearance]:
        boards = self._boards
        self._shown: dict[str, Appearance] = {}
        self._waits: dict[str, float] = {}
        meanings = boards.compiled.logic.meanings
        for bit, left in boards.timers().items():
            if bit in meanings:
                self._waits[meanings[bit].thing] = left
        lit = self._follow_routes()
        occupancy = {name: self._occupancy(name) for name in self._plan.circuits}
        for index, rail in enumerate(self._rails):
            state = occupancy.get(rail.circuit or "", "clear")
            if state == "occupied" and self._lies_aside(rail):
                state = "aside"
            state = lit.get(rail, "") if state == "clear" else state
            self._shown[svg.rail_key(index)] = Appearance(state)
        locked = {rail.circuit: how for rail, how in lit.items()}
        for key, piece in self.pieces.items():
            if isinstance(piece.element, Circuit):
                self._shown[key] = self._circuit(
                    piece, occupancy[piece.name], locked.get(piece.name)
                )
            else:
                self._shown[key] = self._thing(piece)
        for location in self._plan.locations:
            self._shown[svg.location_key(location)] = self._location(location)
        return self._shown

    def _lies_aside(self, rail: Rail) -> bool:
        """An unused turnout is in its switch's circuit, but drawing it bold would hide the lie."""
        return any(
            port in piece.legs and self._boards.position(piece) == "normal"
            for piece, port in rail.ports
        )

    def _follow_routes(self) -> dict[Rail, str]:
        shown = self._boards.indication
        lit: dict[Rail, str] = {}
        self._traffic: set[tuple[str, int]] = set()
        for route, rails, traffic in self._routes:
            if shown(route.name, "set") and shown(route.signal.name, "proceed"):
                lit |= dict.fromkeys(rails, "lined")
            elif shown(route.name, "locked"):
                for rail in rails:
                    if rail.circuit in route.sections and shown(rail.circuit or "", "locked"):
                        lit.setdefault(rail, "held")
            if shown(route.name, "traffic") or shown(route.name, "set"):
                self._traffic |= traffic
        return lit

    def _occupancy(self, name: str) -> str:
        boards, detector = self._boards, self._plan.circuits[name].detector
        if detector == "none":
            return "clear"
        if detector == "eyes":
            return {True: "clear", False: "occupied", None: "unknown"}[
                boards.indication(name, "clear")
            ]
        if isinstance(boards, Emulated) and boards.railroad.circuit(name).occupied:
            return "occupied"
        detected = boards.detects_train(name)
        if detected is None:
            wired = any(boards.has_input(wire.of(name)) for wire in (Wire.CLEAR, Wire.OCCUPIED))
            return "unknown" if wired or boards.trouble(self._plan.circuits[name].at) else "clear"
        if detected:
            return "occupied"
        return "clearing" if boards.indication(name, "clear", absent=True) is False else "clear"

    def _circuit(self, piece: Piece, state: str, route: str | None) -> Appearance:
        styles = [state]
        words = [{"unknown": NO_DATA, "clearing": "not yet clear"}.get(state, state)]
        if self._plan.circuits[piece.name].detector == "none":
            words = ["no detector"]
        words += [{"lined": "route lined", "held": "route locked"}[route]] if route else []
        for edge, style in zip(piece.edges, ("forward", "backward"), strict=True):
            if (piece.name, edge.sense) in self._traffic:
                styles.append(style)
                words.append(f"traffic {edge.direction}")
        if self._boards.output(Wire.BELL.of(piece.name)):
            styles.append("ringing")
            words.append("bell ringing")
        return Appearance.titled(" ".join(styles), f"Circuit {piece.name}", ", ".join(words))

    def _thing(self, piece: Piece) -> Appearance:
        boards, element, name = self._boards, piece.element, piece.name
        if isinstance(element, Signal):
            return self._signal(element)
        if isinstance(element, Switch):
            return self._switch(piece, element)
        title = title_of(piece)
        if isinstance(element, Eye):
            covered = boards.indication(name, "covered")
            state = "unknown" if covered is None else "covered" if covered else "uncovered"
            return Appearance.titled(state, title, NO_DATA if covered is None else state)
        if isinstance(element, Bumper):
            return Appearance.titled("", title, "end of track")
        if isinstance(element, Diamond):
            shown = next(
                (way for way in TARGET_POSITIONS if boards.output(name_of(name, way))), None
            )
            return (
                Appearance.titled(f"target {shown}", title, f"target {shown}", (shown,))
                if shown
                else Appearance("", title)
            )
        if not isinstance(element, Road | Drawbridge):
            return Appearance("", title)
        if boards.trouble(element.at) and not isinstance(boards, Emulated):
            return Appearance.titled("unknown", title, NO_DATA, (NO_DATA,))
        if isinstance(element, Drawbridge):
            state = "closed" if boards.grounded(Wire.CLOSED.of(name)) else "open"
            return Appearance.titled(state, title, state, (state,))
        warning = boards.output(Wire.LEFT.of(name)) or boards.output(Wire.RIGHT.of(name))
        styles = ["warning"] * warning + ([boards.gates(name)] if element.gates else [])
        words = ("warning" if warning else "quiet") + (
            f", gates {styles[-1]}" if element.gates else ""
        )
        return Appearance.titled(" ".join(styles), title, words, ("warning",) * warning)

    def _signal(self, signal: Signal) -> Appearance:
        boards, name = self._boards, signal.name
        mast = self._plan.rulebook.masts[boards.compiled.logic.masts[name]]
        heads = boards.heads(name)
        for index, head in enumerate(heads or (DARK,) * mast.heads):
            self._shown[svg.head_key(name, index)] = Appearance(head.replace("+", " "))
        if mast.marker:
            self._shown[svg.marker_key(name)] = Appearance(
                mast.marker if boards.output(Wire.MARKER.of(name)) else DARK
            )
        aspect, entry = read_signal(boards, name, heads)
        self._shown[svg.symbol_key(name)] = Appearance(_symbol(heads or (), entry))
        states = [state for state in SIGNAL_STATES if boards.indication(name, state)]
        words = ", ".join([aspect, *map(SIGNAL_STATES.__getitem__, states)])
        caption = wrapped(aspect)
        if "time_locked" in states and name in self._waits:
            caption += (countdown(self._waits[name]),)
        style = " ".join(states + ["unknown"] * (heads is None))
        return Appearance.titled(style, f"Signal {name}", words, caption)

    def _switch(self, piece: Piece, switch: Switch) -> Appearance:
        boards, name = self._boards, piece.name
        position = boards.position(piece)
        states = [state for state in SWITCH_STATES if boards.indication(name, state)]
        words = [
            NO_DATA if position == "unknown" else position,
            *map(SWITCH_STATES.__getitem__, states),
        ]
        caption = "" if position == "normal" else words[0]
        if switch.powered and "locked" not in states:
            states.append("free")
        if switch.electrically_locked and boards.grounded(Wire.SEALED.of(name)) is False:
            states.append("unlocked")
            words.append("seal broken")
        elif switch.electrically_locked and "unlocked" not in states:
            words.append("locked")
        if switch.lock == "bolt" and boards.grounded(Wire.BOLT.of(name)) is False:
            states.append("unlocked")
            words.append("bolt open")
        if switch.indicator:
            indicator = "clear" if boards.output(Wire.INDICATOR.of(piece.end_name)) else "occupied"
            states.append(f"indicator-{indicator}")
            words.append(f"indicator {indicator}")
        toggle = boards.toggle(switch)
        if toggle and position in POSITIONS and toggle != position:
            states.append("toggled")
            words.append(f"toggle at {toggle}")
            caption = "toggled"
        freed = switch.electrically_locked and "unlocked" in states and position == "normal"
        if boards.indication(name, "wait_over") and not switch.electrically_locked:
            words.append(caption := "wait over")
        elif name in self._waits and not freed and not switch.powered:
            states.append("timing")
            caption = countdown(self._waits[name])
        caption = caption or next((CAPTIONS[state] for state in CAPTIONS if state in states), "")
        title = title_of(piece)
        return Appearance.titled(" ".join([position, *states]), title, ", ".join(words), (caption,))

    def _location(self, name: str) -> Appearance:
        boards = self._boards
        if trouble := boards.trouble(name):
            return Appearance.titled("unknown", f"Board {name}", trouble)
        faults = boards.faults(name)
        return Appearance.titled(
            "troubled" * bool(faults), f"Board {name}", ", ".join(faults) or "running"
        )
