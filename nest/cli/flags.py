"""The flags that describe a job, and how their text is read."""

import re
from collections import Counter
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any

from typer import Argument, Option

from nest import validate
from nest.errors import InputError
from nest.formats.options import Length, ReadOptions
from nest.job import Job, Stock, clean_units
from nest.job.part import clean_rotations
from nest.validate import about, shown

Inputs = Annotated[
    list[str],
    Argument(
        metavar="INPUT...",
        help="DXF, SVG, CSV, xlsx, JSON or XML files, as FILE or FILE:QUANTITY; folders of "
        "drawings; or names from `nest datasets`.",
    ),
]
Roll = Annotated[
    list[str] | None, Option(metavar="WIDTH", help="A roll, in place of the job's stock.")
]
Sheets = Annotated[
    list[str] | None,
    Option(metavar="LENGTHxWIDTH[:QUANTITY]", help="Sheets, in place of the job's stock."),
]
StockFiles = Annotated[
    list[str] | None, Option(metavar="FILE", help="Add stock from a list, a drawing or a job file.")
]
EdgeMargins = Annotated[
    str | None,
    Option(metavar="EDGE=LENGTH,...", help="Wider margins, such as top=40,left=10, for clamps."),
]
Objective = Annotated[str | None, Option(metavar="NAME", help="min-material or max-value.")]
Sizes = Annotated[
    str | None, Option(metavar="SIZE:COUNT,...", help="Garments of each size, such as 36:2,38:1.")
]
OneWay = Annotated[bool, Option("--one-way", help="Garment pieces all point one way, for a nap.")]
Join = Annotated[str | None, Option(metavar="LENGTH", help="Close gaps up to this; 0.1 mm.")]
Tolerance = Annotated[str | None, Option(metavar="LENGTH", help="Of flattened curves; 0.05 mm.")]
Dpi = Annotated[float | None, Option(metavar="N", help="Pixels to the inch in an SVG; 96.")]
CutLayers = Annotated[str | None, Option(metavar="NAME,...", help="Cut these layers alone.")]
MarkLayers = Annotated[str | None, Option(metavar="NAME,...", help="Layers that are never holes.")]
IgnoreLayers = Annotated[str | None, Option(metavar="NAME,...", help="Layers to leave out.")]
Spacing = Annotated[str | None, Option(metavar="LENGTH", help="Least distance between parts.")]
Margin = Annotated[str | None, Option(metavar="LENGTH", help="Least distance to edges and flaws.")]
Rotations = Annotated[
    str | None, Option(metavar="ANGLES", help="For all parts: degrees such as 0,180, or free.")
]
Tilt = Annotated[
    float | None, Option(metavar="DEGREES", help="How far a part may stray from a listed angle.")
]
Units = Annotated[str | None, Option(metavar="UNIT", help="Convert the job to mm, cm, m or in.")]
AssumeUnits = Annotated[
    str | None, Option(metavar="UNIT", help="The units of inputs that state none.")
]

_SHEET = re.compile(r"([^x\u00d7*:]+)[x\u00d7*]([^x\u00d7*:]+)(?::\s*(-?\d{1,9})\s*)?", re.I)


@dataclass(frozen=True)
class JobFlags:
    roll: list[str] | None
    sheet: list[str] | None
    stock: list[str] | None
    edge_margins: str | None
    objective: str | None
    sizes: str | None
    spacing: str | None
    margin: str | None
    rotations: str | None
    tilt: float | None
    units: str | None
    assume_units: str | None
    one_way: bool
    join: str | None
    tolerance: str | None
    dpi: float | None
    cut_layers: str | None
    mark_layers: str | None
    ignore_layers: str | None

    @classmethod
    def among(cls, arguments: dict[str, Any]) -> "JobFlags":
        return cls(**{field.name: arguments[field.name] for field in fields(cls)})

    def read_options(self) -> ReadOptions:
        cut, mark, ignore = (
            [name.strip() for name in text.split(",")] if text else []
            for text in (self.cut_layers, self.mark_layers, self.ignore_layers)
        )
        units = clean_units(self.assume_units, "--assume-units")
        sizes = _sizes(self.sizes) if self.sizes else {}
        return ReadOptions(
            units, self.join, self.tolerance, self.dpi, cut, mark, ignore, sizes, self.one_way
        )

    def job_changes(self, units: str | None) -> dict[str, Any]:
        """The job's fields that the flags replace, in `units`."""
        changes: dict[str, Any] = {"objective": self.objective} if self.objective else {}
        for name, text in (("spacing", self.spacing), ("margin", self.margin)):
            if text is not None:
                with about(f"--{name}"):
                    changes[name] = validate.number(_length(text, units), "the length", least=0)
        with about("--sheet"):
            stock = [_sheet(text, units) for text in self.sheet or ()]
        with about("--roll"):
            widths = [_length(text, units) for text in self.roll or ()]
            stock += [Stock(f"roll {width:.10g}", width=width) for width in dict.fromkeys(widths)]
        return changes | ({"stock": stock} if stock else {})

    def applied_to_each(self, job: Job) -> Job:
        """`job` with the flags that change every part or every rectangular stock."""
        changes: dict[str, Any] = {}
        if self.tilt is not None:
            changes["tilt"] = validate.number(self.tilt, "--tilt", least=0, most=180)
        if self.rotations is not None:
            with about("--rotations"):
                changes["rotations"] = clean_rotations(_angles(self.rotations))
        if changes:
            job = replace(job, parts=tuple(replace(part, **changes) for part in job.parts))
        if self.edge_margins is not None:
            with about("--edge-margins"):
                entries = (entry.partition("=") for entry in self.edge_margins.split(","))
                margins = tuple(
                    (e.strip().lower(), _length(text, job.units)) for e, _, text in entries
                )
                stock = (s if s.outline else replace(s, margins=margins) for s in job.stock)
                job = replace(job, stock=tuple(stock))
        return job


def _sheet(text: str, units: str | None) -> Stock:
    found = _SHEET.fullmatch(text)
    if not found:
        raise InputError(
            f"{shown(text)} is no sheet size. Give one such as 2500x1250 or 96x48in:3."
        )
    width = _length(found[2], units)
    # A unit at the end stands for both lengths.
    unit = re.sub(r"^.*[\d.]", "", found[2]) if found[1].strip()[-1:] in "0123456789." else ""
    length = _length(found[1] + unit, units)
    quantity = int(found[3]) if found[3] else None
    return Stock(f"{length:.10g}x{width:.10g}", length=length, width=width, quantity=quantity)


def _length(text: str, units: str | None) -> float:
    return Length.of(text).to(units)


def _sizes(text: str) -> dict[str, int]:
    sizes = Counter[str]()
    for entry in text.split(","):
        found = re.fullmatch(r"\s*([^:]*?\S)\s*(?::\s*(\d{1,6})\s*)?", entry)
        if not found or ":" in found[1]:
            raise InputError(
                f"--sizes: {shown(entry)} is no size and count. Give such as 36:2,38:1."
            )
        sizes[found[1]] += int(found[2] or 1)
    return sizes


def _angles(text: str) -> object:
    try:
        return [float(angle) for angle in text.split(",")]
    except ValueError:
        return text
