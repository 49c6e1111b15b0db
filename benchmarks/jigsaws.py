"""Sheets cut into pieces, which nest must put together again: python -m benchmarks.jigsaws"""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.ops import split

import nest

SIDE, SECONDS, SEEDS = 1000, 10, 2
# Sheets, and pieces on each.
SIZES = ((10, 3), (12, 5), (6, 9), (4, 15), (3, 20))
KINDS: dict[str, dict[str, Any]] = {
    "convex": {},
    "not convex": {"bent": 0.4},
    "free, mirrored": {"bent": 0.2, "rotations": "free", "mirror": True},
    "free, 3 decimals": {"bent": 0.2, "rotations": "free", "decimals": 3},
    "kerf of 3": {"spacing": 3.0},
    "rectangles": {"slanted": 0.0},
}


def jigsaw(
    sheets: int,
    pieces: int,
    seed: int,
    *,
    slanted: float = 0.6,
    bent: float = 0.0,
    rotations: Any = (0, 90, 180, 270),
    mirror: bool = False,
    decimals: int = 9,
    spacing: float = 0.0,
) -> nest.Job:
    """`slanted` and `bent` are the shares of the cuts that are."""
    rng, shapes = np.random.default_rng(seed), []
    for _ in range(sheets):
        shapes += _pieces(pieces, slanted, bent, rng)
    parts = []
    for k in rng.permutation(len(shapes)).tolist():
        angle = rng.uniform(0, 360) if rotations == "free" else -float(rng.choice(rotations))
        shape = shapes[k].buffer(-spacing / 2, join_style="mitre") if spacing else shapes[k]
        shape = nest.Placement("p", 0, 0, angle, mirror and rng.random() < 0.5).apply(shape)
        outline = (shapely.get_coordinates(shape) - shape.bounds[:2]).round(decimals).tolist()
        parts.append(nest.Part(f"p{k}", outline, rotations=rotations, mirror=mirror))
    sheet = nest.Stock("sheet", length=SIDE - spacing, width=SIDE - spacing)
    return nest.Job(parts, sheet, spacing=spacing)


def _pieces(count: int, slanted: float, bent: float, rng: np.random.Generator) -> list[Any]:
    pieces: list[Any] = [shapely.box(0, 0, SIDE, SIDE)]
    while len(pieces) < count:
        areas = shapely.area(pieces)
        k = rng.choice(len(pieces), p=areas / areas.sum())
        is_square = len(pieces) < (1 - slanted) * count
        halves = list(
            split(pieces[k], shapely.LineString(_cut(pieces[k], is_square, bent, rng))).geoms
        )
        if len(halves) == 2 and all(_is_sound(each, areas[k]) for each in halves):
            pieces[k : k + 1] = halves
    return pieces


def _cut(piece: Any, is_square: bool, bent: float, rng: np.random.Generator) -> Iterator[Any]:
    low, high = np.reshape(piece.bounds, (2, 2))
    point = 2 * np.round(rng.uniform(low, high) / 2)
    angle = rng.choice([0, np.pi / 2]) if is_square else rng.uniform(0, 2 * np.pi)
    bend = rng.uniform(0.4, 1.4) if not is_square and rng.random() < bent else 0.0
    yield point + np.round(2 * SIDE * np.array([np.cos(angle), np.sin(angle)]))
    yield from [point] if bend else []
    yield point - np.round(2 * SIDE * np.array([np.cos(angle + bend), np.sin(angle + bend)]))


def _is_sound(piece: Any, whole: float) -> bool:
    edges = np.hypot(*np.diff(shapely.get_coordinates(piece), axis=0).T)
    return bool(piece.area > 0.15 * whole and edges.min() > 20)


def main() -> None:
    print("| pieces | on their optimal number of sheets | longest run, s |")
    for name, options in KINDS.items():
        solved, longest = 0, 0.0
        for sheets, pieces in SIZES:
            for seed in range(SEEDS):
                job, before = jigsaw(sheets, pieces, seed, **options), time.perf_counter()
                layout = nest.solve(job, SECONDS, seed=1, workers=2, target=0.97)
                solved += sum(sheet.count for sheet in layout.sheets) == sheets
                longest = max(longest, time.perf_counter() - before)
        print(f"| {name} | {solved} of {SEEDS * len(SIZES)} | {longest:.1f} |", flush=True)


if __name__ == "__main__":
    main()
