"""Each rule of the check catches a program that breaks it."""

from dataclasses import replace

import pytest
import shapely
from machining import in_rows, tiles

import nest
from nest.model.drawing import Drawing, polyline
from nest.toolpaths import gcode
from nest.toolpaths.replay import Replay

LASER = nest.machine("grbl-laser", cut_width=2, lead=0, table=[300, 300])
FRAME = shapely.box(10, 10, 110, 110) - shapely.box(30, 30, 90, 90)


def cut(*points, power=1000):
    moves = [f"G1 X{x} Y{y} F600" for x, y in points[1:]]
    return "\n".join([f"G0 X{points[0][0]} Y{points[0][1]}", f"M4 S{power}", *moves, "M5"])


def square(low, high):
    return [(low, low), (low, high), (high, high), (high, low), (low, low)]


OUTLINE, HOLE, CORE = cut(*square(9, 111)), cut(*square(31, 89)), cut(*square(49, 71))
MARK = cut((15, 15), (25, 15), power=200)


def fault_in(*blocks, machine=LASER, layout=None):
    if layout is None:
        drawing = Drawing.of_rings(FRAME.exterior.coords[:-1], [FRAME.interiors[0].coords[:-1]])
        drawing = replace(drawing, marks=(polyline([(15, 15), (25, 15)]),))
        parts = [nest.Part("frame", FRAME, drawing=drawing), nest.Part("core", length=20, width=20)]
        job = nest.Job(parts, nest.Stock("s", length=120, width=120), units="mm")
        placements = [nest.Placement("frame", 0, 0), nest.Placement("core", 50, 50)]
        layout = nest.Layout(job, [nest.Sheet("s", placements)])
    fault = Replay(layout, machine).fault_in("\n".join(["G21", *blocks]), 0)
    return fault and fault.text


def test_a_sound_program_passes():
    assert fault_in(MARK, CORE, HOLE, OUTLINE) is None


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([CORE, OUTLINE], "'frame' (placement 1) is not cut through"),
        ([HOLE, OUTLINE], "'core' (placement 2) is not cut through"),
        ([CORE, HOLE, cut(*square(9, 111)[:-1], (12, 9))], "not cut through"),
        ([CORE, HOLE, cut(*square(8.9, 111.1))], "not cut through"),
        ([CORE, HOLE, cut(*square(9.1, 111))], "goes into 'frame'"),
        ([CORE, HOLE, cut((20, 20), *square(9, 111))], "goes into 'frame'"),
        ([CORE, HOLE, cut((-1, 9), *square(9, 111))], "leaves the sheet"),
        ([CORE, HOLE, OUTLINE, "G0 X301 Y0"], "off the table"),
        ([HOLE, CORE, OUTLINE], "'core' (placement 2) would come loose"),
        ([CORE, OUTLINE, HOLE], "'frame' (placement 1) would come loose"),
        ([cut((15, 60), (60, 60), power=200), CORE, HOLE, OUTLINE], "leaves its part"),
        ([CORE, HOLE, OUTLINE, MARK], "marked when it is loose"),
        ([CORE.removesuffix("M5"), HOLE, OUTLINE], "rapid move with the tool on"),
        ([CORE, HOLE, OUTLINE.removesuffix("M5")], "ends with the tool on"),
        (["G0 X1 Y1", "G2 X3 Y1 I1.01 J0 F1"], "two radii differ"),
        (["G64"], "has G64"),
        (["(stop!)"], "acts on at once"),
        (["(a (b) M3)"], "cannot be read"),
        ([f"({'x' * 78})"], "longer than 79"),
        (["G91", CORE], "cannot be followed"),
    ],
)
def test_a_broken_rule_is_found(blocks, message):
    assert message in fault_in(*blocks)


def test_a_tab_is_allowed_only_if_it_is_asked_for_and_short():
    def outline(gap):
        return cut((9, 50 + gap), *square(9, 111)[1:], (9, 50))

    tabbed = nest.machine(LASER, tabs=1, tab_width=3)
    assert fault_in(CORE, HOLE, outline(5), machine=tabbed) is None
    assert "not cut through" in fault_in(CORE, HOLE, outline(5))
    assert "not cut through" in fault_in(CORE, HOLE, outline(20), machine=tabbed)


def test_a_part_freed_by_its_neighbours_cuts_is_found():
    """The gaps are 3 wide, so cuts of 2 run into each other."""
    layout = in_rows(tiles(9, spacing=3, margin=5))
    machine = replace(LASER, table=None)

    def around(k):
        left, bottom, right, top = layout.polygons[k].buffer(1, join_style="mitre").bounds
        middle = (left + right) / 2, top
        return cut(middle, (right, top), (right, bottom), (left, bottom), (left, top), middle)

    assert fault_in(*map(around, range(9)), machine=machine, layout=layout) is None
    fault = fault_in(*map(around, [0, 1, 2, 3, 5, 6, 7, 8, 4]), machine=machine, layout=layout)
    assert "(placement 5) would come loose" in fault


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Z-6.0000", "Z-5.9000", "not cut through"),
        ("Z-6.0000", "Z-6.1000", "below the depth"),
        ("G0 Z5.0000", "G0 Z2.0000", "below the safe height"),
        ("M3 S18000", "", "spindle off"),
    ],
)
def test_a_routers_heights_are_checked(old, new, message):
    router = nest.machine("router")
    layout = in_rows(router.prepare(tiles(2)))
    text = router.programs(layout)[0].text.replace(old, new)
    assert message in fault_in(text, machine=router, layout=layout)


def test_a_program_that_fails_is_not_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(gcode, "LEAST_BOW", 1e3)
    layout = in_rows(tiles(1, margin=20))
    with pytest.raises(nest.InvalidLayoutError, match="goes into 'tile'"):
        layout.save(tmp_path / "cut.nc", machine="router")
    assert not list(tmp_path.iterdir())
