"""The search on rows: a true nest at once, however many kinds of part there are."""

from nest.model.layout import Layout
from nest.solve.core.run import Run
from nest.solve.core.threads import Scheduler
from nest.solve.runners.plans import Plans
from nest.solve.runners.warm_up import ensure_compiled, is_compiled
from nest.strategies.rows.search import RowSearch

# The first construction may run this many seconds over the time, as boxes are far worse.
GRACE = 0.4
# If it takes longer than this, what it has placed is shown, with boxes for the rest.
PATIENCE = 1.0
# About what the check of a layout takes, until that is known.
SECONDS_A_PART = 2e-4


def on_rows(run: Run, saved: Layout | None) -> None:
    plans, budget = Plans(run, saved), run.budget
    if not plans.problem.needed.any() or run.is_over():
        return
    if not is_compiled("rows") and run.layout is None:
        plans.take_boxes()
    ensure_compiled(budget, "rows")
    budget.reserve = budget.reserve or SECONDS_A_PART * int(plans.problem.needed.sum())
    began, shown, may_cut_short = budget.elapsed, None, True

    def show(is_last: bool = False) -> None:
        nonlocal shown
        plan, moves = search.best, sum(int(each.status["moves"][0]) for each in search.windows)
        plans.note_effort(scheduler.iterations, moves)
        if plan is None and (is_last or budget.elapsed > began + PATIENCE):
            plans.take_boxes(nested := search.so_far())
            done = max(nested.counts.sum() / plans.problem.needed.sum(), 0.05)
            run.journal.seconds_needed = (budget.elapsed - began) * (1 / done - 1)
        elif plan is not None and plan is not shown:
            shown = plan
            if plan.beats(plans.leader):
                plans.take(plan, search.strategy)
            plans.note_all_tried()

    def poll() -> None:
        if run.best.is_due or (search.best and not shown):
            show()

    def is_over() -> bool:
        if search.best:
            return budget.until_started or budget.spent()
        # Only the whole run's time cuts the first construction short, and only if boxes stand in.
        return budget.stopped_by == "interrupt" or (may_cut_short and budget.is_overdue(GRACE))

    def progress() -> float:
        return 1.0 if budget.until_started else scheduler.progress

    start = plans.start if plans.start is plans.leader else None
    scheduler, search = Scheduler(run, poll), RowSearch(plans.problem, start, progress)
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
