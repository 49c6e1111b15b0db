"""A long roll of many copies: nest one short section well, and lay it again and again.

Which mix of parts fits the roll's width, and whether small cells do better, shows only in a trial.
"""

import math
from dataclasses import replace
from functools import partial

from nest.model.job import Job
from nest.model.layout import Layout
from nest.solve.division import Division, likely_repeats
from nest.solve.large import Large
from nest.solve.ranking import is_better
from nest.solve.relay import Relay
from nest.solve.routes import LARGE, unbatched
from nest.solve.run import CHECK_SHARE, Run
from nest.strategies.repeats.interlock import Repeats

# In a shorter run, the trials are too brief to tell anything. The first also loads the kernels.
LEAST_SECONDS, WHOLE_SECONDS = 8.0, 2.5
# With a second for so many parts, the general engine does as well on a job that it can take whole.
PARTS_A_SECOND = 3
TRIALS, SAMPLE_PARTS = 3, 800
# Of the time left: for the trials of the whole job and of a section, and for the best section.
WHOLE_SHARE, TRIAL_SHARE, SECTION_SHARE = 0.15, 0.06, 0.55
# Of the time left, for the parts that are over, if they were the whole job.
OVER_SHARE = 0.6
# No more sections are tried if the first stays below this share of the whole job's utilization.
HOPELESS = 0.96
# Twice the sections gain about 0.3% more where they interlock, and are quicker to search.
JOINT_GAIN = 0.005
# A search of the whole roll is worth starting with time for this many checks of it.
CHECKS_A_SEARCH = 12


class Sections(Relay):
    due = 0.0  # when the next gain may be shown

    def run_all(self, job: Job, saved: Layout | None) -> None:
        if self._are_worth_trials(job):
            whole = self._whole_trial(job)
            best = max(self._trials(job, whole), key=_promise, default=None)
            if best and best.utilization > whole:
                self._go_on_with(best)
                return
            if best and self.budget.stopped_by in (None, "time"):
                self.due = 0.0
                self._show(best)
            if not self.wants_more():
                return
        self.leg(unbatched(job, None), job, None, self.budget.share(1.0))

    def _are_worth_trials(self, job: Job) -> bool:
        seconds, parts = self.budget.seconds, sum(part.needed for part in job.parts)
        is_ample = parts <= LARGE and parts / PARTS_A_SECOND < seconds < math.inf
        return seconds >= LEAST_SECONDS and not (is_ample or self.budget.until_started)

    def _whole_trial(self, job: Job) -> float:
        """The utilization without sections. A job that is slow to lay is judged by a sample."""
        samples = sum(part.needed for part in job.parts) // SAMPLE_PARTS
        if samples > 1:
            first = self.budget.share(1.0)
            self.take(self.leg(unbatched(job, None), job, None, first, lambda _: True))
            self._note_check(first.reserve)
            if not self.wants_more():
                return 0.0
            job = Division.of(job, samples).section.job
        budget = self.budget.share(max(WHOLE_SHARE, WHOLE_SECONDS / self.budget.seconds))
        on_find = (lambda _: None) if samples > 1 else None
        return self.leg(unbatched(job, None), job, None, budget, on_find).utilization

    def _trials(self, job: Job, whole: float) -> list[Division]:
        trials = list[Division]()
        for repeats in likely_repeats(job)[:TRIALS]:
            if not self.wants_more():
                break
            trial = self._with_over_nested(Division.of(job, repeats), None)
            trials.append(self._with_section_nested(trial, TRIAL_SHARE))
            if trials[0].section.utilization < HOPELESS * whole:
                break
        return [each for each in trials if each.section.sheets]

    def _go_on_with(self, best: Division) -> None:
        budget = self.budget
        joins = CHECKS_A_SEARCH * budget.reserve < budget.seconds - budget.elapsed
        if self.wants_more():
            best = self._with_section_nested(best, SECTION_SHARE if joins else 1.0)
        if self.wants_more():
            share = OVER_SHARE * math.sqrt(best.over.used_length / best.length)
            best = self._with_over_nested(best, share)
        joined = best.end_to_end()
        self.take_if_valid(joined, "repeat")
        if joins and self.wants_more():
            engine = partial(Large, repeats=Repeats(len(best.section.placements), best.repeats))
            self.leg(engine, best.job, joined, budget.share(1.0))
        elif not joins:
            budget.stop("time")

    def _with_section_nested(self, division: Division, share: float) -> Division:
        """It starts anew, since a search seldom gets away from a layout that a trial compressed."""
        earlier, budget = division.section, self.budget.share(share)
        found = self.leg(
            Run, earlier.job, None, budget, lambda each: self._show(replace(division, section=each))
        )
        is_worse = earlier.sheets and is_better(earlier, found)
        return division if is_worse else replace(division, section=found)

    def _with_over_nested(self, division: Division, share: float | None) -> Division:
        """With no share of the time, the parts are only laid."""
        job, start = division.over.job, division.over if division.over.sheets else None
        if not job.parts:
            return division
        budget = self.budget.share(1.0 if share is None else share)
        budget.until_started = share is None
        return replace(
            division, over=self.leg(unbatched(job, start), job, start, budget, lambda _: None)
        )

    def _show(self, division: Division) -> None:
        """Checking the whole roll is slow, so not every gain is shown."""
        budget, before = self.budget, self.budget.elapsed
        is_due = before >= self.due or budget.iterations is not None
        if is_due and self.best and division.utilization > self.best.utilization:
            self.take_if_valid(division.end_to_end(), "repeat")
            self._note_check(budget.elapsed - before)

    def _note_check(self, seconds: float) -> None:
        self.budget.reserve = seconds
        self.due = self.budget.elapsed + seconds / CHECK_SHARE


def _promise(division: Division) -> float:
    return float(division.utilization * division.repeats**JOINT_GAIN)
