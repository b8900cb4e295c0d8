"""Changing, renaming and removing what is there, and with it everything that names it."""

import re
from collections.abc import Collection
from functools import partial

from wayside.errors import WaysideError
from wayside.files.editing import Keyword
from wayside.files.keys import TypedKey, with_keys_renamed
from wayside.names import name_of
from wayside.panel.editor.draft import Draft, Options, Place, lowered
from wayside.panel.editor.laying import lies_in_a_circuit, other_target
from wayside.panel.editor.pins import owner, with_pins_renamed, without_pins
from wayside.plan.conditions import WORD, state_text
from wayside.plan.elements import Circuit, Crossover, Diamond, Element, Eye, Road, Switch
from wayside.plan.junctions import OF_ONE_TRACK
from wayside.signalling.switches.contacts import POSITIONS

LOCATIONS = Keyword("locations")


def holder(draft: Draft, place: Place, option: str) -> Place:
    """The mention of a thing that gives an option, or that should."""
    element = draft.layout(place.track)[place.entry]
    if option in OF_ONE_TRACK and type(element) is not Switch:
        return place
    mentions = draft.mentions(element.name)
    return next((each for each in mentions if option in draft.typed(each)), mentions[0])


def change_thing(draft: Draft, place: Place, name: object, options: Options) -> None:
    element = draft.layout(place.track)[place.entry]
    for option, value in options.items():
        giver = holder(draft, place, option)
        draft.change(giver, {option: value})
        for other in () if option in OF_ONE_TRACK else draft.mentions(element.name):
            if other != giver and option in draft.typed(other):
                draft.change(other, {option: None})
    if isinstance(element, Diamond) and "target" in options:
        _turn_other_target(draft, place, options["target"])
    if name and name != element.name:
        old, new, names = element.name, draft.name(name), set(draft.names)
        for mention in draft.mentions(old):
            draft.change(mention, {element.word: new})
        _change_references(draft, {old: new})
        draft.afterwards.append(lambda text: with_pins_renamed(text, old, new, names))


def _turn_other_target(draft: Draft, place: Place, target: object) -> None:
    """Both tracks have a position of the crossing target, or neither has."""
    [other] = set(draft.mentions(draft.layout(place.track)[place.entry].name)) - {place}
    if target is None:
        draft.change(other, {"target": None, "rests": None})
    elif draft.typed(other).get("target", target) == target:
        draft.change(other, {"target": other_target(target)})


def change_track(draft: Draft, track: str, name: object, options: Options) -> None:
    draft.change_track(track, options)
    if not name or name == track:
        return
    new = draft.track_name(name, "")

    def rename(key: TypedKey) -> list[str]:
        path = [*key.table, *key.parts]
        if len(key.table) < 2 and str(path[0]).lower() == "tracks" and path[1:2] == [track]:
            path[1] = new
        return [str(part) for part in path[len(key.table) :]]

    draft.afterwards.append(lambda text: with_keys_renamed(text, rename))
    for name, switch in draft.plan.switches.items():
        if isinstance(switch, Crossover):
            ends = [end for end in draft.plan.graph.nodes[name] if end.track == track]
            sides = {end.side: end.side.replace(track, new, 1) for end in ends}
            _rename_ends(draft, switch, sides)


def _rename_ends(draft: Draft, crossover: Crossover, sides: dict[str, str]) -> None:
    """Each end is called after its track, in its pins and in its servo's positions."""
    for pair in sides.items():
        old, new = (name_of(crossover.name, side) for side in pair)
        draft.afterwards.append(partial(with_pins_renamed, old=old, new=new, names=draft.names))
    keys = {name_of(old, way): name_of(sides[old], way) for old in sides for way in POSITIONS}
    if keys.keys() & crossover.positions:
        positions = {keys.get(key, key): pulse for key, pulse in crossover.positions.items()}
        change_thing(draft, draft.mentions(crossover.name)[0], None, {"positions": positions})


def remove_thing(draft: Draft, place: Place) -> None:
    element = draft.layout(place.track)[place.entry]
    if isinstance(element, Eye):
        raise WaysideError("Its circuit needs it. Choose another detector for that, and it goes.")
    if isinstance(element, Circuit):
        _check_not_needed(draft, place, element)
    _remove(draft, _going_with(draft, place), set())


def remove_track(draft: Draft, track: str) -> None:
    """The switches that led to it stay, as spurs."""
    if len(draft.plan.tracks) == 1:
        raise WaysideError("This is the only track, and a plan needs one.")
    places = [place for place, _ in draft.entries() if place.track == track]
    _remove(draft, {each for place in places for each in _going_with(draft, place)}, {track})


def _going_with(draft: Draft, place: Place) -> set[Place]:
    """A road, a circuit or a switch's leg goes from one track. Anything else goes from all."""
    element = draft.layout(place.track)[place.entry]
    alone = isinstance(element, Road | Circuit) or draft.is_leg(place)
    return {place} if alone else set(draft.mentions(element.name))


def _check_not_needed(draft: Draft, place: Place, circuit: Circuit) -> None:
    layout = draft.layout(place.track)
    if sum(isinstance(each, Circuit) for each in layout) == 1 and not (
        draft.is_leg(place._replace(entry=0)) and len(layout) > 2
    ):
        raise WaysideError(f"{circuit.name} is the only circuit of its track. Remove the track.")
    before, following = (place._replace(entry=place.entry + step) for step in (-1, 1))
    behind, ahead = draft.element(before), draft.element(following)
    if ahead and lies_in_a_circuit(draft, following) and (behind is None or behind.at_a_joint):
        raise WaysideError(
            f"{ahead.word.capitalize()} {ahead.name} lies in circuit {circuit.name}, and would be "
            "left in none. Remove it first, or the signal at the joint."
        )


def _remove(draft: Draft, going: set[Place], tracks: set[str]) -> None:
    staying = {place: each for place, each in draft.entries() if place not in going}
    gone = {each.name for _, each in draft.entries()} - {each.name for each in staying.values()}
    for place in sorted(going):
        if place.track not in tracks:
            _hand_on(draft, place, staying)
            draft.remove(place)
    _change_references(draft, dict.fromkeys(gone), skip=going)
    for track in tracks:
        draft.editor.remove_track(track)
    extras = [extra.at for extra in draft.plan.inputs.values()]
    extras += [extra.at for extra in draft.plan.outputs.values()]
    in_use = {each.at for place, each in staying.items() if not draft.is_leg(place)} | {*extras}
    for name, table in draft.data.get("locations", {}).items():
        pins = draft.plan.locations[name].pins
        emptied = name not in in_use and all(owner(pin, draft.names) in gone for pin in pins)
        if emptied and lowered(table).keys() <= {"board", "pins"}:
            draft.editor.remove((LOCATIONS, name))
    draft.afterwards.append(
        lambda text: without_pins(text, lambda _, function: owner(function, draft.names) in gone)
    )


def _hand_on(draft: Draft, place: Place, staying: dict[Place, Element]) -> None:
    """What follows stays wired to the board that it was."""
    later = (each for each in staying if each.track == place.track and each > place)
    following = next(later, None)
    says_where = "at" in draft.typed(place) or (place.entry == 0 and draft.ends_its_track(place))
    if following and says_where and len(draft.plan.locations) > 1 and not draft.is_leg(following):
        draft.change(following, {"at": staying[following].at})


def _change_references(
    draft: Draft, names: dict[str, str | None], skip: Collection[Place] = ()
) -> None:
    """A name that maps to None leaves lists. A condition that needs it refuses the edit."""

    def in_a_list(old: Collection[str]) -> list[str] | None:
        return [new for name in old if (new := names.get(name, name))] or None

    for place, element in draft.entries():
        typed: Options = {} if place in skip else draft.typed(place)
        if isinstance(element, Switch) and "release_circuit" in typed:
            if (circuit := element.release_circuit or "") in names:
                draft.change(place, {"release_circuit": names[circuit]})
        elif isinstance(element, Road) and "approach" in typed and names.keys() & element.approach:
            draft.change(place, {"approach": in_a_list(element.approach)})
        if (new := _in_a_condition(old := str(typed.get("requires", "")), names)) != old:
            draft.change(place, {"requires": new})
    for name, location in draft.plan.locations.items():
        if names.keys() & location.levers:
            draft.editor.change((LOCATIONS, name), {Keyword("levers"): in_a_list(location.levers)})
    for name, output in draft.plan.outputs.items():
        if (new := _in_a_condition(output.when, names)) != output.when:
            draft.editor.change((Keyword("outputs"), name), {Keyword("when"): new})


def _in_a_condition(condition: str, names: dict[str, str | None]) -> str:
    def renamed(word: re.Match[str]) -> str:
        name, dot, state = word[0].rpartition(".")
        if not (dot and (new := names.get(name.strip("'\"")))):
            return word[0]
        return state_text(new, state)

    return WORD.sub(renamed, condition)
