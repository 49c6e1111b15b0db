"""Stripes, plaid and folds."""

from dataclasses import dataclass

from nest.model import validate
from nest.model.errors import InputError
from nest.model.validate import about, optional, shown

FOLDS = ("bottom", "top")
# What a point is matched to, unless it names other points.
FABRIC = "fabric"


@dataclass(frozen=True)
class Match:
    """A point of a part that follows the fabric's repeat, or the points with the same `to`."""

    point: tuple[float, float]
    axes: str = "xy"
    to: str = FABRIC


@dataclass(frozen=True)
class Repeat:
    """The period of the fabric's pattern along each axis. Stripes have only one."""

    x: float | None = None
    y: float | None = None
    origin: tuple[float, float] = (0.0, 0.0)
    tolerance: float = 0.0


def clean_matches(matches: object) -> tuple[Match, ...]:
    listed = validate.sequence(() if matches is None else matches, "matches")
    return tuple(_match(each, number) for number, each in enumerate(listed, 1))


def _match(match: object, number: int) -> Match:
    with about(f"match {number}"):
        given = vars(match) if isinstance(match, Match) else match
        given = validate.fields(given, required=["point"], optional=["axes", "to"])
        if (axes := given.get("axes", "xy")) not in ("x", "y", "xy"):
            raise InputError(f"axes must be x, y or xy, not {shown(axes)}.")
        to = validate.text(given.get("to", FABRIC), "to")
        return Match(validate.point(given["point"], "point"), axes, to)


def clean_repeat(repeat: object) -> Repeat | None:
    if repeat is None:
        return None
    with about("repeat"):
        given = vars(repeat) if isinstance(repeat, Repeat) else repeat
        given = validate.fields(given, optional=["x", "y", "origin", "tolerance"])
        x, y = (optional(validate.positive, given.get(axis), axis) for axis in "xy")
        if x is None and y is None:
            raise InputError("it has no period. Give x, y or both.")
        origin = validate.point(given.get("origin", (0.0, 0.0)), "origin")
        return Repeat(
            x, y, origin, validate.number(given.get("tolerance", 0), "tolerance", least=0)
        )


def clean_folds(folds: object) -> tuple[str, ...]:
    listed = validate.sequence(() if folds is None else folds, "folds")
    for edge in listed:
        if edge not in FOLDS:
            raise InputError(f"a fold is bottom or top, not {shown(edge)}.")
    return tuple(edge for edge in FOLDS if edge in listed)
