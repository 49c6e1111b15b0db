from shapes import quick

import nest
from nest.geometry.problem import Problem
from nest.geometry.variants import variant_sets


def test_long_rods_are_tried_at_their_flattest_angle():
    rod = nest.Part("rod", length=2600, width=60, quantity=4, rotations="free")
    job = nest.Job([rod], nest.Stock("sheet", length=2440, width=1220))
    bounds = variant_sets(problem := Problem(job))[0].table["bounds"]
    assert (bounds[:, 2] - bounds[:, 0]).max() * problem.scale > 2439
    assert sum(sheet.count for sheet in quick(job, 1).sheets) == 1
