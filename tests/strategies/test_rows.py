from itertools import islice

import numpy as np
import pytest
import shapely
from shapely import affinity
from shapes import FRAME, assert_sound, star

import nest
from nest.geometry.layouts import layout_of
from nest.geometry.problem import Problem
from nest.solve.core.budget import Budget
from nest.solve.core.options import Options
from nest.solve.core.run import Run
from nest.solve.runners import many_kinds
from nest.solve.runners.transfers import transfer
from nest.strategies.rows import runs
from nest.strategies.rows.figures import Figures
from nest.strategies.rows.search import RowSearch
from nest.strategies.rows.settings import ROWS


def order(kinds, stock=None, seed=0, **settings):
    rng = np.random.default_rng(seed)
    parts = [nest.Part(f"star {k}", star(rng)) for k in range(kinds)]
    return nest.Job(parts, stock or nest.Stock("sheet", length=4, width=3), **settings)


def searched(job, steps=0, **settings):
    """The first plan, and the best after so many more steps."""
    search = RowSearch(Problem(job), None, lambda: 0.9, ROWS._replace(**settings))
    work = search.work(np.random.default_rng(0), True)
    while search.best is None:
        next(work)
    first = search.best
    list(islice(work, steps))
    return first, search.best


@pytest.mark.parametrize("seed", range(6))
def test_runs_cover_a_part_and_its_spacing_and_little_more(seed):
    rng = np.random.default_rng(seed)
    shape = star(rng, 12).buffer(0.3, 2).difference(shapely.Point(0, 0).buffer(0.25, 2))
    part = nest.Part("ring", shape, rotations=[rng.uniform(0, 360)], mirror=True)
    speck = nest.Part("speck", length=0.1, width=0.1)
    problem = Problem(nest.Job([part, speck], nest.Stock("roll", width=9), spacing=0.07))
    figures = Figures(problem, (), ROWS)
    list(figures.draw())
    for figure in figures.table[:2]:
        true = affinity.scale(
            problem.kinds[0].true, 1, -1 if figure["mirrored"] else 1, origin=(0, 0)
        )
        true = affinity.translate(affinity.rotate(true, figure["degrees"], (0, 0)), 0, figure["y"])
        for drawing, wanted in ((runs.BODY, true), (runs.STAMP, true.buffer(problem.spacing))):
            own = figures.runs[figure["first"][drawing] : figure["end"][drawing]]
            low, high = own["row"] * figures.height, (own["row"] + 1) * figures.height
            drawn = shapely.union_all(shapely.box(own["left"], low, own["right"], high))
            assert drawn.buffer(4e-7, 1).contains(wanted)
            assert wanted.buffer(1.01 * figures.height).contains(drawn)


@pytest.mark.parametrize("seed", range(4))
def test_every_plan_keeps_every_rule(seed):
    rng = np.random.default_rng(seed)
    flaws = [nest.Flaw(affinity.translate(star(rng), x, 0), x % 3) for x in (-2, 0, 2)]
    hide = nest.Stock("hide", affinity.scale(star(rng, 12).buffer(0.5), 4, 4), flaws=flaws)
    parts = [
        nest.Part(
            f"{k}", star(rng), quantity=2, rotations="free", mirror=True, min_grade=k % 3 or None
        )
        for k in range(20)
    ]
    job = nest.Job(parts, hide, spacing=0.03, margin=0.05)
    for plan in searched(job, 30):
        layout = layout_of(plan)
        assert len(layout.placements) == 40
        assert_sound(layout)


@pytest.mark.parametrize("allowed", [True, False])
def test_parts_go_into_holes_where_they_may(allowed):
    parts = [nest.Part("frame", FRAME), nest.Part("tile", length=3.9, width=3.9, quantity=4)]
    job = nest.Job(parts, nest.Stock("roll", width=10), parts_in_holes=allowed)
    assert (layout_of(searched(job)[0]).used_length < 10.001) == allowed


def test_exchanges_gain_on_a_roll_and_on_sheets():
    for job in (order(40, nest.Stock("roll", width=3)), order(60)):
        first, best = searched(job, 150)
        assert best.utilization > first.utilization + 0.005
        assert not nest.check(layout_of(best))


def test_the_start_that_did_best_goes_on(monkeypatch):
    trials, exchange = [], RowSearch._exchange

    def noted(search, start, moves, *tools):
        if moves < np.inf:
            yield from exchange(search, start, moves, *tools)
        trials.append((start, search.best.utilization))

    monkeypatch.setattr(RowSearch, "_exchange", noted)
    settings = ROWS._replace(trial_rounds=5, trial_share=0.5)
    search = RowSearch(Problem(order(40)), None, lambda: len(trials) / 16, settings)
    list(search.work(np.random.default_rng(0), True))
    *tried, (chosen, best) = trials
    assert len(tried) == 7
    assert chosen is next(start for start, so_far in tried if so_far == best)


def test_exchanges_raise_the_value_of_a_full_sheet():
    job = order(60, nest.Stock("sheet", length=4, width=3, quantity=1), objective="max-value")
    first, best = (layout_of(plan).value for plan in searched(job, 100))
    assert best > 1.01 * first


def test_fillers_take_the_gaps_and_no_more_material():
    job = order(30)
    filler = nest.Part("filler", length=0.1, width=0.1, quantity=None, min_quantity=0)
    bare = layout_of(searched(job)[0])
    filled = layout_of(searched(nest.Job([*job.parts, filler], job.stock), 60)[1])
    assert len(filled.placements) > 100 and filled.used_length < 1.05 * bare.used_length
    assert_sound(filled)


def test_transfers_move_parts_from_the_last_sheet_to_the_others():
    job = order(100, nest.Stock("sheet", length=3, width=2))
    start = layout_of(searched(job)[0])
    run = Run(job, Options(None, 4, None, 0, 1, "auto"), Budget(None, 4))
    transfer(run, None, start)
    assert run.layout and run.best.strategy == "transfer" and not run.layout.unplaced

    def area_on_last(layout):
        return sum(job.part(each.part).area for each in layout.sheets[-1].placements)

    assert len(run.layout.sheets) < len(start.sheets) or area_on_last(run.layout) < area_on_last(
        start
    )
    assert_sound(run.layout)


def test_two_threads_share_one_plan_without_overlap():
    job, seen = order(150, spacing=0.02), []
    search = nest.solve(job, 1.0, workers=2, callback=seen.append)
    assert "rows" in search.statistics.route and not search.unplaced
    for layout in seen[-3:]:
        assert_sound(layout)


def test_a_construction_that_is_cut_short_keeps_its_sheets_and_says_so(monkeypatch, caplog):
    monkeypatch.setattr(many_kinds._Rows, "is_over", lambda rows: rows.search.share_placed > 0.1)
    layout = nest.solve(order(400), 1e-3, workers=1)
    assert 0 < layout.statistics.boxed_parts < 400 and not layout.unplaced
    [warning] = layout.statistics.warnings
    assert f"{layout.statistics.boxed_parts} parts" in warning and warning in caplog.text
    assert_sound(layout)
