"""Improves a large plan sweep by sweep. All threads work on the same one."""

import threading
import time
from collections.abc import Callable

import numpy as np

from nest.compiled import Task
from nest.geometry.plan import Arrangement, Counts, Plan, boxes_in, count_kinds, within_counts
from nest.model import limits
from nest.strategies.windows.moves import Pool
from nest.strategies.windows.placer import WindowPlacer
from nest.strategies.windows.settings import WINDOWS
from nest.strategies.windows.sweep import Sweep

SWEEPS = ("insert", "squeeze")


class Improver:
    """`plan` has no overlap. `offer` is told of each new one."""

    def __init__(self, plan: Plan, threads: int, offer: Callable[[Plan, str], None]) -> None:
        self.problem, self.threads, self.offer = plan.problem, threads, offer
        self.lock, self.busy, self.work = threading.Lock(), 0, 0
        self.sweep: Sweep | None = None
        self.tail_start: float | None = None  # of the parts that this sweep takes from the end
        self.rates = dict.fromkeys(SWEEPS, 1.0)  # area gained for the work
        self.spent = dict.fromkeys(self.rates, 0.0)
        self.restart(plan)

    def restart(self, plan: Plan) -> None:
        self.plan, self.visits = plan, [np.zeros(len(sheet)) for sheet in plan.sheets]

    def step(self, placer: WindowPlacer, progress: float, rng: np.random.Generator) -> Task[None]:
        """Visit a window. The thread that finds none left and none busy begins the next sweep."""
        with self.lock:
            sweep = self.sweep
            window = sweep.waiting.pop() if sweep and sweep.waiting else None
            is_idle = window is None and self.busy > 0
            self.busy += not is_idle
        if is_idle:
            time.sleep(0.001)
            return
        before = placer.work
        if sweep and window:
            yield from sweep.visit(placer, window, rng)
        else:
            yield from self.end_sweep(placer, rng)
            self.sweep = self._next_sweep(progress, rng)
        with self.lock:
            self.busy, self.work = self.busy - 1, self.work + placer.work - before

    def end_sweep(self, placer: WindowPlacer, rng: np.random.Generator) -> Task[None]:
        sweep, self.sweep = self.sweep, None
        if sweep is None or sweep.plan is not self.plan:
            return
        (sheets, visits, gained), name = sweep.result(), "insert" if sweep.pool else "squeeze"
        self.rates[name] = min(self.rates[name], 10 * gained / (self.work + 1) + 1e-9) / 2
        self.rates[name] += gained / (self.work + 1) / 2
        self.spent[name] += (self.work + 50_000) / self._share(name)
        self.work = 0
        if self.tail_start is not None:
            change = count_kinds(self.problem, sheets) - self.plan.counts
            kept = within_counts(sheets[-1], count_kinds(self.problem, sheets[-1:]) - change)
            last = sheets[-1].only(kept)
            sheets[-1] = yield from placer.laid_loose(
                last, self.tail_start, (-change).clip(min=0), rng
            )
            visits[-1] = np.append(visits[-1][kept], np.zeros(len(sheets[-1]) - len(last)))
        self.plan = Plan(self.problem, sheets)
        self.visits = [
            each for each, sheet in zip(visits, sheets, strict=True) if sheet in self.plan.sheets
        ]
        if gained:
            self.offer(self.plan, name)

    def _share(self, name: str) -> float:
        return max(self.rates[name] / sum(self.rates.values()), WINDOWS.least_share)

    def _next_sweep(self, progress: float, rng: np.random.Generator) -> Sweep:
        plan, problem, self.tail_start = self.plan, self.problem, None
        last, count = len(plan.sheets) - 1, WINDOWS.windows_a_thread * self.threads
        chosen = {last, *rng.permutation(last + 1)[: WINDOWS.most_sheets].tolist()} - {-1}
        saves_end = problem.job.objective == "min-material" and not plan.missing.any()
        ends = {k: plan.sheets[k].wall for k in sorted(chosen)}
        ends |= {last: plan.sheets[last].length} if saves_end else {}
        sweep = Sweep(plan, self.visits, None)
        if saves_end and progress > WINDOWS.fill_from and plan.fillers_left.any():
            room = max(limits.PARTS - 60 * count - int(plan.counts.sum()), 0)
            sweep.pool = Pool(problem, np.minimum(plan.fillers_left, room), None)
        elif saves_end and progress > WINDOWS.end_from:
            ends = {last: ends[last]}
        elif self.spent["insert"] > self.spent["squeeze"]:
            ends = {k: plan.sheets[k].length for k in ends}
        elif saves_end:
            wanted, self.tail_start = self._tail(plan.sheets[last], count)
            sweep.pool, ends[last] = Pool(problem, wanted, problem.areas), self.tail_start
        elif problem.kit is not None:
            kits = (plan.counts // problem.kit).min() + max(count * 2 // problem.kit.sum(), 1)
            sweep.pool = Pool(problem, kits * problem.kit - plan.counts, problem.areas)
        else:
            sweep.pool = Pool(problem, plan.missing, problem.worths)
        sweep.choose(ends, count, rng)
        return sweep

    def _tail(self, sheet: Arrangement, windows: int) -> tuple[Counts, float]:
        """The last parts, which other windows may take, and where they start."""
        across = int(0.5 * sheet.type.width * len(sheet) / max(sheet.type.room(sheet.length), 1e-9))
        tail = sheet.only(np.argsort(sheet.ends, kind="stable")[-max(3 * windows, across) :])
        start = boxes_in(self.problem, tail)[:, 0].min(initial=sheet.length)
        return count_kinds(self.problem, [tail]), max(start - self.problem.spacing, 0.0)
