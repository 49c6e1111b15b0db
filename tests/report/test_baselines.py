"""Pictures of stored layouts against stored pictures. `pytest --nest-update` draws them anew."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.ndimage import binary_erosion

import nest

FOLDER = Path(__file__).parent / "baselines"
NAMES = ["dagli", "swim", "albano", "shapes2", "flawed_sheets", "marker"]


def look_alike(first, second):
    """Versions of matplotlib set text a pixel apart, which changes thin strokes but no patch."""
    first, second = imread(first), imread(second)
    if first.shape != second.shape:
        return False
    changed = np.abs(first - second).max(axis=2) > 0.1
    return changed.mean() < 0.02 and not binary_erosion(changed, np.ones((5, 5))).any()


@pytest.mark.parametrize("name", NAMES)
def test_the_picture_is_as_it_was(name, tmp_path, request):
    layout, baseline = nest.read_layout(FOLDER / f"{name}.json"), FOLDER / f"{name}.png"
    if request.config.getoption("--nest-update"):
        layout.save(baseline)
    [drawn] = layout.save(tmp_path / f"{name}.png")
    assert look_alike(drawn, baseline), f"{drawn} differs from {baseline}"


def test_a_moved_part_fails(tmp_path):
    """One part slides into a gap beside it, and all else stays."""
    layout = nest.read_layout(FOLDER / "flawed_sheets.json")
    sheet = layout.sheets[0]
    moves = (
        replace(sheet, placements=(*sheet.placements[:k], moved, *sheet.placements[k + 1 :]))
        for k, each in enumerate(sheet.placements)
        for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))
        for moved in [replace(each, x=each.x + dx, y=each.y + dy)]
    )
    layouts = (replace(layout, sheets=(each, *layout.sheets[1:])) for each in moves)
    [drawn] = next(each for each in layouts if not nest.check(each)).save(tmp_path / "moved.png")
    assert imread(drawn).shape == imread(FOLDER / "flawed_sheets.png").shape
    assert not look_alike(drawn, FOLDER / "flawed_sheets.png")
