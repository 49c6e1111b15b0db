"""The SQP polish: push a sheet's end in as far as the parts give way, then clear all overlap."""

import math

import numpy as np

from nest.compiled import Task
from nest.geometry.depth_maps import TOUCHING
from nest.geometry.plan import Arrangement
from nest.sqp.model import Model

FIRST_RADIUS = 0.03
# About the length that it takes to clear a unit of overlap.
OVERLAP_PRICE = 0.3
# The trust region halves after a step that gains less than this share of its radius.
LEAST_GAIN = 0.03
# With less overlap than this in all, repair alone clears a sheet.
SLIGHT = 1e-3
# With more parts on a sheet, a single step would overrun the time limit.
MOST_PARTS = 6000
MOST_STEPS = 200
MOST_REPAIR_STEPS = 25


def polish(
    model: Model, start: Arrangement, *, precision: float, to_beat: float = math.inf
) -> Task[Arrangement | None]:
    """A local optimum near `start`, which may have small overlaps. None if they remain.

    It stops at steps of `precision`, and gives up once `to_beat` is out of reach.
    """
    if not 0 < len(start) <= MOST_PARTS:
        return None if len(start) else start
    model.counts.calls += 1
    model.load(start)
    promising = yield from _descend(model, precision, min(to_beat, model.wall), squeeze=True)
    return model.arrangement() if promising and (yield from _repair(model, True)) else None


def cleared(model: Model, start: Arrangement, wall: float) -> Task[Arrangement | None]:
    """`start` without its small overlaps, and within `wall`. None if they remain."""
    if not 0 < len(start) <= MOST_PARTS:
        return None if len(start) else start
    model.counts.calls += 1
    model.load(start, wall)
    promising = yield from _descend(model, SLIGHT, 0.0, squeeze=False)
    return model.arrangement() if promising and (yield from _repair(model, False)) else None


def mended(model: Model, start: Arrangement) -> Task[Arrangement | None]:
    """`start` made valid with the least movement or, failing that, by a polish."""
    if not 0 < len(start) <= MOST_PARTS:
        return None if len(start) else start
    model.load(start)
    if (yield from _repair(model, True)):
        return model.arrangement()
    return (yield from polish(model, start, precision=SLIGHT))


def _descend(model: Model, precision: float, to_beat: float, squeeze: bool) -> Task[bool]:
    """Lower the overlap and, to `squeeze`, the length. False if `to_beat` gets out of reach."""
    radius, least = FIRST_RADIUS, math.inf
    for _ in range(MOST_STEPS):
        model.choose_variables()
        broken = model.linearise(2 * radius, free_end=squeeze)
        if not squeeze and broken.sum() < SLIGHT:
            break
        merit = squeeze * model.length + OVERLAP_PRICE * broken.sum()
        if merit > least - LEAST_GAIN * radius:
            radius *= 0.5
            if min(least, merit) > to_beat + (2 if squeeze else 0.5) * radius:
                return False
            if radius < precision:
                break
        least = min(least, merit)
        cost = np.zeros(model.variables + 1)
        cost[-1] = squeeze
        curvature, tolerance = 0.01 / model.parts, 0.003 / max(len(broken), 1)
        yield from model.step(cost, radius, curvature=curvature, penalty=3.0, tolerance=tolerance)
    return True


def _repair(model: Model, keep_short: bool) -> Task[bool]:
    """Clear all overlap with the least movement. False if that fails."""
    radius, before, stalls = 1e-3, math.inf, 0
    for _ in range(MOST_REPAIR_STEPS):
        model.choose_variables()
        free_end = keep_short and model.length < model.wall - 2 * radius
        worst = model.linearise(2 * radius, free_end=free_end).max(initial=0.0)
        if worst <= 0.5 * TOUCHING or 0.9 * before < worst <= TOUCHING:
            return True
        stalls += int(worst > 0.95 * before)
        if stalls > 5:
            break
        if 10 * worst > radius and radius < FIRST_RADIUS:
            radius = min(20 * worst, FIRST_RADIUS)
            model.linearise(2 * radius, free_end=free_end)
        before = worst
        cost = np.zeros(model.variables + 1)
        cost[-1] = 0.01
        yield from model.step(cost, radius, curvature=0.1, penalty=10.0, tolerance=1e-7)
        radius = max(0.3 * radius, 1e-5)
    return False
