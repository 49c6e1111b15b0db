"""The layout on the page: its runs, its changes by hand, and their undoing."""

import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from nest.check import check
from nest.model.errors import InputError
from nest.model.job import Job
from nest.model.layout import Layout, notes_of
from nest.page.runs import RunProcess, RunRequest
from nest.toolpaths.machine import Machine

UNDO_STEPS = 100
# Stop waits this many seconds for a run's first layout.
FIRST_LAYOUT_SECONDS = 5.0
ENDINGS = {
    "time": "The time is up. Nest goes on from this layout.",
    "optimum": "No layout can be better.",
    "converged": "This is as tight as it gets from here.",
}
STOPPED = "Stopped, with the best layout kept. Nest goes on from it."


@dataclass
class PageRun:
    """`curve` holds the (seconds, utilization) of the runs that this one goes on from."""

    process: RunProcess
    job: Job
    seconds: float
    curve: list[tuple[float, float]]
    started: float = field(default_factory=time.monotonic)
    has_layout: bool = False
    is_stopping: bool = False
    has_ended: threading.Event = field(default_factory=threading.Event)


class Nesting:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.job: Job | None = None
        self.layout: Layout | None = None
        self.found: Layout | None = None  # the last that came from a run, and so is checked
        self.revision = 0
        self.past, self.future = deque[Layout](maxlen=UNDO_STEPS), list[Layout]()
        self.curve: list[tuple[float, float]] = []
        self.run: PageRun | None = None
        self.ending = self.error = self.compiling = ""
        self.warnings: list[str] = []
        self.is_closed = False
        self.spare: RunProcess | None = None

    def prepare(self) -> None:
        """Start the process of the next run."""
        with self.lock:
            self.spare = None if self.is_closed else RunProcess(self._hear)

    @property
    def is_outdated(self) -> bool:
        return self.layout is not None and self.layout.job is not self.job

    def follow(self, job: Job | None) -> None:
        """The job has changed. The layout is carried over to it, if that leaves it valid."""
        if job is self.job:
            return
        was_running = self.run is not None
        self.halt()
        with self.lock:
            self.job = job
            if job is None:
                self.layout, self.curve = None, []
                self.past.clear()
                self.future.clear()
            self._show(self.layout)
            self.ending = "The change to the job ended the run. Nest goes on." * was_running

    def put(self, layout: Layout) -> None:
        with self.lock:
            self.require_idle()
            self._keep_for_undo()
            self._show(layout)

    def open(self, layout: Layout) -> None:
        self.halt()
        self.put(layout)
        history = notes_of(layout).history
        self.curve = [(seconds, each) for seconds, each in history if seconds is not None]

    def undo(self, forward: bool) -> None:
        with self.lock:
            self.require_idle()
            source, sink = (self.future, self.past) if forward else (self.past, self.future)
            if source and self.layout:
                sink.append(self.layout)
                self._show(source.pop())

    def require_idle(self) -> None:
        if self.run:
            raise InputError("a run is under way. Stop it first.")

    def start(self, options: dict[str, Any], machine: Machine | None, anew: bool) -> None:
        with self.lock:
            self.require_idle()
            assert self.job
            self.ending, self.error, self.warnings = "", "", []
            start = self.job if anew else self.starting_point()
            goes_on = start is self.layout
            process, self.spare = self.spare or RunProcess(self._hear), None
            self.run = PageRun(process, self.job, options["time_limit"], self.curve * goes_on)
            process.begin(RunRequest(start, options, machine))

    def stop(self) -> None:
        with self.lock:
            if not (run := self.run) or run.is_stopping:
                return
            run.is_stopping = True
            has_any = run.has_layout or (self.layout and not self.is_outdated)
            run.process.stop(0.0 if has_any else FIRST_LAYOUT_SECONDS)

    def halt(self) -> None:
        """End the run at once."""
        if run := self.run:
            run.is_stopping = True
            run.process.kill()
            run.has_ended.wait(5)

    def close(self) -> None:
        with self.lock:
            self.is_closed = True
        self.halt()
        if spare := self.spare:
            spare.kill()

    def starting_point(self) -> Job | Layout:
        """The layout; or of an outdated one, the pinned parts that the job still has."""
        job, old = self.job, self.layout
        assert job
        if old is None or not self.is_outdated:
            return old or job
        parts, stock = {p.name: p.polygon for p in job.parts}, {s.name for s in job.stock}
        sheets, lost = [], 0
        for sheet in old.sheets:
            pinned = [each for each in sheet.placements if each.locked]
            kept = [p for p in pinned if parts.get(p.part) == old.job.part(p.part).polygon]
            kept = kept if sheet.stock in stock and not job.is_sawn else []
            sheets += [replace(sheet, placements=tuple(kept))] if kept else []
            lost += len(pinned) - len(kept)
        if lost:
            self.warnings.append(f"Pins dropped, as their part or stock has changed: {lost}.")
        return Layout(job, sheets) if sheets else job

    def _keep_for_undo(self) -> None:
        self.past += [self.layout] if self.layout else []
        self.future.clear()

    def _show(self, layout: Layout | None) -> None:
        job = self.job
        if layout and job and layout.job is not job:
            with suppress(InputError):
                moved = Layout(job, layout.sheets, layout.unplaced)
                is_alike = job.units == layout.job.units and not moved.unplaced
                if job == layout.job or (is_alike and not check(moved)):
                    layout = moved
        self.layout, self.ending, self.error, self.warnings = layout, "", "", []
        self.revision += 1

    def _hear(self, process: RunProcess, kind: str, value: Any) -> None:
        with self.lock:
            run = self.run if self.run and self.run.process is process else None
            if kind in ("compiling", "ready"):
                self.compiling = value or ""
            elif run is None:
                if kind == "exit" and process is self.spare:
                    self.spare, self.compiling = None, ""
            elif kind == "warning":
                self.warnings += [value] * (value not in self.warnings)
            elif kind == "layout":
                self._take(run, value.layout_of(run.job))
            else:
                self._end(run, kind, value)

    def _take(self, run: PageRun, layout: Layout) -> None:
        if not run.has_layout:
            self._keep_for_undo()
            if run.is_stopping:
                run.process.stop()
        elif not run.is_stopping:
            self.compiling = ""
        assert layout.statistics
        run.has_layout, run.started = True, time.monotonic() - layout.statistics.seconds
        before, history = run.curve[-1][0] if run.curve else 0.0, layout.statistics.history
        steps = [*history, (layout.statistics.seconds, layout.utilization)]
        self.curve = run.curve + [(before + seconds, each) for seconds, each in steps]
        self.layout = self.found = layout
        self.revision += 1

    def _end(self, run: PageRun, kind: str, value: Any) -> None:
        statistics = self.layout.statistics if self.layout and run.has_layout else None
        if kind == "error":
            self.error = value
        elif run.is_stopping:
            self.ending = STOPPED if run.has_layout else "Stopped."
        elif kind == "exit":
            kept = " The best layout so far is kept, and Nest goes on from it." * run.has_layout
            self.error = f"The run ended unexpectedly, with status {value}.{kept}"
        elif statistics:
            self.ending = ENDINGS.get(statistics.stopped_by or "", "")
        self.run, self.compiling = None, ""
        self.revision += 1
        self.prepare()  # Only now, as its imports would have taken time from the run.
        run.has_ended.set()
