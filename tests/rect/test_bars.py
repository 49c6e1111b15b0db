import csv
import math
from dataclasses import replace
from functools import cache
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from shapes import quick

import nest
from nest.model.layout import copies_in
from nest.solve.core.options import BAR_METHODS


def pieces(quantities, **more):
    return [nest.Part(f"{n:g}", length=n, quantity=q, **more) for n, q in quantities.items()]


def fits(job, bar, parts):
    """In some order, each as far left as the flaws let it lie."""

    def end_of(order):
        x = job.margin
        for part in order:
            for flaw in bar.flaws:
                in_the_way = x < flaw.end + job.margin and x + part.length > flaw.start - job.margin
                if in_the_way and flaw.grade < (part.min_grade or math.inf):
                    x = flaw.end + job.margin
            x += part.length + job.spacing
        return x - job.spacing + job.margin

    if len(parts) > (job.max_pieces or 99) or sum(p.length for p in parts) > bar.length:
        return False
    return min(map(end_of, set(permutations(parts)) if bar.flaws else [parts])) <= bar.length + 1e-9


def least_cost(job):
    """Over every pattern, each any number of times."""
    patterns = []
    for k, bar in enumerate(job.stock):
        for counts in product(*(range(part.needed + 1) for part in job.parts)):
            parts = [p for p, n in zip(job.parts, counts, strict=True) for _ in range(n)]
            if parts and fits(job, bar, parts):
                freight = sum(dict(part.freight).get(bar.name, 0) for part in parts)
                patterns.append((k, (bar.cost or bar.length) + freight, counts))

    @cache
    def least(left, on_hand):
        costs = [math.inf] if any(left) else [0]
        for k, cost, counts in patterns:
            for uses in range(1, on_hand[k] + 1):
                rest = tuple(a - uses * b for a, b in zip(left, counts, strict=True))
                if min(rest) < 0:
                    break
                fewer = tuple(n - uses * (i == k) for i, n in enumerate(on_hand))
                costs.append(uses * cost + job.setup_cost + least(rest, fewer))
        return min(costs)

    return least(tuple(p.needed for p in job.parts), tuple(b.quantity or 12 for b in job.stock))


def varied(variant, rng):
    lengths = rng.choice(np.arange(15, 60), 3, replace=False) / 10
    parts = pieces({float(n): int(rng.integers(1, 5)) for n in lengths})
    stock, settings = [nest.Stock("bar", length=10)], {}
    if variant in ("sizes", "freight"):
        stock.append(nest.Stock("short", length=7.5, cost=6, quantity=2))
    if variant == "freight":
        parts[0] = replace(parts[0], freight={"short": 1.5, "bar": 0.25})
    if variant == "grades":
        flaws = [nest.Flaw(start=2, end=3, grade=2), nest.Flaw(start=6.5, end=6.75)]
        stock.append(nest.Stock("second", length=10, cost=4, quantity=2, flaws=flaws))
        parts[0] = replace(parts[0], min_grade=2)
    if variant == "range":
        parts[0] = replace(parts[0], min_quantity=parts[0].quantity, quantity=9)
    settings = {
        "kerf": {"spacing": 0.3, "margin": 0.2},
        "knives": {"max_pieces": 2},
        "setups": {"setup_cost": 7},
    }.get(variant, {})
    return nest.Job(parts, stock, **settings)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "variant", ["plain", "kerf", "knives", "sizes", "freight", "grades", "range", "setups"]
)
def test_small_orders_agree_with_brute_force(variant, seed):
    job = varied(variant, np.random.default_rng(seed))
    layout = quick(job, 30)
    assert layout.cost == pytest.approx(least_cost(job))
    assert layout.bound <= layout.cost * (1 + 1e-9)
    assert all(part.needed <= copies_in(layout)[part.name] <= part.quantity for part in job.parts)


def test_the_papers_example_is_one_pattern():
    layout = quick(nest.Job(pieces({100: 3, 90: 3}), nest.Stock("roll", length=200)), 20)
    assert [(sheet.count, len(sheet.placements)) for sheet in layout.sheets] == [(3, 2)]
    assert layout.gap == 0


@pytest.mark.parametrize("method", BAR_METHODS)
def test_every_method_fills_the_order(method):
    job = varied("grades", np.random.default_rng(1))
    layout = quick(job, 10, method=method)
    assert copies_in(layout) == {part.name: part.needed for part in job.parts}
    assert layout.cost <= least_cost(job) + 10


def test_a_cost_of_set_ups_buys_fewer_patterns():
    rng = np.random.default_rng(0)
    parts = pieces({int(n): int(rng.integers(50, 400)) for n in rng.integers(300, 2500, 15)})
    job = nest.Job(parts, nest.Stock("bar", length=6000))
    plain = quick(job, 30, method="columns")
    hybrid = quick(replace(job, setup_cost=60_000), 30, method="hybrid")
    assert len(hybrid.sheets) < len(plain.sheets)


def test_triplets_reach_their_known_optimum(shared):
    layout = quick(nest.read(shared / "jobs/bars/t60_00.json"), 100)
    assert (sum(sheet.count for sheet in layout.sheets), layout.gap) == (20, 0)


def test_a_cut_list_from_the_shell(run):
    Path("list.csv").write_text("name;length;quantity\nrail;1999,9;3\npost;0,3;1\nmast;7000;1\n")
    outcome = run("solve list.csv --bar 6000 --iterations 9 -o a.csv -o a.pdf -o a.png")
    assert outcome.status == 3
    assert "1 x 'mast'" in outcome.err
    with Path("a.csv").open() as file:
        assert {row["sheet"] for row in csv.DictReader(file)} == {"1"}


def test_long_offcuts_become_stock():
    job = nest.Job(pieces({1000: 2}), nest.Stock("bar", length=6000), spacing=3)
    assert [each.length for each in nest.remnants(quick(job))] == [3994]


def test_bad_orders_are_named():
    with pytest.raises(nest.InputError, match="min_quantity"):
        pieces({5: 2}, min_quantity=3)
    with pytest.raises(nest.InputError, match=r"'5'.*'lid'|'lid'.*'5'"):
        nest.Job([*pieces({5: 2}), nest.Part("lid", length=2, width=2)])
