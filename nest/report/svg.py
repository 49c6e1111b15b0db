"""A layout as SVG: true to scale if the job has units, with one path for each part."""

from html import escape

import shapely

from nest.job import MILLIMETRES_IN
from nest.layout import Layout
from nest.report.scene import LINE_COLOUR, scene_of

# Viewers draw badly at tiny or huge coordinates, so the longer side is always this many units.
EXTENT = 1200.0
BORDER, CAPTION_HEIGHT, CAPTION_SIZE = 10.0, 34.0, 18.0


def svg_of(layout: Layout) -> str:
    scene = scene_of(layout)
    scale = EXTENT / max(scene.size)
    left, _, _, top = scene.bounds

    def point(x: float, y: float) -> tuple[float, float]:
        return BORDER + (x - left) * scale, CAPTION_HEIGHT + (top - y) * scale

    def path(polygon: shapely.Polygon) -> str:
        rings = (ring.coords[:-1] for ring in (polygon.exterior, *polygon.interiors))
        return " ".join(
            "M" + " ".join("{:.9g},{:.9g}".format(*point(*each)) for each in ring) + "Z"
            for ring in rings
        )

    across = max(scene.size[0] * scale, 0.6 * CAPTION_SIZE * len(scene.caption)) + 2 * BORDER
    down = scene.size[1] * scale + CAPTION_HEIGHT + BORDER
    units = layout.job.units
    size, unit = (MILLIMETRES_IN[units] / scale, "mm") if units else (1.0, "")
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{across * size:.9g}{unit}" '
        f'height="{down * size:.9g}{unit}" viewBox="0 0 {across:.9g} {down:.9g}" '
        'font-family="sans-serif" style="background:white">',
        f"<title>{escape(scene.caption)}</title>",
    ]
    for layer, shapes in scene.layers.items():
        lines += [
            f'<g id="{layer}" fill-rule="evenodd" stroke="{LINE_COLOUR}" stroke-width="0.6" '
            'stroke-linejoin="round">',
            *(
                f'<path fill="{colour}" d="{path(polygon)}"><title>{escape(name)}</title></path>'
                for polygon, colour, name in shapes
            ),
            "</g>",
        ]
    lines += [
        f'<g id="labels" fill="{LINE_COLOUR}" pointer-events="none">',
        f'<text x="{BORDER:g}" y="24" font-size="{CAPTION_SIZE:g}">{escape(scene.caption)}</text>',
    ]
    for text in scene.texts:
        (x, y), font = point(text.x, text.y), text.size * scale
        anchor = ' text-anchor="middle"' if text.centred else ""
        lines.append(
            f'<text x="{x:.2f}" y="{y + 0.35 * font:.2f}" font-size="{font:.2f}"{anchor}>'
            f"{escape(text.text)}</text>"
        )
    return "\n".join([*lines, "</g>", "</svg>", ""])
