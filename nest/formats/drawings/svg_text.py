"""SVG text as curves: one for each line or piece that has a place of its own."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from nest.formats.drawings.svg_css import Cascade, Properties, inheriting
from nest.formats.drawings.svg_values import length_of, lengths_in
from nest.model.drawing import Curve
from nest.model.style import Style, TextSpan

# The height of capitals, and the distance between lines, in font sizes.
CAPITALS, LEADING = 0.7, 1.25
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_INLINE = ("tspan", "a", "textPath", "flowSpan", "flowDiv", "flowPara")
_SHARES_UP = {"middle": 0.5, "central": 0.5, "hanging": 1.0, "text-before-edge": 1.0}


@dataclass
class _Line:
    at: complex
    runs: list[tuple[str, Properties, complex]] = field(default_factory=list)
    is_verbatim: bool = False


class TextReader:
    """`colour_of` gives the colour that text with these properties has, if it can be seen."""

    def __init__(
        self,
        cascade: Cascade,
        size: tuple[float, float],
        colour_of: Callable[[Properties], str | None],
        start: complex,
    ) -> None:
        self.cascade, self.size, self.colour_of = cascade, size, colour_of
        self.lines, self.shift, self.y = [_Line(start)], 0j, start.imag

    def curves(self, element: Element, inherited: Properties) -> Iterator[Curve]:
        self._read(element, inherited, False)
        for line in self.lines:
            if runs := _trimmed(line):
                yield self._curve(line.at, runs)

    def _read(self, element: Element, state: Properties, is_verbatim: bool) -> None:
        font = float(state["font-size"])
        x, y, dx, dy = (
            next(iter(lengths_in(element.get(name, ""), self.size["y" in name], font)), None)
            for name in ("x", "y", "dx", "dy")
        )
        is_verbatim |= element.get(_SPACE) == "preserve" or state["white-space"] == "pre"
        if element.tag.endswith("flowPara"):
            y = self.y + font * (LEADING if len(self.lines) > 1 else 0.9)
        self.y = (self.y if y is None else y) + (dy or 0.0)
        if x is None and y is None:
            self.shift += complex(dx or 0.0, dy or 0.0)
        else:
            left = self.lines[-1].at.real if x is None else x
            self.lines.append(_Line(complex(left + (dx or 0.0), self.y)))
            self.shift = 0j
        self._add(element.text, state, is_verbatim)
        for child in element:
            own = self.cascade.own(child, state)
            if child.tag.rpartition("}")[2] in _INLINE and own.get("display") != "none":
                self._read(child, inheriting(own, state), is_verbatim)
            self._add(child.tail, state, is_verbatim)

    def _add(self, text: str | None, state: Properties, is_verbatim: bool) -> None:
        if text and self.colour_of(state):
            self.lines[-1].runs.append((re.sub(r"[\t\r\n]", " ", text), state, self.shift))
            self.lines[-1].is_verbatim |= is_verbatim
            self.shift = 0j

    def _curve(self, at: complex, runs: list[tuple[str, Properties, complex]]) -> Curve:
        _, first, shift = runs[0]
        at, font, colour = at + shift, float(first["font-size"]), self.colour_of(first)
        spans = [
            TextSpan(
                text,
                state["font-family"] * (state["font-family"] != "sans-serif"),
                state["font-weight"].replace("normal", ""),
                state["font-style"].replace("normal", ""),
                round(float(state["font-size"]) / font, 6),
                None if self.colour_of(state) == colour else self.colour_of(state),
                (by.real / font / CAPITALS, -by.imag / font / CAPITALS) if by else (),
            )
            for text, state, by in runs
        ]
        spans[0] = replace(spans[0], shift=())
        text = "".join(span.text for span in spans)
        right = {"middle": 0.5, "end": 1.0}.get(first["text-anchor"], 0.0)
        # The share up is counted before the mirror that turns the drawing upright.
        shares = (right, 1 - _SHARES_UP.get(first["dominant-baseline"], 0.0))
        points = ((at.real, at.imag), (at.real + CAPITALS * font, at.imag))
        is_outlined = first["fill"] == "none"
        width = length_of(first["stroke-width"], self.size[0], font) if is_outlined else None
        style = Style(width, spans=() if spans == [TextSpan(text)] else tuple(spans))
        return Curve("text", points, shares, text=text, colour=colour, style=style)


def _trimmed(line: _Line) -> list[tuple[str, Properties, complex]]:
    """Runs of spaces count as one, and none count at the ends."""
    if not any(text.strip() for text, _, _ in line.runs):
        return []
    if line.is_verbatim:
        return line.runs
    runs, follows_space = [], True
    for text, state, shift in line.runs:
        if text := re.sub(" +", " ", text.lstrip(" ") if follows_space else text):
            runs.append((text, state, shift))
            follows_space = text.endswith(" ")
    text, state, shift = runs.pop()
    return runs + [(text.rstrip(" "), state, shift)] * bool(text.strip(" "))
