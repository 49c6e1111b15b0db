"""A valid plan at once, before anything is compiled: the parts' boxes, stacked in columns."""

import numpy as np

from nest.compiled import Ints
from nest.geometry.kinds import FIT_SLACK
from nest.geometry.plan import Arrangement, Counts, Plan
from nest.geometry.problem import Problem
from nest.geometry.sheet_types import SheetType
from nest.geometry.variants import Variants
from nest.strategies.filling import cheapest_first


def shelves(problem: Problem, variants: Variants) -> Plan:
    """It uses only stock without virtual objects, and so may leave parts out."""
    sheets, missing = list(Plan.bare(problem).sheets), problem.needed.copy()
    for sheet_type in cheapest_first(
        [sheet_type for sheet_type in problem.sheet_types if not sheet_type.obstacles]
    ):
        sheets += _stacked(problem, variants, sheet_type, missing)
    return Plan(problem, sheets).emptiest_last()


def _stacked(
    problem: Problem, variants: Variants, sheet_type: SheetType, missing: Counts
) -> list[Arrangement]:
    """The longest boxes go first. Those placed are taken off `missing`."""
    chosen = variants.table[_column_variants(problem, variants, sheet_type)]
    sizes = chosen["bounds"][:, 2:] - chosen["bounds"][:, :2]
    fits = np.all(sizes <= np.array([sheet_type.length, sheet_type.width]) + FIT_SLACK, axis=1)
    sheets: list[list[tuple[float, ...]]] = [[]]
    x = y = next_x = 0.0
    for kind in np.argsort(-sizes[:, 0], kind="stable"):
        (length, width), (left, bottom) = sizes[kind].tolist(), chosen["bounds"][kind, :2].tolist()
        turn = (chosen["degrees"][kind], chosen["mirrored"][kind])
        while fits[kind] and missing[kind] > 0:
            if y > 0 and y + width > sheet_type.width + FIT_SLACK:
                x, y = next_x, 0.0
            if x + length > sheet_type.length + FIT_SLACK:
                if len(sheets) == sheet_type.quantity:
                    break
                sheets.append([])
                x = y = next_x = 0.0
            sheets[-1].append((kind, x - left, y - bottom, *turn, x + length))
            missing[kind] -= 1
            y += width + problem.spacing
            next_x = max(next_x, x + length + problem.spacing)
    return [Arrangement.of(sheet_type, rows) for rows in sheets]


def _column_variants(problem: Problem, variants: Variants, sheet_type: SheetType) -> Ints:
    """For each kind, the variant whose copies take the least length in columns of their own."""
    table = variants.table[: variants.first[-1]]
    length, width = (table["bounds"][:, 2:] - table["bounds"][:, :2] + problem.spacing).T
    across = np.floor((sheet_type.width + problem.spacing + FIT_SLACK) / width)
    taken = length * np.ceil(problem.needed[table["kind"]] / np.maximum(across, 1))
    if len(problem.kinds) > 1:  # Other kinds fill what a column leaves.
        taken = length * (width + 1e-3 * length)
    taken[(across == 0) | (length > sheet_type.length + problem.spacing + FIT_SLACK)] = np.inf
    spans = zip(variants.first[:-1], variants.first[1:], strict=True)
    return np.array([start + taken[start:end].argmin() for start, end in spans])
