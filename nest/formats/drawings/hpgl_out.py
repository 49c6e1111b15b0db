"""A layout as HPGL for a marker plotter: pen 1 for cuts, 2 for marks and 3 for labels."""

import cmath
import math
import unicodedata
from collections.abc import Iterator

import numpy as np

from nest.model.drawing import Curve
from nest.model.job import MILLIMETRES_IN
from nest.model.tracing import traced
from nest.report.scene import Scene

STEPS_A_MILLIMETRE = 40
# In steps: how far a chord may stray, and the arms of the cross that marks a point.
TOLERANCE, CROSS = 2.0, 80
POINTS_A_COMMAND = 100


def hpgl_of(scene: Scene, labels: bool) -> bytes:
    scale = STEPS_A_MILLIMETRE * MILLIMETRES_IN[scene.units or "mm"]
    matrix, offset = scale * np.eye(2), -scale * np.array(scene.bounds[:2])
    commands = ["IN", "PA"]
    for part in scene.parts():
        drawing = part.drawing(matrix, offset)
        commands += ["SP2"] if drawing.marks else []
        for curve in drawing.marks:
            commands += _curve(curve)
        commands.append("SP1")
        for loop in (*drawing.holes, drawing.outline):
            points = [point for curve in loop for point in traced(curve, TOLERANCE).points]
            commands += _stroke([*points, points[0]])
    for text in scene.texts if labels else ():
        commands += ["SP3", *_curve(text.curve.transformed(matrix, offset))]
    return "".join(f"{command};\n" for command in [*commands, "PU", "SP0"]).encode("ascii")


def _curve(curve: Curve) -> Iterator[str]:
    start = complex(*curve.points[0])
    if curve.kind == "point":
        for arm in (CROSS, CROSS * 1j):
            yield from _stroke([start - arm, start + arm])
    elif curve.kind == "text":
        ahead, (right, up) = complex(*curve.points[1]) - start, curve.numbers
        plain = unicodedata.normalize("NFKD", curve.text)
        text = "".join(c if " " <= c <= "~" else "?" for c in plain if not unicodedata.combining(c))
        centimetres, radians = abs(ahead) / STEPS_A_MILLIMETRE / 10, cmath.phase(ahead)
        # A character's cell is one and a half times as wide as the character.
        yield f"PU{_at(start - ahead * (0.75 * len(text) * right + 1j * up))}"
        yield f"DI{math.cos(radians):.4f},{math.sin(radians):.4f}"
        yield f"SI{centimetres / 2:.3f},{centimetres:.3f}"
        yield f"LB{text.replace(';', ',')}\x03"
    else:
        yield from _stroke(traced(curve, TOLERANCE).points)


def _stroke(points: list[complex]) -> Iterator[str]:
    steps = [_at(point) for point in points]
    steps = [step for k, step in enumerate(steps) if k == 0 or step != steps[k - 1]]
    yield f"PU{steps[0]}"
    for first in range(1, len(steps), POINTS_A_COMMAND):
        yield "PD" + ",".join(steps[first : first + POINTS_A_COMMAND])


def _at(point: complex) -> str:
    return f"{round(point.real)},{round(point.imag)}"
