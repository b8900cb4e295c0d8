"""`wayside check`: is the plan sound, and what was derived from it?"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from wayside.commands import PlanArgument, warn

if TYPE_CHECKING:
    from wayside.compiler import Compiled
    from wayside.plan.routes import Route


def check(plan: PlanArgument) -> None:
    """Validate a plan, and print what each signal and lock depends on."""
    from wayside.compiler import compile_plan

    compiled = compile_plan(plan)
    print("\n".join(_report(compiled)))
    warn(compiled.warnings)
    warnings = len(set(compiled.warnings))
    print(f"\n{plan} is sound" + (f", with {_count(warnings, 'warning')}." if warnings else "."))


def _report(compiled: "Compiled") -> Iterator[str]:
    from wayside.program.explain import depends_on

    plan, logic = compiled.plan, compiled.logic
    counts = (len(plan.signals), "signal"), (len(plan.circuits), "circuit")
    yield f"{plan.name} ({plan.rulebook.name}): {', '.join(_count(*each) for each in counts)}\n"
    for name, signal in plan.signals.items():
        yield f"Signal {name}: {signal.kind}, facing {signal.facing}, {logic.masts[name]} mast"
        yield f"  shows       {', '.join(logic.aspects[name])}"
        yield from (f"  governs     {_path(route)}" for route in compiled.routes.of_signal[name])
        yield f"  depends on  {', '.join(depends_on(compiled, name)) or 'its operator alone'}"
    for name, switch in plan.switches.items():
        if switch.lock:
            yield f"Lock {name}: {switch.lock}"
            routes = (
                route for node in plan.graph.nodes[name] for route in compiled.routes.over(node)
            )
            signals = dict.fromkeys(f"signal {route.signal.name}" for route in routes)
            yield f"  drops       {', '.join(signals) or 'no signal'}"
            yield f"  depends on  {', '.join(depends_on(compiled, name)) or 'its time alone'}"
    yield ""
    for name, wiring in compiled.wirings.items():
        functions = _count(sum(lead.pin is not None for lead in wiring.leads.values()), "function")
        yield f"Location {name}: {wiring.board.title}, {functions}"


def _path(route: "Route") -> str:
    end = f"{route.end.element.word} {route.end.name}" if route.end else "the end of the track"
    reversed_switches = f", over {', '.join(route.legs)} reversed" if route.legs else ""
    return f"{', '.join(route.circuits) or 'no circuit'}{reversed_switches}, to {end}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}" + ("" if number == 1 else "s")
