"""From the inputs and flags of a command to one job."""

import logging
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from nest.cli.flags import JobFlags
from nest.cli.sources import Source
from nest.formats import Document, read_stock
from nest.model.errors import InputError
from nest.model.job import MILLIMETRES_IN, Job, clean_units
from nest.model.layout import Layout, Sheet
from nest.model.part import Part
from nest.model.stock import Stock
from nest.model.units import factor_between, job_in, sheets_times
from nest.model.validate import about, shown
from nest.report.words import with_units

warn = logging.getLogger("nest").warning
# Stock outside these sizes suggests a mistake in units.
PLAUSIBLE_MILLIMETRES = (20.0, 30_000.0)
PLAUSIBLE_PARTS_ACROSS = 2000
DEFAULTS = {
    "objective": "min-material",
    "spacing": 0,
    "margin": 0,
    "cuts": "any",
    "stages": None,
    "max_pieces": None,
    "setup_cost": 0,
}


def gather(sources: list[Source], flags: JobFlags, lock: bool = False) -> Document:
    """The job, and the layout to go on from if an input is one."""
    options, inputs = flags.read_options(), [source.name for source in sources]
    names, assumed = [*inputs, *(flags.stock or [])], options.assume_units
    documents = [source.read(options) for source in sources]
    documents += [Document(read_stock(name, options)) for name in flags.stock or ()]
    stated = [job if job.units else job_in(job, assumed) for job, _, _ in documents]
    units = clean_units(flags.units, "--units") or _common_units(names, stated)
    for name, job in zip(names, stated, strict=True):
        if units and not job.units:
            warn("%s states no units, so %s is taken. --assume-units changes that.", name, units)
    jobs = [job_in(job, units) for job in stated]
    layouts = [k for k, document in enumerate(documents[: len(inputs)]) if document.layout]
    job = _merged(inputs, jobs[: len(inputs)], flags.job_changes(units), layouts[:1])
    for name, rack in zip(names[len(inputs) :], jobs[len(inputs) :], strict=True):
        job = _with_stock_of(job, rack, Path(name).stem)
    job = flags.applied_to_each(job)
    _warn_of_odd_stock(job)
    if len(layouts) > 1:
        warn("Only the first layout is continued from; the others give their parts and stock.")
    if not layouts:
        if lock:
            raise InputError("--lock: no input is a layout. Give the layout to add parts to.")
        return Document(job)
    saved = documents[layouts[0]].layout
    assert saved is not None
    sheets = sheets_times(saved, factor_between(stated[layouts[0]].units, units))
    return Document(job, Layout(job, _on_stock_of(job, saved, sheets, lock), saved.unplaced))


def _common_units(inputs: list[str], jobs: list[Job]) -> str | None:
    first_with = {job.units: name for name, job in zip(inputs, jobs, strict=True) if job.units}
    if len(first_with) > 1:
        found = ", ".join(f"{name} is in {units}" for units, name in first_with.items())
        raise InputError(f"the inputs differ in units: {found}. Choose one with --units.")
    return next(iter(first_with), None)


def _merged(inputs: list[str], jobs: list[Job], changes: dict[str, Any], placed: list[int]) -> Job:
    """The parts of the inputs listed in `placed` keep their names."""
    if len(jobs) == 1:
        with about(inputs[0]):
            return replace(jobs[0], **changes) if changes else jobs[0]
    settings: dict[str, Any] = {"parts_in_holes": all(job.parts_in_holes for job in jobs)}
    for field, default in DEFAULTS.items():
        values = {getattr(job, field) for job in jobs} - {default}
        if len(values) > 1 and field not in changes:
            raise InputError(
                f"the inputs differ in {field}. Give one for all with --{field.replace('_', '-')}."
            )
        settings[field] = values.pop() if values else default
    if "stock" not in changes:
        settings["stock"] = _joined_stock(jobs)
    names = [job.name for job in jobs if job.parts]
    name = names[0] if len(names) == 1 else None
    parts = _uniquely_named(inputs, jobs, placed)
    if not placed and any(part.drawing for part in parts):
        from nest.formats.drawings.parts import merged

        parts = merged(parts)
    with about(", ".join(inputs)):
        return Job(parts, name=name, units=jobs[0].units, **(settings | changes))


def _joined_stock(jobs: list[Job]) -> tuple[Stock, ...]:
    """An entry that several inputs have is the same stock, and counts once."""
    by_name: dict[str, Stock] = {}
    for stock in (stock for job in jobs for stock in job.stock):
        if by_name.setdefault(stock.name, stock) != stock:
            raise InputError(
                f"the inputs have different stock named {shown(stock.name)}. Rename one, or give "
                "the stock for all with --roll or --sheet."
            )
    return tuple(by_name.values())


def _with_stock_of(job: Job, rack: Job, stem: str) -> Job:
    """Remnants of two jobs may share a name; the second gets its file's name in front."""
    taken = {stock.name for stock in job.stock}
    added = [
        replace(stock, name=f"{stem}/{stock.name}") if stock.name in taken else stock
        for stock in rack.stock
        if stock not in job.stock
    ]
    return replace(job, stock=(*job.stock, *added))


def _uniquely_named(inputs: list[str], jobs: list[Job], placed: list[int]) -> list[Part]:
    """A name that several inputs use gets its input's name in front."""
    uses = Counter(part.name for job in jobs for part in job.parts)
    stems = [Path(name).stem for name in inputs]
    parts = []
    for index, (stem, job) in enumerate(zip(stems, jobs, strict=True)):
        prefix = stem if stems.count(stem) == 1 else f"{stem} {index + 1}"
        for part in job.parts:
            clashes = uses[part.name] > 1 and index not in placed
            parts.append(replace(part, name=f"{prefix}/{part.name}") if clashes else part)
    return parts


def _on_stock_of(job: Job, saved: Layout, sheets: list[Sheet], lock: bool) -> list[Sheet]:
    """Where a flag has replaced a sheet's stock, the sheet moves to stock of the same kind."""
    kinds = {stock.name: (stock.is_roll, stock.size_text()) for stock in saved.job.stock}
    moved = []
    for sheet in sheets:
        if lock:
            sheet = replace(
                sheet, placements=tuple(replace(p, locked=True) for p in sheet.placements)
            )
        is_roll, size = kinds[sheet.stock]
        alike = [
            stock for stock in job.stock if stock.is_roll == is_roll or stock.name == sheet.stock
        ]
        if alike:
            stock = max(alike, key=lambda s: (s.name == sheet.stock, s.size_text() == size))
            moved.append(replace(sheet, stock=stock.name))
        elif any(placement.locked for placement in sheet.placements):
            raise InputError(f"parts are locked on {shown(sheet.stock)}. Keep it in the stock.")
    return moved


def _warn_of_odd_stock(job: Job) -> None:
    largest = max((max(part.size) for part in job.parts), default=0.0)
    least, most = PLAUSIBLE_MILLIMETRES
    for stock in job.stock if job.parts else ():
        left, bottom, right, top = stock.bounds_within(0.0, own=False)
        size = top - bottom if stock.is_roll else stock.length or max(right - left, top - bottom)
        size = max(size, stock.width or 0.0)
        odd = job.units and not least <= size * MILLIMETRES_IN[job.units] <= most
        if odd or size > PLAUSIBLE_PARTS_ACROSS * largest:
            warn(
                "Stock %s is %s and the largest part %s long. Check the units.",
                shown(stock.name),
                stock.size_text(job.units),
                with_units(largest, job.units),
            )
