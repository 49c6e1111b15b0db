"""One SQP solve of the thesis's model, from poses that may overlap deeply."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Task
from nest.sqp.model import Model
from nest.sqp.slsqp import minimise
from nest.sqp.thesis_model import squared_ends

# A window holds this many parts around each changed one.
WINDOW_PARTS, WINDOW_RADIUS, WINDOW_ITERATIONS = 3, 0.3, 4
# First and last trust radius. Maximum depth pushes deep overlaps apart; contacts finish exactly.
DEPTH_RADII, CONTACT_RADII = (0.15, 0.06), (0.15, 0.01)
# Both are lengths by which all parts move left: one for a unit of overlap, one of the radius.
OVERLAP_PRICE, LEAST_GAIN = 0.2, 0.03
MOST_STEPS = 150


def descend(
    model: Model, changed: list[int], halt: Callable[[], bool], to_beat: float
) -> Task[float]:
    """SLSQP on the parts near those `changed`, then sparse steps on all. Returns the cost."""
    model.counts.calls += 1
    if changed:
        minimise(model, _window(model, changed), WINDOW_RADIUS, WINDOW_ITERATIONS, halt)
        yield
    yield from _sparse_steps(model, *DEPTH_RADII, math.inf, by_depth=True)
    return (yield from _sparse_steps(model, *CONTACT_RADII, to_beat, by_depth=False))


def descend_by_slsqp(model: Model, halt: Callable[[], bool]) -> Task[float]:
    """SLSQP on the whole layout, with the active set renewed between runs. Returns the cost."""
    model.counts.calls += 1
    everything, radius, least = np.arange(model.parts), 0.3, math.inf
    for _ in range(MOST_STEPS):
        minimise(model, everything, radius, 10, halt)
        yield
        cost = _priced_cost(model, radius, by_depth=True)[0]
        radius *= 1.0 if cost < 0.995 * least else 0.4
        least = min(least, cost)
        if radius < 0.01:
            break
    return cost


def _window(model: Model, changed: list[int]) -> NDArray[np.int64]:
    table = model.bodies.table[: model.parts]
    distances = np.hypot(
        table["x"] - table["x"][changed, None], table["y"] - table["y"][changed, None]
    )
    return np.unique(np.argsort(distances, axis=1, kind="stable")[:, :WINDOW_PARTS])


def _priced_cost(
    model: Model, radius: float, *, by_depth: bool
) -> tuple[float, NDArray[np.float64], float]:
    """The cost with a price on overlap; its gradient over its force; and that force."""
    model.choose_variables()
    gradient = np.zeros(model.variables + 1)
    cost = squared_ends(model.bodies, gradient, 0.5 * radius)
    force = max(gradient[model.bodies.table["variable"][: model.parts]].sum(), 1.0)
    broken = model.linearise(1.5 * radius, by_depth=by_depth).sum()
    return cost + OVERLAP_PRICE * force * broken, gradient / force, force


def _sparse_steps(
    model: Model, radius: float, precision: float, to_beat: float, *, by_depth: bool
) -> Task[float]:
    least, count = math.inf, model.parts
    for _ in range(MOST_STEPS):
        cost, gradient, force = _priced_cost(model, radius, by_depth=by_depth)
        if cost > least - LEAST_GAIN * radius * force:
            radius *= 0.5
            if radius < precision or min(cost, least) > to_beat + 0.5 * radius * force:
                break
        least = min(least, cost)
        yield from model.step(
            gradient, radius, curvature=1 / count, penalty=1.0, tolerance=1e-3 / count
        )
    return cost
