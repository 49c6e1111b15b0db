"""A corrugator's orders, rolls and limits, from the fields of a `nest-corrugator/1` file."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from nest.model import limits, validate
from nest.model.errors import InputError
from nest.model.job import clean_units
from nest.model.validate import about, fields, optional, shown

FORMAT = "nest-corrugator/1"


@dataclass(frozen=True)
class BlankOrder:
    """Blanks with their `width` across the roll, of which `quantity` to `most` may be made."""

    name: str
    length: float
    width: float
    quantity: int
    most: int


@dataclass(frozen=True)
class Roll:
    """`cost` is that of a unit of length, the machine's time included."""

    name: str
    width: float
    cost: float
    change_cost: float
    on_hand: float


@dataclass(frozen=True)
class CorrugatorJob:
    orders: tuple[BlankOrder, ...]
    rolls: tuple[Roll, ...]
    units: str | None
    knives: int
    max_lanes: int
    margin: float
    min_run: float
    setup_cost: float
    overrun_sold: bool


def problem_from(value: object) -> CorrugatorJob:
    amounts = {"margin": 0, "min_run": 0, "overrun": 0.1, "run_cost": 0, "setup_cost": 0}
    others = ["format", "units", "knives", "max_lanes", "overrun_sold"]
    given = fields(value, required=["orders", "rolls"], optional=[*others, *amounts])
    if given.get("format", FORMAT) != FORMAT:
        raise InputError(f"format is {shown(given['format'])}, but this command reads {FORMAT}.")
    margin, min_run, overrun, run_cost, setup_cost = (
        validate.number(given.get(name, default), name, least=0)
        for name, default in amounts.items()
    )
    problem = CorrugatorJob(
        _listed(given, "orders", limits.CORRUGATOR_ORDERS, _order, overrun),
        _listed(given, "rolls", limits.CORRUGATOR_ROLLS, _roll, run_cost),
        clean_units(given.get("units")),
        validate.whole(given.get("knives", 2), "knives", most=3),
        validate.whole(given.get("max_lanes", 8), "max_lanes", most=limits.CORRUGATOR_LANES),
        margin,
        min_run,
        setup_cost,
        validate.flag(given.get("overrun_sold", True), "overrun_sold"),
    )
    widest = max(roll.width for roll in problem.rolls) - 2 * margin
    for order in problem.orders:
        if order.width > widest * (1 + 1e-12):
            raise InputError(
                f"order {shown(order.name)} is {order.width:g} wide, and the widest roll has "
                f"{widest:g} inside its margins. Add a wider roll."
            )
    return problem


def _listed(given: dict[str, Any], field: str, most: int, make: Any, amount: float) -> Any:
    entries = []
    for number, entry in enumerate(validate.sequence(given[field], field, most=most), 1):
        with about(f"{field[:-1]} {number}"):
            entries.append(make(entry, amount))
    if not entries:
        raise InputError(f"{field} is empty. Add at least one.")
    [(name, count)] = Counter(entry.name for entry in entries).most_common(1)
    if count > 1:
        raise InputError(f"{count} {field} have the name {shown(name)}. Rename all but one.")
    return tuple(entries)


def _order(value: object, overrun: float) -> BlankOrder:
    given = fields(value, required=["name", "length", "width", "quantity"], optional=["overrun"])
    quantity = validate.whole(given["quantity"], "quantity", most=limits.SAWN_PARTS)
    overrun = validate.number(given.get("overrun", overrun), "overrun", least=0, most=1)
    length, width = (validate.positive(given[name], name) for name in ("length", "width"))
    most = math.floor(quantity * (1 + overrun) + 1e-6)
    return BlankOrder(validate.text(given["name"], "name"), length, width, quantity, most)


def _roll(value: object, run_cost: float) -> Roll:
    given = fields(value, required=["width"], optional=["name", "cost", "change_cost", "on_hand"])
    width = validate.positive(given["width"], "width")
    on_hand = optional(validate.number, given.get("on_hand"), "on_hand", least=0)
    return Roll(
        validate.text(given.get("name", f"{width:g}"), "name"),
        width,
        validate.number(given.get("cost", width), "cost", least=0) + run_cost,
        validate.number(given.get("change_cost", 0), "change_cost", least=0),
        math.inf if on_hand is None else on_hand,
    )
