"""The directions in which a whole garment may lie."""

from collections.abc import Callable, Iterator

import numpy as np
import shapely

from nest.geometry import angles
from nest.model.part import Part

# Each direction adds variants of every piece.
MOST_DIRECTIONS = 12


def directions_for(parts: list[Part], can_face: Callable[[Part, float], bool]) -> list[float]:
    """Those that all these parts can face. Failing that, one that most of them can."""
    best, most = 0.0, -1
    for tier in _candidates(parts):
        suited = {each: sum(can_face(part, each) for part in parts) for each in tier}
        if common := [each for each, count in suited.items() if count == len(parts)]:
            return common[:: -(-len(common) // MOST_DIRECTIONS)]
        for each, count in suited.items():
            best, most = (each, count) if count > most else (best, most)
    return [best]


def direction_of(
    turns: list[tuple[float, float]], directions: list[float], any_angle: bool
) -> float:
    """Of these directions, the first that suits the most of these angles, each with its tilt."""
    degrees, tilts = np.array(turns).T
    if any_angle:
        strays = angles.difference(degrees, degrees[0])
        middle = degrees[0] + ((strays - tilts).max() + (strays + tilts).min()) / 2
        directions = [*directions, float(middle) % 360.0]
    beyond = np.abs(angles.difference(degrees, np.array(directions)[:, None])) - tilts
    return directions[int(np.sqrt((beyond - 1e-9).clip(min=0)).sum(axis=1).argmin())]


def axes_of(directions: list[float]) -> list[float]:
    return list(dict.fromkeys(round(direction % 180.0, 9) for direction in directions))


def in_order(directions: list[float], turn: int, is_reversed: bool) -> list[float]:
    """First those along the axis of this number, forwards or backwards."""
    axes = axes_of(directions)
    axis = axes[turn % len(axes)]
    return sorted(
        directions, key=lambda d: (round(d % 180.0, 9) != axis, (d >= 180.0) != is_reversed)
    )


def _candidates(parts: list[Part]) -> Iterator[list[float]]:
    """The angles that all parts list, and then those that take tilt or a slant."""
    listing = [part for part in parts if part.rotations != "free"]
    if not listing:
        yield [0.0, 90.0, 180.0, 270.0]
        hull = shapely.get_coordinates(max(parts, key=lambda p: max(p.size)).polygon.convex_hull)
        flat = (angles.flat_angles(hull[:-1])[:12, None] + (0, 90, 180, 270)).ravel() % 360.0
        yield list(dict.fromkeys([*flat.tolist(), *np.arange(0.0, 360.0, 1.0).tolist()]))
        return
    listed = [{float(angle) % 360.0 for angle in part.rotations} for part in listing]
    yield sorted(set.intersection(*listed))
    tilted = zip(listing, listed, strict=True)
    yield sorted({(a + k * p.tilt) % 360.0 for p, own in tilted for a in own for k in (-1, 0, 1)})
