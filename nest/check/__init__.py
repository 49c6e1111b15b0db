"""Exact validity of a layout: true outlines, double precision, shapely, and no solver code."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from nest.model.errors import InputError
from nest.model.guillotine import stages_needed
from nest.model.job import Job
from nest.model.layout import (
    Layout,
    Sheet,
    boxes_on,
    copies_in,
    material_of,
    placed,
    polygons_on,
    stock_of,
    tolerance_of,
)
from nest.model.part import Part
from nest.model.validate import shown, store

ANGLE_TOLERANCE = 1e-9
# Two pairs of parts that lie alike to this share of the tolerance get one verdict.
ALIKE = 1e-3


@dataclass(frozen=True)
class Fault:
    """A broken rule. `sheet` and `placements` count from 0; `message` counts from 1."""

    kind: str
    message: str
    sheet: int | None = None
    placements: tuple[int, ...] = ()

    def __str__(self) -> str:
        return self.message


def check(layout: Layout) -> list[Fault]:
    """Every rule that `layout` breaks. An empty list means that it is valid."""
    if not isinstance(layout, Layout):
        raise InputError(f"check takes a nest.Layout, not {shown(layout)}. See nest.read_layout.")
    # A layout is frozen, so one that is saved in several formats need not be checked each time.
    if "_faults" not in vars(layout):
        store(layout, _faults=tuple(_faults(layout)))
    return list(vars(layout)["_faults"])


def _faults(layout: Layout) -> list[Fault]:
    job = layout.job
    tolerance = tolerance_of(job)
    shapes = {
        name: _core(job.part(name), job, tolerance) for name in {p.part for p in layout.placements}
    }
    faults: list[Fault] = []
    for index, sheet in enumerate(layout.sheets):
        cores = placed(shapes, sheet.placements)
        shapely.prepare(cores)
        found = [
            *_outside(layout, sheet, cores, tolerance),
            *_on_flaws(layout, sheet, cores),
            *_too_close(layout, sheet, cores, tolerance),
            *_not_sawable(job, sheet, cores),
            *_wrongly_turned(job, sheet),
            *_on_wrong_material(layout, sheet),
        ]
        if not sheet.placements:
            found.append(("empty", "it holds no part", ()))
        faults += [Fault(kind, f"sheet {index + 1}: {text}", index, at) for kind, text, at in found]
    return faults + list(_miscounted(layout))


Polygons = NDArray[np.object_]
_Found = Iterator[tuple[str, str, tuple[int, ...]]]


def _core(part: Part, job: Job, tolerance: float) -> shapely.Polygon:
    """The part less the tolerance all round: what must stay clear of other cores."""
    if part.is_bar:
        return shapely.box(tolerance, 0.25, part.size[0] - tolerance, 0.75)
    polygon = part.polygon if job.parts_in_holes else shapely.Polygon(part.polygon.exterior)
    # Far from the origin GEOS lowers its precision, so the offset is made near it.
    corner = np.array(polygon.bounds[:2])
    core = shapely.transform(polygon, lambda points: points - corner)
    core = core.buffer(-tolerance, join_style="mitre")
    return shapely.transform(core, lambda points: points + corner)


def _label(sheet: Sheet, index: int) -> str:
    return f"{shown(sheet.placements[index].part)} (placement {index + 1})"


def _outside(layout: Layout, sheet: Sheet, cores: Polygons, tolerance: float) -> _Found:
    stock, margin = stock_of(layout, sheet), layout.job.margin
    if stock.outline is None:
        boxes = boxes_on(layout, sheet)
        inward = np.array([1, 1, -1, -1])
        crosses = ((boxes - stock.bounds_within(0.0, own=False)) * inward).min(axis=1) < -tolerance
        near = ((boxes - stock.bounds_within(margin)) * inward).min(axis=1) < -tolerance
    else:
        shapely.prepare(stock.polygon)
        crosses = ~shapely.contains(stock.polygon, cores) & ~shapely.is_empty(cores)
        near = crosses | (shapely.dwithin(cores, stock.polygon.exterior, margin) & (margin > 0))
    for index in np.flatnonzero(near).tolist():
        text = "crosses the stock's edge" if crosses[index] else "lies in the margin of the edge"
        yield "edge", f"{_label(sheet, index)} {text}", (index,)


def _near_boxes(cores: Polygons, others: Polygons, gap: float) -> NDArray[np.int64]:
    """Two rows: the indices of cores and of others whose boxes are within `gap`."""
    reach = shapely.bounds(cores).reshape(-1, 4) + gap * np.array([-1, -1, 1, 1])
    pairs: NDArray[np.int64] = shapely.STRtree(others).query(shapely.box(*reach.T))
    return pairs


def _within(cores: Polygons, others: Polygons, gap: float) -> NDArray[np.bool_]:
    return shapely.dwithin(cores, others, gap) if gap > 0 else shapely.intersects(cores, others)


def _on_flaws(layout: Layout, sheet: Sheet, cores: Polygons) -> _Found:
    flaws = stock_of(layout, sheet).flaws
    polygons = np.array([flaw.polygon for flaw in flaws], dtype=object)
    pairs = _near_boxes(cores, polygons, layout.job.margin)
    near = _within(cores[pairs[0]], polygons[pairs[1]], layout.job.margin)
    for index, k in sorted(pairs.T[near].tolist()):
        accepted = layout.job.part(sheet.placements[index].part).min_grade
        if accepted is None or flaws[k].grade < accepted:
            where = "on" if cores[index].intersects(polygons[k]) else "in the margin of"
            text = f"{_label(sheet, index)} lies {where} flaw {k + 1}, of grade {flaws[k].grade}"
            yield "flaw", text, (index,)


def _too_close(layout: Layout, sheet: Sheet, cores: Polygons, tolerance: float) -> _Found:
    spacing, polygons = layout.job.spacing, polygons_on(layout, sheet)
    pairs = _near_boxes(cores, cores, spacing)
    pairs = pairs[:, pairs[0] < pairs[1]]
    examples, example_of = _alike(sheet, pairs, ALIKE * tolerance)
    near = _within(cores[examples[0]], cores[examples[1]], spacing)[example_of]
    for i, j in sorted(pairs.T[near].tolist()):
        pair = f"{_label(sheet, i)} and {_label(sheet, j)}"
        if cores[i].intersects(cores[j]):
            yield "overlap", f"{pair} overlap", (i, j)
        else:
            gap = polygons[i].distance(polygons[j])
            yield "spacing", f"{pair} are {gap:.6g} apart; the spacing is {spacing:g}", (i, j)


def _alike(
    sheet: Sheet, pairs: NDArray[np.int64], step: float
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """One example of the pairs that lie alike, as in a repeating pattern, and each pair's."""
    numbers: dict[tuple[str, float, bool], int] = {}
    rows = [
        (numbers.setdefault((p.part, p.rotation, p.mirrored), len(numbers)), p.x, p.y)
        for p in sheet.placements
    ]
    first, second = np.reshape(rows, (-1, 3))[pairs]
    offsets = np.round((second - first)[:, 1:] / step)
    keys = np.column_stack([first[:, 0], second[:, 0], offsets])
    _, examples, example_of = np.unique(keys, True, True, axis=0)
    return pairs[:, examples], example_of.ravel()


def _not_sawable(job: Job, sheet: Sheet, cores: Polygons) -> _Found:
    if job.max_pieces and len(cores) > job.max_pieces:
        yield "pieces", f"it has {len(cores)} pieces; the most is {job.max_pieces}", ()
    if job.cuts == "guillotine" and not job.is_bars:
        stages, stuck = stages_needed(shapely.bounds(cores).reshape(-1, 4), job.spacing)
        if stuck:
            text = f"no edge-to-edge cut parts {_label(sheet, stuck[0])} from its neighbours"
            yield "cuts", text, stuck
        elif stages > (job.stages or stages):
            yield "cuts", f"it takes {stages} stages of cuts; the most is {job.stages}", ()


def _on_wrong_material(layout: Layout, sheet: Sheet) -> _Found:
    material = stock_of(layout, sheet).material or material_of(layout, sheet)
    for index, placement in enumerate(sheet.placements):
        own = layout.job.part(placement.part).material
        if own != material:
            text = f"{_label(sheet, index)} is of {shown(own)}, the sheet of {shown(material)}"
            yield "material", text, (index,)


def _wrongly_turned(job: Job, sheet: Sheet) -> _Found:
    for index, placement in enumerate(sheet.placements):
        part, angle = job.part(placement.part), placement.rotation
        if part.rotations != "free":
            stray = min(abs((angle - listed + 180) % 360 - 180) for listed in part.rotations)
            if stray > part.tilt + ANGLE_TOLERANCE:
                text = f"{_label(sheet, index)} may not be turned by {angle:.10g} degrees"
                yield "rotation", text, (index,)
        if placement.mirrored and not part.mirror:
            yield "mirror", f"{_label(sheet, index)} may not be mirrored", (index,)


def _miscounted(layout: Layout) -> Iterator[Fault]:
    cut, left_out, used = copies_in(layout), Counter[str](), Counter[str]()
    for sheet in layout.sheets:
        used[sheet.stock] += sheet.count
    for entry in layout.unplaced:
        left_out[entry.part] += entry.quantity
    kits = layout.kits
    for part in layout.job.parts:
        count, listed = cut[part.name], left_out[part.name]
        needed = part.needed if layout.job.objective == "min-material" else 0
        most = part.quantity if kits is None else kits * part.needed
        if (most is not None and count > most) or listed != max(needed - count, 0):
            wanted = needed if count < needed else "any number" if most is None else most
            text = f"{wanted} wanted, but {count} placed and {listed} listed as unplaced"
            yield Fault("missing" if count < needed else "quantity", f"{shown(part.name)}: {text}")
    for stock in layout.job.stock:
        if stock.quantity is not None and used[stock.name] > stock.quantity:
            text = f"{shown(stock.name)}: {used[stock.name]} used, but {stock.quantity} in stock"
            yield Fault("stock", text)
