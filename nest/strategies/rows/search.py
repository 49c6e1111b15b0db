"""The search on rows: construct sheet by sheet, then exchange parts with a pool on all sheets."""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from nest.compiled import Floats, Task
from nest.geometry.plan import Arrangement, Plan, free_room
from nest.geometry.problem import Problem
from nest.model import limits
from nest.model.job import grouped_by
from nest.strategies.rows.exchange import exchange
from nest.strategies.rows.figures import Figures
from nest.strategies.rows.settings import ROWS, RowSettings
from nest.strategies.rows.sheets import WORK_A_CALL, RowSheets, in_the_pool, length_for, on_sheets
from nest.strategies.rows.state import NO_GROUP, POOL
from nest.strategies.rows.waiting import Waiting
from nest.strategies.rows.window import RowWindow

# Making whole plans of the sheets and the pool takes at most this share of a thread's work.
COMPLETING_SHARE = 0.15

Start = tuple[RowSheets, Waiting]


class RowSearch:
    """Each thread runs `work`. `best` is the best plan in which every part was tried."""

    def __init__(
        self,
        problem: Problem,
        start: Plan | None,
        progress: Callable[[], float],
        settings: RowSettings = ROWS,
    ) -> None:
        self.problem, self.progress, self.settings = problem, progress, settings
        self.start = _in_whole_groups((start or Plan.bare(problem)).without_fillers())
        self.figures = Figures(problem, self.start.sheets, settings)
        self.best: Plan | None = None
        self.strategy = "construct"
        self.windows: list[RowWindow] = []
        # What the other threads help with: filling new sheets with so many choices, or, with none,
        # exchanges.
        self.shared: tuple[RowSheets, int] | None = None
        self.is_done = False
        self.known: dict[object, Arrangement] = {}
        self.best_bare: Plan | None = None  # without fillers
        self.least_room = math.inf

    def work(self, rng: np.random.Generator, leads: bool) -> Task[None]:
        if leads:
            yield from self.figures.draw()
            yield from self._lead(self._new_window(rng), rng)
            self.is_done = True
        yield from _until(lambda: self.shared is not None)
        window = self._new_window(rng)
        while self.shared and not self.is_done:
            sheets, choices = self.shared
            if choices:
                yield from sheets.fill_new(window, choices=choices)
            if choices or exchange(window, sheets.state, self._heat(), WORK_A_CALL):
                time.sleep(0.001)
            yield

    @property
    def share_placed(self) -> float:
        return float(np.mean(self.shared[0].state.copies["sheet"] != POOL)) if self.shared else 0.0

    def hurry(self, is_behind: bool) -> None:
        """While the first construction is behind its time, it tries ever fewer positions."""
        for own in (window.settings for window in self.windows):
            own["stride"] = (
                np.minimum(1.1 * own["stride"], 0.6) if is_behind else self.settings.stride
            )
            own["skip_after"] = 2 if is_behind else self.settings.skip_after
            own["fill_figures"] = 2 if own["stride"][0] >= 0.6 else self.settings.fill_figures

    def so_far(self) -> Plan:
        """What the first construction has placed."""
        return self.shared[0].plan({}) if self.shared and not self.best else self.start

    def _lead(self, window: RowWindow, rng: np.random.Generator) -> Task[None]:
        problem, settings, before = self.problem, self.settings, self.progress()
        room = sum(each.quantity * each.room() for each in problem.sheet_types)
        is_by_value = problem.job.objective != "min-material"
        self.figures.weigh(by_worth=is_by_value or problem.needed @ problem.areas > room)
        sheets = yield from self._constructed(window, self.start, 1)
        # Time goes about by the root of the choices, as most of it is spent on parts that fail.
        taken = max(self.progress() - before, 1e-9)
        times = (settings.construction_share - self.progress()) / taken
        most = min(settings.most_choices, problem.needed.sum() // settings.parts_a_choice)
        choices = max(int(min(max(times, 0.0) ** 1.3, most)), 1)
        # A saved start may be worse than a construction.
        if choices > 1 or self.start.counts.any():
            plan, bare = self.best_bare, Plan.bare(problem)
            other = yield from self._constructed(window, bare, choices)
            sheets = sheets if self.best_bare is plan else other
        leader = sheets, Waiting(self.figures)
        if not self.start.counts.any():
            leader = yield from self._best_start(leader, choices, window, rng)
        yield from self._exchange(leader, math.inf, window, rng)

    def _best_start(
        self, first: Start, choices: int, window: RowWindow, rng: np.random.Generator
    ) -> Task[Start]:
        """Large parts hardly move again, so a start that is soon ahead tends to stay so."""
        moves, before = self.settings.trial_rounds * len(first[0].state.copies), self.progress()
        yield from self._exchange(first, moves, window, rng)
        leader, taken = first, self.progress() - before
        while self.progress() + taken < self.settings.trial_share and not self._is_finished():
            plan = self.best_bare
            sheets = yield from self._constructed(window, Plan.bare(self.problem), choices)
            start = sheets, Waiting(self.figures)
            yield from self._exchange(start, moves, window, rng)
            leader = leader if self.best_bare is plan else start
        return leader

    def _is_finished(self) -> bool:
        plan, is_by_value = self.best_bare, self.problem.job.objective != "min-material"
        return not (plan and plan.counts.any()) or (is_by_value and not plan.missing.any())

    def _constructed(self, window: RowWindow, start: Plan, choices: int) -> Task[RowSheets]:
        """With the locked sheets first, and the emptiest last, where the pool is cut from."""
        figures, pool = self.figures, in_the_pool(start.missing)
        copies = np.concatenate([pool, on_sheets(figures, start)], dtype=pool.dtype)
        sheets = RowSheets(
            figures, figures.in_order(copies), [sheet.type for sheet in start.sheets]
        )
        for sheet in range(len(start.sheets)):
            yield from sheets.fill(window, sheet, 0.0, choices)
        self.shared = sheets, choices
        while sheets.filling or (sheets.pool_area and sheets.spare_types()):
            yield from sheets.fill_new(window, choices=choices)
            yield from _until(lambda: not sheets.filling)
        plan, made = sheets.plan(self.known).emptiest_last(), list(self.known.values())
        sheets = sheets.in_order([made.index(each) for each in plan.sheets])
        yield from self._offer(plan, sheets, window)
        return sheets

    def _exchange(
        self, start: Start, most_moves: float, window: RowWindow, rng: np.random.Generator
    ) -> Task[None]:
        sheets, waiting = start
        pause, last_move = 4.0 * WORK_A_CALL, _moves_of(window) + most_moves
        self.shared = sheets, 0
        while self.best_bare and not self._is_finished() and _moves_of(window) < last_move:
            is_short = bool(self.best_bare.missing.any())
            self.figures.weigh(by_worth=is_short)
            if not is_short:
                sheets.copy(window, self._walls(sheets))
            until, is_empty, moves = _work_of(window) + pause, False, _moves_of(window)
            while not is_empty and _work_of(window) < until:
                if not is_short:
                    waiting.reweigh(sheets.state.copies, _moves_of(window) - moves, self.progress())
                moves = _moves_of(window)
                is_empty = exchange(window, sheets.state, self._heat(), WORK_A_CALL)
                yield
            before = _work_of(window)
            whole = yield from self._completed(sheets, window, rng)
            yield from self._offer(whole.plan(self.known), whole, window)
            pause = max((_work_of(window) - before) / COMPLETING_SHARE, 2 * WORK_A_CALL)
            yield

    def _walls(self, sheets: RowSheets) -> Floats:
        """Walls that leave the sheets a little less room than the best plan takes."""
        first, last = self.settings.cuts
        room, walls = self.least_room * (1 - first * (last / first) ** self.progress()), []
        for each in sheets.types:
            walls.append(max(length_for(each, room), each.locked_end, 0.0))
            room -= each.room(walls[-1])
        return np.array(walls)

    def _completed(
        self, sheets: RowSheets, window: RowWindow, rng: np.random.Generator
    ) -> Task[RowSheets]:
        """The sheets as they are, with the pool behind their walls."""
        whole, walls = sheets.copy(window), sheets.state.sheets["wall"]
        for sheet, sheet_type in enumerate(whole.types):
            if walls[sheet] < sheet_type.length:
                left = max(float(walls[sheet] - window.status["longest"][0]), 0.0)
                yield from whole.fill(window, sheet, left)
        yield from whole.fill_new(window, whole.any_roomy_type(rng))
        return whole

    def _offer(self, plan: Plan, sheets: RowSheets, window: RowWindow) -> Task[None]:
        if not plan.beats(self.best_bare):
            return
        self.best_bare = plan
        if plan.sheets and not plan.missing.any():
            *full, last = plan.sheets
            self.least_room = sum(each.type.room(each.wall) for each in full) + last.type.room(
                last.length
            )
        if plan.fillers_left.any() and plan.sheets:
            plan = yield from self._with_fillers(plan, sheets, window)
        if plan.beats(self.best):
            self.strategy = "exchange" if self.shared and not self.shared[1] else "construct"
            self.best = plan

    def _with_fillers(self, plan: Plan, sheets: RowSheets, window: RowWindow) -> Task[Plan]:
        problem, used = self.problem, sheets.state.copies[sheets.state.copies["sheet"] != POOL]
        free = sum(free_room(problem, each, each.wall) for each in plan.sheets)
        loose = plan.fillers_left * (self.figures.kinds["group"] == NO_GROUP)
        pool = in_the_pool(np.minimum(loose, (max(free, 0) // problem.areas).astype(int)))
        order = np.argsort(-(problem.worths / problem.areas).round(9)[pool["kind"]], kind="stable")
        copies = np.concatenate([used, pool[order][: limits.PARTS - len(used)]], dtype=used.dtype)
        filled, last = (
            RowSheets(self.figures, copies, sheets.types),
            int(used["sheet"].max(initial=0)),
        )
        known, is_first = dict[object, Arrangement](), self.best is None
        for sheet, sheet_type in enumerate(filled.types):
            if is_first:  # A short run keeps the fillers that it got to.
                self.best = filled.plan(known)
            if sheet >= last or sheet_type.stock.is_roll:
                filled.state.sheets["wall"][sheet] = max(
                    filled.end_of(sheet), sheet_type.locked_end
                )
            if filled.end_of(sheet) or sheet_type.locked:
                yield from filled.fill(window, sheet, 0.0)
        return filled.plan(known)

    def _new_window(self, rng: np.random.Generator) -> RowWindow:
        self.windows.append(self.figures.new_window(3 * limits.PARTS, rng))
        return self.windows[-1]

    def _heat(self) -> float:
        return self.settings.heat * (1 - self.progress())


def _in_whole_groups(plan: Plan) -> Plan:
    """Without the parts of groups that must share a sheet and lack some."""
    whole, groups = (
        grouped_by(plan.problem.job, "same_sheet"),
        [k.part.group for k in plan.problem.kinds],
    )
    lacking = {groups[kind] for kind in np.flatnonzero(plan.missing)} & whole.keys()
    return plan.less(plan.counts * [group in lacking for group in groups])


def _work_of(window: RowWindow) -> int:
    return int(window.status["work"][0])


def _moves_of(window: RowWindow) -> int:
    return int(window.status["moves"][0])


def _until(is_ready: Callable[[], bool]) -> Iterator[None]:
    while not is_ready():
        time.sleep(0.001)
        yield
