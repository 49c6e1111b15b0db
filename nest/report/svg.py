"""A layout as SVG at true scale, with the parts' own curves in the order of cutting."""

import cmath
from collections.abc import Iterator
from html import escape

import numpy as np

from nest.model.drawing import Curve, Drawing
from nest.model.layout import turning
from nest.report.colours import colours_of
from nest.report.picture import Picture, annotations_of
from nest.report.scene import Placed, Scene
from nest.report.svg_paths import path_of
from nest.report.svg_picture import Canvas, text_element
from nest.report.words import printable

# With more points than this, each part is drawn once and its copies refer to it.
MOST_POINTS_IN_FULL = 60_000


def svg_of(scene: Scene, labels: bool) -> str:
    """Without `labels` it has lines alone: no caption, names or fills."""
    bare = Picture(scene.caption, scene.bounds, scene.title_size, 0.05 * scene.title_size)
    canvas, lines = Canvas(annotations_of(scene) if labels else bare, scene.units, labels), []
    for layer, name in (("stock", "sheet"), ("remnants", "remnants"), ("flaws", "flaws")):
        shapes = (canvas.shape(shape, labels) for shape in scene.layers[layer])
        lines += [f'<g id="{layer}" data-layer="{name}">', *shapes, "</g>"]
    parts = list(scene.parts())
    fills = {
        name: fill if labels else "none" for name, fill in colours_of(scene.layout.job).items()
    }
    points = sum(len(curve.points) + 2 for each in parts for curve in each.curves)
    write = _in_full if points <= MOST_POINTS_IN_FULL else _by_reference
    return canvas.file([*lines, '<g id="parts">', *write(parts, fills, canvas), "</g>"])


def _in_full(parts: list[Placed], fills: dict[str, str], canvas: Canvas) -> Iterator[str]:
    for each in parts:
        yield _group(each.placement.part, each.drawing(canvas.matrix, canvas.offset), fills, "")


def _by_reference(parts: list[Placed], fills: dict[str, str], canvas: Canvas) -> Iterator[str]:
    hands = {(each.placement.part, each.placement.mirrored): each.curves for each in parts}
    ids = {key: f"part{number}" for number, key in enumerate(hands, 1)}
    yield "<defs>"
    for (name, mirrored), curves in hands.items():
        drawing = curves.transformed(turning(0.0, mirrored) @ canvas.matrix)
        yield _group(name, drawing, fills, f' id="{ids[name, mirrored]}"')
    yield "</defs>"
    for at, _ in parts:
        x, y = np.array([at.x, at.y]) @ canvas.matrix + canvas.offset
        place = f"translate({x:.10g},{y:.10g}) rotate({0.0 - at.rotation:.10g})"
        yield f'<use xlink:href="#{ids[at.part, at.mirrored]}" transform="{place}"/>'


def _group(name: str, drawing: Drawing, fills: dict[str, str], attributes: str) -> str:
    elements = "".join(_part(drawing, fills[name]))
    return f"<g{attributes}><title>{escape(printable(name))}</title>{elements}</g>"


def _part(drawing: Drawing, fill: str) -> Iterator[str]:
    """Marks, holes, then the outline, whose fill lets the marks show through."""
    loops = [*drawing.holes, drawing.outline]
    marks = [_mark(curve) for curve in drawing.marks]
    if len({_style(loop[0]) for loop in loops}) == 1:
        data = "".join(path_of(loop, True) for loop in loops)
        paint = f'fill="{fill}"' + ' fill-opacity="0.75"' * bool(marks)
        cuts = [f'<path {_style(loops[0][0])} {paint} d="{data}"/>']
    else:
        cuts = [
            f'<path {_style(loop[0])} fill="none" d="{path_of(loop, True)}"/>' for loop in loops
        ]
    yield from marks + cuts


def _mark(curve: Curve) -> str:
    start = complex(*curve.points[0])
    if curve.kind == "text":
        ahead, (right, up) = complex(*curve.points[1]) - start, curve.numbers
        text = text_element(
            printable(curve.text), start, abs(ahead) / 0.7, right, 1 - up, cmath.phase(ahead)
        )
        return f'<g data-layer="{_layer(curve)}" fill="{_colour(curve)}">{text}</g>'
    data = (
        f"M{start.real:.9g},{start.imag:.9g}h0"
        if curve.kind == "point"
        else path_of([curve], False)
    )
    return f'<path {_style(curve)} fill="none" d="{data}"/>'


def _layer(curve: Curve) -> str:
    return escape(printable(curve.layer))


def _style(curve: Curve) -> str:
    return f'data-layer="{_layer(curve)}" stroke="{_colour(curve)}"'


def _colour(curve: Curve) -> str:
    """Index 7 is white on a dark screen, and black on paper."""
    if curve.colour in (None, 7):
        return "#000000"
    if isinstance(curve.colour, str):
        return curve.colour
    from ezdxf.colors import aci2rgb

    return "#{:02x}{:02x}{:02x}".format(*aci2rgb(curve.colour))
