"""Smaller jobs made from a job."""

import copy
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from nest.model.job import Job
from nest.model.layout import Layout, Sheet, Unplaced, copies_in
from nest.model.part import Part
from nest.model.validate import store
from nest.solve.core.estimates import stock_left

NO_STOCK = "the stock ran out"


def changed(part: Part, **fields: object) -> Part:
    """With other counts or values. Unlike `replace`, it does not validate the outline again."""
    other = copy.copy(part)
    store(other, **fields)
    return other


def with_quantities(job: Job, quantities: Mapping[str, int]) -> Job:
    """The min-material job of just these copies."""
    parts = [(job.part(name), count) for name, count in quantities.items() if count > 0]
    exact = tuple(
        part
        if part.quantity == part.needed == count
        else changed(part, quantity=count, min_quantity=None)
        for part, count in parts
    )
    return replace(job, parts=exact, objective="min-material")


def rest_of(job: Job, sheets: list[Sheet]) -> Job:
    """The parts and the stock that these sheets leave."""
    cut = copies_in(Layout(job, sheets))

    def less(part: Part) -> Part:
        count, least = cut[part.name], part.min_quantity
        left = part.quantity and part.quantity - count
        return changed(part, quantity=left, min_quantity=least and max(least - count, 0))

    left = (part for part in job.parts if part.quantity != cut[part.name])
    parts = tuple(less(part) if cut[part.name] else part for part in left)
    return replace(job, parts=parts, stock=stock_left(job, sheets))


def with_rest_unplaced(
    job: Job, sheets: Iterable[Sheet], reasons: Mapping[str, str] | None = None
) -> Layout:
    """These sheets, and the parts that they lack, which ran out of stock unless `reasons` say."""
    layout = Layout(job, sheets)
    if job.objective != "min-material":
        return layout
    missing = Counter({part.name: part.needed for part in job.parts}) - copies_in(layout)
    unplaced = [
        Unplaced(n, count, (reasons or {}).get(n, NO_STOCK)) for n, count in missing.items()
    ]
    return Layout(job, layout.sheets, unplaced)
