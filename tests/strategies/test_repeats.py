from itertools import combinations, product

import numpy as np
import pytest
import shapely
from scipy.optimize import linprog
from shapely import affinity
from shapes import on_roll, star

import nest
from nest.geometry.angles import is_allowed
from nest.geometry.problem import Problem
from nest.sqp.highs import solved_linear
from nest.strategies.repeats.rows import row_cells


def rows_of(part):
    problem = Problem(on_roll([part], 100))
    kind = problem.kinds[0]
    return kind, row_cells(problem.sheet_types[0], 0, kind, kind.polygon)


@pytest.mark.parametrize("rotations", [(0,), (30, 210), (0, 90, 180, 270), "free"])
@pytest.mark.parametrize("seed", range(5))
def test_rows_touch_and_do_not_overlap(seed, rotations):
    part = nest.Part("star", star(np.random.default_rng(seed), 5 + seed), rotations=rotations)
    kind, cells = rows_of(part)
    for cell in cells:
        assert all(is_allowed(part, degrees) for degrees in cell.parts.degrees)
        hulls = [
            affinity.translate(
                affinity.rotate(kind.polygon.convex_hull, degrees, origin=(0, 0)),
                *np.array(steps) @ cell.vectors + (x, y),
            )
            for steps in product(range(2), repeat=2)
            for x, y, degrees in zip(cell.parts.x, cell.parts.y, cell.parts.degrees, strict=True)
        ]
        shrunk = shapely.buffer(hulls, -1e-9)
        assert not any(a.intersects(b) for a, b in combinations(shrunk, 2))
        assert hulls[0].distance(hulls[1]) < 1e-9


def test_a_row_of_any_triangle_wastes_nothing():
    kind, cells = rows_of(nest.Part("triangle", [(0, 1), (7, 0), (3, 5)], rotations="free"))
    assert cells[0].area == pytest.approx(2 * kind.area)


@pytest.mark.parametrize("seed", range(5))
def test_values_and_prices_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    costs, limits = rng.normal(size=8), rng.uniform(1, 2, 5)
    matrix = rng.random((5, 8)) * (rng.random((5, 8)) < 0.7)
    matrix[seed] = 0
    values, prices = solved_linear(costs, matrix, limits, np.zeros(8), np.full(8, 3.0))
    known = linprog(costs, matrix, limits, bounds=(0, 3))
    assert values == pytest.approx(known.x)
    assert prices == pytest.approx(-known.ineqlin.marginals)
