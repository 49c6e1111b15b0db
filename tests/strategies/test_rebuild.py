import pytest
from shapes import assert_sound, mixed_job, quick

from nest.strategies.search import default


@pytest.mark.parametrize("seed", range(3))
def test_rebuilding_alone_shortens_a_roll_and_drops_no_part(monkeypatch, seed):
    monkeypatch.setattr(default.Search, "_rush", lambda _: iter(()))
    monkeypatch.setattr(default.Search, "_refine", lambda _: iter(()))
    monkeypatch.setattr(default.Search, "_open_moves", lambda _: {})
    job = mixed_job(seed, spacing=0.02)
    layout = quick(job, 6)
    monkeypatch.setattr(default, "SEARCH", default.SEARCH._replace(idle_rebuilds=0))
    assert_sound(layout)
    assert len(layout.placements) == 12
    assert layout.utilization > quick(job, 6).utilization
