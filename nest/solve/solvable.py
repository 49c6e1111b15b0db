"""Refuses a job that is well formed but cannot be nested, before any work starts."""

import logging
from dataclasses import replace

from nest import limits
from nest.check import check
from nest.errors import InputError
from nest.job import Job, Stock
from nest.layout import Layout
from nest.validate import shown

# Beyond these, one step of the thesis's methods takes many seconds and cannot be cut short.
MOST_PARTS = {"slsqp": 100, "sqp": 2000}


def require_solvable(job: Job) -> None:
    if not job.parts:
        raise InputError("parts is empty. A job needs at least one part.")
    if not job.stock:
        raise InputError(
            "the job has no stock. Pass --roll WIDTH or --sheet LENGTHxWIDTH, or give it a "
            "nest.Stock."
        )
    cramped = [stock for stock in job.stock if not stock.has_room(job.margin)]
    for part in job.parts:
        subject = f"part {shown(part.name)}"
        stock = [each for each in job.stock if each.takes(part.material)]
        if not stock:
            problem = (
                f"no stock is of {shown(part.material)}"
                if part.material
                else "it has no material, and all stock has one"
            )
            raise InputError(f"{subject}: {problem}. Add stock that takes it.")
        if all(each in cramped for each in stock):
            raise InputError(f"{_no_room(job, stock[0])}. Lower the margin.")
        endless = [each for each in stock if each.is_roll or each.quantity is None]
        if job.objective == "max-value" and part.quantity is None and endless:
            raise InputError(
                f"max-value has no end: both {subject} and stock {shown(endless[0].name)} are "
                "unlimited. Give the part a quantity, or use sheets with one."
            )
    for each in cramped:
        logging.getLogger("nest").warning("Not used: %s.", _no_room(job, each))


def require_within_reach(job: Job, method: str) -> None:
    most = MOST_PARTS.get(method.partition("-")[0])
    if most and (count := sum(part.needed for part in job.parts)) > most:
        raise InputError(
            f"{method} takes up to {most:,} parts, not {count:,}. Use the auto method."
        )


def require_valid_locks(layout: Layout) -> None:
    """The locked placements must be able to stay."""
    sheets = [
        replace(s, placements=tuple(p for p in s.placements if p.locked)) for s in layout.sheets
    ]
    if sum(sheet.count * len(sheet.placements) for sheet in sheets) > limits.LOCKED:
        raise InputError(f"more than {limits.LOCKED:,} placements are locked, which is the limit.")
    locked = Layout(layout.job, [sheet for sheet in sheets if sheet.placements])
    for fault in check(locked) if locked.sheets else ():
        if fault.kind != "missing":
            raise InputError(f"the locked placements break a rule: {fault}. Move or unlock them.")


def _no_room(job: Job, stock: Stock) -> str:
    margin = max([job.margin, *dict(stock.margins).values()])
    subject = f"{shown(stock.name)}, which is {stock.size_text()}"
    return f"a margin of {margin:g} leaves no room on {subject}"
