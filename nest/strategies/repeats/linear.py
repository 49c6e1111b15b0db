"""A linear programme in HiGHS. scipy's interface to it takes over half a second to import."""

import highspy
import numpy as np

from nest.model.shapes import Array


def solved_linear(
    costs: Array, matrix: Array, limits: Array, least: Array, most: Array
) -> tuple[Array, Array] | None:
    """The cheapest values in bounds with `matrix @ values <= limits`, and the rows' prices."""
    highs, (rows, columns) = highspy.Highs(), np.nonzero(matrix)
    highs.setOptionValue("output_flag", False)
    highs.addVars(len(costs), least, most)
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    starts = np.searchsorted(rows, np.arange(len(limits))).astype(np.int32)
    entries = columns.astype(np.int32), matrix[rows, columns]
    highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, len(rows), starts, *entries)
    highs.run()
    if highs.getModelStatus().name != "kOptimal":
        return None
    solution = highs.getSolution()
    return np.array(solution.col_value), -np.array(solution.row_dual)
