"""The flags that describe a job, and how their text is read."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Argument, Option

from nest import validate
from nest.errors import InputError, UnsupportedError
from nest.job import Stock, clean_rotations
from nest.units import converted, factor_between
from nest.validate import about, shown

Inputs = Annotated[
    list[str],
    Argument(
        metavar="INPUT...",
        help="Files (nest JSON, jagua-rs JSON, ESICUP XML) or names from `nest datasets`.",
    ),
]
Roll = Annotated[
    list[str] | None, Option(metavar="WIDTH", help="A roll, in place of the job's stock.")
]
Sheets = Annotated[list[str] | None, Option(hidden=True)]
Sizes = Annotated[str | None, Option(hidden=True)]
Spacing = Annotated[str | None, Option(metavar="LENGTH", help="Least distance between parts.")]
Margin = Annotated[str | None, Option(metavar="LENGTH", help="Least distance to the stock's edge.")]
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

_LENGTH = re.compile(r'\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(mm|cm|m|in|")?\s*', re.I)


@dataclass(frozen=True)
class JobFlags:
    roll: list[str] | None
    sheet: list[str] | None
    sizes: str | None
    spacing: str | None
    margin: str | None
    rotations: str | None
    tilt: float | None
    units: str | None
    assume_units: str | None

    def job_changes(self, units: str | None) -> dict[str, Any]:
        """The job's fields that the flags replace, in `units`."""
        if self.sheet:
            raise UnsupportedError("--sheet: sheets are not supported yet. Use --roll WIDTH.")
        if self.sizes:
            raise UnsupportedError("--sizes: graded garment files are not read yet. Remove it.")
        changes: dict[str, Any] = {}
        for name, text in (("spacing", self.spacing), ("margin", self.margin)):
            if text is not None:
                with about(f"--{name}"):
                    changes[name] = validate.number(_length(text, units), "the length", least=0)
        if self.roll:
            with about("--roll"):
                widths = [_length(text, units) for text in self.roll]
                changes["stock"] = [Stock(f"roll {width:.10g}", width=width) for width in widths]
        return changes

    def part_changes(self) -> dict[str, Any]:
        """The fields of every part that the flags replace."""
        changes: dict[str, Any] = {}
        if self.tilt is not None:
            changes["tilt"] = validate.number(self.tilt, "--tilt", least=0, most=180)
        if self.rotations is not None:
            with about("--rotations"):
                changes["rotations"] = clean_rotations(_angles(self.rotations))
        return changes


def _length(text: str, units: str | None) -> float:
    found = _LENGTH.fullmatch(text)
    if not found:
        raise InputError(f"{shown(text)} is no length. Give a number such as 2.5, 2.5mm or 60in.")
    named = (found[2] or "").lower().replace('"', "in")
    if named and not units:
        raise InputError(
            f"{shown(text)} names a unit, but the job has none. Say which with --assume-units."
        )
    length: float = converted(float(found[1]), factor_between(named, units))
    return length


def _angles(text: str) -> object:
    try:
        return [float(angle) for angle in text.split(",")]
    except ValueError:
        return text
