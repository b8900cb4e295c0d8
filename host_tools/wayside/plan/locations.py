"""Reading the table of each location."""

from collections.abc import Collection

from wayside.boards import board_names, load_board
from wayside.errors import did_you_mean, listed
from wayside.files.document import Document
from wayside.files.outline import KeyPath
from wayside.names import Wire, lit_by, name_of, owner_in, possible_things_in, word_in
from wayside.plan.buses import DCC_PIN
from wayside.plan.tables import Location, misplaced
from wayside.rulebooks.model import HEAD_PREFIXES
from wayside.values import LONGEST_NAME, flattened, keywords, parse_name

# Power districts and emergency boxes are not named in a layout. Nor is a route, which has lamps.
NOT_OF_A_THING = (Wire.TRACK_POWER, Wire.CLOSED)


def read_locations(
    document: Document, tables: object, in_use: dict[str, KeyPath], names: Collection[str]
) -> dict[str, Location]:
    """`in_use` holds the key at which something is first put at each location."""
    locations = dict.fromkeys(in_use, Location())
    boards = board_names()
    declared = document.named_tables(tables, ("locations",))
    for name, table in declared.items():
        key = ("locations", name)
        table = document.table(table, key, keywords(Location))
        if "pins" in table:
            table["pins"] = _read_pins(document, table["pins"], (*key, "pins"), names)
        if isinstance(table.get("board"), str):
            table["board"] = table["board"].lower()
        location = (document.validate(Location, table, key) or Location()).with_plain_pins()
        locations[name] = location
        if location.board not in boards:
            advice = did_you_mean(location.board, boards) or f" Use {listed(boards)}."
            document.complain((*key, "board"), f'there is no board "{location.board}".{advice}')
        if name not in in_use and not location.pins and table.keys() <= {"board", "pins"}:
            advice = did_you_mean(name, in_use) or f' Add at = "{name}" to an element.'
            document.complain(key, f'nothing is at location "{name}".{advice}')
        for lever in location.levers:
            if lever not in names:
                advice = did_you_mean(lever, names) or " Name a signal, a switch or a circuit."
                document.complain(
                    (*key, "levers"), f'there is no "{lever}" to have a lever.{advice}'
                )
    spellings: dict[str, str] = {}
    for name in locations:
        if (other := spellings.setdefault(name.casefold(), name)) != name:
            document.complain(
                in_use.get(name, ("locations", name)),
                f'locations "{other}" and "{name}" differ only in letter case. Spell them alike.',
            )
    return locations


def check_pins_early(
    document: Document, locations: dict[str, Location], names: Collection[str]
) -> None:
    """What can be told about pins when other mistakes keep the logic from being derived."""
    boards = board_names()
    for name, location in locations.items():
        if location.board not in boards:
            continue
        board = load_board(location.board)
        users: dict[object, str] = {}
        for function, typed in location.pins.items():
            key = ("locations", name, "pins", function)
            pin = board.pin(typed)
            if pin is None and "." not in typed and typed.lower() != DCC_PIN:
                reason = f"the {board.title} has no such pin"
            elif pin and pin.reserved:
                reason = f"it {pin.reserved}"
            elif (user := users.setdefault(pin or typed.lower(), function)) != function:
                reason = f"it is already used for {user}"
            else:
                reason = ""
            if reason:
                advice = "Remove this line, and `wayside wire` will find it a pin."
                document.complain(key, f'{function} cannot be on "{typed}": {reason}. {advice}')
            if thing := _missing_thing(function, names):
                word = word_in(function)
                free = (each for each in names if name_of(each, word) not in location.pins)
                advice = did_you_mean(thing, free) or " Add it to a layout, or remove this line."
                document.complain(key, f'{function} has a pin, but there is no "{thing}".{advice}')


def _missing_thing(function: str, names: Collection[str]) -> str | None:
    owners = possible_things_in(function)
    unnamed = (owners and word_in(function) in NOT_OF_A_THING) or lit_by(function)
    if unnamed or any(map(names.__contains__, owners)):
        return None
    return owners[0] if owners else function


def _read_pins(
    document: Document, table: object, key: KeyPath, names: Collection[str]
) -> dict[str, str]:
    if not isinstance(table, dict):
        document.complain(key, 'pins must be a table, with lines such as A.clear = "GP2".')
        return {}
    pins: dict[str, str] = {}
    for typed, pin in flattened(table):
        function = _with_plain_keywords(typed, names)
        if len(function) > 3 * LONGEST_NAME:
            document.complain((*key, typed), "this is too long to be a function. Shorten it.")
            continue
        # A pin for track power is in the right table, and lacks only its district.
        is_power = function == Wire.TRACK_POWER and isinstance(pin, str)
        thing = _missing_thing(function, names)
        if thing and not is_power and (advice := misplaced((*key, thing))):
            document.complain((*key, typed), advice)
            continue
        if function in pins:
            document.complain((*key, typed), f"{function} is given a pin twice. Remove one.")
            continue
        try:
            pins[function] = parse_name(pin.strip() if isinstance(pin, str) else pin)
        except ValueError:
            document.complain((*key, typed), f'{function} needs the name of a pin, as in "GP2".')
    return pins


def _with_plain_keywords(function: str, names: Collection[str]) -> str:
    """12.Second.RED is 12.second.red. The thing's own name keeps its case."""
    if not possible_things_in(function):
        return function
    owner = owner_in(function)
    signal, head = owner_in(owner), word_in(owner).lower()
    if signal and owner not in names and f"{head}." in HEAD_PREFIXES:
        owner = name_of(signal, head)
    return name_of(owner, word_in(function).lower())
