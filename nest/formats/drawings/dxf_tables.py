"""The layers, line types and fonts of a DXF that is being written."""

import math
import re
import unicodedata
from functools import cache
from itertools import count
from typing import Any

import ezdxf
from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

from nest.model.drawing import Curve
from nest.model.style import Style, TextSpan
from nest.report.words import printable

DEFAULT_WEIGHT = -3


class TableWriter:
    """A layer takes the look of its first curve. A curve with another states its own."""

    def __init__(self, document: Any, millimetre: float) -> None:
        self.document, self.millimetre = document, millimetre
        self.is_r12 = document.dxfversion == "AC1009"
        self.layers: dict[str, dict[str, Any]] = {}
        self.line_types: dict[tuple[str, tuple[float, ...]], str] = {}
        self.fonts: dict[tuple[str, TextSpan], str] = {}

    def paint(self, entity: Any, curve: Curve) -> None:
        own = self._colours(curve.colour or 7) | {"linetype": self._line_type(curve.style)}
        own |= {} if self.is_r12 else {"lineweight": self._weight(curve.style)}
        if (key := curve.layer.lower()) not in self.layers:
            layers, name = self.document.layers, self._name(curve.layer) or "0"
            is_free = name in ("0", "Defpoints") and key == name.lower()
            layer = layers.get(name) if is_free else layers.add(_unused(name, layers))
            layer.update_dxf_attribs(own)
            self.layers[key] = own | {"layer": layer.dxf.name}
        usual = self.layers[key]
        entity.dxf.layer = usual["layer"]
        if own.get("true_color") != usual.get("true_color"):
            usual = usual | {"color": None}
        entity.update_dxf_attribs({k: v for k, v in own.items() if v != usual.get(k)})

    def font(self, curve: Curve) -> str:
        """The name of a text style with the font of its first span."""
        first = curve.style.spans[0] if curve.style.spans else TextSpan("")
        span = TextSpan("", family_of(first), first.weight, first.slant)
        key = (curve.style.text_style, span)
        if key == ("", TextSpan("")):
            return "Standard"
        if key not in self.fonts:
            styles, family = self.document.styles, span.font or "Arial"
            name = _unused(self._name(key[0] or family.partition(".")[0]) or "FONT", styles)
            is_file = family.lower().endswith((".ttf", ".otf", ".shx")) or family == "txt"
            style = styles.add(name, font=family if is_file else f"{family}.ttf")
            if not self.is_r12 and (span.weight or span.slant or not is_file):
                style.set_extended_font_data(family, italic=bool(span.slant), bold=is_bold(span))
            self.fonts[key] = name
        return self.fonts[key]

    def _name(self, text: str) -> str:
        if not self.is_r12:
            return re.sub(r'[<>/\\":;?*|=`,]', "_", printable(text)).strip()[:200]
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        return re.sub(r"[^A-Z0-9$_-]", "_", "".join(letters).upper())[:27]

    def _colours(self, colour: int | str) -> dict[str, Any]:
        if isinstance(colour, int):
            return {"color": colour}
        # Many cutters read the index alone, so it is the nearest to the true colour.
        index = {"color": nearest_index(colour)}
        return index if self.is_r12 else index | {"true_color": int(colour[1:], 16)}

    def _weight(self, style: Style) -> int:
        if not style.width:
            return 0 if style.hairline else DEFAULT_WEIGHT
        hundredths = 100 * style.width / self.millimetre
        nearest: int = min(VALID_DXF_LINEWEIGHTS, key=lambda weight: abs(weight - hundredths))
        return 0 if hundredths < 3 else nearest

    def _line_type(self, style: Style) -> str:
        if not style.dashes:
            return "Continuous"
        key = (style.line_type or "DASHED", tuple(float(f"{n:.6g}") for n in style.dashes))
        if key not in self.line_types:
            name = self.line_types[key] = _unused(self._name(key[0]), self.document.linetypes)
            pattern = [length * (-1) ** k for k, length in enumerate(key[1])]
            self.document.linetypes.add(name, [sum(key[1]), *pattern])
        return self.line_types[key]


def family_of(span: TextSpan) -> str:
    """The first of a list in CSS."""
    return re.sub(r"[\\{}|;^'\"]", "", printable(span.font.partition(",")[0])).strip()


def is_bold(span: TextSpan) -> bool:
    return span.weight.startswith(("bold", "6", "7", "8", "9"))


@cache
def nearest_index(colour: str) -> int:
    rgb = tuple(bytes.fromhex(colour[1:]))
    nearest = min(range(1, 256), key=lambda index: math.dist(ezdxf.colors.aci2rgb(index), rgb))
    return 7 if max(rgb) < 32 else nearest


def _unused(name: str, table: Any) -> str:
    return next(each for n in count(1) if (each := name + f"_{n}" * (n > 1)) not in table)
