"""How time and memory grow with a job's size: python -m benchmarks.scaling

Each case runs in a process of its own.
"""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

import nest
from benchmarks.orders import order_of
from benchmarks.trial import peak_megabytes


def shapes(parts: int) -> nest.Job:
    job = nest.datasets.load("swim")
    times = parts / sum(part.needed for part in job.parts)
    many = (replace(p, quantity=round(p.needed * times), rotations=(0, 180)) for p in job.parts)
    return replace(job, parts=tuple(many))


def kinds(count: int) -> nest.Job:
    return order_of([part.polygon for part in nest.datasets.load("swim").parts], count, 1)


def kitchen(parts: int) -> nest.Job:
    rng = np.random.default_rng(1)
    sizes = rng.integers((300, 80), (1500, 620), (parts // 5, 2)).tolist()
    panels = [
        nest.Part(f"panel {k}", length=a, width=b, quantity=5, rotations=(0, 90)[: 1 + k % 2])
        for k, (a, b) in enumerate(sizes)
    ]
    board = nest.Stock("board", length=2800, width=2070)
    return nest.Job(panels, board, units="mm", cuts="guillotine", spacing=3.2, margin=10)


def bars(pieces: int, kinds: int = 200, seed: int = 1) -> nest.Job:
    rng = np.random.default_rng(seed)
    lengths = (rng.choice(np.arange(3000, 30000), kinds, replace=False) / 10).tolist()
    quantities = (1 + rng.multinomial(pieces - kinds, rng.dirichlet([4.0] * kinds))).tolist()
    parts = [
        nest.Part(f"{n:g}", length=n, quantity=q) for n, q in zip(lengths, quantities, strict=True)
    ]
    return nest.Job(parts, nest.Stock("bar", length=6000), units="mm", spacing=3)


def solving(make: Callable[[int], nest.Job], size: int, seconds: float) -> str:
    layout = nest.solve(make(size), seconds, seed=1, workers=2)
    assert layout.statistics is not None
    figures = [
        f"{make.__name__}, {size:,} parts",
        f"{layout.statistics.history[0][0]:.2f}",
        f"{layout.statistics.boxed_parts:,}",
        f"{layout.statistics.seconds:.1f}",
        f"{100 * layout.utilization:.2f}",
        "" if layout.gap is None else f"{layout.gap:.2%}",
        f"{peak_megabytes():.0f}",
    ]
    return f"| {' | '.join(figures)} |"


def writing(size: int) -> str:
    found = nest.solve(shapes(size), 5, seed=1, workers=2)
    figures = [f"{size:,} parts"]
    with tempfile.TemporaryDirectory() as folder:
        for suffix in (".json", ".svg", ".html"):
            path, before = Path(folder, "layout" + suffix), time.perf_counter()
            nest.Layout(found.job, found.sheets).save(path)  # A new layout is checked again.
            figures.append(
                f"{time.perf_counter() - before:.1f} s, {path.stat().st_size / 1e6:.1f} MB"
            )
    return f"| {' | '.join(figures)} | {peak_megabytes():.0f} |"


def main() -> None:
    cases: list[tuple[Callable[[int], nest.Job], int, float]] = [
        *((shapes, count, 10) for count in (500, 5000, 50_000)),
        *((kinds, count, 10) for count in (100, 1000, 10_000)),
        (kitchen, 300, 5),
        *((bars, count, 10) for count in (10_000, 100_000)),
    ]
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        print("| job | first layout, s | boxed | run, s | utilization | gap | MB |")
        for case in cases:
            print(pool.submit(solving, *case).result(), flush=True)
        print("| checked and saved | JSON | SVG | HTML | MB |")
        for size in (5000, 25_000):
            print(pool.submit(writing, size).result(), flush=True)


if __name__ == "__main__":
    main()
