"""A job of several materials: each is nested in turn, on the stock that the others leave."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from nest.model.errors import Interrupted
from nest.model.job import Job
from nest.model.layout import Layout, Notes, Statistics, material_of, with_notes, with_statistics
from nest.solve.budget import Budget
from nest.solve.options import BAR_METHODS, PANEL_METHODS, Options
from nest.solve.routes import engine_for
from nest.solve.statistics import summed


class Materials:
    """All get a first layout before any is improved, so that the run can stop at any time."""

    def __init__(
        self, options: Options, budget: Budget, callback: Callable[[Layout], object] | None
    ) -> None:
        self.options, self.budget, self.callback = options, budget, callback
        self.layouts: dict[str | None, Layout] = {}
        self.runs: list[Statistics] = []
        self.history: list[tuple[float, float]] = []
        self.is_whole = False

    def solve(self, job: Job, saved: Layout | None) -> Layout:
        self.job = job
        weights = Counter[str | None]()
        for part in job.parts:
            weights[part.material] += min(part.needed or 20, 200)
        if saved:
            self.layouts = {material: _share_of(saved, material) for material in weights}
        try:
            for material in weights:
                self._run(material, 0.0)
            self.is_whole = True
            self._report()
            # A material that is short of stock goes last, when the others have freed some.
            for material in sorted(weights, key=lambda each: bool(self.layouts[each].unplaced)):
                if not self.budget.spent():
                    left = self.budget.seconds - self.budget.elapsed
                    self._run(material, left * weights[material] / weights.total())
                del weights[material]
        except KeyboardInterrupt:
            self.budget.stop("interrupt")
            if not self.is_whole:
                raise KeyboardInterrupt from None
            raise Interrupted(self._whole()) from None
        stops = {run.stopped_by for run in self.runs[len(self.layouts) :]}
        self.budget.stop(
            next((s for s in ("time", "iterations", "converged") if s in stops), "optimum")
        )
        return self._whole()

    def _run(self, material: str | None, seconds: float) -> None:
        """With no time, a run ends at its first constructed layout."""
        job, start = self._job_of(material), self.layouts.get(material)
        if start is not None and self.options.method in (*PANEL_METHODS, *BAR_METHODS):
            start = None  # The first layout is not that method's own.
        if start is not None:
            names = {stock.name for stock in job.stock}
            start = Layout(job, [s for s in start.sheets if s.stock in names], start.unplaced)
        first = seconds == 0
        polishing = self.options.method == "polish"
        budget = Budget(None if first else seconds, self.options.iterations, None)
        budget.until_started, budget.whole = first, self.budget
        options = (
            self.options if polishing or not first else self.options.but(method="auto", workers=1)
        )

        def improved(layout: Layout) -> bool:
            self.layouts[material] = layout
            self._report()
            return self.budget.stopped_by is not None

        layout = engine_for(job, options.method, start)(options, budget, improved).solve(job, start)
        assert layout.statistics is not None
        self.layouts[material] = layout
        self.runs.append(layout.statistics)

    def _job_of(self, material: str | None) -> Job:
        taken = Counter[str]()
        for other, layout in self.layouts.items():
            for sheet in layout.sheets if other != material else ():
                taken[sheet.stock] += sheet.count
        stock = [
            replace(each, quantity=each.quantity - taken[each.name]) if each.quantity else each
            for each in self.job.stock
            if each.takes(material) and (each.quantity or math.inf) > taken[each.name]
        ]
        parts = tuple(part for part in self.job.parts if part.material == material)
        return replace(self.job, parts=parts, stock=tuple(stock))

    def _report(self) -> None:
        if not self.is_whole:
            return
        utilization = self._whole().utilization
        if not self.history or utilization != self.history[-1][1]:
            self.history.append((self.budget.elapsed, utilization))
            if self.callback and self.callback(self._whole()) is True:
                self.budget.stop("callback")
            self.budget.note(0, utilization)

    def _whole(self) -> Layout:
        """Gains are the mean over the materials."""
        layouts, runs = self.layouts.values(), self.runs
        gains = Counter[str]()
        for run in runs:
            gains.update(
                {name: gain / len(layouts) for name, gain in run.gains.items() if name != "start"}
            )
        statistics = summed(self.options, self.budget, gains, self.history, runs)
        sheets = [sheet for layout in layouts for sheet in layout.sheets]
        unplaced = [entry for layout in layouts for entry in layout.unplaced]
        # Each bound holds for the stock that the other materials left.
        shared = any(stock.quantity and not stock.material for stock in self.job.stock)
        bounds = [layout.bound for layout in layouts if layout.bound is not None]
        notes = Notes(sum(bounds) if len(bounds) == len(layouts) and not shared else None)
        return with_statistics(with_notes(Layout(self.job, sheets, unplaced), notes), statistics)


def _share_of(layout: Layout, material: str | None) -> Layout:
    """The sheets of one material, with the placements of that material."""
    job = layout.job
    sheets = [
        replace(
            s, placements=tuple(p for p in s.placements if job.part(p.part).material == material)
        )
        for s in layout.sheets
        if s.placements and material_of(layout, s) == material
    ]
    unplaced = [entry for entry in layout.unplaced if job.part(entry.part).material == material]
    return Layout(job, sheets, unplaced)
