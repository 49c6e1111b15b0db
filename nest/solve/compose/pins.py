"""Directions and phases that are chosen beforehand, so that later routes may split the job.

A garment with a pinned direction is just parts of one angle, which every route takes. A link with
a pinned phase binds each of its parts alone.
"""

from dataclasses import replace

from nest.geometry.choices import Chooser, PoseChoices
from nest.geometry.pose_rules import Key, PinnedPhases, has_choices, shared_choices
from nest.model.errors import InputError
from nest.model.job import Job, grouped_by
from nest.model.layout import Layout, Sheet, notes_of, stock_of, with_notes
from nest.model.part import Part
from nest.model.validate import shown
from nest.solve.core import estimates
from nest.solve.core.incumbent import Incumbent
from nest.solve.core.run import Engine, Run

# With more parts, or this many copies of each, routes for large jobs gain more than turning does.
MOST_PARTS, MANY_COPIES = 400, 25
# Of the time left, for a quick try of each way to pin.
TRIAL_SHARE = 0.1


def reason_to_pin(job: Job, method: str, start: Layout | None) -> str | None:
    """None if the general search can make all the choices itself."""
    if not has_choices(job):
        return None
    if reason := _reason_to_pin_all(job, method):
        return reason
    if _parted(job):
        return "the pieces of a garment are nested apart"
    is_fixed = start is not None and _fixed_by(start, Chooser.of(job), method)
    return "the saved layout settles how a garment lies" if is_fixed else None


def with_pins(run: Run, start: Layout | None, solve: Engine) -> None:
    job, chooser, method = run.job, Chooser.of(run.job), run.options.method
    keys = set(chooser.members) if _reason_to_pin_all(job, method) else _parted(job)
    if start is None:
        ways = chooser.openings()
    else:
        run.best.offer(start, "start")
        keys |= _fixed_by(start, chooser, method)
        choices, given_up = _going_on(start, chooser, method)
        ways, start = [choices], Layout(job, _without(start, chooser, given_up), start.unplaced)
    jobs = list(dict.fromkeys(_pinned(chooser, choices.only(keys)) for choices in ways))

    def take(found: Incumbent, layout: Layout) -> None:
        whole = with_notes(Layout(job, layout.sheets, layout.unplaced), notes_of(layout))
        run.best.offer(whole, found.strategy)

    best = jobs[0]
    for pinned in jobs if len(jobs) > 1 else ():
        if not run.is_over():
            before = run.layout
            run.run_stage(solve, pinned, None, TRIAL_SHARE, on_gain=take, until_started=True)
            best = best if run.layout is before else pinned
    if len(jobs) == 1 or run.wants_more():
        saved = start and Layout(best, start.sheets, start.unplaced)
        run.run_stage(solve, best, saved, on_gain=take)


def _reason_to_pin_all(job: Job, method: str) -> str | None:
    if job.is_sawn or method not in ("auto", "polish"):
        return "this method does not turn garments"
    parts, copies = sum(estimates.likely_copies(job)), estimates.typical_copies(job)
    is_large = parts > MOST_PARTS or copies >= MANY_COPIES
    return "the parts are too many to turn garments" if is_large and method == "auto" else None


def _parted(job: Job) -> set[Key]:
    """The choices whose parts are of several materials, or are packed sheet by sheet."""
    whole = grouped_by(job, "same_sheet")

    def are_parted(parts: list[Part]) -> bool:
        is_kept = len({part.group for part in parts}) == 1 and parts[0].group in whole
        return len({part.material for part in parts}) > 1 or (bool(whole) and not is_kept)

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
    if choices.phases:
        name = max((name for name, _ in groups), key=len, default="") + "+"  # Unlike any other.
        groups.append((name, PinnedPhases(phases=tuple(choices.phases.items()))))
    return replace(job, parts=tuple(map(pinned, job.parts)), groups=tuple(groups))
