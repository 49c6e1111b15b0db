import csv
import subprocess
import sys
import time
from pathlib import Path

import pytest
from shapes import mixed_job

import nest

QUICK = "--iterations 1 --workers 1"


@pytest.fixture
def orders(run):
    folder = Path("orders")
    folder.mkdir()
    mixed_job(1).save(folder / "a.json")
    (folder / "b.json").write_text('{"format": "nest-job/1", "parts": [')
    mixed_job(2).save(folder / "=c.v2.json")
    (folder / "notes.txt").write_text("no order")
    return folder


def summary(folder="out"):
    with Path(folder, "summary.csv").open(encoding="utf-8-sig") as file:
        return {row["order"]: row for row in csv.DictReader(file)}


def statuses():
    return [row["status"] for row in summary().values()]


def test_a_bad_order_does_not_stop_the_others(run, orders):
    outcome = run(f"batch orders -o out --format svg {QUICK}")
    assert outcome.status == 2
    assert "b.json" in outcome.err
    assert list(summary()) == ["'=c.v2.json", "a.json", "b.json"]
    assert statuses() == ["done", "done", "failed"]
    layout = nest.read_layout("out/a.json")
    assert float(summary()["a.json"]["utilization"]) == pytest.approx(layout.utilization, abs=1e-6)
    names = {"=c.v2.json", "=c.v2.svg", "a.json", "a.svg", "summary.csv"}
    assert {path.name for path in Path("out").iterdir()} == names


def test_a_second_run_nests_only_what_is_new_or_changed(run, orders):
    run(f"batch orders -o out --format svg {QUICK}")
    kept, outdated = (Path(name).read_bytes() for name in ("out/=c.v2.json", "out/a.svg"))
    mixed_job(3).save(orders / "a.json")
    mixed_job(4).save(orders / "b.json")
    assert run(f"batch orders -o out --format csv {QUICK} --seed 5").status == 0
    assert statuses() == ["skipped", "done", "done"]
    assert Path("out/=c.v2.json").read_bytes() == kept
    assert Path("out/=c.v2.csv").exists()
    assert Path("out/a.svg").read_bytes() != outdated
    run(f"batch orders -o out --again {QUICK}")
    assert statuses() == ["done"] * 3


def test_folders_lists_and_equal_names_are_orders(run):
    Path("orders/kitchen").mkdir(parents=True)
    for name in ("kitchen.csv", "kitchen/list.csv", "summary.csv"):
        Path("orders", name).write_text("name,length,width,quantity\nshelf,400,300,2\n")
    drawing = Path(__file__).parents[2] / "examples" / "sheet-metal" / "flange.dxf"
    Path("orders/flange.dxf").write_bytes(drawing.read_bytes())
    for status in ("done", "skipped"):
        assert run(f"batch orders --sheet 1000x500 --format csv {QUICK}").status == 0
        assert [row["status"] for row in summary("orders/nested").values()] == [status] * 4
    assert len(list(Path("orders/nested").glob("*.csv"))) == 5


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("orders -o orders", "would be lost"),
        ("nowhere", "no such folder"),
        ("orders --format dwg", "no format"),
        ("orders -o orders/notes.txt", "Give another folder"),
    ],
)
def test_bad_flags_are_refused_before_any_work(run, orders, line, words):
    outcome = run(f"batch {line}")
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


@pytest.mark.parametrize(("output", "kept"), [("a.json", "a.json"), ("a.dxf", "a.checkpoint.json")])
def test_a_killed_run_leaves_a_valid_layout(tmp_path, output, kept):
    command = [sys.executable, "-m", "nest", "solve", "dagli", "--time", "300", "--workers", "1"]
    with subprocess.Popen([*command, "-o", output], cwd=tmp_path) as process:
        while process.poll() is None and not (tmp_path / kept).exists():
            time.sleep(0.05)
        assert process.poll() is None
        process.kill()
    layout = nest.read_layout(tmp_path / kept)
    assert len(layout.placements) == 30
    assert not nest.check(layout)


def test_a_finished_run_drops_its_own_checkpoint_alone(run, monkeypatch):
    monkeypatch.setattr("nest.cli.searching.SAVING_PAUSE", 0.01)
    Path("a.checkpoint.json").write_text("of a crash")
    run("solve dagli --time 0.5 -o a.svg")
    assert sorted(path.name for path in Path().iterdir()) == ["a.checkpoint.json", "a.svg"]
    assert Path("a.checkpoint.json").read_text() == "of a crash"
