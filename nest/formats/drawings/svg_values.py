"""The lengths, transforms and viewports of SVG and CSS. A matrix is 3 x 3, for rows (x, y, 1)."""

import math
import re
from functools import lru_cache

import numpy as np

from nest.model.shapes import Array

PIXELS_IN = {"": 1.0, "px": 1.0, "in": 96.0, "cm": 96 / 2.54, "mm": 96 / 25.4, "q": 24 / 25.4}
PIXELS_IN |= {"pt": 96 / 72, "pc": 16.0}
FONT_SIZE = 16.0
UNMOVED = np.eye(3)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER})([a-zA-Z%]*)")
_DEGREES_IN = {"": 1.0, "deg": 1.0, "rad": 180 / math.pi, "turn": 360.0, "grad": 0.9}
_PLACES = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}
Box = tuple[float, float, float, float]  # left, top, width and height


def numbers_in(text: str) -> list[float]:
    return [float(each) for each in re.findall(_NUMBER, text)]


@lru_cache(maxsize=1024)
def quantity_of(text: str) -> tuple[float, str] | None:
    """The number and its unit, in lower case."""
    found = _QUANTITY.fullmatch(text.strip())
    return (float(found[1]), found[2].lower()) if found else None


@lru_cache(maxsize=1024)
def length_of(text: str | None, whole: float, font_size: float = FONT_SIZE) -> float | None:
    """In user units, with `whole` as 100%. None if it is absent or left to the browser."""
    if text is None or (text := text.strip().lower()) in ("", "auto", "none", "normal"):
        return None
    if text.startswith("calc(") and "(" not in text[5:]:
        terms = re.split(r"\s+\+\s+", re.sub(r"\s+-\s+", " + -1*", text[5:-1]))
        return sum(_product(term, whole, font_size) for term in terms)
    amount, unit = quantity_of(text) or (0.0, "?")
    relative = {"%": whole / 100, "em": font_size, "ex": font_size / 2, "rem": FONT_SIZE}
    factor = PIXELS_IN.get(unit, relative.get(unit))
    if factor is None:
        raise ValueError(f"{text} is no length")
    return amount * factor


def _product(term: str, whole: float, font_size: float) -> float:
    result = 1.0
    for sign, factor in re.findall(r"([*/]?)([^*/]+)", term):
        value = length_of(factor, whole, font_size) or 0.0
        result = result / value if sign == "/" else result * value
    return result


def lengths_in(text: str, whole: float, font_size: float) -> list[float]:
    return [length_of(each, whole, font_size) or 0.0 for each in text.replace(",", " ").split()]


def affine(a: float, b: float, c: float, d: float, x: float = 0.0, y: float = 0.0) -> Array:
    return np.array([[a, b, 0.0], [c, d, 0.0], [x, y, 1.0]])


def moving(x: float, y: float) -> Array:
    return affine(1, 0, 0, 1, x, y)


@lru_cache(maxsize=256)
def transform_of(text: str, size: tuple[float, float]) -> Array:
    """A list of transforms, as an attribute or in CSS. Percentages are of `size`."""
    matrix, step = UNMOVED, r"([a-z3]+)\s*\(([^()]*)\)"
    if re.sub(step, "", text.lower()).strip(", \t\r\n") not in ("", "none"):
        raise ValueError(f"{text} is no transform")
    for name, arguments in re.findall(step, text.lower()):
        matrix = _step(name, _QUANTITY.findall(arguments), size) @ matrix
    return matrix


def _step(name: str, arguments: list[tuple[str, str]], size: tuple[float, float]) -> Array:
    kind, axis = re.sub("(3d|x|y|z)$", "", name), name[-1]
    if name == "matrix" and len(arguments) == 6:
        return affine(*(float(number) for number, _ in arguments))
    if kind == "translate":
        wholes = size[::-1] if axis == "y" else size
        x, y, *_ = [
            length_of("".join(a), w) or 0.0 for a, w in zip(arguments, wholes, strict=False)
        ] + [0.0]
        return UNMOVED if axis == "z" else moving(0, x) if axis == "y" else moving(x, y)
    if kind == "scale":
        x, y, *_ = [float(n) / (100 if unit == "%" else 1) for n, unit in arguments] * 2
        return affine(1 if axis in "yz" else x, 0, 0, 1 if axis in "xz" else y)
    first, second, *_ = [math.radians(float(n) * _DEGREES_IN[unit]) for n, unit in arguments] + [0]
    if kind == "skew":
        along_x, along_y = (0.0, first) if axis == "y" else (first, second)
        return affine(1, math.tan(along_y), math.tan(along_x), 1)
    if name not in ("rotate", "rotatez"):
        raise ValueError(f"{name} is no flat transform")
    x, y = [float(number) for number, _ in arguments[1:]] or (0.0, 0.0)
    cos, sin = round(math.cos(first), 15), round(math.sin(first), 15)
    return about(affine(cos, sin, -sin, cos), x, y)


def about(matrix: Array, x: float, y: float) -> Array:
    return moving(-x, -y) @ matrix @ moving(x, y)


def origin_of(text: str, box: Box, font_size: float) -> tuple[float, float]:
    """The point that a `transform-origin` names."""
    words = [*text.lower().split(), "center"][:2]
    if words[0] in ("top", "bottom") or words[1] in ("left", "right"):
        words.reverse()
    x, y = (
        start + (length_of(_PLACES.get(word, word), whole, font_size) or 0.0)
        for word, start, whole in zip(words, box[:2], box[2:], strict=True)
    )
    return x, y


def view_box_of(text: str | None) -> Box | None:
    if not text or not text.strip():
        return None
    left, top, width, height = numbers_in(text)
    if min(width, height) <= 0:
        raise ValueError(f"the viewBox {text} is empty")
    return left, top, width, height


def fitting(view: Box, port: Box, aspect: str) -> Array:
    """Takes a viewBox into its viewport, as `preserveAspectRatio` says."""
    x, y = port[2] / view[2], port[3] / view[3]
    if "none" not in aspect:
        x = y = max(x, y) if "slice" in aspect else min(x, y)
    across = 0.0 if "xMin" in aspect else 1.0 if "xMax" in aspect else 0.5
    down = 0.0 if "YMin" in aspect else 1.0 if "YMax" in aspect else 0.5
    left = port[0] + across * (port[2] - x * view[2]) - x * view[0]
    return affine(x, 0, 0, y, left, port[1] + down * (port[3] - y * view[3]) - y * view[1])
