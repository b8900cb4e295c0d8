"""The watcher must not cry wolf."""

import pytest

from support.layouts import OHIO, plan, railroad, track
from wayside.faults.watcher import Watcher


@pytest.mark.parametrize(
    ("lock", "begin"),
    [('lock="bolt", release_time="30 s"', "open_bolt"), ('lock="timed"', "remove_padlock")],
)
def test_a_wait_lamp_is_held_to_its_own_switchs_wait(lock, begin):
    road = railroad(plan(OHIO, track("main", "east", f"signal 2; circuit A; switch spur {lock}")))
    watcher, switch = Watcher(road), road.switch("spur")
    road.wait(1)
    getattr(switch, begin)()
    road.wait(400)
    switch.throw()
    road.wait(1)
    watcher.look()
    assert switch.wait_over
    assert watcher.unsafe == []
