"""All that the page shows. It lives in the server, so a reload loses nothing."""

import shutil
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from nest.formats import merging
from nest.formats.reading import files_named, stock_document
from nest.model import validate
from nest.model.errors import InputError, NestError
from nest.model.job import Job
from nest.model.layout import Layout, notes_of, with_notes
from nest.model.units import job_in
from nest.model.validate import shown
from nest.page import cells, downloads, machines, part_edits, setups
from nest.page.examples import EXAMPLES
from nest.page.inputs import Inputs, options_of
from nest.page.nesting import Nesting
from nest.page.project import FLAGS, Choices, project_of
from nest.page.remarks import remarks_caught
from nest.page.roles import ROLES
from nest.page.uploads import Uploads
from nest.report.words import with_units
from nest.solve.core.options import DEFAULT_SECONDS

POLISH_SECONDS = 10.0


class Workspace:
    """Its changes are made under `lock`. One that raises leaves everything as it was."""

    def __init__(self, root: Path) -> None:
        self.lock = threading.Lock()
        self.nesting = Nesting()
        self.uploads, self.remembered = Uploads(root), setups.Remembered()
        self.inputs = Inputs(self.uploads.folder)
        self.project = project_of(self.inputs, Choices(), self.remembered)
        with suppress(NestError, TypeError, AttributeError):  # The settings may be damaged.
            choices = Choices(machine=self.remembered.values.get("machine", {}))
            self.project = project_of(self.inputs, choices, self.remembered)
        self.revision = self.seed = 0
        self.notices: list[str] = []

    def close(self) -> None:
        self.nesting.close()

    @property
    def seconds(self) -> float:
        kept = self.remembered.values.get("seconds")
        return float(kept) if isinstance(kept, int | float) and kept > 0 else DEFAULT_SECONDS

    def add_files(self, names: list[str], use: str = "parts") -> None:
        """`use` is parts, stock, machine, or project, which takes the place of all else."""
        paths = [self.uploads.arrived(name) for name in dict.fromkeys(names)]
        try:
            tomls = [p for p in paths if use == "machine" or p.suffix.lower() == ".toml"]
            others = [path for path in paths if path not in tomls]
            if others and use == "stock":
                self._add_stock_from(others)
            elif others:
                self._add_parts_from(others, use == "project")
            for path in tomls:
                self._choose_machine(machines.from_file(path))
        finally:
            for path in paths:
                path.unlink(missing_ok=True)

    def remove_file(self, name: str) -> None:
        """A list takes its drawings with it."""
        if name not in self.inputs.versions:
            raise InputError(f"there is no file {shown(name)}.")
        named = set(self.inputs.named_by(name))
        self.inputs.remove(name)
        for each in named - {
            n for other in self.inputs.versions for n in self.inputs.named_by(other)
        }:
            self.inputs.remove(each)
        choices = self.project.choices
        gone = {part for part, file in self.project.origins.items() if Path(file).name == name}
        self._choose(
            strict=False,
            flags=choices.flags if self.inputs.versions else {},
            roles={file: roles for file, roles in choices.roles.items() if file != name},
            edits={part: edits for part, edits in choices.edits.items() if part not in gone},
        )

    def clear(self) -> None:
        for name in list(self.inputs.versions):
            self.inputs.remove(name)
        self.seed = 0
        self._choose_anew()

    def open_example(self, number: int) -> None:
        files = EXAMPLES[number].files()
        for file in files:
            shutil.copyfile(file, self.uploads.arrivals / file.name)
        self.add_files([file.name for file in files], "project")

    def set_flag(self, name: str, value: Any) -> None:
        if name not in FLAGS:
            raise InputError(f"there is no option {shown(name)}.")
        flags = {**self.project.choices.flags, name: value}
        self._choose(flags={k: v for k, v in flags.items() if v and not cells.is_blank(v)})

    def set_role(self, file: str, selector: str, role: str, everywhere: bool = False) -> None:
        if role not in ROLES:
            raise InputError(f"a role is cut, mark or ignore, not {shown(role)}.")
        roles = dict(self.project.choices.roles)
        for name in self.inputs.versions if everywhere else [file]:
            roles[name] = {**roles.get(name, {}), selector: role}
        self._choose(strict=False, roles=roles)

    def reset_roles(self, file: str) -> None:
        self._choose(strict=False, roles={**self.project.choices.roles, file: {}})

    def edit_parts(self, numbers: list[int], field: str, value: Any) -> None:
        edits, units = dict(self.project.choices.edits), self.project.setup.units
        for part in (self.project.parts[number] for number in numbers):
            edit = part_edits.edit_of(part, field, value, units)
            part_edits.edited(part, {field: edit}, units)  # Refuses a bad value.
            edits[part.name] = {**edits.get(part.name, {}), field: edit}
        self._choose(edits=edits)

    def set_rule(self, field: str, value: Any) -> None:
        self._set_up(setups.with_rule(self.project.setup, field, value))

    def edit_stock(self, index: int, field: str, value: Any) -> None:
        self._set_up(setups.with_stock_field(self.project.setup, index, field, value))

    def add_stock(self, kind: str) -> None:
        self._set_up(setups.with_more_stock(self.project.setup, kind))

    def remove_stock(self, index: int) -> None:
        setup = self.project.setup
        self._set_up(replace(setup, stock=setup.stock[:index] + setup.stock[index + 1 :]))

    def reset_setup(self) -> None:
        self.remembered.keep_setup(self.project.trade, None)
        self._choose(strict=False, setup=None)

    def set_machine(self, field: str, value: Any) -> None:
        choice, units = self.project.choices.machine, self.project.setup.units
        self._choose_machine(machines.with_field(choice, field, value, units))

    def set_seconds(self, value: Any) -> None:
        seconds = validate.positive(cells.number_in(value, "the time"), "the time")
        self.remembered.keep("seconds", seconds)
        self.revision += 1

    def run(self, polish: bool = False, anew: bool = False) -> None:
        if self.project.job is None or self.project.problem:
            errors = [each.error for each in self.project.readings if each.error]
            why = self.project.problem or (errors and "no file could be read. See the messages.")
            raise InputError(why or "there are no parts yet. Drop a drawing or a cut list here.")
        if polish and (self.nesting.layout is None or self.nesting.is_outdated):
            raise InputError("there is no layout of this job to polish. Press Nest.")
        self.nesting.require_idle()
        # The same seed would only repeat the last run.
        self.seed += self.nesting.layout is not None and not self.nesting.is_outdated
        options: dict[str, Any] = {"time_limit": self.seconds, "seed": self.seed}
        if polish:
            options = {"time_limit": min(self.seconds, POLISH_SECONDS), "method": "polish"}
        self.nesting.start(options, self.project.machine, anew)

    def download(
        self, suffix: str, labels: bool | None = None, split: bool = False, r12: bool = False
    ) -> tuple[str, bytes]:
        job, layout = self.project.job, self.nesting.layout
        if job is None:
            raise InputError("there is nothing to save yet. Add a file.")
        layout = layout if layout and layout.job is job else None
        options = {"labels": labels, "split": split} | ({"dxf_version": "R12"} if r12 else {})
        return downloads.download(job, layout, self.project.machine, suffix, options)

    def _add_parts_from(self, paths: list[Path], is_project: bool) -> None:
        names = [path.name for path in paths]
        earlier = [name for name in self.inputs.versions if name not in names]
        replaced = [name for name in names if name in self.inputs.versions]
        for path in paths:
            self.inputs.take(path)
        readings = self.inputs.read(self.project.choices.flags, self.project.choices.roles)
        read = [each for each in readings if each.path.name in names and each.document]
        has_layout = any(each.document and each.document.layout for each in read)
        if has_layout or (is_project and read):  # A layout file is a whole project.
            for name in earlier:
                self.inputs.remove(name)
            self.nesting.follow(None)
            self._choose_anew()
            self._open_saved()
            return
        racks = [each.path for each in read if each.document and not each.document.job.parts]
        if racks:
            self._add_stock_from(racks)
        for path in racks:
            self.inputs.remove(path.name)
        self._choose(strict=False)
        self.notices += [f"{name} took the place of the file of that name." for name in replaced]

    def _open_saved(self) -> None:
        saved, job = self.project.saved, self.project.job
        if saved and job:
            files = [each.document for each in self.project.readings if each.document]
            if len(files) == 1 and files[0].layout:
                saved = with_notes(
                    Layout(job, saved.sheets, saved.unplaced), notes_of(files[0].layout)
                )
            self.nesting.open(saved)

    def _add_stock_from(self, paths: list[Path]) -> None:
        setup = self.project.setup
        assumed = {"assume_units": self.project.choices.flags.get("assume_units")}
        with remarks_caught() as remarks:
            # The drawings that a stock list names have come with it.
            options = options_of(assumed | {"bars": setup.is_bars}, paths[0].parent)
            named = {file for path in paths for file in files_named(path, options)}
            for path in (each for each in paths if each not in named):
                rack = stock_document(path, options).job
                rack = job_in(job_in(rack, rack.units or options.assume_units), setup.units)
                setup = merging.with_stock_of(setup, rack, path.stem)
        self._set_up(setup)
        self.notices += [remark.text for remark in remarks]

    def _choose_machine(self, choice: machines.Choice) -> None:
        before = self.project.setup
        self._choose(machine=choice)
        self.remembered.keep("machine", choice or None)
        if self.project.job and self.project.machine:
            setup = machines.with_room(self.project.setup, self.project.job, self.project.machine)
            if setup != before:
                self._set_up(setup)
                spacing, margin = (
                    with_units(n, setup.units) for n in (setup.spacing, setup.margin)
                )
                self.notices.append(
                    f"For the machine's cut and leads, the spacing is now {spacing} "
                    f"and the margin {margin}."
                )

    def _choose_anew(self) -> None:
        self._choose(False, **vars(Choices(machine=self.project.choices.machine)))

    def _set_up(self, setup: Job) -> None:
        project = self.project
        trade = project.trade if project.parts else None
        self._choose(setup=setup, for_trade=trade, in_place_of=project.own_setup)
        if project.own_setup is None and setup.stock and setup.units:
            self.remembered.keep_setup(project.trade, setup)

    def _choose(self, strict: bool = True, **changes: Any) -> None:
        choices = replace(self.project.choices, **changes)
        project = project_of(
            self.inputs, choices, self.remembered, strict and not self.project.problem
        )
        if project.job == self.project.job:
            project = replace(project, job=self.project.job)
        self.project, self.notices = project, []
        self.revision += 1
        self.nesting.follow(project.job)
