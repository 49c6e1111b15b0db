from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import shapely
from shapely import affinity
from shapes import ELL, FRAME, WEDGE, assert_sound, laid, mixed_job, quick, star

import nest


def tile(quantity, size=2, name="tile", **fields):
    return nest.Part(name, length=size, width=size, quantity=quantity, **fields)


def sheet(length, width, name=None, **fields):
    return nest.Stock(name or f"{length}x{width}", length=length, width=width, **fields)


def used(layout):
    return sum((Counter({each.stock: each.count}) for each in layout.sheets), Counter())


def cut(layout):
    return Counter(p.part for each in layout.sheets for p in each.placements * each.count)


def rough_job(seed):
    """Hides with graded flaws, sheets and a roll; spacing above the margin, below it, or none."""
    rng = np.random.default_rng(seed)
    job = mixed_job(seed, rotations=["free", (0, 180)][seed % 2])
    hide = affinity.scale(star(rng, 12).buffer(0.5), 2, 2, origin=(0, 0))
    flaws = [
        nest.Flaw(shapely.Point(x, 0).buffer(0.12, 2), grade)
        for grade, x in enumerate((-0.6, 0, 0.6))
    ]
    stock = [
        nest.Stock("hide", hide, quantity=1, cost=0, flaws=flaws),
        sheet(2.2, 2, quantity=1, cost=1, flaws=[nest.Flaw([(1, 1), (1.2, 1), (1, 1.1)])]),
        nest.Stock("roll", width=2.5, flaws=[nest.Flaw([(0.5, 1), (0.6, 1), (0.5, 1.4)])]),
    ]
    parts = [replace(part, quantity=6, min_grade=k or None) for k, part in enumerate(job.parts)]
    spacing, margin = [(0, 0), (0.08, 0.01), (0.01, 0.06)][seed % 3]
    return nest.Job(parts, stock, spacing=spacing, margin=margin)


@pytest.mark.parametrize("seed", range(9))
def test_random_stock_keeps_every_rule_and_no_find_fails_the_check(seed, caplog):
    caplog.set_level("DEBUG", "nest")
    layout = quick(rough_job(seed), 2)
    assert_sound(layout)
    assert "hide" in used(layout) and not layout.unplaced
    assert "failed the check" not in caplog.text


@pytest.mark.parametrize("method", ["sqp-swap", "sqp-insert", "polish"])
def test_the_other_methods_serve_all_stock(method):
    job = rough_job(1)
    layout = quick(quick(job, 1) if method == "polish" else job, 3, method=method)
    assert_sound(layout)
    assert not layout.unplaced and layout.statistics.sqp_calls


@pytest.mark.parametrize("quantity", [1, 5, 7, 10, 14, 19])
def test_the_cheapest_set_is_the_one_that_brute_force_finds(quantity):
    offers = {
        (6, 6): (9, 8.0, 1),
        (4, 4): (4, 4.1, 3),
        (4, 2): (2, 2.6, 9),
    }  # Holds, costs, on hand.
    stock = [
        sheet(*size, cost=cost, quantity=on_hand) for size, (_, cost, on_hand) in offers.items()
    ]
    holds, costs, on_hand = np.array([*offers.values()]).T
    sets = product(*(range(int(count) + 1) for count in on_hand))
    least = min(costs @ each for each in sets if holds @ each >= quantity)
    assert quick(nest.Job([tile(quantity)], stock), 12).cost == pytest.approx(least)


def test_parts_change_sheets_to_empty_one():
    """First fit by decreasing length needs three of these sheets; 5+3+2 and 4+3+3 need two."""
    lengths = {5: 1, 4: 1, 3: 3, 2: 1}
    parts = [
        nest.Part(str(n), length=n, width=1, quantity=q, rotations=[0]) for n, q in lengths.items()
    ]
    layout = quick(nest.Job(parts, sheet(10, 1)), 20)
    assert (used(layout).total(), layout.utilization) == (2, pytest.approx(1, abs=1e-5))


def test_equal_sheets_get_a_count_and_the_last_is_packed_to_one_end():
    layout = quick(nest.Job([tile(14)], sheet(4, 4)))
    assert [each.count for each in layout.sheets] == [3, 1]
    assert (layout.used_length, layout.utilization) == pytest.approx((14, 1))


def test_a_roll_takes_only_what_free_offcuts_cannot():
    layout = quick(
        nest.Job([tile(6)], [nest.Stock("roll", width=4), sheet(4, 4, quantity=1, cost=0)])
    )
    assert [(each.stock, len(each.placements)) for each in layout.sheets] == [
        ("4x4", 4),
        ("roll", 2),
    ]


@pytest.mark.parametrize(
    ("grade", "min_grade", "placed"), [(0, 1, 0), (2, None, 0), (2, 3, 0), (2, 2, 1)]
)
def test_a_part_lies_only_on_flaws_that_are_good_enough(grade, min_grade, placed):
    stock = sheet(3, 3, quantity=1, flaws=[nest.Flaw(shapely.box(1.4, 1.4, 1.6, 1.6), grade)])
    assert len(quick(nest.Job([tile(1, min_grade=min_grade)], stock), 1).placements) == placed


def test_spacing_does_not_apply_at_a_flaw_or_an_outline():
    notched = nest.Stock(
        "notched",
        [(0, 0), (8, 0), (8, 2), (2, 2), (2, 3), (0, 3)],
        quantity=1,
        flaws=[nest.Flaw(shapely.box(2, 0, 3, 2))],
    )
    layout = quick(nest.Job([tile(3)], notched, spacing=1), 5)
    assert_sound(layout)
    assert not layout.unplaced


def test_a_part_in_a_hole_keeps_the_spacing_exactly():
    job = nest.Job([nest.Part("frame", FRAME), tile(1, 7)], sheet(10, 10), spacing=0.5)
    assert used(quick(job, 5)).total() == 1
    assert used(quick(replace(job, spacing=0.501), 2)).total() == 2


def test_chosen_edges_have_a_wider_margin():
    stock = sheet(9, 6, margins={"left": 3, "top": 3.5})
    layout = quick(nest.Job([tile(2)], stock, margin=0.5))
    assert shapely.total_bounds(layout.polygons) == pytest.approx([3, 0.5, 7, 2.5])
    assert [
        fault.kind for fault in nest.check(laid(layout.job, ("tile", 2, 0.5), ("tile", 5, 0.5)))
    ] == ["edge"]


def test_max_value_solves_a_knapsack_that_greed_does_not():
    """By value for length, greed takes 6 and is left with 4; two of 5 are worth more."""
    offers = {6: 7.0, 5: 5.5, 3: 1.0}
    parts = [
        nest.Part(str(n), length=n, width=1, quantity=None, value=v, rotations=[0])
        for n, v in offers.items()
    ]
    layout = quick(nest.Job(parts, sheet(10, 1, quantity=2), objective="max-value"), 10)
    assert (layout.value, layout.unplaced) == (22, ())


def test_with_too_little_stock_the_most_valuable_go_first():
    parts = [tile(3, name="cheap", value=1), tile(3, name="dear", value=5)]
    layout = quick(nest.Job(parts, sheet(4, 4, quantity=1)))
    assert cut(layout) == {"dear": 3, "cheap": 1}
    assert layout.unplaced == (nest.Unplaced("cheap", 2, "the stock ran out"),)


@pytest.mark.parametrize(("method", "least"), [("auto", 6), ("sqp-swap", 3)])
@pytest.mark.parametrize("stock", [nest.Stock("roll", width=3), sheet(20, 3)])
def test_fillers_go_only_where_they_cost_nothing(stock, method, least):
    parts = [nest.Part("ell", ELL, rotations=[0]), tile(None, 1, min_quantity=0)]
    layout = quick(nest.Job(parts, stock), 3, method=method)
    assert cut(layout)["tile"] >= least and layout.used_length == pytest.approx(4)


def test_materials_keep_to_their_own_sheets_and_share_the_rest():
    parts = [
        tile(5, name="a", material="steel"),
        tile(5, name="b", material="brass"),
        tile(1, name="c"),
    ]
    stock = [
        sheet(4, 4, "steel", material="steel", quantity=1, cost=1),
        sheet(4, 4, "any", quantity=4),
    ]
    seen = []
    layout = quick(nest.Job(parts, stock), callback=seen.append)
    assert used(layout) == {"steel": 1, "any": 4} and not layout.unplaced
    assert all(len({p.part for p in each.placements}) == 1 for each in layout.sheets)
    assert seen and not any(map(nest.check, seen))
    assert quick(layout).utilization >= layout.utilization


def test_locked_placements_stay_and_new_parts_fill_in():
    job = nest.Job(
        [nest.Part("frame", FRAME), nest.Part("wedge", WEDGE, quantity=9)],
        sheet(14, 12),
        spacing=0.2,
    )
    locked = nest.Placement("frame", 3.25, 1.5, locked=True)
    layout = quick(nest.Layout(job, [nest.Sheet("14x12", [locked])]))
    assert_sound(layout)
    assert locked in layout.placements and used(layout).total() == 1 and cut(layout)["wedge"] == 9
    assert locked in quick(layout, method="sqp-swap").placements


def test_locked_placements_that_overlap_are_refused():
    both = laid(nest.Job([tile(3)], sheet(9, 9)), *[("tile", x, 0, 0, False, True) for x in (0, 1)])
    with pytest.raises(nest.InputError, match=r"locked placements break a rule: .* overlap"):
        quick(both)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (nest.Job([tile(1)], sheet(4, 4), margin=2), "margin of 2 leaves no room on '4x4'"),
        (nest.Job([tile(1, material="oak")], sheet(4, 4, material="ash")), "no stock is of 'oak'"),
        (
            nest.Job([tile(None)], sheet(4, 4), objective="max-value"),
            "'tile' and stock '4x4' are unlimited",
        ),
        (nest.Job([tile(None, 0.001)], sheet(4, 4, quantity=1), objective="max-value"), "limit"),
        (nest.Job([tile(1)]), "no stock"),
        (nest.Job([], sheet(4, 4)), "parts is empty"),
    ],
)
def test_a_job_that_cannot_be_nested_says_why(job, message):
    with pytest.raises(nest.InputError, match=message):
        quick(job)


def test_a_flaw_outside_its_sheet_is_clipped_with_a_warning(caplog):
    stock = sheet(
        4, 4, flaws=[nest.Flaw(shapely.box(3, 3, 6, 6), 1), nest.Flaw(shapely.box(7, 7, 8, 8))]
    )
    assert [(flaw.polygon.area, flaw.grade) for flaw in stock.flaws] == [(1, 1)]
    assert "flaw 1 reaches past" in caplog.text and "flaw 2 lies outside" in caplog.text


def test_a_saved_layout_on_two_pieces_of_one_roll_keeps_its_parts():
    job = nest.Job([tile(2)], nest.Stock("roll", width=2))
    saved = nest.Layout(job, [nest.Sheet("roll", [nest.Placement("tile", 1, 0)], 2)])
    assert nest.polish(saved).utilization == pytest.approx(1, abs=1e-4)
