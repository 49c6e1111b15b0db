"""Where each part lies, and the figures that follow from it."""

import copy
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from nest import validate
from nest.errors import InputError
from nest.job import Job, Stock
from nest.validate import shown, store

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Geometry = TypeVar("Geometry", bound=shapely.Geometry)


def turning(degrees: float, mirrored: bool = False) -> NDArray[np.float64]:
    """The matrix that mirrors, then rotates, rows of points: `points @ turning(...)`."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    if degrees % 90 == 0:  # Right angles keep whole coordinates whole.
        cos, sin = round(cos), round(sin)
    flip = -1.0 if mirrored else 1.0
    return np.array([[cos, sin], [-sin * flip, cos * flip]], dtype=np.float64)


@dataclass(frozen=True)
class Placement:
    """One copy of a part: mirrored (y becomes -y), rotated about (0, 0), then moved by (x, y).

    A `locked` placement stays where it is when its layout is solved again.
    """

    part: str
    x: float
    y: float
    rotation: float = 0.0
    mirrored: bool = False
    locked: bool = False

    def __post_init__(self) -> None:
        store(
            self,
            part=validate.text(self.part, "part"),
            x=validate.number(self.x, "x"),
            y=validate.number(self.y, "y"),
            rotation=validate.number(self.rotation, "rotation"),
            mirrored=validate.flag(self.mirrored, "mirrored"),
            locked=validate.flag(self.locked, "locked"),
        )

    def apply(self, geometry: Geometry) -> Geometry:
        """A shapely geometry, given in the part's coordinates, where this placement puts it."""
        matrix = turning(self.rotation, self.mirrored)
        return shapely.transform(geometry, lambda points: points @ matrix + (self.x, self.y))


@dataclass(frozen=True, init=False)
class Sheet:
    """The placements on one piece of stock, cut `count` times."""

    stock: str
    placements: tuple[Placement, ...] = field(repr=False)
    count: int

    def __init__(self, stock: str, placements: Iterable[Placement], count: int = 1) -> None:
        store(
            self,
            stock=validate.text(stock, "stock"),
            placements=validate.instances(placements, Placement, "placements"),
            count=validate.whole(count, "count"),
        )


@dataclass(frozen=True)
class Unplaced:
    """Copies of a part that the layout leaves out, and why."""

    part: str
    quantity: int
    reason: str = ""

    def __post_init__(self) -> None:
        store(
            self,
            part=validate.text(self.part, "part"),
            quantity=validate.whole(self.quantity, "quantity"),
            reason="" if self.reason == "" else validate.text(self.reason, "reason"),
        )


@dataclass(frozen=True)
class Statistics:
    """How the run that made a layout went. It is not saved with the layout.

    `history` holds (seconds, utilization) at each improvement. `gains` splits the rise in
    utilization by the strategy that found it. The constraint counts are summed over SQP steps.
    """

    method: str
    seed: int
    workers: int
    seconds: float
    iterations: int
    stopped_by: str | None
    poses: int
    sqp_calls: int
    active_constraints: int
    all_constraints: int
    gains: dict[str, float]
    history: tuple[tuple[float, float], ...] = field(repr=False)


@dataclass(frozen=True, init=False, repr=False)
class Layout:
    """A job with its parts placed. `nest.check` says whether it is valid."""

    job: Job
    sheets: tuple[Sheet, ...]
    unplaced: tuple[Unplaced, ...]
    statistics: Statistics | None = field(compare=False)

    def __init__(
        self,
        job: Job,
        sheets: Iterable[Sheet],
        unplaced: Iterable[Unplaced] = (),
        *,
        statistics: Statistics | None = None,
    ) -> None:
        if not isinstance(job, Job):
            raise InputError(f"job must be a nest.Job, not {shown(job)}.")
        store(
            self,
            job=job,
            sheets=validate.instances(sheets, Sheet, "sheets"),
            unplaced=validate.instances(unplaced, Unplaced, "unplaced"),
            statistics=statistics,
        )
        for sheet in self.sheets:
            stock_of(self, sheet)
        for name in {each.part for each in self.placements} | {u.part for u in self.unplaced}:
            job.part(name)

    @property
    def placements(self) -> tuple[Placement, ...]:
        """The placements of all sheets, in order."""
        return tuple(placement for sheet in self.sheets for placement in sheet.placements)

    @property
    def polygons(self) -> tuple[shapely.Polygon, ...]:
        """The placed parts as shapely polygons, in the order of `placements`."""
        return tuple(polygon for sheet in self.sheets for polygon in polygons_on(self, sheet))

    @cached_property
    def used_length(self) -> float:
        """The length of the material used, summed over the sheets; see `utilization`."""
        return sum(
            whole * _length(stock_of(self, sheet).polygon) + _length(used) * (sheet.count - whole)
            for sheet, whole, used in self._use
        )

    @cached_property
    def utilization(self) -> float:
        """The parts' area over the material used, from 0 to 1.

        A sheet counts whole. A roll counts up to the right end of its parts plus the margin, and
        so does the last sheet of each material in a `min-material` layout.
        """
        cut = material = 0.0
        for sheet, whole, used in self._use:
            cut += sheet.count * sum(self.job.part(each.part).area for each in sheet.placements)
            material += (
                whole * stock_of(self, sheet).polygon.area + (sheet.count - whole) * used.area
            )
        return cut / material if material > 0 else 0.0

    @cached_property
    def cost(self) -> float:
        """The price of the stock: whole sheets, and the used length of rolls."""
        return sum(
            sheet.count * stock_of(self, sheet).price(end_of(self, sheet)) for sheet in self.sheets
        )

    @cached_property
    def value(self) -> float:
        """The value of the placed parts."""
        return sum(s.count * self.job.part(p.part).worth for s in self.sheets for p in s.placements)

    @cached_property
    def _use(self) -> list[tuple[Sheet, int, BaseGeometry]]:
        """Each sheet, how many of its copies count whole, and what counts of any other."""
        last, uses = last_sheets(self), []
        for index, sheet in enumerate(self.sheets):
            stock = stock_of(self, sheet)
            whole = 0 if stock.is_roll else sheet.count - (index in last)
            uses.append((sheet, whole, stock.up_to(end_of(self, sheet))))
        return uses

    def save(
        self, path: str | PathLike[str], *, labels: bool | None = None, split: bool = False
    ) -> list[Path]:
        """Check the layout, then write it in the format of the extension. Returns the files.

        `labels` are on by default, except in DXF. `split` gives each sheet a numbered file.
        """
        from nest.formats import write_layout

        return write_layout(self, path, labels, split)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw on matplotlib axes, or on a new figure. Returns the axes."""
        from nest.report.plot import plot

        return plot(self, ax)

    @cached_property
    def _placed(self) -> dict[Sheet, tuple[shapely.Polygon, ...]]:
        return {
            sheet: tuple(each.apply(self.job.part(each.part).polygon) for each in sheet.placements)
            for sheet in self.sheets
        }

    def __repr__(self) -> str:
        return f"<Layout: {len(self.placements)} placements, utilization {self.utilization:.2%}>"


def with_statistics(layout: Layout, statistics: Statistics) -> Layout:
    """A copy that keeps the figures already worked out."""
    result = copy.copy(layout)
    store(result, statistics=statistics)
    return result


def stock_of(layout: Layout, sheet: Sheet) -> Stock:
    for stock in layout.job.stock:
        if stock.name == sheet.stock:
            return stock
    raise InputError(f"the job has no stock {shown(sheet.stock)}.")


def polygons_on(layout: Layout, sheet: Sheet) -> tuple[shapely.Polygon, ...]:
    return layout._placed[sheet]


def end_of(layout: Layout, sheet: Sheet) -> float:
    """The right end of the parts on `sheet`, plus the margin."""
    polygons: Any = polygons_on(layout, sheet)
    return float(shapely.total_bounds(polygons)[2]) + layout.job.margin if polygons else 0.0


def material_of(layout: Layout, sheet: Sheet) -> str | None:
    return layout.job.part(sheet.placements[0].part).material if sheet.placements else None


def last_sheets(layout: Layout) -> set[int]:
    """The indices of the sheets whose rest, right of their parts, does not count as used."""
    if layout.job.objective != "min-material":
        return set()
    sheets = enumerate(layout.sheets)
    return set({material_of(layout, s): index for index, s in sheets if s.placements}.values())


def _length(geometry: BaseGeometry) -> float:
    return 0.0 if geometry.is_empty else geometry.bounds[2] - geometry.bounds[0]
