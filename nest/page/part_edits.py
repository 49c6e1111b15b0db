"""Changes that are typed beside a part. They outlast a new reading of its file."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from nest.model.errors import InputError
from nest.model.part import Part
from nest.model.validate import about, shown
from nest.page import cells

LENGTHS = ("length", "width", "clearance")


def edit_of(part: Part, field: str, text: Any, units: str | None) -> Any:
    """A length names its unit, so that it holds when the job's units change."""
    with about(f"part {shown(part.name)}"):
        if field in LENGTHS:
            return f"{cells.length_in(text, units) or 0.0!r}{units or ''}"
        if field == "quantity":
            if cells.is_blank(text):
                raise InputError("give a quantity, or 0 to leave it out.")
            return cells.number_in(text, "quantity")
        if field == "tilt":
            return cells.number_in(text, "tilt") or 0
        if field == "rotations":
            return cells.angles_in(text)
        if field == "material":
            return cells.name_in(text)
        if field == "mirror":
            return text
        raise InputError(f"it has no field {shown(field)}.")


def is_left_out(edits: Mapping[str, Any]) -> bool:
    return bool(edits.get("quantity") == 0)


def edited(part: Part, edits: Mapping[str, Any], units: str | None) -> Part:
    fields: dict[str, Any] = {
        k: cells.length_in(v, units) if k in LENGTHS else v for k, v in edits.items()
    }
    if is_left_out(edits):
        del fields["quantity"]
    elif "quantity" in fields and part.min_quantity is not None:
        is_exact = part.min_quantity == part.quantity
        fields["min_quantity"] = None if is_exact else min(part.min_quantity, fields["quantity"])
    return replace(part, **fields) if fields else part
