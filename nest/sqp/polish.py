"""The SQP polish: push a sheet's end in as far as the parts give way, then clear all overlap."""

import math

import numpy as np

from nest.compiled import Task
from nest.geometry.depth_maps import TOUCHING
from nest.geometry.plan import Arrangement
from nest.sqp.model import Model
from nest.sqp.settings import POLISH


def polish(
    model: Model, start: Arrangement, *, precision: float, to_beat: float = math.inf
) -> Task[Arrangement | None]:
    """A local optimum near `start`, which may have small overlaps. None if they remain.

    It stops at steps of `precision`, and gives up once `to_beat` is out of reach.
    """
    if not 0 < len(start) <= POLISH.most_parts:
        return None if len(start) else start
    model.counts.calls += 1
    model.load(start)
    promising = yield from _descend(model, precision, min(to_beat, model.wall), squeeze=True)
    return model.arrangement() if promising and (yield from _repair(model, True)) else None


def cleared(model: Model, start: Arrangement, wall: float) -> Task[Arrangement | None]:
    """`start` without its small overlaps, and within `wall`. None if they remain."""
    if not 0 < len(start) <= POLISH.most_parts:
        return None if len(start) else start
    model.counts.calls += 1
    model.load(start, wall)
    promising = yield from _descend(model, POLISH.slight, 0.0, squeeze=False)
    return model.arrangement() if promising and (yield from _repair(model, False)) else None


def mended(model: Model, start: Arrangement) -> Task[Arrangement | None]:
    """`start` made valid with the least movement or, failing that, by a polish."""
    if not 0 < len(start) <= POLISH.most_parts:
        return None if len(start) else start
    model.load(start)
    if (yield from _repair(model, True)):
        return model.arrangement()
    return (yield from polish(model, start, precision=POLISH.slight))


def _descend(model: Model, precision: float, to_beat: float, squeeze: bool) -> Task[bool]:
    """Lower the overlap and, to `squeeze`, the length. False if `to_beat` gets out of reach."""
    radius, least = POLISH.first_radius, math.inf
    for _ in range(POLISH.most_steps):
        model.choose_variables()
        broken = model.linearise(2 * radius, free_end=squeeze)
        if not squeeze and broken.sum() < POLISH.slight:
            break
        merit = squeeze * model.length + POLISH.overlap_price * broken.sum()
        if merit > least - POLISH.least_gain * radius:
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
    for _ in range(POLISH.most_repair_steps):
        model.choose_variables()
        free_end = keep_short and model.length < model.wall - 2 * radius
        worst = model.linearise(2 * radius, free_end=free_end).max(initial=0.0)
        if worst <= 0.5 * TOUCHING or 0.9 * before < worst <= TOUCHING:
            return True
        stalls += int(worst > 0.95 * before)
        if stalls > 5:
            break
        if 10 * worst > radius and radius < POLISH.first_radius:
            radius = min(20 * worst, POLISH.first_radius)
            model.linearise(2 * radius, free_end=free_end)
        before = worst
        cost = np.zeros(model.variables + 1)
        cost[-1] = 0.01
        yield from model.step(cost, radius, curvature=0.1, penalty=10.0, tolerance=1e-7)
        radius = max(0.3 * radius, 1e-5)
    return False
