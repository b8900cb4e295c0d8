import json
import tomllib

import pytest
from jsonschema import Draft7Validator

from support.command import wayside
from wayside.plan.schema import plan_schema
from wayside.resources import PLAN_SCHEMA, STARTER_PLAN, example_plans

SCHEMA = json.loads(PLAN_SCHEMA.read_text(encoding="utf-8"))


def test_the_command_prints_a_valid_schema_that_matches_the_reader():
    Draft7Validator.check_schema(SCHEMA)
    assert json.loads(wayside("schema").out) == json.loads(plan_schema()), "run `make schema`"


@pytest.mark.parametrize("plan", [STARTER_PLAN, *example_plans()], ids=lambda p: p.stem)
def test_it_accepts_the_examples(plan):
    Draft7Validator(SCHEMA).validate(tomllib.loads(plan.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("lock =", "lcok ="),
        ('"timed"', '"timid"'),
        ("fast_clock = 1", "clear_delay = 3"),
        ('"pico"', '"uno"'),
        ('"GP2"', "true"),
    ],
)
def test_it_refuses_a_mistake(right, wrong):
    text = STARTER_PLAN.read_text(encoding="utf-8").replace(right, wrong)
    assert not Draft7Validator(SCHEMA).is_valid(tomllib.loads(text))
