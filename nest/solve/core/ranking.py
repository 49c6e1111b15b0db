"""Which of two layouts of one job is better, whichever engines made them."""

import math
from collections.abc import Sequence

from nest.geometry.kinds import misfits
from nest.model.layout import Layout, copies_in, notes_of, used_area

Rank = tuple[float, ...]
# The share by which each figure must differ to count: the worth and the number of parts placed,
# cost, a saw's patterns, material, the worth with fillers, and the parts placed only as boxes.
TOLERANCES = (1e-9, 0.0, 1e-6, 0.0, 1e-6, 1e-9, 0.0)
# Shapes may touch within the check's tolerance, but a saw's figures are exact.
SAW_TOLERANCES = tuple(min(each, 1e-9) for each in TOLERANCES)


def is_better(layout: Layout, other: Layout) -> bool:
    tolerances = SAW_TOLERANCES if layout.job.is_sawn else TOLERANCES
    return is_ahead(rank_of(layout), rank_of(other), tolerances)


def is_ahead(rank: Sequence[float], other: Sequence[float], tolerances: Rank = TOLERANCES) -> bool:
    for own, theirs, share in zip(rank, other, tolerances, strict=True):
        if not math.isclose(own, theirs, rel_tol=share):
            return own < theirs
    return False


def rank_of(layout: Layout) -> Rank:
    """Lower is better, figure by figure. The ranks of a job's materials add up to the job's."""
    if "_rank" not in vars(layout):
        job, copies = layout.job, dict(copies_in(layout))
        if job.objective == "min-material":
            copies = {name: min(count, job.part(name).needed) for name, count in copies.items()}
        worth = sum(count * job.part(name).worth for name, count in copies.items())
        placed = sum(copies.values()) * (job.objective != "max-value")
        material = sum(used_area(layout, place) for place in range(len(layout.sheets)))
        patterns = len(layout.sheets) * job.is_sawn
        vars(layout)["_rank"] = -worth, -placed, layout.cost, patterns, material, -layout.value
    rank: Rank = vars(layout)["_rank"]
    return *rank, notes_of(layout).boxed


def lacks_parts(layout: Layout) -> bool:
    """Whether it leaves out a part that is not too large for all stock."""
    left_out = {each.part for each in layout.unplaced}
    return bool(left_out and left_out - misfits(layout.job).keys())
