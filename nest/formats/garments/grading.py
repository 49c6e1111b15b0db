"""Other sizes from the sample size: whole, by rules, or the marks that a block lacks."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from nest.formats.garments import pieces as layers
from nest.formats.garments.growth import RIGID, Growth, anticlockwise, paired, through
from nest.formats.garments.pieces import boundary_points, on_layers, points_along, straight_lines
from nest.formats.garments.rule_table import rule_name
from nest.model.drawing import Curve
from nest.model.errors import InputError
from nest.model.shapes import Array
from nest.model.validate import shown

# A size's block that has nothing on the layers of one of these gets the sample size's.
HANDED_ON = [layers.NOTCHES, (layers.FOLD,), (layers.GRAIN,), (layers.INTERNAL,), (layers.DRILL,)]
HANDED_ON += [(layers.STRIPE,), (layers.PLAID,), (layers.CUT_OUT,)]
_RULE_NUMBER = re.compile(r"\s*#\s*(\w+)(?:\s*,.*)?\s*")


class RulePoint(NamedTuple):
    """`layer` is that of the line which its number follows in the file."""

    place: tuple[float, float]
    rule: str
    layer: str


def rule_points(curves: list[Curve]) -> list[RulePoint]:
    found, layer = [], ""
    for curve in curves:
        if curve.kind not in ("text", "point") and curve.layer not in layers.NOTCHES:
            layer = curve.layer
        elif curve.layer != layers.ANNOTATION and (number := _RULE_NUMBER.fullmatch(curve.text)):
            found.append(RulePoint(curve.points[0], rule_name(number[1]), layer))
    return found


def graded(
    curves: list[Curve], moves: Mapping[str, Array], join: float, tolerance: float
) -> list[Curve]:
    """Numbered points move by their rules, and the lines between them follow."""
    numbered = [each for each in rule_points(curves) if each.rule in moves or each.rule != "0"]
    for _, rule, _ in numbered:
        if rule not in moves:
            raise InputError(
                f"it uses rule {shown(rule)}, which the table lacks. Name this pattern's own "
                "table with --grade-rules."
            )
    if not numbered:
        return curves
    # The rules' x runs along the grade reference line.
    start, end = [*straight_lines(curves, layers.GRADE_LINE), np.array([[0, 0], [1, 0]])][0]
    cos, sin = (end - start) / np.linalg.norm(end - start)
    places = np.array([each.place for each in numbered])
    shifts = np.array([moves[each.rule] for each in numbered]) @ np.array([[cos, sin], [-sin, cos]])

    def by_rules(points: Array, layer: str, is_ring: bool) -> Array | None:
        gaps = np.linalg.norm(points[:, None] - places, axis=2)
        # A line that ends on the boundary has a rule there which is not the boundary's.
        foreign = np.array([each.layer != layer for each in numbered])
        is_own_alone = layer == layers.BOUNDARY and not foreign.all()
        gaps += foreign * (2 * join if is_own_alone else join / 2)
        ruled = np.flatnonzero(gaps.min(axis=1) <= join)
        return _between(points, ruled, shifts[gaps.argmin(axis=1)], is_ring) if len(ruled) else None

    ring = anticlockwise(boundary_points(curves, tolerance))
    moved = by_rules(ring, layers.BOUNDARY, True)
    growth = Growth(ring, ring if moved is None else ring + moved, None, join)
    result = []
    for curve in (
        each for each in curves if each.kind != "text" or each.layer == layers.ANNOTATION
    ):
        points = points_along(curve, tolerance)
        is_ring = len(points) > 2 and curve.points[0] == curve.points[-1]
        own = (
            None
            if curve.layer in (layers.BOUNDARY, layers.FOLD)
            else by_rules(points, curve.layer, is_ring)
        )
        if own is None or curve.kind == "text":
            result.append(growth.applied(curve, tolerance))
        elif curve.layer in RIGID or len(points) == 1:
            result.append(curve.transformed(np.eye(2), own.mean(axis=0)))
        else:
            # An end on the boundary that has no rule of its own stays on the boundary.
            for k in (0, -1):
                if np.linalg.norm(places - points[k], axis=1).min() > join and growth.holds(
                    points[k]
                ):
                    own[k] = growth.shifts(points[[k]])[0]
            result.append(through(curve, points + own))
    return result


def _between(points: Array, ruled: Any, shifts: Array, is_ring: bool) -> Array:
    """The stretch between two `ruled` points keeps its shape, as in Gerber's graded nests."""
    places, moves = points @ np.array([1, 1j]), shifts @ np.array([1, 1j])
    result = np.where(np.arange(len(points)) < ruled[0], moves[ruled[0]], moves[ruled[-1]])
    for first, last in pairwise([*ruled, *[ruled[0] + len(points)] * is_ring]):
        span = np.arange(first, last + 1) % len(points)
        along = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(places[span])))])
        chord = places[span[-1]] - places[span[0]]
        # Ends that nearly meet would magnify their difference.
        is_open = abs(chord) > 0.2 * along[-1]
        share = (places[span] - places[span[0]]) / chord if is_open else along / (along[-1] or 1.0)
        result[span] = moves[span[0]] + share * (moves[span[-1]] - moves[span[0]])
    return np.stack([result.real, result.imag], axis=1)


def completed(
    curves: list[Curve], sample: list[Curve], join: float, tolerance: float
) -> list[Curve]:
    """A size's own curves, with the marks and flags that only the sample size's block has."""
    result, lacking = list(curves), []
    for kinds in HANDED_ON:
        own, theirs = on_layers(curves, *kinds), on_layers(sample, *kinds)
        if not own:
            lacking += theirs
        elif len(own) == len(theirs):
            texts = {id(curve): model.text for curve, model in zip(own, theirs, strict=True)}
            result = [
                replace(c, text=c.text or texts[id(c)]) if id(c) in texts else c for c in result
            ]
    if lacking:
        source, target = (anticlockwise(boundary_points(c, tolerance)) for c in (sample, curves))
        growth = Growth(source, target, paired(source, target), join)
        result += [growth.applied(curve, tolerance) for curve in lacking]
    return result
