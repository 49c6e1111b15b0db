import ezdxf
import pytest

import nest


@pytest.fixture
def pattern(tmp_path):
    """A sleeve with its grain along y, cut in pairs, and a back stored as a half."""
    document = ezdxf.new("R12")
    for note in ("Style Name: test", "SAMPLE SIZE: M", "Units: ENGLISH"):
        document.modelspace().add_text(note)
    for size, grow in (("M", 0), ("L", 1)):
        sleeve, back = (document.blocks.new(f"{name}_{size}") for name in ("sleeve", "back"))
        sleeve.add_polyline2d(
            [(0, 0), (4 + grow, 0), (0, 10)], close=True, dxfattribs={"layer": "1"}
        )
        sleeve.add_line((1, 1), (1, 5), dxfattribs={"layer": "7"})
        sleeve.add_point((2, 0, 0.2), dxfattribs={"layer": "4", "angle": 90})
        back.add_polyline2d([(0, 0), (0, 3 + grow), (8, 2), (8, 0.0001)], dxfattribs={"layer": "1"})
        for layer in "67":
            back.add_line((0, 0), (8, 0), dxfattribs={"layer": layer})
        for block, name, quantity in ((sleeve, "sleeve", "2"), (back, "back", "1,0")):
            stated = [f"Quantity: {quantity}", f"Fabric: {name} cloth"] if size == "M" else []
            for note in (f"Piece Name: {name}", f"Size: {size}", *stated):
                block.add_text(note, dxfattribs={"layer": "1"})
    document.saveas(tmp_path / "style.dxf")
    return tmp_path / "style.dxf"


def test_pairs_halves_grain_and_fabric(pattern):
    job = nest.read(pattern)
    sleeve, other, back = job.parts
    assert (job.units, sleeve.size, sleeve.rotations, sleeve.material) == (
        "in",
        (10, 4),
        (0, 180),
        "sleeve cloth",
    )
    assert other.polygon.centroid.y == pytest.approx(4 - sleeve.polygon.centroid.y)
    assert {mark.layer for mark in sleeve.drawing.marks} == {"NOTCH", "GRAIN MARK"}
    assert (back.area, back.size) == (pytest.approx(40), pytest.approx((8, 6)))


def test_a_size_ratio_and_a_nap(pattern):
    job = nest.read(pattern, sizes={"l": 3}, one_way=True)
    assert [(p.name, p.quantity, p.area, p.rotations) for p in job.parts[:1]].pop() == (
        "sleeve L",
        3,
        25,
        (0,),
    )
    with pytest.raises(nest.InputError, match=r"no size 'xl'. Its sizes are M, L"):
        nest.read(pattern, sizes={"XL": 1})
