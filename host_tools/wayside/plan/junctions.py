"""Things that are named in more than one track: which is the leg, and whose options hold."""

from wayside.files.document import Document
from wayside.plan.elements import Crossover, Diamond, Road, Switch
from wayside.plan.graph import AT_A_JOINT
from wayside.plan.layouts import Layout, Mention
from wayside.plan.tables import DEFAULT_LOCATION

OF_ONE_TRACK = {"name", "at", "diverges", "target", "rests", "approach"}

Things = dict[str, list[Mention]]
"""Each name's mentions. A switch's first is the one in its main track."""


def join_tracks(document: Document, layouts: dict[str, Layout]) -> Things:
    things: Things = {}
    for layout in layouts.values():
        for mention in layout.mentions:
            earlier = things.setdefault(mention.element.name, [])
            if reason := earlier and _why_not_again(earlier, mention):
                line = document.line_of(earlier[0].key)
                document.complain(
                    mention.key, f"{earlier[0].title} is already named on line {line}. {reason}"
                )
            else:
                earlier.append(mention)
    whole = all(layout.whole for layout in layouts.values())
    for mentions in things.values():
        first = mentions[0]
        if isinstance(first.element, Crossover | Diamond):
            if len(mentions) == 1 and whole:
                advice = "Name it in the other track too."
                document.complain(first.key, f"{first.title} is in only one track. {advice}")
            elif len(mentions) == 2 and isinstance(first.element, Crossover):
                _check_diverges(document, mentions)
        elif isinstance(first.element, Switch) and len(mentions) == 2:
            _choose_leg(document, mentions, layouts)
        if len(mentions) > 1:
            _share_options(document, mentions)
    _place(layouts, things)
    return things


def _why_not_again(earlier: list[Mention], mention: Mention) -> str | None:
    kind = type(mention.element)
    if kind is not type(earlier[0].element) or not issubclass(kind, Switch | Diamond | Road):
        return f"One name means one thing: rename this {kind.word}."
    if any(other.track == mention.track for other in earlier):
        return "It can be named only once in a track: rename one."
    if len(earlier) == 2 and kind is not Road:
        return f"A {kind.word} joins only two tracks: rename this one."
    return None


def _check_diverges(document: Document, ends: list[Mention]) -> None:
    saying = sum(
        getattr(end.element, "diverges", None) is not None
        or (*end.key, "diverges") in document.refused
        for end in ends
    )
    if saying == 0:
        document.complain(
            ends[0].key,
            f"{ends[0].title} does not say which way it leads. Add diverges to one end: the "
            "direction that a train on that track heads when it crosses over.",
        )
    elif saying == 2:
        document.complain(ends[1].key, f"both ends of {ends[1].title} say diverges. Remove one.")


def _choose_leg(document: Document, mentions: list[Mention], layouts: dict[str, Layout]) -> None:
    def evidence(mention: Mention) -> tuple[bool, ...]:
        layout = layouts[mention.track]
        begins, ends = mention is layout.mentions[0], mention is layout.mentions[-1]
        if layout.track.loop or not (begins or ends):
            return ()
        after_a_joint = not begins and isinstance(layout.mentions[-2].element, AT_A_JOINT)
        return begins, after_a_joint, mention.written <= {"name", "at"}

    mentions.sort(key=evidence)
    main, leg = mentions
    if not evidence(leg):
        document.complain(
            leg.key,
            f'{leg.title} is also in track "{main.track}", so one of the two must begin or end '
            "with it, and not be a loop. Between two through tracks, use a crossover.",
        )
    elif evidence(leg) == evidence(main) and not evidence(leg)[0]:
        document.complain(
            leg.key,
            f'tracks "{main.track}" and "{leg.track}" both end with {leg.title}, so either could '
            "be its diverging leg. List a circuit after it in its main track.",
        )
    leg.is_leg = bool(evidence(leg))


def _share_options(document: Document, mentions: list[Mention]) -> None:
    options: dict[str, object] = {}
    for mention in mentions:
        for option in sorted(mention.written - OF_ONE_TRACK):
            value = getattr(mention.element, option)
            if options.setdefault(option, value) != value:
                document.complain(
                    (*mention.key, option),
                    f'{mention.title} has a different {option} in track "{mentions[0].track}". '
                    "Give it in only one place.",
                )
    for mention in mentions:
        mention.update(**options)


def _place(layouts: dict[str, Layout], things: Things) -> None:
    """Fill in `at`. A leg starts from its switch, so that switch's track is placed first."""
    waiting = dict(layouts)
    for name in layouts:
        chain = []
        while layout := waiting.pop(name, None):
            chain.append(layout)
            if layout.mentions and layout.mentions[0].is_leg:
                name = things[layout.mentions[0].element.name][0].track
        for layout in reversed(chain):
            at = DEFAULT_LOCATION
            for mention in layout.mentions:
                if mention.is_leg:
                    at = things[mention.element.name][0].element.at or at
                at = mention.element.at or at
                mention.update(at=at)
    for mentions in things.values():
        if mentions[-1].is_leg:
            mentions[-1].update(at=mentions[0].element.at)
