"""The layer, colour, line type and font that CAD shows a DXF entity with."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

from ezdxf.tools.text import MTextContext, MTextParser, TokenType

from nest.model.style import PLAIN, Style, TextSpan, rgb_of

BY_BLOCK, BY_LAYER = 0, 256
WEIGHT_BY_LAYER, WEIGHT_BY_BLOCK, DEFAULT_WEIGHT = -1, -2, -3
# In millimetres, by how their names start, for line types that a file names and does not define.
_USUAL_DASHES = {
    "CENTER|CENTRE|PHANTOM|DASHDOT|DIVIDE|BORDER|ACAD_ISO|MITTE|STRICHPUNKT|AXE|EJE|ASSE|CENTRO": (
        (24.0, 3.0, 0.5, 3.0)
    ),
    "HIDDEN|DASH|DOT|VERDECKT|STRICH|GESTRICHELT|PUNKT|CACHE|INTERROMPU|TRAZO|OCULTA|NASCOSTA": (
        (6.0, 3.0)
    ),
}


class Look(NamedTuple):
    """An entity's, with all that is "by layer" or "by block" filled in."""

    layer: str = "0"
    colour: int | str = 7
    line_type: str = "CONTINUOUS"
    weight: int = DEFAULT_WEIGHT


class Tables:
    """`millimetre` is in the drawing's units."""

    def __init__(self, document: Any, millimetre: float) -> None:
        self.document, self.millimetre = document, millimetre
        self.layers = {layer.dxf.name.lower(): layer for layer in document.layers}
        self.line_types = {each.dxf.name.upper(): each for each in document.linetypes}
        self.fonts = {each.dxf.name.lower(): each for each in document.styles}
        self.scale = abs(float(document.header.get("$LTSCALE", 1.0))) or 1.0
        self.style_of, self._of_layer = cache(self._style_of), cache(self._layers_own)
        self.is_frozen = cache(lambda name: self._asks(name, "is_frozen"))
        self.is_off = cache(lambda name: self._asks(name, "is_off"))

    def look_of(self, entity: Any, block: Look) -> Look:
        """In a block, layer 0 and "by block" stand for those of the reference."""
        stated = vars(entity.dxf)
        name = stated.get("layer") or "0"
        layer = self._of_layer(block.layer if name == "0" else name)
        index, weight = stated.get("color", BY_LAYER), stated.get("lineweight", WEIGHT_BY_LAYER)
        line_type = (stated.get("linetype") or "BYLAYER").upper()
        colour = (
            block.colour if index == BY_BLOCK else index if 0 < index < BY_LAYER else layer.colour
        )
        return Look(
            layer.layer,
            _hex(entity.rgb) if "true_color" in stated else colour,
            {"BYLAYER": layer.line_type, "BYBLOCK": block.line_type}.get(line_type, line_type),
            {WEIGHT_BY_LAYER: layer.weight, WEIGHT_BY_BLOCK: block.weight}.get(weight, weight),
        )

    def text_style_of(self, entity: Any) -> Style:
        name = entity.dxf.get("style", "Standard")
        font = self.fonts.get(name.lower())
        family, is_italic, is_bold = font.get_extended_font_data() if font else ("", False, False)
        family = family or (font.dxf.font if font else "")
        if name.lower() == "standard":
            name, family = "", "" if family.lower() in ("txt", "txt.shx") else family
        plain = TextSpan(entity.plain_text(), family, "bold" * is_bold, "italic" * is_italic)
        spans = list(_spans(entity, plain)) if entity.dxftype() == "MTEXT" else [plain]
        spans = [replace(s, text=s.text.encode(errors="replace").decode()) for s in spans]
        is_plain = all(span == TextSpan(span.text) for span in spans)
        return Style(text_style=name, spans=() if is_plain else tuple(spans))

    def _asks(self, name: str, question: str) -> bool:
        layer = self.layers.get(name.lower())
        return layer is not None and bool(getattr(layer, question)())

    def _layers_own(self, name: str) -> Look:
        if (layer := self.layers.get(name.lower())) is None:
            return Look(name)
        colour = _hex(layer.rgb) if layer.rgb else min(abs(layer.color), 255) or 7
        return Look(layer.dxf.name, colour, layer.dxf.linetype.upper(), layer.dxf.lineweight)

    def _style_of(self, line_type: str, weight: int, scale: float) -> Style:
        dashes = tuple(
            length * self.scale * (abs(scale) or 1.0) for length in self._dashes(line_type)
        )
        if not dashes and weight < 0:
            return PLAIN
        width = weight / 100 * self.millimetre if weight > 0 else None
        return Style(width, weight == 0, dashes, line_type if dashes else "")

    def _dashes(self, name: str) -> list[float]:
        """A DXF gives gaps as negative lengths, and a dot as 0."""
        tags = self.line_types[name].pattern_tags.tags if name in self.line_types else ()
        lengths = [tag.value for tag in tags if tag.code == 49]
        if not lengths:
            usual = next((v for k, v in _USUAL_DASHES.items() if re.match(k, name)), ())
            return [length * self.millimetre for length in usual]
        if min(lengths) >= 0:
            return []
        runs = [abs(sum(run)) for _, run in groupby(lengths, lambda length: length < 0)]
        runs = [0.0] * (lengths[0] < 0) + runs
        return runs + [0.0] * (len(runs) % 2)


def _hex(colour: tuple[int, int, int]) -> str:
    return "#{:02x}{:02x}{:02x}".format(*colour)


def _spans(entity: Any, plain: TextSpan) -> Iterator[TextSpan]:
    context = MTextContext()
    context.cap_height, context.aci = entity.dxf.char_height or 1.0, BY_LAYER
    height, face = context.cap_height, context.font_face
    breaks = {TokenType.NEW_PARAGRAPH: "\n", TokenType.NEW_COLUMN: "\n"}
    for now, tokens in groupby(MTextParser(entity.text, context), lambda token: token.ctx):
        words = (
            f"{t.data[0]}/{t.data[1]}"
            if t.type == TokenType.STACK
            else t.data or breaks.get(t.type, " ")
            for t in tokens
        )
        span = replace(plain, text="".join(words), size=round(abs(now.cap_height / height), 6))
        if (font := now.font_face) != face:
            weight, slant = "bold" * font.is_bold, "italic" * font.is_italic
            span = replace(span, font=font.family, weight=weight, slant=slant)
        colour = _hex(now.rgb) if now.rgb else rgb_of(now.aci) if 0 < now.aci < BY_LAYER else None
        yield replace(span, colour=colour)
