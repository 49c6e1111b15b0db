"""From the inputs and flags of a command to one job."""

import logging
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from nest import datasets
from nest.cli.flags import JobFlags
from nest.errors import InputError
from nest.formats import Document, read_document
from nest.job import MILLIMETRES_IN, Job, Part, clean_units
from nest.report.scene import with_units
from nest.units import factor_between, job_in, layout_for
from nest.validate import about, shown

warn = logging.getLogger("nest").warning
# Stock outside these sizes suggests a mistake in units.
PLAUSIBLE_MILLIMETRES = (20.0, 30_000.0)
PLAUSIBLE_PARTS_ACROSS = 2000


def gather(inputs: list[str], flags: JobFlags) -> Document:
    """The job, and the layout to go on from if the only input is one."""
    assumed = clean_units(flags.assume_units, "--assume-units")
    documents = [_read(name) for name in inputs]
    jobs = [job if job.units else job_in(job, assumed) for job, _, _ in documents]
    units = clean_units(flags.units, "--units") or _common_units(inputs, jobs)
    for name, job in zip(inputs, jobs, strict=True):
        if units and not job.units:
            warn("%s states no units, so %s is taken. --assume-units changes that.", name, units)
    changes = flags.job_changes(units)
    job = _merged(inputs, [job_in(job, units) for job in jobs], changes)
    if part_changes := flags.part_changes():
        job = replace(job, parts=tuple(replace(part, **part_changes) for part in job.parts))
    _warn_of_odd_stock(job)
    saved = documents[0].layout
    if len(inputs) > 1 and any(document.layout for document in documents):
        warn("With several inputs, a layout gives only its parts and they are nested anew.")
    if len(inputs) > 1 or saved is None:
        return Document(job)
    return Document(job, layout_for(job, saved, factor_between(jobs[0].units, units)))


def _read(name: str) -> Document:
    path = Path(name)
    if name == path.stem and not _is_file(path):
        if name.lower() in datasets.names():
            return Document(datasets.load(name))
        if not path.is_dir():
            raise InputError(
                f"{name}: there is no such file or dataset. The datasets are "
                f"{', '.join(datasets.names())}."
            )
    return read_document(path)


def _is_file(path: Path) -> bool:
    try:
        return path.exists() and not path.is_dir()
    except OSError:
        return True  # Reading it gives the reason.


def _common_units(inputs: list[str], jobs: list[Job]) -> str | None:
    first_with = {job.units: name for name, job in zip(inputs, jobs, strict=True) if job.units}
    if len(first_with) > 1:
        found = ", ".join(f"{name} is in {units}" for units, name in first_with.items())
        raise InputError(f"the inputs differ in units: {found}. Choose one with --units.")
    return next(iter(first_with), None)


def _merged(inputs: list[str], jobs: list[Job], changes: dict[str, Any]) -> Job:
    if len(jobs) == 1:
        with about(inputs[0]):
            return replace(jobs[0], **changes) if changes else jobs[0]
    settings: dict[str, Any] = {"parts_in_holes": all(job.parts_in_holes for job in jobs)}
    for field, flag in (("stock", "--roll"), ("spacing", "--spacing"), ("margin", "--margin")):
        values = {getattr(job, field) for job in jobs if getattr(job, field)}
        if len(values) > 1 and field not in changes:
            raise InputError(f"the inputs differ in {field}. Give one for all with {flag}.")
        if values:
            settings[field] = values.pop()
    return Job(_uniquely_named(inputs, jobs), units=jobs[0].units, **(settings | changes))


def _uniquely_named(inputs: list[str], jobs: list[Job]) -> list[Part]:
    """A name that several inputs use gets its input's name in front."""
    uses = Counter(part.name for job in jobs for part in job.parts)
    stems = [Path(name).stem for name in inputs]
    parts = []
    for index, (stem, job) in enumerate(zip(stems, jobs, strict=True), 1):
        prefix = stem if stems.count(stem) == 1 else f"{stem} {index}"
        for part in job.parts:
            parts.append(
                replace(part, name=f"{prefix}/{part.name}") if uses[part.name] > 1 else part
            )
    return parts


def _warn_of_odd_stock(job: Job) -> None:
    largest = max(max(part.size) for part in job.parts)
    least, most = PLAUSIBLE_MILLIMETRES
    for stock in job.stock:
        odd = job.units and not least <= stock.width * MILLIMETRES_IN[job.units] <= most
        if odd or stock.width > PLAUSIBLE_PARTS_ACROSS * largest:
            warn(
                "Stock %s is %s wide and the largest part %s long. Check the units.",
                shown(stock.name),
                with_units(stock.width, job.units),
                with_units(largest, job.units),
            )
