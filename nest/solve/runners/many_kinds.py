"""The search on rows: a true nest at once, however many kinds of part there are."""

import math

from nest.model.layout import Layout
from nest.solve.core.run import Run
from nest.solve.core.threads import Scheduler
from nest.solve.runners.plans import Plans
from nest.solve.runners.warm_up import ensure_compiled, is_compiled
from nest.strategies.rows.search import RowSearch
from nest.strategies.rows.settings import seconds_to_construct, settings_for

# Past the time, a construction that needs only this many seconds goes on, as boxes are far worse.
GRACE = 0.4
# If it is not half done after this, what it has placed is shown, with boxes for the rest.
PATIENCE = 1.0
# About what the check of a layout takes, until that is known.
SECONDS_A_PART = 1.2e-4


def on_rows(run: Run, saved: Layout | None) -> None:
    plans, budget = Plans(run, saved), run.budget
    if not plans.problem.needed.any() or run.is_over():
        return
    if not is_compiled("rows") and not run.has_answer:
        plans.take_boxes()
    ensure_compiled(budget, "rows")
    budget.reserve = budget.reserve or SECONDS_A_PART * int(plans.problem.needed.sum())
    began, shown, may_cut_short = budget.elapsed, None, True

    def show(is_last: bool = False) -> None:
        nonlocal shown
        plan, moves = search.best, sum(int(each.status["moves"][0]) for each in search.windows)
        plans.note_effort(scheduler.iterations, moves)
        if plan is None and (is_last or budget.elapsed > began + PATIENCE):
            done = search.share_placed
            # Boxes take several times as long as their check, and hold the construction up.
            if is_last or (done < 0.5 and budget.whole_left > 20 * budget.reserve):
                run.journal.seconds_needed = (1 - done) * seconds_to_construct(plans.problem)
                plans.take_boxes(search.so_far())
        elif plan is not None and plan is not shown:
            shown = plan
            if plan.beats(plans.leader):
                plans.take(plan, search.strategy)
            plans.note_all_tried()

    def poll() -> None:
        taken, done = budget.elapsed - began, search.share_placed
        is_behind = taken > GRACE and taken * (1 - done) > 0.8 * done * budget.whole_left
        search.hurry(is_behind and search.best is None)
        if run.best.is_due or (search.best and not shown):
            show()

    def is_over() -> bool:
        if search.best:
            return budget.until_started or budget.spent()
        # Only the whole run's time cuts the first construction short, and only if boxes stand in.
        if budget.stopped_by == "interrupt" or not may_cut_short or budget.whole_left > 0:
            return budget.stopped_by == "interrupt"
        taken, done = budget.elapsed - began, search.share_placed
        return taken > GRACE and taken * (1 - done) > done * max(GRACE, budget.reserve)

    def progress() -> float:
        return 1.0 if budget.until_started else scheduler.progress

    start = plans.valid_start
    seconds = budget.whole_left if budget.iterations is None else math.inf
    settings = settings_for(plans.problem, max(seconds, GRACE))
    scheduler, search = Scheduler(run, poll), RowSearch(plans.problem, start, progress, settings)
    streams = plans.streams(1 if budget.iterations else run.options.workers)
    tasks = [search.work(rng, rng is streams[0]) for rng in streams]
    try:
        while may_cut_short or not (search.best or run.has_answer):
            scheduler.together(tasks, is_over, lambda: search.best is not None)
            show(is_last=True)
            may_cut_short = False
    except KeyboardInterrupt:
        show(is_last=True)
        raise
