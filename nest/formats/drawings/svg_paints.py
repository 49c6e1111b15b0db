"""The colour and style of an SVG shape, from its properties."""

import math
import re
from contextlib import suppress
from itertools import count
from xml.etree.ElementTree import Element

from nest.formats.drawings.svg_css import INITIAL, Cascade, Properties, inheriting
from nest.formats.drawings.svg_values import length_of, lengths_in, quantity_of
from nest.model.shapes import Array
from nest.model.style import Style

GREY = "#808080"


def is_zero(opacity: str | None) -> bool:
    found = quantity_of(opacity) if opacity else None
    return found is not None and found[0] <= 0


class Paints:
    def __init__(self, cascade: Cascade, by_link: dict[str, Element], pixel: float) -> None:
        self.cascade, self.by_link, self.pixel, self.shapes = cascade, by_link, pixel, count(1)

    def of(
        self, own: Properties, state: Properties, size: tuple[float, float], matrix: Array
    ) -> tuple[str | None, Style]:
        """The style's lengths are in user units, which `matrix` takes to the job's."""
        stroke, fill = self._colour(state, "stroke"), self._colour(state, "fill")
        whole, font = math.hypot(*size) / math.sqrt(2), float(state["font-size"])
        width, dashes = 1.0, list[float]()
        if stroke:
            with suppress(ValueError):  # A browser passes over what it cannot read.
                width = length_of(state["stroke-width"], whole, font) or 0.0
            with suppress(ValueError):
                dashes = lengths_in(state["stroke-dasharray"], whole, font)
        dashes *= 1 + len(dashes) % 2
        if min(dashes, default=0) < 0 or not any(dashes[1::2]):
            dashes = []
        # With nothing else to show, a stroke of no width is meant as the thinnest line.
        stroke = None if width <= 0 and fill else stroke
        is_hairline = bool(stroke) and (width <= 0 or state["-inkscape-stroke"] == "hairline")
        style = Style(
            width if stroke and not is_hairline else None,
            is_hairline,
            tuple(dashes),
            stroked=bool(stroke),
            fill=fill,
            fill_rule="evenodd" if fill and state["fill-rule"] == "evenodd" else "nonzero",
            shape=next(self.shapes) if fill else 0,
        )
        if own.get("vector-effect") == "non-scaling-stroke":
            (a, b), (c, d) = matrix[:2, :2].tolist()
            style = style.scaled(self.pixel / (math.sqrt(abs(a * d - b * c)) or 1.0))
        return stroke or fill, style

    def of_text(self, state: Properties) -> str | None:
        if state["visibility"] in ("hidden", "collapse"):
            return None
        return self._colour(state, "fill") or self._colour(state, "stroke")

    def _colour(self, state: Properties, name: str) -> str | None:
        paint = state["color"] if state[name] == "currentcolor" else state[name]
        if paint == "none" or is_zero(state[f"{name}-opacity"]):
            return None
        return paint if paint.startswith("#") else self._first_stop(paint)

    def _first_stop(self, paint: str) -> str:
        """A gradient counts as its first colour, and a pattern as grey."""
        link = re.search(r"#[^\"')\s]+", paint)
        for stop in self.by_link.get(link[0], ()) if link else ():
            if colour := self.cascade.own(stop, INITIAL).get("stop-color"):
                colour = inheriting({"fill": colour}, INITIAL)["fill"]
                return colour if colour.startswith("#") else GREY
        return GREY
