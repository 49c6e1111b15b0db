"""The default method: construct a plan, then set goals and reach them by separation and polish."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from nest.compiled import Records, Task
from nest.geometry.choices import PoseChoices
from nest.geometry.plan import Arrangement, Plan
from nest.sqp.polish import cleared, polish
from nest.strategies import perturb
from nest.strategies.filling import completed, with_fillers
from nest.strategies.placer import Attempt
from nest.strategies.search import goals
from nest.strategies.search.goals import Goal
from nest.strategies.search.rebuild import rebuilt
from nest.strategies.settings import SEARCH
from nest.strategies.worker import Setup, Worker

Move = Callable[[], Task[None]]


class Search(Worker):
    def __init__(self, setup: Setup, rng: np.random.Generator) -> None:
        super().__init__(setup, rng)
        turns = any(kind.turns for kind in self.problem.kinds)
        self.polish_share = SEARCH.turning_polish_share if turns else SEARCH.polish_share
        self.plan = Plan.bare(self.problem)  # the search goes on from this
        self.has_fillers = bool(self.plan.fillers_left.any())
        self.filling = False
        self.tried_stock = Counter[object]()
        self.spent = Counter[Move]()
        self.goals_set = 0
        # The last plans of which each is known.
        self.refined: Plan | None = None
        self.topped_up: Plan | None = None
        self.shortest: Plan | None = None
        self.cheapest: Plan | None = None

    @property
    def work(self) -> int:
        return self.placer.work + self.counts.work + SEARCH.work_a_goal * self.goals_set

    @property
    def stage(self) -> float:
        """From 0 to 1 over the time in which stock is saved."""
        return self.progress / SEARCH.fill_from if self.has_fillers else self.progress

    @property
    def on_one_sheet(self) -> bool:
        """Whether all that is left to do is to shorten the only sheet."""
        plan = self.plan
        return len(plan.sheets) == len(self.problem.sheet_types) == 1 and not plan.missing.any()

    def run(self) -> Task[None]:
        for _ in self._search():
            self.iterations = self.work // SEARCH.work_an_iteration
            yield

    def _search(self) -> Task[None]:
        start = yield from self.mended_start()
        self.agree_with(start)
        self.plan = yield from completed(self.placer, start.without_fillers(), self.rng)
        self.offer(self.plan, "construct")
        if self.pose_sets and not start.counts.any():
            for opening in self.pose_sets.chooser.openings()[1:]:
                self.pose_sets.choices = opening
                self._keep((yield from completed(self.placer, start, self.rng)), "construct")
        self.has_started, built = True, self.plan
        yield from self._rush()
        if not start.counts.any():
            yield from self._rebuild(built)
        while (not self.has_fillers or self.stage < 1) and (shares := self._open_moves()):
            move = min(shares, key=lambda each: self.spent[each] / shares[each])
            before, self.goals_set = self.work, self.goals_set + 1
            yield from move()
            self.spent[move] += self.work - before + SEARCH.work_a_goal
            yield
        yield from self._refine()
        self.filling = True
        while self.plan.fillers_left.any() and self.plan.sheets:
            self._follow_leader()
            self.goals_set += 1
            yield from self._add()
            yield

    def _open_moves(self) -> dict[Move, float]:
        """The moves that may still gain, with their shares of the work."""
        if self.stage > SEARCH.follow_from:
            self._follow_leader()
        plan, shares = self.plan, dict[Move, float]()
        if plan.missing.any():
            shares[self._add] = 0.3 if plan.spare_stock() else 3.0
        if plan.counts.any() and plan is not self.shortest:
            shares[self._explore if self.stage < SEARCH.compress_from else self._compress] = 1.0
        if plan.counts.any() and plan is not self.cheapest and len(self.problem.sheet_types) > 1:
            shares[self._restock] = 0.5
        return shares

    def _rush(self) -> Task[None]:
        """Take thick slices off while that is easy."""
        step, failures = SEARCH.first_step, 0
        while (
            step >= SEARCH.explore_steps[1]
            and self.stage < SEARCH.follow_from
            and self.plan.counts.any()
        ):
            before = self.plan
            yield from self._pursue(self._shorter(step), 1, hasty=True)
            failures = failures + 1 if self.plan is before else 0
            if failures >= min(len(before.sheets), 3):
                step, failures = step / 2, 0

    def _rebuild(self, built: Plan) -> Task[None]:
        """Where a few parts dwarf the rest, separation barely gains on a good construction."""
        if not self.on_one_sheet or len(built.sheets) != 1 or not built.counts.any():
            return
        idle = 0
        self.agree_with(built)
        while (
            self.stage < SEARCH.rebuild_until
            and idle < SEARCH.idle_rebuilds
            and self.plan is not self.shortest
        ):
            if built.sheets[0].length > SEARCH.clear_lead * self.plan.sheets[0].length:
                return
            self.goals_set, idle = self.goals_set + 1, idle + 1
            sheet = yield from rebuilt(self.placer, built.sheets[0], self.rng)
            if (plan := Plan(self.problem, [sheet])).beats(built):
                built, idle = plan, 0
                self._keep(plan, "construct")

    def _explore(self) -> Task[None]:
        step = float(np.interp(self.stage, (0, SEARCH.compress_from), SEARCH.explore_steps))
        attempts = SEARCH.many_attempts if self.on_one_sheet else SEARCH.few_attempts
        yield from self._pursue(self._shorter(step), attempts)

    def _compress(self) -> Task[None]:
        """Take a thin slice off the best plan of all workers."""
        yield from self._refine()
        step = float(np.interp(self.stage, (SEARCH.compress_from, 1), SEARCH.compress_steps))
        yield from self._pursue(self._shorter(step), 1)

    def _restock(self) -> Task[None]:
        plan = self.plan
        self.agree_with(plan)
        self.goals_set += 5  # Weighing the sets of stock takes a while.
        goal = yield from goals.cheaper(plan, self.placer, self.tried_stock, self.rng)
        if goal is None and len(plan.sheets) == 1 and not goals.could_be_cheaper(plan, self.rng):
            self.cheapest = plan
        yield from self._pursue(
            goal or goals.with_another_last(plan, self.rng), SEARCH.few_attempts
        )

    def _add(self) -> Task[None]:
        """Put missing parts or fillers into the gaps; once none is left, make room for more."""
        if self.plan is self.topped_up:
            yield from self._pursue(
                goals.fuller(self.plan, self.filling, self.rng), SEARCH.few_attempts
            )
            return
        self.agree_with(self.plan)
        if self.filling:
            self._keep((yield from with_fillers(self.placer, self.plan)), "add")
        else:
            self._keep((yield from completed(self.placer, self.plan, self.rng)), "add")
        self.topped_up = self.plan

    def _refine(self) -> Task[None]:
        self._follow_leader()
        if self.plan is not self.refined and self.plan.counts.any():
            self.agree_with(self.plan)
            *rest, last = self.plan.sheets
            polished = yield from polish(
                self.model, last, precision=SEARCH.fine, to_beat=last.length
            )
            if polished is not None:
                self._keep(Plan(self.problem, [*rest, polished]), "polish")
            self.refined = self.plan

    def _shorter(self, step: float) -> Goal | None:
        plan = self.plan
        rolls = [sheet for sheet in plan.sheets if sheet.type.stock.is_roll]
        if len(rolls) > 1:  # Each has an end to push in.
            last = rolls[self.rng.integers(len(rolls))]
            plan = Plan(self.problem, [*(s for s in plan.sheets if s is not last), last])
        goal = goals.shorter(plan, step, self.setup.variants, self.rng)
        if goal is None and len(plan.sheets) <= 2 and len(rolls) <= 1:
            self.shortest = self.plan
        return goal

    def _pursue(self, goal: Goal | None, attempts: int, hasty: bool = False) -> Task[None]:
        """Separate, disturbing the closest attempts so far, until the goal is reached."""
        if goal is None:
            return
        placer, strategy, stage = self.placer, goal.strategy, self.stage
        self.agree_with(self.plan)
        poses, closest = self._staged(goal, goal.sheets), list[tuple[Attempt, PoseChoices | None]]()
        for _ in range(attempts):
            before, fitting = self.plan, perturb.made_to_fit(placer.state, poses, self.rng)
            if fitting is None:
                return
            polished = int(SEARCH.polished_share * len(closest))
            to_polish = closest[polished][0].overlap if closest else np.inf
            attempt = yield from self._attempt(goal, fitting, strategy, hasty, to_polish)
            if stage < SEARCH.compress_from <= self.stage:
                return
            if self.stage > SEARCH.follow_from:
                self._follow_leader()
            if self.plan is not before and self._is_passed(goal):
                return
            closest.append((attempt, self.pose_sets.choices if self.pose_sets else None))
            closest.sort(key=lambda each: each[0].overlap)
            rank = min(abs(self.rng.normal(0, SEARCH.disturbed_share)), 0.999) * len(closest)
            may_turn = len(closest) >= min(SEARCH.turn_after, attempts - 1)
            poses, move = self._disturbed(goal, *closest[int(rank)], may_turn)
            strategy = move if goal.strategy == "shrink" else goal.strategy

    def _staged(self, goal: Goal, sheets: list[Arrangement]) -> Records:
        """Set up the goal's bays. Returns the poses of these sheets in them."""
        self.placer.set_stock([sheet.type for sheet in sheets], goal.walls, sum(map(len, sheets)))
        return self.placer.poses_near(sheets)

    def _disturbed(
        self, goal: Goal, attempt: Attempt, choices: PoseChoices | None, may_turn: bool
    ) -> tuple[Records, str]:
        """With two parts swapped, one inserted elsewhere or a garment turned, and which it was."""
        poses, sets = attempt.poses, self.pose_sets
        if sets and choices and sets.chooser.members:
            sheets, sets.choices = self.placer.sheets_of(poses), choices
            turns = may_turn and self.rng.random() < SEARCH.turn_share
            has_turned = turns and sets.vary(goal.rest, self.rng)
            poses = self._staged(goal, sheets)
            if has_turned:
                return poses, "turn"
        draw = self.rng.random()
        disturb = perturb.insert if draw < SEARCH.insert_share else perturb.swap
        disturb = perturb.flip if draw > 1 - SEARCH.flip_share else disturb
        return disturb(self.placer.state, poses, self.rng), disturb.__name__

    def _is_passed(self, goal: Goal) -> bool:
        """After a small gain on the only sheet, the same goal is still worth pursuing."""
        if goal.to_beat is None or not len(goal.sheets) == len(self.plan.sheets) == 1:
            return True
        return self.plan.sheets[0].length < (goal.walls[0] + goal.to_beat) / 2

    def _attempt(
        self, goal: Goal, poses: Records, strategy: str, hasty: bool, to_polish: float
    ) -> Task[Attempt]:
        """Separate, then polish if at most `to_polish` overlaps: a narrow miss often succeeds."""
        patience = (SEARCH.lone_patience if self.on_one_sheet else SEARCH.patience) * (
            SEARCH.hasty_share if hasty else 1
        )
        attempt = yield from self.placer.separate(poses, int(patience))
        sheets, clear = self.placer.sheets_of(attempt.poses), attempt.overlap == 0
        if clear:
            yield from self._keep_reached(goal, sheets, strategy)
        affordable = self.counts.work < self.polish_share * self.work * (1 + clear)
        if affordable and not hasty and attempt.overlap <= to_polish:
            yield from self._polish(goal, sheets, clear)
        return attempt

    def _polish(self, goal: Goal, sheets: list[Arrangement], clear: bool) -> Task[None]:
        for index, sheet in enumerate(sheets):
            result: Arrangement | None = sheet
            if len(sheet) and index == len(sheets) - 1 and goal.to_beat is not None:
                ends = [last.length for last in self.plan.sheets[-1:] if last.type is sheet.type]
                to_beat = min([goal.to_beat, *ends])
                result = yield from polish(
                    self.model, sheet, precision=SEARCH.rough, to_beat=to_beat
                )
            elif len(sheet) and not clear:
                result = yield from cleared(self.model, sheet, goal.walls[index])
            if result is None:
                return
            sheets[index] = result
        yield from self._keep_reached(goal, sheets, "polish" if goal.to_beat else goal.strategy)

    def _keep_reached(self, goal: Goal, sheets: list[Arrangement], strategy: str) -> Task[None]:
        """Missing parts first get the stock that it frees, as the run may end at this plan."""
        plan = self._joined(goal, sheets)
        freed = Counter(s.type for s in self.plan.sheets) - Counter(s.type for s in plan.sheets)
        if freed and plan.missing.any() and plan.beats(self.plan):
            plan = yield from completed(self.placer, plan, self.rng)
            self._staged(goal, sheets)
        self._keep(plan, strategy)

    def _joined(self, goal: Goal, sheets: list[Arrangement]) -> Plan:
        plan = Plan(self.problem, [*goal.rest, *sheets])
        if goal.to_beat is not None and (len(sheets[-1]) or sheets[-1].type.locked):
            return plan
        if self.filling and goal.rest and goal.rest[-1] is self.plan.sheets[-1]:
            return Plan(self.problem, [*sheets, *goal.rest])
        return plan if self.filling else plan.emptiest_last()

    def _keep(self, plan: Plan, strategy: str) -> None:
        if plan.beats(self.plan):
            self.plan = plan
            self.offer(plan, strategy)

    def _follow_leader(self) -> None:
        if self.leader is not None:
            leader = self.leader if self.filling else self.leader.without_fillers()
            self.plan = leader if leader.beats(self.plan) else self.plan

    def forget_finds(self) -> None:
        super().forget_finds()
        self.plan = (self.leader or Plan.bare(self.problem)).without_fillers()
