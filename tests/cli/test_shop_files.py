import json
import re
from pathlib import Path

import ezdxf
import pytest

import nest

EXAMPLES = Path(__file__).parents[2] / "examples"
QUICK = "--iterations 1 --workers 1"


def test_a_sheet_metal_order_goes_from_drawings_to_the_cutter(run):
    Path("rack.csv").write_text("Name,Length mm,Width mm,Qty,Cost\noffcut,400,300,1,0\n")
    flags = f"--sheet 1000x500 --stock rack.csv --spacing 3 --split {QUICK}"
    outcome = run(
        f"solve {flags} -o cut.dxf -o cut.json -o cut.jagua.json",
        EXAMPLES / "sheet-metal" / "order.csv",
    )
    layout = nest.read_layout("cut.json")
    assert outcome.status == 0 and "offcut" in {sheet.stock for sheet in layout.sheets}
    files = sorted(Path().glob("cut-*.dxf"))
    assert len(files) == sum(sheet.count for sheet in layout.sheets) > 1
    assert not any(ezdxf.readfile(file).audit().errors for file in files)
    again = [part for file in files for part in nest.read(file).parts]
    assert sum(p.quantity for p in again) == sum(p.quantity for p in layout.job.parts)
    solution = json.loads(Path("cut.jagua.json").read_text())["solution"]
    assert len(solution["layouts"]) == len(files) and nest.read("cut.jagua.json").parts


def test_a_marker_goes_to_the_plotter_at_true_scale(run):
    flags = f"--sizes S:1,M:1 --roll 150cm {QUICK} -o marker.plt -o marker.json"
    assert run(f"solve {flags}", EXAMPLES / "garment" / "t-shirt.dxf").status == 0
    strokes = re.findall(r"PD([\d,]+);", Path("marker.plt").read_text())
    furthest = max(int(x) for stroke in strokes for x in stroke.split(",")[::2])
    assert furthest / 40 == pytest.approx(nest.read_layout("marker.json").used_length, abs=2.1)


def test_folders_quantities_and_a_preview(run):
    folder = EXAMPLES / "sheet-metal"
    outcome = run(
        "convert -o job.json -o parts.svg -o parts.png", folder, f"{folder / 'gusset.dxf'}:4"
    )
    assert outcome.status == 0 and "is the same as" in outcome.err
    assert sorted(part.quantity for part in nest.read("job.json").parts) == [1, 1, 1, 5]


def test_a_drawing_as_stock(run):
    folder = EXAMPLES / "sheet-metal"
    assert (
        run("convert -o job.json --stock", folder / "cover.dxf", folder / "gusset.dxf").status == 0
    )
    [stock] = nest.read("job.json").stock
    assert (stock.quantity, stock.cost, len(stock.flaws)) == (1, 0, 5)


def test_a_plotter_file_without_units_is_refused_before_the_search(run, monkeypatch):
    monkeypatch.setattr(nest, "solve", None)
    assert "--assume-units" in run("solve dagli -o a.plt").err
