from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapes import ELL, WEDGE, assert_sound, on_roll, quick, star

import nest
from nest.model.layout import copies_in
from nest.strategies.windows.improver import SWEEPS


def many_stars(kinds, quantity, **settings):
    rng = np.random.default_rng(1)
    return [
        nest.Part(f"star {k}", star(rng, 6), quantity=quantity, **settings) for k in range(kinds)
    ]


def test_copies_of_one_part_lie_in_pairs():
    layout = quick(on_roll([nest.Part("wedge", WEDGE, quantity=600, rotations=(0, 180))], 20), 60)
    assert layout.utilization > 0.93  # Any triangle tiles the plane in pairs.
    assert_sound(layout)


@pytest.mark.parametrize("rotations", [(0, 180), (0, 90, 180, 270), "free"])
def test_trapezoids_do_as_well_as_a_grid_of_pairs(rotations):
    part = nest.Part("rib", [(0, 0), (10, 0), (6, 4), (0, 4)], quantity=None, rotations=rotations)
    stock = nest.Stock("sheet", length=250, width=105, quantity=1)
    layout = quick(nest.Job([part], stock, spacing=0.2, objective="max-value"), 10)
    # With the spacing, a pair takes 16.49 x 4.2.
    assert len(layout.placements) >= 2 * 15 * 25
    assert_sound(layout)


def test_one_good_sheet_is_repeated():
    parts = [nest.Part("ell", ELL, quantity=2000), nest.Part("wedge", WEDGE, quantity=3000)]
    layout = quick(nest.Job(parts, nest.Stock("sheet", length=15, width=10)))
    assert copies_in(layout) == {"ell": 2000, "wedge": 3000}
    assert len(layout.sheets) < 15 < max(sheet.count for sheet in layout.sheets)
    assert_sound(layout)


@pytest.mark.parametrize(("kinds", "quantity"), [(2, 220), (45, 10)])
def test_windows_gain_and_keep_every_rule(kinds, quantity):
    flaws = [nest.Flaw(shapely.Point(x, 4).buffer(0.7, 2)) for x in (5, 20)]
    stock = nest.Stock("roll", width=9, flaws=flaws)
    parts = many_stars(kinds, quantity, rotations=(0, 180), mirror=True)
    layout = quick(nest.Job(parts, stock, spacing=0.05, margin=0.1), 20, workers=2)
    assert layout.statistics.gains.keys() & set(SWEEPS)
    assert not layout.unplaced
    assert_sound(layout)


def test_a_large_layout_goes_on_with_its_locks():
    first = quick(on_roll(many_stars(3, 150, rotations="free"), 10), 3)
    placements = [replace(p, locked=k % 50 == 0) for k, p in enumerate(first.placements)]
    second = quick(nest.Layout(first.job, [nest.Sheet("roll", placements)]), 3)
    assert second.used_length <= first.used_length
    assert {p for p in placements if p.locked} <= set(second.placements)


def test_what_short_stock_leaves_out_is_listed():
    stock = nest.Stock("sheet", length=22, width=16, quantity=1)
    layout = quick(nest.Job(many_stars(2, 600), stock), 4)
    assert layout.utilization > 0.6
    assert len(layout.placements) + sum(each.quantity for each in layout.unplaced) == 1200


def test_the_dearer_part_fills_a_large_sheet():
    cheap, dear = (
        nest.Part(name, WEDGE, quantity=None, value=value, rotations=(0, 180))
        for name, value in (("cheap", 1), ("dear", 3))
    )
    stock = nest.Stock("sheet", length=60, width=30, quantity=1)
    layout = quick(nest.Job([cheap, dear], stock, objective="max-value"), 15)
    assert layout.value > 0.9 * 3 * 600


def test_fillers_go_in_the_gaps_of_a_large_layout():
    filler = nest.Part("tab", length=0.15, width=0.15, quantity=60, min_quantity=0)
    layout = quick(on_roll([*many_stars(3, 150), filler], 10), 25)
    assert copies_in(layout)["tab"] > 0
    assert_sound(layout)
