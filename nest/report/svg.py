"""A layout as SVG: true to scale if the job has units, with one path for each part."""

from html import escape

import shapely

from nest.job import MILLIMETRES_IN
from nest.layout import Layout
from nest.report.scene import LINE_COLOUR, STOCK_COLOUR, scene_of

# Viewers draw badly at tiny or huge coordinates, so the longer side is always this many units.
EXTENT = 1200.0
BORDER, CAPTION_HEIGHT, CAPTION_SIZE = 10.0, 34.0, 18.0


def svg_of(layout: Layout) -> str:
    scene = scene_of(layout)
    scale = EXTENT / max(scene.length, scene.width)

    def point(x: float, y: float) -> tuple[float, float]:
        return BORDER + x * scale, CAPTION_HEIGHT + (scene.width - y) * scale

    def path(polygon: shapely.Polygon) -> str:
        rings = (ring.coords[:-1] for ring in (polygon.exterior, *polygon.interiors))
        return " ".join(
            "M" + " ".join("{:.9g},{:.9g}".format(*point(*each)) for each in ring) + "Z"
            for ring in rings
        )

    across = max(scene.length * scale, 0.6 * CAPTION_SIZE * len(scene.caption)) + 2 * BORDER
    down = scene.width * scale + CAPTION_HEIGHT + BORDER
    units = layout.job.units
    size, unit = (MILLIMETRES_IN[units] / scale, "mm") if units else (1.0, "")
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{across * size:.9g}{unit}" '
        f'height="{down * size:.9g}{unit}" viewBox="0 0 {across:.9g} {down:.9g}" '
        'font-family="sans-serif" style="background:white">',
        f"<title>{escape(scene.caption)}</title>",
        f'<g id="stock" fill="{STOCK_COLOUR}" stroke="{LINE_COLOUR}" stroke-width="0.6">',
        *(f'<path d="{path(outline)}"/>' for outline in scene.stock),
        "</g>",
        f'<g id="parts" fill-rule="evenodd" stroke="{LINE_COLOUR}" stroke-width="0.6" '
        'stroke-linejoin="round">',
        *(
            f'<path fill="{f.colour}" d="{path(f.polygon)}"><title>{escape(f.name)}</title></path>'
            for f in scene.figures
        ),
        "</g>",
        f'<g id="labels" fill="{LINE_COLOUR}" text-anchor="middle" pointer-events="none">',
        f'<text x="{BORDER:g}" y="24" font-size="{CAPTION_SIZE:g}" text-anchor="start">'
        f"{escape(scene.caption)}</text>",
    ]
    for figure in scene.figures:
        if figure.label_size:
            (x, y), font = point(*figure.label_at), figure.label_size * scale
            lines.append(
                f'<text x="{x:.2f}" y="{y + 0.35 * font:.2f}" font-size="{font:.2f}">'
                f"{escape(figure.label)}</text>"
            )
    return "\n".join([*lines, "</g>", "</svg>", ""])
