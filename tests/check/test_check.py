from dataclasses import replace

import pytest
import shapely
from shapes import ELL, FRAME, laid, on_roll

import nest

SQUARES = [nest.Part("a", length=2, width=2, quantity=2, rotations=[0], tilt=3)]


def kinds(layout):
    return [fault.kind for fault in nest.check(layout)]


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ((2, 0), []),
        ((2 - 1e-6, 0), []),
        ((2 - 1e-5, 0), ["overlap"]),
        ((0, 0), ["overlap"]),
        ((2, 3.001), ["edge"]),
        ((3, 1, 3), []),
        ((3, 1, 357), []),
        ((3, 1, 3.01), ["rotation"]),
        ((3, 3, 0, True), ["mirror"]),
    ],
)
def test_each_rule_is_held_to_a_millionth(second, expected):
    assert kinds(laid(on_roll(SQUARES, 5), ("a", 0, 0), ("a", *second))) == expected


def test_spacing_and_margin_are_separate_rules():
    job = on_roll(SQUARES, 5, spacing=1, margin=0.5)
    assert kinds(laid(job, ("a", 0.5, 0.5), ("a", 3.5, 2.5))) == []
    assert kinds(laid(job, ("a", 0.5, 0.5), ("a", 3.4, 2.5))) == ["spacing"]
    assert kinds(laid(job, ("a", 0.4, 0.5), ("a", 3.5, 2.5))) == ["edge"]


def test_a_missing_or_extra_part_is_a_fault():
    job = on_roll(SQUARES, 5)
    assert kinds(laid(job, ("a", 0, 0))) == ["missing"]
    assert kinds(laid(job, ("a", 0, 0), ("a", 2, 0), ("a", 4, 0))) == ["quantity"]


@pytest.mark.parametrize(("allowed", "expected"), [(True, []), (False, ["overlap"])])
def test_a_part_in_a_hole(allowed, expected):
    job = on_roll([nest.Part("frame", FRAME), nest.Part("ell", ELL)], 10, parts_in_holes=allowed)
    assert kinds(laid(job, ("frame", 0, 0), ("ell", 2, 2))) == expected


def test_a_placement_mirrors_then_rotates_then_moves():
    job = on_roll([nest.Part("a", [(0, 0), (2, 0), (0, 1)], mirror=True)], 10, margin=1)
    layout = laid(job, ("a", 5, 4, 90, True))
    assert layout.polygons[0].equals(shapely.Polygon([(5, 4), (5, 6), (6, 4)]))
    assert (layout.used_length, layout.utilization) == (7, 1 / 70)


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [(0.5, 0.5, []), (0.4, 0.5, ["edge"]), (5, 5, ["edge"]), (1.6, 0.5, ["flaw"]), (0.5, 4, [])],
)
def test_outlines_and_flaws_with_a_margin(x, y, expected):
    flaws = [nest.Flaw(shapely.box(4, 1, 5, 2), 1), nest.Flaw(shapely.box(1, 4, 2, 5), 2)]
    stock = nest.Stock("corner", [(0, 0), (10, 0), (0, 10)], flaws=flaws)
    job = nest.Job([nest.Part("a", length=2, width=2, min_grade=2)], stock, margin=0.5)
    assert kinds(laid(job, ("a", x, y))) == expected


def test_materials_do_not_mix_and_stock_is_counted():
    parts = [nest.Part(name, ELL, quantity=2, material=name) for name in ("oak", "ash")]
    job = nest.Job(parts, nest.Stock("board", length=9, width=3, quantity=1))
    sheet = nest.Sheet("board", [nest.Placement("oak", 0, 0), nest.Placement("ash", 4, 0)], 2)
    assert kinds(nest.Layout(job, [sheet])) == ["material", "stock"]


def test_only_the_used_end_of_the_last_sheet_counts():
    job = nest.Job(
        [nest.Part("a", length=2, width=2, quantity=3)], nest.Stock("s", length=5, width=2)
    )
    sheets = [nest.Sheet("s", [nest.Placement("a", 1, 0)], 3)]
    assert nest.Layout(job, sheets).utilization == 12 / (10 + 10 + 6)
    assert nest.Layout(replace(job, objective="max-value"), sheets).utilization == 12 / 30


def test_clearances_add_up_between_parts_and_count_at_the_edge():
    parts = [nest.Part(name, length=2, width=2, clearance=c) for name, c in (("a", 1), ("b", 0.5))]
    job = on_roll(parts, 5, spacing=0.25, margin=0.5)

    def kinds(a_x, b_x):
        return [fault.kind for fault in nest.check(laid(job, ("a", a_x, 1.5), ("b", b_x, 1.5)))]

    assert (kinds(1.5, 5.25), kinds(1.5, 5.24), kinds(1.49, 5.25)) == ([], ["spacing"], ["edge"])
    assert laid(job, ("a", 1.5, 1.5), ("b", 5.25, 1.5)).used_length == 8.25


def test_a_group_lies_on_one_sheet_that_is_cut_once():
    part = nest.Part("a", length=1, width=1, quantity=2, group="pair")
    job = nest.Job(
        [part], nest.Stock("s", length=3, width=1), groups={"pair": {"same_sheet": True}}
    )
    one, two = nest.Placement("a", 0, 0), nest.Placement("a", 1, 0)
    assert not nest.check(nest.Layout(job, [nest.Sheet("s", [one, two])]))
    for sheets in ([nest.Sheet("s", [one]), nest.Sheet("s", [two])], [nest.Sheet("s", [one], 2)]):
        assert [fault.kind for fault in nest.check(nest.Layout(job, sheets))] == ["group"]
