from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import shapely

import nest
from benchmarks.records import exact, separate

RECORDS = sorted(Path(exact.__file__).parent.glob("*.json"))
HAIR = Fraction(1, 10**30)
ELL = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 3], [0, 3]]
JOB = {
    "stock": [{"name": "roll", "width": 4}],
    "parts": [{"name": "ell", "quantity": 2, "rotations": [0, 180], "outline": ELL}],
}


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_a_record_holds_with_no_tolerance(shared, path):
    record = exact.read(path)
    job = shared / "jobs" / record["job"]
    percent = 100 * exact.utilization(exact.read(job), record["placements"])
    assert record["best_known"] < record["utilization"] <= percent
    placements = [nest.Placement(name, *map(float, pose)) for name, *pose in record["placements"]]
    layout = nest.Layout(nest.read(job), [nest.Sheet("roll", placements)])
    assert not nest.check(layout)
    assert 100 * layout.utilization == pytest.approx(float(percent))


def test_parts_may_touch():
    assert exact.utilization(JOB, [["ell", 0, 0, 0], ["ell", 2, 4, 180]]) == 1


@pytest.mark.parametrize(
    ("second", "fault"),
    [
        ([["ell", 2, 4 - HAIR, 180]], "overlap"),
        ([["ell", 0, 0, 0]], "overlap"),
        ([["ell", 2, 4 + HAIR, 180]], "leaves the roll"),
        ([["ell", 9, 0, 90]], "90.0 degrees"),
        ([], "not those of the job"),
    ],
)
def test_the_least_fault_is_found(second, fault):
    with pytest.raises(exact.Fault, match=fault):
        exact.utilization(JOB, [["ell", 0, 0, 0], *second])


def test_overlap_agrees_with_shapely_where_corners_and_edges_often_meet():
    rng, verdicts = np.random.default_rng(0), []
    while len(verdicts) < 400:
        rings = [rng.integers(0, 4, (5, 2)) + rng.integers(0, 3, 2) for _ in range(2)]
        first, second = map(shapely.Polygon, rings)
        if first.is_valid and second.is_valid:
            verdicts.append(first.relate_pattern(second, "2********"))
            rational = [[tuple(map(Fraction, point)) for point in r.tolist()] for r in rings]
            assert exact.overlap(*rational) == verdicts[-1]
    assert 50 < sum(verdicts) < 350


def test_parts_that_fill_the_width_are_shifted_to_an_exact_fit():
    wedge = {"name": "wedge", "quantity": 4, "rotations": [0, 180]}
    wedge["outline"] = [[0, 0], [3, 0], [0, 2]]
    job = {"stock": JOB["stock"], "parts": [wedge]}
    poses = np.array([[0, 0, 0], [3, 2, 180], [0, 2, 0], [3, 4, 180]], float)
    poses[1:, :2] -= 1e-7

    def utilization(digits):
        rows = [["wedge", *(Fraction(f"{each:.{digits}f}") for each in pose)] for pose in poses]
        return exact.utilization(job, rows)

    with pytest.raises(exact.Fault):
        utilization(9)
    shape = shapely.Polygon(wedge["outline"])
    outlines = [nest.Placement("wedge", *pose).apply(shape) for pose in poses.tolist()]
    poses[:, :2] += separate.shifts(outlines, 4, 1e-5)
    assert 0.9999 < utilization(9) < 1
    assert separate.shifts(outlines, 3.9, 1e-5) is None
