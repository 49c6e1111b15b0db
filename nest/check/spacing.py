"""Two parts keep the spacing and both of their clearances between them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from nest.check.sheet import Finding, SheetView, near_boxes, within
from nest.model.layout import Sheet, polygons_on

# Two pairs of parts that lie alike to this share of the tolerance get one verdict.
ALIKE = 1e-3


def too_close(view: SheetView) -> Iterator[Finding]:
    spacing, cores, clearances = view.job.spacing, view.cores, view.clearances
    pairs = near_boxes(cores, cores, spacing + clearances + clearances.max(initial=0.0))
    pairs = pairs[:, pairs[0] < pairs[1]]
    examples, example_of = _alike(view.sheet, pairs, ALIKE * view.tolerance)
    gaps = spacing + clearances[examples].sum(axis=0)
    near = within(cores[examples[0]], cores[examples[1]], gaps)[example_of]
    for i, j in sorted(pairs.T[near].tolist()):
        pair = f"{view.label(i)} and {view.label(j)}"
        if cores[i].intersects(cores[j]):
            yield "overlap", f"{pair} overlap", (i, j)
            continue
        polygons, more = polygons_on(view.layout, view.sheet), clearances[i] + clearances[j]
        rule = f"the spacing is {spacing:g}" + (f" and their clearance {more:g}" if more else "")
        yield "spacing", f"{pair} are {polygons[i].distance(polygons[j]):.6g} apart; {rule}", (i, j)


def _alike(
    sheet: Sheet, pairs: NDArray[np.int64], step: float
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """One example of the pairs that lie alike, as in a repeating pattern, and each pair's."""
    numbers: dict[tuple[str, float, bool], int] = {}
    rows = [
        (numbers.setdefault((p.part, p.rotation, p.mirrored), len(numbers)), p.x, p.y)
        for p in sheet.placements
    ]
    first, second = np.reshape(rows, (-1, 3))[pairs]
    offsets = np.round((second - first)[:, 1:] / step)
    keys = np.column_stack([first[:, 0], second[:, 0], offsets])
    _, examples, example_of = np.unique(keys, True, True, axis=0)
    return pairs[:, examples], example_of.ravel()
