"""Runs the route that a job takes."""

import logging
from collections.abc import Callable
from functools import partial
from importlib import import_module

from nest.model.errors import InputError, Interrupted
from nest.model.job import Job
from nest.model.layout import Layout
from nest.solve.core.budget import Budget
from nest.solve.core.options import Options
from nest.solve.core.ranking import lacks_parts
from nest.solve.core.run import Engine, Run
from nest.solve.core.statistics import annotated
from nest.solve.routes import route_for

# The function behind each route. Some take a while to import, so only those that run are.
ENGINES = {
    "clearance": "compose.clearance.with_grown_parts",
    "pins": "compose.pins.with_pins",
    "repeated kits": "compose.kits.in_sets_of_sheets",
    "kit patterns": "compose.kits.by_kit_patterns",
    "kits": "compose.kits.by_ever_more_kits",
    "materials": "compose.materials.by_material",
    "groups": "compose.groups.by_whole_groups",
    "saw": "runners.rectangles.by_saw",
    "method": "runners.shapes.search",
    "full sheets": "compose.corners.by_full_sheets",
    "tight fits": "compose.corners.by_tight_fits",
    "repeated sheets": "compose.batches.by_repeated_sheets",
    "sections": "compose.sections.by_sections",
    "boxes by saw": "runners.rectangles.by_saw",
    "rows": "runners.many_kinds.on_rows",
    "transfers": "compose.last_sheet.by_transfers",
    "patterns": "runners.many_shapes.by_patterns",
    "search": "runners.shapes.search",
}


def solved(
    engine: Engine,
    job: Job,
    saved: Layout | None,
    options: Options,
    budget: Budget,
    callback: Callable[[Layout], object] | None,
) -> Layout:
    run: Run = Run(job, options, budget, callback and (lambda *_: callback(annotated(run))))
    try:
        run.carry_out(engine, saved)
    except KeyboardInterrupt:
        budget.stop("interrupt")
        if run.layout is None:
            raise
        raise Interrupted(_result(run)) from None
    if run.layout is None or (job.objective == "max-kits" and not run.layout.sheets):
        raise InputError(
            f"not one kit fits: {run.journal.obstacle}. Use larger stock, or more of it."
        )
    return _result(run)


def by_route(run: Run, start: Layout | None, after: str | None = None) -> None:
    """Take the first route that suits, of those that follow the one named `after`."""
    route = route_for(run.job, run.options.method, start, run.budget.left, after)
    run.journal.routes.setdefault(route.name, route.reason)
    module, _, function = ENGINES[route.name].rpartition(".")
    engine, rest = (
        getattr(import_module(f"nest.solve.{module}"), function),
        partial(by_route, after=route.name),
    )
    if module.startswith("compose"):
        engine = partial(engine, solve=rest)
    if route.share is None:
        engine(run, start)
        return
    counted = run.budget.iterations is not None
    # A route is never a filter: what it leaves out goes on to the next one with all the rest.
    run.run_stage(engine, run.job, start, route.share, until_started=route.afresh and counted)
    if run.wants_more() or (not run.is_over() and (not run.layout or lacks_parts(run.layout))):
        run.run_stage(rest, run.job, None if route.afresh and not start else run.layout or start)


def _result(run: Run) -> Layout:
    layout = annotated(run)
    for warning in layout.statistics.warnings if layout.statistics else ():
        logging.getLogger("nest").warning("%s", warning)
    return layout
