"""Two parts change places within a separation."""

import numpy as np
import pytest

import nest
from nest.compiled import kernel
from nest.geometry.problem import Problem
from nest.geometry.variants import variant_sets
from nest.sqp.model import ConvexPartsCache
from nest.strategies.separation.exchange import NO_PARTNER, exchange
from nest.strategies.separation.overlap_cost import overlap_cost
from nest.strategies.separation.overlap_state import (
    lift,
    new_poses,
    pose_of,
    put,
    put_all,
)
from nest.strategies.separation.placer import Placer
from nest.strategies.separation.worker import Setup


@kernel
def first_partner(maps, state, part):
    for _ in range(10):
        here = pose_of(state, part)
        lift(state, part)
        partner = exchange(maps, state, part, here, overlap_cost(maps, state, here, 1e9)[0])
        if partner != NO_PARTNER:
            return partner
        put(state, part, here)
    return NO_PARTNER


def two_slots(short, seed):
    """A fixed post leaves slots of 8 and 10. A part of 10 is in the first, and `short` beyond."""
    parts = [
        nest.Part("post", length=30, width=6, rotations=(0,)),
        nest.Part("long", length=10, width=6, rotations=(0,)),
        nest.Part("short", length=6, width=short, rotations=(0, 90)),
    ]
    problem = Problem(nest.Job(parts, nest.Stock("roll", width=6)))
    setup = Setup(problem, variant_sets(problem)[0], ConvexPartsCache(), None, 1, bool)
    placer = Placer(problem, setup.variants, setup.new_maps(), np.random.default_rng(seed))
    placer.set_stock(problem.sheet_types, [48 / problem.scale], 3)
    first = {kind.part.name: setup.variants.first[k] for k, kind in enumerate(problem.kinds)}
    table = placer.state.variants
    lying = next(v for v in range(first["short"], len(table)) if table["degrees"][v] == 90)
    poses = new_poses(3)
    poses["variant"] = first["post"], first["long"], lying
    poses["x"], poses["y"] = np.array([23, 5, 43]) / problem.scale, 3 / problem.scale
    put_all(placer.state, 0, poses, False)
    placer.state.status["fixed"] = 1
    return placer


@pytest.mark.parametrize("seed", range(3))
def test_each_part_gets_the_slot_that_it_fits(seed):
    placer = two_slots(8, seed)
    assert first_partner(placer.maps, placer.state, 1) == 2
    x = placer.state.poses["x"][:3] * placer.problem.scale
    assert x == pytest.approx([23, 43, 4], abs=1e-3)


def test_an_exchange_that_gains_nothing_leaves_all_as_it_was():
    placer = two_slots(10, 0)
    state = placer.state
    before = state.poses.tobytes(), state.boxes.tobytes(), state.price.tobytes()
    assert first_partner(placer.maps, state, 1) == NO_PARTNER
    assert (state.poses.tobytes(), state.boxes.tobytes(), state.price.tobytes()) == before
