"""The search for large jobs: repeating patterns or loose rows first, and then windows."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nest.compiled import Task
from nest.geometry.plan import Counts, Plan
from nest.geometry.problem import Problem
from nest.sqp import model
from nest.sqp.cell_model import CellModel
from nest.strategies.filling import completed, main_site, sheets_to_fill
from nest.strategies.repeats import cluster
from nest.strategies.repeats.cell_search import CellBench
from nest.strategies.repeats.interlock import Interlock, Repeats
from nest.strategies.repeats.repertoire import Band, Repertoire
from nest.strategies.repeats.tiling import suited_to, tiled
from nest.strategies.windows.bench import WindowBench
from nest.strategies.windows.improver import Improver
from nest.strategies.worker import Find, Setup

# Shares of the run: patterns are first laid by then, no new ones are tried, and the last are laid.
FIRST_LAID, SETTLE_FROM, WINDOWS_FROM = 0.08, 0.4, 0.5
# A roll of equal sections leaves windows little to gain, so they begin later.
INTERLOCK_UNTIL = 0.75
# A sheet of fewer parts is filled whole, the largest parts first.
SMALL_SHEET = 150
ATTEMPTS_A_COVER, CLUSTER_PATIENCE = 40, 20


class Hand(NamedTuple):
    """What one thread works with."""

    setup: Setup
    windows: WindowBench
    cells: CellBench
    cell_model: CellModel
    rng: np.random.Generator

    @classmethod
    def of(cls, setup: Setup, rng: np.random.Generator) -> "Hand":
        problem, variants, maps = setup.problem, setup.variants, setup.new_maps()
        polisher = CellModel(problem, variants.outlines, setup.moulds, model.Counts())
        windows, cells = (each(problem, variants, maps, rng) for each in (WindowBench, CellBench))
        return cls(setup, windows, cells, polisher, rng)  # type: ignore[arg-type]


class LongRun:
    """Each thread runs `work` or `cluster`. `best` is what they believe to be valid."""

    def __init__(
        self,
        problem: Problem,
        start: Plan | None,
        progress: Callable[[], float],
        repeats: Repeats | None,
    ) -> None:
        self.problem, self.start, self.progress = problem, start, progress
        self.site, self.lock = main_site(problem), threading.Lock()
        self.repertoire = Repertoire(problem, self.site)
        self.interlock = Interlock(start, repeats) if start and repeats else None
        self.best: Find | None = None
        self.improver: Improver | None = None
        self.has_started = False  # whether it has tried to place every part
        self.attempts = 0

    def offer(self, plan: Plan, strategy: str) -> None:
        plan = plan.in_whole_kits()
        with self.lock:
            if self.best is None or plan.beats(self.best.plan):
                self.best = Find(plan, strategy)

    def work(self, hand: Hand, leads: bool) -> Task[None]:
        if leads:
            plan = yield from self._first_plan(hand)
            self.improver = Improver(plan, hand.setup.workers, self.offer)
        while self.improver is None:
            if not (yield from self._search_cell(hand)):
                time.sleep(0.001)
            yield
        while self.improver.plan.sheets:
            yield from self.improver.step(hand.windows, self.progress(), hand.rng)
            yield

    def cluster(self, hand: Hand) -> Task[None]:
        """Make clusters until a number of them in a row gain nothing."""
        setup, idle, least = hand.setup, 0, np.inf
        gatherer = model.Model(self.problem, setup.moulds, hand.cell_model.counts)
        while idle < CLUSTER_PATIENCE:
            parts = yield from cluster.clustered(gatherer, hand.rng, setup.halt)
            cell = None if parts is None else cluster.nesting_cell(parts, setup.variants.outlines)
            before = self.best
            if cell and cell.area < 1.05 * least:
                least = min(least, cell.area)
                self.offer((yield from cluster.repeated(hand.windows, cell)), "cluster")
                self.has_started = True
            idle = idle + 1 if self.best is before else 0
            yield

    def _first_plan(self, hand: Hand) -> Task[Plan]:
        """The plan for the windows to go on from."""
        start, repertoire = self.start, self.repertoire
        if start is not None:
            start = yield from self._completed(hand, start, start.missing)
            self.offer(start, "construct")
            self.has_started = True
            while self.interlock and self.progress() < INTERLOCK_UNTIL:
                yield from self._search_cell(hand)
                yield
            if self.interlock and (plan := self.interlock.plan()).beats(start):
                self.offer(plan, "pattern")
                return plan
            return start
        plans = list[Plan]()
        # Setting a huge job up takes a while, and a pattern is laid far faster than loose parts.
        for until in (min(self.progress() + FIRST_LAID, WINDOWS_FROM), WINDOWS_FROM):
            while self.progress() < until and (plans or repertoire.untried):
                if not (yield from self._search_cell(hand)):
                    break
                yield
            bands = repertoire.bands()
            if bands or not plans:
                plans.append((yield from self._laid(hand, bands)))
                self.offer(plans[-1], "pattern" if bands else "construct")
                self.has_started = True
        return min(plans, key=lambda plan: plan.in_whole_kits().score)

    def _search_cell(self, hand: Hand) -> Task[bool]:
        """False if there is none to search for."""
        if self.interlock:
            yield from self.interlock.advance(hand.cells, hand.cell_model, hand.rng)
            return True
        with self.lock:
            self.attempts += 1
            if self.attempts % ATTEMPTS_A_COVER == 0:
                self.repertoire.bands()
            search = self.repertoire.next_search(hand.rng, self.progress() < SETTLE_FROM)
        if search:
            yield from search.advance(hand.cells, hand.cell_model, hand.rng)
        return search is not None

    def _laid(self, hand: Hand, bands: list[Band]) -> Task[Plan]:
        problem = self.problem
        copies = problem.needed
        for k, band in enumerate(bands):
            bands[k] = yield from suited_to(problem, self.site, band)
        if problem.job.objective == "max-value" and bands:
            bands[-1] = Band(bands[-1].cell, 1.5 * bands[-1].area)
        if problem.kit is None:
            plan = yield from tiled(hand.windows, bands, copies)
        else:
            plan, copies = yield from self._most_kits(hand, bands, problem.kit)
        return (yield from self._completed(hand, plan, copies - plan.counts))

    def _most_kits(self, hand: Hand, bands: list[Band], kit: Counts) -> Task[tuple[Plan, Counts]]:
        """The bands for as many kits as leave room for the parts that stay loose."""
        repertoire, problem = self.repertoire, self.problem
        planned, size = (repertoire.demand / kit).min(), kit @ repertoire.loose
        low, high, kits, best = 0, int(planned) + 1, int(repertoire.room / size), None
        for attempt in range(8):
            kits = min(max(kits, low + 1), high - 1)
            scaled = [Band(cell, area * kits / planned) for cell, area, _ in bands]
            plan = yield from tiled(hand.windows, scaled, kits * kit)
            free = repertoire.room - sum(sheet.site.room() for sheet in plan.sheets)
            free += sum(s.site.room() - s.site.room(s.length) for s in plan.sheets[-1:])
            spare = (free - 1.1 * (kits * kit - plan.counts) @ repertoire.loose) / size
            if spare >= 0 or not low:
                best = plan, kits * kit
            low, high = (kits, high) if spare >= 0 else (low, kits)
            # The ragged end of the last band hides room, so later steps are bolder.
            kits += int(np.floor(spare * (1 + attempt if spare > 0 else 1)))
            kits = kits if kits < high or not low else (low + high) // 2
            if high - low <= 1 or 0 <= spare < 1:
                break
        return best or (Plan.bare(problem), kit)

    def _completed(self, hand: Hand, plan: Plan, copies: Counts) -> Task[Plan]:
        problem, bench, sheets = self.problem, hand.windows, []
        if not copies.any():
            return plan
        if problem.kit is None and parts_a_sheet(problem) < SMALL_SHEET:
            return (yield from completed(bench, plan, hand.rng))
        copies, densities = copies.copy(), (problem.worths / problem.areas).round(9)
        # Where not all will fit, the dearest go first.
        by_value = problem.job.objective == "max-value"
        levels = np.unique(np.quantile(densities, (0, 0.4, 0.7, 0.9)))[::-1] if by_value else [0.0]
        for sheet in sheets_to_fill(plan, copies.sum):
            for level in levels:
                some = copies * (densities >= level)
                copies -= some
                sheet = yield from bench.laid_loose(
                    sheet, max(sheet.length - 2.0, 0.0) * bool(len(sheet)), some, hand.rng
                )
                copies += some
            sheets.append(sheet)
        return Plan(problem, sheets)


def parts_a_sheet(problem: Problem) -> float:
    """About how many the main stock holds."""
    total = float(problem.needed.sum())
    return min(
        total, 0.8 * main_site(problem).room() * total / max(problem.needed @ problem.areas, 1e-300)
    )
