"""The allowed poses are those that the check accepts, which shares no code with them."""

import numpy as np
import pytest
from shapely import affinity
from shapes import laid, star

import nest
from nest.geometry.allowed import AllowedPoses
from nest.geometry.pose_rules import has_choices, has_pose_rules


def one_piece(rng):
    shape, is_half = affinity.scale(star(rng), 5, 5), bool(rng.random() < 0.4)
    matches = [
        {"point": rng.uniform(-3, 3, 2).tolist(), "axes": str(rng.choice(["x", "y", "xy"]))}
        for _ in range(rng.integers(3))
    ]
    shape = affinity.translate(shape, 0, -shape.bounds[1])
    part = nest.Part(
        "piece", shape, rotations="free", mirror=True, on_fold=is_half, matches=matches
    )
    repeat = {"x": 3, "y": 2.5, "origin": (0.3, -0.7), "tolerance": 0.5}
    folds = [["bottom"], ["top"], ["bottom", "top"]][rng.integers(3)]
    stock = nest.Stock("sheet", length=20, width=14, repeat=repeat, folds=folds)
    return nest.Job([part], stock, margin=0.4)


def test_a_pose_is_within_the_spans_just_if_the_check_accepts_it():
    rng, accepted = np.random.default_rng(0), 0
    for _ in range(60):
        job = one_piece(rng)
        (part,), (stock,), allowed = job.parts, job.stock, AllowedPoses(job)
        for _ in range(25):
            degrees = float(rng.choice([0, 180] if part.on_fold else [0, 90, 33]))
            mirrored, x = bool(rng.integers(2)), rng.uniform(0, 20)
            y = float(rng.choice([0, 14])) if part.on_fold else rng.uniform(0, 14)
            spans = allowed.spans(part, (degrees, mirrored), stock, {})
            is_within = spans is not None and all(
                span.at_least(at) == at <= span.high for span, at in zip(spans, (x, y), strict=True)
            )
            assert is_within == (not nest.check(laid(job, ("piece", x, y, degrees, mirrored))))
            accepted += is_within
            for end in ("low", "high") if spans else ():
                corner = [getattr(span, end) for span in spans]
                assert not nest.check(laid(job, ("piece", *corner, degrees, mirrored)))
    assert accepted > 100


@pytest.mark.parametrize(
    ("fields", "repeat", "binds", "is_shared"),
    [
        ({"matches": [{"point": (0, 0)}]}, None, False, False),
        ({"matches": [{"point": (0, 0), "axes": "y"}]}, {"x": 5}, False, False),
        ({"matches": [{"point": (0, 0)}]}, {"x": 5}, True, False),
        ({"matches": [{"point": (0, 0), "to": "seam"}]}, {"x": 5}, True, True),
        ({"matches": [{"point": (0, 0), "to": "seam"}], "quantity": 1}, {"x": 5}, False, False),
        ({"group": "A", "rotations": (0,)}, None, False, False),
        ({"group": "A"}, None, True, True),
    ],
)
def test_only_rules_that_bind_change_the_route(fields, repeat, binds, is_shared):
    part = nest.Part("piece", length=3, width=2, **{"quantity": 2} | fields)
    stock = nest.Stock("roll", width=9, repeat=repeat)
    job = nest.Job([part], stock, groups={"A": {"same_direction": True}})
    assert (has_pose_rules(job), has_choices(job)) == (binds, is_shared)
