"""Picks the reader for a file. Those with heavy libraries are imported when they are needed."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nest.formats import esicup, jagua, json_fields, nest_json
from nest.formats.options import ReadOptions
from nest.formats.output import FilePath, as_path
from nest.formats.text import read_text
from nest.formats.xml_text import parse_xml
from nest.model.errors import InputError
from nest.model.job import Job
from nest.model.layout import Layout
from nest.model.stock import Stock
from nest.model.units import job_in
from nest.model.validate import about, shown

DRAWINGS, LISTS = (".dxf", ".svg"), (".csv", ".tsv", ".xlsx", ".xlsm")
READABLE = "nest reads DXF, SVG, CSV, xlsx, its own JSON, jagua-rs JSON and ESICUP XML."
# For files that are often brought but cannot be read: the format to save them in.
SAVE_AS = dict.fromkeys([".dwg", ".step", ".stp", ".igs", ".iges", ".sldprt", ".plt"], "DXF")
SAVE_AS |= dict.fromkeys([".pdf", ".ai", ".eps", ".cdr", ".svgz"], "SVG or DXF")
SAVE_AS |= dict.fromkeys([".xls", ".ods", ".numbers"], "xlsx or CSV")
_SIGNATURES = {b"AC10": ".dwg", b"%PDF": ".pdf", b"\xd0\xcf\x11\xe0": ".xls"}


class Document(NamedTuple):
    """What a file holds: always a job, and a layout of it if it is a layout file."""

    job: Job
    layout: Layout | None = None
    stated_utilization: float | None = None


def read(
    path: FilePath,
    *,
    assume_units: str | None = None,
    join: str | float | None = None,
    tolerance: str | float | None = None,
    dpi: float | None = None,
    cut_layers: Iterable[str] = (),
    mark_layers: Iterable[str] = (),
    ignore_layers: Iterable[str] = (),
    sizes: Mapping[str, int] | None = None,
    one_way: bool = False,
) -> Job:
    """The job in any readable file; of a layout file, its job. The options are the command's."""
    options = ReadOptions(
        assume_units,
        join,
        tolerance,
        dpi,
        cut_layers,
        mark_layers,
        ignore_layers,
        sizes or {},
        one_way,
    )
    job = read_document(path, options).job
    return job if job.units else job_in(job, options.assume_units)


def read_layout(path: FilePath) -> Layout:
    """The layout in a `nest-layout/1` file, valid or not."""
    return layout_in(read_document(path), path)


def layout_in(document: Document, path: FilePath) -> Layout:
    if document.layout is None:
        raise InputError(f"{path}: this is a job, not a layout. Make a layout with `nest solve`.")
    return document.layout


def read_stock(path: FilePath, options: ReadOptions) -> Job:
    """A job with the stock of a list or a job file. Each shape in a drawing is a free remnant."""
    file = as_path(path)
    if file.suffix.lower() in LISTS:
        from nest.formats.lists.rows import Listing

        with about(str(file)):
            return Listing(file, options, partial(_drawing, options)).stock()
    job = read_document(file, options).job
    if file.suffix.lower() in DRAWINGS:
        stock = [Stock(p.name, p.polygon, quantity=p.quantity, cost=0).squared() for p in job.parts]
        return Job([], stock, units=job.units)
    if not job.stock:
        raise InputError(
            f"{file}: it has no stock. Give a stock list, a drawing or a job with stock."
        )
    return job


def read_document(path: FilePath, options: ReadOptions | None = None) -> Document:
    file, options = as_path(path), options or ReadOptions()
    with about(str(file)):
        suffix = _true_suffix(file)
        if suffix in SAVE_AS:
            raise InputError(
                f"{suffix[1:].upper()} files are not read. Save it as {SAVE_AS[suffix]}."
            )
        if suffix == ".dxf":
            from nest.formats.drawings.dxf_in import read_dxf

            return Document(read_dxf(file, options))
        text = "" if suffix in LISTS else read_text(file).lstrip()
        if text.startswith("{"):
            return _from_json(json_fields.parse(text))
        if text.startswith("<"):
            return Document(_from_xml(text, file, options))
        if suffix not in (*LISTS, ".txt"):
            raise InputError(f"it starts with {shown(text[:20])}, not {{ or <. {READABLE}")
        from nest.formats.lists.rows import Listing

        return Document(Listing(file, options, partial(_drawing, options)).parts())


def _drawing(options: ReadOptions, path: Path) -> Job:
    return read_document(path, options).job


def _true_suffix(file: Path) -> str:
    """A file that was only renamed is told by its first bytes."""
    try:
        if file.is_file():
            with file.open("rb") as stream:
                return _SIGNATURES.get(stream.read(4), file.suffix.lower())
    except OSError:
        pass  # Reading it gives the reason.
    return file.suffix.lower()


def _from_json(value: json_fields.Json) -> Document:
    if "sheets" in value or str(value.get("format")).startswith("nest-layout"):
        layout, stated = nest_json.layout_from(value)
        return Document(layout.job, layout, stated)
    if "orders" in value and "rolls" in value:
        raise InputError("it holds a corrugator's orders. Give it to `nest corrugator`.")
    if "items" in value and "format" not in value:
        return Document(jagua.job_from(value))
    return Document(nest_json.job_from(value))


def _from_xml(text: str, file: Path, options: ReadOptions) -> Job:
    root = parse_xml(text)
    if root.tag.rpartition("}")[2] != "svg":
        return esicup.job_from(root)
    from nest.formats.drawings.svg_in import read_svg

    return read_svg(root, file, options)
