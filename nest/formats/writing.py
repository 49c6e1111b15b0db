"""Picks the writer for a file by its extension."""

from collections.abc import Collection
from pathlib import Path

from nest.check import check
from nest.formats import jagua_out, json_fields, nest_json
from nest.formats.lists.csv_out import placements_csv
from nest.formats.output import FilePath, as_path, require_writable, write_bytes
from nest.model.errors import InvalidLayoutError, OutputError
from nest.model.job import Job
from nest.model.layout import Layout, copies_in
from nest.report.picture import Picture, picture_of
from nest.report.plot import picture_for, png_of
from nest.report.scene import Page, pages_of, preview_of, scene_of
from nest.report.svg import svg_of
from nest.report.svg_picture import svg_of_picture

JOB_SUFFIXES = (".json",)
PICTURE_SUFFIXES = (".svg", ".png")
PLOTTER_SUFFIXES = (".hpgl", ".plt")
# These hold the whole layout, and are never split.
WHOLE_SUFFIXES = (".json", ".pdf", ".html", ".csv")
LAYOUT_SUFFIXES = (*WHOLE_SUFFIXES, ".dxf", *PICTURE_SUFFIXES, *PLOTTER_SUFFIXES)
MOST_PARTS_DRAWN = 1_000_000


def write_job(job: Job, path: FilePath) -> None:
    write_bytes(output_path(path, JOB_SUFFIXES), json_bytes(nest_json.job_json(job)))


def write_preview(job: Job, path: FilePath) -> None:
    file, scene = output_path(path, PICTURE_SUFFIXES), preview_of(job)
    if file.suffix.lower() == ".svg" and not job.is_bars:
        write_bytes(file, svg_of(scene, True).encode())
    else:
        write_picture(picture_of(scene), file)


def write_picture(picture: Picture, path: FilePath) -> None:
    file = output_path(path, PICTURE_SUFFIXES)
    write_bytes(file, _painted(picture, file.suffix.lower()))


def write_layout(layout: Layout, path: FilePath, labels: bool | None, split: bool) -> list[Path]:
    file = output_path(path, LAYOUT_SUFFIXES)
    suffix = file.suffix.lower()
    require_format_for(layout.job, file)
    if faults := check(layout):
        more = f", and {len(faults) - 1} more" if len(faults) > 1 else ""
        raise InvalidLayoutError(
            f"{file} is not written, as the layout is not valid: {faults[0]}{more}. "
            "The polish method repairs small overlaps."
        )
    if suffix in WHOLE_SUFFIXES:
        write_bytes(file, _whole(layout, file))
        return [file]
    # A cutter knows nothing of counts, so its files have every sheet.
    each_copy = suffix != ".png" and not (suffix == ".svg" and layout.job.is_sawn)
    if each_copy and copies_in(layout).total() > MOST_PARTS_DRAWN:
        raise OutputError(
            f"{file}: it would hold over {MOST_PARTS_DRAWN:,} parts. Use .pdf or .csv."
        )
    pages = pages_of(layout, each_copy)
    files = {file: pages}
    if split and pages:
        digits = len(str(len(pages)))
        files = {
            file.with_stem(f"{file.stem}-{n:0{digits}}"): [page] for n, page in enumerate(pages, 1)
        }
    labels = suffix != ".dxf" if labels is None else labels
    for each, shown in files.items():
        write_bytes(each, _drawn(layout, shown, suffix, labels))
    return list(files)


def output_path(path: FilePath, suffixes: Collection[str]) -> Path:
    """`path`, if it has one of these extensions and can be written."""
    file = as_path(path)
    if file.suffix.lower() not in suffixes:
        raise OutputError(f"{file}: the extension picks the format. Use {', '.join(suffixes)}.")
    require_writable(file)
    return file


def require_format_for(job: Job, file: Path) -> None:
    """Raise if no layout of `job` can go into this file's format."""
    if job.is_bars and (file.suffix.lower() in (".dxf", *PLOTTER_SUFFIXES) or is_jagua(file)):
        raise OutputError(f"{file}: bars have no outlines to cut. Use .csv, .pdf or a picture.")
    if file.suffix.lower() in PLOTTER_SUFFIXES and not job.units:
        raise OutputError(
            f"{file}: a plotter needs the job's units. Give them with --assume-units."
        )
    if is_jagua(file) and len(job.stock) > 1 and any(stock.is_roll for stock in job.stock):
        raise OutputError(f"{file}: jagua-rs has one strip or else bins. Keep just one of the two.")


def is_jagua(file: Path) -> bool:
    return file.name.lower().endswith(".jagua.json")


def _whole(layout: Layout, file: Path) -> bytes:
    if file.suffix.lower() == ".pdf":
        from nest.report.pdf import pdf_of

        return pdf_of(layout)
    if file.suffix.lower() == ".html":
        from nest.report.page import html_of

        return html_of(layout).encode()
    if file.suffix.lower() == ".csv":
        return placements_csv(layout)
    return json_bytes((jagua_out if is_jagua(file) else nest_json).layout_json(layout))


def _painted(picture: Picture, suffix: str) -> bytes:
    return png_of(picture) if suffix == ".png" else svg_of_picture(picture).encode()


def _drawn(layout: Layout, pages: list[Page], suffix: str, labels: bool) -> bytes:
    if suffix == ".png":
        return png_of(picture_for(layout, pages, labels))
    scene = scene_of(layout, pages)
    if layout.job.is_bars:
        return _painted(picture_of(scene, labels), suffix)
    if suffix == ".svg":
        return svg_of(scene, labels).encode()
    if suffix == ".dxf":
        from nest.formats.drawings.dxf_out import dxf_of

        return dxf_of(scene, labels)
    from nest.formats.drawings.hpgl_out import hpgl_of

    return hpgl_of(scene, labels)


def json_bytes(value: json_fields.Json) -> bytes:
    return (json_fields.dumped(value) + "\n").encode()
