import datetime
import zipfile
from pathlib import Path

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill

import nest

HEADING = ["Name", "Length mm", "Width mm", "Qty"]
SIDE, TOP = ["side", 600, 400, 2], ["top", 800, 300, 3]
EXPORTS = Path(__file__).parent / "libreoffice"


def book_of(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def read(tmp_path, caplog):
    def read(book, **options):
        caplog.clear()
        book.save(tmp_path / "list.xlsx")
        job = nest.read(tmp_path / "list.xlsx", **options)
        return [(p.name, p.length, p.quantity, p.material) for p in job.parts]

    return read


def test_every_sheet_is_read_or_named(read, caplog):
    book = book_of(
        Notes=[["Call first"]], MDF=[HEADING, SIDE], birch_ply=[HEADING[::-1], TOP[::-1]]
    )
    assert read(book) == [("side", 600, 2, "MDF"), ("top", 800, 3, "birch ply")]
    assert "'MDF', 'birch ply' are all read. --tab" in caplog.text
    assert read(book, tab="BIRCH PLY") == [("top", 800, 3, None)] and not caplog.text
    book["birch ply"].sheet_state = "hidden"
    assert len(read(book)) == 1 and "'birch ply' is hidden" in caplog.text
    with pytest.raises(nest.InputError, match=r"no sheet 'oak'.*'Notes', 'MDF'"):
        read(book, tab=["oak"])
    assert len(read(book_of(A=[HEADING, SIDE], B=[TOP]))) == 1
    assert "sheet 'B' has numbers but not the headings" in caplog.text


def test_sheets_without_names_of_their_own_are_one_material(read):
    assert [row[3] for row in read(book_of(Sheet1=[HEADING, SIDE], Sheet2=[HEADING, TOP]))] == [
        None,
        None,
    ]


def test_one_workbook_holds_parts_and_stock(read, tmp_path, caplog):
    book = book_of(Parts=[HEADING, SIDE], Stock=[HEADING, ["board", 2800, 2070, 9]])
    assert read(book) == [("side", 600, 2, None)] and "'Stock'" in caplog.text
    job = nest.read(tmp_path / "list.xlsx", stock=tmp_path / "list.xlsx", tab="Parts")
    assert [each.name for each in (*job.parts, *job.stock)] == ["side", "board"]
    assert [each.name for each in nest.read_stock(tmp_path / "list.xlsx")] == ["board"]


def test_merged_cells(read, caplog):
    rows = [
        ["Material", "Name", "Size (mm)", None, "Qty", "Note"],
        [None, None, "Length", "Width"],
        ["Oak", *SIDE, "first line"],
        [None] * 5 + ["second line"],
        [None, *TOP],
    ]
    book = book_of(P=rows)
    for area in ("A1:A2", "B1:B2", "C1:D1", "E1:E2", "A3:A5", "B3:B4", "C3:C4", "D3:D4", "E3:E4"):
        book["P"].merge_cells(area)
    assert read(book) == [("side", 600, 2, "Oak"), ("top", 800, 3, "Oak")] and not caplog.text


def test_formulas_without_saved_values(read):
    rows = [HEADING, ["side", "=$C$2+(300-100)", 400, "=1*2"], ["top", "=B2/3*4", 300, "=D2+1"]]
    assert read(book_of(P=rows)) == [("side", 600, 2, None), ("top", 800, 3, None)]
    for formula in ("=VLOOKUP(A2,F1:G9,2)", "=D2", "=1/0", "=2**3", "=__import__"):
        with pytest.raises(
            nest.InputError, match=r"row 2: quantity: the formula .* no saved value"
        ):
            read(book_of(P=[HEADING, [*SIDE[:3], formula]]))
    assert len(read(book_of(P=[HEADING, SIDE, ["Total", None, None, "=SUM(D2:D2)"]]))) == 1


def test_a_zero_that_a_program_saved_for_a_formula_is_worked_out(read, tmp_path):
    book_of(P=[HEADING, [*SIDE[:3], "=1*2"]]).save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as a, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as b:
        for name in a.namelist():
            data = a.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            b.writestr(name, data.replace(b"</f><v></v>", b"</f><v>0</v>"))
    assert b"</f><v>0</v>" in (tmp_path / "b.xlsx").read_bytes()
    assert nest.read(tmp_path / "b.xlsx").parts[0].quantity == 2


@pytest.mark.parametrize(
    ("cell", "message"), [("#REF!", "error value '#REF!'"), (datetime.date(2024, 3, 4), "a date")]
)
def test_cells_that_are_no_sizes(read, cell, message):
    with pytest.raises(nest.InputError, match=message):
        read(book_of(P=[HEADING, ["side", cell, 400, 2]]))


def test_what_formatting_says(read, caplog):
    book = book_of(P=[["Name", "Length", "Width", "Qty"], SIDE, TOP])
    sheet = book["P"]
    for cell in ("B2", "C2", "B3", "C3"):
        sheet[cell].number_format = '0" cm"'
    sheet["XFD1048576"].fill = PatternFill("solid", "FFFF00")
    assert read(book, units="mm")[0] == ("side", 6000, 2, None) and not caplog.text
    sheet.row_dimensions[2].hidden, sheet["A3"].font = True, Font(strike=True)
    assert len(read(book)) == 2
    assert "row 2: hidden" in caplog.text and "row 3: struck out" in caplog.text


@pytest.mark.parametrize("file", sorted(EXPORTS.iterdir()), ids=lambda file: file.name)
def test_libreoffice_exports(file):
    """One sheet with a title, two heading rows, merged cells, formulas and a total."""
    job = nest.read(file, fill_down="material")
    assert job.units == "mm"
    assert [(p.name, p.length, p.width, p.quantity, p.material) for p in job.parts] == [
        ("Tür, links", 1204, 416.5, 2, "Eiche"),
        ("Boden", 804, 304, 3, "Eiche"),
    ]
