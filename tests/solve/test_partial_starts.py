"""Saved layouts that lack parts, and do not list them."""

from shapes import WEDGE, laid, quick

import nest


def test_a_material_that_is_left_no_stock_is_listed_as_unplaced():
    parts = [nest.Part(name, WEDGE, material=name, value=1) for name in ("oak", "ash")]
    job = nest.Job(parts, nest.Stock("sheet", length=4, width=4, quantity=1))
    layout = quick(laid(job, ("oak", 0, 0, 0, False, True)), 1)
    assert [each.part for each in layout.unplaced] == ["ash"]


def test_locked_parts_of_an_unfinished_kit_are_made_whole():
    part = nest.Part("tile", length=2, width=2, quantity=2, rotations=(0,))
    job = nest.Job([part], nest.Stock("sheet", length=9, width=2, quantity=1), objective="max-kits")
    assert quick(laid(job, *(("tile", x, 0, 0, False, True) for x in (0, 2, 4))), 1).kits == 2
