"""The pieces that were found in a marker, as a job on a roll and its layout."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from nest.formats.document import Document, Note
from nest.formats.markers.finding import Box, Found, LaidPiece
from nest.formats.options import Length
from nest.model.drawing import Curve, Drawing
from nest.model.groups import Group
from nest.model.job import Job
from nest.model.layout import Layout, Placement, Sheet, turning
from nest.model.part import Part
from nest.model.stock import Stock
from nest.model.warnings import warn
from nest.report.garments import EACH_ONE_WAY, ONE_WAY
from nest.report.labels import LONGEST_PIECE_LABEL
from nest.report.words import counted

_WIDTH = re.compile(
    r"\b(?:width|wid|wi|w|breite|largeur|laize|ancho|larghezza)\s*[:=]\s*"
    r'(\d+(?:[.,]\d+)?)\s*(mm|cm|m\b|in|")?|\bwidth\s+(\d+(?:[.,]\d+)?)\s*(mm|cm|m\b|in|")?',
    re.I,
)
# In millimetres: pieces may reach this far past a stated width, and leave this share of it free.
OVERHANG, LEAST_SPANNED = 3.0, 0.6
# In millimetres: a gap that most pieces keep is a spacing if it lies between these.
SPACINGS = (0.8, 20.0)


class Named(NamedTuple):
    """What a marker DXF states of a piece."""

    name: str
    size: str | None
    material: str | None


def document_of(found: Found, path: Path, names: dict[int, Named] | None = None) -> Document:
    """`names` are by the id of a piece. A plot may hold several markers, each in its border."""
    parts, stock, sheets, notes = list[Part](), list[Stock](), list[Sheet](), list[Note]()
    taken, groups = Counter[str](), dict[str, Group]()
    for number, (border, pieces, heading) in enumerate(_markers(found), 1):
        material = _fact("Fabric", heading) or (
            f"marker {number}" if len(found.borders) > 1 else None
        )
        (left, bottom), width, source = _place_of(border, pieces, heading)
        nap, placements = _fact("Nap", heading), []
        for piece in pieces:
            named = (names or {}).get(id(piece)) or Named(_name(piece, len(parts) + 1), None, None)
            taken[named.name] += 1
            name = named.name + f" #{taken[named.name]}" * (taken[named.name] > 1)
            part, at = _part(piece, name, bottom)
            letter = re.search(r" \(([A-Z]+)\)", named.name) if nap == EACH_ONE_WAY else None
            if letter:
                groups[letter[1]] = Group(same_direction=True)
            rotations = (0.0,) if nap == ONE_WAY else part.rotations
            own = {"material": named.material or material, "garment_size": named.size}
            parts.append(replace(part, rotations=rotations, group=letter and letter[1], **own))  # type: ignore[arg-type]
            placements.append(replace(at, x=at.x - left, y=at.y - bottom))
        folds = {
            "top" if p.fold > bottom + width / 2 else "bottom" for p in pieces if p.fold is not None
        }
        stated = (_fact("Width", heading) or "").rpartition(" ")[2]
        folds |= {"folded": {"bottom"}, "tube": {"bottom", "top"}}.get(stated, set())
        name = f"roll {width:.10g}" + f" ({number})" * (number > 1)
        stock.append(Stock(name, width=width, material=parts[-1].material, folds=sorted(folds)))
        sheets.append(Sheet(name, placements))
        text = f"{counted(len(pieces), 'piece')}, {width:.6g} mm wide by {source}"
        notes.append(Note("marker", text + ", folded" * bool(folds)))
        if repeat := _fact("Repeat", heading):
            text = f"its pieces match a repeat of {repeat}, and will no longer. Nest the pattern."
            warn("drawing", text, path)
    if spacing := _spacing([piece.polygon for piece in found.pieces]):
        notes.append(Note("marker", f"its pieces keep {spacing:g} mm apart, and will do so again"))
    style = _fact("Style", "    ".join(label.text for label in found.texts))
    job = Job(
        parts, stock, name=style or path.stem.strip(), units="mm", spacing=spacing, groups=groups
    )
    return Document(job, Layout(job, sheets), notes=tuple(notes))


def _markers(found: Found) -> Iterable[tuple[Box | None, list[LaidPiece], str]]:
    """Each border that holds pieces, with these and the texts that are nearest to it."""
    if len(found.borders) < 2:
        yield next(iter(found.borders), None), found.pieces, "\n".join(t.text for t in found.texts)
        return
    boxes = shapely.box(*np.array(found.borders).T)

    def nearest(geometry: Any) -> int:
        return int(shapely.distance(boxes, geometry).argmin())

    of_pieces = [nearest(piece.polygon.centroid) for piece in found.pieces]
    of_texts = [nearest(shapely.Point(t.middle.real, t.middle.imag)) for t in found.texts]
    for k in sorted(set(of_pieces)):
        pieces = [piece for piece, own in zip(found.pieces, of_pieces, strict=True) if own == k]
        texts = [label.text for label, own in zip(found.texts, of_texts, strict=True) if own == k]
        yield found.borders[k], pieces, "\n".join(texts)


def _fact(name: str, heading: str) -> str | None:
    """As the heading of our own plots has it."""
    found = re.search(rf"\b{name}: (.+?)(?= +[A-Z][a-z]+: |$)", heading, re.M)
    return found[1].strip() if found else None


def _place_of(
    border: Box | None, pieces: list[LaidPiece], heading: str
) -> tuple[tuple[float, float], float, str]:
    """The marker's corner, its width, and what gives that."""
    left, bottom, _, top = shapely.total_bounds([piece.polygon for piece in pieces]).tolist()
    if border:
        left, bottom, top = min(border[0], left + OVERHANG), border[1], border[3]
    spanned = top - bottom
    for width in _stated_widths(heading):
        if abs(width - spanned) <= OVERHANG and not border:
            return (left, bottom), width, "its text"
        if not border and LEAST_SPANNED * width <= spanned <= width:
            return (left, 0.0 if bottom >= 0 and top <= width else bottom), width, "its text"
    if border:
        return (left, bottom), round(spanned, 3), "its border"
    # Rounding may have drawn the outermost pieces in. A tube's halves show both its edges.
    is_tube = any(piece.fold is not None and piece.fold > bottom for piece in pieces)
    return (left, bottom), round(spanned, 6) if is_tube else math.ceil(spanned - 1e-6), "its pieces"


def _stated_widths(heading: str) -> Iterable[float]:
    for found in _WIDTH.finditer(heading):
        number, unit = (found[1] or found[3]).replace(",", "."), found[2] or found[4]
        yield from (
            Length.of(number + each).to("mm")
            for each in ([unit] if unit else ["mm", "cm", "in", "m"])
        )


def _name(piece: LaidPiece, number: int) -> str:
    """Labels that are too long for a name stay on the piece as they are."""
    name = " ".join(label.text for label in piece.labels)
    if len(name) > LONGEST_PIECE_LABEL:
        name = piece.labels[0].text[:LONGEST_PIECE_LABEL]
        for text, start, _, ahead, _ in piece.labels:
            points = (start.real, start.imag), ((start + ahead).real, (start + ahead).imag)
            piece.marks.append(Curve("text", points, (0.0, 0.0), (), text, "TEXT", 8))
    return name.strip() or f"piece {piece.group or number}"


def _part(piece: LaidPiece, name: str, edge: float) -> tuple[Part, Placement]:
    """It lies at 0 degrees as it was drawn. A half on the top fold is mirrored."""
    left, bottom, _, _ = piece.polygon.bounds
    corner = np.array([left, bottom if piece.fold is None else piece.fold])
    is_on_top = piece.fold is not None and piece.fold > max(bottom, edge) + OVERHANG
    matrix = turning(0, is_on_top)
    polygon = shapely.transform(piece.polygon, lambda points: (points - corner) @ matrix + 0.0)
    rings: Any = [ring.coords[:-1] for ring in shapely.get_rings(polygon)]
    marks = tuple(mark.transformed(matrix, -corner @ matrix) for mark in piece.marks)
    drawing = replace(Drawing.of_rings(rings[0], rings[1:]), marks=marks)
    is_half = piece.fold is not None
    part = Part(name, polygon, rotations=(0, 180), on_fold=is_half, mirror=is_half, drawing=drawing)
    return part, Placement(name, corner[0], corner[1], mirrored=is_on_top)


def _spacing(polygons: list[shapely.Polygon]) -> float:
    """A cutting room's buffer between pieces is written nowhere but in the gaps."""
    first, second = shapely.STRtree(polygons).query(polygons, "dwithin", SPACINGS[0])
    if (first != second).any() or len(polygons) < 4:
        return 0.0
    first, second = shapely.STRtree(polygons).query(polygons, "dwithin", SPACINGS[1])
    first, second, shapes = (
        first[first != second],
        second[first != second],
        np.array(polygons, object),
    )
    gaps = np.full(len(polygons), np.inf)
    np.minimum.at(gaps, first, shapely.distance(shapes[first], shapes[second]))
    is_kept = np.isfinite(gaps.min()) and (gaps <= gaps.min() + 0.6).mean() > 0.6
    # Many pieces lie a little further apart than they must, and rounding brings a few closer.
    return round(2 * float(np.quantile(gaps, 0.2, method="lower"))) / 2 if is_kept else 0.0
