"""Which curves the layer options pick: by layer, colour or line type."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import NamedTuple

from tinycss2.color3 import parse_color

from nest.formats.drawings.findings import CUT, IGNORE, MARK
from nest.formats.drawings.layer_names import SUB_LAYER
from nest.formats.options import ReadOptions
from nest.model.drawing import Curve
from nest.model.style import rgb_of

DASHED, UNPAINTED = "dashed", "unpainted"
FLAGS = {IGNORE: "--ignore-layers", MARK: "--mark-layers", CUT: "--cut-layers"}
# CAD's names for its first colours, where CSS means another shade by them.
_INDICES = {"green": 3, "white": 7, "#ffffff": 7}


class Pen(NamedTuple):
    """All that the options can tell curves apart by. `line` is "", "dashed" or "unpainted"."""

    layer: str
    colour: int | str | None
    line: str
    line_type: str
    fill: str | None

    @classmethod
    def of(cls, curve: Curve) -> "Pen":
        style = curve.style
        line = DASHED if style.dashes else "" if style.stroked or style.fill else UNPAINTED
        return cls(curve.layer, curve.colour, line, style.line_type, style.fill)


class Selectors:
    def __init__(self, options: ReadOptions, layers: Iterable[str]) -> None:
        given = {IGNORE: options.ignore_layers, MARK: options.mark_layers, CUT: options.cut_layers}
        self.given = [(role, text) for role, texts in given.items() for text in texts]
        self.names = {n for layer in layers for n in (layer.lower(), *_levels(layer))}
        self.used = {text for _, text in self.given if text.strip().lower() in self.names}

    def role_of(self, pen: Pen) -> str | None:
        """The closest match wins, and among equals ignore, then mark, then cut."""
        matches: list[tuple[int, int, str]] = []
        for role, text in self.given:
            if (rank := self._rank(text.strip().lower(), pen)) is not None:
                self.used.add(text)
                matches.append((rank, len(matches), role))
        return min(matches)[2] if matches else None

    def unused(self) -> list[tuple[str, str]]:
        """The flag and text of each that has matched nothing."""
        return [(FLAGS[role], text) for role, text in self.given if text not in self.used]

    def _rank(self, text: str, pen: Pen) -> int | None:
        if pen.line == UNPAINTED:
            return 0 if text == UNPAINTED else None
        if text == pen.fill:
            return 0
        if text in self.names:
            is_own = text == pen.layer.lower() or text == rgb_of(pen.colour)
            return 0 if is_own else 1 if text in _levels(pen.layer) else None
        if text and (text in (pen.line, pen.line_type.lower()) or _is_colour(text, pen.colour)):
            return 0
        names = (pen.layer.lower(), *_levels(pen.layer), *[str(pen.colour)] * ("#" in text))
        return 2 if any(fnmatchcase(name, text) for name in names) else None


def _levels(layer: str) -> list[str]:
    return layer.lower().split(SUB_LAYER)


def _is_colour(text: str, colour: int | str | None) -> bool:
    if found := re.fullmatch(r"(?:(?:colou?r|aci)\W*)?(\d{1,3})", text):
        return 0 < int(found[1]) < 256 and rgb_of(int(found[1])) == rgb_of(colour)
    if colour is not None and colour == _INDICES.get(text):
        return True
    return css_colour("#" * bool(re.fullmatch("[0-9a-f]{6}", text)) + text) == rgb_of(colour)


def css_colour(text: str) -> str | None:
    """As "#rrggbb", or "none" if it is wholly transparent. None if this is no colour."""
    if found := re.fullmatch(r"(#[0-9a-f]{6})([0-9a-f]{2})|(#[0-9a-f]{3})([0-9a-f])", text, re.I):
        return css_colour(found[1] or found[3]) if int(found[2] or found[4], 16) else "none"
    if found := re.fullmatch(r"(rgb|hsl)a?\((.*)\)", text, re.I):
        values = [*re.findall(r"[-+\d.e]+%?", found[2]), "1"]
        if not float(values[3].rstrip("%") if len(values) > 3 else 1):
            return "none"
        whole = (v if "%" in v else str(round(float(v))) for v in values[:3])
        text = f"{found[1]}({','.join(whole)})"
    colour = parse_color(text)
    if colour is None or isinstance(colour, str):
        return None
    levels = (round(255 * min(max(level, 0), 1)) for level in colour[:3])
    return "#{:02x}{:02x}{:02x}".format(*levels) if colour.alpha else "none"


def names_match(name: str, selectors: list[str]) -> bool:
    """A lone "*" asks for no name."""
    texts = (level for each in selectors if each != "*" for level in _levels(each.strip()))
    return any(name.lower() == text or fnmatchcase(name.lower(), text) for text in texts)
