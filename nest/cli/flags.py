"""The flags that describe a job, and how their text is read."""

import inspect
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass, replace
from functools import wraps
from typing import Annotated, Any

from typer import Argument, Option

from nest.formats.options import Length, ReadOptions
from nest.model import validate
from nest.model.errors import InputError
from nest.model.job import Job, clean_units
from nest.model.part import clean_rotations
from nest.model.stock import Stock
from nest.model.validate import about, shown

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
Bars = Annotated[
    list[str] | None, Option(metavar="LENGTH[:QUANTITY]", help="Bars, in place of the job's stock.")
]
Cuts = Annotated[str | None, Option(metavar="KIND", help="any, or guillotine for a panel saw.")]
Stages = Annotated[int | None, Option(metavar="N", help="Guillotine cuts in at most N stages.")]
MaxPieces = Annotated[int | None, Option(metavar="N", help="The most pieces on one bar.")]
SetupCost = Annotated[
    float | None, Option(metavar="COST", help="Of each pattern of bars; a bar costs its length.")
]
StockFiles = Annotated[
    list[str] | None, Option(metavar="FILE", help="Add stock from a list, a drawing or a job file.")
]
EdgeMargins = Annotated[
    str | None,
    Option(metavar="EDGE=LENGTH,...", help="Wider margins, such as top=40,left=10, for clamps."),
]
Objective = Annotated[
    str | None, Option(metavar="NAME", help="min-material, max-value or max-kits.")
]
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
Spacing = Annotated[
    str | None,
    Option("--spacing", "--kerf", metavar="LENGTH", help="Least distance between parts."),
]
Margin = Annotated[
    str | None,
    Option("--margin", "--trim", metavar="LENGTH", help="Least distance to edges and flaws."),
]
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
    roll: Roll = None
    sheet: Sheets = None
    bar: Bars = None
    stock: StockFiles = None
    objective: Objective = None
    spacing: Spacing = None
    margin: Margin = None
    edge_margins: EdgeMargins = None
    rotations: Rotations = None
    tilt: Tilt = None
    cuts: Cuts = None
    stages: Stages = None
    max_pieces: MaxPieces = None
    setup_cost: SetupCost = None
    units: Units = None
    assume_units: AssumeUnits = None
    sizes: Sizes = None
    one_way: OneWay = False
    join: Join = None
    tolerance: Tolerance = None
    dpi: Dpi = None
    cut_layers: CutLayers = None
    mark_layers: MarkLayers = None
    ignore_layers: IgnoreLayers = None

    def read_options(self) -> ReadOptions:
        cut, mark, ignore = (
            [name.strip() for name in text.split(",")] if text else []
            for text in (self.cut_layers, self.mark_layers, self.ignore_layers)
        )
        units = clean_units(self.assume_units, "--assume-units")
        sizes = _sizes(self.sizes) if self.sizes else {}
        return ReadOptions(
            units,
            self.join,
            self.tolerance,
            self.dpi,
            cut,
            mark,
            ignore,
            sizes,
            self.one_way,
            bool(self.bar),
        )

    def job_changes(self, units: str | None) -> dict[str, Any]:
        """The job's fields that the flags replace, in `units`."""
        changes: dict[str, Any] = {"cuts": "guillotine"} if self.stages else {}
        changes |= {"stages": None} if self.cuts == "any" else {}
        for name in ("objective", "cuts", "stages", "max_pieces", "setup_cost"):
            changes |= {} if getattr(self, name) is None else {name: getattr(self, name)}
        for name, alias in (("spacing", "kerf"), ("margin", "trim")):
            if (text := getattr(self, name)) is not None:
                with about(f"--{alias} or --{name}"):
                    changes[name] = validate.number(_length(text, units), "the length", least=0)
        with about("--sheet"):
            stock = [_sheet(text, units) for text in self.sheet or ()]
        with about("--roll"):
            widths = [_length(text, units) for text in self.roll or ()]
            stock += [Stock(f"roll {width:.10g}", width=width) for width in dict.fromkeys(widths)]
        with about("--bar"):
            stock += [_bar(text, units) for text in self.bar or ()]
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


def in_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each parameter that is a dataclass of flags as those flags."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in own.items() if is_dataclass(each.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def run(**given: Any) -> None:
        made = {
            name: group(**{k: given.pop(k) for k in members[name]})
            for name, group in groups.items()
        }
        command(**given, **made)

    flat = [
        each.replace(kind=each.KEYWORD_ONLY)
        for name, parameter in own.items()
        for each in members.get(name, {name: parameter}).values()
    ]
    vars(run)["__signature__"] = inspect.Signature(flat)
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run


def size_in(text: str, units: str | None) -> tuple[float, float, int | None]:
    """The length, width and quantity of such as 96x48in:3."""
    found = _SHEET.fullmatch(text)
    if not found:
        raise InputError(
            f"{shown(text)} is no sheet size. Give one such as 2500x1250 or 96x48in:3."
        )
    # A unit at the end stands for both lengths.
    unit = re.sub(r"^.*[\d.]", "", found[2]) if found[1].strip()[-1:] in "0123456789." else ""
    return (
        _length(found[1] + unit, units),
        _length(found[2], units),
        int(found[3]) if found[3] else None,
    )


def _sheet(text: str, units: str | None) -> Stock:
    length, width, quantity = size_in(text, units)
    return Stock(f"{length:.10g}x{width:.10g}", length=length, width=width, quantity=quantity)


def _bar(text: str, units: str | None) -> Stock:
    found = re.fullmatch(r"([^:]+)(?::\s*(-?\d{1,9})\s*)?", text)
    if not found:
        raise InputError(f"{shown(text)} is no bar. Give one such as 6000 or 6m:20.")
    length = _length(found[1], units)
    return Stock(f"bar {length:.10g}", length=length, quantity=int(found[2]) if found[2] else None)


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
