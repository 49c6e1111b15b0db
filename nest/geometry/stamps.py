"""How deep one variant lies in another at each point of a raster, drawn on first use."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Floats, Record, Records, inlined, records, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.lanes import RUN
from nest.geometry.depth_maps import TOUCHING, DepthMaps, depth_in_view, set_view
from nest.geometry.variants import Variants

# Points of the raster in a part's size: as many as memory allows, and too few to be of use.
FINEST, COARSEST = 9.0, 3.0
# A depth is stored in this many steps a pitch, up to a limit that keeps sums within 16 bits.
STEPS, DEEPEST = 8, 80
# With more points to a stamp, a part is so small beside an obstacle that a raster does not pay.
MOST_POINTS = 2**16


@dataclass(frozen=True, eq=False)
class Stamps(Bundle):
    """One worker's stamps. When memory runs out they are all dropped."""

    pitches: Floats  # of each variant that moves; there are none if memory is too short
    headers: Records  # [moving, fixed]; not yet drawn if it has no columns
    depths: NDArray[np.uint8]
    usage: Records


def new_stamps(variants: Variants, memory: int) -> Stamps:
    table, moving, small = variants.table, int(variants.first[-1]), np.int16
    sizes, sides = table["size"][:moving], table["box"][:, 2:] - table["box"][:, :2]
    own = sides[:moving]
    areas = len(table) * own.prod(axis=1) + own @ sides.sum(axis=0)[::-1] + sides.prod(axis=1).sum()
    fineness = min(FINEST, (memory / (areas / sizes**2).sum()) ** 0.5)
    pitches = sizes / fineness if fineness >= COARSEST else np.zeros(0)
    headers = records(
        len(pitches) * len(table),
        first=np.int32,
        left=small,
        bottom=small,
        columns=small,
        rows=small,
    )
    depths = np.zeros(2 * memory + MOST_POINTS + RUN if len(pitches) else 0, np.uint8)
    return Stamps(pitches, headers.reshape(-1, len(table)), depths, records(1, used=np.int64))


@inlined
def stamp_of(maps: DepthMaps, stamps: Stamps, table: Records, moving: int, fixed: int) -> Record:
    """`left` and `bottom` count the points from where the two variants' centroids meet."""
    header = stamps.headers[np.uint64(moving), np.uint64(fixed)]
    if header.columns == 0:
        _draw(maps, stamps, table[moving], table[fixed], stamps.pitches[moving], header)
    return header


@subroutine
def coarsen(stamps: Stamps, moving: int) -> None:
    stamps.pitches[moving] *= 1.15
    for header in stamps.headers[moving]:
        header.columns = 0


@subroutine
def _draw(
    maps: DepthMaps, stamps: Stamps, moving: Record, fixed: Record, pitch: float, header: Record
) -> None:
    usage = stamps.usage[0]
    if usage.used + MOST_POINTS + RUN > len(stamps.depths):
        for row in range(len(stamps.headers)):
            for each in stamps.headers[row]:
                each.columns = 0
        usage.used = 0
    left = int(np.ceil((fixed.box[0] - moving.box[2]) / pitch))
    bottom = int(np.ceil((fixed.box[1] - moving.box[3]) / pitch))
    columns = max(int(np.floor((fixed.box[2] - moving.box[0]) / pitch)) - left + 1, 1)
    rows = int(np.floor((fixed.box[3] - moving.box[1]) / pitch)) - bottom + 1
    if fixed.grade >= moving.min_grade or columns * rows > MOST_POINTS:
        columns, rows = 1, 0
    # Only virtual objects have no variants.
    shape, view = moving.shape if fixed.variant_count else moving.bare_shape, maps.spare_view[0]
    set_view(maps, view, moving, shape, fixed)
    for row in range(rows):
        for column in range(columns):
            x, y = (left + column) * pitch, (bottom + row) * pitch
            depth = depth_in_view(maps, view, x, y)[0]
            steps = min(int(depth * STEPS / pitch) + 1, DEEPEST) if depth > TOUCHING else 0
            stamps.depths[usage.used + row * columns + column] = steps
    header.first, header.left, header.bottom = usage.used, left, bottom
    header.columns, header.rows = columns, rows
    usage.used += columns * rows
    maps.usage[0].work += columns * rows // 12
