import json

import pytest

import nest


def polygon_xml(name, points):
    segments = "".join(f'<segment x0="{x}" y0="{y}"/>' for x, y in points)
    return f'<polygon id="{name}"><lines>{segments}</lines></polygon>'


ESICUP = f"""<?xml version="1.0" encoding="ISO-8859-2"?>
<nesting xmlns="urn:nesting"><name>Łódź</name><problem>
<boards><piece id="board" quantity="1"><component idPolygon="b"/></piece></boards>
<lot><piece id="fin" quantity="4">
<orientation><enumeration angle="0"/><enumeration angle="180"/></orientation>
<component idPolygon="t" type="0" xOffset="1" yOffset="0"/></piece></lot></problem>
<polygons>{polygon_xml("b", [(0, 0), (99, 0), (99, 7), (0, 7)])}
{polygon_xml("t", [(0, 0), (4, 0), (0, 3)])}</polygons></nesting>"""
TRIANGLE = {"type": "simple_polygon", "data": [[0, 0], [4, 0], [0, 3], [0, 0]]}


def jagua(tmp_path, **item):
    instance = {"strip_height": 7, "items": [{"id": 5, "demand": 2, "shape": TRIANGLE} | item]}
    (tmp_path / "in.json").write_text(json.dumps(instance))
    return nest.read(tmp_path / "in.json").part("5")


@pytest.mark.parametrize("encoding", ["iso-8859-2", "utf-8", "utf-16"])
def test_esicup(tmp_path, encoding):
    (tmp_path / "in.xml").write_bytes(ESICUP.encode(encoding))
    part = nest.Part("fin", [(1, 0), (5, 0), (1, 3)], quantity=4, rotations=[0, 180])
    assert nest.read(tmp_path / "in.xml") == nest.Job(
        [part], nest.Stock("roll", width=7), name="Łódź"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ESICUP[:300], "cut short"),
        (ESICUP.replace('idPolygon="t"', 'idPolygon="u"'), "piece 'fin': its polygon 'u'"),
        (ESICUP.replace('x0="4"', 'x0="4,5"'), "x0 must be a number"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
    ],
)
def test_bad_xml(tmp_path, text, message):
    (tmp_path / "in.xml").write_text(text, encoding="utf-8")
    with pytest.raises(nest.InputError, match=message):
        nest.read(tmp_path / "in.xml")


@pytest.mark.parametrize(
    ("item", "rotations"),
    [
        ({}, "free"),
        ({"allowed_orientations": []}, (0,)),
        ({"allowed_orientations": [0, 180]}, (0, 180)),
        ({"orientation": {"rotation": {"mode": "stepped", "step": 120}}}, (0, 120, 240)),
    ],
)
def test_jagua_angles(tmp_path, item, rotations):
    assert jagua(tmp_path, **item).rotations == rotations


def test_jagua_shapes(tmp_path):
    box = {"type": "rectangle", "data": {"x_min": 1, "y_min": 1, "width": 3, "height": 2}}
    rings = {"outer": [[-1, -1], [9, -1], [-1, 9]], "inner": [TRIANGLE["data"]]}
    assert jagua(tmp_path, shape=box).size == (3, 2)
    assert jagua(tmp_path, shape={"type": "polygon", "data": rings}).area == 44


@pytest.mark.parametrize(
    ("name", "copies", "width"),
    [("dagli.xml", 30, 60), ("albano.json", 24, 4900), ("swim_c.json", 48, 5752)],
)
def test_published_instances(shared, name, copies, width):
    job = nest.read(shared / "files" / "benchmarks" / name)
    assert sum(part.quantity for part in job.parts) == copies
    assert job.stock[0].width == pytest.approx(width, rel=1e-3)


def test_jagua_bins_with_holes_and_zones(tmp_path):
    shape = {
        "type": "polygon",
        "data": {"outer": [[-1, -1], [19, -1], [-1, 19]], "inner": [TRIANGLE["data"]]},
    }
    zone = {"quality": 2, "shape": {"type": "simple_polygon", "data": [[5, 5], [6, 5], [5, 6]]}}
    bins = [{"id": 0, "stock": 3, "cost": 7, "shape": shape, "zones": [zone]}]
    items = [{"id": 0, "demand": 1, "shape": TRIANGLE, "min_quality": 2}]
    (tmp_path / "in.json").write_text(json.dumps({"items": items, "bins": bins}))
    job = nest.read(tmp_path / "in.json")
    [stock] = job.stock
    assert (stock.quantity, stock.cost, stock.polygon.area, job.parts[0].min_grade) == (
        3,
        7,
        200,
        2,
    )
    assert [(flaw.polygon.area, flaw.grade) for flaw in stock.flaws] == [(6, 0), (0.5, 2)]


def test_several_esicup_boards_are_sheets(tmp_path):
    (tmp_path / "in.xml").write_text(
        ESICUP.replace('"board" quantity="1"', '"board" quantity="3"'), "utf-8"
    )
    assert nest.read(tmp_path / "in.xml").stock == (
        nest.Stock("board", length=99, width=7, quantity=3),
    )


def test_published_hides(shared):
    assert len(nest.read(shared / "files" / "benchmarks" / "baldacci2.json").stock) == 12
