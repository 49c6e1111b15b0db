"""The cost and constraints of Yu's section 3.4.2, with analytic gradients."""

from nest.compiled import Floats, Ints, Record, Records, inlined, kernel, subroutine
from nest.geometry.bodies import Bodies, boxes_within, can_collide, spacing_between
from nest.geometry.max_depth import max_depth
from nest.sqp.rows import Rows, add_body, add_pair, add_row, edge_of_sheet, leverage


@kernel
def squared_ends(bodies: Bodies, weights: Floats, gradient: Floats, softness: float) -> float:
    """The weighted sum of the squared right ends of the first bodies; fills its `gradient`.

    Corners within `softness` of a right end share in it, which keeps a flat end from rocking.
    """
    total = 0.0
    for part in range(len(weights)):
        body = bodies.table[part]
        hull = bodies.pieces[body.hull]
        end = hull.box[2]
        total += weights[part] * end * end
        force = 2 * weights[part] * end
        gradient[body.variable], gradient[body.variable + 1] = force, 0.0
        if body.turns:
            lever = shares = 0.0
            for k in range(hull.first, hull.end):
                share = max(bodies.corners[k].x - end + softness + 1e-14, 0.0)
                lever += share * leverage(body, bodies.corners[k], 1.0, 0.0)
                shares += share
            gradient[body.variable + 2] = force * lever / shares / body.radius
    return total


@kernel
def shortfall(rows: Records, step: Floats) -> float:
    """By how much the linearised constraints are still broken after `step`, in all."""
    total = 0.0
    for row in rows:
        value = row.value
        for k in range(row.terms):
            value += row.slope[k] * step[row.variable[k]]
        total += max(-value, 0.0)
    return total


@kernel
def find_active_pairs(
    bodies: Bodies, spans: Records, rows: Rows, spacing: float, reach: float, pairs: Ints
) -> None:
    """Add a row for each pair whose index is above `-reach`, and list the pair at its row.

    A pair whose boxes are that far apart is inactive without a look at its outlines.
    """
    table, pieces, state = bodies.table, bodies.pieces, rows.state[0]
    for i in range(len(table)):
        for j in range(i):
            a, b = table[i], table[j]
            if can_collide(a, b) and boxes_within(pieces[a.hull], pieces[b.hull], spacing + reach):
                if _add_depth_row(bodies, spans, rows, j, i, spacing) > reach:
                    state.count -= 1
                    continue
                slot = min(state.count, len(pairs)) - 1
                pairs[slot, 0], pairs[slot, 1] = j, i
                state.pairs += 1


@kernel
def add_listed_rows(
    bodies: Bodies,
    spans: Records,
    rows: Rows,
    spacing: float,
    length: float,
    width: float,
    pairs: Ints,
) -> None:
    """One row for each pair of bodies. A second of -1 to -4 is the left, bottom, right or top."""
    for k in range(len(pairs)):
        if pairs[k, 1] >= 0:
            _add_depth_row(bodies, spans, rows, pairs[k, 0], pairs[k, 1], spacing)
        else:
            _add_side_row(bodies, rows, bodies.table[pairs[k, 0]], -1 - pairs[k, 1], length, width)


@subroutine
def _add_depth_row(
    bodies: Bodies, spans: Records, rows: Rows, first: int, second: int, spacing: float
) -> float:
    apart = spacing_between(bodies.table[first], bodies.table[second], spacing)
    depth = max_depth(bodies, spans, first, second, apart)
    add_pair(
        add_row(rows, -depth.value),
        bodies.table[first],
        bodies.table[second],
        -depth.by_x,
        -depth.by_y,
        -depth.by_first_angle,
        -depth.by_second_angle,
    )
    return -depth.value


@inlined
def _add_side_row(
    bodies: Bodies, rows: Rows, body: Record, side: int, length: float, width: float
) -> None:
    hull = bodies.pieces[body.hull]
    nx, ny, offset = edge_of_sheet(side, length, width)
    for k in range(hull.first, hull.end):
        corner = bodies.corners[k]
        if (corner.y if side % 2 else corner.x) == hull.box[side]:
            row = add_row(rows, offset + nx * corner.x + ny * corner.y)
            add_body(row, body, nx, ny, leverage(body, corner, nx, ny))
            return
