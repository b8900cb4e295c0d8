import pytest

from support.marked import assert_errors_as_marked
from wayside.rulebooks.reader import BUILT_IN, built_in_path, read_rulebook

BOOKS = {name: read_rulebook(built_in_path(name)) for name in BUILT_IN}
MINUTE = 60_000


def test_the_ann_arbor_has_its_eleven_aspects_and_no_diverging_approach():
    book = BOOKS["ann-arbor-1960"]
    assert {aspect.rule: aspect.name for aspect in book.aspects.values()} == {
        "281": "Clear",
        "282": "Approach Medium",
        "283": "Diverging Clear",
        "285": "Approach",
        "285A": "Approach Distant",
        "290": "Restricting",
        "290A": "Low Restricting",
        "291": "Stop and Proceed",
        "292": "Stop",
        "301": "Train Order Signal Clear",
        "302": "Train Order Signal Stop",
    }


def test_waits():
    ann_arbor, ohio = BOOKS["ann-arbor-1960"].waits, BOOKS["nyc-ohio"].waits
    assert (ann_arbor.electric_lock, ann_arbor.hand_switch) == (3 * MINUTE, 2 * MINUTE)
    assert (ohio.bolt_lock, ohio.hand_switch) == (5 * MINUTE, 5 * MINUTE)
    assert ann_arbor.after_unlock and not ohio.after_unlock


def test_medium_speed_differs_between_books():
    assert BOOKS["ann-arbor-1960"].speeds["medium"] == 25
    assert BOOKS["nickel-plate-1942"].speeds["medium"] == 35


@pytest.mark.parametrize(
    ("mast", "kind", "heads", "aspect"),
    [
        ("three-arm-home", "home", "red red red", "Stop"),
        ("three-arm-home", "home", "yellow red red", "Approach"),
        ("three-arm-home", "home", "red yellow red", "Medium Approach"),
        ("three-arm-home", "home", "red green red", "Medium Clear"),
        ("two-arm-distant", "automatic", "yellow green", "Approach Medium"),
        ("one-arm", "automatic", "red", "Stop and Proceed"),
        ("one-arm", "absolute", "red", "Stop"),
    ],
)
def test_the_1927_arms(mast, kind, heads, aspect):
    assert BOOKS["nyc-ri-1927"].read(mast, kind, tuple(heads.split())).name == aspect


@pytest.mark.parametrize("name", BUILT_IN)
def test_red_means_stay_except_on_an_automatic(name):
    book = BOOKS[name]
    worst = {
        (kind, book.most_restrictive(mast, kind).name)
        for mast in book.masts
        for kind in {"automatic", "absolute", "home"} & set(book.masts[mast].kinds)
    }
    assert worst == {("automatic", "Stop and Proceed"), ("absolute", "Stop"), ("home", "Stop")}


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_book_says_which_colours_are_not_its_own(name):
    assert "general practice" in BOOKS[name].colours


SOUND = """
waits = { electric_lock = "1 min", bolt_lock = "1 min" }
aspects.Clear = { speed = "normal", next = "normal" }
aspects.Approach = { speed = "normal" }
aspects.Stop = { speed = "stop" }
[masts.high]
kinds = ["home"]
"""
STOP = 'shows.Stop = ["red"]\n'


def test_a_mast_may_spell_an_aspect_in_any_letter_case(tmp_path):
    text = SOUND + 'shows.stop = ["red"]\nindications.stop = "Stay."'
    book = read_rulebook(tmp_path / "book.toml", text)
    assert book.read("high", "home", ("red",)).indication == "Stay."


@pytest.mark.parametrize(
    "text",
    [
        SOUND + STOP + 'shows.Claer = ["green"] # ! Did you mean "Clear"?',
        SOUND + STOP + 'shows.Clear = ["gren"] # ! Did you mean "green"?',
        SOUND + STOP + 'shows.Clear = ["green", "red"] # ! 2 heads',
        SOUND + 'shows.Stop = ["red", "red", "red", "red"] # ! one to three',
        SOUND + STOP + 'shows.Clear = ["red"] # ! looks like "Stop"',
        SOUND + STOP + 'shows.Clear = ["dark"] # ! all dark',
        SOUND + 'shows.Stop = ["green"] # ! shows green',
        SOUND + 'shows.Clear = ["green"] # ! no aspect whose speed is "stop" ! shows green',
        SOUND + STOP + 'shows.Clear = ["green"]\nshows.Approach = ["flashing green"] # ! stuck',
        SOUND + "shows = {} # ! shows nothing",
        SOUND.replace('"stop" }', '"halt" } # ! "restricted"') + STOP,
        SOUND.replace('"1 min" }', "60 } # ! a unit") + STOP,
        "format = 2 # ! Upgrade",
    ],
    ids=lambda text: text.partition("# ! ")[2].partition("\n")[0],
)
def test_a_wrong_rulebook_is_refused_at_its_line(text, tmp_path):
    assert_errors_as_marked(read_rulebook, tmp_path / "book.toml", text)
