"""Parts keep a margin and their clearance from the flaws that they do not accept."""

from collections.abc import Iterator

import numpy as np

from nest.check.sheet import Finding, SheetView, near_boxes, within


def on_flaws(view: SheetView) -> Iterator[Finding]:
    flaws, cores, gaps = view.stock.flaws, view.cores, view.job.margin + view.clearances
    if not flaws:
        return
    polygons = np.array([flaw.polygon for flaw in flaws], dtype=object)
    pairs = near_boxes(cores, polygons, gaps)
    near = within(cores[pairs[0]], polygons[pairs[1]], gaps[pairs[0]])
    for index, k in sorted(pairs.T[near].tolist()):
        accepted = view.parts[index].min_grade
        if accepted is None or flaws[k].grade < accepted:
            where = "on" if cores[index].intersects(polygons[k]) else "in the margin of"
            text = f"{view.label(index)} lies {where} flaw {k + 1}, of grade {flaws[k].grade}"
            yield "flaw", text, (index,)
