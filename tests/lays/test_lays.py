import csv
import itertools
import json
from collections import Counter
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import jsonschema
import numpy as np
import pypdf
import pytest
from patterns import GRAIN, box, piece, write
from referencing import Registry, Resource

import nest
from nest.formats.options import ReadOptions
from nest.lays.anneal import LayCosts
from nest.lays.clock import PlanClock
from nest.lays.counts import CountSearch, rank_of
from nest.lays.order import read_order

SIZES = {"XS": 300, "S": 320, "M": 340, "L": 360, "XL": 380}
QUICK = {"iterations": 2, "workers": 1}


@pytest.fixture
def pattern(tmp_path):
    """Each garment is a rectangle as wide as a roll of 500, so a marker's length is known."""
    blocks = (piece("body", size, box(n, 500), GRAIN) for size, n in SIZES.items())
    return write(tmp_path / "p.dxf", *blocks)


def best_counts(demand, garments, plies, least, seed=0):
    demand, none = np.array(demand), np.zeros(0)
    areas, codes = 1 + np.arange(demand.shape[1]) / 10, np.arange(demand.shape[1])
    rates = np.ones(garments + 1)
    costs = LayCosts(
        demand, areas, codes, none.astype(int), none, rates, 0.5, 1e9, 1e9 * rates, plies
    )
    counts = CountSearch(PlanClock(None), np.random.default_rng(seed), least).best(costs, None)
    assert (counts.plies.T @ counts.ratios >= demand).all()
    assert counts.ratios.sum(axis=1).max() <= garments and counts.plies.sum(axis=1).max() <= plies
    return rank_of(costs, counts)


@pytest.mark.parametrize("seed", range(4))
def test_small_orders_are_planned_as_well_as_by_brute_force(seed):
    demand = np.random.default_rng(seed).integers(1, 7, (2, 2))
    lays = [
        (np.outer(plies, ratio), sum(plies) * (ratio[0] + 1.1 * ratio[1] + 0.5))
        for ratio in itertools.product(range(4), repeat=2)
        for plies in itertools.product(range(4), repeat=2)
        if 0 < sum(ratio) <= 3 and 0 < sum(plies) <= 3
    ]
    cheapest, count = {(0, 0, 0, 0): 0.0}, 0
    while tuple(demand.flat) not in cheapest:
        before, cheapest, count = cheapest, {}, count + 1
        for (done, so_far), (cut, fabric) in itertools.product(before.items(), lays):
            key = tuple(np.minimum(done + cut.ravel(), demand.ravel()).tolist())
            cheapest[key] = min(cheapest.get(key, np.inf), so_far + fabric)
    assert best_counts(demand, 3, 3, 1) == (count, pytest.approx(cheapest[tuple(demand.flat)]))


def test_the_order_in_four_colours_takes_twelve_lays(shared):
    order = read_order(shared / "jobs" / "garment" / "order_colours.csv", ReadOptions())
    assert best_counts([list(sizes.values()) for sizes in order.values()], 6, 60, 12)[0] == 12


def test_five_sizes_take_three_lays_and_repeat_exactly(pattern):
    order = dict(zip(SIZES, (54, 84, 91, 60, 29), strict=True))
    plan, again = (
        nest.plan_lays(pattern, order, roll=500, plies=35, garments=4, end_loss="2cm", **QUICK)
        for _ in range(2)
    )
    assert (len(plan.lays), plan.bound, plan.check()) == (3, 3, []) and plan == again
    cut = sum(
        (Counter({s: n * k.height for s, n in k.sizes.items()}) for k in plan.lays), Counter()
    )
    assert cut >= Counter(order) and cut.total() <= sum(order.values()) + 3
    fabric = sum(SIZES[size] * n for size, n in cut.items()) + 40 * sum(k.height for k in plan.lays)
    assert plan.fabric == pytest.approx(fabric, rel=1e-3)
    assert all(rules.same_direction for lay in plan.lays for _, rules in lay.layout.job.groups)
    assert [len(lay.layout.job.groups) for lay in plan.lays] == [
        sum(k.sizes.values()) for k in plan.lays
    ]


def test_a_job_serves_as_a_pattern(pattern):
    job = nest.read(pattern, sizes={"S": 2, "L": 1}, same_direction=True, roll=500)
    [lay] = nest.plan_lays(job, {"red": {"s": 4, "L": 8}}, plies=4, garments=3, **QUICK).lays
    assert (lay.sizes, lay.plies) == ({"s": 1, "L": 2}, {"red": 4})
    assert [part.name for part in lay.layout.job.parts] == [
        "body S (A)",
        "body L (B)",
        "body L (C)",
    ]


def test_markers_that_turn_out_too_long_are_replaced(tmp_path):
    """By area four garments fit the table, but no two lie side by side."""
    blocks = piece("a", "M", box(400, 260), GRAIN), piece("a", "S", box(400, 250), GRAIN)
    plan = nest.plan_lays(
        write(tmp_path / "p.dxf", *blocks),
        {"S": 40, "M": 40},
        roll=500,
        plies=10,
        table=900,
        **QUICK,
    )
    assert (len(plan.lays), plan.check()) == (3, [])


@pytest.fixture
def two_fabrics(run, tmp_path):
    blocks = [
        piece(name, size, box(length + grow, 250), GRAIN, quantity=2, fabric=fabric)
        for name, length, fabric in (("body", 600, "SHELL"), ("cuff", 80, "RIB"))
        for size, grow in (("M", 0), ("L", 20))
    ]
    write(tmp_path / "p.dxf", *blocks)
    Path("o.csv").write_text("colour,M,L\n=red,10,20\nblue,5,10\n")
    return "lays p.dxf --order o.csv --roll 500 --plies 20 --garments 3 --iterations 2 --workers 1"


def test_the_command_writes_plan_reports_and_markers(run, two_fabrics):
    done = run(f"{two_fabrics} -o plan.json -o plan.csv -o plan.pdf -o m.plt")
    assert (
        done.status == 0 and "2, the fewest possible" in done.out and "same direction" in done.out
    )
    saved = json.loads(Path("plan.json").read_text())
    assert [(k["material"], k["sizes"], k["plies"]) for k in saved["lays"]] == [
        (name, {"M": 1, "L": 2}, {"=red": 10, "blue": 5}) for name in ("SHELL", "RIB")
    ]
    assert saved["fabric"] == pytest.approx(15 * (1840 + 280), rel=1e-3)
    schemas = {e.name: json.loads(e.read_text()) for e in (files("nest") / "schemas").iterdir()}
    registry = Registry().with_resources((k, Resource.from_contents(v)) for k, v in schemas.items())
    jsonschema.Draft202012Validator(schemas["nest-lays-1.json"], registry=registry).validate(saved)
    rows = list(csv.reader(Path("plan.csv").read_text().splitlines()))
    assert ["RIB", "L", "30", "30", "0"] in rows and ["SHELL", "'=red", "10"] in [
        r[:3] for r in rows
    ]
    assert "Over-cut by size" in pypdf.PdfReader("plan.pdf").pages[0].extract_text()
    assert "lay 2, 15 plies" in Path("m-2-RIB.plt").read_text()
    assert run("export plan.json -o {fabric}.cut").status == 0 and Path("SHELL-1.cut").exists()
    assert run("check plan.json").status == 0

    plan = nest.read_lays("plan.json")
    short = replace(plan, lays=(replace(plan.lays[0], plies={"=red": 21}), plan.lays[1]))
    assert short.check()[:2] == [
        "lay 1: it has 21 plies, and may have 20",
        "size 'M' in 'blue' is cut 0 times of 'SHELL', but ordered 5 times",
    ]
    with pytest.raises(nest.InvalidLayoutError):
        short.save("short.json")


@pytest.mark.parametrize(
    ("order", "flags", "message"),
    [
        ("colour,M,XXL\nred,1,1", "", "no size 'XXL'. Its sizes are M, L"),
        ("colour,M,L\nred,1,1", "--table 610", "size 'L' takes at least 620 mm of 'SHELL'"),
        ("colour,M,L\nred,1,1", "--table 1m --spacing 5", "size 'M' takes 1205 mm of 'SHELL'"),
        ("colour,M,L\nred,1,1", "--margin 130", "piece 'body"),
        ("colour,M,L\nred,1,many", "", "row 2, size 'L': 'many' is no number"),
        ("colour,M,L\nred,0,", "", "no garment is ordered"),
        ("colour,M,L\nred,1,1", "-o o.csv", "an input too"),
        ("colour,M,L\nred,1,1", "--roll 900", "'SHELL' has 2 rolls"),
        ("colour,M,L\nred,1,99999999", "", "the limit is 1,000"),
    ],
)
def test_bad_input_names_the_cause(run, two_fabrics, order, flags, message):
    Path("o.csv").write_text(order)
    done = run(f"{two_fabrics} {flags}")
    assert done.status == 2 and message in done.err


def test_ctrl_c_keeps_the_plan(pattern):
    def stop(_):
        raise KeyboardInterrupt

    with pytest.raises(nest.Interrupted) as stopped:
        nest.plan_lays(pattern, {"M": 9}, roll=500, plies=5, garments=2, callback=stop, **QUICK)
    assert stopped.value.layout.check() == []


@pytest.mark.parametrize(
    "table",
    [
        "colour,36,38\nred,5,\nblue,1,2",
        "Order 4711;;;\n\nFarbe;36;38;Summe\nred;5;-;5\nblue;1;2;3\nSumme;6;2;8",
        "style,color,size 36,size 38,notes\nx,red,2,0,\nx,blue,1,2,soon\nx,Red,3,0,",
        "size,red,blue\n36,5,1\n38,0,2",
        "Colour,Size,Qty\nred,36,5\nblue,36,1\nblue,38,2",
        ",colour,36,38\n,red,5,0\n,blue,1,2",
        ",36,38,40\nred,5,0,0\nblue,1,2,0",
    ],
)
def test_an_order_is_read_however_it_is_laid_out(tmp_path, table):
    (tmp_path / "o.csv").write_text(table)
    order = read_order(tmp_path / "o.csv", ReadOptions())
    assert order == {"red": {"36": 5, "38": 0}, "blue": {"36": 1, "38": 2}}
