"""Parts that are equal but for rounding or a turn are nested as copies, and come back as given."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import affinity
from shapes import FRAME, assert_sound, on_roll, star

import nest
from nest.model.layout import copies_in
from nest.solve.compose import twins

OUTLINE = affinity.scale(shapely.Polygon(star(np.random.default_rng(1), 9)), 100, 100)


def twin(name, degrees=0, noise=0.0, seed=0, **fields):
    rng = np.random.default_rng(seed)
    points = np.array(affinity.rotate(OUTLINE, degrees).exterior.coords[:-1])
    points += rng.uniform(-noise, noise, points.shape) + rng.uniform(0, 900, 2)
    return nest.Part(name, points, **{"rotations": (0, 180)} | fields)


def families(*parts):
    found = twins.families_of(on_roll(parts, 600))
    return [sorted(each.part.name for each in family) for family in found]


@pytest.mark.parametrize(
    ("other", "is_twin"),
    [
        (twin("b", noise=0.01), True),
        (twin("b", 180, 0.01), True),
        (twin("b", 90, rotations=(90, 270)), True),
        (twin("b", 90), False),
        (twin("b", noise=2), False),
        (twin("b", rotations=(0,)), False),
        (twin("b", tilt=2), False),
        (twin("b", mirror=True), False),
        (twin("b", min_grade=2), False),
        (twin("b", quantity=3, min_quantity=1), False),
    ],
)
def test_twins_have_one_shape_and_the_same_rules(other, is_twin):
    assert families(twin("a"), other) == [["a", "b"]] * is_twin


@pytest.mark.parametrize("parts_in_holes", [False, True])
def test_holes_that_may_take_parts_are_not_covered(parts_in_holes):
    frames = [nest.Part(name, FRAME) for name in "ab"]
    job = on_roll(frames, 600, parts_in_holes=parts_in_holes)
    assert len(twins.families_of(job)) == (not parts_in_holes)


def test_napped_parts_that_lie_opposite_ways_are_no_twins():
    assert not families(twin("a", rotations=(0,)), twin("b", 180, rotations=(0,)))


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_each_twin_lies_within_its_cover_at_an_angle_of_its_own(mirror, seed):
    rng = np.random.default_rng(seed)
    parts = [twin(f"p{k}", 180 * k, 0.01, k, mirror=mirror, quantity=1 + k % 2) for k in range(4)]
    job = on_roll(parts, 600)
    (family,) = twins.families_of(job)
    cover = twins._cover(family)
    poses = [
        nest.Placement(cover.name, *rng.uniform(0, 500, 2), 180 * (k % 2), mirror and k > 2)
        for k in range(cover.needed)
    ]
    covers = nest.Layout(replace(job, parts=(cover,)), [nest.Sheet("roll", poses)])
    (sheet,) = twins._true_sheets(covers, {cover.name: family})
    assert copies_in(nest.Layout(job, [sheet])) == {part.name: part.needed for part in parts}
    for pose, true in zip(poses, sheet.placements, strict=True):
        outside = true.apply(job.part(true.part).polygon) - pose.apply(cover.polygon)
        assert outside.area < 1e-6
        assert true.rotation in (0, 180)
    assert cover.area < 1.003 * OUTLINE.area


@pytest.mark.parametrize(
    "stock", [nest.Stock("roll", width=600), nest.Stock("sheet", length=500, width=400)]
)
@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_job_of_twins_gives_every_part_its_own_name_and_outline(stock, noise):
    parts = [twin(f"p{k}", 180 * k, noise, k, quantity=1 + k % 3) for k in range(24)]
    job = nest.Job(parts, stock, spacing=2, margin=3)
    layout = nest.solve(job, 2.1, seed=1, workers=1)
    assert "twins, as the 24 kinds of part have only 1 shape" in layout.statistics.route
    assert_sound(layout)
    assert layout.job == job
    assert layout.statistics.stopped_by == "time"
    assert copies_in(layout) == {part.name: part.needed for part in parts}


def test_the_pieces_of_many_garments_are_twins_and_each_garment_lies_one_way():
    parts = [twin(f"p{k}", noise=0.01, seed=k, group=f"g{k // 8}") for k in range(80)]
    groups = {part.group: {"same_direction": True} for part in parts}
    layout = nest.solve(nest.Job(parts, nest.Stock("roll", width=900), groups=groups), 3, workers=1)
    assert "twins, as the 80 kinds of part have only 2 shapes" in layout.statistics.route
    ways = {(layout.job.part(each.part).group, each.rotation) for each in layout.placements}
    assert len(ways) == len(groups) and len(layout.placements) == len(parts)
    assert_sound(layout)
