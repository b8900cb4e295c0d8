"""Files that say, in a comment on each wrong line, what its error must mention."""

import re

import pytest

from wayside.errors import PlanError


def assert_errors_as_marked(read, path, text):
    """`# ! words & more words` marks one error, and a further `!` another. No others may come."""
    path.write_text(text, encoding="utf-8")
    with pytest.raises(PlanError) as caught:
        read(path)
    unmatched = list(caught.value.problems)
    for number, line in enumerate(text.split("\n"), 1):
        for mark in re.split(" ! ", line.partition("#")[2])[1:]:
            found = [
                problem
                for problem in unmatched
                if (problem.file, problem.line) == (str(path), number)
                and all(words in problem.message for words in mark.split(" & "))
            ]
            assert found, f"nothing at line {number} says {mark}:\n{caught.value}"
            unmatched.remove(found[0])
    assert not unmatched
