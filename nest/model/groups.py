"""Rules for the parts of one garment or assembly."""

from collections.abc import Mapping
from dataclasses import dataclass

from nest.model import validate
from nest.model.errors import InputError
from nest.model.validate import about, shown


@dataclass(frozen=True)
class Group:
    """All copies of its parts lie at one listed angle, or on one sheet that is cut once."""

    same_direction: bool = False
    same_sheet: bool = False


def clean_groups(groups: object) -> tuple[tuple[str, Group], ...]:
    if not isinstance(groups, Mapping | tuple):
        raise InputError(
            f'groups must be like {{"A": {{"same_sheet": true}}}}, not {shown(groups)}.'
        )
    return tuple(
        (validate.text(name, "a group's name"), _group(name, rules))
        for name, rules in dict(groups).items()
    )


def _group(name: str, rules: object) -> Group:
    if isinstance(rules, Group):
        return rules
    with about(f"group {shown(name)}"):
        given = validate.fields(rules, optional=["same_direction", "same_sheet"])
        return Group(**{rule: validate.flag(value, rule) for rule, value in given.items()})
