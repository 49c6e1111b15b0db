"""Each search of `auto` has a job on which it improves the plan, so none can be lost unnoticed."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from shapes import quick

import nest
from benchmarks.scaling import bars, kitchen
from nest.rect.bars.listing import every_pattern
from nest.rect.bars.merging import merged
from nest.rect.grid_job import GridJob
from nest.rect.integer import best_selection
from nest.rect.plan import CutPlan
from nest.rect.rounding import completed
from nest.rect.sequential import finished
from nest.rect.shared_best import SharedBest


@pytest.fixture
def gains(monkeypatch):
    """How often each search made the best plan better."""
    counts, offer = Counter(), SharedBest.offer

    def counted(self, plan, strategy):
        counts[strategy] += (is_better := offer(self, plan, strategy))
        return is_better

    monkeypatch.setattr(SharedBest, "offer", counted)
    return counts


def on_one_sheet(job):
    return replace(job, objective="max-value", stock=replace(job.stock[0], quantity=1))


def assorted(seed):
    sizes = np.random.default_rng(seed).integers(9, 40, (12, 2)).tolist()
    parts = [nest.Part(f"p{k}", length=a, width=b, quantity=2) for k, (a, b) in enumerate(sizes)]
    return on_one_sheet(nest.Job(parts, nest.Stock("s", length=70, width=60), cuts="guillotine"))


def with_fillers(job):
    filler = nest.Part("filler", length=40, width=30, quantity=20, min_quantity=0)
    return replace(job, parts=(*job.parts, filler))


def times(job, factor):
    return replace(job, parts=[replace(p, quantity=factor * p.quantity) for p in job.parts])


@pytest.mark.parametrize(
    ("job", "iterations", "searches"),
    [
        (bars(600, 12), 30, {"columns", "merge"}),
        (bars(150, 60, 3), 5, {"sequential"}),
        (replace(bars(30, 5, 3), setup_cost=3000), 10, {"regroup"}),
        (replace(bars(30, 5, 0), setup_cost=3000), 10, {"listing"}),
        (replace(bars(3000, 12), setup_cost=20_000), 40, {"hybrid"}),
        (on_one_sheet(kitchen(40)), 3, {"fuller"}),
        (assorted(1), 10, {"two-stage", "wang"}),
        (times(kitchen(25), 30), 10, {"columns"}),
        (kitchen(25), 3, {"cheaper", "shorter"}),
        (kitchen(30), 3, {"merged"}),
        (with_fillers(kitchen(25)), 10, {"fillers", "simpler"}),
    ],
)
def test_each_search_improves_a_plan(gains, job, iterations, searches):
    quick(job, iterations)
    assert searches <= set(+gains), dict(gains)


def test_a_saw_cuts_fillers_from_the_gaps():
    plain, filled = quick(kitchen(25), 10), quick(with_fillers(kitchen(25)), 10)
    assert filled.cost == plain.cost
    assert any(each.part == "filler" for each in filled.placements)


@pytest.mark.parametrize("seed", range(6))
def test_merging_keeps_the_pieces_and_reaches_the_fewest_patterns(seed):
    order = GridJob(replace(bars(24, 4, seed), max_pieces=4))
    start, patterns = completed(CutPlan(order, [])), every_pattern(order, 300)
    plan = finished(merged(start, 0, np.random.default_rng(seed)))
    assert (plan.counts == order.needed).all() and plan.cost <= start.cost
    assert all(p.extent[0] <= order.blanks[0].length and len(p.code) <= 4 for p, _ in plan.rows)
    fewest = best_selection(order, patterns, lambda: np.inf, strict=True, at_cost=plan.cost)
    assert len(plan.rows) == len(fewest.rows)


def test_a_proven_order_ends_by_itself():
    statistics = quick(bars(600, 30), 10_000).statistics
    assert (statistics.stopped_by, statistics.iterations < 50) == ("optimum", True)


def test_branch_and_bound_ends_when_the_run_is_stopped():
    order = GridJob(replace(bars(60, 6), setup_cost=3000))
    patterns, clock = every_pattern(order, 2000), iter([np.inf])
    stopped = best_selection(order, patterns, lambda: next(clock, 0.0), strict=True)
    assert not stopped.rows or stopped.bound < 0.999 * CutPlan(order, stopped.rows).cost
