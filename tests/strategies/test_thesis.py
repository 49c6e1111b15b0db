from types import SimpleNamespace

import numpy as np
import pytest
from shapes import WEDGE, assert_sound, mixed_job, on_roll, quick

import nest


@pytest.mark.parametrize("rotations", [(0, 180), "free"])
@pytest.mark.parametrize("method", ["sqp-swap", "sqp-insert", "slsqp-swap", "slsqp-insert"])
def test_each_method_keeps_the_rules_and_beats_stacked_boxes(method, rotations):
    job = mixed_job(rotations=rotations, spacing=0.03, margin=0.05)
    layout = quick(job, 4, method=method)
    assert_sound(layout)
    assert layout.utilization > layout.statistics.history[0][1]
    assert layout.statistics.sqp_calls >= 5


def test_a_single_part_has_nothing_to_swap_with():
    job = on_roll([nest.Part("wedge", WEDGE, rotations="free")], 2.1)
    assert_sound(quick(job, method="sqp-swap"))


def test_slsqp_that_returns_nonsense_does_no_harm(monkeypatch):
    def failing(cost, start, **_):
        return SimpleNamespace(x=np.full_like(start, np.nan), success=False)

    monkeypatch.setattr("scipy.optimize.minimize", failing)
    assert_sound(quick(mixed_job(), 3, method="sqp-swap"))
