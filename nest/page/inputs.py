"""Reads each upload by itself, so that one bad file does not hide the others."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nest.formats.document import Document
from nest.formats.drawings.findings import DrawingReport, drawing_reports
from nest.formats.garments.reading import pattern_in
from nest.formats.gathering import split_options
from nest.formats.options import ReadOptions
from nest.formats.reading import DRAWINGS, files_named, read_document
from nest.model.errors import NestError
from nest.page.remarks import Remark, remarks_caught
from nest.page.roles import layer_options

if TYPE_CHECKING:
    from nest.formats.garments.pattern import GarmentPattern

# Read only on behalf of another file.
GRADE_RULES = ".rul"


@dataclass
class Reading:
    """`reports` are of the file itself, or of the drawings that it names."""

    path: Path
    layers: dict[str, list[str]]
    document: Document | None = None
    error: str = ""
    remarks: list[Remark] = field(default_factory=list)
    reports: list[DrawingReport] = field(default_factory=list)
    pattern: "GarmentPattern | None" = None


def options_of(flags: Mapping[str, Any], folder: Path) -> ReadOptions:
    return split_options({k: v for k, v in flags.items() if k != "units"} | {"within": folder})[0]


class Inputs:
    """A reading is kept until its file, a file that it needs, or an option changes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.versions: dict[str, int] = {}
        self.known: dict[str, Reading] = {}
        self.count = 0

    @property
    def tables(self) -> list[str]:
        return [name for name in self.versions if name.lower().endswith(GRADE_RULES)]

    def take(self, path: Path) -> None:
        path.replace(self.folder / path.name)
        self.versions[path.name] = self.count = self.count + 1

    def remove(self, name: str) -> None:
        if self.versions.pop(name, None):
            (self.folder / name).unlink(missing_ok=True)

    def named_by(self, name: str) -> list[str]:
        with remarks_caught():
            return [f.name for f in files_named(self.folder / name, options_of({}, self.folder))]

    def read(
        self, flags: Mapping[str, Any], roles: Mapping[str, Mapping[str, str]]
    ) -> list[Reading]:
        """A drawing that a list names is no input of its own."""
        named = {name: self.named_by(name) for name in self.versions}
        tables = self.tables
        helpers = {*tables, *(name for names in named.values() for name in names)}
        before, self.known = self.known, {}

        def reading(name: str, layers: dict[str, list[str]]) -> Reading:
            versions = [self.versions.get(each) for each in (name, *named[name], *tables)]
            key = repr((versions, flags, layers))
            self.known[key] = before.get(key) or _read(self.folder / name, flags, layers)
            return self.known[key]

        readings = []
        for name in (each for each in self.versions if each not in helpers):
            unaided = reading(name, {})
            rows = [row for report in unaided.reports for row in report.layers]
            layers = layer_options(rows, roles.get(name, {}))
            readings.append(reading(name, layers) if layers else unaided)
        return readings


def _read(path: Path, flags: Mapping[str, Any], layers: dict[str, list[str]]) -> Reading:
    reading, options = Reading(path, layers), options_of({**flags, **layers}, path.parent)
    with remarks_caught() as reading.remarks, drawing_reports() as reading.reports:
        try:
            reading.document = read_document(path, options)
        except NestError as error:
            reading.error = str(error)
        except Exception as error:  # Else this file would block every later change.
            reading.error = f"{path}: reading it failed, through a fault in nest: {error!r}"
            return reading
    parts = reading.document.job.parts if reading.document else ()
    if path.suffix.lower() in DRAWINGS and all(part.per_garment for part in parts):
        # Without the choices, which may be just what keeps the pattern from being read.
        with remarks_caught(), suppress(NestError):
            reading.pattern = pattern_in(path, options_of({}, path.parent))
    return reading
