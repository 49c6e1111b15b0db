"""The kernels of the engine on rows, on one small sheet."""

import numpy as np
import pytest
import shapely
from shapes import assert_sound, finished

import nest
from nest.compiled import kernel
from nest.geometry.layouts import layout_of
from nest.geometry.problem import Problem
from nest.strategies.rows.exchange import _commit, exchange
from nest.strategies.rows.figures import Figures
from nest.strategies.rows.settings import ROWS
from nest.strategies.rows.sheets import RowSheets, in_the_pool
from nest.strategies.rows.state import POOL, open_window
from nest.strategies.rows.waiting import Waiting
from nest.strategies.rows.window import best_spot, spot_near


@kernel
def spot_for(window, kind):
    return best_spot(window, window.kinds[kind], 1)


@kernel
def spot_by(window, copies):
    return spot_near(window, window.kinds[0], copies[0])


@kernel
def commit_one(window, state, changes_seen):
    _commit(window, state, changes_seen, 0, 1)


def empty_sheet(tiles, **stock):
    """A sheet with unit squares in the pool, and a window on it."""
    tile = nest.Part("tile", length=1, width=1, quantity=tiles, rotations=[0])
    problem = Problem(nest.Job([tile], nest.Stock("sheet", quantity=1, **stock)))
    figures = Figures(problem, (), ROWS._replace(rows_a_part=20))
    finished(figures.draw())
    figures.weigh(by_worth=False)
    sheets = RowSheets(figures, in_the_pool(problem.needed), list(problem.sheet_types))
    window = figures.new_window(tiles, np.random.default_rng(0))
    open_window(window, sheets.state, 0, 0.0, float(stock["length"]))
    return sheets, window


def test_a_part_goes_where_it_is_closed_in_most():
    # The flaw leaves a pocket at the lower right, closed on three sides and open to the left.
    _, window = empty_sheet(1, length=6, width=4, flaws=[nest.Flaw(shapely.box(4, 1.05, 6, 4))])
    spot = spot_for(window, 0)
    assert (spot.x, spot.row) == pytest.approx((5.5, 0), abs=0.06)


@pytest.mark.parametrize(("old_x", "new_x"), [(2.45, 2.5), (3.5, None)])
def test_a_part_that_stays_slides_up_to_a_neighbour_and_no_further(old_x, new_x):
    sheets, window = empty_sheet(1, length=6, width=4, flaws=[nest.Flaw(shapely.box(3, 0, 4, 4))])
    copies = sheets.state.copies
    copies["x"], copies["row"] = old_x, 30
    spot = spot_by(window, copies)
    assert (spot.x if spot.figure >= 0 else None) == pytest.approx(new_x, abs=0.01)


def test_a_kind_gains_weight_while_it_waits_and_loses_it_once_placed():
    sheets, _ = empty_sheet(1, length=2, width=2)
    copies, weights = sheets.state.copies, sheets.figures.kinds["weight"]
    waiting, plain = Waiting(sheets.figures), weights[0]
    waiting.reweigh(copies, 100, 0.0)
    assert weights[0] > 1.5 * plain
    copies["sheet"] = 0
    waiting.reweigh(copies, 5000, 0.0)
    assert weights[0] == pytest.approx(plain)


@pytest.mark.parametrize(("left", "right", "is_kept"), [(0, 1, False), (7, 8, True)])
def test_a_move_is_dropped_if_another_thread_has_changed_its_window(left, right, is_kept):
    sheets, window = empty_sheet(1, length=9, width=2)
    state = sheets.state
    open_window(window, state, 0, 0.0, 2.0)
    window.taken[0] = state.copies[0]
    window.taken["sheet"][0] = 0
    state.changes[0], state.counts[1] = (0, left, right, 0, 20), 1
    commit_one(window, state, 0)
    assert state.copies["sheet"][0] == (0 if is_kept else POOL)


def test_exchanges_on_a_full_sheet_lose_no_part_and_make_no_overlap():
    sheets, window = empty_sheet(8, length=3.2, width=2.2)
    finished(sheets.fill(window, 0, 0.0))
    assert not exchange(window, sheets.state, 0.0, 30_000)
    layout = layout_of(sheets.copy(window).plan({}))
    assert len(layout.placements) == 6 and window.status["moves"][0] > 0
    assert_sound(layout)


def filled(job):
    """The layout of one construction on coarse rows."""
    problem = Problem(job)
    figures = Figures(problem, (), ROWS._replace(rows_a_part=12))
    finished(figures.draw())
    figures.weigh(by_worth=False)
    sheets = RowSheets(figures, figures.in_order(in_the_pool(problem.needed)), [])
    finished(sheets.fill_new(figures.new_window(99, np.random.default_rng(0))))
    return layout_of(sheets.plan({}))


@pytest.mark.parametrize(("fold", "y"), [("bottom", 0), ("top", 3.07)])
def test_a_half_lies_on_its_fold_and_other_parts_keep_the_margin(fold, y):
    half = nest.Part("half", [(0, 0), (2, 0), (1, 1.3)], quantity=2, on_fold=True)
    tile = nest.Part("tile", length=1, width=1, quantity=4, rotations=[0])
    stock = nest.Stock("sheet", length=6, width=3.07, quantity=1, folds=[fold])
    layout = filled(nest.Job([half, tile], stock, margin=0.2))
    assert [p.y for p in layout.placements if p.part == "half"] == pytest.approx([y, y], abs=1e-6)
    assert not layout.unplaced and not nest.check(layout)


def test_matched_points_lie_on_the_lines_of_a_plaid_between_the_rows():
    tile = nest.Part(
        "tile", length=1, width=1, quantity=4, rotations=[0], matches=[{"point": (0, 0)}]
    )
    plaid = {"x": 1.37, "y": 1.13, "origin": (0.21, 0.07)}
    stock = nest.Stock("sheet", length=2.6, width=2.2, quantity=1, repeat=plaid)
    corners = sorted(
        (round(p.x, 5), round(p.y, 5)) for p in filled(nest.Job([tile], stock)).placements
    )
    assert corners == [(0.21, 0.07), (0.21, 1.2), (1.58, 0.07), (1.58, 1.2)]


def test_a_group_that_does_not_fit_whole_leaves_its_room_to_others():
    # After the two of "a", one more fits, which is half of "b" or the loose one.
    strips = {"a": 2, "b": 2, None: 1}
    parts = [
        nest.Part(
            f"{group}",
            length=1.01 if group == "a" else 1,
            width=2,
            quantity=n,
            rotations=[0],
            group=group,
        )
        for group, n in strips.items()
    ]
    groups = {name: {"same_sheet": True} for name in "ab"}
    layout = filled(nest.Job(parts, nest.Stock("sheet", length=3.5, width=2), groups=groups))
    on_sheets = [sorted(each.part for each in sheet.placements) for sheet in layout.sheets]
    assert on_sheets == [["None", "a", "a"], ["b", "b"]]
