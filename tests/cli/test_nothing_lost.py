import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

import nest
from nest.cli.search_flags import SearchFlags
from nest.cli.summary import describe_run

EXAMPLES = Path(__file__).parents[2] / "examples" / "sheet-metal"
QUICK = "--sheet 1000x500 --iterations 1 --workers 1"
needs_signals = pytest.mark.skipif(os.name == "nt", reason="Windows sends no such signals")


@pytest.mark.parametrize(
    ("line", "victim"),
    [
        (f"solve order.csv {QUICK} -o cut-1.dxf", "cut-1.dxf"),
        (f"solve order.csv {QUICK} -o order.csv", "order.csv"),
        (f"solve order.csv {QUICK} -o cut.dxf --split", "cut-1.dxf"),
        (f"solve order.csv {QUICK} -o {{fabric}}-1.dxf", "cut-1.dxf"),
        (f"solve . {QUICK} -o cut.dxf --split", "cut-1.dxf"),
        (f"solve order.csv {QUICK} -o link.dxf", "cut-1.dxf"),
        (f"solve order.csv {QUICK} -o plan.nc --machine grbl-laser", "cut-1.dxf"),
        (f"solve {EXAMPLES.name}.csv {QUICK} --stock order.csv -o cut-1.dxf", "cut-1.dxf"),
    ],
)
def test_no_output_replaces_an_input(run, monkeypatch, line, victim):
    shutil.copy(EXAMPLES / "gusset.dxf", "cut-1.dxf")
    os.link("cut-1.dxf", "link.dxf")
    os.link("cut-1.dxf", "plan-2.nc")
    Path("order.csv").write_text("File,Qty,Material\ncut-1.dxf,2,cut\n")
    Path("sheet-metal.csv").write_text("Length mm,Width mm\n50,40\n")
    before = Path(victim).read_bytes()
    monkeypatch.setattr(nest, "solve", None)
    outcome = run(line)
    assert outcome.status == 2 and "is an input too" in outcome.err
    assert Path(victim).read_bytes() == before


def test_a_batch_keeps_the_drawings_that_any_order_names(run):
    Path("in/nested").mkdir(parents=True)
    shutil.copy(EXAMPLES / "gusset.dxf", "in/nested/a.dxf")
    Path("in/a.csv").write_text("Length mm,Width mm\n50,40\n")
    Path("in/b.csv").write_text("File,Qty\nnested/a.dxf,0\n")
    assert "is an input too" in run(f"batch in {QUICK}").err
    assert Path("in/nested/a.dxf").read_bytes() == (EXAMPLES / "gusset.dxf").read_bytes()


@needs_signals
def test_sigterm_saves_the_best_layout(tmp_path):
    line = "-m nest solve dagli --time 600 --workers 1 -o a.csv"
    with subprocess.Popen(
        [sys.executable, *line.split()], cwd=tmp_path, stdout=subprocess.PIPE, text=True
    ) as process:
        while not (tmp_path / "a.checkpoint.json").exists() and process.poll() is None:
            time.sleep(0.1)
        process.terminate()
        assert "ended by SIGTERM" in process.communicate()[0] and process.returncode == 0
    assert [file.name for file in tmp_path.iterdir()] == ["a.csv"]
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 1 + 30


@needs_signals
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("module", ["typer", "numpy._core._multiarray_umath", "numba"])
def test_a_signal_during_an_import_leaves_no_traceback(tmp_path, number, module):
    code = f"""
import os, runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            os.kill(os.getpid(), {int(number)})
sys.meta_path.insert(0, Finder())
sys.argv[1:] = "solve dagli -o a.json".split()
runpy.run_module("nest", run_name="__main__")
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (128 + number, b"")


def test_the_pytest_plugin_loads_nothing_of_the_engine():
    code = "import sys, nest.testing.plugin; print(*sorted(sys.modules))"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in loaded if name.startswith(("nest", "numpy", "shapely"))] == [
        "nest",
        "nest.testing",
        "nest.testing.plugin",
    ]


def test_every_public_name_is_found_and_none_is_a_module():
    import nest.check.fault

    assert [name for name in nest.__all__ if not callable(getattr(nest, name))] == ["datasets"]


@pytest.mark.parametrize(
    ("limit", "spent", "writing", "left"),
    [(5, 0.5, 0.1, 4.5), (5, 0, 1.3, 4), (5, 1, 60, 2), (100, 0, 9, 100), (1, 3, 0, 0.001)],
)
def test_time_is_kept_back_for_reading_and_writing(limit, spent, writing, left):
    arguments = SearchFlags(time=limit).arguments(spent, writing)
    assert arguments["time_limit"] == pytest.approx(left)


def test_the_summary_says_when_the_time_was_too_short(capsys):
    warnings = ("The time was too short: 1 part is a box. About 7 s would do.", "Odd. Very odd.")
    statistics = nest.Statistics("auto", 0, 1, 1.0, 0, "time", 0, 0, 0, 0, {}, ())
    statistics = replace(statistics, route="rows, at once", boxed_parts=1, warnings=warnings)
    describe_run(statistics, in_full=True)
    said = capsys.readouterr().out
    assert "too short    1 part placed only by boxes. About 7 s would do.\n" in said
    assert "warning      Odd\n" in said and "route        rows, at once" in said
