"""Draws the pictures of the manual: python docs/figures.py"""

from pathlib import Path

import matplotlib
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from shapely import affinity
from shapely.plotting import plot_polygon

import nest

HERE = Path(__file__).parent / "pictures"


def draw_depth(ax: Axes, first: shapely.Polygon, second: shapely.Polygon, title: str) -> None:
    depth = nest.max_depth(first, second)
    centroids = shapely.get_coordinates(shapely.centroid([first, second]))
    line = np.diff(centroids, axis=0)[0]
    slides = [affinity.translate(second, *(s * depth * line / np.hypot(*line))) for s in (1, -1)]
    touching = min(slides, key=lambda each: each.distance(first) + (each & first).area)
    plot_polygon(first, ax, add_points=False, color="#4c8fc0")
    plot_polygon(second, ax, add_points=False, color="#d9822b")
    ax.plot(*touching.exterior.xy, color="#d9822b", linestyle="--", linewidth=1)
    ax.plot(*centroids.T, "k.-", linewidth=0.8)
    ax.set(title=f"{title}: {depth:.2f}", aspect="equal", xlim=(-0.5, 10), ylim=(-0.5, 6.5))
    ax.set_axis_off()


def depth_picture() -> None:
    hook = shapely.Polygon([(0, 0), (5, 0), (5, 1), (1, 1), (1, 5), (5, 5), (5, 6), (0, 6)])
    block = shapely.Polygon([(0, 1), (4, 0), (5, 3), (3, 6), (0, 5)])
    wedge = shapely.Polygon([(0, 0), (3, 0.5), (1, 2.5)])
    figure = Figure(figsize=(10, 2.6), layout="constrained")
    cases = [(block, 3.2, "overlapping"), (block, 6.5, "apart"), (hook, 2.2, "apart, in a hollow")]
    for ax, (first, x, title) in zip(figure.subplots(1, 3), cases, strict=True):
        draw_depth(ax, first, affinity.translate(wedge, x, 2), title)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(HERE / "max-depth.svg", metadata={"Date": None, "Creator": None})


def polish_picture() -> None:
    job = nest.datasets.load("swim")
    square = [nest.Part(p.name, p.polygon, quantity=p.quantity) for p in job.parts]
    searched = nest.solve(nest.Job(square, job.stock), iterations=10, workers=2)
    before = nest.Layout(job, searched.sheets)
    figure = Figure(figsize=(10, 4.8), layout="constrained")
    for ax, layout in zip(figure.subplots(1, 2), (before, nest.polish(before)), strict=True):
        layout.plot(ax)
    figure.savefig(HERE / "polish.png", dpi=90, metadata={"Software": None})


HERE.mkdir(exist_ok=True)
depth_picture()
polish_picture()
for name in ("dagli", "irr_dagli"):
    nest.solve(nest.datasets.load(name), iterations=60, workers=2).save(HERE / f"{name}.svg")
