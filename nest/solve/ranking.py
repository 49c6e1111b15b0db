"""Which of two layouts of one job is better, whichever engines made them."""

import math

from nest.model.layout import Layout, copies_in, used_area


def is_better(layout: Layout, other: Layout) -> bool:
    for own, theirs in zip(_rank(layout), _rank(other), strict=True):
        if not math.isclose(own, theirs, rel_tol=1e-9):
            return own < theirs
    return False


def _rank(layout: Layout) -> tuple[float, ...]:
    job, copies = layout.job, copies_in(layout)
    if job.objective == "min-material":
        copies = type(copies)(
            {part.name: min(copies[part.name], part.needed) for part in job.parts}
        )
    worth = sum(count * job.part(name).worth for name, count in copies.items())
    material = sum(used_area(layout, place) for place in range(len(layout.sheets)))
    placed, patterns = (
        copies.total() * (job.objective != "max-value"),
        len(layout.sheets) * job.is_sawn,
    )
    return -worth, -placed, layout.cost, patterns, material, -layout.value
