"""Files in and out. An input's format follows its content, an output's its extension."""

from collections.abc import Callable, Collection
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from nest.check import check
from nest.errors import InputError, InvalidLayoutError, OutputError
from nest.formats import esicup, jagua, json_fields, nest_json
from nest.formats.output import require_writable, write_bytes
from nest.formats.text import read_text
from nest.job import Job
from nest.layout import Layout
from nest.report.plot import png_of
from nest.report.svg import svg_of
from nest.validate import about, shown

FilePath = str | PathLike[str]
READABLE = "nest reads its own JSON, jagua-rs JSON and ESICUP XML."
JOB_SUFFIXES = (".json",)
LAYOUT_WRITERS: dict[str, Callable[[Layout], bytes]] = {
    ".json": lambda layout: _json_bytes(nest_json.layout_json(layout)),
    ".svg": lambda layout: svg_of(layout).encode(),
    ".png": png_of,
}


class Document(NamedTuple):
    """What a file holds: always a job, and a layout of it if it is a layout file."""

    job: Job
    layout: Layout | None = None
    stated_utilization: float | None = None


def read(path: FilePath) -> Job:
    """The job in a nest JSON, jagua-rs JSON or ESICUP XML file; of a layout file, its job."""
    return read_document(path).job


def read_layout(path: FilePath) -> Layout:
    """The layout in a `nest-layout/1` file, valid or not."""
    return layout_in(read_document(path), path)


def layout_in(document: Document, path: FilePath) -> Layout:
    if document.layout is None:
        raise InputError(f"{path}: this is a job, not a layout. Make a layout with `nest solve`.")
    return document.layout


def read_document(path: FilePath) -> Document:
    file = _as_path(path)
    with about(str(file)):
        if file.suffix.lower() in (".dxf", ".dwg", ".svg", ".csv", ".xlsx", ".png", ".pdf"):
            raise InputError(f"{file.suffix} files are not read. {READABLE}")
        text = read_text(file)
        first = text.lstrip()[0]
        if first == "<":
            return Document(esicup.job_from(text))
        if first != "{":
            raise InputError(f"it starts with {shown(text.lstrip()[:20])}, not {{ or <. {READABLE}")
        value = json_fields.parse(text)
        if "sheets" in value or str(value.get("format")).startswith("nest-layout"):
            layout, stated = nest_json.layout_from(value)
            return Document(layout.job, layout, stated)
        if "items" in value and "format" not in value:
            return Document(jagua.job_from(value))
        return Document(nest_json.job_from(value))


def write_job(job: Job, path: FilePath) -> None:
    write_bytes(output_path(path, JOB_SUFFIXES), _json_bytes(nest_json.job_json(job)))


def write_layout(layout: Layout, path: FilePath) -> None:
    file = output_path(path, LAYOUT_WRITERS)
    if faults := check(layout):
        more = f", and {len(faults) - 1} more" if len(faults) > 1 else ""
        raise InvalidLayoutError(
            f"{file} is not written, as the layout is not valid: {faults[0]}{more}. "
            "The polish method repairs small overlaps."
        )
    write_bytes(file, LAYOUT_WRITERS[file.suffix.lower()](layout))


def output_path(path: FilePath, suffixes: Collection[str]) -> Path:
    """`path`, if it has one of these extensions and can be written."""
    file = _as_path(path)
    if file.suffix.lower() not in suffixes:
        raise OutputError(f"{file}: the extension picks the format. Use {', '.join(suffixes)}.")
    require_writable(file)
    return file


def _as_path(path: object) -> Path:
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"expected a file's path, not {shown(path)}.")
    return Path(path)


def _json_bytes(value: json_fields.Json) -> bytes:
    return (json_fields.dumped(value) + "\n").encode()
