import tomllib

import pytest

from wayside.files.editing import Editor, Keyword
from wayside.values import flattened

PINS = (Keyword("locations"), "main", Keyword("pins"))
NEW = {"A.clear": "GP1", "B.clear": "GP2", 'Mill "St.".bell': "GP3", "C.on": "4", "C.on.red": "5"}
LAYOUTS = {
    "nothing": "a = 1",
    "a comment last": "a = 1\n# the end",
    "header": '[locations.main.pins] # mine\nA.bell = "GP9" # loud\n\n# next\n[b]\nc = [\n1]\n',
    "empty header": "[locations.main.pins]\n[b]\n",
    "only the location": '[locations.main]\nboard = "pico"\n[locations.other]\n',
    "braces": '[locations.main]\npins = { A.bell = "GP9" }\n',
    "empty braces": "locations = { main = {} }\n",
    "braces for one thing": '[locations.main.pins]\nA = { bell = "GP9" }\n',
    "header for one thing": '[locations.main.pins.A]\nbell = "GP9"\n',
    "dotted": '[locations]\nmain.pins.A.bell = "GP9"\nother.board = """\n[pico]"""\n',
    "dotted at the top": 'locations.main.board = "pico"\n[b]\n',
    "capitals": '[Locations.main.PINS]\nA.bell = "GP9"\n',
}


def contents(text):
    return {key.lower(): value for key, value in flattened(tomllib.loads(text))}


@pytest.mark.parametrize("line_end", ["\n", "\r\n"], ids=["LF", "CRLF"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_keys_are_added_and_nothing_else_changes(layout, line_end):
    text = LAYOUTS[layout].replace("\n", line_end)
    editor = Editor(text, line_end)
    editor.add(PINS[:2], {"jmri": True})
    editor.add(PINS, NEW, dotted=True)
    result = editor.result()
    added = {f"locations.main.pins.{key.lower()}": pin for key, pin in NEW.items()}
    assert contents(result) == contents(text) | added | {"locations.main.jmri": True}
    letters = iter(result)
    assert all(letter in letters for letter in text)
    assert result.count("\n") == result.count(line_end)
