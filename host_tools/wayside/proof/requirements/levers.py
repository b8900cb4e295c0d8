"""What operators and crews have asked for, by a control or by a button."""

from wayside.plan.elements import Signal, Switch
from wayside.proof.network import FALSE, TRUE, Literal
from wayside.proof.requirements.site import Site, fact


def worked(site: Site, thing: str, *verbs: str) -> Literal:
    """The board has word of one of these controls, in this scan. It may grant on this."""
    return _asked(site, thing, verbs, anywhere=True)


def surely_worked(site: Site, thing: str, *verbs: str) -> Literal:
    """As `worked`, but with no link between that could lose it. The board must obey this."""
    return _asked(site, thing, verbs, anywhere=False)


@fact
def unblocked(site: Site, lever: Signal | Switch) -> Literal:
    """A restart counts as a block, since the board cannot know that there was none."""
    if not (site.plan.settings.lever_blocking if lever.blocking is None else lever.blocking):
        return TRUE
    name = lever.name
    return site.since(worked(site, name, "unblock"), -surely_worked(site, name, "block"))


def _asked(site: Site, thing: str, verbs: tuple[str, ...], anywhere: bool) -> Literal:
    ways = []
    for verb in verbs:
        ways.append(site.board.controls.get((thing, verb), FALSE))
        for there in site.survey.wired_at.get(f"{thing}.{verb}", ()):
            if anywhere or there is site:
                button = there.pin(f"{thing}.{verb}")
                down, up = site.hears(there, button.grounded), site.hears(there, button.open)
                ways.append(site.all(down, site.was(up)))
    return site.any(*ways)
