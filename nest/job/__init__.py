"""What to cut and from what: frozen, and validated when made."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from os import PathLike

import shapely

from nest import limits, validate
from nest.errors import InputError, UnsupportedError
from nest.job.part import Part
from nest.job.stock import Flaw, Stock
from nest.validate import shown, store

__all__ = ["MILLIMETRES_IN", "Flaw", "Job", "Part", "Stock", "clean_units"]

MILLIMETRES_IN = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
OBJECTIVES = ("min-material", "max-value")


def clean_units(units: object, field: str = "units") -> str | None:
    if units is None:
        return None
    if not isinstance(units, str) or units.strip().lower() not in MILLIMETRES_IN:
        raise InputError(f"{field} must be mm, cm, m or in, not {shown(units)}.")
    return units.strip().lower()


@dataclass(frozen=True, init=False, repr=False)
class Job:
    """Parts, stock and the rules between them. Every length is in `units`.

    `min-material` places every part at the least cost; `max-value` fills the stock with the most
    value. A job with stock alone keeps remnants for later.
    """

    parts: tuple[Part, ...]
    stock: tuple[Stock, ...]
    name: str | None
    units: str | None
    objective: str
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
        objective: str = "min-material",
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
            objective=_clean_objective(objective),
            spacing=validate.number(spacing, "spacing", least=0),
            margin=validate.number(margin, "margin", least=0),
            parts_in_holes=validate.flag(parts_in_holes, "parts_in_holes"),
        )
        _refuse_duplicates("parts", [part.name for part in self.parts])
        _refuse_duplicates("stock entries", [each.name for each in self.stock])
        _refuse_oversized(self)
        for part in self.parts:
            _refuse_odd_quantities(part, self.objective)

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
        return f"<Job {self.name!r}: {len(self.parts)} types of part, {len(self.stock)} of stock>"


def _clean_objective(objective: object) -> object:
    if objective == "max-kits":
        raise UnsupportedError("the objective 'max-kits' is not supported yet. Use max-value.")
    if objective not in OBJECTIVES:
        raise InputError(f"objective must be {' or '.join(OBJECTIVES)}, not {shown(objective)}.")
    return objective


def _refuse_duplicates(things: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {things} have the name {shown(name)}. Rename all but one.")


def _refuse_odd_quantities(part: Part, objective: str) -> None:
    subject = f"part {shown(part.name)}"
    if objective == "min-material" and part.quantity is None and part.min_quantity is None:
        raise InputError(f"{subject}: an unlimited quantity needs a min_quantity. Add one, or 0.")
    if objective == "max-value" and part.min_quantity not in (None, 0, part.quantity):
        raise InputError(f"{subject}: max-value cannot promise a min_quantity. Remove it.")


def _refuse_oversized(job: Job) -> None:
    vertices = [int(shapely.get_num_coordinates(part.polygon)) for part in job.parts]
    copies = [part.needed if job.objective == "min-material" else 1 for part in job.parts]
    validate.require_few_points(sum(vertices) + sum(len(each.outline or ()) for each in job.stock))
    most = max(job.parts, key=lambda part: part.needed, default=None)
    mostly = f" ({most.needed:,} of {shown(most.name)})" if most else ""
    placed_vertices = sum(n * count for n, count in zip(vertices, copies, strict=True))
    sizes = [
        (len(job.parts), limits.PART_TYPES, "types of part"),
        (sum(copies), limits.PARTS, f"parts{mostly}"),
        (placed_vertices, limits.PLACED_VERTICES, "points in all copies of its parts"),
        (len(job.stock), limits.STOCK_ENTRIES, "stock entries"),
        (sum(len(each.flaws) for each in job.stock), limits.FLAWS, "flaws"),
    ]
    for size, limit, things in sizes:
        if size > limit:
            raise InputError(f"the job has {size:,} {things}; the limit is {limit:,}. Split it.")
