"""Ho's dynamic programme: each cut takes off one strip of equal pieces.

It finds the best such pattern with the fewest sections, which are runs of equal strips. Other
guillotine patterns can be worth more.
"""

from itertools import groupby

import numpy as np

from nest.compiled import Floats, Ints, Records, Task, kernel, records
from nest.rect.codes import ACROSS, ALONG, Code, block, joined
from nest.rect.grid_job import Panel
from nest.rect.panels.points import below
from nest.rect.panels.tables import affordable_grid, stretches

TIE = 1e-12
# A section's variant, its axis of cuts, its strips, and the pieces in each.
Section = tuple[int, int, int, int]


def sections_of(panel: Panel, prices: Floats) -> Task[list[Section]]:
    """From the outermost inwards. On too fine a grid, sizes are rounded up."""
    grid = affordable_grid(panel, prices, 2e10, raster=False)
    (xs, ys), sizes = grid.points, grid.panel.sizes[grid.variants]
    values = prices[panel.items[grid.variants]]
    # For each point and variant: the point left after one piece, and the pieces that fit.
    (x_rests, x_fits), (y_rests, y_fits) = (
        (below(points, points[:, None] - sizes[:, axis]), points[:, None] // sizes[:, axis])
        for axis, points in enumerate(grid.points)
    )
    cells = records(len(xs) * len(ys), value=np.float64, sections=np.int32, strip=np.int32)
    cells = cells.reshape(len(xs), len(ys))
    for first, end in stretches(len(xs), 6.0 * cells.size * len(values)):
        _fill_rows(cells, values, x_rests, x_fits, y_rests, y_fits, first, end)
        yield
    strips, i, k = [], len(xs) - 1, len(ys) - 1
    while cells["value"][i, k] > 0:
        index, axis = divmod(int(cells["strip"][i, k]) - 1, 2)
        strips.append(
            (
                int(grid.variants[index]),
                1 - axis,
                int(y_fits[k, index] if axis else x_fits[i, index]),
            )
        )
        i, k = (x_rests[i, index], k) if axis else (i, y_rests[k, index])
    return [
        (variant, axis, len(list(run)), pieces) for (variant, axis, pieces), run in groupby(strips)
    ]


def normal_pattern(sections: list[Section], items: Ints) -> Code:
    """The first section's part gathers at the left and bottom, and the others opposite."""
    code: Code = ()
    for variant, axis, strips, pieces in reversed(sections):
        section = block(variant, pieces, strips) if axis else block(variant, strips, pieces)
        leads = items[variant] == items[sections[0][0]]
        code = joined(ACROSS if axis else ALONG, (section, code) if leads else (code, section))
    return code


@kernel
def _fill_rows(
    cells: Records,
    values: Floats,
    x_rests: Ints,
    x_fits: Ints,
    y_rests: Ints,
    y_fits: Ints,
    first: int,
    end: int,
) -> None:
    """Strip 2v + 1 of variant v lies along the top, and strip 2v + 2 along the right side."""
    for i in range(first, end):
        for k in range(1, cells.shape[1]):
            cell = cells[i, k]
            for strip in range(2 * len(values)):
                v, upright = strip // 2, strip % 2
                if x_rests[i, v] < 0 or y_rests[k, v] < 0:
                    continue
                rest = cells[x_rests[i, v], k] if upright else cells[i, y_rests[k, v]]
                value = rest.value + values[v] * (y_fits[k, v] if upright else x_fits[i, v])
                sections = rest.sections + (rest.strip != strip + 1)
                if value > cell.value * (1 + TIE) or (
                    value > cell.value * (1 - TIE) and sections < cell.sections
                ):
                    cell.value, cell.sections, cell.strip = value, sections, strip + 1
