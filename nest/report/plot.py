"""A layout drawn by matplotlib, which is imported only when it is needed."""

import io
import warnings
from typing import TYPE_CHECKING

import shapely

from nest.layout import Layout
from nest.report.scene import LINE_COLOUR, STOCK_COLOUR, Scene, scene_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LONGER_SIDE_INCHES = 12.0
DOTS_AN_INCH = 150


def plot(layout: Layout, ax: "Axes | None" = None) -> "Axes":
    scene = scene_of(layout)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_inches(scene), layout="constrained").add_subplot()
    _draw(scene, ax, layout.job.units)
    return ax


def png_of(layout: Layout) -> bytes:
    from matplotlib.figure import Figure

    scene = scene_of(layout)
    figure, data = Figure(figsize=_inches(scene)), io.BytesIO()
    _draw(scene, figure.add_axes((0, 0, 1, 1)), layout.job.units)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(data, format="png", dpi=DOTS_AN_INCH, bbox_inches="tight")
    return data.getvalue()


def _inches(scene: Scene) -> tuple[float, float]:
    scale = LONGER_SIDE_INCHES / max(scene.length, 1.4 * scene.width)
    return max(scene.length * scale, 1.0), max(scene.width * scale, 1.0)


def _draw(scene: Scene, ax: "Axes", units: str | None) -> None:
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path

    polygons = [*scene.stock, *(figure.polygon for figure in scene.figures)]
    paths = [
        Path.make_compound_path(
            *(Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(each))
        )
        for each in shapely.orient_polygons(polygons)
    ]
    colours = [STOCK_COLOUR] * len(scene.stock) + [figure.colour for figure in scene.figures]
    style = {"facecolor": colours, "edgecolor": LINE_COLOUR, "linewidth": 0.4}
    ax.add_collection(PathCollection(paths, **style), autolim=False)  # type: ignore[arg-type]
    ax.set(xlim=(0, scene.length), ylim=(0, scene.width), aspect="equal", xlabel=units or "")
    # With parse_math off, a name between dollar signs stays as it is.
    ax.set_title(scene.caption, loc="left", parse_math=False)
    ax.apply_aspect()
    points_a_unit = ax.bbox.width / ax.figure.dpi * 72 / scene.length
    for figure in scene.figures:
        size = figure.label_size * points_a_unit
        if size >= 3:
            x, y = figure.label_at
            ax.text(x, y, figure.label, size=size, ha="center", va="center", parse_math=False)
