"""The parts of a group lie on one sheet, or in one direction."""

from collections.abc import Iterator

from nest.check.fault import Fault
from nest.check.turns import ANGLE_TOLERANCE, apart
from nest.model.job import grouped_by
from nest.model.layout import Layout
from nest.model.validate import shown


def split(layout: Layout) -> Iterator[Fault]:
    for name, members in _members(layout, "same_sheet").items():
        sheets = sum(layout.sheets[place].count for place in {place for place, _ in members})
        if sheets > 1:
            text = f"group {shown(name)} must lie on one sheet, but lies on {sheets}"
            yield _fault("group", text, members)


def opposed(layout: Layout) -> Iterator[Fault]:
    for name, members in _members(layout, "same_direction").items():
        placements = [layout.sheets[place].placements[index] for place, index in members]
        turns = {(each.rotation, layout.job.part(each.part).tilt) for each in placements}
        if any(
            apart(angle, other) > tilt + other_tilt + ANGLE_TOLERANCE
            for angle, tilt in turns
            for other, other_tilt in turns
        ):
            text = f"the parts of group {shown(name)} lie in more than one direction"
            yield _fault("direction", text, members)


def _members(layout: Layout, rule: str) -> dict[str, list[tuple[int, int]]]:
    """For each group with this rule, the sheet and the index of each placement."""
    group_of = {p.name: name for name, parts in grouped_by(layout.job, rule).items() for p in parts}
    members: dict[str, list[tuple[int, int]]] = {}
    for place, sheet in enumerate(layout.sheets if group_of else ()):
        for index, placement in enumerate(sheet.placements):
            if placement.part in group_of:
                members.setdefault(group_of[placement.part], []).append((place, index))
    return members


def _fault(kind: str, text: str, members: list[tuple[int, int]]) -> Fault:
    """It points at the members on the last of their sheets."""
    last = members[-1][0]
    return Fault(kind, text, last, tuple(index for place, index in members if place == last))
