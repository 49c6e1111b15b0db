"""Filled shapes that overlap, such as the letters of a script, as one outline."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from nest.formats.drawings.chains import Link
from nest.formats.drawings.loops import link_along, polygon_of
from nest.formats.drawings.sketch import Sketch, flag
from nest.model.drawing import Curve
from nest.model.shapes import largest_piece
from nest.model.tracing import cross


@dataclass(eq=False)
class FilledShape:
    """The closed subpaths of one element."""

    links: list[Link]

    @property
    def first(self) -> Curve:
        return self.links[0].curve

    @property
    def start(self) -> complex:
        return self.links[0].trace.points[0]

    @property
    def fill(self) -> str:
        return self.first.style.fill or ""

    @cached_property
    def rings(self) -> Any:
        return np.array([polygon_of(link.trace.points) for link in self.links], dtype=object)

    @cached_property
    def solids(self) -> Any:
        if all(ring.is_valid for ring in self.rings):
            return self.rings
        return shapely.make_valid(self.rings, method="structure", keep_collapsed=False)

    @cached_property
    def is_tangled(self) -> bool:
        """Whether its subpaths cross one another or, by more than a hair, themselves."""
        for solid in () if self.solids is self.rings else self.solids:
            largest = largest_piece(solid)
            if largest.area < 0.9999 * solid.area or largest.interiors:
                return True
        if len(self.links) == 1:
            return False
        return bool(shapely.STRtree(self.solids).query(self.solids, "overlaps").size)

    @cached_property
    def region(self) -> Any:
        """What is painted. Subpaths that do not cross are holes in turn, as a cutter takes them."""
        if len(self.links) == 1 and not self.is_tangled:
            return self.solids[0]
        lines = shapely.union_all(shapely.get_exterior_ring(self.rings))
        if not self.is_tangled:
            return shapely.build_area(lines)
        faces = shapely.get_parts(shapely.polygonize([lines]))
        spots = shapely.point_on_surface(faces)
        points, turns = shapely.get_coordinates(spots) @ [1, 1j], np.zeros(len(faces), int)
        for ring, face in shapely.STRtree(spots).query(self.rings).T:
            arms = np.array(self.links[ring].trace.points) - points[face]
            angles = np.arctan2(cross(arms[:-1], arms[1:]), (arms[:-1].conj() * arms[1:]).real)
            turns[face] += round(angles.sum() / (2 * np.pi))
        is_evenodd = self.first.style.fill_rule == "evenodd"
        return shapely.union_all(faces[(turns % 2 if is_evenodd else turns) != 0])


def is_white(colour: str) -> bool:
    return min(bytes.fromhex(colour[1:])) >= 250


def shapes_of(links: list[Link]) -> list[FilledShape]:
    rings = (link for link in links if len(link.trace.points) > 3)
    return [FilledShape(list(each)) for _, each in groupby(rings, lambda k: k.curve.style.shape)]


def welded_outlines(lines: list[Link], sketch: Sketch, join: float) -> list[Link]:
    """`lines`, with the shapes among them that have a stroke and a fill welded."""
    filled, rest = list[Link](), list[Link]()
    for link in lines:
        fill, points = link.curve.style.fill, link.trace.points
        is_ring = len(points) > 3 and link.curve.is_closed
        (filled if fill and is_ring and not is_white(fill) else rest).append(link)
    for fill, links in groupby(sorted(filled, key=_fill), _fill):
        shapes = shapes_of(list(links))
        joined, _ = welded(shapes, sketch, join)
        rest += [link for shape in joined for link in shape.links]
        for shape in set(joined) - set(shapes):
            sketch.doubt(
                f"outlines that are filled with {fill} overlap, and are cut as one. If some are "
                f"marks, put them on a layer that --mark-layers names.",
                shape.first,
                shape.start,
            )
    return rest


def _fill(link: Link) -> str:
    return link.curve.style.fill or ""


def welded(
    shapes: list[FilledShape], sketch: Sketch, join: float
) -> tuple[list[FilledShape], list[FilledShape]]:
    """The shapes after welding, and those that were welded to a larger one of another colour."""
    result, overlaid = list[FilledShape](), list[FilledShape]()
    for group in _overlapping(shapes, join):
        base = max(group, key=lambda shape: shape.region.area)
        if len(group) == 1 and not base.is_tangled:
            result.append(base)
            continue
        links = [link for shape in group for link in shape.links]
        # A subpath that crosses nothing keeps its true curves.
        whole = {_key(ring): k for s in group for ring, k in zip(s.rings, s.links, strict=True)}
        pieces = shapely.get_parts(shapely.union_all([shape.region for shape in group]))
        rings = [r for r in shapely.get_rings(pieces) if shapely.Polygon(r).area > join**2]
        joined = [
            whole.get(_key(shapely.Polygon(r))) or link_along(r.coords, base.first) for r in rings
        ]
        result += [FilledShape(joined)] if joined else []
        sketch.redrawn += [link.curve for link in links[len(joined) :]]
        overlaid += [shape for shape in group if shape.fill != base.fill]
    for shape in overlaid:
        sketch.doubt(
            f"shapes filled with {shape.fill} overlap others of another colour. Together they "
            "make one part, on which they are marks. To leave them out of its outline, give "
            f"{flag('--mark-layers', shape.fill)}.",
            shape.first,
            shape.start,
        )
    return result, overlaid


def _key(polygon: shapely.Polygon) -> tuple[str, tuple[float, ...]]:
    return f"{polygon.area:.9g}", polygon.bounds


def _overlapping(shapes: list[FilledShape], join: float) -> list[list[FilledShape]]:
    """White paint adds nothing to a shape. A shape wholly on another is not welded to it."""
    if len(shapes) < 2:
        return [[shape] for shape in shapes]
    regions = np.array([shape.region for shape in shapes], dtype=object)
    tree, areas = shapely.STRtree(regions), shapely.area(regions)
    first, second = tree.query(regions, "overlaps")
    common = shapely.intersection(regions[first], regions[second])
    slack, shared = 0.1 * join * shapely.length(common), shapely.area(common)
    painted = np.array([not is_white(shape.fill) for shape in shapes])
    crosses = (slack < shared) & (shared < np.minimum(areas[first], areas[second]) - slack)
    crosses &= painted[first] & painted[second]
    pairs = np.stack([first, second])[:, crosses].T.tolist()
    # Among welded letters, one that is lost in another of its colour is no hole.
    crossing = np.unique(first[crosses])
    for outer, inner in tree.query(regions[crossing], "covers").T.tolist():
        if shapes[crossing[outer]].fill == shapes[inner].fill:
            pairs += [[crossing[outer], inner]] * (not shapes[inner].first.style.stroked)
    ends = np.array(pairs, int).reshape(-1, 2).T
    graph = coo_array((np.ones(len(pairs)), tuple(ends)), shape=(len(shapes),) * 2)
    groups: dict[int, list[FilledShape]] = {}
    for shape, label in zip(shapes, connected_components(graph, directed=False)[1], strict=True):
        groups.setdefault(label, []).append(shape)
    return list(groups.values())
