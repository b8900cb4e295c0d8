"""The watcher raises no false alarm on any track or hardware, and the boards recover on it."""

from pathlib import Path

import pytest

from support.random_plans.evenings import evening_plan
from wayside import PlanError
from wayside.faults.campaign import hurried, run_campaign
from wayside.plan.reader import read_plan


@pytest.mark.soak
def test_faults_on_random_plans():
    run = 0
    # 86 has a power district over three boards, and 211 has opposing homes on a ring.
    for seed in *range(20), 86, 211:
        try:
            compiled = hurried(read_plan(Path("plan.toml"), evening_plan(seed)))
        except PlanError:
            continue
        run += 1
        assert run_campaign(compiled, 60, seed).failures == [], seed
    assert run >= 17
