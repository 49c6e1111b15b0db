"""DXF as CAD shows it, from the rules of the format's reference."""

import math
import re

import numpy as np
import pytest
import shapely
from ezdxf.xclip import XClip

import nest
from nest.model.tracing import coordinates, traced

CORNERS = [(0, 0), (100, 0), (100, 50), (0, 50)]
HOLE = 25 * math.pi
POLYLINE = "0 LWPOLYLINE 8 0 90 4 70 1 10 0 20 0 10 80 20 0 10 80 20 50 10 0 20 50"


def plate(space, **attributes):
    space.add_lwpolyline(CORNERS, close=True, dxfattribs=attributes)


@pytest.mark.parametrize("ending", ["\n", " \r\n", "\t\n"])
@pytest.mark.parametrize("header", ["", "9 $ACADVER 1 AC1009", "9 $ACADVER 1 AC1024", "9 $X 70 1"])
@pytest.mark.parametrize(
    ("entities", "area"),
    [
        (POLYLINE + " 0 CIRCLE 8 0 10 20 20 20 40 5,0", 4000 - HOLE),
        (POLYLINE.replace("8 0", "100 AcDbEntity 8 0", 1), 4000),
        ("0 ELLIPSE 8 0 10 0 20 0 11 40 21 0 40 0.5 41 0 42 6.283185307179586", 800 * math.pi),
    ],
)
def test_files_from_simple_programs(tmp_path, entities, area, header, ending):
    start = f"0 SECTION 2 HEADER {header} 0 ENDSEC " * bool(header)
    words = f"{start}0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF".split()
    (tmp_path / "a.dxf").write_bytes("".join(word + ending for word in words).encode())
    job = nest.read(tmp_path / "a.dxf")
    assert (job.units, job.parts[0].area) == (None, pytest.approx(area, rel=3e-3))


@pytest.mark.parametrize(
    ("page", "name"),
    [("ANSI_1251", "Гравировка".encode("cp1251")), ("ANSI_1252", rb"Gi\U+0119cie")],
)
def test_names_in_any_code_page(tmp_path, page, name):
    text = f"0 SECTION 2 HEADER 9 $DWGCODEPAGE 3 {page} 0 ENDSEC 0 SECTION 2 ENTITIES {POLYLINE} "
    text += "0 CIRCLE 8 @ 10 20 20 20 40 5 0 ENDSEC 0 EOF"
    (tmp_path / "a.dxf").write_bytes(text.replace(" ", "\n").encode().replace(b"@", name))
    [mark] = nest.read(tmp_path / "a.dxf").parts[0].drawing.marks
    assert mark.layer in ("Гравировка", "Gięcie")


@pytest.mark.parametrize(
    ("inside", "reference", "expected"),
    [
        ({}, {"layer": "A"}, ("A", 1)),
        ({"layer": "B"}, {"layer": "A"}, ("B", 2)),
        ({"layer": "B", "color": 0}, {"layer": "A"}, ("B", 1)),
        ({"color": 0}, {"layer": "A", "color": 5}, ("A", 5)),
        ({}, {"layer": "A", "color": 5}, ("A", 1)),
        ({}, {"layer": "OFF"}, None),
        ({"layer": "B"}, {"layer": "OFF"}, ("B", 2)),
        ({"layer": "B"}, {"layer": "FROZEN"}, None),
        ({}, {"layer": "AXIAL"}, None),
        ({"linetype": "BYBLOCK"}, {"layer": "A", "linetype": "CENTER"}, None),
        ({}, {"layer": "A", "linetype": "CENTER"}, ("A", 1)),
        ({"linetype": "Continuous"}, {"layer": "AXIAL"}, ("AXIAL", 7)),
    ],
)
def test_what_an_entity_takes_from_its_reference(drawn, inside, reference, expected):
    def draw(space):
        layers, blocks = space.doc.layers, space.doc.blocks
        layers.add("A", color=1), layers.add("B", color=2), layers.add("AXIAL", linetype="CENTER")
        layers.add("OFF").off(), layers.add("FROZEN").freeze(), layers.get("0").off()
        blocks.new("inner").add_circle((0, 0), 5, dxfattribs=inside)
        blocks.new("outer").add_blockref("inner", (0, 0), {"color": 0, "linetype": "BYBLOCK"})
        space.add_blockref("outer", (20, 20), reference)
        plate(space, layer="CUT")

    holes = drawn(draw).parts[0].drawing.holes
    assert [(hole[0].layer, hole[0].colour) for hole in holes] == [expected] * bool(expected)


def test_a_line_type_is_dashed_by_its_pattern(drawn):
    def draw(space):
        space.doc.linetypes.add("LINEA7", [20, 12, -3, 2, -3])
        space.doc.linetypes.add("VOLL", [0.0])
        plate(space, linetype="VOLL")
        space.add_circle((50, 25), 15, dxfattribs={"linetype": "LINEA7"})

    assert drawn(draw).parts[0].area == 5000
    assert drawn(draw, mark_layers=["dashed"]).parts[0].drawing.marks[0].style.dashes == (
        12,
        3,
        2,
        3,
    )


@pytest.mark.parametrize("selector", ["5", "blue", "#0000FF", "colour 5"])
def test_the_flags_take_colours(drawn, caplog, selector):
    def draw(space):
        plate(space, color=1)
        space.add_circle((50, 25), 15, dxfattribs={"color": 5})

    [part] = drawn(draw, mark_layers=[selector]).parts
    assert (part.area, len(part.drawing.marks), caplog.text) == (5000, 1, "")


@pytest.mark.parametrize("repeats", [False, True])
def test_a_closed_spline_runs_smoothly_through_its_fit_points(drawn, repeats):
    points = [(50 * math.cos(a), 50 * math.sin(a)) for a in np.arange(12) * math.pi / 6]

    def draw(space):
        space.add_spline(points + points[:repeats]).closed = True

    [part] = drawn(draw).parts
    corner = np.subtract(points[0], part.drawing.outline[0].points[0])
    line = shapely.LineString(coordinates(traced(part.drawing.outline[0], 1e-3).points))
    assert part.area == pytest.approx(2500 * math.pi, rel=3e-3)
    assert shapely.distance(line, shapely.points(points - corner)).max() < 1e-6


def test_a_closed_spline_whose_control_points_are_not_wrapped(drawn):
    def draw(space):
        space.add_open_spline([(0, 0), (60, 0), (60, 60), (0, 60)], degree=2).closed = True

    # Four parabolas, each cutting a third of its corner's triangle from the square.
    assert drawn(draw).parts[0].area == pytest.approx(3600 - 4 * 450 / 3, rel=3e-3)


def test_a_3d_polyline_is_seen_from_above_without_its_spline_frame(drawn):
    def draw(space):
        line = space.add_polyline3d([(x, y, x / 9) for x, y in CORNERS], close=True)
        line.append_vertex((500, 500, 0), dxfattribs={"flags": 16})

    assert drawn(draw).parts[0].area == 5000


def test_a_drawing_wholly_in_paper_space(drawn, caplog):
    assert drawn(lambda space: plate(space.doc.layouts.new("Blatt"))).parts[0].area == 5000
    assert caplog.text == ""


def test_a_solid_hatch_is_engraving_unless_it_fills_the_part(drawn, caplog):
    def draw(space):
        plate(space)
        space.add_hatch().paths.add_polyline_path(CORNERS)
        space.add_hatch().paths.add_edge_path().add_arc((20, 20), 5)
        space.add_linear_dim((0, -9), (0, 0), (50, 0)).render()

    [part] = drawn(draw).parts
    [mark] = part.drawing.marks
    assert (part.area, mark.style.fill, caplog.text) == (5000, "#000000", "")


def test_metres_that_cannot_be_meant(drawn, caplog):
    def draw(space):
        space.doc.units = 6
        plate(space)

    assert drawn(draw).units == "m" and "--assume-units mm" in caplog.text
    job = drawn(draw, assume_units="mm")
    assert (job.units, job.parts[0].area) == ("mm", 5000)


def test_a_whole_file_without_subclass_markers(drawn, tmp_path):
    drawn(plate)
    file = tmp_path / "part.dxf"
    file.write_text(re.sub(r"100\nAcDb\w+\n", "", file.read_text()))
    assert nest.read(file).parts[0].area == 5000


@pytest.mark.parametrize("is_enabled", [True, False])
def test_a_clipped_reference_is_read_whole_with_a_warning(drawn, caplog, is_enabled):
    def draw(space):
        plate(space.doc.blocks.new("lid"))
        clip = XClip(space.add_blockref("lid", (0, 0)))
        clip.set_block_clipping_path([(0, 0), (40, 40)])
        if not is_enabled:
            clip.disable_clipping()

    assert drawn(draw).parts[0].area == 5000
    assert ("'lid' on layer '0' is clipped" in caplog.text) == is_enabled
