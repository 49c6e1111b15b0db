"""A curve's layer, paint and text as SVG."""

import cmath
import math
from html import escape

from nest.model.drawing import Curve
from nest.model.style import HAIRLINE, TextSpan, rgb_of
from nest.report.words import printable

# Fonts are laid out at this size and then scaled, as viewers round small ones.
FONT_SIZE = 10
# The height of capitals, and the distance between lines, at that size.
CAPITALS, LEADING = 7, 35 / 3


def pen_of(curve: Curve, millimetre: float, is_cut: bool) -> str:
    """The attributes of its layer and stroke. What is cut always has a stroke."""
    style, words = curve.style, [f'data-layer="{_quoted(curve.layer)}"']
    words.append(f'stroke="{rgb_of(curve.colour) if style.stroked or is_cut else "none"}"')
    if width := HAIRLINE * millimetre if style.hairline else style.width:
        words.append(f'stroke-width="{_plain(width)}"')
    if style.hairline:
        words.append('style="-inkscape-stroke:hairline"')
    if style.dashes:
        words.append(f'stroke-dasharray="{",".join(map(_plain, style.dashes))}"')
        words += ['stroke-linecap="butt"'] * all(style.dashes[::2])  # A dot needs its round cap.
    return " ".join(words)


def fill_of(curve: Curve, rule: str | None = None) -> str:
    style = curve.style
    if not style.fill:
        return 'fill="none"'
    return f'fill="{style.fill}" fill-rule="{rule or style.fill_rule}"'


def text_of(curve: Curve) -> str:
    anchor, ahead = (complex(*point) for point in curve.points)
    (right, up), lines = curve.numbers, curve.style.lines(curve.text)
    place = f"translate({anchor.real:.9g},{anchor.imag:.9g})"
    place += f" scale({abs(ahead - anchor) / CAPITALS:.6g})"
    if degrees := round(math.degrees(cmath.phase(ahead - anchor)), 4):
        place += f" rotate({degrees:g})"
    side = ["start", "middle", "end"][round(2 * min(max(right, 0), 1))]
    # With y downwards, `up` is the anchor's share from the top.
    first = CAPITALS - up * (CAPITALS + LEADING * (len(lines) - 1))
    texts = (
        f'<text y="{first + k * LEADING:g}" xml:space="preserve"{_body(line)}</text>'
        for k, line in enumerate(lines)
        if line
    )
    paint = f'fill="{rgb_of(curve.colour)}"'
    if curve.style.width:
        width = _plain(curve.style.width * CAPITALS / (abs(ahead - anchor) or 1.0))
        paint = f'fill="none" stroke="{rgb_of(curve.colour)}" stroke-width="{width}"'
    paint += f' data-layer="{_quoted(curve.layer)}"'
    font = f'font-size="{FONT_SIZE}" text-anchor="{side}"'
    return f'<g {paint} transform="{place}" {font}>{"".join(texts)}</g>'


def _body(line: list[TextSpan]) -> str:
    """The rest of a text's tag, and what it holds."""
    if len(line) == 1:
        return f"{_font(line[0])}>{_quoted(line[0].text)}"
    texts = ((_font(span), _quoted(span.text)) for span in line)
    return ">" + "".join(f"<tspan{font}>{text}</tspan>" if font else text for font, text in texts)


def _font(span: TextSpan) -> str:
    right, up = span.shift or (0.0, 0.0)
    values = {
        "font-family": span.font.removesuffix(".ttf").removesuffix(".shx"),
        "font-weight": span.weight,
        "font-style": span.slant,
        "font-size": _plain(FONT_SIZE * span.size) * (span.size != 1),
        "fill": span.colour,
        "dx": right and _plain(CAPITALS * right),
        "dy": up and _plain(-CAPITALS * up),
    }
    return "".join(f' {name}="{_quoted(value)}"' for name, value in values.items() if value)


def _plain(number: float) -> str:
    return f"{number:.6g}"


def _quoted(text: str) -> str:
    return escape(printable(text))
