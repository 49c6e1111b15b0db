"""Draws a polo shirt in size M, with the rules that grade it and an order, into garment/ here."""

from pathlib import Path

import ezdxf
import numpy as np

SIZES = ["XS", "S", "M", "L", "XL"]
# How far a point moves from one size to the next, along and across the grain.
RULES = {1: (0, 0), 2: (0, 12), 3: (10, 12), 4: (16, 7), 5: (20, 2), 6: (16, 0), 7: (0, 8)}
RULES |= {8: (6, 10), 9: (12, 0), 10: (0, 10)}


def curve(start: tuple, control: tuple, end: tuple) -> list:
    """The points between two corners, which have no rule of their own."""
    t = np.linspace(0, 1, 9)[1:-1, None]
    points = (1 - t) ** 2 * start + 2 * t * (1 - t) * np.array(control) + t**2 * np.array(end)
    return [(*point, None) for point in points.round(1).tolist()]


def body(neck: int) -> list:
    side = [(0, 0, 1), (0, 265, 2), (450, 260, 3), *curve((450, 260), (490, 180), (670, 215))]
    return [
        *side,
        (670, 215, 4),
        (715, 90, 5),
        *curve((715, 90), (neck, 80), (neck, 0)),
        (neck, 0, 6),
    ]


cap = [
    *curve((130, 195), (165, 110), (215, 75)),
    (215, 75, None),
    *curve((215, 75), (250, 45), (250, 0)),
]
# Each piece is a half: its corners with their rules, its quantity and its fabric.
PIECES = {
    "front": (body(630), "1", "JERSEY"),
    "back": (body(690), "1", "JERSEY"),
    "sleeve": ([(0, 0, 1), (0, 165, 7), (130, 195, 8), *cap, (250, 0, 9)], "2", "JERSEY"),
    "pocket": ([(0, 0, 1), (25, 60, 1), (140, 60, 1), (140, 0, 1)], "1", "JERSEY"),
    "collar": ([(0, 0, 1), (0, 205, 10), (90, 215, 10), (90, 0, 1)], "1", "RIB"),
    "cuff": ([(0, 0, 1), (0, 150, 7), (70, 150, 7), (70, 0, 1)], "2", "RIB"),
}

document = ezdxf.new("R12")
for note in ("Style Name: Polo", "Sample Size: M", "Grade Rule Table: polo", "Units: METRIC"):
    document.modelspace().add_text(note, dxfattribs={"layer": "1"})
for name, (corners, quantity, fabric) in PIECES.items():
    block, length = document.blocks.new(name), corners[-1][0]
    block.add_polyline2d([c[:2] for c in corners], close=True, dxfattribs={"layer": "1"})
    block.add_line((0, 0), (length, 0), dxfattribs={"layer": "6"})
    block.add_line((0.2 * length, 45), (0.8 * length, 45), dxfattribs={"layer": "7"})
    for x, y, rule in corners:
        if rule:
            block.add_text(f"# {rule}", dxfattribs={"layer": "2", "insert": (x, y)})
    if name in ("front", "back", "sleeve"):
        block.add_point((*corners[6][:2], 5), dxfattribs={"layer": "4"})
        # Stripes across the grain meet under the arm.
        block.add_line((corners[2][0], 20), (corners[2][0], 120), dxfattribs={"layer": "10"})
    if name == "front":
        block.add_point((500, 110), dxfattribs={"layer": "13"})
        block.add_text("NM", dxfattribs={"layer": "13", "insert": (500, 110)})
    for note in (f"Piece Name: {name}", "Size: M", f"Quantity: {quantity}", f"Fabric: {fabric}"):
        block.add_text(note, dxfattribs={"layer": "1"})
    document.modelspace().add_blockref(name, (0, 0), dxfattribs={"layer": "1"})

table = ["UNITS: METRIC", "GRADE RULE TABLE: polo", f"NUMBER OF SIZES: {len(SIZES)}"]
table += [f"SIZE LIST: {' '.join(SIZES)}", "SAMPLE SIZE: M"]
for rule, (x, y) in RULES.items():
    table += [f"RULE: DELTA {rule}", " ".join(f"{k * x},{k * y}" for k in range(-2, 3))]

folder = Path("garment")
folder.mkdir(exist_ok=True)
document.saveas(folder / "polo.dxf")
(folder / "polo.rul").write_text("\n".join([*table, "END", ""]))
(folder / "order.csv").write_text("colour,XS,S,M,L,XL\nnavy,20,55,90,70,30\nwhite,10,40,60,45,15\n")
