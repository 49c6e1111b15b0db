"""From the uploads and the user's choices to the job."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from nest.formats.changes import JobChanges
from nest.formats.document import Document
from nest.formats.gathering import joined
from nest.model.errors import InputError
from nest.model.job import Job
from nest.model.layout import Layout
from nest.model.part import Part
from nest.page import machines, part_edits, setups
from nest.page.inputs import Inputs, Reading, options_of
from nest.page.remarks import Remark, remarks_caught
from nest.toolpaths.machine import Machine

warn = logging.getLogger("nest").warning
# The options of `nest.read` that the page sets. None of them names a file.
FLAGS = (
    *("units", "assume_units", "join", "tolerance", "dpi", "shared_edges", "bars"),
    *("tab", "column", "fill_down", "skip_rows", "decimal_mark"),
    *("sizes", "quantities", "one_way", "same_direction", "shrinkage", "folds", "repeat"),
)


@dataclass(frozen=True)
class Choices:
    """`roles` are by file and selector, and `edits` by part and field."""

    flags: Mapping[str, Any] = field(default_factory=dict)
    roles: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    edits: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    machine: machines.Choice = field(default_factory=dict)
    setup: Job | None = None
    # The trade of the parts, and the stock and rules of the files, when `setup` was chosen.
    for_trade: str | None = None
    in_place_of: Job | None = None


@dataclass(frozen=True)
class Project:
    """`parts` has those too that are left out. A `problem` keeps the job from being nested."""

    choices: Choices
    readings: list[Reading]
    trade: str
    setup: Job
    own_setup: Job | None = None
    parts: tuple[Part, ...] = ()
    origins: Mapping[str, str] = field(default_factory=dict)
    job: Job | None = None
    machine: Machine | None = None
    saved: Layout | None = None
    problem: str = ""
    remarks: list[Remark] = field(default_factory=list)


def project_of(
    inputs: Inputs, choices: Choices, remembered: setups.Remembered, strict: bool = True
) -> Project:
    """A choice that does not suit the files raises if `strict`, and else gives a `problem`."""
    options = options_of(choices.flags, inputs.folder)
    readings = inputs.read(choices.flags, choices.roles)
    read = [(str(each.path), each.document) for each in readings if each.document]
    units, whole, problem = units_of(choices, readings), Document(Job([])), ""
    with remarks_caught() as remarks:
        try:
            whole = joined(read, options, JobChanges(), units, False) if read else whole
        except InputError as error:
            problem = str(error)
        base = whole.job
        units = base.units if base.parts else units or (choices.setup or base).units
        parts = tuple(_edited(part, choices, units) for part in base.parts)
        trade = setups.trade_of(parts, any(each.pattern for each in readings))
        own = setups.setup_of(base)
        own_setup = own if own != Job([], units=own.units) else None
        setup = _setup(choices, own_setup, trade, parts, units, remembered)
        project = Project(choices, readings, trade, setup, own_setup, parts, whole.origins)
        project = replace(project, saved=whole.layout, problem=problem, remarks=remarks)
        wanted = [p for p in parts if not part_edits.is_left_out(choices.edits.get(p.name, {}))]
        machine = machines.machine_of(choices.machine)
        if not wanted:
            return project
        try:
            job = replace(setup, parts=tuple(wanted), name=base.name, groups=base.groups)
            # Once more, for the options that act on the stock, and the warnings about it.
            job = joined([("job", Document(job))], options, JobChanges(), units, False).job
        except InputError as error:
            if strict:
                raise
            return replace(project, problem=str(error))
        return _for_machine(replace(project, job=job), job, machine)


def _edited(part: Part, choices: Choices, units: str | None) -> Part:
    try:
        return part_edits.edited(part, choices.edits.get(part.name, {}), units)
    except InputError as error:
        warn("An earlier change does not suit the part as it is now: %s", error)
        return part


def _for_machine(project: Project, job: Job, machine: Machine | None) -> Project:
    if machine is None or job.is_sawn or project.trade == "fabric":
        return project
    if not job.units:
        warn("The files state no units, so the machine is not used. Choose the job's units.")
        return project
    if project.choices.setup is None and project.own_setup is None:
        setup = machines.with_room(project.setup, job, machine)
        job = replace(job, spacing=setup.spacing, margin=setup.margin)
        project = replace(project, setup=setup, job=job)
    try:
        return replace(project, job=machine.prepare(job), machine=machine)
    except InputError as error:
        return replace(project, machine=machine, problem=str(error))


def units_of(choices: Choices, readings: list[Reading]) -> str | None:
    """As chosen; else None for the files' own, or millimetres if they differ."""
    assumed = choices.flags.get("assume_units")
    stated = {each.document.job.units or assumed for each in readings if each.document} - {None}
    return choices.flags.get("units") or ("mm" if len(stated) > 1 else None)


def _setup(
    choices: Choices,
    own: Job | None,
    trade: str,
    parts: Sequence[Part],
    units: str | None,
    remembered: setups.Remembered,
) -> Job:
    """That chosen on the page, or else the files' own, the last of the trade, or the usual one."""
    chosen = choices.setup
    # One that was chosen before there were parts is a flat one.
    suits = choices.for_trade == trade if choices.for_trade else trade != "bar"
    if parts and not (suits and _is_same(own, choices.in_place_of)):
        chosen = None
    usual = remembered.setup(trade) or setups.usual_stock(trade, units or "mm", parts)
    if not parts:
        return setups.in_units(chosen or usual, units or (chosen or usual).units)
    if own and not chosen:
        return own if own.stock else replace(own, stock=setups.in_units(usual, units).stock)
    return setups.in_units(chosen or usual, units)


def _is_same(setup: Job | None, other: Job | None) -> bool:
    """But for the units."""
    if setup is None or other is None or setup.units == other.units:
        return setup == other
    return [each.name for each in setup.stock] == [each.name for each in other.stock]
