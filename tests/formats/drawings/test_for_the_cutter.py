"""Output keeps the style of each entity."""

import json
from xml.etree import ElementTree

import ezdxf
import pytest

import nest
from nest.formats.writing import write_preview
from nest.model.layout import Placement, Sheet
from nest.report.colours import ALARM, INK, MARK

PLATE = (
    '<rect x="10" y="10" width="80" height="50" fill="none" stroke="red" stroke-width="0.0254"/>'
)
STYLED = (
    PLATE + '<path d="M20 20h30v30h-30z M30 30h9v9h-9z" fill="#222" fill-rule="evenodd"/>'
    '<path transform="scale(2)" d="M30 5V30" stroke="blue" stroke-width=".1"'
    ' stroke-dasharray="2 1"/>'
    '<ellipse cx="75" cy="45" rx="8" ry="4" fill="none" stroke="red" stroke-width="0.0254"/>'
    '<text x="62" y="20" style="font:italic 4px Roboto">No. <tspan'
    ' font-weight="bold">1&lt;2</tspan> ü</text>'
    '<text x="62" y="30" font-size="4" fill="none" stroke="#0f0" stroke-width=".1">B</text>'
)


@pytest.fixture
def save(tmp_path):
    """Lays one part, turned, and writes it from the saved layout."""

    def save(job, name, **options):
        side = 300 / {"mm": 1, "in": 25.4}[job.units]
        job = nest.Job(job.parts, nest.Stock("s", length=side, width=side), units=job.units)
        placement = Placement(job.parts[0].name, side / 2, side / 2, 90)
        nest.Layout(job, [Sheet("s", [placement])]).save(tmp_path / "o.json")
        nest.read_layout(tmp_path / "o.json").save(tmp_path / name, labels=False, **options)
        return tmp_path / name

    return save


def looks(job):
    return sorted(
        repr(
            (
                c.kind == "text",
                c.colour,
                c.text,
                [round(n, 4) for n in c.style.dashes],
                round(c.style.width or 0, 5),
                c.style.fill,
                c.style.fill_rule,
                c.style.stroked,
                c.style.spans,
            )
        )
        for c in job.parts[0].drawing
    )


@pytest.mark.parametrize("units", ["mm", "in"])
def test_svg_comes_back_with_every_style(read, save, units):
    file = save(read(STYLED, units=units), "o.svg")
    assert looks(nest.read(file, units="mm")) == looks(read(STYLED))
    paths = [each.attrib for each in ElementTree.parse(file).iterfind(".//{*}g/{*}g/{*}path")]
    millimetre = {"mm": 1, "in": 1 / 25.4}[units]
    filled, fold, outline = map(
        {path["data-layer"]: path for path in paths}.get, ("#222222", "#0000ff", "#ff0000")
    )
    assert (filled["fill"], filled["fill-rule"], filled["stroke"]) == ("#222222", "evenodd", "none")
    assert filled["d"].count("M") == 2
    assert [float(n) / millimetre for n in fold["stroke-dasharray"].split(",")] == pytest.approx(
        [4, 2], rel=1e-5
    )
    assert float(outline["stroke-width"]) == pytest.approx(0.0254 * millimetre)


def test_svg_styles_in_dxf(read, save):
    document = ezdxf.readfile(save(read(STYLED), "o.dxf"))
    space, audit = document.modelspace(), document.audit()
    assert not audit.errors and not audit.fixes
    assert (document.layers.get("#ff0000").dxf.lineweight, len(space.query("HATCH")[0].paths)) == (
        0,
        2,
    )
    pattern = document.linetypes.get(document.layers.get("#0000ff").dxf.linetype)
    assert pattern.simplified_line_pattern() == (4, 2)
    [text] = space.query("MTEXT")
    assert text.plain_text() == "No. 1<2 ü" and "Roboto|b1|i1" in text.text


def styled(space):
    space.doc.layers.add("Biegung außen", color=2, linetype="DASHED", lineweight=35)
    space.doc.styles.add("Stencil", font="stencil.ttf")
    space.add_ellipse((0, 0), (60, 0), 0.5)
    space.add_lwpolyline([(-20, -5, 0), (0, -5, 1), (0, 5, 0), (-20, 5, 0)], "xyb", close=True)
    space.add_line((9, -20), (9, 20), dxfattribs={"layer": "Biegung außen"})
    space.add_line(
        (12, -20),
        (12, 20),
        dxfattribs={"layer": "Biegung außen", "linetype": "Continuous", "color": 3},
    )
    space.add_text("Ø8 Ж", height=4, dxfattribs={"style": "Stencil"}).set_placement((20, 0))
    space.add_mtext("one\\Ptwo", {"char_height": 3}).set_location((20, -5))


def test_dxf_comes_back_with_every_style(drawn, save):
    job = drawn(styled)
    again = nest.read(save(job, "o.dxf"))
    assert looks(again) == looks(job)
    styles = [mark.style for mark in again.parts[0].drawing.marks]
    assert (styles[0].line_type, styles[0].width, styles[2].text_style) == (
        "DASHED",
        0.35,
        "Stencil",
    )


def test_r12_has_only_the_entities_of_r12(drawn, save, caplog):
    job = drawn(styled)
    file = save(job, "o.dxf", dxf_version="r12")
    assert caplog.text == ""
    document = ezdxf.readfile(file)
    assert document.dxfversion == "AC1009" and b"AcDb" not in file.read_bytes()
    assert {each.dxftype() for each in document.modelspace()} == {"POLYLINE", "LINE", "TEXT"}
    assert document.layers.get("BIEGUNG_AUSSEN").dxf.linetype == "DASHED"
    [part] = nest.read(file, assume_units="mm").parts
    assert part.area == pytest.approx(job.parts[0].area, rel=3e-3)
    assert [mark.text for mark in part.drawing.marks if mark.text] == ["Ø8 Ж", "one", "two"]
    with pytest.raises(nest.NestError, match="R2010 or R12"):
        save(job, "o.dxf", dxf_version="R14")


def test_jagua_has_the_fields_and_types_of_its_ext_repr(tmp_path):
    flaw = {"outline": [(80, 0), (90, 0), (90, 9)], "grade": 2}
    stock = nest.Stock("s", length=100, width=50, cost=2.6, flaws=[nest.Flaw(**flaw)])
    job = nest.Job([nest.Part("a", length=20, width=10, quantity=2, min_grade=3)], stock)
    nest.Layout(job, [Sheet("s", [Placement("a", 30, 5, 90)], 2)]).save(tmp_path / "o.jagua.json")
    found = json.loads((tmp_path / "o.jagua.json").read_text())

    def types(value):
        if isinstance(value, dict):
            return {key: types(each) for key, each in value.items()}
        return [types(value[0])] if isinstance(value, list) else type(value)

    shape = {"type": str, "data": [[float]]}
    placed = {"item_id": int, "transformation": {"rotation": float, "translation": [float]}}
    assert types(found) == {
        "name": str,
        "items": [
            {
                "id": int,
                "demand": int,
                "shape": shape,
                "allowed_orientations": [float],
                "min_quality": int,
            }
        ],
        "bins": [
            {
                "id": int,
                "stock": int,
                "cost": int,
                "shape": shape,
                "zones": [{"quality": int, "shape": shape}],
            }
        ],
        "solution": {
            "cost": int,
            "layouts": [{"container_id": int, "density": float, "placed_items": [placed]}],
            "density": float,
            "run_time_sec": int,
        },
    }
    assert (found["solution"]["cost"], found["solution"]["density"]) == (6, pytest.approx(0.04))


def test_the_preview_draws_the_roles_apart(read, tmp_path):
    circles = [(20, 3, "red"), (40, 3, "red"), (40, 6, "red"), (70, 5, "lime")]
    body = "".join(
        f'<circle cx="{x}" cy="30" r="{r}" fill="none" stroke="{c}" stroke-width="0.0254"/>'
        for x, r, c in circles
    )
    job = read(PLATE + body)
    write_preview(job, tmp_path / "p.svg")
    paths = ElementTree.parse(tmp_path / "p.svg").iterfind(".//{*}g[@id='parts']//{*}path")
    assert [(path.get("stroke"), path.get("d").count("M")) for path in paths] == [
        (INK, 3),
        (MARK, 1),
        (ALARM, 1),
    ]
    assert job.parts[0].drawing.marks[0].colour != "#ff0000"
