import zipfile

import pytest
from openpyxl import Workbook

import nest
from nest.formats.lists.cells import Numbers
from nest.model import limits


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "list.csv").write_bytes(text.encode(encoding))
        return nest.read(tmp_path / "list.csv")

    return read


def facts(job):
    return job.units, [(p.name, p.length, p.width, p.quantity) for p in job.parts]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "Name,Length (mm),Width (mm),Qty\nTür,1200,412.5,2\n",
        "Name,Length,Width,Qty\n-,[mm],[mm],-\nTür,1200,412.5,2\n",
        "Küche\r\n\r\nAnzahl;Breite [mm];LÄNGE [mm];Bezeichnung\r\n2;412,5;1.200;Tür\r\n;;;\r\n",
        'sep=,\r"part","length","width","pcs"\r"Tür","1,200 mm","41.25 cm","2 pcs"\r',
        "label\tlength_mm\twidth_mm\tquantity\nTür\t1 200\t412.5\t2.0\nTotal\t\t\t2\n",
    ],
)
def test_the_same_list_as_programs_save_it(read, text, encoding):
    assert facts(read(text, encoding)) == ("mm", [("Tür", 1200, 412.5, 2)])


@pytest.mark.parametrize(
    ("cell", "measure"),
    [
        ('11 1/4"', (11.25, "in")),
        ("11-1/4", (11.25, None)),
        ("11¼ in", (11.25, "in")),
        ("3/8", (0.375, None)),
        ("6' 2 1/2\"", (74.5, "in")),
        ("1.234,5", (1234.5, None)),
        ("23.625", (23.625, None)),
    ],
)
def test_measures(cell, measure):
    assert Numbers(".").measure(cell) == measure


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Length;Width\n1.200;1.400\n", "row 2: length: in '1.200'.* thousands or decimals"),
        ("Length,Width\n12,wide\n", "row 2: width: 'wide' is no number"),
        ("Length,Width\n12,5,400\n", "row 2 has more cells"),
        ("Name,Length,Width,Qty\nlid,,,3\n", "'lid' has no size. Give a length and a width"),
        ("Name,Length,Qty\nrail,,3\n", r"'rail' has no size. Give a length\."),
        ("a,b\n", "nothing|headings"),
        ("File,Qty\nhttp://127.0.0.1/a.dxf,1\n", "not fetched"),
    ],
)
def test_a_doubtful_list_says_where(read, text, message):
    with pytest.raises(nest.InputError, match=message):
        read(text)


def test_grain_thickness_and_repeated_names(read):
    job = read(
        "Name,L,W,Material,Thickness,Grain\na,9,5,Oak,18,yes\na,9,4,oak,6,no\nb,9,3,MDF,6,\n"
    )
    assert [(p.name, p.material, len(p.rotations)) for p in job.parts] == [
        ("a", "Oak 18", 2),
        ("a (2)", "Oak 6", 4),
        ("b", "MDF", 4),
    ]


def test_an_order_list_names_drawings(read, tmp_path):
    (tmp_path / "tab.svg").write_text(
        '<svg width="1in" height="1in" viewBox="0 0 1 1"><rect width="2" height="1"/></svg>'
    )
    tab, lid = read(
        "File,Length mm,Width mm,Qty,Material,Rotations\ntab.svg,,,4,steel,free\n,30,20,1,,0 180\n"
    ).parts
    assert (tab.size, tab.quantity, tab.material, tab.rotations) == (
        pytest.approx((50.8, 25.4)),
        4,
        "steel",
        "free",
    )
    assert (lid.size, lid.rotations) == ((30, 20), (0, 180))


def test_a_workbook(tmp_path, monkeypatch):
    book = Workbook()
    for row in (
        ["Order 7"],
        [],
        ["Name", "Length (in)", "Width (in)", "Qty"],
        ["lid", 23.625, "11 1/4", 2],
    ):
        book.active.append(row)
    book.save(tmp_path / "list.xlsx")
    assert facts(nest.read(tmp_path / "list.xlsx")) == ("in", [("lid", 23.625, 11.25, 2)])
    with zipfile.ZipFile(tmp_path / "list.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(10**6))
    monkeypatch.setattr(limits, "FILE_BYTES", 10**5)
    with pytest.raises(nest.InputError, match="unpacks to more"):
        nest.read(tmp_path / "list.xlsx")


@pytest.mark.parametrize("most", ["Max Quantity", "Qty"])
def test_a_range_of_quantities(read, most):
    job = read(f"Length,Min. qty,{most}\n900,5,9\n800,,2\n700,0,3\n600,4,\n")
    assert [(p.needed, p.quantity) for p in job.parts] == [(5, 9), (2, 2), (0, 3), (4, 4)]
    with pytest.raises(nest.InputError, match=r"row 2.*above its most"):
        read(f"Length,Min. qty,{most}\n900,5,4\n")


def test_an_unknown_heading_does_not_shorten_an_order_in_silence(read, caplog):
    read("Length (mm),Width,Qty,Remark\n900,500,12,oak\n")
    read("Length (mm),Width\n900,500\n")
    assert not caplog.text
    read("Length (mm),Width,How many\n900,500,12\n")
    assert "each row counts once" in caplog.text
    assert "'How many'" in caplog.text
