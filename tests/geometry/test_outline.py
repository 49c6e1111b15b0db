import numpy as np
import pytest
import shapely
from shapes import FRAME, star

from nest.geometry.convex import convex_pieces
from nest.geometry.outline import grown, simplified, thinned


def curvy(seed):
    rng = np.random.default_rng(seed)
    return star(rng).buffer(0.1, quad_segs=24).difference(shapely.Point(0, 0).buffer(0.08))


@pytest.mark.parametrize("seed", range(12))
def test_a_simplified_outline_holds_the_true_one_and_gains_little(seed):
    polygon = curvy(seed)
    result = simplified(polygon, 0.002)
    assert polygon.difference(result).area < 1e-8
    assert result.area - polygon.area < 0.00201
    assert len(result.exterior.coords) < len(polygon.exterior.coords) / 2


@pytest.mark.parametrize("seed", range(12))
def test_a_thinned_outline_holds_the_true_one(seed):
    polygon = curvy(seed)
    result = thinned(polygon, 80)
    assert result.contains(polygon)
    assert len(result.exterior.coords) <= 80


@pytest.mark.parametrize("seed", range(12))
def test_a_grown_outline_keeps_the_whole_distance(seed):
    polygon = star(np.random.default_rng(seed))
    assert grown(polygon, 0.05).boundary.distance(polygon) == pytest.approx(0.05, abs=1e-4)
    assert grown(polygon, 0.05).boundary.distance(polygon) > 0.05 - 1e-8


@pytest.mark.parametrize("polygon", [FRAME, *map(curvy, range(4))])
def test_convex_pieces_tile_the_polygon(polygon):
    pieces = [shapely.Polygon([point for point, _ in piece]) for piece in convex_pieces(polygon)]
    assert shapely.area(shapely.convex_hull(pieces)).sum() == pytest.approx(polygon.area)
    assert shapely.union_all(pieces).symmetric_difference(polygon).area < 1e-12
