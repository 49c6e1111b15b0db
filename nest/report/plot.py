"""A layout drawn by matplotlib, which is imported only when it is needed."""

import io
import warnings
from typing import TYPE_CHECKING

import shapely

from nest.layout import Layout
from nest.report.scene import LINE_COLOUR, Scene, Shape, pages_of, scene_of
from nest.tracing import coordinates, traced

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LONGER_SIDE_INCHES = 12.0
DOTS_AN_INCH = 150
MARK_COLOUR = "#8c2d19"


def plot(layout: Layout, ax: "Axes | None" = None) -> "Axes":
    scene = scene_of(layout, pages_of(layout))
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_inches(scene), layout="constrained").add_subplot()
    _draw(scene, ax, True)
    return ax


def png_of(scene: Scene, labels: bool) -> bytes:
    from matplotlib.figure import Figure

    figure, data = Figure(figsize=_inches(scene)), io.BytesIO()
    _draw(scene, figure.add_axes((0, 0, 1, 1)), labels)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(data, format="png", dpi=DOTS_AN_INCH, bbox_inches="tight")
    return data.getvalue()


def _inches(scene: Scene) -> tuple[float, float]:
    length, width = scene.size
    scale = LONGER_SIDE_INCHES / max(length, 1.4 * width)
    return max(length * scale, 1.0), max(width * scale, 1.0)


def _draw(scene: Scene, ax: "Axes", labels: bool) -> None:
    from matplotlib.collections import LineCollection, PathCollection
    from matplotlib.path import Path

    shapes = [shape for layer in scene.layers.values() for shape in layer]
    cuts = list(scene.cuts())
    for placement, _, colour in cuts:
        polygon = placement.apply(scene.layout.job.part(placement.part).polygon)
        shapes.append(Shape(polygon, colour, placement.part))
    paths = [
        Path.make_compound_path(
            *(Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(each))
        )
        for each in shapely.orient_polygons([shape.polygon for shape in shapes])
    ]
    colours = [shape.colour for shape in shapes]
    drawing = PathCollection(paths, facecolor=colours, edgecolor=LINE_COLOUR, linewidth=0.4)
    ax.add_collection(drawing, autolim=False)
    marks = [mark for cut in cuts if cut.curves.marks for mark in cut.drawing().marks]
    lines = [traced(mark, 1e-4 * max(scene.size)).points for mark in marks if mark.kind != "text"]
    strokes = [coordinates(line * 2 if len(line) == 1 else line) for line in lines]
    ax.add_collection(LineCollection(strokes, color=MARK_COLOUR, linewidth=0.5), autolim=False)
    left, bottom, right, top = scene.bounds
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", xlabel=scene.units or "")
    if not all(text.centred for text in scene.texts):  # Several sheets share no axes.
        ax.set_axis_off()
        drawing.set_clip_on(False)
    # With parse_math off, a name between dollar signs stays as it is.
    ax.set_title(scene.caption, loc="left", parse_math=False)
    ax.apply_aspect()
    points_a_unit = ax.bbox.width / ax.figure.dpi * 72 / (right - left)
    for text, x, y, size, centred in scene.texts if labels else ():
        if size * points_a_unit >= 3:
            place = {"ha": "center" if centred else "left", "va": "center"}
            ax.text(x, y, text, place, size=size * points_a_unit, parse_math=False)
