"""`wayside check`: is the plan sound, and what was derived from it?"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from wayside.commands import NO_SIGNALS, PlanArgument, counted, warn
from wayside.errors import Problem, did_you_mean, listed
from wayside.names import Bit

if TYPE_CHECKING:
    from wayside.compiler import Compiled
    from wayside.plan.elements import Switch
    from wayside.plan.routes import Route


def check(plan: PlanArgument) -> None:
    """Validate a plan, and print what each signal and lock depends on."""
    from wayside.commands.track_power import print_advice
    from wayside.compiler import compile_plan

    compiled = compile_plan(plan)
    print("\n".join(_report(compiled)))
    print_advice(compiled.plan)
    if not compiled.plan.signals:
        print(NO_SIGNALS)
    warnings = [*compiled.warnings, *_unwired(compiled)]
    warn(warnings)
    caveat = f", but {counted(len(warnings), 'warning')}" if warnings else ""
    print(f"\nNo mistakes in {plan}{caveat}.")


def _unwired(compiled: "Compiled") -> Iterator[Problem]:
    plan, real = compiled.plan, compiled.real_locations
    things = {nodes[0].element.at: name for name, nodes in reversed(plan.graph.nodes.items())}
    for name, wiring in compiled.wirings.items():
        # Among real boards, a location with no table is most likely a misspelt `at`.
        if real and name in things and not plan.locations[name].model_fields_set:
            advice = did_you_mean(name, real) or " Run `wayside wire`."
            yield plan.problem(things[name], f"location {name} has no board yet.{advice}")
        if wiring.missing:
            yield plan.problem_at(
                ("locations", name, "pins"),
                f"location {name} cannot be flashed until there is a pin for "
                f"{listed(wiring.missing, 'and')}. Run `wayside wire`.",
            )


def _report(compiled: "Compiled") -> Iterator[str]:
    from wayside.logic.explain import depends_on

    plan, logic = compiled.plan, compiled.logic
    counts = (len(plan.signals), "signal"), (len(plan.circuits), "circuit")
    yield f"{plan.name} ({plan.rulebook.name}): {', '.join(counted(*each) for each in counts)}\n"
    for name, signal in plan.signals.items():
        yield f"Signal {name}: {signal.kind}, facing {signal.facing}, {logic.masts[name]} mast"
        yield f"  shows       {', '.join(logic.aspects[name])}"
        yield from (f"  governs     {_path(route)}" for route in compiled.routes.of_signal[name])
        yield f"  depends on  {', '.join(depends_on(compiled, name)) or 'its operator alone'}"
    for switch in plan.switches.values():
        if switch.lock:
            yield from _lock(compiled, switch)
    yield ""
    for name, wiring in compiled.wirings.items():
        functions = counted(sum(lead.pin is not None for lead in wiring.leads.values()), "function")
        yield f"Location {name}: {wiring.board.title}, {functions}"


def _lock(compiled: "Compiled", switch: "Switch") -> Iterator[str]:
    from wayside.logic.explain import depends_on
    from wayside.logic.program import Timer
    from wayside.values import duration_text

    ends = compiled.plan.graph.nodes[switch.name]
    signals = {route.signal.name: None for end in ends for route in compiled.routes.over(end)}
    yield f"Lock {switch.name}: {switch.lock}"
    yield f"  drops       {', '.join(f'signal {name}' for name in signals) or 'no signal'}"
    wait = Bit.WAIT_OVER if switch.lock == "bolt" else Bit.RELEASE_TIME
    timer = compiled.logic.statements.get(wait.of(switch.name))
    if isinstance(timer, Timer):
        unless = (
            f", or less for a train on {switch.release_circuit}" if switch.release_circuit else ""
        )
        yield f"  waits       {duration_text(timer.milliseconds)}{unless}"
    yield f"  depends on  {', '.join(depends_on(compiled, switch.name)) or 'its wait alone'}"


def _path(route: "Route") -> str:
    end = f"{route.end.element.word} {route.end.name}" if route.end else "the end of the track"
    reversed_switches = f", over {', '.join(route.legs)} reversed" if route.legs else ""
    return f"{', '.join(route.circuits) or 'no circuit'}{reversed_switches}, to {end}"
