import math
import pickle

import pytest
import shapely
from shapes import ELL, FRAME, on_roll

import nest
from nest.model import limits


def test_a_part_is_the_same_from_shapely_or_points_closed_or_not():
    parts = [nest.Part("a", given) for given in (ELL, [*ELL, ELL[0]], shapely.Polygon(ELL))]
    assert parts[0] == parts[1] == parts[2]
    assert (parts[0].area, parts[0].size) == (6, (4, 3))


def test_holes_are_left_out_of_the_area():
    assert nest.Part("frame", FRAME).area == 36


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"outline": [(0, 0), (2, 2), (2, 0), (0, 2)]}, r"crosses or touches itself near \(1, 1\)"),
        ({"outline": []}, "is empty"),
        ({"outline": [(0, 0), (1, 1), (2, 2)]}, "no area"),
        ({"outline": [(0, 0), (1, math.nan), (0, 2)]}, "point 2 .* finite"),
        ({"outline": ELL, "quantity": -1}, "quantity must be 1 or more"),
        ({"outline": ELL, "quantity": 1.5}, "whole number"),
        ({"outline": ELL, "quantity": True}, "must be a number"),
        ({"outline": ELL, "rotations": []}, "rotations is empty"),
        ({"outline": ELL, "length": 2}, "both"),
        ({"outline": ELL, "holes": [[(5, 5), (6, 5), (6, 6)]]}, "hole 1 is not inside"),
        ({"length": 0, "width": 1}, "length must be more than 0"),
        ({}, "no shape"),
    ],
)
def test_a_bad_part_is_named_with_its_fault(fields, message):
    with pytest.raises(nest.InputError, match=f"part 'rib': .*{message}"):
        nest.Part("rib", **fields)


def test_a_duplicate_name_is_refused():
    with pytest.raises(nest.InputError, match="2 parts have the name 'a'"):
        nest.Job([nest.Part("a", ELL), nest.Part("a", FRAME)])


def test_too_many_parts_are_refused():
    with pytest.raises(nest.InputError, match=f"the limit is {limits.PARTS:,}"):
        nest.Job([nest.Part("a", ELL, quantity=limits.PARTS + 1)])


def test_a_job_survives_pickling():
    job = on_roll([nest.Part("a", FRAME)], 20, units="mm")
    assert pickle.loads(pickle.dumps(job)) == job
