"""Draws the files of the two worked examples, into sheet-metal/ and garment/ here."""

from pathlib import Path
from typing import Any

import ezdxf
import numpy as np

QUARTER = 0.41421356237  # the bulge of a quarter circle


def save(document: Any, name: str) -> None:
    Path(name).parent.mkdir(exist_ok=True)
    document.saveas(name)


def metal_part(name: str, outline: list[Any], holes: list[Any], bend: Any = None) -> None:
    document = ezdxf.new("R2000", units=4)
    document.layers.add("CUT", color=7)
    document.layers.add("BEND", color=3)
    space, cut = document.modelspace(), {"layer": "CUT"}
    space.add_lwpolyline(outline, "xyb", close=True, dxfattribs=cut)
    for x, y, radius in holes:
        space.add_circle((x, y), radius, dxfattribs=cut)
    if bend:
        space.add_line(*bend, dxfattribs={"layer": "BEND"})
    save(document, f"sheet-metal/{name}.dxf")


def curve(start: Any, control: Any, end: Any) -> list[Any]:
    t = np.linspace(0, 1, 9)[:, None]
    return [*((1 - t) ** 2 * start + 2 * t * (1 - t) * np.array(control) + t**2 * np.array(end))]


def t_shirt() -> None:
    document = ezdxf.new("R12")
    for note in ("Style Name: T-shirt", "Sample Size: M", "Units: METRIC"):
        document.modelspace().add_text(note, dxfattribs={"layer": "1"})
    for size, scale in (("S", 0.94), ("M", 1.0), ("L", 1.06)):
        side = [(0, 0), (0, 255), *curve((440, 250), (480, 170), (660, 205))]
        cap = curve((130, 190), (170, 90), (230, 60)) + curve((230, 60), (270, 0), (230, -60))
        pieces = {
            "front": ([*side, *curve((700, 85), (610, 80), (605, 0))], 1),
            "back": ([*side, *curve((700, 85), (675, 60), (675, 0))], 1),
            "sleeve": ([(0, 160), *cap, *curve((230, -60), (170, -90), (130, -190)), (0, -160)], 2),
            "neckband": ([(0, 0), (45, 0), (45, 460), (0, 460)], 1),
        }
        for name, (points, quantity) in pieces.items():
            block = document.blocks.new(f"{name}_{size}")
            outline = (scale * np.array(points)).round(1).tolist()
            block.add_polyline2d(outline, close=True, dxfattribs={"layer": "1"})
            block.add_line(
                (10, 60), (35 if name == "neckband" else 150, 60), dxfattribs={"layer": "7"}
            )
            if name in ("front", "back"):
                block.add_line((0, 0), (600, 0), dxfattribs={"layer": "6"})
                block.add_point((*outline[6], 6), dxfattribs={"layer": "4", "angle": -90})
            notes = [f"Piece Name: {name}", f"Size: {size}"]
            for note in notes + [f"Quantity: {quantity}"] * (size == "M"):
                block.add_text(note, dxfattribs={"layer": "1"})
            document.modelspace().add_blockref(block.name, (0, 0))
    save(document, "garment/t-shirt.dxf")


bracket = [
    (0, 0, 0),
    (220, 0, 1),
    (220, 60, 0),
    (80, 60, -QUARTER),
    (60, 80, 0),
    (60, 160, 1),
    (0, 160, 0),
]
metal_part("bracket", bracket, [(220, 30, 9), (30, 160, 9)], ((120, 0), (120, 60)))
cover = [
    (0, 0, 0),
    (280, 0, QUARTER),
    (300, 20, 0),
    (300, 180, QUARTER),
    (280, 200, 0),
    (0, 200, 0),
]
metal_part("cover", cover, [(150, 100, 70), *((x, y, 6) for x in (25, 275) for y in (25, 175))])
bolts = [(100 * np.cos(angle), 100 * np.sin(angle), 6) for angle in np.arange(6) * np.pi / 3]
metal_part("flange", [(115, 0, 1), (-115, 0, 1)], [(0, 0, 85), *bolts])
metal_part(
    "gusset",
    [(15, 0, 0), (110, 0, 0), (110, 12, 0), (12, 90, 0), (0, 90, 0), (0, 15, -QUARTER)],
    [],
)
t_shirt()
