"""A valid layout at once, whatever the job: the parts' boxes, stacked in columns."""

import numpy as np

from nest.compiled import Floats, Ints
from nest.geometry.problem import FIT_SLACK, Arrangement, Problem
from nest.geometry.variants import Variants


def shelves(problem: Problem, variants: Variants) -> Arrangement:
    """The longest boxes go first."""
    chosen = variants.table[_column_variants(problem, variants)[problem.kind_of]]
    bounds = chosen["bounds"]
    sizes = bounds[:, 2:] - bounds[:, :2]
    corners = np.zeros_like(sizes)
    x = y = next_x = 0.0
    for part in np.argsort(-sizes[:, 0], kind="stable"):
        length, width = sizes[part]
        if y > 0 and y + width > problem.width + FIT_SLACK:
            x, y = next_x, 0.0
        corners[part] = x, y
        y += width + problem.spacing
        next_x = max(next_x, x + length + problem.spacing)
    xs, ys = (corners - bounds[:, :2]).T.copy()
    return Arrangement(xs, ys, chosen["degrees"], chosen["mirrored"], next_x - problem.spacing)


def _column_variants(problem: Problem, variants: Variants) -> Ints:
    """For each kind, the variant whose copies take the least length in columns of their own."""
    bounds = variants.table["bounds"]
    length, width = (bounds[:, 2:] - bounds[:, :2] + problem.spacing).T
    across = np.maximum(np.floor((problem.width + problem.spacing + FIT_SLACK) / width), 1)
    quantity = np.repeat([kind.part.quantity for kind in problem.kinds], np.diff(variants.first))
    taken: Floats = length * np.ceil(quantity / across)
    if len(problem.kinds) > 1:  # Other kinds fill what a column leaves.
        taken = length * (width + 1e-3 * length)
    spans = zip(variants.first[:-1], variants.first[1:], strict=True)
    return np.array([start + taken[start:end].argmin() for start, end in spans])
