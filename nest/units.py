"""Jobs and layouts in other units."""

from dataclasses import replace
from typing import Any

import numpy as np

from nest.job import MILLIMETRES_IN, Job, Part
from nest.layout import Layout, Sheet


def factor_between(source: str | None, target: str | None) -> float:
    return MILLIMETRES_IN[source] / MILLIMETRES_IN[target] if source and target else 1.0


def converted(length: Any, factor: float) -> Any:
    """A length, an array of them or None, times `factor`. 48 in is 1219.2 mm, to the last digit."""
    if length is None:
        return None
    product = np.asarray(length, float) * factor
    return np.reshape([float(f"{each:.15g}") for each in product.flat], product.shape).tolist()


def job_in(job: Job, units: str | None) -> Job:
    """`job` converted to `units`. A job that states none just gets them."""
    factor = factor_between(job.units, units)
    if factor == 1.0:
        return job if job.units == units else replace(job, units=units)
    stock = [
        replace(each, width=converted(each.width, factor), cost=converted(each.cost, 1 / factor))
        for each in job.stock
    ]
    return replace(
        job,
        parts=tuple(_part_times(part, factor) for part in job.parts),
        stock=tuple(stock),
        units=units,
        spacing=converted(job.spacing, factor),
        margin=converted(job.margin, factor),
    )


def layout_for(job: Job, layout: Layout, factor: float) -> Layout:
    """The placements of `layout`, times `factor`, as a layout of `job` on its roll."""
    sheets = [
        Sheet(
            job.stock[0].name,
            [replace(each, x=each.x * factor, y=each.y * factor) for each in sheet.placements],
            sheet.count,
        )
        for sheet in layout.sheets
    ]
    return Layout(job, sheets, layout.unplaced)


def _part_times(part: Part, factor: float) -> Part:
    return replace(
        part,
        outline=converted(part.outline, factor),
        holes=tuple(converted(hole, factor) for hole in part.holes),
        length=converted(part.length, factor),
        width=converted(part.width, factor),
    )
