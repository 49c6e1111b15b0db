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


def test_flags_take_fractions_and_feet(run):
    Path("doors.csv").write_text("Length (in),Width,Qty\n30,20,2\n")
    flags = ("--sheet", "8'x4'", "--sheet", "5x5ft", "--kerf", "1/8", "--trim", '1 1/4"')
    assert run("convert doors.csv -o job.json", *flags).status == 0
    job = nest.read("job.json")
    assert [(each.length, each.width) for each in job.stock] == [(96, 48), (60, 60)]
    assert (job.spacing, job.margin) == (0.125, 1.25)
    assert "--kerf" in run("convert doors.csv --kerf 1/0").err


def test_a_cutting_list_names_each_bars_material(run):
    Path("tubes.csv").write_text("Length (mm),Qty,Material\n2900,4,steel\n1000,3,brass\n")
    said = run("solve tubes.csv --bar 6000 --iterations 2 -o cut.csv -o cut.svg").out
    assert "2 x 'bar 6000' of 'steel', " in said
    assert "1 x 'bar 6000' of 'brass': 3 x 1000" in said
    rows = Path("cut.csv").read_text().splitlines()
    assert [row.rpartition(",")[2] for row in rows] == ["material", *["steel"] * 2, *["brass"] * 3]
    assert "bar 6000, brass" in Path("cut.svg").read_text("utf-8")


def test_circuit_boards_answer_in_the_units_asked(run):
    assert "1245 x 1041 mm" in run("pcb 100x80mm --board 1245x1041").out


def test_a_corrugators_file_points_to_its_command(run):
    Path("orders.json").write_text('{"orders": [], "rolls": [], "knives": 2}')
    assert "`nest corrugator`" in run("convert orders.json").err
