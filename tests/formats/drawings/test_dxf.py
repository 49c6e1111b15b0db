import math
from collections import Counter

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import path as ezpath
from shapes import quick

import nest


def square(x, y, size):
    return [(x, y), (x + size, y), (x + size, y + size), (x, y + size)]


def slot(space):
    """100 long between the centres of its ends of radius 20, from loose pieces in no order."""
    space.add_arc((100, 0), 20, -90, 90)
    space.add_line((0, 20), (100, 20.04))
    space.add_line((0, -20), (100, -20))
    space.add_line((100, -20), (0, -20))
    space.add_arc((0, 0), 20, -90, 90, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_circle((0, 0), 8, dxfattribs={"layer": "HOLES", "color": 1})


def curvy(space):
    space.add_ellipse((0, 0), (60, 20), 0.5)
    space.add_lwpolyline([(-20, -5, 0), (0, -5, 1), (0, 5, 0), (-20, 5, 0.3)], "xyb", close=True)
    space.add_spline([(100, 0), (130, 40), (150, 10), (190, 30), (200, 0)])
    space.add_line((200, 0), (150, -40))
    space.add_ellipse((100, -40), (50, 0), 0.8, 0, math.pi / 2)
    space.add_text("A1", height=4).set_placement((150, -5))
    space.add_line((20, 0), (30, 10), dxfattribs={"layer": "ETCH"})


@pytest.mark.parametrize(("version", "fmt"), [("R12", "asc"), ("R2018", "asc"), ("R2010", "bin")])
def test_loose_pieces_make_a_part(drawn, version, fmt):
    [part] = drawn(slot, version, fmt).parts
    assert part.area == pytest.approx(4000 + math.pi * (20**2 - 8**2), rel=2e-3)
    assert part.size == pytest.approx((140, 40), abs=0.05)
    assert (len(part.holes), len(part.drawing.outline), part.drawing.marks) == (1, 4, ())


def test_the_outline_holds_the_true_curves_and_stays_close(drawn, tmp_path):
    job = drawn(curvy)
    nest.solve(nest.Job(job.parts, nest.Stock("r", width=200), units="mm"), iterations=1).save(
        tmp_path / "o.json"
    )
    layout = nest.read_layout(tmp_path / "o.json")
    layout.save(tmp_path / "o.dxf")
    cut = (
        ezdxf.readfile(tmp_path / "o.dxf")
        .modelspace()
        .query("LINE LWPOLYLINE ELLIPSE SPLINE[layer=='0']")
    )
    points = shapely.points(
        [p.vec2 for e in cut for p in ezpath.make_path(e, segments=64).flattening(1e-3)]
    )
    parts = shapely.union_all(layout.polygons)
    assert shapely.distance(parts, points).max() < 2e-3
    assert shapely.distance(parts.boundary, points).max() < 0.11


@pytest.mark.parametrize("suffix", [".dxf", ".svg"])
@pytest.mark.parametrize("draw", [slot, curvy])
def test_read_nest_write_and_read_again(drawn, tmp_path, draw, suffix):
    parts = [
        nest.Part(p.name, p.polygon, quantity=3, rotations=[33], mirror=True, drawing=p.drawing)
        for p in drawn(draw).parts
    ]
    job = nest.Job(parts, nest.Stock("s", length=300, width=200), units="mm", spacing=1, margin=1)
    quick(job).save(tmp_path / f"out{suffix}", labels=True)
    again = nest.read(tmp_path / f"out{suffix}")

    def facts(job):
        copies = sorted(
            (part for part in job.parts for _ in range(part.quantity)), key=lambda p: p.area
        )
        return np.array([(p.area, len(p.holes), len(p.drawing.marks)) for p in copies])

    assert again.units == "mm" and facts(again) == pytest.approx(facts(job), rel=1e-3)
    if suffix == ".dxf":
        document = ezdxf.readfile(tmp_path / "out.dxf")
        kinds = Counter(
            e.dxftype() for e in document.modelspace() if e.dxf.layer not in ("SHEET", "LABELS")
        )
        assert kinds.total() == 3 * sum(len(list(part.drawing)) for part in parts)
        assert kinds["ARC"] + kinds["SPLINE"] > 0
        audit = document.audit()
        assert not audit.errors and not audit.fixes


def test_nested_mirrored_and_stretched_blocks(drawn):
    def draw(space):
        inner, outer = space.doc.blocks.new("inner"), space.doc.blocks.new("outer")
        inner.add_circle((0, 0), 10)
        outer.add_blockref("inner", (0, 0), {"xscale": -2})
        space.add_blockref("outer", (0, 0), {"rotation": 90}).grid((2, 3), (100, 100))

    [part] = drawn(draw).parts
    assert (part.quantity, part.area) == (6, pytest.approx(200 * math.pi, rel=4e-3))
    assert part.size == pytest.approx((20, 40), abs=0.1)


def test_a_part_in_a_hole_is_a_part_and_is_cut_first(drawn, tmp_path):
    def draw(space):
        for corner, size in ((0, 100), (10, 80), (20, 30)):
            space.add_lwpolyline(square(corner, corner, size), close=True)

    job = drawn(draw)
    assert sorted(part.area for part in job.parts) == [900, 3600]
    quick(nest.Job(job.parts, nest.Stock("s", length=100, width=100))).save(tmp_path / "o.dxf")
    cut = ezdxf.readfile(tmp_path / "o.dxf").modelspace().query("*[layer=='0']")
    assert [round(shapely.Polygon(e.get_points("xy")).area) for e in cut] == [900, 6400, 10000]


def test_marks_dimensions_and_hidden_things_are_no_parts_or_holes(drawn, caplog):
    def draw(space):
        space.doc.layers.add("old").freeze()
        space.add_lwpolyline(square(0, 0, 50), close=True)
        space.add_circle((25, 25), 5, dxfattribs={"layer": "Engrave"})
        space.add_circle((10, 10), 3, dxfattribs={"layer": "logo"})
        space.add_line((0, 0), (50, 50))
        space.add_circle((99, 99), 5, dxfattribs={"layer": "old"})
        space.add_linear_dim((0, -9), (0, 0), (50, 0)).render()
        space.doc.paperspace().add_circle((0, 0), 9)

    [part] = drawn(draw, mark_layers=["LOG*"]).parts
    assert (part.area, len(part.drawing.marks)) == (2500, 3)
    assert all(word in caplog.text for word in ("frozen", "dimension", "paper space"))
    assert len(drawn(draw).parts[0].drawing.holes) == 1


def test_a_drawing_frame_is_no_part(drawn, caplog):
    def draw(space):
        space.add_lwpolyline([(0, 0), (400, 0), (400, 277), (0, 277)], close=True)
        space.add_text("Title").set_placement((300, 10))
        space.add_lwpolyline(square(100, 100, 50), close=True)
        space.add_circle((125, 125), 5)

    assert [part.size for part in drawn(draw).parts] == [(50, 50)]
    assert "taken for a drawing frame" in caplog.text


def test_an_open_outline_is_reported_with_its_layer_place_and_gap(drawn):
    def draw(space):
        space.add_lwpolyline([*square(0, 0, 50), (0, 0.8)], dxfattribs={"layer": "CUT"})

    with pytest.raises(
        nest.InputError, match=r"part.dxf: .* 'CUT' is open by 0.8 mm near \(0, 0.* --join 1"
    ):
        drawn(draw)
    assert drawn(draw, join="1mm").parts[0].area == pytest.approx(2500, rel=0.01)


def test_blocks_that_refer_to_themselves_or_explode_are_refused(drawn):
    def circular(space):
        space.doc.blocks.new("a").add_blockref("a", (0, 0))
        space.add_blockref("a", (0, 0))

    def doubling(space):
        space.doc.blocks.new("b0").add_circle((0, 0), 1)
        for level in range(1, 40):
            block = space.doc.blocks.new(f"b{level}")
            block.add_blockref(f"b{level - 1}", (0, 0)), block.add_blockref(f"b{level - 1}", (1, 0))
        space.add_blockref("b39", (0, 0))

    for draw, message in ((circular, "refers to itself"), (doubling, "limit")):
        with pytest.raises(nest.InputError, match=message):
            drawn(draw)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"AC1027\0\0", "DWG"),
        (b"%PDF-1.4", "PDF"),
        (b"0\nSECTION\n2\nENTITIES\n0\nLINE\n", "cut short"),
    ],
)
def test_a_file_that_is_no_whole_dxf(tmp_path, content, message):
    (tmp_path / "a.dxf").write_bytes(content)
    with pytest.raises(nest.InputError, match=message):
        nest.read(tmp_path / "a.dxf")
