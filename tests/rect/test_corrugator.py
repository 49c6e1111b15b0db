import json
import math
from collections import Counter
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

import nest

EXAMPLE = Path(__file__).parents[2] / "examples" / "saw" / "corrugator.json"


def small(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers((1, 2, 4), (4, 7, 13), (3, 3)).tolist()
    return {
        "orders": [
            dict(zip(("name", "length", "width", "quantity"), (f"o{k}", *size), strict=True))
            for k, size in enumerate(sizes)
        ],
        "rolls": [{"width": 12, "change_cost": 5}, {"width": 9, "change_cost": 5}],
        "knives": 1 + seed % 3,
        "max_lanes": 4,
        "min_run": 2 * (seed % 2),
        "overrun": 0.5,
        "setup_cost": 3,
        "overrun_sold": False,
    }


def cheapest_setups(case, roll):
    """For each set of orders: one run, or two that share one order, at every whole length."""
    orders, runs, best = case["orders"], set(), {}
    for lanes, length in product(product(range(5), repeat=3), range(case["min_run"], 40)):
        used = frozenset(np.flatnonzero(lanes).tolist())
        fits = np.dot(lanes, [o["width"] for o in orders]) <= roll["width"] and sum(lanes) <= 4
        made = tuple(n * (length // o["length"]) for n, o in zip(lanes, orders, strict=True))
        within = all(0 < made[k] <= 1.5 * orders[k]["quantity"] for k in used)
        if fits and within and 0 < len(used) <= case["knives"]:
            runs.add((used, made, length * roll["width"] + case["setup_cost"]))
    pairs = [
        (a | b, tuple(map(sum, zip(m, n, strict=True))), c + d)
        for (a, m, c), (b, n, d) in combinations(runs, 2)
        if len(a & b) == 1 and a != b and max(len(a), len(b)) <= 2
    ]
    for used, made, cost in [*runs, *pairs]:
        if all(orders[k]["quantity"] <= made[k] <= 1.5 * orders[k]["quantity"] for k in used):
            best[used] = min(cost, best.get(used, math.inf))
    return best


@pytest.mark.parametrize("seed", range(12))
def test_small_cases_agree_with_brute_force(seed):
    case, costs = small(seed), []
    setups = [
        (k, *each)
        for k, roll in enumerate(case["rolls"])
        for each in cheapest_setups(case, roll).items()
    ]
    for count in (1, 2, 3):
        for chosen in combinations(setups, count):
            rolls, sets, prices = zip(*chosen, strict=True)
            if sorted(order for each in sets for order in each) == [0, 1, 2]:
                costs.append(sum(prices) + 5 * len(set(rolls)))
    schedule = nest.corrugate(case)
    assert (schedule.cost, schedule.gap) == (pytest.approx(min(costs)), 0)


def test_the_command_fills_every_order(run):
    assert run("corrugator -o a.json -o a.csv", EXAMPLE).status == 0
    made = Counter()
    for each in json.loads(Path("a.json").read_text())["runs"]:
        made.update(each["blanks"])
        assert each["length"] >= 6000
    for order in json.loads(EXAMPLE.read_text())["orders"]:
        assert order["quantity"] <= made[order["name"]] <= 1.1 * order["quantity"]


def test_paper_on_hand_limits_a_roll():
    order = {"name": "pad", "length": 1, "width": 5, "quantity": 100}
    rolls = [{"width": 10, "on_hand": 49}, {"width": 12}]
    assert [run.roll for run in nest.corrugate({"orders": [order], "rolls": rolls}).runs] == ["12"]
    with pytest.raises(nest.InputError, match="no schedule makes order 'pad'"):
        nest.corrugate({"orders": [order], "rolls": rolls[:1]})
