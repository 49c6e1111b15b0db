import pytest
import shapely
from shapes import laid, quick

import nest


def plate_job(width):
    flaws = [nest.Flaw(shapely.box(15, 1, 16, 2), 2)]
    parts = [nest.Part("a", length=8, width=width, material="steel")]
    return nest.Job(parts, nest.Stock("plate", length=20, width=10, flaws=flaws), spacing=1)


def test_a_straight_rest_is_a_sheet_with_its_flaws_and_material():
    [rest] = nest.remnants(laid(plate_job(9), ("a", 0, 0)))
    assert (rest.length, rest.width) == pytest.approx((11, 10))
    assert (rest.quantity, rest.cost, rest.material) == (1, 0, "steel")
    assert [(flaw.polygon.bounds, flaw.grade) for flaw in rest.flaws] == [((6, 1, 7, 2), 2)]


def test_an_irregular_rest_keeps_the_spacing_and_takes_the_next_job():
    layout = laid(plate_job(4), ("a", 0, 0))
    [rest] = nest.remnants(layout)
    assert rest.polygon.area == pytest.approx(200 - 9 * 5)
    assert not quick(nest.Job(layout.job.parts, rest)).unplaced
    assert nest.remnants(layout, least_width=12) == []
