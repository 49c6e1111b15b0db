"""What the rules of a cutting room cost: python -m benchmarks.fabric [DATASET]... --time 20

Each data set is graded into garments. They are nested with each piece either way, with each garment
one way, and with that on a plaid.
"""

import argparse
import statistics
from dataclasses import replace

from shapely.affinity import scale

import nest

GRADES = (0.88, 0.92, 0.96, 1.0)
REPEATS_ACROSS = 25


def markers(name: str) -> dict[str, nest.Job]:
    """On plaid, the largest piece is matched to the fabric, and the next two to each other."""
    job = nest.datasets.load(name)
    roll, pieces = job.stock[0], sorted(job.parts, key=lambda part: -part.area)
    share = min(part.needed for part in pieces)
    parts, groups = [], {f"size {grade}": {"same_direction": True} for grade in GRADES}
    for group, grade in zip(groups, GRADES, strict=True):
        for rank, piece in enumerate(pieces):
            shape = scale(piece.polygon, grade, grade)
            point = shape.centroid.coords[0]
            match = {"point": point} | ({"axes": "x", "to": group} if rank else {})
            fields = {"rotations": (0, 180), "group": group, "matches": [match] * (rank < 3)}
            copies = piece.needed // share
            parts.append(nest.Part(f"{piece.name} {group}", shape, quantity=copies, **fields))  # type: ignore[arg-type]
    period = (roll.width or 0.0) / REPEATS_ACROSS
    plaid = nest.Stock("plaid", width=roll.width, repeat={"x": period, "y": period})
    return {
        "two-way": nest.Job([replace(part, group=None) for part in parts], roll),
        "bundles": nest.Job(parts, roll, groups=groups),
        "plaid": nest.Job(parts, plaid, groups=groups),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("datasets", nargs="*", default=["albano", "dagli", "shapes2", "swim"])
    parser.add_argument("--time", type=float)
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int, default=2)
    given = parser.parse_args()
    for name in given.datasets:
        for rule, job in markers(name).items():
            found = (
                nest.solve(
                    job, given.time, iterations=given.iterations, seed=seed, workers=given.workers
                )
                for seed in range(given.seeds)
            )
            mean = statistics.mean(layout.utilization for layout in found)
            print(f"{name:10}{rule:10}{100 * mean:6.2f}", flush=True)


if __name__ == "__main__":
    main()
