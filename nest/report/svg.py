"""A layout as SVG at true scale, with the parts' own curves in the order of cutting."""

import cmath
import math
from collections.abc import Iterator
from html import escape

import numpy as np

from nest.job.drawing import Array, Curve, Drawing
from nest.report.scene import LINE_COLOUR, Scene, Shape
from nest.report.svg_paths import path_of
from nest.report.words import printable

# In pixels of a picture this many across.
EXTENT, BORDER, CAPTION_HEIGHT, CAPTION_SIZE, LINE = 1200.0, 10.0, 34.0, 18.0, 0.6
# Viewers draw badly at coordinates outside this range, so those are scaled.
PLAIN_SIZES = (0.1, 1e6)


def svg_of(scene: Scene, labels: bool) -> str:
    """Without `labels` it has lines alone: no caption, names or fills."""
    extent, (left, _, _, top) = max(scene.size), scene.bounds
    scale = 1.0 if PLAIN_SIZES[0] <= extent <= PLAIN_SIZES[1] else EXTENT / extent
    pixel = scale * extent / EXTENT
    side, above = (BORDER * pixel, CAPTION_HEIGHT * pixel) if labels else (0.0, 0.0)
    matrix, offset = np.diag([scale, -scale]), np.array([side - left * scale, above + top * scale])
    across = max(scene.size[0] * scale, labels * 0.6 * CAPTION_SIZE * pixel * len(scene.caption))
    across, down = across + 2 * side, scene.size[1] * scale + above + side
    size = f'width="{across / pixel:.0f}" height="{down / pixel:.0f}" data-units="none"'
    if scene.units:
        factor, unit = (100, "cm") if scene.units == "m" else (1, scene.units)
        size = " ".join(
            f'{k}="{n * factor / scale:.9g}{unit}"'
            for k, n in (("width", across), ("height", down))
        )
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {across:.9g} {down:.9g}" '
        f'font-family="sans-serif" fill-rule="evenodd" stroke-width="{LINE * pixel:.3g}" '
        'stroke-linejoin="round" stroke-linecap="round" style="background:white">',
        f"<title>{escape(scene.caption)}</title>",
    ]
    for layer, name in (("stock", "sheet"), ("remnants", "remnants"), ("flaws", "flaws")):
        shapes = (_shape(shape, matrix, offset, labels) for shape in scene.layers[layer])
        lines += [f'<g id="{layer}" data-layer="{name}" stroke="#8a867c">', *shapes, "</g>"]
    lines.append('<g id="parts">')
    for cut in scene.cuts():
        elements = _part(cut.drawing(matrix, offset), cut.colour if labels else "none")
        lines.append(
            f"<g><title>{escape(printable(cut.placement.part))}</title>{''.join(elements)}</g>"
        )
    lines.append("</g>")
    if labels:
        lines += [
            f'<g id="labels" data-layer="labels" fill="{LINE_COLOUR}" pointer-events="none">',
            _text(scene.caption, complex(side, 24 * pixel), CAPTION_SIZE * pixel, 0.0, 0.0),
        ]
        for text, x, y, height, centred in scene.texts:
            anchor = complex(*(np.array([x, y]) @ matrix + offset))
            lines.append(_text(text, anchor, height * scale, 0.5 * centred, 0.5))
        lines.append("</g>")
    return "\n".join([*lines, "</svg>", ""])


def _shape(shape: Shape, matrix: Array, offset: Array, filled: bool) -> str:
    drawing = shape.drawing.transformed(matrix, offset)
    data = "".join(path_of(loop, True) for loop in (drawing.outline, *drawing.holes))
    fill = shape.colour if filled else "none"
    return f'<path fill="{fill}" d="{data}"><title>{escape(shape.name)}</title></path>'


def _part(drawing: Drawing, fill: str) -> Iterator[str]:
    """Marks, holes, then the outline, whose fill lets the marks show through."""
    loops = [*drawing.holes, drawing.outline]
    marks = [_mark(curve) for curve in drawing.marks]
    if len({_style(loop[0]) for loop in loops}) == 1:
        data = "".join(path_of(loop, True) for loop in loops)
        cuts = [f'<path {_style(loops[0][0])} fill="{fill}" fill-opacity="0.7" d="{data}"/>']
    else:
        cuts = [
            f'<path {_style(loop[0])} fill="none" d="{path_of(loop, True)}"/>' for loop in loops
        ]
    yield from marks + cuts


def _mark(curve: Curve) -> str:
    start = complex(*curve.points[0])
    if curve.kind == "text":
        ahead, (right, up) = complex(*curve.points[1]) - start, curve.numbers
        text = _text(
            printable(curve.text), start, abs(ahead) / 0.7, right, 1 - up, cmath.phase(ahead)
        )
        return f'<g data-layer="{_layer(curve)}" fill="{_colour(curve)}">{text}</g>'
    data = (
        f"M{start.real:.9g},{start.imag:.9g}h0"
        if curve.kind == "point"
        else path_of([curve], False)
    )
    return f'<path {_style(curve)} fill="none" d="{data}"/>'


def _text(
    text: str, anchor: complex, size: float, right: float, up: float, radians: float = 0.0
) -> str:
    """Fonts are laid out at a plain size and then scaled, as viewers round small ones."""
    place = f"translate({anchor.real:.7g},{anchor.imag:.7g}) scale({size / 10:.4g})"
    place += f" rotate({math.degrees(radians):.2f})" if radians else ""
    side = ["start", "middle", "end"][round(2 * min(max(right, 0), 1))]
    style = f'y="{7 * up:g}" font-size="10" text-anchor="{side}"'
    return f'<text transform="{place}" {style}>{escape(text)}</text>'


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
