"""Parts lie on the stock, a margin and their clearance from its edge. Halves lie on a fold."""

from collections.abc import Iterator

import numpy as np
import shapely

from nest.check.sheet import Finding, SheetView, within
from nest.model.layout import boxes_on

INWARD = np.array([1, 1, -1, -1])
# Where each fold stands among left, bottom, right and top.
FOLD_SIDES = {"bottom": 1, "top": 3}


def outside(view: SheetView) -> Iterator[Finding]:
    stock, margin, cores = view.stock, view.job.margin, view.cores
    folds = {k: _fold_under(view, k) for k, part in enumerate(view.parts) if part.on_fold}
    if stock.outline is None:
        boxes = boxes_on(view.layout, view.sheet)
        past_edge = (stock.bounds_within(0.0, own=False) - boxes) * INWARD
        past_margin = (stock.bounds_within(margin) - boxes) * INWARD
        past_margin += view.clearances[:, None] * ((1, 0, 1, 0) if stock.is_bar else 1)
        for index, fold in folds.items():
            if fold:
                past_margin[index, FOLD_SIDES[fold]] = 0.0
        crosses = past_edge.max(axis=1) > view.tolerance
        near = crosses | (past_margin.max(axis=1) > view.tolerance)
    else:
        shapely.prepare(stock.polygon)
        gaps = margin + view.clearances
        crosses = ~shapely.contains(stock.polygon, cores) & ~shapely.is_empty(cores)
        near = crosses | (within(cores, stock.polygon.exterior, gaps) & (gaps > 0))
    for index in np.flatnonzero(near).tolist():
        text = "crosses the stock's edge" if crosses[index] else "lies in the margin of the edge"
        yield "edge", f"{view.label(index)} {text}", (index,)
    for index, fold in folds.items():
        if fold is None:
            yield "fold", f"{view.label(index)} is a half, but does not lie on a fold", (index,)


def _fold_under(view: SheetView, index: int) -> str | None:
    """The fold that this half's line y = 0 lies on."""
    left, _, right, _ = view.parts[index].polygon.bounds
    line = view.sheet.placements[index].apply(shapely.LineString([(left, 0), (right, 0)]))
    for fold in view.stock.folds:
        y = 0.0 if fold == "bottom" else view.stock.width or 0.0
        if max(abs(line.bounds[1] - y), abs(line.bounds[3] - y)) <= view.tolerance:
            return fold
    return None
