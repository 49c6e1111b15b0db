"""Reads DXF with ezdxf: the model space, with its block references expanded."""

import gc
import io
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing as DxfDocument
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Vec3

from nest.formats.drawings import garment
from nest.formats.drawings.dxf_curves import curve_of
from nest.formats.drawings.parts import job_of
from nest.formats.drawings.sketch import CUT, Sketch, require_few_entities
from nest.formats.options import ReadOptions
from nest.formats.text import marked_encoding, read_bytes
from nest.model.drawing import Curve
from nest.model.errors import InputError
from nest.model.job import Job
from nest.model.validate import shown

# By $INSUNITS: the job's units, and how many of them one unit of the drawing is.
UNITS = {1: ("in", 1), 2: ("in", 12), 4: ("mm", 1), 5: ("cm", 1), 6: ("m", 1), 8: ("in", 1e-6)}
UNITS |= {9: ("in", 1e-3), 10: ("in", 36), 13: ("mm", 1e-3), 14: ("cm", 10)}
BY_BLOCK, BY_LAYER = 0, 256
MOST_DEPTH = 64
_BROKEN_LINES = ("CENTER", "HIDDEN", "DASH", "PHANTOM", "DOT", "DIVIDE", "ACAD_ISO")


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The collector would walk the millions of objects of a large drawing again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_garbage_collection()
def read_dxf(path: Path, options: ReadOptions) -> Job:
    sketch = Sketch(path, options)
    with damage_as_input_error():
        document = load_dxf(read_bytes(path))
        blocks = _Blocks(document, sketch)
        require_few_entities(blocks.size(document.modelspace(), ()))
        sketch.units, factor = UNITS.get(
            document.header.get("$INSUNITS", 0), (options.assume_units, 1)
        )
        pieces = garment.pieces_in(document, blocks.curves)
        if not pieces:
            sketch.curves = list(blocks.visible(blocks.curves(document.modelspace())))
            on_paper = [
                e for name in document.layout_names_in_taborder()[1:] for e in document.layout(name)
            ]
            sketch.skipped.update(
                "entity in paper space" for e in on_paper if e.dxftype() != "VIEWPORT"
            )
    if pieces:
        return garment.job_of(pieces, garment.notes_in(document.modelspace()), sketch)
    if factor != 1:
        sketch.curves = [curve.transformed(factor * np.eye(2)) for curve in sketch.curves]
    return job_of(sketch)


@contextmanager
def damage_as_input_error() -> Iterator[None]:
    """ezdxf logs what it mends, and meets a damaged file with errors of many types."""
    logger = logging.getLogger("ezdxf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    except InputError:
        raise
    except (
        ezdxf.DXFError,
        ValueError,
        LookupError,
        ArithmeticError,
        AttributeError,
        TypeError,
        StopIteration,
    ) as error:
        raise InputError(f"the DXF is damaged: {shown(str(error))}. Export it again.") from None
    finally:
        logger.setLevel(level)


def load_dxf(data: bytes) -> Any:
    if data.startswith(b"AutoCAD Binary DXF"):
        if not data.rstrip(b"\0").endswith(b"EOF"):
            raise InputError("the file is cut short. Save or copy it again.")
        return DxfDocument.load(binary_tags_loader(data))
    if encoding := marked_encoding(data):
        data = data.decode(encoding, "replace").lstrip("\ufeff").encode()
    data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").strip(b"\n\x1a\0")
    if b"SECTION" not in data:
        raise InputError("this is no DXF file." if data.strip() else "the file is empty.")
    if b"ENDSEC" not in data.partition(b"\nENTITIES")[2]:
        raise InputError(
            "the file is cut short, before the end of its entities. Save or copy it again."
        )
    try:
        return ezdxf.read(io.StringIO(data.decode() + "\n"))
    except (ezdxf.DXFError, ValueError, LookupError, StopIteration):
        return recover.read(io.BytesIO(data + b"\n"))[0]  # It knows the old code pages too.


class _Blocks:
    """In a block, layer 0 and the colour "by block" stand for those of the reference."""

    def __init__(self, document: Any, sketch: Sketch) -> None:
        self.document, self.sketch = document, sketch
        self.layers = {layer.dxf.name.lower(): layer for layer in document.layers}
        self.sizes: dict[str, int] = {}
        self.expanded: dict[str, list[Curve]] = {}

    def size(self, entities: Iterable[Any], within: tuple[str, ...]) -> int:
        """How many entities these come to, found without expanding them."""
        total = 0
        for entity in entities:
            if entity.dxftype() != "INSERT":
                total += 1
                continue
            name = entity.dxf.name.lower()
            if name in within or len(within) > MOST_DEPTH:
                raise InputError(
                    f"the block {shown(entity.dxf.name)} refers to itself. Explode it."
                )
            if name not in self.sizes:
                self.sizes[name] = self.size(self.document.blocks.get(name) or (), (*within, name))
            total += entity.mcount * (1 + self.sizes[name])
        return total

    def curves(self, entities: Iterable[Any]) -> list[Curve]:
        curves, skipped = list[Curve](), self.sketch.skipped
        for entity in entities:
            kind = entity.dxftype()
            if not entity.dxf.is_supported("layer") or kind == "ATTDEF":
                continue
            if entity.dxf.get("invisible") or self._is_hidden(entity.dxf.layer):
                skipped["entity that is invisible or on a frozen or switched-off layer"] += 1
            elif kind == "INSERT":
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    curves += self._inserted(copy)
            elif self._is_guide(entity):
                skipped["dashed line"] += 1
            elif curve := curve_of(entity):
                curves.append(replace(curve, layer=entity.dxf.layer, colour=self._colour(entity)))
            else:
                skipped[kind.lower()] += 1
        return curves

    def visible(self, curves: list[Curve]) -> Iterator[Curve]:
        """With each colour that follows a layer filled in."""
        for curve in curves:
            if curve.colour in (BY_BLOCK, BY_LAYER):
                layer = self.layers.get(curve.layer.lower())
                curve = replace(
                    curve, colour=_rgb(layer.rgb) or min(abs(layer.color), 255) or 7 if layer else 7
                )
            yield curve

    def _inserted(self, insert: Any) -> list[Curve]:
        name, block = insert.dxf.name.lower(), insert.block()
        if block is None or block.block_record.is_xref:
            self.sketch.skipped[
                f"reference to {shown(insert.dxf.name)}, which is not in the file"
            ] += 1
            return []
        if name not in self.expanded:
            self.expanded[name] = self.curves(block)
        rows = np.array([Vec3(row[:3]).xyz[:2] for row in insert.matrix44().rows()])
        curves = [curve.transformed(rows[:2], rows[3]) for curve in self.expanded[name]]
        return [
            replace(
                curve,
                layer=insert.dxf.layer if curve.layer == "0" else curve.layer,
                colour=self._colour(insert) if curve.colour == BY_BLOCK else curve.colour,
            )
            for curve in curves
        ] + self.curves(each for each in insert.attribs if not each.is_invisible)

    def _is_hidden(self, name: str) -> bool:
        layer = self.layers.get(name.lower())
        return layer is not None and bool(layer.is_frozen() or layer.is_off())

    def _is_guide(self, entity: Any) -> bool:
        """Centre lines, hidden edges and bolt circles are not for cutting."""
        style, layer = entity.dxf.linetype.upper(), self.layers.get(entity.dxf.layer.lower())
        if style == "BYLAYER" and layer is not None:
            style = layer.dxf.linetype.upper()
        if not style.startswith(_BROKEN_LINES) or self.sketch.options.cut_layers:
            return False
        return self.sketch.role(entity.dxf.layer) == CUT

    @staticmethod
    def _colour(entity: Any) -> int | str:
        index: int = entity.dxf.color
        return _rgb(entity.rgb) or (index if 0 <= index <= BY_LAYER else BY_LAYER)


def _rgb(colour: tuple[int, int, int] | None) -> str | None:
    return None if colour is None else "#{:02x}{:02x}{:02x}".format(*colour)
