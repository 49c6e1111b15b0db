"""From a pattern and an order to a lay plan. The search is imported on first use."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from nest.formats.output import FilePath
from nest.lays.clock import PlanClock
from nest.lays.files import LayPlan
from nest.lays.plan import Lay
from nest.lays.task import LayTask, on_its_roll, task_of
from nest.model.errors import InputError, Interrupted
from nest.model.job import Job
from nest.model.layout import Layout
from nest.solve.core.options import Options

if TYPE_CHECKING:
    from nest.lays.search import FabricPlanner

MOST_LAYS = 1000


def plan_lays(
    pattern: FilePath | Job,
    order: FilePath | Mapping[str, Any],
    *,
    plies: int,
    garments: int | None = None,
    table: float | str | None = None,
    end_loss: float | str = 0.0,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    method: str = "auto",
    callback: Callable[[LayPlan], object] | None = None,
    **options: Any,
) -> LayPlan:
    """The fewest lays that fill an order, and then the least fabric.

    `pattern` is a file, or a job with a roll and a garment of each size. `order` is a table, or
    such as `{"red": {"S": 54, "M": 84}}`. A lay has at most `plies` plies and `garments` garments,
    and with `end_loss` at both ends it is no longer than the `table`. The other options are those
    of `nest.solve` and of `nest.read`, such as `roll=1500`; `same_direction` is on by default.
    `callback` gets each better plan. Ctrl-C raises `nest.Interrupted`, with the plan as `layout`.
    """
    search = Options(time_limit, iterations, target, seed, workers, method)
    task = task_of(pattern, order, plies, garments, table, end_loss, options)
    return planned(task, search, callback)


def planned(
    task: LayTask, search: Options, callback: Callable[[LayPlan], object] | None
) -> LayPlan:
    clock = PlanClock(search.time_limit)
    planners = _planners(task, search, clock)

    def plan() -> LayPlan:
        lays = tuple(lay for planner in planners for lay in _lays(planner, list(task.order)))
        named = tuple(_numbered(lay, number) for number, lay in enumerate(lays, 1))
        bound = sum(planner.search.least_lays for planner in planners)
        return LayPlan(named, task.order, task.limits, bound, task.files)

    def report() -> None:
        if callback:
            callback(plan())

    from nest.lays.search import improve

    try:
        for planner in planners:
            planner.plan()
        report()
        improve(planners, report)
    except KeyboardInterrupt:
        if any(planner.counts is None for planner in planners):
            raise KeyboardInterrupt from None
        raise Interrupted(plan()) from None
    return plan()


def _planners(task: LayTask, search: Options, clock: PlanClock) -> list["FabricPlanner"]:
    """One for each fabric, with a share of the time that grows with its area."""
    job, counts, limits, same_direction, _ = task
    jobs = [on_its_roll(job, name) for name in dict.fromkeys(part.material for part in job.parts)]
    from nest.lays.markers import Markers, Nester
    from nest.lays.search import FabricPlanner

    sizes = list(dict.fromkeys(part.garment_size or "" for part in job.parts))
    demand = np.array([[own.get(size, 0) for size in sizes] for own in counts.values()], np.int64)
    nester, rng = Nester(search, clock, same_direction), np.random.default_rng(search.seed)
    shares = np.sqrt([sum(part.area * part.needed for part in each.parts) for each in jobs])
    planners = [
        FabricPlanner(Markers(each, sizes, demand, limits, nester), rng, share)
        for each, share in zip(jobs, shares / shares.sum(), strict=True)
    ]
    if (least := sum(planner.search.least_lays for planner in planners)) > MOST_LAYS:
        raise InputError(
            f"the order takes at least {least:,} lays; the limit is {MOST_LAYS:,}. Allow more "
            "plies or garments, or split it."
        )
    return planners


def _lays(planner: "FabricPlanner", colours: list[str]) -> list[Lay]:
    """The highest first."""
    assert planner.counts is not None
    markers = planner.markers
    lays = [
        Lay(
            {size: count for size, count in zip(markers.sizes, ratio, strict=True) if count},
            {colour: count for colour, count in zip(colours, plies, strict=True) if count},
            markers.layouts[tuple(ratio)],
        )
        for ratio, plies in zip(*(each.tolist() for each in planner.counts), strict=True)
    ]
    return sorted(lays, key=lambda lay: (-lay.height, -lay.layout.used_length))


def _numbered(lay: Lay, number: int) -> Lay:
    """So that the heading of its plot tells which lay it is for."""
    job = lay.layout.job
    name = ", ".join(
        filter(
            None,
            [job.name, f"lay {number}", f"{lay.height} {'ply' if lay.height == 1 else 'plies'}"],
        )
    )
    return replace(lay, layout=Layout(replace(job, name=name), lay.layout.sheets))
