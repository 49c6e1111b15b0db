"""The command that does what the page does."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from nest.formats.document import Document
from nest.formats.gathering import joined, split_options
from nest.model.errors import InputError
from nest.model.job import Job
from nest.page.project import Project, units_of
from nest.page.remarks import remarks_caught
from nest.page.setups import size_name

RULES = ("objective", "spacing", "margin", "cuts", "stages", "max_pieces", "setup_cost")
MOST_FILES_NAMED = 12


def words_for_job(project: Project) -> list[str] | None:
    """The user's own files and flags, if they are found to give this very job."""
    job, readings = project.job, [each for each in project.readings if each.document]
    layers = [each.layers for each in readings if each.reports] or [{}]
    selectors = [name for names in layers[0].values() for name in names]
    if job is None or project.saved or len(readings) > MOST_FILES_NAMED:
        return None
    if any(each != layers[0] for each in layers) or any("," in name for name in selectors):
        return None
    flags = {**project.choices.flags, **layers[0], **_setup_flags(project)}
    units, names, read = units_of(project.choices, readings), [], []
    for reading in readings:
        assert reading.document
        times, document = _with_quantity(reading.document, project)
        name = f"./{reading.path.name}" if reading.path.name[0] == "-" else reading.path.name
        names.append(name + f":{times}" * (times > 1))
        read.append((str(reading.path), document))
    flags.pop("units", None)
    with remarks_caught(), suppress(InputError):
        found = joined(read, *split_options(flags), units, False).job
        if (project.machine.prepare(found) if project.machine else found) == job:
            return [*names, *flag_words(flags | {"units": units})]
    return None


def flag_words(flags: Mapping[str, Any]) -> list[str]:
    words = []
    for name, value in flags.items():
        flag = "--" + name.replace("_", "-")
        if name == "quantities":
            flag, value = "--piece", [f"{piece}={count}" for piece, count in value.items()]
        if isinstance(value, Mapping):
            value = ",".join(f"{key}:{count}" for key, count in value.items())
        if name.endswith("_layers"):
            value = ",".join(value)
        if value is True:
            words.append(flag)
        elif value is not None:
            for each in value if isinstance(value, list) else [value]:
                words += [flag, f"{each:.15g}" if isinstance(each, float) else str(each)]
    return words


def command_line(words: list[str]) -> str:
    words = ["nest", "solve", *words]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _setup_flags(project: Project) -> dict[str, Any]:
    setup, own = project.setup, project.own_setup or Job([])
    flags: dict[str, Any] = {}
    for stock in setup.stock if setup.stock != own.stock else ():
        kind = "roll" if stock.is_roll else "bar" if stock.is_bar else "sheet"
        count = f":{stock.quantity}" if stock.quantity else ""
        flags.setdefault(kind, []).append(size_name(stock).removeprefix(f"{kind} ") + count)
    return flags | {n: getattr(setup, n) for n in RULES if getattr(setup, n) != getattr(own, n)}


def _with_quantity(document: Document, project: Project) -> tuple[int, Document]:
    """A file's one part with the quantity that was typed, as FILE:QUANTITY gives it."""
    part, *others = document.job.parts or [None]
    if part and not others and part.quantity == 1:
        times = project.choices.edits.get(part.name, {}).get("quantity") or 1
        job = replace(document.job, parts=(replace(part, quantity=times),))
        return times, document._replace(job=job)
    return 1, document
