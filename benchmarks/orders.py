"""Makes a job shop's orders: outlines from other jobs, each stretched to a size of its own.

python -m benchmarks.orders JOBS... --kinds 400 1500 --into FOLDER
"""

import argparse
from pathlib import Path

import numpy as np
import shapely
from shapely import affinity

import nest


def order_of(shapes: list[shapely.Polygon], kinds: int, seed: int, least: float = 40) -> nest.Job:
    """The parts are from `least` to 900 mm long, evenly by the logarithm."""
    rng, parts = np.random.default_rng([seed, kinds]), []
    for number in range(kinds):
        shape = shapes[rng.integers(len(shapes))]
        left, bottom, right, top = shape.bounds
        scale = np.exp(rng.uniform(np.log(least), np.log(900))) / max(right - left, top - bottom)
        outline = affinity.scale(shape, scale, scale * rng.uniform(0.7, 1.3), origin=(left, bottom))
        quantity = int(rng.choice([1, 1, 1, 1, 2, 4]))
        points = shapely.get_coordinates(outline.exterior.simplify(0.3))
        parts.append(nest.Part(f"part {number + 1}", points, quantity=quantity))
    stock = nest.Stock("sheet", length=2500, width=1250)
    return nest.Job(parts, stock, units="mm", spacing=4, margin=8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("jobs", nargs="+", type=Path, help="job files to take outlines from")
    parser.add_argument("--kinds", nargs="+", type=int, default=[400, 1500])
    parser.add_argument("--least", type=float, default=40, help="the least length of a part, in mm")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--into", type=Path, required=True)
    arguments = parser.parse_args()
    jobs = [nest.read(path) for path in arguments.jobs]
    # Each job gives about equally many, however many kinds it has.
    shapes = [job.parts[k % len(job.parts)].polygon for job in jobs for k in range(100)]
    arguments.into.mkdir(parents=True, exist_ok=True)
    for kinds in arguments.kinds:
        order = order_of(shapes, kinds, arguments.seed, arguments.least)
        order.save(arguments.into / f"order_{kinds}_from_{arguments.least:g}.json")


if __name__ == "__main__":
    main()
