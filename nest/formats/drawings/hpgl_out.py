"""A layout as HPGL for a marker plotter, with a pen for each kind of line."""

import cmath
import math
from collections.abc import Iterator

import shapely

from nest.model.drawing import Curve
from nest.model.tracing import coordinates
from nest.report.garments import in_ascii
from nest.report.marker import markers_in
from nest.report.plot import letter_shapes
from nest.report.scene import Scene

STEPS_A_MILLIMETRE = 40
POINTS_A_COMMAND = 100
PENS = {"cut": 1, "mark": 2, "label": 3, "notch": 4, "drill": 5, "grain": 6, "seam": 7, "guide": 8}


def hpgl_of(scene: Scene, labels: bool) -> bytes:
    commands, pen = ["IN", "PA"], None
    for marker, place in markers_in(scene, labels):
        steps = [("mark", _text(curve, place)) for curve in marker.marked]
        steps += [(kind, _stroke([p + place for p in points])) for kind, points in marker.lines]
        steps += [("label", _text(curve, place)) for curve in marker.labels]
        for kind, own in steps:
            commands += [f"SP{PENS[kind]}"] * (kind != pen) + [*own]
            pen = kind
    return "".join(f"{command};\n" for command in [*commands, "PU", "SP0"]).encode("ascii")


def _text(curve: Curve, place: complex) -> Iterator[str]:
    anchor, text, (right, up) = complex(*curve.points[0]), in_ascii(curve.text), curve.numbers
    ahead = complex(*curve.points[1]) - anchor
    if text.count("?") > curve.text.count("?"):  # A plotter's own font has ASCII alone.
        rings, length = letter_shapes(curve.text)
        for ring in rings:
            yield from _stroke(
                (anchor + place + ahead * (ring - length * right - 1j * up)).tolist()
            )
        return
    centimetres, radians = abs(ahead) / 10, cmath.phase(ahead)
    # A character's cell is one and a half times as wide as the character.
    yield f"PU{_at(anchor + place - ahead * (0.75 * len(text) * right + 1j * up))}"
    yield f"DI{math.cos(radians):.4f},{math.sin(radians):.4f}"
    yield f"SI{centimetres / 2:.3f},{centimetres:.3f}"
    yield f"LB{text.replace(';', ',')}\x03"


def _stroke(points: list[complex]) -> Iterator[str]:
    """What lies off the paper, left of its start or below its edge, is left out."""
    runs = [points]
    if len(points) > 1 and min(min(p.real, p.imag) for p in points) < -1 / STEPS_A_MILLIMETRE:
        line = shapely.LineString(coordinates(points))
        kept = shapely.clip_by_rect(line, -1e-3, -1e-3, 1e12, 1e12)
        runs = [[complex(*p) for p in run.coords] for run in shapely.get_parts(kept) if run.length]
    for run in runs:
        steps = [_at(point) for point in run]
        steps = [step for k, step in enumerate(steps) if k == 0 or step != steps[k - 1]]
        yield f"PU{steps[0]}"
        for first in range(1, len(steps), POINTS_A_COMMAND):
            yield "PD" + ",".join(steps[first : first + POINTS_A_COMMAND])


def _at(point: complex) -> str:
    return ",".join(str(max(round(STEPS_A_MILLIMETRE * n), 0)) for n in (point.real, point.imag))
