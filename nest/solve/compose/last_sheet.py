"""Many sheets of many kinds: fill the earlier sheets from the last, and then nest that alone."""

from dataclasses import replace
from functools import partial

from nest.model.layout import Layout
from nest.solve.compose.pieces import rest_of
from nest.solve.compose.settings import COMPOSE
from nest.solve.core.incumbent import Incumbent
from nest.solve.core.run import Engine, Run
from nest.solve.runners.transfers import transfer


def by_transfers(run: Run, start: Layout | None, solve: Engine) -> None:
    job = run.job
    assert start is not None
    run.best.offer(start, "start")
    share = 1 - max(COMPOSE.last_sheet_weight / sum(each.count for each in start.sheets), 0.1)
    # Its last sheet is only roughly nested, so its best may well rank behind the start.
    stage = run.run_stage(
        partial(transfer, source=start),
        job,
        None,
        share,
        on_gain=lambda found, _: run.best.take_from(found),
    )
    *full, last = (stage.layout or start).sheets
    full += [replace(last, count=last.count - 1)] if last.count > 1 else []
    rest = rest_of(job, full)

    def take(found: Incumbent, layout: Layout) -> None:
        run.best.offer(Layout(job, [*full, *layout.sheets], layout.unplaced), found.strategy)

    if run.wants_more():
        run.run_stage(solve, rest, Layout(rest, [replace(last, count=1)]), on_gain=take)
