"""Directions and phases that are chosen beforehand, so that later routes may split the job.

A garment with a pinned direction is just parts of one angle, which every route takes. A link with
a pinned phase binds each of its parts alone.
"""

from dataclasses import replace

from nest.geometry.choices import Chooser, PoseChoices
from nest.geometry.pose_rules import Key, shared_choices, with_phases
from nest.model.errors import InputError
from nest.model.job import Job, grouped_by
from nest.model.layout import Layout, Sheet, stock_of
from nest.model.part import Part
from nest.model.validate import shown
from nest.solve.compose.pieces import nest_rest
from nest.solve.compose.settings import COMPOSE
from nest.solve.core import estimates
from nest.solve.core.facts import THRESHOLDS, Facts
from nest.solve.core.run import Engine, Run

# Of the time left, for a quick try of each way to pin.
TRIAL_SHARE = 0.1


def reason_to_pin(facts: Facts) -> str | None:
    """None if the general search can make all the choices itself."""
    job, start = facts.job, facts.start
    if reason := _reason_to_pin_all(facts):
        return reason
    if _parted(job):
        return "the pieces of a garment are nested apart"
    is_fixed = start is not None and _fixed_by(start, Chooser.of(job), facts.method)
    return "the saved layout settles how a garment lies" if is_fixed else None


def with_pins(run: Run, start: Layout | None, solve: Engine) -> None:
    job, chooser, method = run.job, Chooser.of(run.job), run.options.method
    facts = Facts.of(job, method, start, run.budget.left)
    keys = set(chooser.members) if _reason_to_pin_all(facts) else _parted(job)
    if start is None:
        matters = 1 - estimates.free_share(job) >= COMPOSE.least_pinned
        ways, sheets = chooser.openings() if matters else [chooser.first], None
    else:
        run.best.offer(start, "start")
        keys |= _fixed_by(start, chooser, method)
        choices, given_up = _going_on(start, chooser, method)
        ways, sheets = [choices], _without(start, chooser, given_up)
    jobs = list(dict.fromkeys(_pinned(chooser, choices.only(keys)) for choices in ways))
    best = jobs[0]
    for pinned in jobs if len(jobs) > 1 else ():
        if not run.is_over():
            before = run.layout
            nest_rest(run, solve, [], TRIAL_SHARE, rest=pinned, until_started=True)
            best = best if run.layout is before else pinned
    if len(jobs) == 1 or run.wants_more():
        nest_rest(run, solve, [], rest=best, start=sheets)


def _reason_to_pin_all(facts: Facts) -> str | None:
    limits = THRESHOLDS
    if facts.job.is_sawn or facts.method not in ("auto", "polish"):
        return "this method does not turn garments"
    # The routes for large jobs gain more than turning does.
    is_large = facts.parts > limits.large or facts.copies >= limits.pattern_copies
    is_large |= facts.has_many_kinds  # Pinned, they have half the variants, and may be twins.
    return "the parts are too many to turn garments" if is_large and facts.is_free_form else None


def _parted(job: Job) -> set[Key]:
    """The choices whose parts are of several materials, or are packed sheet by sheet."""
    whole = grouped_by(job, "same_sheet")

    def are_parted(parts: list[Part]) -> bool:
        is_kept = len({part.group for part in parts}) == 1 and parts[0].group in whole
        return len(set(map(job.material_of, parts))) > 1 or (bool(whole) and not is_kept)

    return {key for key, parts in shared_choices(job).items() if are_parted(parts)}


def _fixed_by(start: Layout, chooser: Chooser, method: str) -> set[Key]:
    """The choices of locked parts, odd directions, and choices that must be made anew."""
    locked, every = _taken(start, chooser, True), _taken(start, chooser, False)
    odd = {name for name, each in every.directions.items() if each not in chooser.directions[name]}
    return {*locked.directions, *locked.phases, *odd, *_going_on(start, chooser, method)[1]}


def _going_on(start: Layout, chooser: Chooser, method: str) -> tuple[PoseChoices, set[Key]]:
    """The layout's choices, and those of them that were given up as they left a part no pose."""
    every = _taken(start, chooser, False)
    locked = _taken(start, chooser, True, every).but(chooser.pinned)
    choices, unsuited = chooser.completed(every.but(locked))
    keys = {key for part in unsuited for key in chooser.keys[part.name]}
    given_up = {each for key in keys for each in chooser.bound_up_with(key)[0]}
    if method == "polish" or not given_up:
        return choices, set()
    return choices.but(chooser.completed(locked)[0].only(given_up)), given_up


def _without(start: Layout, chooser: Chooser, given_up: set[Key]) -> list[Sheet]:
    """Its sheets, less the placements that go with these choices and are free to."""
    names = {part.name for key in given_up for part in chooser.members[key]}
    if not names:
        return list(start.sheets)
    kept = [
        replace(s, placements=tuple(p for p in s.placements if p.locked or p.part not in names))
        for s in start.sheets
    ]
    return [sheet for sheet in kept if sheet.placements]


def _taken(
    start: Layout, chooser: Chooser, locked: bool, likely: PoseChoices | None = None
) -> PoseChoices:
    placed = (
        (each, stock_of(start, sheet))
        for sheet in start.sheets
        for each in sheet.placements
        if each.locked or not locked
    )
    return chooser.taken_by(placed, chooser.first.but(likely or chooser.first), any_angle=True)


def _pinned(chooser: Chooser, choices: PoseChoices) -> Job:
    job, directions = chooser.job, choices.directions

    def pinned(part: Part) -> Part:
        if part.group not in directions:
            return part
        if faced := chooser.faced(part, choices):
            return faced
        if part.name not in chooser.keys:  # It fits nowhere, whichever way it lies.
            return part
        raise InputError(
            f"the locked parts of group {shown(part.group)} lie at {directions[part.group]:g} "
            f"degrees, and {shown(part.name)} may not. Turn or unlock them."
        )

    groups = [
        (n, replace(g, same_direction=False) if n in directions else g) for n, g in job.groups
    ]
    job = replace(job, parts=tuple(map(pinned, job.parts)), groups=tuple(groups))
    return with_phases(job, choices.phases) if choices.phases else job
