import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from shapes import ELL, WEDGE, laid, on_roll

import nest

JOB = on_roll(
    [
        nest.Part("ell", ELL, quantity=3, min_quantity=2),
        nest.Part("wedge", WEDGE, rotations="free"),
        nest.Part("twin", WEDGE, rotations="free"),
        nest.Part("tile", length=2, width=1),
    ],
    10,
    units="mm",
)
PLACED = [("ell", 0, 0), ("ell", 5, 0), ("wedge", 0, 5), ("twin", 5, 5), ("tile", 10, 0)]
BEFORE = laid(JOB, *PLACED)


def changed(index, *placement):
    return laid(JOB, *PLACED[:index], *[placement] * bool(placement), *PLACED[index + 1 :])


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_placements_is_no_difference(seed):
    order = np.random.default_rng(seed).permutation(len(PLACED))
    assert nest.diff(BEFORE, laid(JOB, *(PLACED[k] for k in order))).same


def test_a_half_turn_that_covers_the_same_ground_is_no_difference():
    assert nest.diff(BEFORE, changed(4, "tile", 12, 1, 180)).same


@pytest.mark.parametrize(
    ("after", "kind", "part"),
    [
        (changed(1, "ell", 5.5, 0), "moved", "ell"),
        (changed(2, "wedge", 0, 5, 10), "turned", "wedge"),
        (changed(0), "vanished", "ell"),
        (changed(5, "ell", 8, 6), "appeared", "ell"),
    ],
)
def test_one_change_is_one_entry(after, kind, part):
    [change] = nest.diff(BEFORE, after).changes
    assert (change.kind, change.part) == (kind, part)


def test_tolerances():
    moved, turned = changed(1, "ell", 5.01, 0), changed(2, "wedge", 0, 5, 0.5)
    assert nest.diff(BEFORE, moved, tolerance=0.009)
    assert nest.diff(BEFORE, moved, tolerance=0.011).same
    assert nest.diff(BEFORE, turned, tolerance=0.1, angle_tolerance=0.4)
    assert nest.diff(BEFORE, turned, tolerance=0.1, angle_tolerance=0.6).same


def test_a_count_is_the_same_as_its_copies():
    job = nest.Job([nest.Part("ell", ELL, quantity=2)], nest.Stock("s", length=5, width=4))
    sheet = nest.Sheet("s", [nest.Placement("ell", 0, 0)])
    assert nest.diff(
        nest.Layout(job, [sheet] * 2), nest.Layout(job, [replace(sheet, count=2)])
    ).same


def test_the_command_tells_and_draws(run):
    BEFORE.save("a.json")
    changed(4, "tile", 14, 0).save("b.json")
    assert run("diff a.json a.json").status == run("diff a.json b.json --tolerance 5mm").status == 0
    outcome = run("diff a.json b.json -o diff.png -o diff.svg")
    # The parts cover 20 of 120, and then of 160.
    assert outcome.status == 1 and "1 moved" in outcome.out and "16.67% to 12.50%" in outcome.out
    assert has_alarm("diff.png")
    assert run("diff a.json none.json").status == 2


def test_check_draws_faults_where_there_are_some(run):
    BEFORE.save("a.json")
    assert run("check a.json -o fine.png").status == 0 and not has_alarm("fine.png")
    document = json.loads(Path("a.json").read_text())
    document["sheets"][0]["placements"][1]["x"] = 2
    Path("a.json").write_text(json.dumps(document))
    assert run("check a.json -o faults.png").status == 1 and has_alarm("faults.png")


def has_alarm(path):
    """Whether the upper part of a picture, clear of its key, shows the colour of changes."""
    pixels = imread(path)[..., :3]
    near = np.abs(pixels - np.array([0xD5, 0x5E, 0x00]) / 255).max(axis=2) < 0.02
    return near[: int(0.9 * len(near))].sum() > 50
