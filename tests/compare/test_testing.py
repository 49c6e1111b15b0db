import subprocess
import sys

import pytest
from shapes import ELL, laid, on_roll

import nest
from nest.testing import assert_matches

JOB_AT = """
import nest

def test_plan(layout_baseline):
    job = nest.Job([nest.Part("tile", length=2, width=1)], nest.Stock("roll", width=4))
    layout_baseline(nest.Layout(job, [nest.Sheet("roll", [nest.Placement("tile", 0, {y})])]))
"""


def test_a_baseline_is_written_only_when_asked(tmp_path):
    job, path = on_roll([nest.Part("ell", ELL)], 10), tmp_path / "new" / "plan.json"
    first, moved = laid(job, ("ell", 0, 0)), laid(job, ("ell", 0, 1))
    with pytest.raises(AssertionError, match="no baseline"):
        assert_matches(first, path)
    assert_matches(first, path, update=True)
    with pytest.raises(AssertionError, match="1 moved"):
        assert_matches(moved, path)
    assert path.with_suffix(".diff.png").exists()
    assert_matches(moved, path, tolerance=1.5)
    assert [each.name for each in path.parent.iterdir()] == ["plan.json"]


def test_the_fixture_in_a_users_suite(tmp_path):
    def passes(y, *flags):
        (tmp_path / "test_shop.py").write_text(JOB_AT.format(y=y))
        command = [sys.executable, "-B", "-m", "pytest", *flags]
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0

    assert passes(0, "--nest-update") and passes(0) and not passes(1)
    assert (tmp_path / "baselines" / "test_shop" / "test_plan.diff.png").exists()
