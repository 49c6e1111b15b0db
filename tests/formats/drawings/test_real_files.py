"""The figures are those that the files' own README gives."""

import pytest

import nest


@pytest.mark.parametrize(
    ("name", "units", "copies", "area"),
    [
        ("cad/125_aluminum_srcMH.DXF", "in", 9, 1192.4),
        ("cad/ChuteHolderPrint.DXF", "mm", 8, 30_768),
        ("cad/spline.DXF", "mm", 4, 9_596),
        ("cad/250_cycloidal.DXF", "in", 5, 2.955),
        ("cad/insert.dxf", "mm", 2, 2 * 175 * 154.5),
        ("cad/broken_loop.dxf", None, 1, 8),
        ("svg/plate_no_units.svg", None, 1, 37_342),
        ("garment/clo-pattern.dxf", "mm", 9, 769_336),
        ("garment/ORILEGWB_AAMA.DXF", "mm", 3, 34_500 + 2 * 299_134),
        ("garment/WM SLIM TANK.DXF", "in", 2, 291.0 + 316.4),
        ("cutlists/comma.csv", None, 8, 2_864_922),
        ("cutlists/semicolon_bom.csv", "mm", 8, 2_864_922),
        ("cutlists/sep_line_cp1252.csv", "mm", 8, 2_864_922),
        ("cutlists/inch_fractions.csv", "in", 8, 3_457.3),
    ],
)
def test_counts_and_areas(shared, name, units, copies, area):
    job = nest.read(shared / "files" / name)
    assert (job.units, sum(part.quantity for part in job.parts)) == (units, copies)
    assert sum(part.area * part.quantity for part in job.parts) == pytest.approx(area, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "size", "holes"),
    [
        ("LM2.dxf", (410, 409), 39),
        ("issue39.dxf", (19.0, 7.5), 2),
        ("issue42.dxf", (284, 208), 14),
        ("leaf.dxf", (82, 165), None),
        ("loose.dxf", (173.2, 173.2), 0),
    ],
)
def test_single_parts(shared, name, size, holes):
    [part] = nest.read(shared / "files" / "cad" / name).parts
    assert part.size == pytest.approx(size, rel=0.01) and holes in (None, len(part.holes))


def test_text_alone_is_no_part(shared):
    with pytest.raises(nest.InputError, match="no part was found"):
        nest.read(shared / "files" / "cad" / "text.dxf")


def test_both_garment_dialects_give_the_same_job(shared):
    aama, astm = (
        nest.read(shared / "files" / "garment" / f"ORILEGWB_{n}.DXF", sizes={"36": 2, "40": 1})
        for n in ("AAMA", "ASTM")
    )
    assert [part.quantity for part in aama.parts] == [2, 1, 2, 2, 1, 1]
    # Only the ASTM file has the curves between its points, on layer 84.
    for coarse, fine in zip(aama.parts, astm.parts, strict=True):
        assert (coarse.name, coarse.quantity) == (fine.name, fine.quantity)
        assert coarse.polygon.hausdorff_distance(fine.polygon) < 3
