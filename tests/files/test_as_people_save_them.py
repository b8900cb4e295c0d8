import codecs
import os
import unicodedata

import pytest

from support.marked import assert_errors_as_marked
from wayside.errors import PlanError, WaysideError
from wayside.files.text import LARGEST_FILE, write_atomically
from wayside.plan.reader import read_plan
from wayside.plan.tables import Track
from wayside.rulebooks.reader import built_in_path, read_rulebook
from wayside.values import duration_text, parse_duration

CLEAN = """# Montréal
name = "Côte St. Luc"
rulebook = "nyc-ohio"
time_lock = "3 min"

[tracks."voie côtière"]
traffic = "east"
layout = [
  { signal = "É1", kind = "home", mast = "two-head-home", advance = true, head = "colour-light" },
  { circuit = "Rue A" },
  { switch = "s", kind = "dual-control" },
]

[locations.main]
board = "pico"
pins."É1".second.red = "GP2"
"""
SHOUTED = (
    "rulebook nyc-ohio time_lock tracks traffic east layout signal kind circuit switch two-head "
    "home mast advance true dual-control locations board pico pins second red"
)


def shouted(text):
    for word in SHOUTED.split():
        text = text.replace(word, word.upper())
    return text


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big end first": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16, unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "accents apart": lambda text: unicodedata.normalize("NFD", text).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "tabs": lambda text: text.replace(" = ", "\t=\t").encode(),
    "3 minutes": lambda text: text.replace("3 min", "3 Minutes").encode(),
}
RESPELLED = {
    "capitals": lambda text: shouted(text).encode(),
    "other spellings": lambda text: (
        text.replace("colour-light", "color light").replace("dual-", "dual_").encode()
    ),
}


def railroad(plan):
    return plan.settings.time_lock, plan.name, plan.rulebook, plan.tracks, plan.locations


@pytest.mark.parametrize("form", SAVED | RESPELLED)
def test_a_plan_is_the_same_however_it_is_saved(form, tmp_path):
    path = tmp_path / "my réseau.toml"
    path.write_bytes((SAVED | RESPELLED)[form](CLEAN))
    plan = read_plan(path)
    assert railroad(plan) == railroad(read_plan(path, CLEAN))
    assert plan.problem("Rue A", "").line == 10
    assert plan.line_of(("locations", "main", "pins", "É1.second.red")) == 16


@pytest.mark.parametrize("form", SAVED)
def test_a_rulebook_is_the_same_however_it_is_saved(form, tmp_path):
    original = built_in_path("ann-arbor-1960")
    text = original.read_text().replace('"red"', '"Red"').replace("speed =", "Speed =")
    (tmp_path / "book.toml").write_bytes(SAVED[form](text.replace("normal", "NORMAL")))
    assert read_rulebook(tmp_path / "book.toml") == read_rulebook(original)


@pytest.mark.parametrize(
    ("text", "milliseconds"),
    [
        ("3 minutes", 180_000),
        ("3min", 180_000),
        ("2.5 MIN", 150_000),
        ("1\u00a0sec.", 1000),
        ("1.1 s", 1100),
        (".0001 s", 1),
        ("0 s", 0),
        ("24 h", 86_400_000),
    ],
)
def test_durations(text, milliseconds):
    assert parse_duration(text) == milliseconds
    assert parse_duration(duration_text(milliseconds)) == milliseconds


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (3, "unit"),
        ("3 m", "ambiguous"),
        ("1,500 s", "comma"),
        ("3:00", "unit"),
        ("-1 s", "negative"),
        ("25 h", "24 h"),
    ],
)
def test_doubtful_durations_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_duration(text)


@pytest.mark.parametrize(("typed", "feet"), [("50", 50), ('"0.5 mi"', 2640), ('"304.8m"', 1000)])
def test_lengths(typed, feet):
    text = CLEAN.replace('"Rue A"', f'"Rue A", length = {typed}')
    assert read_plan("plan.toml", text).circuits["Rue A"].length == feet


def test_speeds():
    assert Track(traffic="east", layout=(), speed="100 km/h").speed == pytest.approx(62.137, 1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "name = \u201cMill\u201d # ! curly quotes\nat = \u2018mill\u2019 # ! curly quotes",
        'name = "Mill\u201d # ! curly quotes',
        "a = 3 min # ! in quotes\nb = 1\nb = 2 # ! given twice",
        "a = [\n{ b = 1 }\n{ b = 2 } # ! missing comma\n]",
        "a = [\n{ b = east }, # ! has no quotes\n{ b = 2 },\n{ b = west }, # ! has no quotes\n]",
        "[tracks.east main] # ! name with spaces",
        "[tracks.côte] # ! needs quotes",
        "a\u200b = 1 # ! zero width space",
        "```toml # ! backquotes",
        'a = "books\\mine.toml" # ! backslash',
        "[a]\n[a] # ! declared twice",
        "\na = " + "[" * 5000 + " # ! nested more than 20",
        "a." * 5000 + "a = 1 # ! nested more than 20",
        "\na = 0x" + "f" * 5000 + " # ! over 200 long",
    ],
    ids=lambda text: ascii(text[:24]),
)
def test_what_is_not_toml_gets_its_cause(text, tmp_path):
    assert_errors_as_marked(read_plan, tmp_path / "plan.toml", text)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"{\\rtf1\\ansi name", "word processor"),
        (b"name = 1\n\x00", "zero byte"),
        (b"name = '\x81'", "Save the file as UTF-8"),
        ('name = "é"\n'.encode() + "# é".encode("cp1252"), "mixes"),
        ('name = "Тверь"'.encode("cp1251"), "unknown code page"),
        (codecs.BOM_UTF16_LE + b"a", "not utf-16"),
        (b"#" * (LARGEST_FILE + 1), "the limit is 8 MB"),
    ],
    ids=range(7),
)
def test_what_is_not_text_gets_its_cause(data, cause, tmp_path):
    (tmp_path / "plan.toml").write_bytes(data)
    with pytest.raises(PlanError, match=cause):
        read_plan(tmp_path / "plan.toml")


def test_a_wrong_path_gets_its_cause(tmp_path):
    (tmp_path / "plan.toml.txt").touch()
    with pytest.raises(PlanError, match=r'Did you mean "plan\.toml\.txt"'):
        read_plan(tmp_path / "plan.toml")
    with pytest.raises(PlanError, match="folder"):
        read_plan(tmp_path)


def test_a_write_that_fails_leaves_the_file_as_it_was(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.toml"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(WaysideError, match="No space left"):
        write_atomically(path, b"new")
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_write_keeps_links_and_permissions(tmp_path):
    path, link = tmp_path / "plan.toml", tmp_path / "link.toml"
    path.touch(0o640)
    link.symlink_to(path)
    write_atomically(link, b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o640)
    assert link.is_symlink()
