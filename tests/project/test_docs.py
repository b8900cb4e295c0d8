"""The plans, code and commands that the manual shows are run, a page at a time.

- A toml block that begins `# NAME.toml` is saved under that name, and checked if it is a plan.
  Any other toml block must parse.
- A python block is run under pytest, unless it begins `# sketch`.
- In a sh block, a `wayside` command that needs no board and ends by itself is run. Any other
  must parse.
- A picture `pictures/NAME.svg` is the diagram of the page's NAME.toml. `make pictures` redraws it.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest
from typer.main import get_command

from support.command import wayside
from support.tools import ROOT
from wayside.cli import app
from wayside.plan.elements import ELEMENTS
from wayside.plan.tables import ExtraOutput, Location, Settings, Track
from wayside.resources import EXAMPLES
from wayside.rulebooks.model import Aspect, Mast, Rulebook, Waits
from wayside.values import keywords

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
RUN = {"new", "check", "prove", "simulate", "wire", "build", "schema", "rulebook"}
RUN |= {"diagram", "add-signals", "export-jmri"}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


PICTURES = [
    (page, name)
    for page in PAGES
    for name in re.findall(r"\]\(pictures/(\S+)\.svg\)", text_of(page))
]


def succeeds(*arguments):
    result = wayside(*arguments)
    assert result.status == 0, f"wayside {shlex.join(arguments)}\n{result.err}"


def run_commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        words = shlex.split(line.removeprefix("$ "), comments=True)
        if len(words) > 1 and words[0].rpartition("/")[2] == "wayside":
            if words[1] in RUN or words[1].startswith("-"):
                succeeds(*words[1:])
            else:
                get_command(app).commands[words[1]].make_context(words[1], words[2:])


@each_page
def test_what_a_page_shows_works(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    code = []
    for indent, language, indented in FENCE.findall(text_of(page)):
        block = re.sub(f"(?m)^{indent}", "", indented)
        if language == "toml":
            keys = tomllib.loads(block)
            if named := re.match(r"# (\S+\.toml)\n", block):
                (tmp_path / named[1]).write_text(block, encoding="utf-8")
                if "rulebook" in keys:
                    succeeds("check", named[1])
        elif language == "sh":
            run_commands(block)
        elif language == "python":
            compile(block, page.name, "exec")
            if not block.startswith("# sketch"):
                code.append(block)
    if code:
        code.append("def test_the_page_ran_to_its_end():\n    pass\n")
        (tmp_path / "test_page.py").write_text("\n".join(code), encoding="utf-8")
        command = [sys.executable, "-m", "pytest", "-q", "test_page.py"]
        result = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(("page", "name"), PICTURES, ids=[name for _, name in PICTURES])
def test_a_picture_is_current(page, name, tmp_path):
    blocks = (block for _, _, block in FENCE.findall(text_of(page)))
    plan, drawn = tmp_path / f"{name}.toml", tmp_path / f"{name}.svg"
    plan.write_text(next(b for b in blocks if b.startswith(f"# {name}.toml\n")), encoding="utf-8")
    succeeds("diagram", str(plan), "--out", str(drawn))
    picture = page.parent / "pictures" / drawn.name
    if os.environ.get("REDRAW"):
        picture.parent.mkdir(exist_ok=True)
        shutil.copy(drawn, picture)
    assert text_of(picture) == text_of(drawn), "run make pictures"


def leads_somewhere(page, link):
    file, _, section = link.partition("#")
    target = page.parent / file if file else page
    if not (section and target.exists()):
        return target.exists()
    headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", text_of(target)))
    return section in (re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)


@each_page
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!\w+:)([^)]+)", FENCE.sub("", text_of(page)))
    assert [link for link in links if not leads_somewhere(page, link)] == []


@pytest.mark.parametrize(
    ("page", "tables"),
    [
        ("reference/plan.md", (Settings, Track, Location, ExtraOutput, *ELEMENTS)),
        ("reference/rulebooks.md", (Rulebook, Waits, Aspect, Mast)),
    ],
    ids=["plan", "rulebook"],
)
def test_every_key_is_in_the_manual(page, tables):
    text = text_of(page)
    assert [key for table in tables for key in keywords(table) if f"`{key}`" not in text] == []


def test_every_command_and_option_is_in_the_manual():
    text = text_of("reference/commands.md")
    for name, command in get_command(app).commands.items():
        row = re.search(rf"^\| `wayside {name}\b.*", text, re.MULTILINE)
        assert row, name
        options = [option for parameter in command.params for option in parameter.opts]
        assert [word for word in options if word.startswith("--") and word not in row[0]] == []
