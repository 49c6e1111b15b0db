"""The frame of an SVG file, and a picture's shapes, strokes and texts in it."""

import math
from collections.abc import Iterable, Iterator
from html import escape
from itertools import groupby

import numpy as np
import shapely

from nest.report import colours
from nest.report.labels import width_of
from nest.report.picture import Picture
from nest.report.scene import Shape

# A drawing without units is this many pixels across.
EXTENT = 1200.0
# Viewers draw badly at coordinates outside this range, so those are scaled.
PLAIN_SIZES = (0.1, 1e6)


class Canvas:
    """Takes a point of the picture to `point @ matrix + offset`, with y downwards."""

    def __init__(self, picture: Picture, units: str | None, captioned: bool) -> None:
        self.picture, self.units, self.captioned = picture, units, captioned
        extent, (left, _, _, top) = max(picture.size), picture.bounds
        self.scale = scale = 1.0 if PLAIN_SIZES[0] <= extent <= PLAIN_SIZES[1] else EXTENT / extent
        self.caption_size = captioned * 1.25 * picture.title_size * scale
        self.matrix = np.diag([scale, -scale])
        self.offset = np.array([-left * scale, 2 * self.caption_size + top * scale])

    def file(self, body: Iterable[str]) -> str:
        picture, scale, text = self.picture, self.scale, self.caption_size
        across = max(picture.size[0] * scale, text * (2 + width_of(picture.caption)))
        down = picture.size[1] * scale + 2 * text
        pixel = max(across, down) / EXTENT
        size = f'width="{across / pixel:.0f}" height="{down / pixel:.0f}" data-units="none"'
        if self.units:
            factor, unit = (100, "cm") if self.units == "m" else (1, self.units)
            sides = (("width", across), ("height", down))
            size = " ".join(f'{k}="{n * factor / scale:.9g}{unit}"' for k, n in sides)
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'{size} viewBox="0 0 {across:.9g} {down:.9g}" font-family="sans-serif" '
            f'fill-rule="evenodd" stroke-width="{picture.pen * scale:.3g}" '
            'stroke-linejoin="round" stroke-linecap="round" style="background:white">',
            f"<title>{escape(picture.caption)}</title>",
            *body,
        ]
        if self.captioned:
            lines += [
                f'<g id="labels" data-layer="labels" fill="{colours.INK}" pointer-events="none">',
                text_element(picture.caption, complex(1.92 * text, 1.2 * text), text, 0.0, 0.5),
                *self._notes(),
                "</g>",
            ]
        return "\n".join([*lines, "</svg>", ""])

    def shape(self, shape: Shape, filled: bool = True, digits: int = 9) -> str:
        rings = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shape.polygon))
        data = "".join(self._line(ring, digits) + "Z" for ring in rings)
        title = f"<title>{escape(shape.name)}</title>" if shape.name else ""
        style = f'fill="{shape.colour if filled and shape.colour else "none"}"'
        return f'<path {style} {self._pen(shape.edge, shape.weight)} d="{data}">{title}</path>'

    def _notes(self) -> Iterator[str]:
        picture = self.picture
        for (colour, weight), strokes in groupby(picture.strokes, lambda each: each[1:]):
            lines = (np.array(each.points, complex).view(float).reshape(-1, 2) for each in strokes)
            data = "".join(self._line(line, 6) for line in lines)
            yield f'<path fill="none" {self._pen(colour, weight)} d="{data}"/>'
        yield from (self.shape(badge, digits=6) for badge in picture.badges)
        for text, x, y, size, anchor, degrees in picture.texts:
            at = complex(x * self.scale + self.offset[0], self.offset[1] - y * self.scale)
            yield text_element(text, at, size * self.scale, anchor, 0.5, -math.radians(degrees))

    def _line(self, points: np.ndarray, digits: int) -> str:
        moved = (points * np.diag(self.matrix) + self.offset).tolist()
        return "M" + "L".join(f"{x:.{digits}g},{y:.{digits}g}" for x, y in moved)

    def _pen(self, colour: str, weight: float) -> str:
        width = f' stroke-width="{weight * self.picture.pen * self.scale:.3g}"'
        return f'stroke="{colour}"' + width * (weight != 1)


def svg_of_picture(picture: Picture) -> str:
    """For people alone: it has no units, and no order of cutting."""
    canvas = Canvas(picture, None, True)
    return canvas.file(canvas.shape(shape, digits=6) for shape in picture.shapes)


def text_element(
    text: str, anchor: complex, size: float, right: float, up: float, radians: float = 0.0
) -> str:
    """Fonts are laid out at a plain size and then scaled, as viewers round small ones."""
    place = f"translate({anchor.real:.7g},{anchor.imag:.7g}) scale({size / 10:.4g})"
    place += f" rotate({math.degrees(radians):.2f})" if radians else ""
    side = ["start", "middle", "end"][round(2 * min(max(right, 0), 1))]
    style = f'y="{7 * up:g}" font-size="10" text-anchor="{side}"'
    return f'<text transform="{place}" {style}>{escape(text)}</text>'
