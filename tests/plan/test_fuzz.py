"""Damaged input is read or refused. It never crashes a reader."""

import random
import re
from contextlib import suppress

import pytest

from wayside.errors import PlanError
from wayside.plan.conditions import parse_condition
from wayside.plan.elements import ELEMENTS
from wayside.plan.reader import read_plan
from wayside.plan.tables import Location, Settings, Track
from wayside.rulebooks.reader import built_in_path, read_rulebook
from wayside.values import keywords

PLAN = """
rulebook = "nyc-ohio"
directions = ["east", "west"]
inputs.fence = { at = "main" }
outputs.horn = { when = "A.occupied and not (fence or 1.reverse)" }
[tracks.main]
traffic = "both"
layout = [
  { mss = "p" },
  { signal = "2", facing = "east", kind = "home", requires = "fence" },
  { circuit = "A", length = "1 mi" },
  { switch = "1", kind = "power", motor = "servo", positions = { normal = 900 } },
  { crossover = "x", diverges = "east", lock = "timed", release_circuit = "A" },
  { circuit = "B", at = "far" },
  { road = "r", gates = true, approach = ["A"] },
  { diamond = "d", target = "vertical" },
]
[tracks.branch]
traffic = "west"
layout = [
  { switch = "1" },
  { circuit = "C" },
  { crossover = "x" },
  { diamond = "d", target = "horizontal" },
  { end_of_block = "e" },
]
[locations.main]
board = "pico"
levers = ["2"]
devices.x1 = { chip = "mcp23017", sda = "GP4", scl = "GP5" }
pins.A.clear = "GP2"
"""
KEYS = sorted({key for table in (*ELEMENTS, Settings, Track, Location) for key in keywords(table)})
ODD_VALUES = ['""', "[]", "{}", "[[]]", "[{}]", "{ a = 1 }", "true", "-1", "0", "nan", "1e999"]
ODD_VALUES += ["1979-05-27", "07:32:00", '"\\u0000"', '" "', "9" * 30, '["a", 1]', '"both"']
VALUE = r'(?<== )(?:"[^"]*"|\w+|\[[^\[\]]*\]|\{[^{}]*\})'
KEY = r"\w+(?= =)"


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        pattern, others = chance.choice(
            [(VALUE, ODD_VALUES), (VALUE, []), (KEY, KEYS), (KEY, []), (r".*\n", [""])] * 3
            + [(r".*\n", [])] * 4
            + [(r"(?s).", "[]{}\"'=,.#\n\\\u201c")]
        )
        matches = list(re.finditer(pattern, text))
        start, end = chance.choice(matches).span()
        text = text[:start] + chance.choice(others or [match[0] for match in matches]) + text[end:]
    return text


@pytest.mark.parametrize(
    ("read", "text", "rounds"),
    [(read_plan, PLAN, 600), (read_rulebook, built_in_path("nyc-ri-1927").read_text(), 200)],
    ids=["plan", "rulebook"],
)
def test_a_damaged_file_is_read_or_refused_at_one_of_its_lines(read, text, rounds, tmp_path):
    chance = random.Random(1)
    accepted = 0
    for _ in range(rounds):
        sample = damaged(text, chance)
        try:
            read(tmp_path / "file.toml", sample)
            accepted += 1
        except PlanError as error:
            assert error.problems
            assert all(1 <= problem.line <= sample.count("\n") + 1 for problem in error.problems)
    assert 0 < accepted < rounds


def test_a_jumbled_condition_is_read_or_refused():
    plan = read_plan("plan.toml", PLAN)
    words = ["and", "or", "not", "(", ")", "fence", "A.clear", "'x'.normal", *"'\".&!é\t"]
    chance = random.Random(1)
    accepted = []
    for _ in range(5000):
        text = chance.choice([" ", ""]).join(chance.choices(words, k=chance.randint(0, 7)))
        with suppress(ValueError):
            parse_condition(text, plan)
            accepted.append(text)
    assert accepted
    assert all(text.count("(") == text.count(")") for text in accepted)
