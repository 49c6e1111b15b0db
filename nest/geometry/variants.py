"""The discrete choices of the search: each part's search outline at each of its angles."""

from typing import NamedTuple

import numpy as np
import shapely

from nest.compiled import Floats, Ints, Records, records
from nest.geometry import angles
from nest.geometry.nofit import FULL_TURN, SHRINK, Shapes, pack_shapes
from nest.geometry.outline import grown, largest_piece, simplified
from nest.geometry.problem import FIT_SLACK, Arrangement, Kind, Problem, hull_of
from nest.layout import turning

# Angles are as fine as this many depth maps allow. The polish finds those between.
MAP_BUDGET = 1500
ANGLE_STEPS = (5.0, 10.0, 15.0, 30.0, 45.0, 90.0)
# The share of its area that a part may gain when its outline is simplified.
SPARE_AREA = 0.002


class Variants(NamedTuple):
    """A variant is a part at one angle, mirrored or not. Those of one kind stand together.

    `table` has the fields of `_variant_rows`. Variants of kind k are `first[k]:first[k + 1]`;
    `favourites[favourite_first[k]:favourite_first[k + 1]]` are those at listed or right angles.
    """

    shapes: Shapes
    table: Records
    first: Ints
    favourites: Ints
    favourite_first: Ints
    relative_angles: int  # about how many angles two shapes can meet at
    least_length: float  # no roll shorter than this holds all parts as these variants


def prepare_variants(problem: Problem) -> Variants:
    step = _angle_step(problem)
    mean_area = problem.area / len(problem.kind_of)
    outlines: dict[bytes, shapely.Polygon] = {}
    shapes: dict[bytes, tuple[int, shapely.Polygon]] = {}
    tables = []
    for kind in problem.kinds:
        # Parts that differ only in name or place share their outline and so their depth maps.
        key = (np.round(shapely.get_coordinates(kind.polygon), 9) + 0.0).tobytes()
        if key not in outlines:
            spare = SPARE_AREA * (kind.area + mean_area) / 2
            outlines[key] = _search_outline(kind.polygon, problem.spacing, spare)
        hands = []
        for mirrored in (False, True) if kind.part.mirror else (False,):
            hull, free = hull_of(kind, mirrored), kind.part.rotations == "free"
            upright = angles.upright_angle(hull, problem.width + FIT_SLACK) if free else 0.0
            matrix = turning(upright, mirrored)
            outline = shapely.transform(outlines[key], lambda points, m=matrix: points @ m)  # type: ignore[misc]
            shape, _ = shapes.setdefault(key + matrix.tobytes(), (len(shapes), outline))
            rows = _variant_rows(kind, mirrored, outline, upright, step, problem.width)
            rows["shape"] = shape
            hands.append(rows)
        tables.append(np.concatenate(hands, dtype=hands[0].dtype))
    table = np.concatenate(tables, dtype=tables[0].dtype)
    first = np.cumsum([0, *map(len, tables)])
    favourites = np.flatnonzero(table["favourite"])
    packed = pack_shapes([outline for _, outline in shapes.values()])
    lengths = table["bounds"][:, 2] - table["bounds"][:, 0]
    return Variants(
        packed,
        table,
        first,
        favourites,
        np.searchsorted(favourites, first),
        relative_angles=min(len(np.unique(table["turn"])) ** 2, 720),
        least_length=max(problem.least_length, np.minimum.reduceat(lengths, first[:-1]).max()),
    )


def nearest_variants(variants: Variants, kind_of: Ints, arrangement: Arrangement) -> Ints:
    """For each copy, the variant nearest to its angle, of the same hand if there is one."""
    nearest = np.empty(len(kind_of), np.int64)
    for copy, kind in enumerate(kind_of):
        rows = variants.table[variants.first[kind] : variants.first[kind + 1]]
        stray = np.abs(angles.difference(rows["degrees"], arrangement.degrees[copy]))
        stray += 360.0 * (rows["mirrored"] != arrangement.mirrored[copy])
        nearest[copy] = variants.first[kind] + stray.argmin()
    return nearest


def _angle_step(problem: Problem) -> float:
    shapes = sum(1 + kind.part.mirror for kind in problem.kinds)
    for step in ANGLE_STEPS:
        relative_angles = max(
            len(angles.search_angles(kind.part, step)) * (2 if kind.part.tilt else 1)
            for kind in problem.kinds
        )
        if shapes * (shapes + 1) / 2 * relative_angles <= MAP_BUDGET:
            break
    return step


def _search_outline(polygon: shapely.Polygon, spacing: float, spare: float) -> shapely.Polygon:
    """Two such outlines that do not overlap keep their parts `spacing` apart."""
    outline = simplified(polygon, spare if spacing == 0 else spare / 2)
    if spacing > 0:
        outline = simplified(grown(outline, spacing / 2), spare / 2)
    shrunk = outline.buffer(-SHRINK, join_style="mitre", mitre_limit=1e6)
    # A sliver, or a part with a neck thinner than the shrink, stays as it is.
    whole = shrunk.geom_type == "Polygon" and not shrunk.is_empty
    return largest_piece(shrunk) if whole else outline


def _variant_rows(
    kind: Kind, mirrored: bool, outline: shapely.Polygon, upright: float, step: float, width: float
) -> Records:
    """The variants of one hand of a part that fit across the roll, by ascending angle."""
    part, hull = kind.part, hull_of(kind, mirrored)
    turns = angles.search_angles(part, step)
    fits = angles.sizes_at(hull, turns + upright)[:, 1] <= width + FIT_SLACK
    if not fits.any():
        turns = np.array([(angles.narrowest_angle(part, hull) - upright) % 360.0])
        fits = angles.sizes_at(hull, turns + upright)[:, 1] <= width + FIT_SLACK
    turns = turns[fits]
    rows = records(
        len(turns),
        cos=np.float64,  # of the turn of the search outline
        sin=np.float64,
        turn=np.int64,  # the same, in units of which FULL_TURN make a circle
        shape=np.int64,
        box=(np.float64, 4),  # of the search outline: left, bottom, right, top
        bounds=(np.float64, 4),  # of the true part
        degrees=np.float64,  # of the true part
        turn_first=np.int32,  # the variants of this hand, counted from this one; fine turns step
        turn_count=np.int32,  # through them, and there are none to take if the count is 1
        mirrored=np.bool_,
        favourite=np.bool_,
    )
    rows["cos"], rows["sin"] = np.cos(np.radians(turns)), np.sin(np.radians(turns))
    rows["turn"] = np.round(turns / 360.0 * FULL_TURN) % FULL_TURN
    rows["box"] = angles.bounds_at(shapely.get_coordinates(outline.convex_hull), turns)
    rows["bounds"] = angles.bounds_at(hull, turns + upright)
    rows["degrees"], rows["mirrored"] = (turns + upright) % 360.0, mirrored
    turns_finely = _is_fine(turns)
    rows["turn_first"] = -np.arange(len(turns)) if turns_finely else 0
    rows["turn_count"] = len(turns) if turns_finely else 1
    listed = np.arange(0.0, 360.0, 90.0) if part.rotations == "free" else np.array(part.rotations)
    favourite = np.abs(angles.difference(turns[:, None], listed)).min(axis=1) < 1e-9
    rows["favourite"] = favourite if favourite.any() else True
    return rows


def _is_fine(turns: Floats) -> bool:
    return len(turns) > 1 and bool(np.diff(turns).min() <= 15.0)
