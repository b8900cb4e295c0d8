"""A sound plan after a few of the changes that its owner might make, wise or not."""

import tomllib
from itertools import count
from random import Random

from support.random_plans.evenings import evening_plan
from support.random_plans.text import plan_text

SIGNAL_OPTIONS = (
    *({"kind": kind} for kind in ("automatic", "absolute", "home", "distant")),
    *({option: True} for option in ("diverging", "advance", "overlap", "approach_locking", "key")),
)
SWITCH_OPTIONS = (
    *({"kind": kind} for kind in ("hand", "spring", "power", "dual-control")),
    *({"lock": lock} for lock in ("timed", "automatic", "bolt")),
    *({"diverges": way} for way in ("east", "west")),
    {"indicator": True},
)


def altered_plan(seed):
    return Alterations(seed).text()


class Alterations:
    def __init__(self, seed):
        self.dice = Random(f"altered {seed}")
        self.settings = tomllib.loads(evening_plan(seed))
        self.settings.pop("locations", None)
        self.tracks = self.settings.pop("tracks")
        self.names = (f"new{number}" for number in count())

    def text(self):
        changes = [self.add_circuit, self.add_signal, self.add_spur, self.take_out, self.move]
        changes += [self.take_up_a_track, self.change_signal, self.change_switch, self.open_to_both]
        for change in self.dice.choices(changes, k=self.dice.randint(1, 4)):
            change()
        return plan_text(self.tracks, **self.settings)

    def places(self, *words):
        """One at random, or none if the plan has no such element."""
        found = [
            (track["layout"], place)
            for track in self.tracks.values()
            for place, element in enumerate(track["layout"])
            if next(iter(element)) in words
        ]
        return self.dice.sample(found, min(1, len(found)))

    def add_circuit(self):
        for layout, place in self.places("circuit"):
            layout.insert(place + self.dice.randint(0, 1), {"circuit": next(self.names)})

    def add_signal(self):
        options = {"facing": self.dice.choice(["east", "west"])}
        options |= self.dice.choice(SIGNAL_OPTIONS[:3])
        for layout, place in self.places("circuit"):
            layout.insert(place, {"signal": next(self.names), **options})

    def add_spur(self):
        options = self.dice.choice(SWITCH_OPTIONS) | {
            "diverges": self.dice.choice(["east", "west"])
        }
        for layout, place in self.places("circuit"):
            layout.insert(place + 1, {"switch": next(self.names), **options})

    def take_out(self):
        for layout, place in self.places("signal", "circuit"):
            del layout[place]

    def move(self):
        for layout, place in self.places("signal", "switch", "diamond", "crossover", "road"):
            layout.insert(max(0, place + self.dice.choice([-2, -1, 1, 2])), layout.pop(place))

    def take_up_a_track(self):
        """The switches that led to it are left as spurs."""
        if len(self.tracks) > 1:
            del self.tracks[self.dice.choice(list(self.tracks)[1:])]

    def change_signal(self):
        for layout, place in self.places("signal"):
            layout[place] |= self.dice.choice(SIGNAL_OPTIONS)

    def change_switch(self):
        for layout, place in self.places("switch", "crossover"):
            layout[place] |= self.dice.choice(SWITCH_OPTIONS)

    def open_to_both(self):
        track = self.dice.choice(list(self.tracks.values()))
        for element in track["layout"]:
            if "signal" in element and track["traffic"] != "both":
                element.setdefault("facing", track["traffic"])
        track["traffic"] = "both"
