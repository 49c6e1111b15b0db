"""The angles at which a part may lie, and those that the search tries."""

import math
from collections.abc import Iterable

import numpy as np
import shapely

from nest.model.part import Part
from nest.model.shapes import Array
from nest.model.stock import Stock

MOST_FLAT_ANGLES, MOST_ENDS = 256, 16


def bounds_at(hull: Array, degrees: Array) -> Array:
    """Left, bottom, right and top of the points `hull` at each angle."""
    radians = np.radians(degrees)[:, None]
    cos, sin = np.cos(radians), np.sin(radians)
    x, y = cos * hull[:, 0] - sin * hull[:, 1], sin * hull[:, 0] + cos * hull[:, 1]
    return np.stack([x.min(axis=1), y.min(axis=1), x.max(axis=1), y.max(axis=1)], axis=1)


def sizes_at(hull: Array, degrees: Array) -> Array:
    """Length and width of the points `hull` at each angle."""
    bounds = bounds_at(hull, degrees)
    return bounds[:, 2:] - bounds[:, :2]


def difference(degrees: Array | float, others: Array | float) -> Array:
    """`degrees - others` the short way round, from -180 to 180."""
    return np.asarray((degrees - others + 180.0) % 360.0 - 180.0)


def allowed_range(part: Part, degrees: float) -> tuple[float, float]:
    """The limits of the allowed stretch of angles that is nearest to `degrees`."""
    if part.rotations == "free":
        return -math.inf, math.inf
    strays = difference(degrees, np.array(part.rotations))
    nearest = int(np.abs(strays).argmin())
    listed = part.rotations[nearest]
    listed += 360.0 * round((degrees - strays[nearest] - listed) / 360.0)
    return listed - part.tilt, listed + part.tilt


def is_allowed(part: Part, degrees: float) -> bool:
    least, most = allowed_range(part, degrees)
    return least - 1e-9 <= degrees <= most + 1e-9


def flat_angles(hull: Array) -> Array:
    """The angles that lay an edge of the convex `hull` along x. The least width is at one."""
    edges = np.roll(hull, -1, axis=0) - hull
    longest = np.argsort(-np.hypot(*edges.T), kind="stable")[:MOST_FLAT_ANGLES]
    headings: Array = np.degrees(np.arctan2(edges[longest, 1], edges[longest, 0]))
    return np.round(-headings, 11) % 180.0


def upright_angle(hull: Array, width: float) -> float:
    """The angle from which a freely turning part counts its steps.

    It is 0 if the part is drawn square to the axes. Otherwise it lays an edge along x, so that
    the search's right angles put that edge along the stock's.
    """
    angles = np.append(0.0, flat_angles(hull))
    sizes = sizes_at(hull, angles)
    waste = sizes.prod(axis=1)
    if np.any(angles[1:] % 90.0 == 0.0):
        waste[0] *= 0.7
    waste[sizes.min(axis=1) > width] = math.inf
    return float(angles[waste.argmin() if waste.min() < math.inf else sizes[:, 1].argmin()])


def search_angles(part: Part, step: float) -> Array:
    """Allowed angles about `step` degrees apart, ascending."""
    if part.rotations == "free":
        return np.arange(0.0, 360.0, step)
    listed = np.array(part.rotations)
    if part.tilt > 0 and (step < 90 or part.tilt >= 45):
        strays = np.arange(step, part.tilt - step / 4, step)
        strays = np.concatenate([[0.0], strays, -strays, [part.tilt, -part.tilt]])
        listed = (listed[:, None] + strays).ravel()
    return np.unique(listed % 360.0)


def room_left(hull: Array, degrees: Array, rooms: Array) -> Array:
    """At each angle, the room to spare in the best of these lengths and widths."""
    left: Array = (rooms[:, None] - sizes_at(hull, degrees)).min(axis=2).max(axis=0)
    return left


def roomiest_angle(part: Part, hull: Array, rooms: Array) -> tuple[float, float]:
    """An allowed angle at which the part fits one of `rooms`, if any does, and the room left."""
    listed = np.zeros(1) if part.rotations == "free" else np.array(part.rotations)
    angles, left = listed, room_left(hull, listed, rooms)
    if left.max() < 0 and (part.rotations == "free" or part.tilt):
        flat = (flat_angles(hull)[:, None] + (0, 90, 180, 270)).ravel()
        angles = np.concatenate([flat, np.arange(0, 360, 0.25)])
        if part.rotations != "free":
            allowed = np.abs(difference(angles[:, None], listed)).min(axis=1) <= part.tilt
            angles = np.concatenate([listed - part.tilt, listed + part.tilt, angles[allowed]])
        left = room_left(hull, angles, rooms)
    return float(angles[left.argmax()]), float(left.max())


def ends_of_fit(part: Part, hull: Array, rooms: Array) -> Array:
    """The ends of the ranges of angles at which a part fits. A long one leaves most room there."""
    fine = np.arange(0.0, 360.0, 0.05)
    fits = room_left(hull[:: len(hull) // 200 + 1], fine, rooms) >= 0
    if part.rotations != "free":
        fits &= np.abs(difference(fine[:, None], np.array(part.rotations))).min(axis=1) <= part.tilt
    ends: Array = fine[fits & ~(np.roll(fits, 1) & np.roll(fits, -1))][:MOST_ENDS]
    return ends[room_left(hull, ends, rooms) >= 0]


def rooms_of(stock: Iterable[Stock], margin: float) -> Array:
    """The different lengths and widths inside the margins."""
    boxes = np.array([each.bounds_within(margin) for each in stock]).reshape(-1, 4)
    return np.unique(boxes[:, 2:] - boxes[:, :2], axis=0)


def slant_needed(part: Part, rooms: Array) -> float | None:
    """For a part that fits at no listed or right angle, an angle at which it does."""
    if not (part.rotations == "free" or part.tilt) or not len(rooms):
        return None
    if math.hypot(*part.size) <= rooms.min(axis=1).max():
        return None
    hull = shapely.get_coordinates(part.polygon.convex_hull)[:-1]
    listed = np.array((0.0, 90.0) if part.rotations == "free" else part.rotations)
    if room_left(hull, listed, rooms).max() >= -1e-9 * max(part.size):
        return None
    degrees, room = roomiest_angle(part, hull, rooms)
    return degrees if room >= 0 else None
