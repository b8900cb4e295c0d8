"""The one way to write a small plan in a test, to open it, and to move trains over it."""

import re
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest

from wayside import PlanError, Railroad
from wayside.compiler import compile_plan
from wayside.plan.reader import read_plan

ANN_ARBOR, JOINT_1927 = "ann-arbor-1960", "nyc-ri-1927"
NICKEL_PLATE, OHIO = "nickel-plate-1942", "nyc-ohio"


def track(name, traffic, layout, extra=""):
    """Elements are parted by ";" or new lines: `signal 2 kind="home", facing="east"; circuit A`."""
    rows = []
    for element in filter(None, map(str.strip, re.split(r"[;\n]", layout))):
        word, element_name, *options = element.split(maxsplit=2)
        rows.append("  { " + ", ".join([f'{word} = "{element_name}"', *options]) + " },\n")
    return f'[tracks.{name}]\ntraffic = "{traffic}"\n{extra}\nlayout = [\n{"".join(rows)}]\n'


def plan(rulebook, *tables, settings=""):
    return "\n".join([f'rulebook = "{rulebook}"', settings, *tables])


def plan_of(*tracks):
    """Each track is what `track` takes. The rulebook has home signals and power switches."""
    return plan(NICKEL_PLATE, *(track(*each) for each in tracks))


@cache
def compiled(text):
    return compile_plan(read_plan(Path("test.toml"), text=text))


def refusal(text):
    """The message of a plan's one error, and the line that it points at."""
    with pytest.raises(PlanError) as caught:
        compiled(text)
    (problem,) = caught.value.problems
    return problem.message, text.splitlines()[problem.line - 1]


def railroad(text, **options):
    return Railroad(compiled(text), **options)


def aspects(railroad, names):
    return [railroad.signal(name).aspect for name in names.split()]


def advance(railroad, circuits):
    """Move a short train from the first of these circuits to the last. Those behind clear."""
    names = circuits.split()
    railroad.circuit(names[0]).occupy()
    railroad.wait(2)
    for behind, ahead in pairwise(names):
        railroad.circuit(ahead).occupy()
        railroad.wait(2)
        railroad.circuit(behind).vacate()
        railroad.wait(6)


def blank(railroad, circuit, seconds):
    """Dirty wheels: an occupied circuit reads clear for a moment."""
    railroad.circuit(circuit).vacate()
    railroad.wait(seconds)
    railroad.circuit(circuit).occupy()


def spike(railroad, circuit, seconds):
    """An empty circuit reads occupied for a moment."""
    railroad.circuit(circuit).occupy()
    railroad.wait(seconds)
    railroad.circuit(circuit).vacate()


def restart(railroad, location="main"):
    railroad.location(location).power_off()
    railroad.wait(1)
    railroad.location(location).power_on()


def seen(railroad, seconds, read, step=0.05):
    """Every value that `read` gives during the next seconds."""
    values = set()
    for _ in range(round(seconds / step)):
        railroad.wait(step)
        values.add(read())
    return values


def obeys(railroad, switch, position):
    """Whether a power switch answers a call."""
    railroad.switch(switch).call(position)
    railroad.wait(4)
    return railroad.switch(switch).position == position


def clears(railroad, signal, **request):
    """Whether a home signal answers a request."""
    railroad.signal(signal).request(**request)
    railroad.wait(1)
    return railroad.signal(signal).aspect != "Stop"


def alarms(railroad, kind):
    return [event.text for event in railroad.events if event.kind == kind]
