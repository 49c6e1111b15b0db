"""Questions about a single sheet, put to the later routes."""

from collections import Counter
from dataclasses import dataclass, replace

from nest.model.job import Job
from nest.model.layout import Layout, Sheet, copies_in
from nest.model.part import Part
from nest.model.stock import Stock
from nest.solve.compose.pieces import changed, with_quantities
from nest.solve.core.incumbent import OnGain
from nest.solve.core.run import Engine, Run

Copies = Counter[str]
# A part that must stay is worth this many times the dearest other, for its area.
KEPT_WORTH = 50.0


def copies_on(sheet: Sheet | None) -> Copies:
    return Counter(each.part for each in sheet.placements) if sheet else Counter()


@dataclass(frozen=True)
class OneSheet:
    """A `share` of the time that is None asks only for a quick try."""

    run: Run
    job: Job
    solve: Engine

    def holding(
        self, stock: Stock, copies: Copies, start: Sheet | None, share: float | None
    ) -> Sheet | None:
        """A sheet with all these copies, as soon as one is found."""
        job = with_quantities(self.job, copies)
        found = self.nested(job, stock, start, share, lambda _, layout: not layout.unplaced)
        return found.sheets[0] if found and not found.unplaced else None

    def filled(
        self, stock: Stock, start: Sheet | None, kept: Copies, offered: list[Part], share: float
    ) -> Sheet | None:
        """The sheet of most worth that holds the `kept` copies and any of the `offered`."""
        dearest = max(part.worth / part.area for part in offered) or 1.0
        parts = {part.name: part for part in offered}
        for name, count in kept.items():
            part = self.job.part(name)
            worth = KEPT_WORTH * dearest * part.area
            parts.setdefault(name, changed(part, quantity=count, min_quantity=None, value=worth))
        best = start

        def take(_: object, layout: Layout) -> None:
            nonlocal best
            best = layout.sheets[0] if layout.sheets and kept <= copies_in(layout) else best

        job = replace(self.job, parts=tuple(parts.values()), objective="max-value")
        self.nested(job, stock, start, share, take)
        return best

    def nested(
        self, job: Job, stock: Stock, start: Sheet | None, share: float | None, on_gain: OnGain
    ) -> Layout | None:
        if self.run.is_over():
            return None
        job = replace(job, stock=(replace(stock, quantity=1),))
        # The parts that the start lacks are not listed, so that it cannot pass for an answer.
        saved = Layout(job, [start]) if start else None
        return self.run.run_stage(
            self.solve, job, saved, share or 1.0, on_gain=on_gain, until_started=share is None
        ).layout
