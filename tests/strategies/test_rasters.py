"""The raster of costs that finds gaps, against shapely."""

import numpy as np
import pytest
import shapely
from shapes import WEDGE

import nest
from nest.compiled import kernel
from nest.geometry.problem import Problem
from nest.geometry.variants import variant_sets
from nest.sqp.model import ConvexPartsCache
from nest.strategies.separation import perturb
from nest.strategies.separation.overlap_state import new_poses, put_all
from nest.strategies.separation.placer import Placer
from nest.strategies.separation.rasters import can_scan, new_rasters, scan
from nest.strategies.separation.worker import Setup


@kernel
def cheapest(maps, state, rasters, variant):
    if not can_scan(state, rasters, variant):
        return 0.0, 0.0, -1.0
    pose, cost = scan(maps, state, rasters, variant)[0]
    return pose.x, pose.y, cost


def placer_for(*parts, seed=0, models=8):
    problem = Problem(nest.Job(parts, nest.Stock("roll", width=100)))
    setup = Setup(problem, variant_sets(problem)[0], ConvexPartsCache(), None, 1, bool)
    return Placer(problem, setup.variants, setup.new_maps(), np.random.default_rng(seed), models)


@pytest.mark.parametrize("seed", range(4))
def test_a_scan_finds_the_only_gap_wherever_it_moves(seed):
    tile = nest.Part("tile", length=20, width=20, quantity=29, rotations=(0,))
    placer = placer_for(tile, nest.Part("wedge", np.multiply(WEDGE, 4), rotations=(0,)), seed=seed)
    problem, rng = placer.problem, np.random.default_rng(seed)
    side, (tile, wedge) = 20 / problem.scale, np.argsort(-problem.areas)
    placer.set_stock(problem.sheet_types, [6 * side], 30)
    rasters = new_rasters(placer.stamps, len(placer.state.poses))
    centres = (np.indices((6, 5)).reshape(2, -1).T + 0.5) * side
    for gap in rng.permutation(30)[:12]:
        poses = new_poses(29)
        poses["variant"] = tile
        poses["x"], poses["y"] = np.delete(centres, gap, axis=0).T
        put_all(placer.state, 0, poses, False)
        x, y, cost = cheapest(placer.maps, placer.state, rasters, wedge)
        hole = shapely.box(*centres[gap] - side / 2, *centres[gap] + side / 2)
        found = shapely.affinity.translate(problem.kinds[wedge].polygon, x, y)
        assert cost == 0
        assert hole.buffer(placer.stamps.pitches[wedge]).contains(found)


def test_each_variant_scans_the_raster_of_a_model_of_its_own_sort():
    sorts = [(40, 4), (4, 40), (12, 12), (3, 3)]
    parts = [
        nest.Part(f"{sort} {step}", length=x + step / 50, width=y, rotations=(0,))
        for sort, (x, y) in enumerate(sorts)
        for step in range(6)
    ]
    placer = placer_for(*parts, models=len(sorts))
    stamps, names = placer.stamps, [kind.part.name for kind in placer.problem.kinds]
    models = stamps.models[stamps.model_of]
    assert len(set(models)) == len(sorts)
    assert [names[model][0] for model in models] == [name[0] for name in names]


def test_a_flip_turns_a_part_within_its_bounds():
    placer = placer_for(nest.Part("wedge", WEDGE, rotations=(0, 180)))
    poses = new_poses(1)
    poses["x"], poses["y"] = 3, 4
    flipped = perturb.flip(placer.state, poses, np.random.default_rng(0))
    rows = [placer.state.variants[each["variant"][0]] for each in (poses, flipped)]
    assert [row["degrees"] for row in rows] == [0, 180]
    moved = [flipped["x"][0] - 3, flipped["y"][0] - 4] * 2
    assert rows[1]["bounds"] + moved == pytest.approx(rows[0]["bounds"])
