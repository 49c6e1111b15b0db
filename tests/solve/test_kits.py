from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapes import ELL, WEDGE, assert_sound, quick, star

import nest
from nest.model.layout import copies_in

KIT = [
    nest.Part("ell", ELL, rotations=(0, 180)),
    nest.Part("wedge", WEDGE, quantity=2, rotations=(0, 180)),
]


def kits_on(stock, parts=KIT, **settings):
    return nest.Job(parts, stock, objective="max-kits", **settings)


def sheet(length, width, quantity=1, **more):
    return nest.Stock("sheet", length=length, width=width, quantity=quantity, **more)


def assert_whole_kits(layout):
    assert layout.kits
    assert copies_in(layout) == {p.name: layout.kits * p.needed for p in layout.job.parts}
    assert_sound(layout)


def test_triangles_pair_up_and_tile_a_sheet():
    triangle = nest.Part("half", [(0, 0), (2, 0), (0, 1)], quantity=2, rotations=(0, 180))
    layout = quick(kits_on(sheet(30, 14), [triangle]), 30)
    assert layout.kits == 15 * 14
    assert_whole_kits(layout)


def test_few_kits_reach_the_bound_of_area():
    parts = [nest.Part("ell", ELL, rotations=(0, 180)), nest.Part("block", length=3, width=2)]
    layout = quick(kits_on(sheet(8, 6), parts), 20)
    assert (layout.kits, layout.statistics.stopped_by) == (4, "optimum")


@pytest.mark.parametrize("method", ["auto", "cluster"])
@pytest.mark.parametrize("rotations", ["free", (0, 180), (0,)])
def test_patterns_keep_every_rule(method, rotations):
    rng = np.random.default_rng(3)
    parts = [nest.Part(f"star {k}", star(rng, 6), rotations=rotations) for k in range(3)]
    flaw = nest.Flaw(shapely.Point(6, 6).buffer(1.5, 3))
    hide = nest.Stock("hide", [(0, 2), (17, 0), (18, 13), (9, 11), (1, 14)], flaws=[flaw])
    job = kits_on(replace(hide, quantity=1), parts, spacing=0.1, margin=0.2)
    layout = quick(job, 8, method=method)
    assert layout.utilization > (0.4 if method == "auto" else 0.15)
    assert_whole_kits(layout)


def test_auto_beats_the_cluster_and_repeats_itself():
    job = kits_on(sheet(50, 30))
    first, second = (quick(job, 15, workers=2, seed=4) for _ in range(2))
    assert first.sheets == second.sheets
    assert first.kits > quick(job, 5, method="cluster").kits


def test_many_equal_sheets_share_their_patterns():
    layout = quick(kits_on(sheet(12, 9, quantity=101)), 2)
    assert len(layout.sheets) <= 6
    assert layout.utilization > 0.65
    assert_whole_kits(layout)


def test_a_kit_may_need_two_materials():
    parts = [replace(KIT[0], material="steel"), replace(KIT[1], material="brass")]
    stock = [sheet(16, 12, material="steel"), replace(sheet(7, 4, material="brass"), name="b")]
    layout = quick(kits_on(stock, parts), 3)
    assert layout.kits in (3, 4)  # The brass has the area of 4.7.
    assert_whole_kits(layout)


def test_kits_for_a_saw():
    parts = [nest.Part("side", length=6, width=2, quantity=2), nest.Part("top", length=4, width=4)]
    layout = quick(kits_on(sheet(10, 4, quantity=7), parts, cuts="guillotine"))
    assert layout.kits == 7
    assert layout.cuts[0]


def test_going_on_keeps_locks_and_loses_no_kit():
    first = quick(kits_on(sheet(16, 12)))
    locked = replace(first.placements[0], locked=True)
    saved = nest.Layout(first.job, [nest.Sheet("sheet", [locked, *first.placements[1:]])])
    second = quick(saved)
    assert second.kits >= first.kits
    assert locked in second.placements


@pytest.mark.parametrize("side", [8, 60])
def test_a_part_that_fits_nowhere_is_named(side):
    beam = nest.Part("beam", [(0, 0), (2 * side, 0), (0, 0.1)])
    with pytest.raises(nest.InputError, match=r"not one kit fits: part .beam."):
        quick(kits_on(sheet(side, side), [*KIT, beam]))


@pytest.mark.parametrize("name", ["cheng_rao", "dagli", "swim"])
def test_the_built_in_kits_are_those_of_the_thesis(shared, name):
    job = nest.read(shared / "jobs" / "kits" / f"{name}_kit1.json")
    assert nest.datasets.load(f"{name}_kit") == replace(job, name=f"{name}_kit")


def test_endless_stock_is_refused():
    with pytest.raises(nest.InputError, match="max-kits has no end"):
        quick(kits_on(nest.Stock("roll", width=9)))
