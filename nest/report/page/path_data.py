"""A machine's paths, leads and order, for painter.js to draw over a layout."""

from typing import Any

import numpy as np

from nest.report.page.viewer_data import rounded
from nest.report.scene import Scene
from nest.report.toolpaths import PENS
from nest.toolpaths.machine import Machine

# In pixels.
WIDTHS, PIERCE_WIDTH = {"cut": 1.1, "mark": 1.1, "travel": 0.8, "lead": 2.0}, 4.5


def paths_data(scene: Scene, scale: float, machine: Machine) -> dict[str, Any]:
    """`order` has the place and number of each pierce. The viewer shows those that have room."""
    programs, order = machine.programs(scene.layout), []
    lines: dict[str, list[list[float]]] = {kind: [] for kind in PENS}
    for frame in scene.frames:
        for piece in programs[frame.page.place].paths:
            line = rounded((np.asarray(piece.points) + frame.shift) * scale)
            lines[piece.kind].append(line)
            order += [[*line[-2:], piece.number]] * (piece.kind == "travel")
    strokes = [
        {"colour": colour, "width": WIDTHS[kind], "dashed": kind == "travel", "lines": lines[kind]}
        for kind, (colour, _) in PENS.items()
    ]
    # A line of one point is a dot.
    pierces = {"colour": PENS["lead"][0], "width": PIERCE_WIDTH, "lines": [at[:2] for at in order]}
    return {"strokes": [*strokes, pierces], "order": order}
