"""Which aspects suit a route, and what a mast may show when it has none that does."""

from collections.abc import Iterator

from wayside.proof.requirements import lamps
from wayside.proof.requirements.paths import Path
from wayside.proof.requirements.site import Site, Survey
from wayside.rulebooks.model import SPEED_RANK, Aspect


def suits(site: Site, aspect: Aspect, path: Path) -> bool:
    """It allows no more than the route's speed, and does not name the other route."""
    blind = _against_the_current(site, path) or ends_unseen(site, path)
    limit = lamps.RESTRICTED if blind else path.speed
    wrong_route = aspect.route == ("straight" if path.legs else "diverging")
    return SPEED_RANK[aspect.speed] <= limit and (aspect.speed == "restricted" or not wrong_route)


def makeshift(site: Site, path: Path) -> Aspect | None:
    """The mast's most restrictive proceed aspect, if it has none for this diverging route."""
    signal = path.signal
    slow = path.legs or ends_unseen(site, path)
    if not slow or signal.kind == "switch" or _against_the_current(site, path):
        return None
    worst = lamps.worst_aspect(site, signal)
    usable = [
        aspect
        for aspect in lamps.better_aspects(site, signal)
        if aspect.rank > worst.rank
        and aspect.speed != "stop"
        and not aspect.take_siding
        and (signal.advance or not aspect.advance)
        and (aspect.next != "restricted" or aspect.speed == "restricted")
    ]
    if any(suits(site, aspect, path) and not lamps.warns_of_no_stop(aspect) for aspect in usable):
        return None
    least = min(usable, key=lambda aspect: aspect.rank, default=None)
    return None if least is None or suits(site, least, path) else least


def routes_left_to_crews(survey: Survey) -> Iterator[tuple[Path, Aspect]]:
    """The diverging routes whose speed no aspect tells, each with the aspect that stands in."""
    for path in survey.territory.all_paths:
        if path.legs and (aspect := makeshift(survey.sites[path.at], path)):
            yield path, aspect


def ends_unseen(site: Site, path: Path) -> bool:
    """Its last circuit has no detector, so anything may be standing there."""
    last = path.circuits_as_left[-1:]
    return path.signal.governs_block and not all(map(site.territory.has_detector, last))


def _against_the_current(site: Site, path: Path) -> bool:
    """It leads the wrong way along one-way track, with no signal to end the move."""
    rails = (edge.reverse for edge in path.edges if edge.piece.circuit)
    return not path.next_signal and any(map(site.territory.is_one_way, rails))
