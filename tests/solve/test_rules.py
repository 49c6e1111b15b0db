"""Rules that meet: each answer is worked out by hand."""

from dataclasses import replace

import pytest
import shapely
from shapes import WEDGE, assert_sound, placed_by_shapely, quick

import nest
from benchmarks.mixed import verdict

SAME_SHEET = {"same_sheet": True}


def tile(name, length, width=None, **more):
    return nest.Part(name, length=length, width=width, **more)


def sheets_of(layout):
    return sum(sheet.count for sheet in layout.sheets)


@pytest.mark.parametrize("seed", range(60))
def test_a_random_job_of_any_fields_is_nested_or_rightly_refused(seed):
    assert verdict(seed, seconds=0.05) in ("valid", "refused")


@pytest.mark.parametrize("cuts", ["any", "guillotine"])
def test_an_offcut_too_small_for_any_part_is_passed_over(cuts):
    stock = [
        nest.Stock("stub", length=50, width=9, quantity=1),
        nest.Stock("big", length=600, width=400),
    ]
    layout = quick(nest.Job([tile("door", 300, 200, quantity=4)], stock, cuts=cuts))
    assert [(sheet.stock, sheet.count) for sheet in layout.sheets] == [("big", 1)]


def test_remnants_serve_the_next_job():
    bar = nest.Stock("bar", length=6000)
    left = nest.remnants(quick(nest.Job([tile("rail", 1100, quantity=5)], bar)), 100)
    layout = quick(nest.Job([tile("post", 1200, quantity=4)], [*left, bar]))
    assert left and [sheet.stock for sheet in layout.sheets] == ["bar"]


def test_shared_stock_goes_to_the_material_that_needs_it():
    # Each alone prefers the cheap middle sheet. Only one of the six ways to share places all.
    sizes = {"small": (100, 3), "middle": (200, 1), "large": (300, 2)}
    stock = [nest.Stock(n, length=s, width=s, cost=c, quantity=1) for n, (s, c) in sizes.items()]
    parts = [tile(name, size - 10, size - 10, material=name) for name, (size, _) in sizes.items()]
    layout = quick(nest.Job(parts, stock))
    assert {(s.stock, s.placements[0].part) for s in layout.sheets} == {(n, n) for n in sizes}


def test_one_sheet_for_two_materials_goes_to_the_larger_order():
    parts = [tile("back", 60, 40, material="mdf"), tile("side", 60, 40, quantity=2, material="oak")]
    layout = quick(nest.Job(parts, nest.Stock("sheet", length=280, width=207, quantity=1)))
    assert [(each.part, each.reason) for each in layout.unplaced] == [("back", "the stock ran out")]


def test_a_target_is_not_met_while_parts_that_fit_are_left_out():
    parts = [tile("oak", 10, 10, material="oak"), tile("giant", 99, 99, material="oak")]
    parts.append(nest.Part("ash", WEDGE, quantity=9, material="ash"))
    flawed = nest.Stock(
        "sheet", length=10, width=11, flaws=[nest.Flaw(shapely.box(0, 10.5, 1, 11))]
    )
    layout = quick(nest.Job(parts, flawed), target=0.01)
    assert [each.part for each in layout.unplaced] == ["giant"]
    assert layout.statistics.stopped_by == "target"


@pytest.mark.parametrize("cuts", ["any", "guillotine"])
def test_a_part_that_fits_only_diagonally_is_cut(cuts):
    board = nest.Stock("board", length=2440, width=1220, quantity=1)
    rod = tile("rod", 2600, 60, rotations="free")
    assert quick(nest.Job([rod], board, objective="max-value", cuts=cuts)).value == 156_000


def test_diagonal_parts_share_their_sheet():
    parts = [tile("rod", 2600, 60, quantity=4, rotations="free"), tile("tag", 50, 40, quantity=300)]
    layout = quick(nest.Job(parts, nest.Stock("board", length=2440, width=1220), spacing=2), 1)
    assert sheets_of(layout) == 1 and not layout.unplaced


@pytest.mark.parametrize("cuts", ["any", "guillotine"])
def test_clearance_adds_to_spacing_margin_and_the_neighbours(cuts):
    parts = [tile("a", 100, 100, clearance=50), tile("b", 100, 100, clearance=7)]
    job = nest.Job(parts, nest.Stock("roll", width=210), spacing=3, margin=5, cuts=cuts)
    assert quick(job).used_length == pytest.approx(5 + 200 + 3 + 114 + 5)


def test_clearance_on_a_bar():
    parts = [tile("hot", 100, quantity=2, clearance=10)]
    [bar] = quick(nest.Job(parts, nest.Stock("bar", length=243), spacing=3)).sheets
    assert sorted(each.x for each in bar.placements) == [10, 133]


@pytest.mark.parametrize("clearance", [0.2, 30])
def test_shapes_keep_their_clearance_and_little_more(clearance):
    parts = [nest.Part("wedge", WEDGE, quantity=4, clearance=clearance)]
    layout = quick(nest.Job(parts, nest.Stock("roll", width=5 + 4 * clearance)), 3)
    polygons = list(placed_by_shapely(layout, layout.sheets[0]))
    nearest = min(a.distance(b) for k, a in enumerate(polygons) for b in polygons[:k])
    assert 2 * clearance - 1e-5 <= nearest < 2.4 * clearance


@pytest.mark.parametrize("form", ["any", "guillotine", "bars"])
def test_groups_lie_whole_on_one_sheet_each(form):
    # Free of the rule they fill two sheets, as 6 + 4 and 2 + 4 + 4. No two groups share one.
    width, lengths = None if form == "bars" else 10, {"a": (6, 2), "b": (4, 4), "c": (4,)}
    parts = [
        tile(f"{name}{k}", length, width, group=name)
        for name, own in lengths.items()
        for k, length in enumerate(own)
    ]
    stock, cuts = nest.Stock("sheet", length=10, width=width), form.replace("bars", "any")
    job = nest.Job(parts, stock, cuts=cuts, groups=dict.fromkeys(lengths, SAME_SHEET))
    layout = quick(job)
    assert sorted(sorted({p.part[0] for p in s.placements}) for s in layout.sheets) == [
        ["a"],
        ["b"],
        ["c"],
    ]
    assert sheets_of(quick(replace(job, groups={name: {} for name in lengths}))) == 2


def test_loose_parts_fill_the_sheets_of_groups():
    parts = [tile(name, 4, 10, quantity=2, group=name) for name in "ab"]
    parts.append(tile("loose", 2, 5, quantity=4))
    job = nest.Job(
        parts, nest.Stock("s", length=10, width=10), groups=dict.fromkeys("ab", SAME_SHEET)
    )
    layout = quick(job)
    assert sheets_of(layout) == 2 and layout.utilization == pytest.approx(1)
    assert_sound(layout)


def test_loose_parts_that_miss_the_roll_of_a_group_go_on_other_stock():
    parts = [tile("side", 4, 4, quantity=2, group="box"), tile("lid", 9, 9)]
    stock = [nest.Stock("roll", width=5), nest.Stock("sheet", length=10, width=10)]
    assert not quick(nest.Job(parts, stock, groups={"box": SAME_SHEET})).unplaced


def test_a_group_too_large_for_any_sheet_is_named():
    sheet, groups = nest.Stock("sheet", length=10, width=10), {"hood": SAME_SHEET}
    with pytest.raises(nest.InputError, match=r"group 'hood'.*108% of the largest"):
        quick(nest.Job([tile("side", 6, 6, quantity=3, group="hood")], sheet, groups=groups))
    parts = [tile("side", 6, 6, quantity=2, group="hood"), tile("loose", 1, 1)]
    [entry] = quick(nest.Job(parts, sheet, groups=groups)).unplaced
    assert (entry.part, entry.quantity) == ("side", 2) and "group 'hood'" in entry.reason


def test_a_negative_clearance_and_an_unknown_group_are_named():
    with pytest.raises(nest.InputError, match=r"part 'lid': clearance"):
        tile("lid", 1, 1, clearance=-1)
    with pytest.raises(nest.InputError, match=r"part 'lid' is in group 'box'"):
        nest.Job([tile("lid", 1, 1, group="box")])
