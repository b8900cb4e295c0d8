import re
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wayside.plan.conditions import AllOf, AnyOf, State, parse_condition
from wayside.plan.reader import read_plan

PLAN = read_plan(
    "plan.toml",
    """
    rulebook = "nyc-ohio"
    inputs = { a = {}, b = {}, c = {}, "slide fence" = {}, "mp.3" = {} }
    [tracks.main]
    traffic = "east"
    layout = [{ signal = 12.5 }, { circuit = "A" }, { drawbridge = "Maumée" }, { road = "r" }]
    """,
)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a", State("a", "on")),
        ("mp.3", State("mp.3", "on")),
        ("NOT A.Clear", State("A", "occupied")),
        ("12.5.proceed", State("12.5", "proceed")),
        ("'slide fence'.off", State("slide fence", "off")),
        ("not not Maumée.open", State("Maumée", "open")),
        ("not (a and b)", AnyOf((State("a", "off"), State("b", "off")))),
        ("a or b and c", AnyOf((State("a", "on"), AllOf((State("b", "on"), State("c", "on")))))),
    ],
)
def test_meaning(text, meaning):
    assert parse_condition(text, PLAN) == meaning


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "ends too soon"),
        ("(a", '")"'),
        ("a b", '"and" or "or"'),
        ("a && b", 'Write "and"'),
        ("!a", 'Write "not"'),
        ("A", '"A.clear" or "A.occupied"'),
        ("r.warning", "has no state"),
        ("slide fence", "slide fence"),
        ("'slide fence", "Close the quotes"),
        ("\u2018a\u2019", "curly quotes"),
        ("__import__('os')", "there is no"),
        ("(" * 500 + "a" + ")" * 500, "16 deep"),
        (" and ".join(["(a or b)"] * 7), "too large"),
        ("a or " * 1000 + "a", "2000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_mistake(text, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        parse_condition(text, PLAN)


def holds(condition, states):
    if isinstance(condition, State):
        return states.get(condition.thing) == condition.state
    combine = all if isinstance(condition, AllOf) else any
    return combine(holds(part, states) for part in condition.parts)


@given(
    st.recursive(
        st.sampled_from("abc"),
        lambda part: (
            st.builds("not {}".format, part)
            | st.builds("({})".format, part)
            | st.builds("{} {} {}".format, part, st.sampled_from(["and", "or"]), part)
        ),
        max_leaves=7,
    )
)
def test_it_means_what_python_means_and_unknown_never_satisfies_it(text):
    condition = parse_condition(text, PLAN)
    for values in product([False, True], repeat=3):
        truths = dict(zip("abc", values, strict=True))
        states = {name: "on" if truth else "off" for name, truth in truths.items()}
        assert holds(condition, states) == eval(text, truths)
    assert not holds(condition, {})
