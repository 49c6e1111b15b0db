"""Cuts a polygon into few convex pieces: triangulate, then drop diagonals (Hertel and Mehlhorn)."""

import math

import shapely

from nest.geometry.outline import Point

Edge = tuple[Point, Point]
# The corners counter-clockwise, each with whether the edge that leaves it is a diagonal.
Piece = list[tuple[Point, bool]]


def convex_pieces(polygon: shapely.Polygon) -> list[Piece]:
    following: dict[Edge, Edge] = {}
    for triangle in _triangles(polygon):
        edges = [(triangle[k - 1], triangle[k]) for k in range(len(triangle))]
        following |= {edges[k - 1]: edges[k] for k in range(len(edges))}
    preceding = {after: before for before, after in following.items()}
    diagonals = [(a, b) for a, b in following if a < b and (b, a) in following]
    for a, b in sorted(diagonals, key=lambda edge: -math.dist(*edge)):
        joins = [(preceding[a, b], following[b, a]), (preceding[b, a], following[a, b])]
        if all(_turn(before, after) >= 0 for before, after in joins):
            for before, after in joins:
                following[before], preceding[after] = after, before
            del following[a, b], following[b, a]
    pieces, unvisited = [], dict(following)
    while unvisited:
        edge, piece = next(iter(unvisited)), []
        while edge in unvisited:
            piece.append((edge[0], edge[::-1] in following))
            edge = unvisited.pop(edge)
        pieces.append(piece)
    return pieces


def _triangles(polygon: shapely.Polygon) -> list[list[Point]]:
    try:
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(polygon))
    except shapely.errors.GEOSException:  # The hull is a safe stand-in: it holds the polygon.
        triangles = shapely.get_parts(polygon.convex_hull)
    return [list(each.exterior.coords)[:-1] for each in shapely.orient_polygons(triangles)]


def _turn(first: Edge, second: Edge) -> float:
    (ax, ay), (bx, by), (cx, cy) = *first, second[1]
    return (bx - ax) * (cy - by) - (by - ay) * (cx - bx)
