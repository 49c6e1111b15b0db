"""The path of the tool's centre, half a cut's width to the left of a loop.

Each line and arc is offset exactly, and corners are joined by arcs. Where that raw curve crosses
itself, GEOS splits the plane along it, and the faces that the tool's centre can reach are kept.
Their edges are then traced back to the exact lines and arcs.
"""

import numpy as np
import shapely
from numpy.typing import NDArray

from nest.model.tracing import Points
from nest.toolpaths.spans import SHORTEST, Spans, points_in, xy

# How far chords stray from arcs while crossings are sought.
CHORDS = 0.002
# A corner is mitred, to save an arc, if that moves the path by less than this.
MITRE = 0.004
CUSP = 2.8


def offset(
    loop: Spans, area: shapely.Polygon, radius: float, outward: bool
) -> tuple[list[Spans], bool]:
    """Closed paths with the material on their right, as `loop` has it. `area` is within `loop`.

    Outward, the first path is the outline, and any others are chambers behind narrow slots.
    Also returns whether the tool follows the whole loop, with nothing trimmed.
    """
    raw, is_plain = _raw(loop, radius)
    if len(raw.sweeps) < 2:
        return [], False
    points, owners = raw.chords(CHORDS)
    line = shapely.LineString(xy(points))
    if is_plain and line.is_simple:
        return [raw], True
    frame = shapely.box(*area.bounds + (10 * radius + 1) * np.array([-1, -1, 1, 1])).exterior
    edges = shapely.union_all([line, frame] if outward else [line])
    faces = shapely.get_parts(shapely.polygonize([edges]))
    spots, wall = shapely.point_on_surface(faces), area.boundary
    shapely.prepare([area, wall])
    is_free = shapely.contains(area, spots) != outward
    is_free &= ~shapely.dwithin(wall, spots, radius + 1.5 * CHORDS)
    free = sorted(shapely.orient_polygons(faces[is_free]), key=lambda face: -face.envelope.area)
    rings = [face.exterior for face in free]
    if outward:
        rings[0] = max(free[0].interiors, key=lambda ring: ring.length)
    paths = (_exact(points_in(ring), raw, points, owners) for ring in rings)
    return [path for path in paths if len(path.sweeps) > 1], False


def _raw(loop: Spans, radius: float) -> tuple[Spans, bool]:
    """The offset spans and their joins, and whether none of them doubles back."""
    spans = np.arange(len(loop.sweeps))
    leaving, arriving = loop.on(spans, np.array([[0.0], [1.0]]))[1]
    starts, ends = (
        loop.points[:-1] + 1j * radius * leaving,
        loop.points[1:] + 1j * radius * arriving,
    )
    lengths = loop.lengths - radius * loop.sweeps
    is_alive = lengths > SHORTEST
    bends = np.where(is_alive, loop.sweeps / np.maximum(lengths, SHORTEST), 0.0)

    # Corner k ends span k. A turn to the left makes the offsets cross.
    following = (spans + 1) % len(spans)
    turns = np.angle(leaving[following] / arriving)
    # Arcs that meet in a cusp may cross by a hair, so a tip can look like a notch. Going around a
    # true notch does no harm, as that arc lies where the tool cannot reach.
    is_cusp = np.abs(turns) > CUSP
    turns[turns > CUSP] -= 2 * np.pi
    is_mitred = (radius * turns**2 / 8 < MITRE) & (np.abs(turns) < 0.5)
    is_mitred &= is_alive & is_alive[following]
    growth = np.where(is_mitred, -radius * np.tan(turns / 2), 0.0)
    is_mitred &= np.abs(growth) < 0.25 * np.minimum(lengths, lengths[following])
    is_mitred &= growth**2 * np.maximum(np.abs(bends), np.abs(bends[following])) / 2 < MITRE
    growth *= is_mitred
    ends += growth * arriving
    starts[following[is_mitred]] = ends[is_mitred]

    sweeps = bends * (lengths + growth + growth[spans - 1])
    points = np.append(np.column_stack([starts, ends]), starts[0])
    raw = Spans.of(points, np.column_stack([sweeps, np.minimum(turns, 0.0)]).ravel())
    return raw, bool(is_alive.all() and (is_mitred | (turns <= 0)).all() and not is_cusp.any())


def _exact(ring: Points, raw: Spans, points: Points, owners: NDArray[np.int64]) -> Spans:
    """`ring` runs along chords of `raw`. Chords of one span become one line or arc again."""
    span = owners[_chords_under(ring, points)]
    bends = (raw.sweeps / raw.lengths)[span]
    sweeps = 2 * np.arcsin(np.clip(np.abs(np.diff(ring)) * bends / 2, -1, 1))
    firsts = np.flatnonzero(np.diff(span, prepend=-1))
    return Spans.of(np.append(ring[firsts], ring[0]), np.add.reduceat(sweeps, firsts))


def _chords_under(ring: Points, points: Points) -> NDArray[np.int64]:
    """Most edges start at a chord's start. The rest start at crossings, and are searched for."""
    order = np.argsort(points[:-1])
    found = order[np.searchsorted(points[order], ring[:-1]) % len(order)]
    lost = (points[found] != ring[:-1]) | (points[found + 1] != ring[1:])
    middles = (ring[:-1][lost] + ring[1:][lost]) / 2
    if len(middles) * len(points) < 50_000:  # A tree would cost more than it saves.
        steps, seen = np.diff(points), middles[:, None] - points[:-1]
        found[lost] = np.abs(seen - steps * np.clip((seen / steps).real, 0, 1)).argmin(axis=1)
        return found
    chords = shapely.linestrings(xy(np.column_stack([points[:-1], points[1:]])))
    found[lost] = shapely.STRtree(chords).nearest(shapely.points(xy(middles)))  # type: ignore[arg-type]
    return found
