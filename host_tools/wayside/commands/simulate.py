"""`wayside simulate`: run trains through the firmware, and print what happens."""

from collections import Counter
from collections.abc import Iterator
from math import isfinite
from typing import TYPE_CHECKING, Annotated

import typer

from wayside.commands import PlanArgument, counted, warn
from wayside.errors import WaysideError

if TYPE_CHECKING:
    from wayside.harness.railroad import Railroad
    from wayside.simulation.session import Session

LONGEST_HOURS = 24 * 366
QUIET_KINDS = ("accident", "delay", "alarm")


def simulate(
    plan: PlanArgument,
    track: Annotated[
        str | None, typer.Option(metavar="NAME", help="Keep to this track and its hand switches.")
    ] = None,
    hours: Annotated[
        float | None,
        typer.Option(min=0, max=LONGEST_HOURS, help="Run random traffic for this long instead."),
    ] = None,
    headway: Annotated[
        float, typer.Option(min=0.5, metavar="MINUTES", help="The mean time between random trains.")
    ] = 12,
    no_dispatcher: Annotated[
        bool,
        typer.Option(
            "--no-dispatcher",
            help="Leave the signals alone to keep random trains apart, for an hour or --hours.",
        ),
    ] = False,
    seed: Annotated[int, typer.Option(help="The same seed gives the same random traffic.")] = 0,
    quiet: Annotated[bool, typer.Option("--quiet", help="Print only what goes wrong.")] = False,
) -> None:
    """Run trains through the firmware, and print the timeline."""
    from wayside.harness.errors import one_of
    from wayside.harness.railroad import Railroad
    from wayside.simulation.at_rest import line_unknown_switches
    from wayside.simulation.demonstration import show
    from wayside.simulation.session import Session
    from wayside.simulation.traffic import run_traffic

    if not isfinite(headway) or not isfinite(hours or 0):
        raise typer.BadParameter("--hours and --headway take ordinary numbers.")
    if track is not None and hours is not None:
        raise typer.BadParameter("Random traffic uses every track. Leave out --track or --hours.")
    if track is not None and no_dispatcher:
        raise typer.BadParameter("--no-dispatcher uses every track. Leave out --track.")
    with Railroad(plan) as railroad:
        railroad.network.skip_heartbeats = True
        warn(railroad.compiled.warnings)
        if track is not None:
            one_of(track, railroad.plan.tracks, "track")
        boards = counted(len(railroad.plan.locations), "emulated board")
        print(f"{railroad.plan.name}: the firmware on {boards}")
        if no_dispatcher:
            _run_undispatched(railroad, 1 if hours is None else hours, seed, quiet)
            return
        session = Session(railroad, seed)
        session.close_users_contacts()
        line_unknown_switches(railroad)
        run = show(session, track) if hours is None else run_traffic(session, hours, headway * 60)
        _tell(session, run, quiet)
        _sum_up(railroad, session.arrived, "got through")
        if session.accidents or session.stranded:
            raise WaysideError(
                f"{plan}: accidents: {len(session.accidents)}; trains that could not get through: "
                f"{session.stranded}. The timeline says where."
            )
        print("No collision, and no switch moved under a train.")


def _run_undispatched(railroad: "Railroad", hours: float, seed: int, quiet: bool) -> None:
    from wayside.simulation.undispatched.blame import NOT_PROTECTED, excuses
    from wayside.simulation.undispatched.evening import Evening

    evening = Evening(railroad, seed)
    _tell(evening.session, evening.run(hours * 3600), quiet)
    _sum_up(railroad, evening.trains_run, "ran with no dispatcher")
    wrecks = evening.session.wrecks
    excused = excuses(wrecks, railroad.compiled)
    faults = [
        f"{wreck.text}, which the signals should have prevented."
        for wreck, excuse in zip(wrecks, excused, strict=True)
        if not excuse
    ]
    for excuse, count in Counter(filter(None, excused)).items():
        advice = " `wayside prove` says what to add." if excuse == NOT_PROTECTED else ""
        print(f"Accidents {excuse}: {count}.{advice}")
    if evening.held:
        faults.append(f"The empty railroad did not come back: {evening.held}.")
    if faults:
        raise WaysideError("\n".join(f"{railroad.plan.path}: {fault}" for fault in faults))
    print("No accident at a protected place, and nothing stayed locked on the empty railroad.")


def _tell(session: "Session", run: Iterator[None], quiet: bool) -> None:
    printed = 0
    for _ in run:
        for entry in session.timeline[printed:]:
            if entry.kind in QUIET_KINDS or not quiet:
                print(entry)
        printed = len(session.timeline)


def _sum_up(railroad: "Railroad", trains: int, did: str) -> None:
    from wayside.simulation.timeline import clock

    print(f"\n{counted(trains, 'train')} {did} in {clock(railroad.now)} of railroad time.")
