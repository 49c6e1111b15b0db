"""A valid plan at once, before anything is compiled: the parts' boxes, stacked in columns."""

import numpy as np

from nest.geometry import angles
from nest.geometry.kinds import FIT_SLACK, Kind
from nest.geometry.plan import Arrangement, Counts, Plan
from nest.geometry.problem import Problem
from nest.geometry.sheet_types import SheetType, cheapest_first
from nest.model.shapes import Array

# A part that fills this share of its box loses little by being placed as one.
BOX_LIKE = 0.95


def with_boxes(plan: Plan) -> Plan:
    """`plan` with the parts that it misses behind the end of a roll, or on further sheets.

    It uses only stock without virtual objects, and so may leave parts out.
    """
    problem, missing, sheets = plan.problem, plan.missing, list(plan.sheets)
    for index, sheet in enumerate(sheets):
        if sheet.type.stock.is_roll and not sheet.type.obstacles and missing.any():
            added = _stacked(problem, sheet.type, 1, missing)[0]
            sheets[index] = sheet.plus(added.moved(sheet.length + problem.spacing))
    spare = plan.spare_stock()
    for sheet_type in cheapest_first([each for each in spare if not each.obstacles]):
        if missing.any():
            sheets += _stacked(problem, sheet_type, spare[sheet_type], missing)
    return Plan(problem, sheets).emptiest_last()


def boxed_parts(problem: Problem, copies: Counts) -> int:
    """How many of these copies lose room by being placed as boxes."""
    return sum(
        count
        for kind, count in zip(problem.kinds, copies.tolist(), strict=True)
        if count and kind.part.area < BOX_LIKE * kind.part.size[0] * kind.part.size[1]
    )


def _stacked(
    problem: Problem, sheet_type: SheetType, most_sheets: float, missing: Counts
) -> list[Arrangement]:
    """The longest boxes go first. Those placed are taken off `missing`."""
    boxes = {
        kind: _column_box(problem, problem.kinds[kind], sheet_type, int(missing[kind]))
        for kind in np.flatnonzero(missing).tolist()
    }
    sheets: list[list[tuple[float, ...]]] = [[]]
    x = y = next_x = 0.0
    for kind in sorted(boxes, key=lambda each: -boxes[each][3] if boxes[each] else 0):
        if not boxes[kind]:
            continue
        degrees, left, bottom, length, width = boxes[kind]
        while missing[kind] > 0:
            if y > 0 and y + width > sheet_type.width + FIT_SLACK:
                x, y = next_x, 0.0
            if x + length > sheet_type.length + FIT_SLACK:
                if len(sheets) == most_sheets:
                    break
                sheets.append([])
                x = y = next_x = 0.0
            sheets[-1].append((kind, x - left, y - bottom, degrees, False, x + length))
            missing[kind] -= 1
            y += width + problem.spacing
            next_x = max(next_x, x + length + problem.spacing)
    return [Arrangement.of(sheet_type, rows) for rows in sheets]


def _column_box(
    problem: Problem, kind: Kind, sheet_type: SheetType, copies: int
) -> tuple[float, ...]:
    """The angle, corner and size at which copies take the least length. Empty if none fits."""
    degrees: Array = angles.search_angles(kind.part, 90.0)
    if kind.part.rotations == "free":
        degrees = degrees + angles.upright_angle(kind.hull, sheet_type.width)
    best, least = tuple[float, ...](), np.inf
    boxes = angles.bounds_at(kind.hull, degrees).tolist()
    for angle, (left, bottom, right, top) in zip(degrees.tolist(), boxes, strict=True):
        length, width = right - left + problem.spacing, top - bottom + problem.spacing
        across = (sheet_type.width + problem.spacing + FIT_SLACK) // width
        if not across or right - left > sheet_type.length + FIT_SLACK:
            continue
        taken = length * -(-copies // across)
        if len(problem.kinds) > 1:  # Other kinds fill what a column leaves.
            taken = length * (width + 1e-3 * length)
        if taken < least:
            best, least = (angle, left, bottom, right - left, top - bottom), taken
    return best
