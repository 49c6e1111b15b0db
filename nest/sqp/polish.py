"""The SQP polish: push the roll's end in as far as the parts give way, then clear all overlap."""

import math

import numpy as np

from nest.geometry.depth_maps import TOUCHING
from nest.geometry.problem import Arrangement
from nest.sqp.model import Model, Task

FIRST_RADIUS = 0.03
# About the length that it takes to clear a unit of overlap.
OVERLAP_PRICE = 0.3
# The trust region halves after a step that gains less than this share of its radius.
LEAST_GAIN = 0.03
MOST_STEPS = 200
MOST_REPAIR_STEPS = 25


def polish(
    model: Model, start: Arrangement, *, precision: float, to_beat: float = math.inf
) -> Task[Arrangement | None]:
    """A local optimum near `start`, which may have small overlaps. None if they remain.

    It stops at steps of `precision`, and gives up once `to_beat` is out of reach.
    """
    model.counts.calls += 1
    model.load(start)
    promising = yield from _compact(model, precision, to_beat)
    return model.arrangement() if promising and (yield from repair(model)) else None


def _compact(model: Model, precision: float, to_beat: float) -> Task[bool]:
    radius, least = FIRST_RADIUS, math.inf
    count = len(model.bodies.table)
    for _ in range(MOST_STEPS):
        model.choose_variables()
        length = model.length
        broken = model.linearise(2 * radius, end=length)
        merit = length + OVERLAP_PRICE * broken.sum()
        if merit > least - LEAST_GAIN * radius:
            radius *= 0.5
            if min(least, merit) > to_beat + 2 * radius:
                return False
            if radius < precision:
                break
        least = min(least, merit)
        cost = np.zeros(model.variables + 1)
        cost[-1] = 1.0
        yield from model.step(
            cost, radius, curvature=0.01 / count, penalty=3.0, tolerance=0.003 / len(broken)
        )
    return True


def repair(model: Model) -> Task[bool]:
    """Clear all overlap with the least movement. False if that fails."""
    radius, before = 1e-3, math.inf
    for _ in range(MOST_REPAIR_STEPS):
        model.choose_variables()
        broken = model.linearise(2 * radius, end=model.length)
        worst = broken.max(initial=0.0)
        if worst <= 0.5 * TOUCHING or 0.9 * before < worst <= TOUCHING:
            return True
        if 20 * worst > 2 * radius and radius < 0.03:
            radius = min(20 * worst, 0.03)
            model.linearise(2 * radius, end=model.length)
        before = worst
        cost = np.zeros(model.variables + 1)
        cost[-1] = 0.01
        yield from model.step(cost, radius, curvature=0.1, penalty=10.0, tolerance=1e-7)
        radius = max(0.3 * radius, 1e-5)
    return False
