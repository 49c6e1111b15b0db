"""Picks the writer for a file by its extension."""

from collections.abc import Collection
from pathlib import Path

from nest.check import check
from nest.errors import InvalidLayoutError, OutputError
from nest.formats import jagua_out, json_fields, nest_json
from nest.formats.output import FilePath, as_path, require_writable, write_bytes
from nest.job import Job
from nest.layout import Layout
from nest.report.plot import png_of
from nest.report.scene import Scene, pages_of, preview_of, scene_of
from nest.report.svg import svg_of

JOB_SUFFIXES = (".json",)
PICTURE_SUFFIXES = (".svg", ".png")
PLOTTER_SUFFIXES = (".hpgl", ".plt")
LAYOUT_SUFFIXES = (".json", ".dxf", *PICTURE_SUFFIXES, *PLOTTER_SUFFIXES)


def write_job(job: Job, path: FilePath) -> None:
    write_bytes(output_path(path, JOB_SUFFIXES), _json_bytes(nest_json.job_json(job)))


def write_preview(job: Job, path: FilePath) -> None:
    file = output_path(path, PICTURE_SUFFIXES)
    write_bytes(file, _drawn(preview_of(job), file.suffix.lower(), True))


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
    if suffix == ".json":
        write_bytes(
            file, _json_bytes((jagua_out if _is_jagua(file) else nest_json).layout_json(layout))
        )
        return [file]
    # A cutter knows nothing of counts, so its files have every sheet.
    pages = pages_of(layout, each_copy=suffix != ".png")
    files = {file: pages}
    if split and pages:
        digits = len(str(len(pages)))
        files = {
            file.with_stem(f"{file.stem}-{n:0{digits}}"): [page] for n, page in enumerate(pages, 1)
        }
    labels = suffix != ".dxf" if labels is None else labels
    for each, shown in files.items():
        write_bytes(each, _drawn(scene_of(layout, shown), suffix, labels))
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
    if file.suffix.lower() in PLOTTER_SUFFIXES and not job.units:
        raise OutputError(
            f"{file}: a plotter needs the job's units. Give them with --assume-units."
        )
    if _is_jagua(file) and len(job.stock) > 1 and any(stock.is_roll for stock in job.stock):
        raise OutputError(f"{file}: jagua-rs has one strip or else bins. Keep just one of the two.")


def _is_jagua(file: Path) -> bool:
    return file.name.lower().endswith(".jagua.json")


def _drawn(scene: Scene, suffix: str, labels: bool) -> bytes:
    if suffix == ".svg":
        return svg_of(scene, labels).encode()
    if suffix == ".png":
        return png_of(scene, labels)
    if suffix == ".dxf":
        from nest.formats.drawings.dxf_out import dxf_of

        return dxf_of(scene, labels)
    from nest.formats.drawings.hpgl_out import hpgl_of

    return hpgl_of(scene, labels)


def _json_bytes(value: json_fields.Json) -> bytes:
    return (json_fields.dumped(value) + "\n").encode()
