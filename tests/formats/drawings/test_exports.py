"""One plate, 100 x 60 with a round hole of 20 and a window of 30 x 20, as programs save it.

The files are from Inkscape 1.2, LibreCAD 2.2, LibreOffice Draw 7.4 and OpenSCAD 2021.01.
Inkscape's have two engraved letters.
"""

import math
from pathlib import Path

import pytest

import nest


@pytest.mark.parametrize(
    "file", sorted(Path(__file__).with_name("exports").iterdir()), ids=lambda file: file.name
)
def test_the_plate_is_read_without_a_warning(file, caplog):
    job = nest.read(file, assume_units="mm" if file.name == "openscad.dxf" else None)
    [part] = job.parts
    assert (job.units, len(part.holes), caplog.text) == ("mm", 2, "")
    assert part.area == pytest.approx(6000 - 600 - 100 * math.pi, rel=1e-3)
    assert bool(part.drawing.marks) == file.name.startswith("inkscape")
