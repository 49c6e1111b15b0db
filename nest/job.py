"""What to cut and from what: frozen, and validated when made."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any, Literal

import shapely

from nest import limits, validate
from nest.errors import InputError, UnsupportedError
from nest.validate import Ring, about, shown

MILLIMETRES_IN = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
DEFAULT_ROTATIONS = (0.0, 90.0, 180.0, 270.0)
Points = Iterable[Iterable[float]]


def store(frozen: object, **fields: Any) -> None:
    """Set the fields of a frozen dataclass from its `__init__`."""
    vars(frozen).update(fields)


@dataclass(frozen=True, init=False, repr=False)
class Part:
    """A shape to cut, and how it may lie.

    Give `outline` (a shapely polygon, or `[x, y]` points with `holes` beside them), or `length`
    and `width` for the rectangle from (0, 0). Angles are degrees, counter-clockwise.
    """

    name: str
    outline: Ring | None
    holes: tuple[Ring, ...]
    length: float | None
    width: float | None
    quantity: int
    rotations: tuple[float, ...] | Literal["free"]
    tilt: float
    mirror: bool

    def __init__(
        self,
        name: str,
        outline: shapely.Polygon | Points | None = None,
        *,
        holes: Iterable[Points] = (),
        length: float | None = None,
        width: float | None = None,
        quantity: int = 1,
        rotations: Iterable[float] | Literal["free"] = DEFAULT_ROTATIONS,
        tilt: float = 0.0,
        mirror: bool = False,
    ) -> None:
        store(self, name=validate.text(name, "a part's name"))
        with about(f"part {shown(name)}"):
            store(
                self,
                quantity=validate.whole(quantity, "quantity"),
                rotations=clean_rotations(rotations),
                tilt=validate.number(tilt, "tilt", least=0, most=180),
                mirror=validate.flag(mirror, "mirror"),
                length=None if length is None else validate.positive(length, "length"),
                width=None if width is None else validate.positive(width, "width"),
            )
            self._take_rings(outline, validate.sequence(holes, "holes"))

    def _take_rings(self, outline: Any, holes: list[Any]) -> None:
        if outline is None:
            if self.length is not None and self.width is None:
                raise UnsupportedError(
                    "length alone makes a piece of bar, which is not supported yet. Add a width."
                )
            if self.length is None or self.width is None:
                raise InputError("it has no shape. Give an outline, or a length and a width.")
            if holes:
                raise InputError("holes need an outline. Give one in place of length and width.")
            corners = ((0.0, 0.0), (self.length, 0.0), (self.length, self.width), (0.0, self.width))
            store(self, outline=None, holes=(), _polygon=validate.polygon(corners, ()))
            return
        if self.length is not None or self.width is not None:
            raise InputError("it has both an outline and a length or width. Keep one of them.")
        if isinstance(outline, shapely.MultiPolygon) and len(outline.geoms) == 1:
            outline = outline.geoms[0]
        if isinstance(outline, shapely.Polygon):
            flat = shapely.force_2d(outline)
            outline, holes = flat.exterior, [*flat.interiors, *holes]
        elif isinstance(outline, shapely.Geometry) and not isinstance(outline, shapely.LineString):
            raise InputError(f"the outline is a {type(outline).__name__}. Give one Polygon a part.")
        outer = validate.ring(outline, "the outline")
        inner = tuple(validate.ring(hole, f"hole {n}") for n, hole in enumerate(holes, 1))
        if len(outer) + sum(map(len, inner)) > limits.PART_VERTICES:
            raise InputError(
                f"its rings have more than {limits.PART_VERTICES:,} points, which is the limit. "
                "Export its curves with a coarser tolerance."
            )
        store(self, outline=outer, holes=inner, _polygon=validate.polygon(outer, inner))

    @property
    def polygon(self) -> shapely.Polygon:
        """The part as the job gives it, holes included."""
        polygon: shapely.Polygon = vars(self)["_polygon"]
        return polygon

    @property
    def area(self) -> float:
        """Area with the holes left out."""
        return self.polygon.area

    @property
    def size(self) -> tuple[float, float]:
        """Length and width of the box around the unturned part."""
        left, bottom, right, top = self.polygon.bounds
        return right - left, top - bottom

    def __repr__(self) -> str:
        length, width = self.size
        return f"<Part {self.name!r}: {length:g} x {width:g}, quantity {self.quantity}>"


def clean_rotations(rotations: object) -> tuple[float, ...] | Literal["free"]:
    if isinstance(rotations, str):
        if rotations.strip().lower() != "free":
            raise InputError(
                f'rotations must be "free" or a list of angles, not {shown(rotations)}.'
            )
        return "free"
    angles = validate.sequence(rotations, "rotations")
    if not angles:
        raise InputError("rotations is empty. Give [0] for a part that may not turn.")
    if len(angles) > limits.ANGLES:
        raise InputError(f'rotations lists more than {limits.ANGLES:,} angles. Give "free".')
    return tuple(validate.number(a, "an angle in rotations", least=-1e6, most=1e6) for a in angles)


def clean_units(units: object, field: str = "units") -> str | None:
    if units is None:
        return None
    if not isinstance(units, str) or units.strip().lower() not in MILLIMETRES_IN:
        raise InputError(f"{field} must be mm, cm, m or in, not {shown(units)}.")
    return units.strip().lower()


@dataclass(frozen=True, init=False)
class Stock:
    """A roll: `width` across, from x = 0, as long as needed.

    `cost` is the price of one unit of length, by default the width.
    """

    name: str
    width: float
    quantity: int | None
    cost: float | None

    def __init__(
        self, name: str, *, width: float, quantity: int | None = None, cost: float | None = None
    ) -> None:
        store(self, name=validate.text(name, "a stock's name"))
        with about(f"stock {shown(name)}"):
            store(
                self,
                width=validate.positive(width, "width"),
                quantity=None if quantity is None else validate.whole(quantity, "quantity"),
                cost=None if cost is None else validate.number(cost, "cost", least=0),
            )


@dataclass(frozen=True, init=False, repr=False)
class Job:
    """Parts, stock and the rules between them. Every length is in `units`."""

    parts: tuple[Part, ...]
    stock: tuple[Stock, ...]
    name: str | None
    units: str | None
    spacing: float
    margin: float
    parts_in_holes: bool

    def __init__(
        self,
        parts: Iterable[Part],
        stock: Stock | Iterable[Stock] = (),
        *,
        name: str | None = None,
        units: str | None = None,
        spacing: float = 0.0,
        margin: float = 0.0,
        parts_in_holes: bool = True,
    ) -> None:
        store(
            self,
            parts=validate.instances(parts, Part, "parts"),
            stock=validate.instances(stock, Stock, "stock"),
            name=None if name in (None, "") else validate.text(name, "name"),
            units=clean_units(units),
            spacing=validate.number(spacing, "spacing", least=0),
            margin=validate.number(margin, "margin", least=0),
            parts_in_holes=validate.flag(parts_in_holes, "parts_in_holes"),
        )
        if not self.parts:
            raise InputError("parts is empty. A job needs at least one part.")
        _refuse_duplicates("parts", [part.name for part in self.parts])
        _refuse_duplicates("stock entries", [each.name for each in self.stock])
        _refuse_oversized(self.parts)
        if len(self.stock) > 1:
            raise UnsupportedError(
                "stock: more than one entry is not supported yet. Keep one roll."
            )

    @cached_property
    def _parts_by_name(self) -> dict[str, Part]:
        return {part.name: part for part in self.parts}

    def part(self, name: str) -> Part:
        """The part of this name."""
        if name not in self._parts_by_name:
            raise InputError(f"the job has no part {shown(name)}.")
        return self._parts_by_name[name]

    def save(self, path: str | PathLike[str]) -> None:
        """Write a `nest-job/1` file."""
        from nest.formats import write_job

        write_job(self, path)

    def __repr__(self) -> str:
        count = sum(part.quantity for part in self.parts)
        return f"<Job {self.name!r}: {count} parts of {len(self.parts)} types>"


def _refuse_duplicates(things: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {things} have the name {shown(name)}. Rename all but one.")


def _refuse_oversized(parts: tuple[Part, ...]) -> None:
    vertices = [int(shapely.get_num_coordinates(part.polygon)) for part in parts]
    placed_vertices = sum(n * part.quantity for n, part in zip(vertices, parts, strict=True))
    validate.require_few_points(sum(vertices))
    most = max(parts, key=lambda part: part.quantity)
    sizes = [
        (len(parts), limits.PART_TYPES, "types of part"),
        (
            sum(part.quantity for part in parts),
            limits.PARTS,
            f"parts (the quantity of {shown(most.name)} is {most.quantity:,})",
        ),
        (placed_vertices, limits.PLACED_VERTICES, "points in all copies of its parts"),
    ]
    for size, limit, things in sizes:
        if size > limit:
            raise InputError(f"the job has {size:,} {things}; the limit is {limit:,}. Split it.")
