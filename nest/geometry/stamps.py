"""How deep one variant lies in another at each point of a raster, drawn on first use.

Only a few variants, the models, move on rasters. Each stands for those that are most like it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Floats, Ints, Record, Records, inlined, records, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.lanes import RUN
from nest.geometry.depth_maps import TOUCHING, DepthMaps, depth_in_view, set_view
from nest.geometry.variants import Variants

# Points of the raster in a part's size: at most, and too few to be of use.
FINEST, COARSEST = 9.0, 3.0
# A depth is stored in this many steps a pitch, up to a limit that keeps sums within 16 bits.
STEPS, DEEPEST = 8, 80
# With more points to a stamp, a part is so small beside an obstacle that a raster does not pay.
MOST_POINTS = 2**16
STAMP_BYTES = 16_000_000
# Models are chosen from so many variants, spread over all.
MOST_CANDIDATES = 400


@dataclass(frozen=True, eq=False)
class Stamps(Bundle):
    """One worker's stamps. When memory runs out they are all dropped."""

    models: Ints  # their variants
    model_of: Ints  # for each variant that moves; there are none without models
    pitches: Floats  # of each model
    headers: Records  # [model, fixed]; not yet drawn if it has no columns
    depths: NDArray[np.uint8]
    usage: Records


def new_stamps(variants: Variants, most_models: int) -> Stamps:
    table, small = variants.table, np.int16
    models, model_of = _models(table[: variants.first[-1] if most_models else 0], most_models)
    pitches = table["size"][models] / FINEST
    headers = records(
        len(pitches) * len(table),
        first=np.int32,
        left=small,
        bottom=small,
        columns=small,
        rows=small,
    )
    depths, usage = np.zeros(STAMP_BYTES if most_models else 0, np.uint8), records(1, used=np.int64)
    return Stamps(models, model_of, pitches, headers.reshape(-1, len(table)), depths, usage)


def _models(rows: Records, most: int) -> tuple[Ints, Ints]:
    """Each next model is the one that brings all variants closest to theirs, by their boxes."""
    if len(rows) <= most:
        return np.arange(len(rows)), np.arange(len(rows))
    candidates = np.unique(np.linspace(0, len(rows) - 1, MOST_CANDIDATES).astype(np.int64))
    apart = _unlikeness(rows[candidates], rows[candidates])
    chosen, least = list[int](), np.full(len(candidates), np.inf)
    for _ in range(most):
        chosen.append(int(np.minimum(apart, least).sum(axis=1).argmin()))
        least = np.minimum(least, apart[chosen[-1]])
    return candidates[chosen], _unlikeness(rows[candidates[chosen]], rows).argmin(axis=0)


def _unlikeness(few: Records, rows: Records) -> Floats:
    """[one of `few`, one of `rows`]. Parts that may lie on different flaws are far apart."""
    apart: Floats = 2 * np.abs(np.sqrt(few["area"])[:, None] - np.sqrt(rows["area"]))
    for side in range(4):
        apart += np.abs(few["box"][:, side, None] - rows["box"][:, side])
    apart /= np.minimum(few["size"][:, None], rows["size"])
    apart += 1e3 * (few["min_grade"][:, None] != rows["min_grade"])
    return apart


@inlined
def stamp_of(maps: DepthMaps, stamps: Stamps, table: Records, model: int, fixed: int) -> Record:
    """`left` and `bottom` count the points from where the two variants' centroids meet."""
    header = stamps.headers[np.uint64(model), np.uint64(fixed)]
    if header.columns == 0:
        moving = table[stamps.models[model]]
        _draw(maps, stamps, moving, table[fixed], stamps.pitches[model], header)
    return header


@subroutine
def coarsen(stamps: Stamps, model: int) -> None:
    stamps.pitches[model] *= 1.15
    for header in stamps.headers[model]:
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
