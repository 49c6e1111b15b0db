"""The sparse step: a quadratic programme whose rows may be broken at a price.

    minimise  cost . z  +  curvature / 2 * |z|^2  +  penalty * sum(shortfall)
    where     value + slope . z + shortfall >= 0  and  shortfall >= 0  for every row

It always has a solution. Mehrotra's interior-point method finds it. With the variables in order
along the roll, its matrix is a narrow envelope, which Cholesky's method does not widen.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from nest.compiled import (
    Floats,
    Ints,
    Record,
    Records,
    inlined,
    kernel,
    records,
    subroutine,
    vectorised,
)
from nest.compiled.bundle import Bundle

MOST_ITERATIONS = 40
# Multiplications in one call of the kernel: some tens of milliseconds.
WORK_A_CALL = 10**8
DUAL = records(
    0,
    force=np.float64,  # the row's multiplier, between 0 and the penalty
    room=np.float64,  # by how much the row holds
    shortfall=np.float64,
    stiffness=np.float64,
    room_aim=np.float64,  # the wanted change in force * room
    shortfall_aim=np.float64,  # and in (penalty - force) * shortfall
    force_change=np.float64,
    room_change=np.float64,
    shortfall_change=np.float64,
).dtype


@dataclass(frozen=True, eq=False)
class QuadraticProgramme(Bundle):
    rows: Records
    duals: Records  # a `DUAL` for each row
    cost: Floats
    z: Floats
    change: Floats
    first: Ints  # the first column in the envelope of each matrix row
    start: Ints  # entry (i, j) is `matrix[start[i] + j]`
    matrix: Floats


def solve_programme(
    rows: Records, cost: Floats, curvature: float, penalty: float, tolerance: float
) -> Generator[int, None, Floats]:
    """Yields the multiplications done since it last did. Values and `z` should be about 1."""
    duals, (first, start) = np.zeros(len(rows), DUAL), np.empty((2, len(cost)), np.int64)
    entries, work = _prepare(rows, duals, first, start, penalty)
    z, change = np.zeros(len(cost)), np.zeros(len(cost))
    programme = QuadraticProgramme(rows, duals, cost, z, change, first, start, np.empty(entries))
    left = MOST_ITERATIONS
    while left > 0:
        allowed = min(left, 1 + WORK_A_CALL // work)
        done = _iterate(programme, curvature, penalty, tolerance, allowed)
        yield done * work
        left = left - done if done == allowed else 0
    return z if np.isfinite(z).all() else np.zeros_like(z)


@kernel
def _prepare(
    rows: Records, duals: Records, first: Ints, start: Ints, penalty: float
) -> tuple[int, int]:
    """Set the first point and the envelope. Returns its entries, and the work of an iteration."""
    for i in range(len(first)):
        first[i] = i
    for r in range(len(rows)):
        row, dual = rows[r], duals[r]
        dual.force = min(0.5 * penalty, 0.1)
        dual.shortfall = max(0.5 - row.value, 0.0) + 0.1 / penalty
        dual.room = row.value + dual.shortfall
        for k in range(row.terms):
            first[row.variable[k]] = min(first[row.variable[k]], np.int64(row.variable[0]))
    entries = squares = width = 0
    for i in range(len(first)):
        squares += width * width
        width = i - first[i] + 1
        entries += width
        start[i] = entries - 1 - i
    return entries, squares // 2 + 300 * len(rows) + 1


@kernel
def _iterate(
    programme: QuadraticProgramme,
    curvature: float,
    penalty: float,
    tolerance: float,
    iterations: int,
) -> int:
    """Returns how many iterations it did: fewer than `iterations` once it has converged."""
    duals = programme.duals
    for iteration in range(iterations):
        gap = _gap(duals, penalty, 0.0, 0.0)
        if not gap > tolerance:
            return iteration
        _assemble(programme, curvature, penalty)
        _factorise(programme)
        for dual in duals:
            dual.room_aim = -dual.force * dual.room
            dual.shortfall_aim = -(penalty - dual.force) * dual.shortfall
        primal, forces = _direction(programme, curvature, penalty)
        aim = gap * max(_gap(duals, penalty, primal, forces) / gap, 0.05) ** 3
        for dual in duals:
            dual.room_aim += aim - dual.force_change * dual.room_change
            dual.shortfall_aim += aim + dual.force_change * dual.shortfall_change
        primal, forces = _direction(programme, curvature, penalty)
        for i in range(len(programme.z)):
            programme.z[i] += primal * programme.change[i]
        for dual in duals:
            dual.force += forces * dual.force_change
            dual.room += primal * dual.room_change
            dual.shortfall += primal * dual.shortfall_change
    return iterations


@subroutine
def _gap(duals: Records, penalty: float, primal: float, forces: float) -> float:
    """The mean complementarity after steps of these lengths."""
    total = 0.0
    for dual in duals:
        force = dual.force + forces * dual.force_change
        total += force * (dual.room + primal * dual.room_change)
        total += (penalty - force) * (dual.shortfall + primal * dual.shortfall_change)
    return total / (2 * len(duals))


@inlined
def _assemble(programme: QuadraticProgramme, curvature: float, penalty: float) -> None:
    matrix, start = programme.matrix, programme.start
    for k in range(len(matrix)):
        matrix[k] = 0.0
    for i in range(len(start)):
        matrix[start[i] + i] = curvature
    for r in range(len(programme.rows)):
        row, dual = programme.rows[r], programme.duals[r]
        spare = penalty - dual.force
        dual.stiffness = dual.force * spare / (dual.shortfall * dual.force + dual.room * spare)
        for a in range(row.terms):
            weight, base = dual.stiffness * row.slope[a], start[row.variable[a]]
            for b in range(a + 1):
                matrix[np.uint64(base + row.variable[b])] += weight * row.slope[b]


@vectorised
def _factorise(programme: QuadraticProgramme) -> None:
    """Cholesky's factor in place, with the inverses of the pivots on its diagonal."""
    matrix, start, first = programme.matrix, programme.start, programme.first
    for i in range(len(start)):
        for j in range(first[i], i + 1):
            entry = total = matrix[np.uint64(start[i] + j)]
            for k in range(max(first[i], first[j]), j):
                total -= matrix[np.uint64(start[i] + k)] * matrix[np.uint64(start[j] + k)]
            if j < i:
                matrix[np.uint64(start[i] + j)] = total * matrix[np.uint64(start[j] + j)]
            else:  # A pivot lost to rounding freezes its variable for this iteration.
                matrix[start[i] + i] = 1 / math.sqrt(total) if total > 1e-15 * entry else 0.0


@vectorised
def _substitute(programme: QuadraticProgramme) -> None:
    matrix, start, first, x = programme.matrix, programme.start, programme.first, programme.change
    for i in range(len(x)):
        total = x[i]
        for k in range(first[i], i):
            total -= matrix[np.uint64(start[i] + k)] * x[np.uint64(k)]
        x[i] = total * matrix[start[i] + i]
    for i in range(len(x) - 1, -1, -1):
        x[i] = value = x[i] * matrix[start[i] + i]
        base = start[i]
        for k in range(first[i], i):
            x[np.uint64(k)] -= matrix[np.uint64(base + k)] * value


@subroutine
def _direction(
    programme: QuadraticProgramme, curvature: float, penalty: float
) -> tuple[float, float]:
    """Newton's step towards the aims. Returns how much of it the primal and the forces can take."""
    rows, duals, change = programme.rows, programme.duals, programme.change
    for i in range(len(change)):
        change[i] = -programme.cost[i] - curvature * programme.z[i]
    for r in range(len(rows)):
        row, dual = rows[r], duals[r]
        wanted = dual.room_aim / dual.force - dual.shortfall_aim / (penalty - dual.force)
        dual.force_change = dual.stiffness * wanted
        for k in range(row.terms):
            change[row.variable[k]] += (dual.force + dual.force_change) * row.slope[k]
    _substitute(programme)
    primal = forces = 0.995  # Inverse step lengths, which stop just short of the boundary.
    for r in range(len(rows)):
        dual = duals[r]
        moved = _product(rows[r], change)
        dual.force_change -= dual.stiffness * moved
        spare = penalty - dual.force
        dual.shortfall_change = (dual.shortfall_aim + dual.shortfall * dual.force_change) / spare
        dual.room_change = moved + dual.shortfall_change
        primal = max(primal, -dual.room_change / dual.room, -dual.shortfall_change / dual.shortfall)
        forces = max(forces, -dual.force_change / dual.force, dual.force_change / spare)
    return 0.995 / primal, 0.995 / forces


@inlined
def _product(row: Record, vector: Floats) -> float:
    total = 0.0
    for k in range(row.terms):
        total += row.slope[k] * vector[row.variable[k]]
    return total
